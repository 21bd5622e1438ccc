"""The queueing network of a road network, and each objective as it estimates it."""

import pyomo.environ as pyo

from so_pyomo.control.layout import Layout
from so_pyomo.formulation.queues.equations import Relation, add_compact_model, add_full_model
from so_pyomo.formulation.queues.formulas import Value, sojourn_moments
from so_pyomo.formulation.queues.lanes import merge_into_queues
from so_pyomo.formulation.queues.network import QueueNetwork
from so_pyomo.formulation.timings import lane_capacity_veh_h
from so_pyomo.traffic.network import Network


def add_queue_model(model: pyo.ConcreteModel, layout: Layout, network: Network, full: bool) -> QueueNetwork:
    queues = merge_into_queues(network)
    model.queues = pyo.Set(initialize=queues.network.queues)
    model.queue_of = pyo.Param(list(queues.of_lane), initialize=queues.of_lane, within=model.queues)
    add_service_rate(model, layout, network)
    (add_full_model if full else add_compact_model)(model, queues.network)
    return queues.network


def add_service_rate(model: pyo.ConcreteModel, layout: Layout, network: Network) -> None:
    """Chen, Eq. 43: the saturation flow, for the share of the cycle that is green."""
    model.service_rate = pyo.Var(model.queues, bounds=(1e-3, None), initialize=1800.0)

    @model.Constraint(model.queues)
    def service_rate_equation(m: pyo.Block, queue: str) -> Relation:
        return m.service_rate[queue] == lane_capacity_veh_h(m, layout, network, queue)


def delayed_vehicles(model: pyo.ConcreteModel, network: Network) -> Value:
    """Those in the area's queues, and those turned away, who wait outside for half the period on average.

    Without that charge, a loss model would gain by keeping traffic out.
    """
    half_period_h = network.period_min / 120
    inside = [queue for queue in model.queues if network.lane[queue].in_area]
    return sum(model.queue_length[queue] + half_period_h * model.turned_away[queue] for queue in inside)


def link_time_moments(model: pyo.ConcreteModel, network: Network, queues: QueueNetwork) -> tuple[Value, Value]:
    """The mean and variance of the delay, summed over the area's links (Chen, Eq. 8 and 12).

    A link's lanes count by their share of its flow.
    """
    period_s, means, variances = 60 * network.period_min, [], []
    for queue in model.queues:
        if network.lane[queue].in_area:
            share = network.flow_veh_h[queue] / network.road_flow_veh_h[network.lane[queue].road]
            first, second = sojourn_moments(model.intensity[queue], queues.capacity[queue], model.service_time[queue])
            kept_out = model.turned_away[queue] / queues.free_flow[queue]
            means.append(share * (first + kept_out * period_s / 2))
            variances.append(share * (second - first**2 + kept_out * period_s**2 / 3))
    return sum(means), sum(variances)
