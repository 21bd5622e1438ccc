"""The network as pedestrians use it: edges in both directions, joined by corners and crossings."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from so_pyomo.simulators.sumo.read.xml_stream import Attributes

Light = tuple[str, int]  # a signal, and a place in its states


class Edge(NamedTuple):
    start: str
    end: str
    length_m: float


class Leg(NamedTuple):
    """A leg is one edge of a walk."""

    junction: str  # where it was entered; empty for the first
    length_m: float


@dataclass(frozen=True)
class Footways:
    edges: dict[str, Edge]
    corners: dict[tuple[str, str], str]  # SUMO's walking areas, by edge and junction
    crossings: dict[str, list[tuple[str, Light | None]]]  # by corner: the corner across the road, and its light
    signalled: frozenset[str]  # junctions

    def legs(self, route: Sequence[str], from_m: float | None, to_m: float | None) -> list[Leg]:
        """Split a walk into legs. As in SUMO, one that could start in either direction takes the shorter way."""
        edges = [self.edges.get(name, Edge("", "", 0.0)) for name in route]
        from_m = edges[0].length_m / 2 if from_m is None else from_m
        to_m = edges[-1].length_m / 2 if to_m is None else to_m
        if len(edges) == 1:
            return [Leg("", abs(to_m - from_m))]
        ways = (
            _follow(edges, edges[0].end, edges[0].length_m - from_m, to_m),
            _follow(edges, edges[0].start, from_m, to_m),
        )
        return min(ways, key=lambda way: (way[0], sum(leg.length_m for leg in way[1])))[1]

    def lights(self, edge: str, junction: str, next_edge: str) -> dict[Light, float]:
        """Return the share of pedestrians at each light, if all ways with the fewest crossings are used alike."""
        start, goal = self.corners.get((edge, junction), ""), self.corners.get((next_edge, junction))
        ways: list[tuple[str, tuple[Light | None, ...]]] = [(start, ())]
        seen = {start}
        while ways and not any(corner == goal for corner, _ in ways):
            ways = [
                (across, (*passed, light))
                for corner, passed in ways
                for across, light in self.crossings.get(corner, ())
                if across not in seen
            ]
            seen.update(corner for corner, _ in ways)
        shortest = [passed for corner, passed in ways if corner == goal]
        shares: dict[Light, float] = defaultdict(float)
        for light in (light for passed in shortest for light in passed if light):
            shares[light] += 1 / len(shortest)
        return shares


def _follow(edges: Sequence[Edge], junction: str, first_m: float, to_m: float) -> tuple[int, list[Leg]]:
    """Follow the way that leaves the first edge at `junction`. Return its number of gaps, and its legs."""
    gaps, legs = 0, [Leg("", first_m)]
    for index, edge in enumerate(edges[1:], start=2):
        gaps += junction not in (edge.start, edge.end)
        forward = junction != edge.end
        last_m = to_m if forward else edge.length_m - to_m
        legs.append(Leg(junction, last_m if index == len(edges) else edge.length_m))
        junction = edge.end if forward else edge.start
    return gaps, legs


class FootwaysReader:
    """This visitor of network files collects the edges, corners and crossings that pedestrians use."""

    def __init__(self) -> None:
        self._edge: Attributes = {}
        self._edges: dict[str, Edge] = {}
        self._functions: dict[str, str] = {}
        self._corners: dict[tuple[str, str], str] = {}
        self._entries: dict[str, tuple[str, Light | None]] = {}  # by crossing
        self._exits: dict[str, tuple[str, Light | None]] = {}
        self._signalled: set[str] = set()

    def visit(self, tag: str, attributes: Attributes, parent: str) -> None:
        if tag == "edge":
            self._edge = attributes
            if attributes.get("function") in ("crossing", "walkingarea"):
                self._functions[attributes["id"]] = attributes["function"]
        elif tag == "lane" and "from" in (edge := self._edge):
            self._edges.setdefault(edge["id"], Edge(edge["from"], edge["to"], float(attributes["length"])))
        elif tag == "connection":
            self._add_connection(attributes)

    def footways(self) -> Footways:
        crossings = defaultdict(list)
        for name, (near, light) in self._entries.items():
            if name in self._exits:
                far, light_back = self._exits[name]
                crossings[near].append((far, light))
                crossings[far].append((near, light_back or light))
        return Footways(self._edges, self._corners, dict(crossings), frozenset(self._signalled))

    def _add_connection(self, link: Attributes) -> None:
        source, target = link["from"], link["to"]
        index = int(link.get("linkIndex", -1))
        light = (link["tl"], index) if link.get("tl") and index >= 0 else None
        if light and source in self._edges:
            self._signalled.add(self._edges[source].end)
        if self._functions.get(target) == "crossing":
            self._entries[target] = source, light
        elif self._functions.get(source) == "crossing":
            self._exits[source] = target, light
        elif target in self._functions and source in self._edges:
            self._corners[source, self._edges[source].end] = target
        elif source in self._functions and target in self._edges:
            self._corners[target, self._edges[target].start] = source
