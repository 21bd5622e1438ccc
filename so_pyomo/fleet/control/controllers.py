"""Each controller before any tuning: the static one from its LP, and the others from rules of thumb."""

from dataclasses import replace
from functools import partial

import numpy as np
import pyomo.environ as pyo

from so_pyomo.arguments import documented
from so_pyomo.errors import InputError
from so_pyomo.fleet import checks
from so_pyomo.fleet.arguments import CONTROLLERS, EDITABLE
from so_pyomo.fleet.control.edits import GivenEdit, edited_flows
from so_pyomo.fleet.control.lp import add_demand, add_flow_balance, region_model, solve_lp, solved_empty_rates
from so_pyomo.fleet.restrictions import Restrictions
from so_pyomo.fleet.rule import Rule
from so_pyomo.fleet.system import Fleet

_BANNED_HOURS = 1e4  # the cost of a banned move in the static LP, which must balance every region somehow


def chosen_rule(fleet: Fleet, controller: str | None, rule: Rule | None, restrictions: Restrictions | None) -> Rule:
    """Return the `rule`, or else the `controller` untuned, with parameters for each interval and the restrictions."""
    if rule and controller not in (None, rule.controller):
        raise InputError(f"controller is '{controller}', but the rule is for '{rule.controller}'. Leave one out.")
    if not rule and controller == "static" and restrictions:
        rule = _solved_static(fleet, static_model(fleet), restrictions)
    return _restricted((rule or default_rule(fleet, controller or "none")).fitted_to(fleet), restrictions)


def _restricted(rule: Rule, restrictions: Restrictions | None) -> Rule:
    """The static controller sends one vehicle at a time, so only bans touch it."""
    if not restrictions or rule.controller == "none":
        return rule
    if rule.controller == "static":
        return replace(rule, empty_per_hour=np.where(restrictions.bans, 0, rule.empty_per_hour))
    return replace(rule, restrictions=rule.restrictions.joined(restrictions) if rule.restrictions else restrictions)


def default_rule(fleet: Fleet, controller: str) -> Rule:
    checks.choice("controller", controller, CONTROLLERS)
    if controller == "static":
        return static_rule(fleet)
    if controller == "time":
        return Rule("time", fleet.regions, levels=even_levels(fleet), every_minutes=30)
    if controller == "event":
        return Rule("event", fleet.regions, levels=stock_levels(fleet, cover=1, safety=1), threshold=0)
    return Rule("none", fleet.regions)


def even_levels(fleet: Fleet) -> np.ndarray:
    return np.full(fleet.requests_per_hour.shape[:2], fleet.vehicles // len(fleet.regions))


def stock_levels(fleet: Fleet, cover: float, safety: float) -> np.ndarray:
    """Set levels as in inventory control: `cover` times the vehicles usually inbound, plus `safety` SDs."""
    requests, travel = fleet.requests_per_hour, fleet.travel_hours
    leaving, arriving = requests.sum(axis=2), requests.sum(axis=1)
    # Empty vehicles are taken to come from the regions that gain vehicles, in proportion to their gain.
    gain, loss = np.maximum(arriving - leaving, 0), np.maximum(leaving - arriving, 0)
    empty = gain[:, :, None] * loss[:, None, :] / np.maximum(gain.sum(axis=1), 1e-12)[:, None, None]
    inbound = ((requests + empty) * travel).sum(axis=1) * leaving / np.maximum(leaving + gain, 1e-12)
    return within_fleet(cover * inbound + safety * np.sqrt(inbound), fleet.vehicles)


def within_fleet(levels: np.ndarray, vehicles: int) -> np.ndarray:
    """Round the levels, and scale them down in each interval where they add up to more than the fleet."""
    rounded = np.rint(np.maximum(levels, 0))
    scale = vehicles / np.maximum(rounded.sum(axis=1, keepdims=True), vehicles)
    return np.diff(np.rint(rounded.cumsum(axis=1) * scale), prepend=0).astype(np.int64)


@documented(EDITABLE)
def static_rule(fleet: Fleet, *, edit_model: GivenEdit = None) -> Rule:
    """Find the state-blind rates of empty trips that balance every region."""
    model, restrictions = edited_flows(fleet, partial(static_model, fleet), edit_model)
    return _solved_static(fleet, model, restrictions, is_edited=bool(edit_model))


def _solved_static(
    fleet: Fleet, model: pyo.ConcreteModel, restrictions: Restrictions | None, is_edited: bool = False
) -> Rule:
    if restrictions:
        extra_hours, place = np.where(restrictions.bans, _BANNED_HOURS, restrictions.extra_hours), fleet.regions.index
        rates = model.empty_per_hour.items()
        model.objective.expr += sum(float(extra_hours[k, place(i), place(j)]) * rate for (k, i, j), rate in rates)
    if model.pairs:
        solve_lp(model, is_edited)
    rule = Rule("static", fleet.regions, empty_per_hour=solved_empty_rates(model, model.intervals))
    return _restricted(rule, restrictions)


def static_model(fleet: Fleet) -> pyo.ConcreteModel:
    """Build the static controller's LP (Eq. 15) for all the intervals."""
    model = region_model(fleet, "static controller's LP")
    model.intervals = pyo.RangeSet(0, len(fleet.intervals) - 1, doc="The intervals [-]")
    add_demand(model, model.intervals, fleet.requests_per_hour, fleet.travel_hours)
    model.empty_per_hour = pyo.Var(
        model.intervals, model.pairs, within=pyo.NonNegativeReals, doc="The rate of empty trips [veh/h]"
    )
    add_flow_balance(model, model.intervals, lambda m, k, i, j: m.requests_per_hour[k, i, j])
    model.objective = pyo.Objective(
        expr=sum(rate * model.travel_hours[index] for index, rate in model.empty_per_hour.items()),
        doc="The vehicles that drive empty, summed over the intervals [veh]",
    )
    return model
