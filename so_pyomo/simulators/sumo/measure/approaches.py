"""Volume, delay, queue and saturation on each approach to a signal, from one run."""

from bisect import bisect
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise

import numpy as np

from so_pyomo.simulators.sumo.read.network.road_index import RoadIndex
from so_pyomo.simulators.sumo.run.probes import Period, Probed, Switches
from so_pyomo.traffic.capacity import PROTECTED, YIELDING, Lights, lane_capacity_veh_h
from so_pyomo.traffic.measurement import Approach, LinkTimes, Switch
from so_pyomo.traffic.network import Movement, Network

FULL_WITHIN_M = 7.5  # a queue that leaves no space for a car fills its road
STAND_IN_CYCLE_S = 90  # where a light never changes

Changes = Sequence[Switch]


def measure_approaches(
    probed: Probed, roads: RoadIndex, wanted: Iterable[Sequence[str]], network: Network, links: Mapping[str, LinkTimes]
) -> dict[str, Approach]:
    """Measure the approaches that are in `links`, which leaves out those beyond the area."""
    switches, period_s = probed.switches, probed.period_s
    movements: dict[str, list[Movement]] = defaultdict(list)
    for movement in network.movements.values():
        if movement.id[0] in links:
            movements[movement.id[0]].append(movement)
    busiest = {road: max(its, key=lambda movement: movement.flow_veh_h) for road, its in movements.items()}
    chains = {chain[0]: chain for chain in wanted if chain[0] in movements}
    chains |= {road: [road] for road in movements.keys() - chains.keys()}  # no vehicle used it in the survey
    green_ends_s = {
        road: _green_ends_s(switches.get(movement.signal, []), movement.link_index, period_s)
        for road, movement in busiest.items()
    }
    longest_m = _longest_queues_m(probed.queues(), roads, chains, green_ends_s)
    shown = _as_shown(network, switches, period_s)
    approaches = {}
    for road, its_movements in movements.items():
        signal, storage_m = busiest[road].signal, sum(road_length_m(roads, name) for name in chains[road])
        lanes = {lane for movement in its_movements for lane in movement.lane_flows_veh_h}
        saturation = max(network.flow_veh_h[lane] / lane_capacity_veh_h(network, shown, lane) for lane in lanes)
        queues_m = np.array(list(longest_m[road].values()))
        filled = (queues_m > 0) & (queues_m >= storage_m - FULL_WITHIN_M)
        approaches[road] = Approach(
            signal,
            round(storage_m, 1),
            round(sum(movement.flow_veh_h for movement in its_movements), 1),
            round(_delay_s(chains[road], links), 2),
            round(float(np.percentile(queues_m, 95)), 1) if len(queues_m) else None,
            round(saturation, 3) if shown(signal, 0) else None,
            round(float(filled.mean()), 3) if len(queues_m) else None,
        )
    return approaches


def road_length_m(roads: RoadIndex, road: str) -> float:
    return roads.lanes[roads.lanes_of[road][0]].length_m


def _delay_s(chain: Sequence[str], links: Mapping[str, LinkTimes]) -> float:
    """Sum an approach's delay per vehicle. A road further back counts for no more vehicles than reach the last road."""
    arriving = max(links[chain[0]].vehicles, 1)
    return sum(links[road].delay_s * min(links[road].vehicles / arriving, 1) for road in chain if road in links)


def _green_ends_s(changes: Changes, link_index: int, period_s: Period) -> Sequence[float]:
    """List the times at which a link's green ends. Cycles are cut there, so that each holds one whole queue."""
    greens = [(time_s, state[link_index] in PROTECTED + YIELDING) for time_s, state, _ in changes]
    ends_s = [time_s for (_, was_green), (time_s, green) in pairwise(greens) if was_green and not green]
    return ends_s or range(int(period_s[0]), int(period_s[1]), STAND_IN_CYCLE_S)


def _longest_queues_m(
    samples: Iterable[tuple[float, Mapping[str, float]]],
    roads: RoadIndex,
    chains: Mapping[str, Sequence[str]],
    green_ends_s: Mapping[str, Sequence[float]],
) -> dict[str, dict[int, float]]:
    """Find the longest queue by approach and cycle. It goes on into the road behind only if it filled this one."""
    heads_of: dict[str, list[tuple[str, str]]] = defaultdict(list)
    for head, chain in chains.items():
        for road in chain:
            for lane in roads.lanes_of[road]:
                heads_of[lane].append((head, road))
    longest_m: dict[tuple[str, int, str], float] = defaultdict(float)
    times_s = []
    for time_s, queues_m in samples:
        times_s.append(time_s)
        for lane, queue_m in queues_m.items():
            for head, road in heads_of.get(lane, ()):
                place = head, bisect(green_ends_s[head], time_s), road
                longest_m[place] = max(longest_m[place], queue_m)
    by_cycle: dict[str, dict[int, float]] = {head: {} for head in chains}
    for head, chain in chains.items() if times_s else ():
        for cycle in range(bisect(green_ends_s[head], times_s[0]), bisect(green_ends_s[head], times_s[-1]) + 1):
            stretches_m = [(longest_m[head, cycle, road], road_length_m(roads, road)) for road in chain]
            by_cycle[head][cycle] = _back_of_queue_m(stretches_m)
    return by_cycle


def _back_of_queue_m(stretches_m: Iterable[tuple[float, float]]) -> float:
    """Find the back of a queue from its part on each road and that road's length, starting at the stop line."""
    back_m = passed_m = 0.0
    for queue_m, length_m in stretches_m:
        if queue_m:
            back_m = passed_m + min(queue_m, length_m)
        if queue_m < length_m - FULL_WITHIN_M:
            break
        passed_m += length_m
    return back_m


def _as_shown(network: Network, switches: Switches, period_s: Period) -> Lights:
    """Give each signal the share of the time that it really spent in each state, as an actuated one needs."""
    lights = {}
    for name in network.movements_at:
        shown_s: dict[str, float] = defaultdict(float)
        for (start_s, state, _), (end_s, *_) in pairwise([*switches.get(name, []), Switch(period_s[1], "", 0)]):
            shown_s[state] += max(min(end_s, period_s[1]) - max(start_s, period_s[0]), 0)
        lights[name] = [(state, seconds / sum(shown_s.values())) for state, seconds in shown_s.items() if seconds]
    return lambda signal, _: lights[signal]
