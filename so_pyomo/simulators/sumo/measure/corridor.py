"""One direction of a corridor over a whole run: its green bands, travel time and stops."""

import math
from collections.abc import Sequence
from itertools import accumulate, pairwise
from statistics import fmean
from typing import NamedTuple

from so_pyomo.simulators.sumo.read.network.road_index import RoadIndex
from so_pyomo.simulators.sumo.run.outputs import Trip
from so_pyomo.simulators.sumo.run.probes import Period, Switches, green_periods
from so_pyomo.traffic.measurement import CorridorFigures

STOP_S = 8.0  # a judgement: about what braking to a halt and speeding up again cost


class Light(NamedTuple):
    place: int  # of the road that has its stop line
    signal: str
    link_index: int
    distance_m: float
    free_time_s: float  # from the first stop line, at the speed limits


class Corridor:
    def __init__(self, index: RoadIndex, roads: Sequence[str]) -> None:
        self.roads, self.lengths_m = roads, [index.road_length_m(road) for road in roads]
        gaps_m = (_junction_m(index, *pair) for pair in pairwise(roads))
        self.starts_m = list(accumulate(map(sum, zip(self.lengths_m, gaps_m, strict=False)), initial=0.0))
        ends_s = list(accumulate((index.free_time_s(*pair) for pair in pairwise(roads)), initial=0.0))
        self.lights: list[Light] = []
        for place, pair in enumerate(pairwise(roads)):
            for link in [link for link in index.connections.get(pair, {}).values() if link.signal][:1]:
                assert link.signal is not None and link.link_index is not None
                free_time_s = ends_s[place] - ends_s[self.lights[0].place if self.lights else place]
                distance_m = round(self.starts_m[place] + self.lengths_m[place], 1)
                self.lights.append(Light(place, link.signal, link.link_index, distance_m, free_time_s))
        self._legs = {
            roads[one.place]: list(roads[one.place : other.place + 2]) for one, other in pairwise(self.lights)
        }
        self._driven: dict[str, list[tuple[float, float]]] = {road: [] for road in self._legs}  # times and losses

    def add(self, trip: Trip, losses_s: Sequence[float]) -> None:
        """Few drive the whole corridor, so each leg between two stop lines has the vehicles that passed both."""
        for place, road in enumerate(trip.edges):
            leg = self._legs.get(road, [])
            last = place + len(leg) - 2
            if leg and trip.edges[place : last + 2] == leg and last < len(trip.exit_times_s):
                time_s = trip.exit_times_s[last] - trip.exit_times_s[place]
                self._driven[road].append((time_s, sum(losses_s[place + 1 : last + 1])))

    def figures(self, switches: Switches, period_s: Period) -> CorridorFigures | None:
        if not self._legs or not all(self._driven.values()):
            return None
        first, last, legs = self.lights[0], self.lights[-1], self._driven.values()
        greens = _within(_greens(switches, first), period_s)
        band_s = sum(end_s - start_s for start_s, end_s in _both(greens, self.bands(switches)))
        return CorridorFigures(
            round(last.distance_m - first.distance_m, 1),
            round(last.free_time_s, 1),
            round(sum(fmean(time_s for time_s, _ in own) for own in legs), 1),
            round(sum(fmean(loss_s > STOP_S for _, loss_s in own) for own in legs), 3),
            round(band_s / len(greens), 1) if greens else 0.0,
        )

    def bands(self, switches: Switches) -> list[Period]:
        """List when a vehicle may pass the first stop line, to meet green at all the others at the speed limit."""
        bands = [(-math.inf, math.inf)]
        for light in self.lights:
            greens = _greens(switches, light)
            bands = _both(
                bands, [(start_s - light.free_time_s, end_s - light.free_time_s) for start_s, end_s in greens]
            )
        return bands


def _greens(switches: Switches, light: Light) -> list[Period]:
    return green_periods(switches.get(light.signal, []), light.link_index)


def _within(greens: Sequence[Period], period_s: Period) -> list[Period]:
    return [green for green in greens if period_s[0] < green[0] and green[1] <= period_s[1]]


def _both(first: Sequence[Period], second: Sequence[Period]) -> list[Period]:
    """Intersect two lists of periods, each in the order of time."""
    shared, one, other = [], 0, 0
    while one < len(first) and other < len(second):
        start_s, end_s = max(first[one][0], second[other][0]), min(first[one][1], second[other][1])
        shared += [(start_s, end_s)] * (start_s < end_s)
        one, other = (one + 1, other) if first[one][1] == end_s else (one, other + 1)
    return shared


def _junction_m(roads: RoadIndex, road: str, after: str) -> float:
    links = roads.connections.get((road, after), {}).values()
    gaps_m = (math.dist(roads.lanes[link.from_lane].shape[-1], roads.lanes[link.to_lane].shape[0]) for link in links)
    return min(gaps_m, default=0.0)
