"""The `compact` and `full` queueing networks, one function for each constraint family.

Both need `block.queues` and `block.service_rate`, and both give `arrival_rate`, `intensity`, `spillback`,
`throughput`, `service_time`, `queue_length` and `turned_away`. Each equation has one variable alone on its
left, which lets the search solve them by iteration.
"""

import pyomo.environ as pyo

from so_pyomo.formulation.traffic_models.queues.formulas import full_probability, mean_length
from so_pyomo.formulation.traffic_models.queues.network import QueueNetwork
from so_pyomo.modelling.components import Expressions, constraints, expressions, shared
from so_pyomo.modelling.problem import Relation, Value

MOST_INTENSITY = 3.0  # a judgement: well past any load that a plan could serve
MOST_CAPACITY = 100  # keeps ρᵏ and its derivatives within floating point


def capped(intensity: Value) -> Value:
    """Cap an intensity: it changes by under 0.2% up to ρ = 1, and beyond that bends towards MOST_INTENSITY.

    Blocking feeds on itself around a loop of full lanes, and the published equations then have no solution. A
    sharper cap would give them one, but so steep a one that IPOPT does not find it.
    """
    excess = (intensity - 1 + ((intensity - 1) ** 2 + 0.01) ** 0.5) / 2  # a smooth max(ρ - 1, 0)
    return intensity * (1 - excess**2 / ((1 + excess) * (MOST_INTENSITY - 1 + excess)))


def add_compact_model(block: pyo.Block, network: QueueNetwork) -> None:
    """Add Eq. 8 of Tay and Osorio. `arrival_rate` counts the admitted vehicles alone."""
    add_queue_variables(block, network)
    rates = dict(block.arrival_rate.items())
    block.throughput = Expressions(block.queues, initialize=rates, doc="λ [veh/h]")
    times_s = {queue: 3600 * block.intensity[queue] / rate for queue, rate in rates.items()}
    block.service_time = Expressions(block.queues, initialize=times_s, doc="3600 ρ / λ [s]")
    add_admitted_flow_conservation(block, network)
    add_effective_intensity(block, network)
    add_spillback_probability(block, network)


def add_full_model(block: pyo.Block, network: QueueNetwork) -> None:
    """Add Eq. 38 of Chen, Osorio and Santos. `arrival_rate` also counts the vehicles that find the queue full."""
    add_queue_variables(block, network)
    doc = "Service, and any wait for space ahead [s]"
    block.service_time = pyo.Var(block.queues, bounds=(0, None), initialize=2.0, doc=doc)
    block.unblocking_time = pyo.Var(block.queues, initialize=0.0, doc="That wait, for a vehicle that is blocked [s]")
    rates = {queue: rate * (1 - block.spillback[queue]) for queue, rate in block.arrival_rate.items()}
    block.throughput = Expressions(block.queues, initialize=rates, doc="λ (1 − B) [veh/h]")
    add_total_flow_conservation(block, network)
    add_unblocking_time(block, network)
    add_effective_service_time(block, network)
    add_intensity(block)
    add_spillback_probability(block, network)


def add_queue_variables(block: pyo.Block, network: QueueNetwork) -> None:
    block.demand = Expressions(block.queues, initialize=network.demand, doc="γ, the trips that start here [veh/h]")
    block.arrival_rate = pyo.Var(block.queues, bounds=(0, None), initialize=network.free_flow, doc="λ [veh/h]")
    block.intensity = pyo.Var(block.queues, bounds=(0, MOST_INTENSITY + 1), initialize=0.1, doc="ρ [-]")
    # Most of these are as good as 0, and a bound there would cost the interior-point method many iterations.
    block.spillback = pyo.Var(block.queues, bounds=(-0.5, 0.99), initialize=0.0, doc="B, the chance of being full [-]")

    @expressions(block, block.queues)
    def queue_length(b: pyo.Block, queue: str) -> Value:
        """Σ n ρⁿ / Σ ρⁿ, for n from 0 to k (Chen, Osorio and Santos, Eq. 10) [veh]"""
        return mean_length(b.intensity[queue], network.capacity[queue])

    @expressions(block, block.queues)
    def turned_away(b: pyo.Block, queue: str) -> Value:
        """γ B [veh/h]"""
        return b.demand[queue] * b.spillback[queue]


def add_admitted_flow_conservation(block: pyo.Block, network: QueueNetwork) -> None:
    @constraints(block, block.queues)
    def flow_conservation(b: pyo.Block, queue: str) -> Relation:
        """λ = γ (1 − B) + what turns in from upstream (Tay and Osorio, Eq. 8a) [veh/h]"""
        return b.arrival_rate[queue] == b.demand[queue] - b.turned_away[queue] + _inflow(b, network, queue)


def add_total_flow_conservation(block: pyo.Block, network: QueueNetwork) -> None:
    """Vehicles from upstream are never lost, so they knock until they are let in."""

    @constraints(block, block.queues)
    def flow_conservation(b: pyo.Block, queue: str) -> Relation:
        """λ = γ + what turns in from upstream / (1 − B) (Chen, Osorio and Santos, Eq. 38a) [veh/h]"""
        return b.arrival_rate[queue] == b.demand[queue] + _inflow(b, network, queue) / (1 - b.spillback[queue])


def add_effective_intensity(block: pyo.Block, network: QueueNetwork) -> None:
    @constraints(block, block.queues)
    def intensity_equation(b: pyo.Block, queue: str) -> Relation:
        """ρ = cap(λ / μ + the chance of being blocked · Σ ρ of the queues ahead) (Tay and Osorio, Eq. 8b) [-]"""
        ahead = sum(b.intensity[target] for target in network.downstream[queue])
        load = b.arrival_rate[queue] / b.service_rate[queue] + _blocked(b, network, queue) * ahead
        return b.intensity[queue] == capped(shared(b, ("load", queue), load))


def add_unblocking_time(block: pyo.Block, network: QueueNetwork) -> None:
    """Add Eq. 38b, with ρ(1 - P) for the paper's λ(1 - P)/μ̂, so that the cap on ρ bounds it."""

    @constraints(block, block.queues)
    def unblocking_equation(b: pyo.Block, queue: str) -> Relation:
        """unblocking_time = 3600 Σ ρ (1 − B) of the queues ahead / throughput (Eq. 38b) [s]"""
        busy = sum(b.intensity[target] * (1 - b.spillback[target]) for target in network.downstream[queue])
        return b.unblocking_time[queue] == 3600 * busy / b.throughput[queue]


def add_effective_service_time(block: pyo.Block, network: QueueNetwork) -> None:
    @constraints(block, block.queues)
    def service_time_equation(b: pyo.Block, queue: str) -> Relation:
        """service_time = 3600 / μ + the chance of being blocked · unblocking_time (Eq. 38c and 38e) [s]"""
        waiting = _blocked(b, network, queue) * b.unblocking_time[queue]
        return b.service_time[queue] == 3600 / b.service_rate[queue] + waiting


def add_intensity(block: pyo.Block) -> None:
    @constraints(block, block.queues)
    def intensity_equation(b: pyo.Block, queue: str) -> Relation:
        """ρ = cap(λ · service_time / 3600) (Eq. 38f) [-]"""
        load = b.arrival_rate[queue] * b.service_time[queue] / 3600
        return b.intensity[queue] == capped(shared(b, ("load", queue), load))


def add_spillback_probability(block: pyo.Block, network: QueueNetwork) -> None:
    @constraints(block, block.queues)
    def spillback_equation(b: pyo.Block, queue: str) -> Relation:
        """B = ρᵏ / Σ ρⁿ (Tay and Osorio, Eq. 8c; Chen, Osorio and Santos, Eq. 38d) [-]"""
        return b.spillback[queue] == full_probability(b.intensity[queue], network.capacity[queue])


def _inflow(block: pyo.Block, network: QueueNetwork, queue: str) -> Value:
    return sum(share * block.throughput[source] for source, share in network.upstream[queue].items())


def _blocked(block: pyo.Block, network: QueueNetwork, queue: str) -> Value:
    return sum(share * block.spillback[target] for target, share in network.downstream[queue].items())
