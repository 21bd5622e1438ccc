"""The `compact` and `full` queueing networks, one function for each constraint family.

Both need `block.queues` and `block.service_rate`, and both give `arrival_rate`, `intensity`, `spillback`,
`throughput`, `service_time`, `queue_length` and `turned_away`. Each equation has one variable alone on its
left, which lets the search settle them by iteration.
"""

from collections.abc import Mapping
from typing import Any, TypeAlias

import pyomo.environ as pyo

from so_pyomo.formulation.queues.formulas import Value, full_probability, mean_length
from so_pyomo.formulation.queues.network import QueueNetwork

Relation: TypeAlias = Any

MOST_INTENSITY = 3.0
MOST_CAPACITY = 100  # keeps ρᵏ and its derivatives within floating point


def capped(intensity: Value) -> Value:
    """Within 0.2% of its argument up to ρ = 1; beyond that it bends towards MOST_INTENSITY.

    Blocking feeds on itself around a loop of full lanes, and the published equations then have no solution. A
    sharper cap would give them one, but so steep a one that IPOPT does not find it.
    """
    excess = (intensity - 1 + ((intensity - 1) ** 2 + 0.01) ** 0.5) / 2  # a smooth max(ρ - 1, 0)
    return intensity * (1 - excess**2 / ((1 + excess) * (MOST_INTENSITY - 1 + excess)))


def add_compact_model(block: pyo.Block, network: QueueNetwork, demand: Mapping[str, Value] | None = None) -> None:
    """Tay and Osorio, Eq. 8. `arrival_rate` counts the admitted vehicles alone."""
    add_queue_variables(block, network, demand)
    block.throughput = pyo.Expression(block.queues, rule=lambda b, queue: b.arrival_rate[queue])
    block.service_time = pyo.Expression(
        block.queues, rule=lambda b, queue: 3600 * b.intensity[queue] / b.arrival_rate[queue]
    )
    add_admitted_flow_conservation(block, network)
    add_effective_intensity(block, network)
    add_spillback_probability(block, network)


def add_full_model(block: pyo.Block, network: QueueNetwork, demand: Mapping[str, Value] | None = None) -> None:
    """Chen, Osorio and Santos, Eq. 38. `arrival_rate` also counts the vehicles that find the queue full."""
    add_queue_variables(block, network, demand)
    block.service_time = pyo.Var(block.queues, bounds=(0, None), initialize=2.0)
    block.unblocking_time = pyo.Var(block.queues, initialize=0.0)
    block.throughput = pyo.Expression(
        block.queues, rule=lambda b, queue: b.arrival_rate[queue] * (1 - b.spillback[queue])
    )
    add_total_flow_conservation(block, network)
    add_unblocking_time(block, network)
    add_effective_service_time(block, network)
    add_intensity(block)
    add_spillback_probability(block, network)


def add_queue_variables(block: pyo.Block, network: QueueNetwork, demand: Mapping[str, Value] | None) -> None:
    """`demand` replaces the network's by expressions, for when drivers choose their routes."""
    block.demand = pyo.Expression(block.queues, initialize=dict(demand or network.demand))
    block.arrival_rate = pyo.Var(block.queues, bounds=(0, None), initialize=network.free_flow)
    block.intensity = pyo.Var(block.queues, bounds=(0, MOST_INTENSITY + 1), initialize=0.1)
    # Most of these are as good as 0, and a bound there would cost the interior-point method many iterations.
    block.spillback = pyo.Var(block.queues, bounds=(-0.5, 0.99), initialize=0.0)
    block.queue_length = pyo.Expression(
        block.queues, rule=lambda b, queue: mean_length(b.intensity[queue], network.capacity[queue])
    )
    block.turned_away = pyo.Expression(block.queues, rule=lambda b, queue: b.demand[queue] * b.spillback[queue])


def add_admitted_flow_conservation(block: pyo.Block, network: QueueNetwork) -> None:
    """Eq. 8a: what enters from outside while there is room, and what comes from upstream."""

    @block.Constraint(block.queues)
    def flow_conservation(b: pyo.Block, queue: str) -> Relation:
        return b.arrival_rate[queue] == b.demand[queue] - b.turned_away[queue] + _inflow(b, network, queue)


def add_total_flow_conservation(block: pyo.Block, network: QueueNetwork) -> None:
    """Eq. 38a: vehicles from upstream are never lost, so they knock until they are let in."""

    @block.Constraint(block.queues)
    def flow_conservation(b: pyo.Block, queue: str) -> Relation:
        return b.arrival_rate[queue] == b.demand[queue] + _inflow(b, network, queue) / (1 - b.spillback[queue])


def add_effective_intensity(block: pyo.Block, network: QueueNetwork) -> None:
    """Eq. 8b: the queue's own load, and that of the queues that block it."""

    @block.Constraint(block.queues)
    def intensity_equation(b: pyo.Block, queue: str) -> Relation:
        ahead = sum(b.intensity[target] for target in network.downstream[queue])
        own = b.arrival_rate[queue] / b.service_rate[queue]
        return b.intensity[queue] == capped(own + _blocked(b, network, queue) * ahead)


def add_unblocking_time(block: pyo.Block, network: QueueNetwork) -> None:
    """Eq. 38b, with ρ(1 - P) for λ(1 - P)/μ̂ so that the cap on ρ bounds it."""

    @block.Constraint(block.queues)
    def unblocking_equation(b: pyo.Block, queue: str) -> Relation:
        busy = sum(b.intensity[target] * (1 - b.spillback[target]) for target in network.downstream[queue])
        return b.unblocking_time[queue] == 3600 * busy / b.throughput[queue]


def add_effective_service_time(block: pyo.Block, network: QueueNetwork) -> None:
    """Eq. 38c and 38e: service, and then perhaps a wait for room ahead."""

    @block.Constraint(block.queues)
    def service_time_equation(b: pyo.Block, queue: str) -> Relation:
        waiting = _blocked(b, network, queue) * b.unblocking_time[queue]
        return b.service_time[queue] == 3600 / b.service_rate[queue] + waiting


def add_intensity(block: pyo.Block) -> None:
    """Eq. 38f."""

    @block.Constraint(block.queues)
    def intensity_equation(b: pyo.Block, queue: str) -> Relation:
        return b.intensity[queue] == capped(b.arrival_rate[queue] * b.service_time[queue] / 3600)


def add_spillback_probability(block: pyo.Block, network: QueueNetwork) -> None:
    """Eq. 8c and 38d."""

    @block.Constraint(block.queues)
    def spillback_equation(b: pyo.Block, queue: str) -> Relation:
        return b.spillback[queue] == full_probability(b.intensity[queue], network.capacity[queue])


def _inflow(block: pyo.Block, network: QueueNetwork, queue: str) -> Value:
    return sum(share * block.throughput[source] for source, share in network.upstream[queue].items())


def _blocked(block: pyo.Block, network: QueueNetwork, queue: str) -> Value:
    return sum(share * block.spillback[target] for target, share in network.downstream[queue].items())
