"""The lanes of a network and the connections between them."""

from collections import defaultdict
from dataclasses import dataclass, field
from functools import cache

from so_pyomo.control.program import SignalledTurn
from so_pyomo.simulators.sumo.read.xml_stream import Attributes

Point = tuple[float, float]
_TURNS = {"l": "left", "r": "right", "t": "U-turn"}

# A lane that is open to nothing else carries no road traffic.
_OFF_ROAD = {"pedestrian", "wheelchair", "ship", "container", "cable_car", "aircraft", "drone"}
_RAIL = {"rail", "rail_urban", "rail_electric", "rail_fast", "subway"}
_ON_ROAD = {
    *("passenger", "private", "emergency", "authority", "army", "vip", "hov", "taxi", "bus", "coach", "delivery"),
    *("truck", "trailer", "motorcycle", "moped", "bicycle", "evehicle", "tram"),
}


@dataclass(frozen=True)
class RoadLane:
    id: str
    edge: str
    length_m: float
    speed_m_s: float
    shape: tuple[Point, ...]
    classes: frozenset[str]  # those that may use it

    @property
    def allows_cars(self) -> bool:
        return "passenger" in self.classes


@dataclass(frozen=True)
class Connection:
    from_lane: str
    to_lane: str
    from_edge: str
    to_edge: str
    signal: str | None
    link_index: int | None
    direction: str  # SUMO's letter: s, l, r, t, L or R
    crossing_time_s: float  # at the speed limit, over the junction's internal lanes

    @property
    def turn(self) -> str:
        return _TURNS.get(self.direction.lower(), "through")


@dataclass(frozen=True)
class Roads:
    lanes: dict[str, RoadLane]
    connections: tuple[Connection, ...]
    signal_positions: dict[str, Point]
    bidirectional: frozenset[tuple[str, str]] = frozenset()  # pairs of edges that are one road, driven both ways
    before_junction_lanes: dict[str, str] = field(default_factory=dict)  # the edge that leads to each internal lane
    streets: dict[str, str] = field(default_factory=dict)  # the name of each edge that has one

    def links(self) -> dict[str, dict[int, list[SignalledTurn]]]:
        """Group the signalled turns by signal and link index."""
        links: dict[str, dict[int, list[SignalledTurn]]] = defaultdict(dict)
        for each in self.connections:
            if each.signal is not None and each.link_index is not None:
                link = SignalledTurn(each.from_lane, each.from_edge, each.to_edge, each.turn)
                links[each.signal].setdefault(each.link_index, []).append(link)
        return links


class RoadsReader:
    """This visitor collects lanes and connections. Network files list edges, then junctions, then connections."""

    def __init__(self) -> None:
        self.crossing_lengths_m: dict[str, dict[int, float]] = defaultdict(dict)  # by signal and link index
        self._edge: Attributes = {}
        self._lanes: dict[str, RoadLane] = {}
        self._lane_ids: dict[tuple[str, str], str] = {}  # by edge and index
        self._lane_count = 0
        self._internal_times_s: dict[str, float] = {}
        self._next_internal: dict[str, str] = {}
        self._crossings_m: dict[str, float] = {}
        self._bidirectional: set[tuple[str, str]] = set()
        self._edge_ends: dict[str, str] = {}
        self._streets: dict[str, str] = {}
        self._junctions: dict[str, Point] = {}
        self._signal_junctions: dict[str, set[str]] = defaultdict(set)
        self._links: list[tuple[RoadLane, RoadLane, str | None, int | None, str, str | None]] = []

    def visit(self, tag: str, attributes: Attributes, parent: str) -> None:
        if tag == "edge":
            self._edge, self._lane_count = attributes, 0
            self._edge_ends[attributes["id"]] = attributes.get("to", "")
            if street := " ".join(attributes.get("name", "").split()):
                self._streets[attributes["id"]] = street
            if "bidi" in attributes:
                self._bidirectional.add((attributes["id"], attributes["bidi"]))
        elif tag == "lane" and parent == "edge":
            self._add_lane(attributes)
        elif tag == "junction" and attributes.get("type") != "internal":
            self._junctions[attributes["id"]] = (float(attributes["x"]), float(attributes["y"]))
        elif tag == "connection":
            self._add_connection(attributes)

    def roads(self) -> Roads:
        connections = tuple(
            Connection(start.id, end.id, start.edge, end.edge, signal, index, direction, self._crossing_time_s(via))
            for start, end, signal, index, direction, via in self._links
        )
        positions = {}
        for signal, junctions in self._signal_junctions.items():
            xs, ys = zip(*(self._junctions[junction] for junction in sorted(junctions)), strict=True)
            positions[signal] = (sum(xs) / len(xs), sum(ys) / len(ys))
        before = {lane: start.edge for start, *_, via in self._links for lane in self._internal_lanes(via)}
        return Roads(self._lanes, connections, positions, frozenset(self._bidirectional), before, self._streets)

    def _add_lane(self, lane: Attributes) -> None:
        edge, function = self._edge["id"], self._edge.get("function", "normal")
        length_m, speed_m_s = float(lane["length"]), float(lane["speed"])
        self._lane_ids[edge, str(self._lane_count)] = lane["id"]
        self._lane_count += 1
        if function == "internal":
            self._internal_times_s[lane["id"]] = length_m / speed_m_s if speed_m_s > 0 else 0.0
        elif function == "crossing":
            self._crossings_m[edge] = length_m
        elif function != "walkingarea" and (classes := _road_classes(lane.get("allow"), lane.get("disallow"))):
            points = (point.split(",") for point in lane["shape"].split())
            shape = tuple((float(x), float(y)) for x, y, *_ in points)
            self._lanes[lane["id"]] = RoadLane(lane["id"], edge, length_m, speed_m_s, shape, classes)

    def _add_connection(self, link: Attributes) -> None:
        from_edge, to_edge, via = link["from"], link["to"], link.get("via")
        from_lane = self._lane_ids.get((from_edge, link["fromLane"]), "")
        to_lane = self._lane_ids.get((to_edge, link["toLane"]), "")
        signal, index = link.get("tl") or None, int(link.get("linkIndex", -1))
        if signal and self._edge_ends.get(from_edge) in self._junctions:
            self._signal_junctions[signal].add(self._edge_ends[from_edge])
        if signal and index >= 0 and (length_m := self._crossings_m.get(to_edge) or self._crossings_m.get(from_edge)):
            lengths_m = self.crossing_lengths_m[signal]
            lengths_m[index] = max(length_m, lengths_m.get(index, 0.0))
        if via and from_lane in self._internal_times_s:
            self._next_internal[from_lane] = via
        if from_lane in self._lanes and to_lane in self._lanes:
            start, end, direction = self._lanes[from_lane], self._lanes[to_lane], link.get("dir", "s")
            if signal and index >= 0:
                self._links.append((start, end, signal, index, direction, via))
            else:
                self._links.append((start, end, None, None, direction, via))

    def _crossing_time_s(self, via: str | None) -> float:
        return sum((self._internal_times_s.get(lane, 0.0) for lane in self._internal_lanes(via)), 0.0)

    def _internal_lanes(self, via: str | None) -> list[str]:
        passed: list[str] = []
        while via and via not in passed:
            passed.append(via)
            via = self._next_internal.get(via)
        return passed


@cache  # so that lanes share their sets
def _road_classes(allow: str | None, disallow: str | None) -> frozenset[str]:
    if allowed := set((allow or "").split()):
        return frozenset(_ON_ROAD if "all" in allowed else allowed - _OFF_ROAD - _RAIL)
    barred = set((disallow or "").split())
    return frozenset(() if "all" in barred else _ON_ROAD - barred)
