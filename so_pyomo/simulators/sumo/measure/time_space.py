"""Trajectories and signal changes along a corridor, from a few minutes in the middle of a run."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, pairwise

from so_pyomo.simulators.sumo.measure.corridor import Corridor
from so_pyomo.simulators.sumo.read.network.road_index import RoadIndex
from so_pyomo.simulators.sumo.run.probes import Period, Probed, Switches
from so_pyomo.traffic.measurement import StopLine, Switch, TimeSpace

WINDOW_S = 300
STRAIGHT_WITHIN_M = 2.0
LONGEST_GAP_S = 60  # a vehicle that is unseen for longer has left the corridor, and starts a new line

Point = tuple[int, int]


def trace_corridors(probed: Probed, roads: RoadIndex, corridors: Sequence[Corridor]) -> list[TimeSpace]:
    first_s, last_s = probed.period_s
    start_s = max(60 * round((first_s + last_s - WINDOW_S) / 120), math.floor(first_s))
    window_s = start_s, min(start_s + WINDOW_S, math.floor(last_s))
    positions = list(probed.positions(window_s))
    return [_trace(roads, corridor, positions, probed.switches, window_s) for corridor in corridors if positions]


def _trace(
    roads: RoadIndex,
    corridor: Corridor,
    positions: Iterable[tuple[float, str, str, float]],
    switches: Switches,
    window_s: Period,
) -> TimeSpace:
    starts_m = dict(zip(corridor.roads, corridor.starts_m, strict=True))
    lane_starts_m = {lane: start_m for road, start_m in starts_m.items() for lane in roads.lanes_of[road]}
    by_vehicle: dict[str, list[Point]] = defaultdict(list)
    for time_s, vehicle, lane, position_m in positions:
        if lane in lane_starts_m:
            by_vehicle[vehicle].append((round(time_s - window_s[0]), round(lane_starts_m[lane] + position_m)))
    lights = [light for light in corridor.lights if light.signal in switches]
    stop_lines = [
        StopLine(e.signal, e.distance_m, _changes(switches[e.signal], e.link_index, window_s)) for e in lights
    ]
    length_m = round(corridor.starts_m[-1] + corridor.lengths_m[-1], 1)
    lines = [_simplified(line) for points in by_vehicle.values() for line in _unbroken(points) if len(line) > 1]
    times_s = [round(light.free_time_s, 1) for light in lights]
    bands = [
        (round(max(start_s, earliest_s), 1), round(min(end_s, window_s[1]), 1))
        for start_s, end_s in (corridor.bands(switches) if len(lights) > 1 else ())
        if end_s > (earliest_s := window_s[0] - times_s[-1]) and start_s < window_s[1]
    ]
    return TimeSpace(
        *window_s, length_m, stop_lines, lines, bands, times_s, corridor.roads[lights[-1].place] if lights else ""
    )


def _changes(switches: Sequence[Switch], link_index: int, window_s: Period) -> list[tuple[float, str]]:
    letters = {max(time_s, window_s[0]): state[link_index] for time_s, state, _ in switches if time_s < window_s[1]}
    return [next(same) for _, same in groupby(letters.items(), key=lambda change: change[1])]


def _unbroken(points: Sequence[Point]) -> Iterator[Sequence[Point]]:
    breaks = [
        index
        for index, (old, new) in enumerate(pairwise(points), start=1)
        if new[0] - old[0] > LONGEST_GAP_S or new[1] < old[1]
    ]
    return (points[first:last] for first, last in pairwise([0, *breaks, len(points)]))


def _simplified(points: Sequence[Point]) -> list[Point]:
    """Simplify a trajectory by Douglas and Peucker's algorithm."""
    (first_s, first_m), (last_s, last_m) = points[0], points[-1]
    speed_m_s = (last_m - first_m) / (last_s - first_s)
    errors_m = [abs(first_m + speed_m_s * (time_s - first_s) - distance_m) for time_s, distance_m in points]
    if max(errors_m) <= STRAIGHT_WITHIN_M:
        return [points[0], points[-1]]
    worst = errors_m.index(max(errors_m))
    return _simplified(points[: worst + 1])[:-1] + _simplified(points[worst:])
