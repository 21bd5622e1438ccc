"""The `full` queueing network with logit route choice (Osorio and Selvam, Eq. 8 to 13).

Like the other networks, it needs `block.queues` and `block.service_rate`. Turning shares and outside demand
follow from the flows on the paths, and those from the time that each path takes.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import pyomo.environ as pyo

from so_pyomo.formulation.traffic_models.queues.equations import add_full_model
from so_pyomo.formulation.traffic_models.queues.formulas import sojourn_moments
from so_pyomo.formulation.traffic_models.queues.network import QueueNetwork
from so_pyomo.modelling.problem import Relation, Value

OUTSIDE = ""
VEHICLE_LENGTH_S = 0.5  # to drive past one queued vehicle: 7 m at 50 km/h
LEAST_SHARE = 1e-6  # of a path's flow; keeps the turns of a path few

Turn = tuple[str, str]


@dataclass(frozen=True)
class Path:
    """A path has, for each road, the share of its vehicles in each queue (Eq. 10). The rest meet no queue there."""

    roads: tuple[Mapping[str, float], ...]
    free_time_s: float
    weight: float = 1.0  # its odds against the pair's other paths, at equal costs

    @cached_property
    def turns(self) -> dict[Turn, float]:
        """Return the share of the path's vehicles that goes from one queue, or from OUTSIDE, to the next."""
        turns: dict[Turn, float] = defaultdict(float)
        last = {OUTSIDE: 1.0}
        for queues in self.roads:
            for source, behind in last.items():
                for target, share in queues.items():
                    turns[source, target] += behind * share
            passing = 1 - sum(queues.values())
            last = {queue: share * passing for queue, share in last.items() if share * passing > LEAST_SHARE}
            last |= {queue: share + last.get(queue, 0.0) for queue, share in queues.items()}
        return dict(turns)


@dataclass(frozen=True)
class Pair:
    """Hold the trips from one origin to one destination."""

    demand_veh_h: float
    paths: tuple[Path, ...]


def add_route_choice_model(
    block: pyo.Block, capacity: Mapping[str, int], pairs: Sequence[Pair], sensitivity_per_min: float
) -> None:
    """Add the `full` model, with `turn_share`, `queue_time`, and `path_flow` and `path_cost` for each choice."""
    add_path_variables(block, pairs)
    network = add_turning_shares(block, capacity, pairs)
    add_full_model(block, network)
    add_queue_time(block, capacity)
    add_path_cost(block, pairs)
    add_logit_choice(block, pairs, sensitivity_per_min)


def path_flows(block: pyo.Block, pairs: Sequence[Pair]) -> Iterable[tuple[Path, Value]]:
    for number, pair in enumerate(pairs):
        for index, path in enumerate(pair.paths):
            yield path, block.path_flow[number, index] if len(pair.paths) > 1 else pair.demand_veh_h


def add_path_variables(block: pyo.Block, pairs: Sequence[Pair]) -> None:
    paths = {(n, i): path for n, pair in enumerate(pairs) if len(pair.paths) > 1 for i, path in enumerate(pair.paths)}
    block.paths = pyo.Set(dimen=2, initialize=list(paths))
    block.path_bias = pyo.Param(block.paths, mutable=True, initialize={k: math.log(p.weight) for k, p in paths.items()})
    block.path_cost = pyo.Var(block.paths, initialize={key: path.free_time_s for key, path in paths.items()})

    def by_weight(_: pyo.Block, pair: int, index: int) -> float:
        return pairs[pair].demand_veh_h * paths[pair, index].weight / sum(path.weight for path in pairs[pair].paths)

    block.path_flow = pyo.Var(block.paths, initialize=by_weight)


def add_turning_shares(block: pyo.Block, capacity: Mapping[str, int], pairs: Sequence[Pair]) -> QueueNetwork:
    """Add Eq. 9a and 9g. Each turn's flow has a variable, so that no long sum stands under a fraction bar."""
    terms: dict[Turn, list[Value]] = defaultdict(list)
    for path, flow in path_flows(block, pairs):
        for turn, share in path.turns.items():
            terms[turn].append(share * flow)
    flows = {turn: sum(its_terms) for turn, its_terms in terms.items()}
    chosen = {turn: flow for turn, flow in flows.items() if not pyo.is_constant(flow)}
    block.turn_flow = pyo.Var(list(chosen), initialize={turn: pyo.value(flow) for turn, flow in chosen.items()})
    block.turn_flow_equation = pyo.Constraint(list(chosen), rule=lambda b, *turn: b.turn_flow[turn] == chosen[turn])
    flows |= {turn: block.turn_flow[turn] for turn in chosen}

    entering: dict[str, Value] = dict.fromkeys(capacity, LEAST_SHARE)  # a queue that all avoid would give 0/0
    for (_, target), flow in flows.items():
        entering[target] = entering[target] + flow
    shares = {turn: flow / entering[turn[0]] for turn, flow in flows.items() if turn[0] != OUTSIDE}
    block.turn_share = pyo.Expression(list(shares), initialize=shares)
    downstream: dict[str, dict[str, Value]] = {queue: {} for queue in capacity}
    for source, target in shares:
        downstream[source][target] = block.turn_share[source, target]
    demand = {queue: flows.get((OUTSIDE, queue), 0.0) + LEAST_SHARE for queue in capacity}
    start_veh_h = {queue: pyo.value(entering[queue]) for queue in capacity}
    return QueueNetwork(dict(capacity), demand, downstream, start_veh_h=start_veh_h)


def add_queue_time(block: pyo.Block, capacity: Mapping[str, int]) -> None:
    """Add Eq. 9e less the free time: the stay in the queue, and not driving the stretch that the queue takes up."""
    block.queue_time = pyo.Var(block.queues, initialize=0.0)

    @block.Constraint(block.queues)
    def queue_time_equation(b: pyo.Block, queue: str) -> Relation:
        stay, _ = sojourn_moments(b.intensity[queue], capacity[queue], b.service_time[queue])
        return b.queue_time[queue] == stay - VEHICLE_LENGTH_S * b.queue_length[queue]


def add_path_cost(block: pyo.Block, pairs: Sequence[Pair]) -> None:
    """Add each path's cost in seconds (Eq. 9d)."""

    @block.Constraint(block.paths)
    def path_cost_equation(b: pyo.Block, pair: int, index: int) -> Relation:
        path = pairs[pair].paths[index]
        queueing = sum(share * b.queue_time[queue] for queues in path.roads for queue, share in queues.items())
        return b.path_cost[pair, index] == path.free_time_s + queueing


def add_logit_choice(block: pyo.Block, pairs: Sequence[Pair], sensitivity_per_min: float) -> None:
    """Add Eq. 9b and 9c, in differences of utility so that long paths do not underflow."""
    block.route_sensitivity = pyo.Param(mutable=True, initialize=sensitivity_per_min)

    def utility(pair: int, index: int) -> Value:
        return block.path_bias[pair, index] - block.route_sensitivity * block.path_cost[pair, index] / 60

    @block.Constraint(block.paths)
    def logit_choice(b: pyo.Block, pair: int, index: int) -> Relation:
        others = [other for other in range(len(pairs[pair].paths)) if other != index]
        odds = sum(pyo.exp(utility(pair, other) - utility(pair, index)) for other in others)
        return b.path_flow[pair, index] == pairs[pair].demand_veh_h / (1 + odds)
