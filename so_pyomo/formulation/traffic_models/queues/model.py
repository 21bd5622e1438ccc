"""A road network's lanes as a queueing network."""

from functools import cached_property

import pyomo.environ as pyo

from so_pyomo.formulation.traffic_models.estimates import TrafficModel
from so_pyomo.formulation.traffic_models.queues.equations import add_compact_model, add_full_model
from so_pyomo.formulation.traffic_models.queues.formulas import sojourn_moments
from so_pyomo.formulation.traffic_models.queues.lanes import merge_into_queues
from so_pyomo.formulation.traffic_models.queues.network import QueueNetwork
from so_pyomo.modelling.components import Set, constraints, shared
from so_pyomo.modelling.problem import Relation, Value
from so_pyomo.traffic.capacity import Lights, lane_capacity_veh_h
from so_pyomo.traffic.network import Network, Turn


class CompactModel(TrafficModel):
    add_equations = staticmethod(add_compact_model)

    def _fill(self) -> Value:
        block, network = self.block, self.network
        self.queues = add_queues(block, self.lights.at_capacity, network)
        self.add_equations(block, self.queues)
        # Those turned away wait outside for half the period on average. Else a loss model would gain by losing them.
        self._inside, waiting_h = [q for q in block.queues if network.lane[q].in_area], network.period_min / 120
        self._delayed = {q: block.queue_length[q] + waiting_h * block.turned_away[q] for q in self._inside}
        return sum(self._delayed.values())

    def delayed_riders(self) -> Value:
        occupancy = {q: _occupancy(self.network.turns_from[q]) for q in self._inside}
        return sum(occupancy[queue] * vehicles for queue, vehicles in self._delayed.items())

    def link_delay_s(self) -> Value:
        return self._link_moments[0]

    def link_variance_s2(self) -> Value:
        return self._link_moments[1]

    @cached_property
    def _link_moments(self) -> tuple[Value, Value]:
        """Sum the links' means and variances (Chen, Osorio and Santos, Eq. 8 and 12). Lanes count by their flows."""
        block, network, period_s, means, variances = self.block, self.network, 60 * self.network.period_min, [], []
        for queue in self._inside:
            share = network.flow_veh_h[queue] / network.road_flow_veh_h[network.lane[queue].road]
            moments = sojourn_moments(block.intensity[queue], self.queues.capacity[queue], block.service_time[queue])
            first, second = (shared(block, ("stay_moment", queue, n), m) for n, m in enumerate(moments, start=1))
            kept_out = block.turned_away[queue] / self.queues.free_flow[queue]
            means.append(share * (first + kept_out * period_s / 2))
            variances.append(share * (second - first**2 + kept_out * period_s**2 / 3))
        return sum(means), sum(variances)


class FullModel(CompactModel):
    add_equations = staticmethod(add_full_model)


def _occupancy(turns: list[Turn]) -> float:
    return sum(t.flow_veh_h * t.occupancy for t in turns) / sum(t.flow_veh_h for t in turns) if turns else 1.0


def add_queues(block: pyo.Block, lights: Lights, network: Network) -> QueueNetwork:
    """Add the queues and their service rates, which the equations of either queueing model build on."""
    queues = merge_into_queues(network)
    block.queues = Set(initialize=queues.queues, doc="Each has the id of the lane at its head [-]")
    doc = "The queue that a lane belongs to [-]"
    block.queue_of = pyo.Param(pyo.Any, initialize=queues.of_lane, within=block.queues, doc=doc)
    add_service_rate(block, lights, network)
    return queues


def add_service_rate(block: pyo.Block, lights: Lights, network: Network) -> None:
    block.service_rate = pyo.Var(block.queues, bounds=(1e-3, None), initialize=1800.0, doc="μ [veh/h]")

    @constraints(block, block.queues)
    def service_rate_equation(b: pyo.Block, queue: str) -> Relation:
        """μ = the saturation flow · G (Chen, Osorio and Santos, Eq. 43) [veh/h]"""
        if queue in getattr(b, "capacity", ()):  # so an edit of the delay model's capacity reaches the queue too
            return b.service_rate[queue] == b.capacity[queue]
        return b.service_rate[queue] == shared(b, ("capacity", queue), lane_capacity_veh_h(network, lights, queue))
