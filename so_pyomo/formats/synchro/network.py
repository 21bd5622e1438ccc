"""The streets as a SUMO network. A road is cut into edges where its bays start, and `netconvert` builds the rest."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element, ElementTree, SubElement, parse

from sumolib.geomhelper import polyLength, positionAtShapeOffset

from so_pyomo.control.program import Program
from so_pyomo.control.sheets.intervals import interval_program
from so_pyomo.control.sheets.programs import PRETIMED_RINGS
from so_pyomo.errors import InputError
from so_pyomo.formats.synchro.lights import ControllerLights
from so_pyomo.formats.synchro.read.movements import Channel, LaneGroup, Road
from so_pyomo.formats.synchro.read.streets import Point, Streets
from so_pyomo.simulators.sumo.binary import error_text, find_tool, run_tool
from so_pyomo.simulators.sumo.build.logic_element import logic_element

# All are judgements.
SHORTEST_EDGE_M = 15.0  # two cars
JUNCTION_M = 15.0  # from a junction's centre to its edge
TAPER_M = 4.0  # on each side of the point where a bay starts
LANE_M = 3.2  # SUMO's width
MERGE_M = 100.0  # for which a lane goes on past a junction before it ends
CORNER_RADIUS_M = 8.0
STOP = 1
_LINK_STATES = {Channel.YIELD: "m", Channel.FREE: "M", Channel.STOP: "s"}  # SUMO's minor link, major link and stop sign


class StreetEdge(NamedTuple):
    id: str
    start_m: float  # from the centre of the node that the road leaves
    end_m: float
    lanes: tuple[int, ...]  # by their places at the stop line


class NetworkDraft:
    def __init__(self, streets: Streets, signals: Sequence[ControllerLights]) -> None:
        self._streets, self._signals = streets, signals
        self._signal_of = {node: lights.sheet.signal for lights in signals for node in lights.nodes}
        self._entering: dict[Road, int] = defaultdict(int)
        self._added: dict[Road, int] = defaultdict(int)  # the lanes at the kerb that a free turn has to itself
        self._movements = [each for own in streets.movements.values() for each in own]
        for movement in self._movements:
            widths = self._added if movement.channel is Channel.FREE else self._entering
            widths[movement.exit] = max(widths[movement.exit], len(movement.lanes))
        self._shapes = {road: streets.shape(road) for road in streets.links}
        self.edges = {road: list(self._cut(road)) for road in streets.links}

    def root(self, path: Path, programs: Mapping[str, Program], source: Path) -> Element:
        """netconvert works at `path`. It gets fixed-time programs, since it takes right of way from their states."""
        plain = {kind: Element(kind) for kind in ("nodes", "edges", "connections", "tlLogics")}
        self._add_nodes(plain["nodes"])
        for road in self.edges:
            self._add_road(road, plain)
        self._add_movements(plain)
        arguments = ["--output-file", path.name, "--no-turnarounds", "--offset.disable-normalization", "--no-warnings"]
        arguments += ["--lefthand"] * self._streets.left_hand
        for kind, option in zip(plain, ("node", "edge", "connection", "tllogic"), strict=True):
            ElementTree(plain[kind]).write(path.with_name(f"{kind}.xml"), encoding="UTF-8")
            arguments += [f"--{option}-files", f"{kind}.xml"]
        result = run_tool(find_tool("netconvert"), [*arguments, "--output.street-names"], path.parent)
        if result.returncode:
            raise InputError(f"{source}: netconvert cannot build it: {error_text(result)} Leave that out with --nodes.")
        for place, element in enumerate(root := parse(path).getroot()):
            if element.tag == "tlLogic":
                root[place] = logic_element(programs[element.attrib["id"]])
        self._sign_channels(root)
        return root

    def _sign_channels(self, root: Element) -> None:
        """Give each channelled turn its own sign, since netconvert has only one kind of control for a junction."""
        states = {self._ends(each): _LINK_STATES[each.channel] for each in self._movements if each.channel}
        for link in root.iter("connection"):
            if state := states.get((link.attrib["from"], link.attrib["to"])):
                link.set("state", state)

    def _ends(self, movement: LaneGroup) -> tuple[str, str]:
        return self.edges[movement.approach][-1].id, self.edges[movement.exit][0].id

    def _cut(self, road: Road) -> Iterator[StreetEdge]:
        """Cut a road into edges, lengthening a bay where one would be too short. The last edge has the road's name."""
        link = self._streets.links[road]
        length_m = link.length_m or polyLength(self._shapes[road])
        first_m, starts_m = JUNCTION_M + SHORTEST_EDGE_M, {}
        last_m = 0.0
        for bay_m in sorted(set(link.lane_lengths_m), reverse=True):
            start_m = length_m - self._stop_line_m(road) - TAPER_M - max(bay_m, SHORTEST_EDGE_M)
            starts_m[bay_m] = last_m = start_m if start_m >= max(first_m, last_m + SHORTEST_EDGE_M) else last_m
        cuts_m = sorted({*starts_m.values(), length_m})
        lanes = [
            tuple(n for n, bay_m in enumerate(link.lane_lengths_m) if starts_m[bay_m] <= cut_m) for cut_m in cuts_m[:-1]
        ]
        merge_m = min(MERGE_M, cuts_m[1] / 2)
        if (extra := self._entering[road] + self._added[road] - len(lanes[0])) > 0 and merge_m >= first_m:
            cuts_m.insert(1, merge_m)
            lanes.insert(0, (*range(lanes[0][0] - extra, lanes[0][0]), *lanes[0]))
        for place, (start_m, end_m) in enumerate(pairwise(cuts_m), start=1):
            yield StreetEdge(
                "_".join(road) + (f".{place}" if place < len(lanes) else ""), start_m, end_m, lanes[place - 1]
            )

    def _stop_line_m(self, road: Road) -> float:
        """Estimate the stop line's distance from the junction's centre: half the cross street, and the corner."""
        streets, (up, node), lanes = self._streets, road, 0
        for other in streets.neighbours[node] - {up} if node in streets.movements else ():
            to_the_right = math.sin(streets.bearing(node, other) - streets.bearing(node, up))
            if abs(to_the_right) > 0.5 and (
                link := streets.links.get((node, other) if to_the_right > 0 else (other, node))
            ):
                lanes = max(
                    lanes, link.lane_lengths_m.count(math.inf) if to_the_right > 0 else len(link.lane_lengths_m)
                )
        return CORNER_RADIUS_M + LANE_M * lanes

    def _add_nodes(self, nodes: Element) -> None:
        streets = self._streets
        for node, point in streets.points.items():
            kind = {"type": "priority" if node in streets.movements else "dead_end"}
            signs = {streets.links[movement.approach].sign for movement in streets.movements.get(node, ())}
            if node in self._signal_of:
                kind = {"type": "traffic_light", "tl": self._signal_of[node]}
            elif STOP in signs:
                kind = {"type": "allway_stop" if signs == {STOP} else "priority_stop"}
            radius_m = CORNER_RADIUS_M if len(streets.neighbours[node]) > 2 else 0
            SubElement(nodes, "node", _place(point) | kind, id=node, radius=str(radius_m))

    def _add_road(self, road: Road, plain: Mapping[str, Element]) -> None:
        link, shape, edges = self._streets.links[road], self._shapes[road], self.edges[road]
        scale = polyLength(shape) / edges[-1].end_m
        ends = [road[0], *(f"{edge.id}.end" for edge in edges[:-1]), road[1]]
        for edge, (start, end) in zip(edges, pairwise(ends), strict=True):
            points = _part(shape, scale * edge.start_m, scale * edge.end_m)
            attributes = {"id": edge.id, "from": start, "to": end, "numLanes": str(len(edge.lanes))}
            attributes |= {"speed": f"{link.speed_m_s:.2f}", "priority": "1" if link.sign else "2"}
            attributes |= {"shape": " ".join(f"{x:.2f},{y:.2f}" for x, y in points)}
            attributes |= {"name": "".join(filter(str.isprintable, link.name))} if link.name else {}
            if abs(scale - 1) > 0.1:  # the drawing is not to scale
                inside_m = JUNCTION_M * sum(node in self._streets.movements for node in (start, end))
                attributes["length"] = f"{max(edge.end_m - edge.start_m - inside_m, SHORTEST_EDGE_M):.2f}"
            SubElement(plain["edges"], "edge", attributes)
            if edge != edges[-1]:
                SubElement(plain["nodes"], "node", _place(points[-1]), id=end, type="priority", radius=str(TAPER_M))
        for edge, following in pairwise(edges):
            for lane in following.lanes:
                _, source = min((abs(other - lane), other) for other in edge.lanes)
                places = edge.lanes.index(source), following.lanes.index(lane)
                SubElement(plain["connections"], "connection", _connection(edge, following, *places))
        if not any(movement.approach == road for movement in self._streets.movements.get(road[1], ())):
            SubElement(plain["connections"], "connection", {"from": edges[-1].id})  # or netconvert would guess some

    def _add_movements(self, plain: Mapping[str, Element]) -> None:
        signalled: set[LaneGroup] = set()
        for lights in self._signals:
            sheet = replace(lights.sheet, kind=PRETIMED_RINGS, start_s=0.0)
            plain["tlLogics"].append(logic_element(interval_program(sheet, Program(sheet.signal, ()))))
            signalled |= (movements := dict.fromkeys(lights.links)).keys()
            for index, link in enumerate(each for movement in movements for each in self._connections(movement)):
                SubElement(plain["tlLogics"], "connection", link, tl=sheet.signal, linkIndex=str(index))
        for movement in self._movements:
            free = {"uncontrolled": "true"} if movement.node in self._signal_of and movement not in signalled else {}
            free |= {"pass": "true"} if movement.channel is Channel.FREE else {}
            for link in self._connections(movement):
                SubElement(plain["connections"], "connection", link | free)
        for turn in (each for each in self._movements if each.channel in (Channel.YIELD, Channel.STOP)):
            for foe in self._streets.movements[turn.node]:
                if foe.exit == turn.exit and foe.turn != "R":
                    first, second = ("->".join(self._ends(each)) for each in (foe, turn))
                    SubElement(plain["connections"], "prohibition", prohibitor=first, prohibited=second)

    def _connections(self, movement: LaneGroup) -> Iterator[dict[str, str]]:
        """Connect a movement's lanes to its exit. A turn keeps to its own side of the road that it enters."""
        source, target = self.edges[movement.approach][-1], self.edges[movement.exit][0]
        spare = len(target.lanes) - len(movement.lanes)
        beside_free = 0 if movement.channel is Channel.FREE else max(min(self._added[movement.exit], spare), 0)
        first = spare if movement.turn in "LU" else beside_free
        for place, lane in enumerate(movement.lanes):
            yield _connection(source, target, lane, min(max(first + place, 0), len(target.lanes) - 1))


def _connection(source: StreetEdge, target: StreetEdge, lane: int, target_lane: int) -> dict[str, str]:
    return {"from": source.id, "to": target.id, "fromLane": str(lane), "toLane": str(target_lane)}


def _place(point: Point) -> dict[str, str]:
    return {"x": f"{point[0]:.2f}", "y": f"{point[1]:.2f}"}


def _part(shape: list[Point], start_m: float, end_m: float) -> list[Point]:
    between = [point for n, point in enumerate(shape) if start_m + 1 < polyLength(shape[: n + 1]) < end_m - 1]
    return [positionAtShapeOffset(shape, start_m), *between, positionAtShapeOffset(shape, end_m)]
