"""The delay of the vehicles whose route crosses each stop line, on the approach to it."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from itertools import pairwise
from typing import NamedTuple

from so_pyomo.simulators.sumo.read.network.approaches import Approaches
from so_pyomo.simulators.sumo.read.network.road_index import RoadIndex
from so_pyomo.simulators.sumo.run.outputs import Trip
from so_pyomo.traffic.measurement import ApproachDelay
from so_pyomo.traffic.network import MovementId, movement_name


class Arrival(NamedTuple):
    delay_s: float
    unhindered_s: float  # when it would have reached the stop line


class Crossers:
    """A vehicle counts once it has reached the approach. One that is still there has its delay so far."""

    def __init__(self, roads: RoadIndex, approaches: Approaches, area: Collection[str] | None) -> None:
        self._signalled, self._roads, self._area = roads.signalled, approaches.roads, area
        self.arrivals: dict[MovementId, list[Arrival]] = defaultdict(list)

    def add(self, trip: Trip, losses_s: Sequence[float]) -> None:
        """`losses_s` has the time that the vehicle lost on each road that it reached."""
        edges, exits_s = trip.edges, trip.exit_times_s
        for place, movement in enumerate(pairwise(edges)):
            if movement in self._signalled and (self._area is None or movement[0] in self._area):
                first, approach = place, self._roads[movement[0]]
                while first and edges[first - 1] in approach[1:]:
                    first -= 1
                if first >= len(losses_s):
                    return
                delay_s = sum(losses_s[first : place + 1])
                until_s = exits_s[place] if place < len(exits_s) else trip.due_s + trip.depart_delay_s + trip.duration_s
                self.arrivals[movement].append(Arrival(delay_s, until_s - delay_s))

    def delays(self, period_s: float) -> dict[str, ApproachDelay]:
        return {
            movement_name(movement): ApproachDelay(round(3600 * len(own) / period_s, 1), round(mean_delay_s(own), 2))
            for movement, own in sorted(self.arrivals.items())
        }


def mean_delay_s(arrivals: Sequence[Arrival]) -> float:
    return sum(each.delay_s for each in arrivals) / len(arrivals)
