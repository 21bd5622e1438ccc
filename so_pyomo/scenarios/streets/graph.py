"""The roads of a network as a graph, with the way that a driver goes who does not turn."""

import heapq
import math
from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from sumolib.geomhelper import polyLength, positionAtShapeOffset

from so_pyomo.simulators.sumo.read.inputs import InputReader
from so_pyomo.simulators.sumo.read.logics import LogicsReader
from so_pyomo.simulators.sumo.read.network.footways import FootwaysReader
from so_pyomo.simulators.sumo.read.network.roads import Connection, Point, RoadsReader
from so_pyomo.simulators.sumo.read.stand_ins import WithoutStandIns
from so_pyomo.simulators.sumo.read.xml_stream import Attributes

CAR = "passenger"
STRAIGHT_DEGREES = 45.0
BEARING_M = 30.0  # a judgement: long enough that a kerb's flare does not count


class Road(NamedTuple):
    start: str
    end: str
    length_m: float
    shape: tuple[Point, ...]
    street: str
    lanes: int  # that cars may use


class Crossing(NamedTuple):
    node: str
    middle: Point
    sidewalks: tuple[str, str]  # a road on either side of it


class RoadGraph:
    def __init__(self, network: Path) -> None:
        roads, footways, self.logics = RoadsReader(), FootwaysReader(), LogicsReader()
        self.positions: dict[str, Point] = {}
        self.is_on_the_globe = False
        self._edge: Attributes = {}
        self._crossed: dict[str, tuple[list[str], Point]] = {}  # by crossing: the roads under it, and its middle
        self._corners: dict[str, list[str]] = defaultdict(list)  # by crossing
        visit = WithoutStandIns([roads.visit, footways.visit, self.logics.visit, self._visit]).visit
        InputReader("input", 0.0, open_ended=False).read(network.absolute(), [visit])
        read, self.footways = roads.roads(), footways.footways()
        self.roads: dict[str, Road] = {}
        for lane in read.lanes.values():
            start, end, _ = self.footways.edges[lane.edge]
            lanes = lane.allows_cars + (self.roads[lane.edge].lanes if lane.edge in self.roads else 0)
            self.roads[lane.edge] = Road(start, end, lane.length_m, lane.shape, read.streets.get(lane.edge, ""), lanes)
        self.links: dict[tuple[str, str], list[Connection]] = defaultdict(list)
        self._classes: dict[tuple[str, str], set[str]] = defaultdict(set)
        self.signal_at: dict[str, str] = {}
        for link in read.connections:
            turn = link.from_edge, link.to_edge
            self.links[turn].append(link)
            self._classes[turn] |= read.lanes[link.from_lane].classes & read.lanes[link.to_lane].classes
            self.signal_at |= {self.roads[link.from_edge].end: link.signal} if link.signal else {}
        self.entering, self.leaving = defaultdict[str, list[str]](list), defaultdict[str, list[str]](list)
        for name, road in self.roads.items():
            self.entering[road.end] += [name] * bool(road.lanes)
            self.leaving[road.start] += [name] * bool(road.lanes)

    def allows(self, roads: Sequence[str], vehicle_class: str = CAR) -> bool:
        return all(vehicle_class in self._classes.get(turn, ()) for turn in pairwise(roads))

    def lanes(self, roads: Sequence[str]) -> int:
        """Count the lanes of a movement where it has fewest."""
        return min(len({link.from_lane for link in self.links[turn]}) for turn in pairwise(roads))

    def is_one_way(self, road: str) -> bool:
        start, end, *_ = self.roads[road]
        return all(self.roads[other].end != start for other in self.leaving[end])

    def neighbours(self, node: str) -> set[str]:
        return {self.roads[r].start for r in self.entering[node]} | {self.roads[r].end for r in self.leaving[node]}

    def straight(
        self, road: str, reach_m: float, stops: Collection[str] = (), back: bool = False, vehicle_class: str = CAR
    ) -> list[str]:
        """List the roads straight on from this one, or `back` from it, until they are this long or reach a stop."""
        chain, length_m = [road], self.roads[road].length_m
        while length_m < reach_m and (node := self.roads[chain[-1]][0 if back else 1]) not in stops:
            others = (self.entering if back else self.leaving)[str(node)]
            turns = {other: (other, chain[-1]) if back else (chain[-1], other) for other in others}
            bends = {other: self._bend(*turn) for other, turn in turns.items() if self.allows(turn, vehicle_class)}
            bends = {other: bend for other, bend in bends.items() if self.links[turns[other]][0].turn != "U-turn"}
            best = min(bends, key=lambda o: (bends[o] > STRAIGHT_DEGREES, -self.roads[o].lanes, bends[o]), default="")
            if not best or best in chain or (bends[best] > STRAIGHT_DEGREES and len(bends) > 1):
                break
            chain.append(best)
            length_m += self.roads[best].length_m
        return chain

    def bearing(self, road: str, enters: bool) -> float:
        """Measure the way of travel in degrees from north, where a road `enters` a junction or else leaves one."""
        chain = self.straight(road, BEARING_M, back=enters)
        line = [point for each in chain for point in self.roads[each].shape[:: -1 if enters else 1]]
        near, far = line[0], positionAtShapeOffset(line, min(BEARING_M, polyLength(line)))
        return bearing(far, near) if enters else bearing(near, far)

    def shortest(self, start: str, goal: str, may_use: Callable[[str], bool]) -> tuple[float, tuple[str, ...]] | None:
        """Find a car's shortest way, and its length in metres, over the roads that it may use between these two."""
        queue, seen = [(0.0, (start,))], set[str]()
        while queue:
            length_m, way = heapq.heappop(queue)
            if way[-1] == goal:
                return length_m, way
            if way[-1] not in seen:
                seen.add(way[-1])
                last = self.roads[way[-1]]
                for road in self.leaving[last.end]:
                    if (road == goal or may_use(road)) and self.allows((way[-1], road)):
                        step_m = math.dist(last.shape[-1], self.roads[road].shape[0]) + self.roads[road].length_m
                        heapq.heappush(queue, (length_m + step_m, (*way, road)))  # type: ignore[misc]
        return None

    def crossings(self, nodes: Collection[str]) -> list[Crossing]:
        found = []
        for name, (crossed, middle) in self._crossed.items():
            if (node := name[1:].rpartition("_")[0]) in nodes:
                beside = [(road, own) for (road, at), own in self.footways.corners.items() if at == node]
                sides = [[road for road, own in beside if own == corner] for corner in self._corners[name]]
                if len(sides) == 2 and all(sides):
                    first, second = (max(side, key=crossed.__contains__) for side in sides)
                    found.append(Crossing(node, middle, (first, second)))
        return found

    def _bend(self, road: str, following: str) -> float:
        return abs(turned(bearing(*self.roads[road].shape[-2:]), bearing(*self.roads[following].shape[:2])))

    def _visit(self, tag: str, attributes: Attributes, parent: str) -> None:
        if tag == "location":
            self.is_on_the_globe = attributes.get("projParameter", "!") != "!"
        elif tag == "junction" and attributes.get("type") != "internal":
            self.positions[attributes["id"]] = float(attributes["x"]), float(attributes["y"])
        elif tag == "edge":
            self._edge = attributes
        elif tag == "lane" and self._edge.get("function") == "crossing":
            points = [tuple(map(float, point.split(",")[:2])) for point in attributes["shape"].split()]
            middle = (points[0][0] + points[-1][0]) / 2, (points[0][1] + points[-1][1]) / 2
            self._crossed[self._edge["id"]] = self._edge.get("crossingEdges", "").split(), middle
        elif tag == "connection":
            for crossing, corner in ((attributes["from"], attributes["to"]), (attributes["to"], attributes["from"])):
                self._corners[crossing] += [corner] if crossing in self._crossed else []


def bearing(start: Sequence[float], end: Sequence[float]) -> float:
    return math.degrees(math.atan2(end[0] - start[0], end[1] - start[1])) % 360


def turned(before: float, after: float) -> float:
    """Give the turn from one bearing to another, from -180 degrees to 180. A right turn is positive."""
    return (after - before + 180) % 360 - 180
