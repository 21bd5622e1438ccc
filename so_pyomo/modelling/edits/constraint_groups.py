"""What a model demands of a point, as pieces that can be lifted and imposed again."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial

import pyomo.environ as pyo
from pyomo.common.collections import ComponentMap

from so_pyomo.modelling.edits.disjunctions import members
from so_pyomo.modelling.problem import Component

Limits = tuple[tuple[float | None, float | None], float | None]  # the bounds, and the value if it is fixed
NO_LIMITS: Limits = ((None, None), None)


@dataclass(frozen=True)
class ConstraintGroup:
    """Group some constraints, bounds or fixed values, under one name."""

    name: str
    lift: Callable[[], None]
    impose: Callable[[], None]
    constraint: Component = None  # the first, which is the one that the user wrote


def of_constraints(name: str, constraints: Sequence[Component]) -> ConstraintGroup:
    return together(*(ConstraintGroup(name, each.deactivate, each.activate, each) for each in constraints))


def of_variables(name: str, variables: Sequence[Component], lifted_to: Limits = NO_LIMITS) -> ConstraintGroup:
    # `bounds` would give numbers for a bound that follows a mutable Param.
    present = [((each.lower, each.upper), each.value if each.fixed else None) for each in variables]
    lift = partial(_limit, variables, [lifted_to] * len(variables))
    return ConstraintGroup(name, lift, partial(_limit, variables, present))


def _limit(variables: Sequence[Component], all_limits: Sequence[Limits]) -> None:
    for variable, (bounds, value) in zip(variables, all_limits, strict=True):
        variable.bounds, variable.fixed = bounds, value is not None
        if value is not None:
            variable.set_value(value, skip_validation=True)


def together(first: ConstraintGroup, *others: ConstraintGroup) -> ConstraintGroup:
    """Join groups under the first one's name."""

    def switch(on: bool) -> None:
        for each in (first, *others):
            each.impose() if on else each.lift()

    return ConstraintGroup(first.name, partial(switch, False), partial(switch, True), first.constraint)


@contextmanager
def lifted(demands: Sequence[ConstraintGroup]) -> Iterator[None]:
    try:
        for demand in demands:
            demand.lift()
        yield
    finally:
        for demand in demands:
            demand.impose()


class Snapshot:
    """Hold a model's constraints and bounds at one moment, to tell later what an edit changed."""

    def __init__(self, model: Component) -> None:
        self.model = model
        self._relations = ComponentMap((each, each.expr) for each in model.component_data_objects(pyo.Constraint))
        self._limits = ComponentMap((each, _limits(each)) for each in model.component_data_objects(pyo.Var))

    def is_unchanged(self, part: Component) -> bool:
        """Say whether a variable or a constraint is as it was."""
        if part.is_variable_type():
            return self._limits.get(part, NO_LIMITS) == _limits(part)
        return self._relations.get(part) is part.expr

    def new_constraints(self) -> list[Component]:
        """List the active constraints that were added or changed since the snapshot."""
        return [each for each in members(self.model, pyo.Constraint, active=True) if not self.is_unchanged(each)]

    def new_limits(self, root: Component = None) -> list[ConstraintGroup]:
        """List the bounds and fixed values that changed since the snapshot, named as seen from the block `root`."""
        changed = self.changed_variables()
        return [of_variables(limit_name(each, root), [each], self._limits.get(each, NO_LIMITS)) for each in changed]

    def changed_variables(self) -> list[Component]:
        return [each for each in self.model.component_data_objects(pyo.Var) if not self.is_unchanged(each)]

    def changed_sides(self, variable: Component) -> list[int]:
        """List -1 for a new lower bound, and 1 for a new upper one. A fixed variable has neither."""
        bounds = zip((-1, 1), variable.bounds, self.bounds_of(variable), strict=True)
        return [side for side, new, old in bounds if new not in (old, None) and not variable.fixed]

    def has(self, variable: Component) -> bool:
        return variable in self._limits

    def bounds_of(self, variable: Component) -> tuple[float | None, float | None]:
        return self._limits.get(variable, NO_LIMITS)[0]


def first_few(names: Sequence[str], most: int) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")


def limit_name(variable: Component, root: Component = None) -> str:
    return f"the {'fixed value' if variable.fixed else 'bounds'} of {variable.getname(True, relative_to=root)}"


def _limits(variable: Component) -> Limits:
    return variable.bounds, variable.value if variable.fixed else None
