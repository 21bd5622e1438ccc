"""Finding out, before the search, whether the constraints can hold at all, and naming those that cannot."""

from collections.abc import Sequence

import numpy as np
import pyomo.environ as pyo
from pyomo.common.collections import ComponentMap

from so_pyomo.errors import InputError
from so_pyomo.search.problem import Component
from so_pyomo.search.subproblem import Subproblem

EXTRA_STARTS = 3
MOST_NAMED = 8


class Snapshot:
    """A model's constraints and bounds at one moment, to tell later what an edit changed."""

    def __init__(self, model: Component) -> None:
        self.model = model
        self._relations = ComponentMap((each, each.expr) for each in model.component_data_objects(pyo.Constraint))
        self._limits = ComponentMap((each, _limits(each)) for each in model.component_data_objects(pyo.Var))

    def changed_constraints(self, constraints: Sequence[Component]) -> list[Component]:
        return [each for each in constraints if self._relations.get(each) is not each.expr]

    def changed_limits(self) -> list[str]:
        return [
            f"the fixed value of {variable.name}" if variable.fixed else f"the bounds of {variable.name}"
            for variable, limits in self._limits.items()
            if _limits(variable) != limits
        ]


def require_feasible(subproblem: Subproblem, before_edit: Snapshot, rules: str) -> None:
    """`rules` says what the model demanded before the edit."""
    problem, rng = subproblem.problem, np.random.default_rng(0)
    starts = [problem.existing, *(problem.draw(rng) for _ in range(EXTRA_STARTS))]
    if any(subproblem.feasible_near(start) for start in starts):
        return
    suspects = before_edit.changed_constraints(subproblem.equations.constraints)
    if subproblem.project(problem.existing) is not None:
        names = [each.name for each in suspects] + before_edit.changed_limits()
        raise InputError(f"No plan in whole seconds was found that meets {_listed(names)}. Leave a second of slack.")
    names = [each.name for each in _smallest_conflict(subproblem, suspects)] + before_edit.changed_limits()
    if not names:
        raise InputError(f"The solver '{subproblem.solver.name}' found no feasible point. Try another, or its options.")
    raise InputError(f"These cannot all hold, given {rules}: {_listed(names)}. Loosen or remove one of them.")


def _smallest_conflict(subproblem: Subproblem, suspects: list[Component]) -> list[Component]:
    """A deletion filter: drop, by halves, whatever the contradiction does not need."""
    needed, pending = [], [suspects]
    try:
        while pending:
            batch = pending.pop()
            for constraint in batch:
                constraint.deactivate()
            if batch and subproblem.project(subproblem.problem.existing) is not None:
                for constraint in batch:
                    constraint.activate()
                if len(batch) == 1:
                    needed += batch
                else:
                    pending += [batch[len(batch) // 2 :], batch[: len(batch) // 2]]
    finally:
        for constraint in suspects:
            constraint.activate()
    return needed


def _limits(variable: Component) -> tuple:
    return variable.bounds, variable.fixed and (variable.value,)


def _listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - MOST_NAMED} more" if len(names) > MOST_NAMED else ""
    return ", ".join(names[:MOST_NAMED]) + more
