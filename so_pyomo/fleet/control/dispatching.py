"""From the vehicle counts of this moment to the moves to make now."""

import logging
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from so_pyomo.arguments import documented
from so_pyomo.errors import InputError, located
from so_pyomo.fleet import checks
from so_pyomo.fleet.arguments import DISPATCH
from so_pyomo.fleet.control.dispatch_model import Moment, add_restrictions, dispatch_model, solve_dispatch
from so_pyomo.fleet.control.edits import EditReader, GivenEdit, NotDataError
from so_pyomo.fleet.control.limited_moves import move_limits, plan_limited_moves
from so_pyomo.fleet.control.transportation import plan_moves, share_out, workspace
from so_pyomo.fleet.rule import Rule
from so_pyomo.fleet.system import Fleet
from so_pyomo.fleet.week import is_week
from so_pyomo.modelling.linear import run_linear_edit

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
    edit_model: GivenEdit = None,
) -> list[Move]:
    """Return the empty vehicles to send now, as a list of (origin, destination, vehicles).

    Call it after every request and arrival for an event-driven rule, and every `rule.every_minutes` for a time-driven
    one. The rule's own restrictions hold beside any `edit_model`. If they keep a level unfilled, the rest is sent.
    """
    rule = rule.fitted_to(fleet)
    if rule.controller == "none":
        return []
    if rule.levels is None:
        raise InputError(f"the controller '{rule.controller}' ignores the vehicle counts. Use a time or event rule.")
    k = _interval_for_any_hour(fleet) if hour is None else fleet.interval_at(checks.number("hour", hour))
    levels, reserve, travel_hours = rule.levels[k], int(rule.reserve[k]), fleet.travel_hours[k]
    here, coming = _counts("idle", idle, fleet), _counts("inbound", {} if inbound is None else inbound, fleet)
    wanted = np.zeros_like(here)
    share_out(here, coming, levels, reserve, wanted)
    missing = np.maximum(levels - here - coming, 0)
    if rule.controller == "event" and not rule.threshold[k] < missing.sum() == wanted.sum():  # Eq. 14 and Eq. 11
        wanted[:] = missing[:] = 0
    own = rule.restrictions and rule.restrictions.of_intervals([k])
    if edit_model:
        moment = Moment(np.maximum(here - reserve, 0), here + coming, np.minimum(levels, here + coming + wanted))
        reader = EditReader(model := dispatch_model(fleet, travel_hours, moment))
        run_linear_edit(model, edit_model)
        try:  # an edit that a rule could hold gives the very moves that a simulation makes
            own = own.joined(reader.restrictions()) if own else reader.restrictions()
        except NotDataError:
            if own:
                add_restrictions(model, own, with_costs=reader.keeps_objective)
            solve_dispatch(model, missing - wanted)
            return [Move(i, j, round(send.value)) for (i, j), send in model.send.items() if round(send.value or 0)]
    work = workspace(len(here))
    if wanted.any() and own:
        plan_limited_moves(here, coming, levels, reserve, move_limits(travel_hours[None], own), 0, work)
    elif wanted.any():
        plan_moves(here, coming, levels, reserve, travel_hours, work)
    pairs = ((i, j) for i, j in np.argwhere(work.moves) if i != j)
    return [Move(fleet.regions[i], fleet.regions[j], int(work.moves[i, j])) for i, j in pairs]


def _interval_for_any_hour(fleet: Fleet) -> int:
    if fleet.is_steady:
        return 0
    start = "Monday 00:00" if is_week(fleet.cycle_hours) else "its first interval began"
    cure = f"this fleet's demand varies, so give hour=: the hours since {start}."
    if not fleet.is_whole_days:
        raise InputError(cure)
    logging.getLogger(__name__).warning("The busiest day's parameters were used; %s", cure)
    return int(fleet.requests_per_hour.sum(axis=(1, 2)).argmax())


def _counts(name: str, given: Counts, fleet: Fleet) -> np.ndarray:
    if hasattr(given, "items"):  # a mapping or a pandas Series
        by_region = dict(given.items())
        with located(name):
            checks.known_keys(by_region, fleet.regions)
        given = [by_region.get(region, 0) for region in fleet.regions]
    return checks.counts(name, given, fleet.regions, name)
