"""A lower bound on the cost of any controller.

The mean flows of vehicles under any controller obey a few linear laws. The cheapest flows that obey them therefore
cost no more than the best controller does.
"""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyomo.environ as pyo

from so_pyomo.arguments import documented
from so_pyomo.fleet.arguments import EDITABLE
from so_pyomo.fleet.control.lp import (
    Edit,
    add_demand,
    add_flow_balance,
    param,
    region_model,
    solve_lp,
    solved_empty_rates,
)
from so_pyomo.fleet.system import Fleet

# Shorter steps give a tighter bound, and steps of any length a valid one. These judgements keep the LP small.
_SHORTEST_STEP_HOURS = 0.5
_STEPS = 48
_STEPS_TIMES_PAIRS = 2_000


@dataclass(frozen=True, eq=False)
class Bound:
    cost: float
    lost_share: float
    empty_share: float
    by_region: pd.DataFrame
    model: pyo.ConcreteModel


@documented(EDITABLE)
def bound(fleet: Fleet, *, edit_model: Edit | None = None) -> Bound:
    """No controller has a lower long-run cost."""
    model = bound_model(fleet)
    solve_lp(model, edit_model)
    lost, empty = max(pyo.value(model.lost_share), 0.0), max(pyo.value(model.empty_share), 0.0)
    return Bound(fleet.cost(lost, empty), lost, empty, _by_region(fleet, model), model)


def fewest_vehicles(fleet: Fleet, served_share: float) -> int:
    """No controller serves this share of the requests with fewer."""
    model = bound_model(fleet)
    model.vehicles.unfix()
    model.objective.set_value(model.vehicles)
    model.service = pyo.Constraint(expr=model.lost_share <= 1 - served_share)
    solve_lp(model)
    return max(1, math.ceil(model.vehicles.value - 1e-6))


def bound_model(fleet: Fleet) -> pyo.ConcreteModel:
    """Steady demand has a single step. Demand that varies has a ring of them, the last leading to the first."""
    steps = min(_STEPS, _STEPS_TIMES_PAIRS / len(fleet.regions) ** 2)
    longest = max(_SHORTEST_STEP_HOURS, fleet.cycle_hours / steps)
    pieces = np.array([1]) if fleet.is_steady else np.ceil(fleet.interval_hours / longest).astype(int)
    intervals = np.repeat(np.arange(len(pieces)), pieces)
    model = region_model(fleet, "bound")
    model.steps = pyo.RangeSet(0, len(intervals) - 1)
    model.interval = param(intervals, model.steps)
    model.hours = param((fleet.interval_hours / pieces)[intervals], model.steps)
    add_demand(model, model.steps, fleet.requests_per_hour[intervals], fleet.travel_hours[intervals])
    model.vehicles = pyo.Var(initialize=fleet.vehicles, within=pyo.NonNegativeReals)
    model.vehicles.fix()
    model.served_share = pyo.Var(model.steps, model.regions, bounds=(0, 1), initialize=1)
    model.empty_per_hour = pyo.Var(model.steps, model.pairs, within=pyo.NonNegativeReals, initialize=0)
    if fleet.is_steady:
        _add_steady_flows(model)
    else:
        _add_trips_under_way(model)
        _add_idle_stock(model)
    _add_fleet_size(model)
    _add_cost(model, fleet)
    return model


def _full_per_hour(m: pyo.ConcreteModel, t: int, i: str, j: str) -> object:
    return m.served_share[t, i] * m.requests_per_hour[t, i, j]


def _add_steady_flows(model: pyo.ConcreteModel) -> None:
    """Little's law gives the vehicles on the road, and as many enter each region as leave it."""

    @model.Expression(model.steps, model.regions, model.regions)
    def mean_full(m: pyo.ConcreteModel, t: int, i: str, j: str) -> object:
        return m.travel_hours[t, i, j] * _full_per_hour(m, t, i, j)

    @model.Expression(model.steps, model.pairs)
    def mean_empty(m: pyo.ConcreteModel, t: int, i: str, j: str) -> object:
        return m.travel_hours[t, i, j] * m.empty_per_hour[t, i, j]

    add_flow_balance(model, model.steps, _full_per_hour)


def _add_trips_under_way(model: pyo.ConcreteModel) -> None:
    """Trips carry over between steps. `full` and `empty` count them as a step starts, `mean_` ones over all of it."""
    everywhere = model.steps * model.regions * model.regions
    model.full, model.mean_full = (pyo.Var(everywhere, within=pyo.NonNegativeReals) for _ in range(2))
    model.empty, model.mean_empty = (pyo.Var(model.steps, model.pairs, within=pyo.NonNegativeReals) for _ in range(2))

    @model.Constraint(everywhere)
    def full_carry_over(m: pyo.ConcreteModel, t: int, i: str, j: str) -> object:
        growth_per_hour = _full_per_hour(m, t, i, j) - m.mean_full[t, i, j] / m.travel_hours[t, i, j]
        return m.full[m.steps.nextw(t), i, j] == m.full[t, i, j] + m.hours[t] * growth_per_hour

    @model.Constraint(model.steps, model.pairs)
    def empty_carry_over(m: pyo.ConcreteModel, t: int, i: str, j: str) -> object:
        growth_per_hour = m.empty_per_hour[t, i, j] - m.mean_empty[t, i, j] / m.travel_hours[t, i, j]
        return m.empty[m.steps.nextw(t), i, j] == m.empty[t, i, j] + m.hours[t] * growth_per_hour

    def survival(t: int, i: str, j: str) -> float:
        """The least chance that a trip outlasts the step: that of one under way from its start. Rounded down."""
        return math.floor(1e4 * math.exp(-model.hours[t] / model.travel_hours[t, i, j])) / 1e4

    @model.Constraint(everywhere)
    def full_takes_time(m: pyo.ConcreteModel, t: int, i: str, j: str) -> object:
        started = m.hours[t] * _full_per_hour(m, t, i, j)
        return m.full[m.steps.nextw(t), i, j] >= survival(t, i, j) * (m.full[t, i, j] + started)

    @model.Constraint(model.steps, model.pairs)
    def empty_takes_time(m: pyo.ConcreteModel, t: int, i: str, j: str) -> object:
        started = m.hours[t] * m.empty_per_hour[t, i, j]
        return m.empty[m.steps.nextw(t), i, j] >= survival(t, i, j) * (m.empty[t, i, j] + started)

    # Passengers cannot leave faster than they ask, so no more are under way than if all were served.
    @model.Constraint(everywhere)
    def full_at_most(m: pyo.ConcreteModel, t: int, i: str, j: str) -> object:
        newly = m.requests_per_hour[t, i, j] * m.travel_hours[t, i, j] * (1 - survival(t, i, j))
        return m.full[m.steps.nextw(t), i, j] <= (survival(t, i, j) + 1e-4) * m.full[t, i, j] + newly


def _add_idle_stock(model: pyo.ConcreteModel) -> None:
    """A region's idle vehicles change by its arrivals less its departures, and no vehicle is made or lost."""
    model.idle = pyo.Var(model.steps, model.regions, within=pyo.NonNegativeReals)

    @model.Constraint(model.steps, model.regions)
    def flow_balance(m: pyo.ConcreteModel, t: int, i: str) -> object:
        others = [j for j in m.regions if j != i]
        net = sum(m.mean_full[t, j, i] / m.travel_hours[t, j, i] - _full_per_hour(m, t, i, j) for j in m.regions)
        net += sum(m.mean_empty[t, j, i] / m.travel_hours[t, j, i] - m.empty_per_hour[t, i, j] for j in others)
        return m.idle[m.steps.nextw(t), i] == m.idle[t, i] + m.hours[t] * net

    at_start = sum(model.idle[0, :]) + sum(model.full[0, :, :]) + sum(model.empty[0, i, j] for i, j in model.pairs)
    model.conservation = pyo.Constraint(expr=at_start == model.vehicles)


def _add_fleet_size(model: pyo.ConcreteModel) -> None:
    @model.Constraint(model.steps)
    def fleet_size(m: pyo.ConcreteModel, t: int) -> object:
        full = sum(m.mean_full[t, i, j] for i in m.regions for j in m.regions)
        return full + sum(m.mean_empty[t, i, j] for i, j in m.pairs) <= m.vehicles


def _add_cost(model: pyo.ConcreteModel, fleet: Fleet) -> None:
    served = sum(model.hours[t] * _full_per_hour(model, t, i, j) for t, i, j in model.requests_per_hour)
    empty_hours = sum(model.hours[t] * model.mean_empty[t, i, j] for t, i, j in model.empty_per_hour)
    model.lost_share = pyo.Expression(expr=1 - served / (fleet.mean_requests_per_hour * fleet.cycle_hours))
    model.empty_share = pyo.Expression(expr=empty_hours / (fleet.vehicles * fleet.cycle_hours))
    model.objective = pyo.Objective(expr=fleet.cost(model.lost_share, model.empty_share))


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
