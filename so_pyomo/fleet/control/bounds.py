"""A lower bound on the cost of any controller.

The mean flows of vehicles under any controller obey a few linear laws. The cheapest flows that obey them therefore
cost no more than the best controller does.
"""

import math
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import pyomo.environ as pyo

from so_pyomo.arguments import documented
from so_pyomo.errors import InputError
from so_pyomo.fleet.arguments import EDITABLE
from so_pyomo.fleet.control.edits import GivenEdit, edited_flows
from so_pyomo.fleet.control.lp import (
    add_demand,
    add_flow_balance,
    param,
    region_model,
    solve_lp,
    solved_empty_rates,
)
from so_pyomo.fleet.restrictions import Restrictions
from so_pyomo.fleet.system import Fleet

# Shorter steps give a tighter bound, and steps of any length a valid one. These judgements keep the LP small.
_SHORTEST_STEP_HOURS = 0.5
_STEPS = 48
_STEPS_TIMES_PAIRS = 2_000
_MOST_TRACKED_PAIRS = 5_000  # over all intervals; three times as many take over half a minute
_ONLY_BANS = "The edit's caps and costs do not raise the bound, since a controller may dispatch as often as it likes."
_CONSERVATION = "Every vehicle is somewhere [veh]"
_MEAN_FULL, _MEAN_EMPTY = (f"The mean number of {kind} trips under way in a step [veh]" for kind in ("full", "empty"))


@dataclass(frozen=True, eq=False)
class Bound:
    cost: float
    lost_share: float
    empty_share: float
    by_region: pd.DataFrame
    model: pyo.ConcreteModel
    notes: list[str]


@documented(EDITABLE)
def bound(fleet: Fleet, *, edit_model: GivenEdit = None) -> Bound:
    """Find a lower bound on the long-run cost of any controller. An edit of the dispatch problem adds its bans."""
    model, restrictions = edited_flows(fleet, partial(bound_model, fleet), edit_model)
    return solved_bound(fleet, model, restrictions, is_edited=bool(edit_model))


def solved_bound(
    fleet: Fleet, model: pyo.ConcreteModel, restrictions: Restrictions | None, is_edited: bool = False
) -> Bound:
    _add_bans(model, fleet, restrictions)
    solve_lp(model, is_edited)
    lost, empty = max(pyo.value(model.lost_share), 0.0), max(pyo.value(model.empty_share), 0.0)
    notes = [_ONLY_BANS] if restrictions and restrictions.go_beyond_bans else []
    return Bound(fleet.cost(lost, empty), lost, empty, _by_region(fleet, model), model, notes)


def _add_bans(model: pyo.ConcreteModel, fleet: Fleet, restrictions: Restrictions | None) -> None:
    if restrictions:
        for t, i, j in np.argwhere(restrictions.bans[[model.interval[t] for t in model.steps]]).tolist():
            if i != j:
                model.empty_per_hour[t, fleet.regions[i], fleet.regions[j]].setub(0)


def fewest_vehicles(fleet: Fleet, served_share: float, restrictions: Restrictions | None = None) -> int:
    """Find a fleet size below which no controller serves this share of the requests."""
    _add_bans(model := bound_model(fleet), fleet, restrictions)
    model.vehicles.unfix()
    model.objective.set_value(model.vehicles)
    model.service = pyo.Constraint(expr=model.lost_share <= 1 - served_share, doc="Enough requests are served [-]")
    try:
        solve_lp(model)
    except InputError:
        if not restrictions:
            raise
        cure = "Lift a ban, or lower --target-share."
        raise InputError(f"Under the edit's bans, no fleet serves {served_share:.1%} of the requests. {cure}") from None
    return max(1, math.ceil(model.vehicles.value - 1e-6))


def bound_model(fleet: Fleet) -> pyo.ConcreteModel:
    """Build the bound's LP. Steady demand has one step, and other demand a ring of them, the last before the first."""
    steps = min(_STEPS, _STEPS_TIMES_PAIRS / len(fleet.regions) ** 2)
    longest = max(_SHORTEST_STEP_HOURS, fleet.cycle_hours / steps)
    is_coarse = not (fleet.is_steady or fleet.is_poisson) and fleet.requests_per_hour.size > _MOST_TRACKED_PAIRS
    pieces = np.ceil(fleet.interval_hours / longest).astype(int)
    if fleet.is_steady or is_coarse:
        pieces[:] = 1
    intervals = np.repeat(np.arange(len(pieces)), pieces)
    model = region_model(fleet, "bound")
    model.steps = pyo.RangeSet(0, len(intervals) - 1, doc="The steps of the cycle [-]")
    model.interval = param(intervals, model.steps, doc="The interval that a step is in [-]")
    model.hours = param((fleet.interval_hours / pieces)[intervals], model.steps, doc="The length of a step [h]")
    add_demand(model, model.steps, fleet.requests_per_hour[intervals], fleet.travel_hours[intervals])
    model.vehicles = pyo.Var(initialize=fleet.vehicles, within=pyo.NonNegativeReals, doc="The fleet [veh]")
    model.vehicles.fix()
    model.served_share = pyo.Var(
        model.steps, model.regions, bounds=(0, 1), initialize=1, doc="The share of requests served [-]"
    )
    model.empty_per_hour = pyo.Var(
        model.steps, model.pairs, within=pyo.NonNegativeReals, initialize=0, doc="The rate of empty trips [veh/h]"
    )
    if fleet.is_steady:
        _add_steady_flows(model)
    elif is_coarse:
        _add_flows_by_departure(model, fleet)
    else:
        _add_trips_under_way(model, fleet)
        _add_idle_stock(model)
    _add_fleet_size(model, overhang_hours=fleet.travel_hours.max(axis=(1, 2)) if is_coarse else None)
    _add_cost(model, fleet)
    return model


def _amounts(*sets: pyo.Set, doc: str) -> pyo.Var:
    return pyo.Var(*sets, within=pyo.NonNegativeReals, doc=doc)


def _full_per_hour(m: pyo.ConcreteModel, t: int, i: str, j: str) -> Any:
    return m.served_share[t, i] * m.requests_per_hour[t, i, j]


def _add_steady_flows(model: pyo.ConcreteModel) -> None:
    """Add steady flows. Little's law gives the vehicles on the road, and as many enter each region as leave it."""

    @model.Expression(model.steps, model.regions, model.regions, doc=_MEAN_FULL)
    def mean_full(m: pyo.ConcreteModel, t: int, i: str, j: str) -> object:
        return m.travel_hours[t, i, j] * _full_per_hour(m, t, i, j)

    @model.Expression(model.steps, model.pairs, doc=_MEAN_EMPTY)
    def mean_empty(m: pyo.ConcreteModel, t: int, i: str, j: str) -> object:
        return m.travel_hours[t, i, j] * m.empty_per_hour[t, i, j]

    add_flow_balance(model, model.steps, _full_per_hour)


def _add_flows_by_departure(model: pyo.ConcreteModel, fleet: Fleet) -> None:
    """Add a large week's flows. A vehicle counts for its destination once it leaves, so no pair needs constraints."""
    model.present = _amounts(model.steps, model.regions, doc="Vehicles idle or inbound as a step starts [veh]")
    everywhere = model.regions, model.regions
    model.least_hours = param(fleet.travel_hours.min(axis=0), *everywhere, doc="The shortest mean time of a trip [h]")

    @model.Expression(model.steps, *everywhere, doc="The driving of a step's full trips, over its length [veh]")
    def mean_full(m: pyo.ConcreteModel, t: int, i: str, j: str) -> object:
        return m.travel_hours[t, i, j] * _full_per_hour(m, t, i, j)

    @model.Expression(model.steps, model.pairs, doc="The least driving of its empty trips, over its length [veh]")
    def mean_empty(m: pyo.ConcreteModel, t: int, i: str, j: str) -> object:
        return m.least_hours[i, j] * m.empty_per_hour[t, i, j]

    @model.Constraint(model.steps, model.regions, doc="A region gains the trips to it, less those from it [veh]")
    def flow_balance(m: pyo.ConcreteModel, t: int, i: str) -> object:
        others = [j for j in m.regions if j != i]
        net = sum(_full_per_hour(m, t, j, i) - _full_per_hour(m, t, i, j) for j in others)
        net += sum(m.empty_per_hour[t, j, i] - m.empty_per_hour[t, i, j] for j in others)
        return m.present[m.steps.nextw(t), i] == m.present[t, i] + m.hours[t] * net

    model.conservation = pyo.Constraint(expr=sum(model.present[0, :]) == model.vehicles, doc=_CONSERVATION)


def _add_trips_under_way(model: pyo.ConcreteModel, fleet: Fleet) -> None:
    """Carry trips over between steps. `full` and `empty` count them as a step starts, `mean_` ones over all of it."""
    peaks = [dict(zip(fleet.regions, profile.max(axis=0).tolist(), strict=True)) for profile in fleet.profiles]
    everywhere = model.steps * model.regions * model.regions
    model.full = _amounts(everywhere, doc="Full trips under way as a step starts [veh]")
    model.mean_full = _amounts(everywhere, doc=_MEAN_FULL)
    model.empty = _amounts(model.steps, model.pairs, doc="Empty trips under way as a step starts [veh]")
    model.mean_empty = _amounts(model.steps, model.pairs, doc=_MEAN_EMPTY)

    @model.Constraint(everywhere, doc="Full trips grow by those that start, less those that end [veh]")
    def full_carry_over(m: pyo.ConcreteModel, t: int, i: str, j: str) -> object:
        growth_per_hour = _full_per_hour(m, t, i, j) - m.mean_full[t, i, j] / m.travel_hours[t, i, j]
        return m.full[m.steps.nextw(t), i, j] == m.full[t, i, j] + m.hours[t] * growth_per_hour

    @model.Constraint(model.steps, model.pairs, doc="Empty trips do likewise [veh]")
    def empty_carry_over(m: pyo.ConcreteModel, t: int, i: str, j: str) -> object:
        growth_per_hour = m.empty_per_hour[t, i, j] - m.mean_empty[t, i, j] / m.travel_hours[t, i, j]
        return m.empty[m.steps.nextw(t), i, j] == m.empty[t, i, j] + m.hours[t] * growth_per_hour

    def survival(t: int, i: str, j: str) -> float:
        """Return, rounded down, the least chance that a trip outlasts the step: that of one under way at its start."""
        return math.floor(1e4 * math.exp(-model.hours[t] / model.travel_hours[t, i, j])) / 1e4

    @model.Constraint(everywhere, doc="Some full trips outlast the step [veh]")
    def full_takes_time(m: pyo.ConcreteModel, t: int, i: str, j: str) -> object:
        started = m.hours[t] * _full_per_hour(m, t, i, j)
        return m.full[m.steps.nextw(t), i, j] >= survival(t, i, j) * (m.full[t, i, j] + started)

    @model.Constraint(model.steps, model.pairs, doc="Some empty trips outlast the step [veh]")
    def empty_takes_time(m: pyo.ConcreteModel, t: int, i: str, j: str) -> object:
        started = m.hours[t] * m.empty_per_hour[t, i, j]
        return m.empty[m.steps.nextw(t), i, j] >= survival(t, i, j) * (m.empty[t, i, j] + started)

    # Passengers cannot leave faster than they ask, so no more are under way than if all were served.
    @model.Constraint(everywhere, doc="No more are full than if all were served [veh]")
    def full_at_most(m: pyo.ConcreteModel, t: int, i: str, j: str) -> object:
        peak_per_hour = peaks[m.interval[t]][i] * m.requests_per_hour[t, i, j]
        newly = peak_per_hour * m.travel_hours[t, i, j] * (1 - survival(t, i, j))
        return m.full[m.steps.nextw(t), i, j] <= (survival(t, i, j) + 1e-4) * m.full[t, i, j] + newly


def _add_idle_stock(model: pyo.ConcreteModel) -> None:
    """A region's idle vehicles change by its arrivals less its departures, and no vehicle is made or lost."""
    model.idle = _amounts(model.steps, model.regions, doc="Idle vehicles as a step starts [veh]")

    @model.Constraint(model.steps, model.regions, doc="Idle vehicles grow by arrivals, less departures [veh]")
    def flow_balance(m: pyo.ConcreteModel, t: int, i: str) -> object:
        others = [j for j in m.regions if j != i]
        net = sum(m.mean_full[t, j, i] / m.travel_hours[t, j, i] - _full_per_hour(m, t, i, j) for j in m.regions)
        net += sum(m.mean_empty[t, j, i] / m.travel_hours[t, j, i] - m.empty_per_hour[t, i, j] for j in others)
        return m.idle[m.steps.nextw(t), i] == m.idle[t, i] + m.hours[t] * net

    at_start = sum(model.idle[0, :]) + sum(model.full[0, :, :]) + sum(model.empty[0, i, j] for i, j in model.pairs)
    model.conservation = pyo.Constraint(expr=at_start == model.vehicles, doc=_CONSERVATION)


def _add_fleet_size(model: pyo.ConcreteModel, overhang_hours: np.ndarray | None) -> None:
    """Cap the vehicles that drive. Where trips count whole in their first step, each may drive on for its overhang."""

    @model.Constraint(model.steps, doc="No more vehicles drive than there are [veh]")
    def fleet_size(m: pyo.ConcreteModel, t: int) -> object:
        full = sum(m.mean_full[t, i, j] for i in m.regions for j in m.regions)
        room = 1 if overhang_hours is None else 1 + float(overhang_hours[t]) / m.hours[t]
        return full + sum(m.mean_empty[t, i, j] for i, j in m.pairs) <= room * m.vehicles


def _add_cost(model: pyo.ConcreteModel, fleet: Fleet) -> None:
    served = sum(model.hours[t] * _full_per_hour(model, t, i, j) for t, i, j in model.requests_per_hour)
    empty_hours = sum(model.hours[t] * model.mean_empty[t, i, j] for t, i, j in model.empty_per_hour)
    model.lost_share = pyo.Expression(
        expr=1 - served / (fleet.mean_requests_per_hour * fleet.cycle_hours), doc="The share of requests lost [-]"
    )
    model.empty_share = pyo.Expression(
        expr=empty_hours / (fleet.vehicles * fleet.cycle_hours), doc="The share of vehicle time driven empty [-]"
    )
    model.objective = pyo.Objective(expr=fleet.cost(model.lost_share, model.empty_share), doc="The cost, Eq. 5 [-]")


def _by_region(fleet: Fleet, model: pyo.ConcreteModel) -> pd.DataFrame:
    share_of_cycle = np.array([model.hours[t] for t in model.steps]) / fleet.cycle_hours
    requests = fleet.requests_per_hour.sum(axis=2)[[model.interval[t] for t in model.steps]]
    served = np.reshape([share.value for share in model.served_share.values()], requests.shape)
    empty = (share_of_cycle[:, None, None] * solved_empty_rates(model, model.steps)).sum(axis=0)
    asked = share_of_cycle @ requests
    return pd.DataFrame(
        {
            "region": fleet.regions,
            "requests_per_hour": asked,
            "lost_share": share_of_cycle @ (requests * (1 - served)).clip(0) / np.maximum(asked, 1e-12),
            "empty_in_per_hour": empty.sum(axis=0),
            "empty_out_per_hour": empty.sum(axis=1),
        }
    )
