"""A cabinet's lanes and detectors. They are in the network's file, since `sumo -a` would replace any other."""

from collections.abc import Iterator, Mapping, Sequence
from xml.etree.ElementTree import Element, SubElement

from so_pyomo.control.controllers.nema.cabinet import (
    LONGEST_PASSAGE_S,
    Cabinet,
    button_name,
    part_id,
)
from so_pyomo.control.program import Program
from so_pyomo.control.sheets.sheet import TimingSheet
from so_pyomo.formats.synchro.cabinets.detectors import BuiltLanes, detector_element
from so_pyomo.formats.synchro.lights import ControllerLights
from so_pyomo.formats.synchro.read.detection import Zone

VEHICLE_CLASS = "custom2"  # no traffic has it
SPEED_M_S = 1.0  # so that a metre is a second
SHORT_M = 1.0
TRACK = ("gate", "door", "crossing")  # the edges of a push button, of which the first two end at a link of the signal
_ORDER = (
    "location",
    "type",
    "edge",
    "tlLogic",
    "junction",
    "connection",
    "prohibition",
    "roundabout",
    "laneAreaDetector",
)


def add_cabinets(
    root: Element,
    programs: Mapping[str, Program],
    lights: Mapping[str, ControllerLights],
    zones: Mapping[str, Sequence[Zone]],
) -> None:
    lanes, junctions = BuiltLanes(root), {each.attrib["id"]: each.attrib for each in root.iter("junction")}
    for signal, program in programs.items():
        if cabinet := Cabinet.of(program):
            place = junctions[lights[signal].nodes[0]]
            root.extend(_CabinetLanes(cabinet, lights[signal].sheet, float(place["x"]), float(place["y"])).elements())
            for number, zone in enumerate(zones[signal]):
                root.append(lanes.detector(part_id(signal, "detector", number), signal, zone))
    root[:] = sorted(root, key=lambda element: _ORDER.index(element.tag))


class _CabinetLanes:
    """These lanes join no street. They are drawn as a speck in the middle of the junction."""

    def __init__(self, cabinet: Cabinet, sheet: TimingSheet, x: float, y: float) -> None:
        self._cabinet, self._sheet, self._signal = cabinet, sheet, sheet.signal
        self._places = [(f"{x + 0.1 * node:.2f}", f"{y:.2f}") for node in range(len(TRACK) + 1)]

    def elements(self) -> list[Element]:
        cabinet = self._cabinet
        count = len(cabinet.detectors) + len(cabinet.lamps)
        edges = [self._edge("inputs", 1, lanes=count), self._edge("outputs", 2, lanes=count)]
        others = [self._link("inputs", "outputs", cabinet.street_links + lane, lane) for lane in range(count)]
        for number in cabinet.buttons:
            track, walk_s = button_name(number), self._sheet.phases[number].pedestrian_s
            names, links = [f"{track}.{part}" for part in TRACK], cabinet.gate_and_door(number)
            lengths_m = SHORT_M, SHORT_M, SHORT_M + SPEED_M_S * walk_s
            # With only one lane at the gate, SUMO would warn that no detector controls it.
            edges += [self._edge(names[n], n, length_m, lanes=1 if n else 2) for n, length_m in enumerate(lengths_m)]
            others += [self._link(names[node], names[node + 1], link) for node, link in enumerate(links)]
            others += self._detectors(track, walk_s)
        return [*edges, *self._junctions(edges, others), *others]

    def _edge(self, name: str, node: int, length_m: float = SHORT_M, lanes: int = 1) -> Element:
        ends = {"from": part_id(self._signal, node), "to": part_id(self._signal, node + 1)}
        edge = Element("edge", {"id": part_id(self._signal, name)} | ends, priority="-1")
        shared = {"allow": VEHICLE_CLASS, "speed": f"{SPEED_M_S:g}", "length": f"{length_m:.2f}", "width": "0.1"}
        shared["shape"] = " ".join(map(",".join, self._places[node : node + 2]))
        for lane in range(lanes):
            SubElement(edge, "lane", {"id": part_id(self._signal, f"{name}_{lane}"), "index": str(lane)} | shared)
        return edge

    def _link(self, source: str, target: str, index: int, lane: int = 0) -> Element:
        ends = {"from": part_id(self._signal, source), "to": part_id(self._signal, target)}
        lanes = {"fromLane": str(lane), "toLane": str(lane)}
        return Element("connection", ends | lanes, tl=self._signal, linkIndex=str(index), dir="s", state="O")

    def _junctions(self, edges: Sequence[Element], links: Sequence[Element]) -> Iterator[Element]:
        """No link has a foe."""
        for node, (x, y) in enumerate(self._places):
            name = part_id(self._signal, node)
            if any(name in (edge.get("from"), edge.get("to")) for edge in edges):
                entering = {edge.get("id"): edge for edge in edges if edge.get("to") == name}
                lanes = " ".join(lane.attrib["id"] for edge in entering.values() for lane in edge)
                count = sum(link.get("from") in entering for link in links)
                kind = "traffic_light" if count else "dead_end"
                junction = Element("junction", id=name, type=kind, x=x, y=y, incLanes=lanes, intLanes="")
                for index in range(count):
                    SubElement(junction, "request", index=str(index), response="0" * count, foes="0" * count, cont="0")
                yield junction

    def _detectors(self, track: str, walk_s: float) -> Iterator[Element]:
        """A green lasts a passage time longer than its detector is occupied, so each passage time has its own."""
        door, crossing = (part_id(self._signal, track, f"{part}_0") for part in TRACK[1:])
        for passage_s in range(LONGEST_PASSAGE_S + 1):
            end_m = max(SPEED_M_S * (walk_s - passage_s), 0.0) + SHORT_M / 4
            yield detector_element(part_id(self._signal, track, passage_s), {"lanes": f"{door} {crossing}"}, 0.0, end_m)
