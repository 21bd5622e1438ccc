"""The default traffic model: the delay terms beside the compact queueing network, on the same timings."""

from collections import defaultdict

import pyomo.environ as pyo

from so_pyomo.formulation.traffic_models.delay.model import DelayModel, Terms
from so_pyomo.formulation.traffic_models.queues.equations import add_compact_model
from so_pyomo.formulation.traffic_models.queues.model import add_queues
from so_pyomo.formulation.traffic_models.queues.network import QueueNetwork
from so_pyomo.modelling.lagging import LaggedSystem
from so_pyomo.traffic.network import Movement, Network

# Both are judgements. A longer road fills only when it is overloaded, which the term `blocked` covers.
FILLING_S = 240.0  # a road is short if its traffic fills it in this time, which is two long cycles
LEAST_SHARE = 0.1  # of a queue's traffic, for a way ahead to count


class DelayWithQueues(DelayModel):
    def _terms(self, movements: list[Movement]) -> Terms:
        block, terms = self.block, super()._terms(movements)
        queues = add_queues(block, self.lights.at_capacity, self.network)
        add_compact_model(block, queues)
        on_short_roads: set[str] = set()
        for movement in movements:
            shares = _queues_entered(movement, self.network, queues)
            roads = {q: self._to_next_signal(q, queues, queues.free_flow[q] * FILLING_S / 3600) for q in shares}
            if full := [shares[queue] * block.spillback[queue] for queue, road in roads.items() if road]:
                cycle_s = self.lights.usual(movement.signal, movement.link_index).length_s
                terms[movement.id]["spillback"] = cycle_s * sum(full)
                on_short_roads.update(*roads.values())
        self.lagged = _lagged(block, on_short_roads)
        return terms

    def _to_next_signal(self, queue: str, queues: QueueNetwork, vehicles: float, share: float = 1.0) -> list[str]:
        """List the queues from this one to the next stop lines, on the ways that hold no more than `vehicles`."""
        if (left := vehicles - queues.capacity[queue]) < 0 or share < LEAST_SHARE:
            return []
        if any(turn.signal is not None for turn in self.network.turns_from[queue]):
            return [queue]
        ways = queues.downstream[queue].items()
        beyond = [each for target, part in ways for each in self._to_next_signal(target, queues, left, share * part)]
        return [queue, *beyond] if beyond else []


def _queues_entered(movement: Movement, network: Network, queues: QueueNetwork) -> dict[str, float]:
    """Give the share of a movement's traffic that enters each queue."""
    shares: dict[str, float] = defaultdict(float)
    for turn in (turn for lane in movement.lane_flows_veh_h for turn in network.turns_from[lane]):
        if network.lane[turn.to_lane].road == movement.id[1] and turn.to_lane in queues.of_lane:
            shares[queues.of_lane[turn.to_lane]] += turn.flow_veh_h / movement.flow_veh_h
    return shares


def _lagged(block: pyo.Block, moving: set[str]) -> LaggedSystem:
    """A step moves the queues on short roads, at the flows of its start."""
    of_a_queue = [
        (block.service_rate, block.service_rate_equation),
        (block.intensity, block.intensity_equation),
        (block.spillback, block.spillback_equation),
    ]
    families = [(block.arrival_rate, block.flow_conservation), *of_a_queue]
    definitions = ((variable[queue], equation[queue]) for variable, equation in families for queue in block.queues)
    return LaggedSystem(definitions, (variable[queue] for variable, _ in of_a_queue for queue in moving))
