"""The busiest corridor: the chain of signals between which most traffic flows."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import groupby, pairwise

from so_pyomo.signals.network import MovementId, Network, Platoon

MOST_STOP_LINES = 10
LEAD_IN_M = 200.0  # shown before the first stop line, so that its queue can be seen

Flows = Mapping[str, Mapping[str, float]]


def busiest_corridor(network: Network) -> tuple[tuple[str, ...], ...]:
    """Its roads in the busier direction, then those of the way back if there is one."""
    if not network.movements:
        return ()
    busiest = max(network.movements.values(), key=lambda movement: movement.flow_veh_h)
    there = _busiest_chain(network, network.platoons) or [busiest.id]
    signals = [network.movements[movement].signal for movement in there]
    steps_back = {(second, first) for first, second in pairwise(signals)}
    back = _busiest_chain(
        network,
        [
            platoon
            for platoon in network.platoons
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
    """One signal may have several stop lines in a row, but a corridor never comes back to it."""
    signals = [signal for signal, _ in groupby(network.movements[movement].signal for movement in chain)]
    return len(set(signals)) == len(signals) and len(set(chain)) == len(chain)


def _roads_along(network: Network, chain: Sequence[MovementId]) -> tuple[str, ...]:
    onward: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    feeders: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for turn in network.turns:
        road, next_road = network.lane[turn.from_lane].road, network.lane[turn.to_lane].road
        if (road, next_road) not in network.movements:
            onward[road][next_road] += turn.flow_veh_h
            feeders[next_road][road] += turn.flow_veh_h
    roads = [chain[0][0]]
    for (_, start), (end, _) in pairwise(chain):
        roads += _way_between(onward, start, end)
    roads.append(chain[-1][1])
    lengths_m = {lane.road: lane.length_m for lane in network.lanes}
    lead_in_m = lengths_m[roads[0]]
    while lead_in_m < LEAD_IN_M and (flows := {r: flow for r, flow in feeders[roads[0]].items() if r not in roads}):
        roads.insert(0, max(flows, key=flows.__getitem__))
        lead_in_m += lengths_m[roads[0]]
    return tuple(roads)


def _way_between(onward: Flows, start: str, end: str) -> list[str]:
    """The way whose quietest turn is busiest, as in Prim's algorithm."""
    ways = {start: [start]}
    while end not in ways:
        steps = [(flow, road, to) for road in ways for to, flow in onward[road].items() if to not in ways]
        if not steps:  # the vehicles jumped, as SUMO lets them
            return [start, end]
        _, road, to = max(steps)
        ways[to] = [*ways[road], to]
    return ways[end]
