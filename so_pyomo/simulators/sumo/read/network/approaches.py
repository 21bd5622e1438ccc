"""The roads and lanes on which traffic waits for each stop line. They come from the network alone, for every plan."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from so_pyomo.simulators.sumo.read.network.roads import Connection, Roads
from so_pyomo.traffic.corridor import REACH_M
from so_pyomo.traffic.network import MovementId


class Way(NamedTuple):
    """A way is where one queue stands."""

    lanes: list[list[str]]  # on each road, from the stop line back
    ends_m: list[float]  # from the stop line to the near end of each of those roads
    storage_m: float
    signal: str
    link_index: int


class Approaches:
    def __init__(self, roads: Roads) -> None:
        self._lanes_of: dict[str, list[str]] = defaultdict(list)
        for lane in roads.lanes.values():
            self._lanes_of[lane.edge].append(lane.id)
        self._lengths_m = {lane.edge: lane.length_m for lane in roads.lanes.values()}
        self._shapes = {lane.id: lane.shape for lane in roads.lanes.values()}
        self._into: dict[str, list[Connection]] = defaultdict(list)
        self._links: dict[MovementId, list[Connection]] = defaultdict(list)
        for link in roads.connections:
            self._into[link.to_edge] += [link] * (link.turn != "U-turn")
            if link.signal is not None:
                self._links[link.from_edge, link.to_edge].append(link)
        self._through = {link.from_lane for own in self._links.values() for link in own if link.turn == "through"}
        self.roads = {road: self._roads_behind(road) for road, _ in self._links}  # each from the stop line back

    def of_movement(self, movement: MovementId) -> Way:
        """A turn whose lanes begin beside others has a bay, and its storage ends there."""
        links, roads = self._links[movement], self.roads[movement[0]]
        lanes, bay_m = [sorted({link.from_lane for link in links})], None
        may_be_a_bay = self._through.isdisjoint(lanes[0])
        for place, (road, behind) in enumerate(pairwise(roads)):
            steps = [link for link in self._into[road] if link.from_edge == behind]
            feeders = {link.from_lane for link in steps if link.to_lane in lanes[-1]}
            is_shared = any(link.from_lane in feeders and link.to_lane not in lanes[-1] for link in steps)
            if may_be_a_bay and bay_m is None and (is_shared or not feeders):
                bay_m = self._length_m(roads[: place + 1])
            lanes.append(sorted(feeders or {link.from_lane for link in steps}))
        return self._way(lanes, bay_m, links[0])

    def of_road(self, busiest: MovementId) -> Way:
        """Give the whole approach of a movement, with that movement's light."""
        roads = self.roads[busiest[0]]
        return self._way([self._lanes_of[road] for road in roads], None, self._links[busiest][0])

    def _roads_behind(self, head: str) -> tuple[str, ...]:
        """Networks cut a street wherever a lane is added, so go straight back as far as the previous signal."""
        roads = [head]
        while self._length_m(roads) < REACH_M and (links := self._into[roads[-1]]):
            straight = [link.from_edge for link in links if link.turn == "through"]
            feeders = straight or [link.from_edge for link in links]
            behind = max(sorted(feeders), key=feeders.count)
            if any(link.signal for link in links) or behind in roads or (not straight and len(set(feeders)) > 1):
                break
            roads.append(behind)
        return tuple(roads)

    def _way(self, lanes: list[list[str]], bay_m: float | None, link: Connection) -> Way:
        assert link.signal is not None and link.link_index is not None
        roads = self.roads[link.from_edge]
        storage_m = round(bay_m or self._length_m(roads), 1)
        return Way(lanes, self._ends_m(roads), storage_m, link.signal, link.link_index)

    def _length_m(self, roads: Sequence[str]) -> float:
        return self._ends_m(roads)[-1] + self._lengths_m[roads[-1]]

    def _ends_m(self, roads: Sequence[str]) -> list[float]:
        return list(accumulate((self._lengths_m[road] + self._joint_m(road) for road in roads[:-1]), initial=0.0))

    def _joint_m(self, road: str) -> float:
        """A queue also stands in the joint between two pieces of one street, but not in a junction."""
        links = self._into[road]
        gaps_m = (math.dist(self._shapes[link.from_lane][-1], self._shapes[link.to_lane][0]) for link in links)
        return min(gaps_m) if len({link.from_edge for link in links}) == 1 else 0.0
