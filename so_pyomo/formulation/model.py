"""The Pyomo model of a signal problem: timings, a traffic model, and its estimate of the objective."""

from collections.abc import Callable

import pyomo.environ as pyo

from so_pyomo.control.layout import Layout
from so_pyomo.formulation.delay.model import DelayModel
from so_pyomo.formulation.estimates import TrafficModel
from so_pyomo.formulation.problem import SignalProblem
from so_pyomo.formulation.queues.model import CompactModel, FullModel
from so_pyomo.formulation.timings import add_timings
from so_pyomo.search.components import Expression
from so_pyomo.search.objective import add_metamodel, add_trust_region
from so_pyomo.search.problem import Observation
from so_pyomo.traffic.measurement import Measurement
from so_pyomo.traffic.network import Network, movement_name
from so_pyomo.traffic.objectives import Objective

TRAFFIC_MODELS: dict[str, Callable[..., TrafficModel]] = {
    "delay": DelayModel,
    "compact": CompactModel,
    "full": FullModel,
}


def build_problem(
    layout: Layout, network: Network, traffic_model: str, objective: Objective, radius: float
) -> SignalProblem:
    model = pyo.ConcreteModel(name="signal timings", doc="The trust-region subproblem")
    add_timings(model, layout)
    traffic = TRAFFIC_MODELS[traffic_model](model, layout, network)
    doc = "T, the traffic model's value of `--objective` [s or veh]"
    model.estimate = Expression(expr=objective.estimate(traffic), doc=doc)
    problem = SignalProblem(model, layout, traffic.parts)
    add_metamodel(problem)
    add_trust_region(problem, radius)
    return problem


def observation(measurement: Measurement, network: Network, objective: Objective) -> Observation:
    """A run as the search takes it. A part is a movement's delay for each of the vehicles that the model expects."""
    totals, period_h = measurement.movement_delays_s, network.period_min / 60
    vehicles = {movement_name(name): movement.flow_veh_h * period_h for name, movement in network.movements.items()}
    parts = {name: total_s / vehicles[name] for name, total_s in totals.items() if name in vehicles}
    return Observation(measurement.values[objective.name], parts)
