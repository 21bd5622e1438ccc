"""The file's detectors, on the lanes that netconvert built."""

from collections import defaultdict
from xml.etree.ElementTree import Element

from so_pyomo.formats.synchro.read.detection import Zone


class BuiltLanes:
    def __init__(self, network: Element) -> None:
        self._lengths_m = {lane.attrib["id"]: float(lane.attrib["length"]) for lane in network.iter("lane")}
        self._of_link: dict[tuple[str, int], str] = {}
        self._before: dict[str, tuple[str, float]] = {}  # the lane of the same road that leads to it, and the gap
        self._after: dict[str, list[str]] = defaultdict(list)
        for link in (element.attrib for element in network.iter("connection")):
            source, target = f"{link['from']}_{link['fromLane']}", f"{link['to']}_{link['toLane']}"
            if "tl" in link:
                self._of_link[link["tl"], int(link["linkIndex"])] = source
            elif link["from"].partition(".")[0] == link["to"].partition(".")[0]:
                self._before.setdefault(target, (source, self._lengths_m.get(link.get("via", ""), 0.0)))
                self._after[source].append(target)

    def detector(self, name: str, signal: str, zone: Zone) -> Element:
        """A detector that is set back beyond the start of its bay or its road lies at that start."""
        lane, setback_m = self._of_link[signal, zone.links[0]], zone.setback_m
        while setback_m >= self._lengths_m[lane] and lane in self._before:
            before, gap_m = self._before[lane]
            if len(self._after[before]) > 1 and not zone.is_through:
                break
            lane, setback_m = before, max(setback_m - self._lengths_m[lane] - gap_m, 0.0)
        start_m = max(self._lengths_m[lane] - setback_m - zone.length_m, 0.0)
        end_m = min(start_m + zone.length_m, self._lengths_m[lane])
        return detector_element(name, {"lane": lane}, start_m, end_m)


def detector_element(name: str, lanes: dict[str, str], start_m: float, end_m: float) -> Element:
    place = {"pos": f"{start_m:.2f}", "endPos": f"{end_m:.2f}", "friendlyPos": "true"}
    return Element("laneAreaDetector", {"id": name} | lanes | place, file="NUL")
