"""The junctions of an area with all their roads, copied from the network's file.

netconvert would build them anew. That changes lengths and right of way, and with them how much traffic gets through.
"""

from collections.abc import Iterable, Iterator
from itertools import takewhile
from xml.etree.ElementTree import Element

from so_pyomo.control.controllers.nema.cabinet import Cabinet, signal_of
from so_pyomo.simulators.sumo.read.scenario import Scenario
from so_pyomo.simulators.sumo.read.stand_ins import is_stand_in
from so_pyomo.simulators.sumo.read.xml_stream import read_elements, read_events

_COPIED = ("location", "type", "edge", "tlLogic", "junction", "connection", "roundabout", "laneAreaDetector")
SHORTEST_ENTRY_M = 10.0  # a car and its gap. SUMO inserts vehicles into each other on a road that cannot hold one.


class CutNetwork:
    """The cut keeps whole every junction that the area touches. The far ends of their other roads become dead ends."""

    def __init__(self, scenario: Scenario, area: Iterable[str]) -> None:
        alias = scenario.options["net-file"].partition(",")[0]
        self._path = path = next(file.path for file in scenario.inputs if file.alias == alias)
        self._ends = ends = {
            edge["id"]: (edge["from"], edge["to"])
            for tag, edge, _ in takewhile(lambda event: event[0] != "junction", read_events(path))
            if tag == "edge" and edge and "from" in edge
        }
        lights = {(link.signal, ends[link.from_edge][1]) for link in scenario.roads.connections if link.signal}
        stubs = {ends[lane.edge] for lane in scenario.roads.lanes.values() if lane.length_m < SHORTEST_ENTRY_M}
        detected = self._junctions_after_detectors() if any(map(Cabinet.of, scenario.programs.values())) else set()
        self.junctions: set[str] = set()
        added = {junction for edge in area for junction in ends[edge]}
        while not added <= self.junctions:
            self.junctions |= added
            self.signals = {signal for signal, junction in lights if junction in self.junctions}
            added = {junction for signal, junction in lights if signal in self.signals}  # one may control several
            added |= {junction for signal, junction in detected if signal in self.signals}
            added |= {start for start, end in stubs if end in self.junctions}
        self.edges = {edge: its_ends for edge, its_ends in ends.items() if not self.junctions.isdisjoint(its_ends)}

    def root(self) -> Element:
        root = Element("net", next(read_events(self._path))[1] or {})
        root.extend(self._elements())
        return root

    def _junctions_after_detectors(self) -> set[tuple[str, str]]:
        """An imported detector may be set back onto an earlier edge of its road, whose name is ROAD.NUMBER."""
        ends: dict[str, set[str]] = {}
        for edge, (_, end) in self._ends.items():
            ends.setdefault(edge.partition(".")[0], set()).add(end)
        detectors = (each.attrib for each in read_elements(self._path, ["laneAreaDetector"]))
        lanes = ((signal_of(each["id"]), each.get("lane", "")) for each in detectors if is_stand_in(each))
        set_back = ((signal, lane) for signal, lane in lanes if "." in lane and not signal_of(lane))
        return {(signal, end) for signal, lane in set_back for end in ends[lane.partition(".")[0]]}

    def _elements(self) -> Iterator[Element]:
        borders = {junction for ends in self.edges.values() for junction in ends} - self.junctions
        for element in read_elements(self._path, _COPIED):
            if element.tag == "junction" and element.get("id") in borders:
                yield self._dead_end(element)
            elif self._keeps(element):
                yield element

    def _keeps(self, element: Element) -> bool:
        name = element.get("id", "")
        if is_stand_in(element.attrib):
            return signal_of(name or element.attrib["from"]) in self.signals
        match element.tag:
            case "edge":
                return name in self.edges or self._junction_after(name) in self.junctions
            case "junction" if element.get("type") == "internal":  # where turning traffic waits; named as its lane
                return self._junction_after(_edge_of(name)) in self.junctions
            case "junction":
                return name in self.junctions
            case "connection":
                return self._junction_after(element.attrib["from"]) in self.junctions
            case "tlLogic":
                return name in self.signals
            case "roundabout":
                return self.junctions.issuperset(element.get("nodes", "").split())
        return element.tag != "laneAreaDetector"

    def _junction_after(self, edge: str) -> str:
        """Return the junction that an edge ends at or lies in. One inside a junction is named ":JUNCTION_NUMBER"."""
        return self._ends[edge][1] if edge in self._ends else edge[1:].rpartition("_")[0]

    def _dead_end(self, junction: Element) -> Element:
        lanes = " ".join(lane for lane in junction.get("incLanes", "").split() if _edge_of(lane) in self.edges)
        return Element("junction", junction.attrib | {"type": "dead_end", "incLanes": lanes, "intLanes": ""})


def _edge_of(lane: str) -> str:
    return lane.rpartition("_")[0]
