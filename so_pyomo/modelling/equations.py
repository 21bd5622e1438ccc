"""The model's constraints as arrays: to solve for its other variables at a point, and to check them."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np
import pyomo.environ as pyo
from pyomo.common.collections import ComponentMap, ComponentSet
from pyomo.core.expr import EqualityExpression
from pyomo.util.subsystems import TemporarySubsystemManager
from scipy.sparse import csr_array

from so_pyomo.modelling.fixed_point import fixed_point
from so_pyomo.modelling.problem import Component, Point, Problem
from so_pyomo.solvers import Evaluator

TOLERANCE = 1e-6


class Equations:
    """Hold every constraint but the trust region, as it stood after the user's edit.

    A state holds a value for each of `variables`; the decision variables come first.
    """

    def __init__(self, problem: Problem) -> None:
        model, decisions = problem.model, [coordinate.variable for coordinate in problem.coordinates]
        taken = ComponentSet(decisions)
        others = [variable for variable in model.component_data_objects(pyo.Var) if variable not in taken]
        self.variables = [*decisions, *others]
        self.constraints = [
            constraint
            for constraint in model.component_data_objects(pyo.Constraint, active=True)
            if constraint is not model.trust_region
        ]
        self.lower, self.upper = _ranges([(v.value, v.value) if v.fixed else v.bounds for v in self.variables])
        self.body_lower, self.body_upper = _ranges([(each.lb, each.ub) for each in self.constraints])
        first = ComponentMap(problem.first_values)
        self.initial = np.clip([first.get(v, v.value) or 0.0 for v in self.variables], self.lower, self.upper)
        self.integers = [place for place, v in enumerate(self.variables) if not (v.fixed or v.is_continuous())]
        self.initial[self.integers] = self.initial[self.integers].round()
        self.bodies = Evaluator([constraint.body for constraint in self.constraints], self.variables)

        free = ComponentMap((v, len(decisions) + index) for index, v in enumerate(others) if not v.fixed)
        definitions = find_definitions(self.constraints, ComponentMap(i for i in free.items() if i[0].is_continuous()))
        self.undefined = ComponentSet(v for v, place in free.items() if place not in definitions)  # sweeps leave these
        self._defined = np.array(list(definitions), dtype=int)
        self._right_sides = Evaluator(list(definitions.values()), self.variables)

    def read(self) -> Point:
        return np.array([variable.value or 0.0 for variable in self.variables], dtype=float)

    def load(self, state: Point) -> None:
        for variable, value in zip(self.variables, state.tolist(), strict=True):
            if not variable.fixed:
                variable.set_value(value, skip_validation=True)

    def sweep(self, point: Point, integers: Point | None = None) -> tuple[Point, bool]:
        """Iterate the equations of the form `variable == expression`; also says whether they converged.

        Congested networks have several solutions, and Newton's method from afar may find none. Starting from
        the initial values each time makes the state a function of the point alone.
        """
        state = np.concatenate([point, self.initial[len(point) :]])
        if integers is not None:
            state[self.integers] = integers
        right_sides = self._right_sides.frozen()

        def iterated(values: Point) -> Point:
            state[self._defined] = values
            return right_sides(state)

        state[self._defined], converged = fixed_point(iterated, state[self._defined], TOLERANCE / 10)
        return state, converged

    def allows(self, point: Point) -> bool:
        """Say whether the values, those of a point or of a whole state, lie within their bounds."""
        lower, upper = self.lower[: len(point)], self.upper[: len(point)]
        return bool(np.all(point >= lower - TOLERANCE) and np.all(point <= upper + TOLERANCE))

    def holds(self, state: Point) -> bool:
        bodies = self.bodies(state)
        within = (bodies >= self.body_lower - TOLERANCE) & (bodies <= self.body_upper + TOLERANCE)
        return self.allows(state) and not any(self.constraints[row].active for row in np.flatnonzero(~within))

    def jacobian(self, state: Point) -> csr_array:
        self.load(state)
        return self.bodies.jacobian()


@contextmanager
def settled(model: Component) -> Iterator[None]:
    """Within the block, each variable that an equation defines has the value that the other variables give it."""
    free = [each for each in model.component_data_objects(pyo.Var) if not each.fixed]
    constraints = list(model.component_data_objects(pyo.Constraint, active=True))
    definitions = find_definitions(constraints, ComponentMap((each, place) for place, each in enumerate(free)))
    defined = [free[place] for place in definitions]
    right_sides = Evaluator(list(definitions.values()), defined).frozen()
    values, _ = fixed_point(right_sides, np.array([each.value for each in defined], dtype=float), TOLERANCE / 10)
    with TemporarySubsystemManager(to_reset=defined):
        for variable, value in zip(defined, values.tolist(), strict=True):
            variable.set_value(value, skip_validation=True)
        yield


def _ranges(pairs: Sequence[tuple[float | None, float | None]]) -> tuple[Point, Point]:
    lower = [-np.inf if low is None else low for low, _ in pairs]
    upper = [np.inf if high is None else high for _, high in pairs]
    return np.array(lower, dtype=float), np.array(upper, dtype=float)


def find_definitions(constraints: Sequence[Component], positions: ComponentMap) -> dict[int, Component]:
    """Find the first equation that has each variable alone on one side, and return its other side by position."""
    definitions: dict[int, Component] = {}
    for constraint in constraints:
        if isinstance(constraint.expr, EqualityExpression):
            left, right = constraint.expr.args
            # Python swaps the sides when the right one's class derives from the left one's.
            for variable, expression in ((left, right), (right, left)):
                if hasattr(variable, "fixed") and variable in positions and positions[variable] not in definitions:
                    definitions[positions[variable]] = expression
                    break
    return definitions
