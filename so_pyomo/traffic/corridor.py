"""The chains of roads that the report looks at: each approach, and the busiest corridor."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import groupby, pairwise

from so_pyomo.traffic.network import MovementId, Network, Platoon

MOST_STOP_LINES = 10  # more would not be legible in one diagram
REACH_M = 500.0  # an approach takes in no further road once it is this long

Flows = Mapping[str, Mapping[str, float]]


def approach_roads(network: Network) -> dict[str, tuple[str, ...]]:
    """Map each road with a stop line to the roads of its approach, from the stop line back.

    Networks cut a street wherever a lane is added, so an approach runs back along the way that most of its traffic
    came, as far as the previous signal.
    """
    main_feeder = {
        next_road: road
        for road, onward in _unsignalled_flows(network).items()
        for next_road, flow in onward.items()
        if flow > network.road_flow_veh_h[next_road] / 2
    }
    lengths_m, approaches = {lane.road: lane.length_m for lane in network.lanes}, {}
    for head, _ in network.movements:
        chain = [head]
        while sum(map(lengths_m.__getitem__, chain)) < REACH_M and main_feeder.get(chain[-1], head) not in chain:
            chain.append(main_feeder[chain[-1]])
        approaches[head] = tuple(chain)
    return approaches


def busiest_corridor(network: Network) -> tuple[tuple[str, ...], ...]:
    """Return the busiest corridor's roads in the busier direction, then those of the way back if there is one."""
    inside = {lane.road for lane in network.lanes if lane.in_area}
    if not (movements := [movement for movement in network.movements.values() if movement.id[0] in inside]):
        return ()
    platoons = [platoon for platoon in network.platoons if {platoon.source[0], platoon.target[0]} <= inside]
    there = _busiest_chain(network, platoons) or [max(movements, key=lambda movement: movement.flow_veh_h).id]
    signals = [network.movements[movement].signal for movement in there]
    steps_back = {(second, first) for first, second in pairwise(signals)}
    back = _busiest_chain(
        network,
        [
            platoon
            for platoon in platoons
            if (network.movements[platoon.source].signal, network.movements[platoon.target].signal) in steps_back
            and not {platoon.source, platoon.target} & set(there)
        ],
    )
    return tuple(_roads_along(network, chain) for chain in (there, back) if chain)


def _busiest_chain(network: Network, platoons: Sequence[Platoon]) -> list[MovementId]:
    """From each platoon, follow the busiest one onward; keep the chain whose platoons add up to most."""
    onward: dict[MovementId, list[Platoon]] = defaultdict(list)
    for platoon in sorted(platoons, key=lambda platoon: -platoon.flow_veh_h):
        onward[platoon.source].append(platoon)
    best: list[MovementId] = []
    most_veh_h = 0.0
    for first in platoons:
        chain, total_veh_h, options = [first.source], 0.0, [first]
        while len(chain) < MOST_STOP_LINES and (
            step := next((option for option in options if _leads_on(network, [*chain, option.target])), None)
        ):
            chain.append(step.target)
            total_veh_h, options = total_veh_h + step.flow_veh_h, onward[step.target]
        if total_veh_h > most_veh_h:
            best, most_veh_h = chain, total_veh_h
    return best


def _leads_on(network: Network, chain: Sequence[MovementId]) -> bool:
    """Say whether a chain never comes back to a signal. One signal may still have several stop lines in a row."""
    signals = [signal for signal, _ in groupby(network.movements[movement].signal for movement in chain)]
    return len(set(signals)) == len(signals) and len(set(chain)) == len(chain)


def _unsignalled_flows(network: Network) -> Flows:
    """Sum the flows in veh/h from each road into each next one, where no signal controls the turn."""
    onward: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for turn in network.turns:
        road, next_road = network.lane[turn.from_lane].road, network.lane[turn.to_lane].road
        if (road, next_road) not in network.movements:
            onward[road][next_road] += turn.flow_veh_h
    return onward


def _roads_along(network: Network, chain: Sequence[MovementId]) -> tuple[str, ...]:
    onward, roads = _unsignalled_flows(network), [*reversed(approach_roads(network)[chain[0][0]])]
    for (_, start), (end, _) in pairwise(chain):
        roads += _way_between(onward, start, end)
    return tuple(dict.fromkeys([*roads, chain[-1][1]]))  # on a ring, the last road may be the first


def _way_between(onward: Flows, start: str, end: str) -> list[str]:
    """Find the way between two roads whose quietest turn is busiest, as in Prim's algorithm."""
    ways = {start: [start]}
    while end not in ways:
        steps = [(flow, road, to) for road in ways for to, flow in onward[road].items() if to not in ways]
        if not steps:  # the vehicles jumped, as SUMO lets them
            return [start, end]
        _, road, to = max(steps)
        ways[to] = [*ways[road], to]
    return ways[end]
