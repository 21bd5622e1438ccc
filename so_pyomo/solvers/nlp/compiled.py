"""This module compiles a Pyomo model once, and poses its problem as its parts are fixed, bounded and switched off."""

from dataclasses import dataclass
from functools import lru_cache
from operator import is_
from typing import Any

import numpy as np
from pyomo.core import Block, Constraint, Objective, SOSConstraint

from so_pyomo.errors import InputError
from so_pyomo.solvers.nlp.derivatives import Derivatives
from so_pyomo.solvers.nlp.tape import Tape, evaluate

TOLERANCE = 1e-5  # the largest violation of a solution
PARTS_KEPT = 4


def violation(values: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> np.ndarray:
    """Measure how far each value is outside its bounds, relative to a bound beyond ±1. NaN is infinitely far."""
    with np.errstate(all="ignore"):
        nearest = np.clip(values, lower, upper)
        excess = np.abs(values - nearest) / np.maximum(1, np.abs(nearest))
    return np.where(np.isnan(excess), np.inf, excess)


def _components(model: Any, kind: type) -> list[Any]:
    """List every component of a kind, on inactive blocks too."""
    return [data for component in model.component_objects(kind) for data in component.values()]


class ActivePart:
    """This holds what is left for a solver under one choice of objective, active constraints and fixed variables."""

    def __init__(self, compiled: "CompiledModel", objective: int, active: np.ndarray, fixed: np.ndarray) -> None:
        tape = compiled.tape
        self.rows = np.flatnonzero(active)
        self.constraints = [compiled.constraints[row] for row in self.rows]
        self.bodies, self.lower, self.upper = compiled.constraint_nodes[self.rows].T
        self.objective = compiled.objective_nodes[objective]
        self.objectives = [compiled.objectives[objective]] if objective >= 0 else []
        used = tape.below(np.concatenate([[self.objective], self.bodies, self.lower, self.upper]))
        for node, name in tape.unknown_functions.items():
            if used[node]:
                raise InputError(
                    f"The embedded solvers cannot differentiate the function '{name}'. "
                    "Write it with Pyomo's own functions, or choose another solver."
                )
        free = np.flatnonzero(used[tape.variable_nodes] & ~fixed)
        self.variables = [tape.variables[index] for index in free]
        self.inputs = tape.variable_nodes[free]
        varies = tape.above(self.inputs)
        for row in np.flatnonzero(varies[self.lower] | varies[self.upper]):
            raise InputError(f"Constraint '{self.constraints[row].name}' has a variable in a bound. Split it in two.")
        self.given = np.flatnonzero(used & ~varies & (tape.levels == 0))
        self.has_variables = varies[self.bodies]
        self.derivatives = Derivatives(tape, np.append(self.objective, self.bodies[self.has_variables]), self.inputs)
        self.constant_steps = tape.steps(used & ~varies)
        self.varying_steps = tape.steps(used & varies)


@dataclass(frozen=True)
class NumericProblem:
    """This is an active part with the numbers of one solve. `sign` times the objective is minimised."""

    part: ActivePart
    sign: float
    values: np.ndarray
    start: np.ndarray
    variable_bounds: tuple[np.ndarray, np.ndarray]
    is_integer: np.ndarray  # for each free variable

    def at(self, point: np.ndarray) -> np.ndarray:
        """Compute the value of every node at a point."""
        values = self.values.copy()
        values[self.part.inputs] = point
        return evaluate(self.part.varying_steps, values)

    def violations(self, values: np.ndarray) -> np.ndarray:
        """Compute the violation of each active constraint, given the value of every node."""
        return violation(values[self.part.bodies], values[self.part.lower], values[self.part.upper])


class CompiledModel:
    """This holds all constraints and objectives of a model, active or not, on one tape."""

    def __init__(self, model: Any) -> None:
        self.constraints, self.objectives = _components(model, Constraint), _components(model, Objective)
        self._expressions = [part.expr for part in self.constraints + self.objectives]
        roots = [root for constraint in self.constraints for root in _body_and_bounds(constraint)]
        self.tape = Tape([*roots, *(objective.expr for objective in self.objectives), 0.0])
        self.constraint_nodes = self.tape.outputs[: len(roots)].reshape(-1, 3)
        self.objective_nodes = self.tape.outputs[len(roots) :]  # the last stands in when no objective is active
        self._part = lru_cache(PARTS_KEPT)(self._new_part)

    def matches(self, model: Any) -> bool:
        """Tell whether the model still has exactly the expressions that were compiled."""
        parts = _components(model, Constraint) + _components(model, Objective)
        return (
            len(parts) == len(self._expressions)
            and all(map(is_, parts, self.constraints + self.objectives))
            and all(map(is_, [part.expr for part in parts], self._expressions))
            and not self.tape.is_stale()
        )

    def _new_part(self, objective: int, active: bytes, fixed: bytes) -> ActivePart:
        return ActivePart(self, objective, np.frombuffer(active, dtype=bool), np.frombuffer(fixed, dtype=bool))

    def problem(self, model: Any) -> NumericProblem:
        """Return the problem that the model poses now."""
        _refuse_other_components(model)
        objectives = np.flatnonzero(_activity(model, self.objectives))
        if len(objectives) > 1:
            names = ", ".join(f"'{self.objectives[index].name}'" for index in objectives)
            raise InputError(f"The model has several active objectives: {names}. Deactivate all but one.")
        objective = int(objectives[0]) if len(objectives) else -1
        fixed = bytes([bool(variable.fixed) for variable in self.tape.variables])
        part = self._part(objective, bytes(_activity(model, self.constraints)), fixed)
        lower, upper = _variable_bounds(part.variables)
        values = evaluate(part.constant_steps, self.tape.read())
        start = np.clip(np.nan_to_num(values[part.inputs], posinf=0, neginf=0), lower, upper)
        sign = float(self.objectives[objective].sense) if len(objectives) else 1.0
        is_integer = np.array([not variable.is_continuous() for variable in part.variables], dtype=bool)
        return NumericProblem(part, sign, values, start, (lower, upper), is_integer)


def _body_and_bounds(constraint: Any) -> tuple[Any, Any, Any]:
    expression = constraint.expr
    if expression is None:
        return 0.0, -np.inf, np.inf
    # Whether a range's bounds are fixed may change between solves, so ActivePart checks that instead of Pyomo.
    lower, body, upper = expression.args if expression.nargs() == 3 else constraint.to_bounded_expression()
    return body, -np.inf if lower is None else lower, np.inf if upper is None else upper


def _activity(model: Any, parts: list[Any]) -> list[bool]:
    if all(block.active for block in _components(model, Block)):
        return [part.active for part in parts]
    reachable = {id(block) for block in model.block_data_objects(active=True)}
    return [part.active and id(part.parent_block()) in reachable for part in parts]


def _refuse_other_components(model: Any) -> None:
    for kind in model.collect_ctypes(active=True):
        if kind is SOSConstraint or kind.__name__ in ("Disjunction", "LogicalConstraint", "Complementarity"):
            for component in model.component_data_objects(kind, active=True):
                cure = "" if kind is SOSConstraint else " Turn it into constraints with a Pyomo transformation."
                raise InputError(f"'{component.name}' is a {kind.__name__}, which an NLP solver cannot take.{cure}")


def _variable_bounds(variables: list[Any]) -> tuple[np.ndarray, np.ndarray]:
    lower, upper = np.array([variable.bounds for variable in variables], dtype=float).reshape(-1, 2).T
    return np.where(np.isnan(lower), -np.inf, lower), np.where(np.isnan(upper), np.inf, upper)
