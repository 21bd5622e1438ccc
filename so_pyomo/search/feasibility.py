"""Finding out, before the search, whether the constraints can hold at all, and naming those that cannot."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pyomo.environ as pyo
from pyomo.common.collections import ComponentMap
from pyomo.core.expr import identify_variables

from so_pyomo.errors import InputError
from so_pyomo.search.history import Candidate
from so_pyomo.search.problem import Component
from so_pyomo.search.subproblem import Subproblem

EXTRA_STARTS = 3
MOST_NAMED = 8

Limits = tuple[tuple[float | None, float | None], float | None]  # the bounds, and the value if it is fixed


@dataclass(frozen=True)
class Demand:
    """A constraint, a bound or a fixed value of the user's."""

    name: str
    lift: Callable[[], None]
    impose: Callable[[], None]


class Snapshot:
    """A model's constraints and bounds at one moment, to tell later what an edit changed."""

    def __init__(self, model: Component) -> None:
        self.model = model
        self._relations = ComponentMap((each, each.expr) for each in model.component_data_objects(pyo.Constraint))
        self._limits = ComponentMap((each, _limits(each)) for each in model.component_data_objects(pyo.Var))

    def demands(self, constraints: Sequence[Component], root: Component) -> list[Demand]:
        """What was added or changed since, named as seen from the block `root`."""
        demands = [
            Demand(each.getname(True, relative_to=root) + self._held_in(each), each.deactivate, each.activate)
            for each in constraints
            if self._relations.get(each) is not each.expr
        ]
        for variable in self.model.component_data_objects(pyo.Var):
            old, new = self._limits.get(variable, ((None, None), None)), _limits(variable)
            if new != old:
                name = (
                    f"the {'fixed value' if variable.fixed else 'bounds'} of {variable.getname(True, relative_to=root)}"
                )
                demands.append(Demand(name, partial(_limit, variable, old), partial(_limit, variable, new)))
        return demands

    def _held_in(self, constraint: Component) -> str:
        """A variable that was fixed all along is a cause that the user did not write."""
        for variable in identify_variables(constraint.body):
            if variable.fixed and self._limits.get(variable) == _limits(variable):
                return f" ({variable.name} does not vary: it is {variable.value:g})"
        return ""


def require_feasible(
    subproblem: Subproblem, before_edit: Snapshot, rules: str = "", root: Component = None
) -> Candidate:
    """A feasible point, near the existing one if possible. `rules` says what the model demanded before the edit."""
    problem, rng = subproblem.problem, np.random.default_rng(0)
    starts = [problem.existing, *(problem.draw(rng) for _ in range(EXTRA_STARTS))]
    for start in starts if _bounds_are_ordered(subproblem) else ():
        if candidate := subproblem.feasible_near(start):
            return candidate
    demands = before_edit.demands(subproblem.equations.constraints, root)

    def can_hold() -> bool:
        return _bounds_are_ordered(subproblem) and subproblem.project(problem.existing) is not None

    if can_hold():
        raise InputError(f"No plan in whole seconds was found that meets {_listed(demands)}. Leave a second of slack.")
    if not (conflict := _smallest_conflict(demands, can_hold)):
        raise InputError(
            f"The solver '{subproblem.solver.name}' found no feasible point. "
            "Check that the objective is bounded and defined everywhere, or try another solver."
        )
    given = f", given {rules}" if rules else ""
    if len(conflict) == 1:
        raise InputError(f"This cannot hold{given}: {_listed(conflict)}. Loosen or remove it.")
    raise InputError(f"These cannot all hold{given}: {_listed(conflict)}. Loosen or remove one of them.")


def _smallest_conflict(demands: list[Demand], can_hold: Callable[[], bool]) -> list[Demand]:
    """A deletion filter: lift, by halves, whatever the contradiction does not need."""
    needed, pending = [], [demands]
    try:
        while pending:
            batch = pending.pop()
            for demand in batch:
                demand.lift()
            if batch and can_hold():
                for demand in batch:
                    demand.impose()
                if len(batch) == 1:
                    needed += batch
                else:
                    pending += [batch[len(batch) // 2 :], batch[: len(batch) // 2]]
    finally:
        for demand in demands:
            demand.impose()
    return needed


def _limits(variable: Component) -> Limits:
    return variable.bounds, variable.value if variable.fixed else None


def _limit(variable: Component, limits: Limits) -> None:
    variable.bounds, value = limits
    variable.fixed = value is not None
    if value is not None:
        variable.set_value(value, skip_validation=True)


def _bounds_are_ordered(subproblem: Subproblem) -> bool:
    return all(each.fixed or None in each.bounds or each.lb <= each.ub for each in subproblem.equations.variables)


def _listed(demands: Sequence[Demand]) -> str:
    more = f" and {len(demands) - MOST_NAMED} more" if len(demands) > MOST_NAMED else ""
    return ", ".join(demand.name for demand in demands[:MOST_NAMED]) + more
