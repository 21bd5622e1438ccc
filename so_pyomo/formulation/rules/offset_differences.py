"""Reading a user's constraint as limits on a difference of offsets, which counts modulo the cycle."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import pyomo.environ as pyo
from pyomo.common.collections import ComponentSet
from pyomo.repn import generate_standard_repn

from so_pyomo.modelling.edits.constraint_groups import lifted, of_variables
from so_pyomo.modelling.edits.disjunctions import disjunct_of
from so_pyomo.modelling.leaves import leaves
from so_pyomo.modelling.problem import Component, Relation, Value


@dataclass(frozen=True)
class Difference:
    """low ≤ lag ≤ high, for some whole number of turns added to the lag. An inequality gives only `low`."""

    constraint: Component
    offsets: Component  # the family: `offset` or `offset_share`
    weights: dict[str, int]  # by signal; they add up to 0
    scale: float  # the lag's factor in the constraint's body
    turn: Value  # the cycle, in the lag's unit
    second: Value
    low: Value
    high: Value = None
    is_open: bool = False  # whether no constraint of the user's imposes `high`

    @property
    def lag(self) -> Value:
        return sum(weight * self.offsets[name] for name, weight in self.weights.items())

    @property
    def turns_off(self) -> Value:
        """Say how far the lag lies from the middle of its range."""
        return (self.lag - (self.low + self.high) / 2) / self.turn

    @property
    def excess(self) -> Value:
        """Return the whole turns in `turns_off`. They jump half a turn out, so the solver meets a linear constraint."""
        fraction = pyo.atan(pyo.tan(math.pi * self.turns_off)) / math.pi  # not every solver takes floor()
        return self.turn * (self.turns_off - fraction)

    def wrapped(self) -> Relation:
        constraint, model = self.constraint, self.constraint.model()
        if constraint.equality and self.offsets is model.offset_share:  # in seconds, rounding can meet it exactly
            lag_s, cycle = replace(self, offsets=model.offset).lag, model.cycle[next(iter(self.weights))]
            return lag_s == cycle * (self.low + self.excess)
        body = constraint.body - self.scale * self.excess
        return body == constraint.upper if constraint.equality else (constraint.lower, body, constraint.upper)


def read_difference(constraint: Component, offsets: Sequence[Component]) -> Difference | None:
    """Read a difference, if the constraint is linear in these offsets and unchanged when they all move together.

    It counts modulo the cycle of the first offset's signal.
    """
    model, family = constraint.model(), offsets[0].parent_component()
    with lifted([of_variables("offsets", offsets)]):  # or the reference would count as a number
        form = generate_standard_repn(constraint.body, quadratic=False)
    linear = zip(form.linear_vars, form.linear_coefs, strict=True)
    factors = {each.index(): factor for each, factor in linear if each.parent_component() is family}
    if len(factors) != len(offsets) or any(each.parent_component() is family for each in form.nonlinear_vars):
        return None
    scale = min(map(abs, factors.values())) * (1 if constraint.has_lb() else -1)
    weights = {name: round(factor / scale) for name, factor in factors.items()}
    if sum(weights.values()) or any(abs(factors[name] / scale - weight) > 1e-9 for name, weight in weights.items()):
        return None
    cycle = model.cycle[offsets[0].index()]
    turn, second = (cycle, 1.0) if family is model.offset else (1.0, 1 / cycle)
    difference = Difference(constraint, family, weights, scale, turn, second, low=None)
    rest = constraint.body - scale * difference.lag
    sides = ((constraint.lower, constraint.has_lb()), (constraint.upper, constraint.has_ub()))
    low, high, *_ = [*((limit - rest) / scale for limit, is_given in sides if is_given), None, None]
    return None if low is None else replace(difference, low=low, high=high)


def with_both_limits(difference: Difference, everyone: Sequence[Difference]) -> Difference:
    """Two inequalities on one lag make a range. For one alone, the lag lies within a turn of 0, on its limit's side."""
    if difference.high is not None:
        return difference
    opposite = {name: -weight for name, weight in difference.weights.items()}
    rivals = [each for each in everyone if each.high is None and each.offsets is difference.offsets]
    rivals = [each for each in rivals if disjunct_of(each.constraint) is disjunct_of(difference.constraint)]
    highs = [-each.low for each in rivals if each.weights == opposite and _now(-each.low) >= _now(difference.low)]
    if highs:
        return replace(difference, high=min(highs, key=_now))
    return replace(
        difference, high=difference.turn - difference.second if _now(difference.low) >= 0 else 0, is_open=True
    )


def says_nothing(difference: Difference) -> bool:
    """Say whether a difference only puts one offset after another, as every pair is on a circle."""
    written = ComponentSet(leaves(difference.constraint.body))
    return difference.is_open and _now(difference.low) == 0 and len(written) == len(difference.weights)


def _now(value: Value) -> float:
    """Return an expression's value, or 0 where it is undefined, which the check of the start then names."""
    try:
        return round(float(pyo.value(value, exception=False)), 9)
    except (TypeError, ArithmeticError):
        return 0.0
