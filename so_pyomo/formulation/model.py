"""The Pyomo model of a signal problem: timings, a traffic model, and its estimate of the objective."""

import pyomo.environ as pyo

from so_pyomo.control.layout import Layout
from so_pyomo.formulation.delay.model import add_delay_model
from so_pyomo.formulation.problem import SignalProblem
from so_pyomo.formulation.queues.formulas import Value
from so_pyomo.formulation.queues.model import add_queue_model, delayed_vehicles, link_time_moments
from so_pyomo.formulation.timings import add_timings
from so_pyomo.search.problem import Observation
from so_pyomo.traffic.measurement import LINK_OBJECTIVES, Measurement, Objective, TrafficModel
from so_pyomo.traffic.network import Network, movement_name


def build_problem(
    layout: Layout, network: Network, traffic_model: TrafficModel, objective: Objective, reliability_ratio: float
) -> SignalProblem:
    model = pyo.ConcreteModel(name="signal timings")
    add_timings(model, layout)
    link_times = objective in LINK_OBJECTIVES
    if traffic_model == "delay":
        parts = add_delay_model(model, layout, network)
        delayed = sum(model.flow[movement] * model.delay[movement] for movement in model.movements) / 3600
        moments = _approach_moments(model) if link_times else None
    else:
        parts, queues = [], add_queue_model(model, layout, network, full=traffic_model == "full")
        delayed = delayed_vehicles(model, network)
        moments = link_time_moments(model, network, queues) if link_times else None
    if moments:
        estimate = _link_time(model, network, *moments, objective, reliability_ratio)
    else:
        estimate = _by_littles_law(network, delayed, objective)
    model.estimate = pyo.Expression(expr=estimate)
    return SignalProblem(model, layout, parts)


def observation(measurement: Measurement, network: Network, objective: Objective) -> Observation:
    """A run as the search takes it. A part is a movement's delay for each of the vehicles that the model expects."""
    totals, period_h = measurement.movement_delays_s, network.period_min / 60
    vehicles = {movement_name(name): movement.flow_veh_h * period_h for name, movement in network.movements.items()}
    parts = {name: total_s / vehicles[name] for name, total_s in totals.items() if name in vehicles}
    return Observation(measurement.values[objective], parts)


def _by_littles_law(network: Network, delayed: Value, objective: Objective) -> Value:
    """Osorio and Selvam, Eq. 18, over all the demand, since those turned away are counted too."""
    moving = sum(network.flow_veh_h[lane.id] * lane.free_time_s for lane in network.lanes if lane.in_area) / 3600
    vehicles = delayed if objective == "delay" else delayed + moving
    return vehicles if objective == "vehicles" else 3600 * vehicles / network.entering_area_veh_h


def _link_time(
    model: pyo.ConcreteModel, network: Network, mean: Value, variance: Value, objective: Objective, ratio: float
) -> Value:
    """Chen, Eq. 37. The variance has a variable of its own; under the root it would make the Hessian dense."""
    mean += sum({lane.road: lane.free_time_s for lane in network.lanes if lane.in_area}.values())
    if objective == "link-time-mean":
        return mean
    model.link_time_variance = pyo.Var(bounds=(1e-6, None), initialize=100.0)
    model.variance_equation = pyo.Constraint(expr=model.link_time_variance == variance)
    deviation = pyo.sqrt(model.link_time_variance)
    return deviation if objective == "link-time-sd" else mean + ratio * deviation


def _approach_moments(model: pyo.ConcreteModel) -> tuple[Value, Value]:
    """Over the roads that lead to signals. At a red of two thirds of the cycle, the wait's SD equals its mean."""
    road_flows: dict[str, float] = {}
    for road, next_road in model.movements:
        road_flows[road] = road_flows.get(road, 0.0) + model.flow[road, next_road]
    shares = {movement: model.flow[movement] / road_flows[movement[0]] for movement in model.movements}
    mean = sum(share * model.delay[movement] for movement, share in shares.items())
    return mean, sum(share * model.delay[movement] ** 2 for movement, share in shares.items())
