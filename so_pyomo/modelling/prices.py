"""What each rule leaves to spare in a plan, and what it costs: the slope of the subproblem's optimum in its bound."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from pyomo.common.collections import ComponentMap
from pyomo.util.subsystems import TemporarySubsystemManager

from so_pyomo.modelling.components import present_values
from so_pyomo.modelling.edits.constraint_groups import lifted, of_variables
from so_pyomo.modelling.problem import Component, Point
from so_pyomo.modelling.subproblem import Subproblem
from so_pyomo.solvers.sensitivity import Sensitivity

PLACES = 5  # beyond these, a figure is the solver's noise


class Rule(NamedTuple):
    """A rule is the constraints, and the variables' bounds, that move with one figure."""

    name: str
    kind: str
    rows: Sequence[Component] = ()
    variables: Sequence[Component] = ()
    sides: Sequence[int] = ()  # their bounds that count: -1 for the lower, 1 for the upper, and none for a fixed value
    unit: float = 1.0  # what 1 of a row is in the rule's own unit


def constraints_table(subproblem: Subproblem, state: Point, rules: Sequence[Rule]) -> pd.DataFrame:
    """Give each rule's slack at a state, and its price at the optimum that the solver reaches from there."""
    subproblem.equations.load(state)
    rows = [row for rule in rules for row in rule.rows]
    bodies = ComponentMap(zip(rows, present_values(row.body for row in rows), strict=True))
    slacks = [_slack(rule, bodies) for rule in rules]
    found = _sensitivity(subproblem, state, rules) if rules else None
    prices = [_price(rule, found) if found else math.nan for rule in rules]
    table = pd.DataFrame({"name": [rule.name for rule in rules], "kind": [rule.kind for rule in rules]}, dtype=object)
    return table.assign(slack=np.round(slacks, PLACES) + 0.0, price=np.round(prices, PLACES) + 0.0)


def _slack(rule: Rule, bodies: ComponentMap) -> float:
    ranges = [(row.lb, bodies[row], row.ub) for row in rule.rows]
    for each in rule.variables:
        lower, upper = each.lb if -1 in rule.sides else None, each.ub if 1 in rule.sides else None
        ranges.append((lower, each.value, upper) if rule.sides else (each.value,) * 3)
    gaps = [value - lower for lower, value, _ in ranges if lower is not None and value is not None]
    gaps += [upper - value for _, value, upper in ranges if upper is not None and value is not None]
    return rule.unit * min(gaps, default=math.nan)


def _price(rule: Rule, found: Sensitivity) -> float:
    """An inequality is priced for one unit tighter, and an equality for one unit more on its right side."""
    if not all(map(found.has, rule.rows)) or not all(each.is_continuous() for each in rule.variables):
        return math.nan
    tighter, higher = [(-1, 1), (1, -1)], [(1, 1)]
    moves = [(row, *move) for row in rule.rows for move in (higher if row.equality else tighter)]
    own = [(side, -side) for side in rule.sides] or higher
    moves += [(each, *move) for each in filter(found.has, rule.variables) for move in own]
    return found.slope(moves) / rule.unit


def _sensitivity(subproblem: Subproblem, state: Point, rules: Sequence[Rule]) -> Sensitivity | None:
    """Integers keep the plan's values. A fixed variable has a dual only as a free one between equal bounds."""
    model = subproblem.model
    fixed = [each for rule in rules if not rule.sides for each in rule.variables if each.is_continuous()]
    pinned = [of_variables(each.name, [each], ((each.value, each.value), None)) for each in fixed]
    with subproblem.posed_at(state), lifted(pinned), TemporarySubsystemManager(to_fix=subproblem.integers):
        with subproblem.within_limits():
            found = subproblem.solver.sensitivity(model)
        return subproblem.solver.sensitivity(model) if not found and subproblem.problem.limits else found
