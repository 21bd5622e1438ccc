"""From the vehicle counts of this moment to the moves to make now."""

import logging
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pyomo.environ as pyo

from so_pyomo.arguments import documented
from so_pyomo.errors import InputError, located
from so_pyomo.fleet import checks
from so_pyomo.fleet.arguments import DISPATCH
from so_pyomo.fleet.control.lp import Edit, param, region_model, solve_lp
from so_pyomo.fleet.control.transportation import plan_moves, share_out, workspace
from so_pyomo.fleet.rule import Rule
from so_pyomo.fleet.system import Fleet
from so_pyomo.fleet.week import is_week

Counts = Mapping[str, int] | Sequence[int]


class Move(NamedTuple):
    origin: str
    destination: str
    vehicles: int


@documented(DISPATCH)
def dispatch(
    fleet: Fleet,
    rule: Rule,
    idle: Counts,
    inbound: Counts | None = None,
    *,
    hour: float | None = None,
    edit_model: Edit | None = None,
) -> list[Move]:
    """Return the empty vehicles to send now, as a list of (origin, destination, vehicles).

    Call it after every change for an event-driven rule, and every `rule.every_minutes` for a time-driven one.
    With `edit_model`, the moves come from the edited Pyomo model.
    """
    rule = rule.fitted_to(fleet)
    if rule.levels is None:
        raise InputError(f"the controller '{rule.controller}' ignores the vehicle counts. Use a time or event rule.")
    k = _interval_for_any_hour(fleet) if hour is None else fleet.interval_at(checks.number("hour", hour))
    levels, reserve, travel_hours = rule.levels[k], int(rule.reserve[k]), fleet.travel_hours[k]
    here, coming = _counts("idle", idle, fleet), _counts("inbound", {} if inbound is None else inbound, fleet)
    wanted = np.zeros_like(here)
    share_out(here, coming, levels, reserve, wanted)
    missing = np.maximum(levels - here - coming, 0).sum()
    if rule.controller == "event" and not rule.threshold[k] < missing == wanted.sum():  # Eq. 14 and Eq. 11
        return []
    if edit_model and len(fleet.regions) > 1:
        targets = np.minimum(levels, here + coming + wanted)
        model = dispatch_model(fleet, travel_hours, np.maximum(here - reserve, 0), here + coming, targets)
        solve_lp(model, edit_model)
        moves = [Move(i, j, round(send.value)) for (i, j), send in model.send.items()]
    else:
        work = workspace(len(here))
        plan_moves(here, coming, levels, reserve, travel_hours, work)
        moves = [Move(fleet.regions[i], fleet.regions[j], int(work.moves[i, j])) for i, j in np.argwhere(work.moves)]
    return [move for move in moves if move.vehicles and move.origin != move.destination]


def _interval_for_any_hour(fleet: Fleet) -> int:
    if fleet.is_steady:
        return 0
    start = "Monday 00:00" if is_week(fleet.cycle_hours) else "its first interval began"
    cure = f"this fleet's demand varies, so give hour=: the hours since {start}."
    if not fleet.is_whole_days:
        raise InputError(cure)
    logging.getLogger(__name__).warning("The busiest day's parameters were used; %s", cure)
    return int(fleet.requests_per_hour.sum(axis=(1, 2)).argmax())


def dispatch_model(
    fleet: Fleet, travel_hours: np.ndarray, free: np.ndarray, present: np.ndarray, levels: np.ndarray
) -> pyo.ConcreteModel:
    """Build the dispatch problem (Eq. 12). `free` vehicles may be sent, and `present` ones are idle or inbound."""
    model = region_model(fleet, "dispatch problem")
    model.free = param(free, model.regions, mutable=True, doc="Idle vehicles beyond the reserve [veh]")
    model.present = param(present, model.regions, mutable=True, doc="Vehicles that are idle or inbound [veh]")
    model.level = param(levels, model.regions, mutable=True, doc="The vehicles that a region should have [veh]")
    model.travel_hours = param(travel_hours, model.regions, model.regions, doc="The mean time of a trip [h]")
    # Whole numbers come by themselves in Eq. 12, but not after every edit.
    model.send = pyo.Var(model.pairs, within=pyo.NonNegativeIntegers, doc="The empty vehicles to send [veh]")

    @model.Constraint(model.regions, doc="Each region reaches its level [veh]")
    def fill_to_level(m: pyo.ConcreteModel, i: str) -> object:
        return m.present[i] + sum(m.send[:, i]) - sum(m.send[i, :]) >= m.level[i]

    @model.Constraint(model.regions, doc="A region sends only vehicles that are free [veh]")
    def send_only_free(m: pyo.ConcreteModel, i: str) -> object:
        return sum(m.send[i, :]) <= m.free[i]

    driving = sum(model.travel_hours[pair] * model.send[pair] for pair in model.pairs)
    model.objective = pyo.Objective(expr=driving, doc="The empty driving [veh h]")
    return model


def _counts(name: str, given: Counts, fleet: Fleet) -> np.ndarray:
    if hasattr(given, "items"):  # a mapping or a pandas Series
        by_region = dict(given.items())
        with located(name):
            checks.known_keys(by_region, fleet.regions)
        given = [by_region.get(region, 0) for region in fleet.regions]
    return checks.counts(name, given, fleet.regions, name)
