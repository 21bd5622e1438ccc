"""What `--network` gives a counted scenario: all of a network, a scenario or a map but its traffic."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from xml.etree.ElementTree import Element

from so_pyomo.errors import InputError
from so_pyomo.scenarios.counted.demand import Drivers
from so_pyomo.scenarios.streets.graph import CAR
from so_pyomo.scenarios.streets.maps import convert_map
from so_pyomo.simulators.sumo.read.config import read_config, root_tag
from so_pyomo.simulators.sumo.read.inputs import NAMES_AN_INPUT, NAMES_AN_OUTPUT, ONLY_OUTPUT, InputReader, require_file
from so_pyomo.simulators.sumo.read.stand_ins import is_stand_in
from so_pyomo.simulators.sumo.read.xml_stream import check_size, read_elements

_TRAFFIC = {
    *("vehicle", "trip", "flow", "person", "personFlow", "container", "containerFlow", "interval", "route"),
    *("routeDistribution", "vType", "vTypeDistribution", "calibrator", "rerouter", "vaporizer"),
}
# These would change the period, the number of vehicles or their routes.
_OF_THE_TRAFFIC = ("begin", "end", "scale", "load-state", "device.rerouting", "person-device.rerouting", "weight")
_CURE = "Give a SUMO network or scenario, the folder of an import, or an .osm map."


@dataclass
class Source:
    path: Path
    network: Path
    files: list[Path]
    additional: Element = field(default_factory=lambda: Element("additional"))
    options: dict[str, str] = field(default_factory=dict)
    drivers: Drivers = field(default_factory=lambda: Drivers({}, []))
    map_nodes: dict[str, tuple[float, float]] | None = None  # each one's latitude and longitude, if it is a map


def read_source(path: Path, scratch: Path, left_hand: bool) -> Source:
    if path.is_dir():
        if len(found := sorted(path.glob("*.sumocfg"))) != 1:
            raise InputError(f"{path}: holds {len(found)} .sumocfg files. {_CURE}")
        path = found[0]
    check_size(path)
    if path.name.lower().endswith((".pbf", ".csv", ".utdf", ".xls", ".xlsx")):
        first = "Save it as .osm, with `osmium cat`" if path.suffix == ".pbf" else "For Synchro, run `import synchro`"
        raise InputError(f"{path}: is no network. {_CURE} {first} first.")
    if (root := root_tag(path)) == "osm":
        network = scratch / "map.net.xml"
        return Source(path, network, [path], map_nodes=convert_map(path, network, left_hand))
    if left_hand:
        raise InputError(f"--left-hand is for a map, and {path} already has its driving side. Leave it out.")
    if root == "net":
        return Source(path, path, [path])
    if root in ("routes", "additional", "data"):
        raise InputError(f"{path}: is a <{root}> file. {_CURE}")
    config, reader = read_config(path.absolute()), InputReader("input", 0.0, open_ended=False)
    networks, additional = config.inputs["net-file"], config.inputs.get("additional-files", [])
    for file in (*networks, *additional):
        require_file(file, path)
    for file in additional:
        reader.read(file)  # which finds any fault in it, or in what it includes
    routes = [file for file in config.inputs.get("route-files", []) if file.is_file()]
    source = Source(path, networks[0], [path, *networks, *reader.files, *routes])
    source.additional.extend(each for file in additional for each in _without_traffic(file))
    source.options = {name: text for name, text in config.options.items() if not name.startswith(_OF_THE_TRAFFIC)}
    source.drivers = read_drivers([*reader.files, *routes])
    return source


def _without_traffic(path: Path) -> Iterator[Element]:
    """Yield what an additional file holds, so that it needs no file beside it and writes none."""
    root = next(read_elements(path, [root_tag(path)]))
    for element in [root] if "id" in root.attrib else root:
        if element.tag == "include":
            yield from _without_traffic(path.parent / element.attrib["href"])
        elif element.tag not in _TRAFFIC | ONLY_OUTPUT:
            if named := element.attrib.pop(NAMES_AN_INPUT.get(element.tag, ""), None):
                element.extend(_without_traffic(path.parent / named))
            if (output := NAMES_AN_OUTPUT.get(element.tag)) in element.attrib:
                element.set(output, "NUL")
            yield element


def read_drivers(files: Sequence[Path]) -> Drivers:
    """A class keeps its vehicle type if it has only one. Nothing says how several would share the counts."""
    types, calls = defaultdict[str, list[Element]](list), []
    for element in (each for file in files for each in read_elements(file, ("vType", "flow"))):
        if is_stand_in(element.attrib):
            calls.append(element)
        elif element.tag == "vType" and "id" in element.attrib and "refId" not in element.attrib:
            types[element.get("vClass", "bicycle" if element.attrib["id"] == "DEFAULT_BIKETYPE" else CAR)].append(
                element
            )
    return Drivers({kind: own[0] for kind, own in types.items() if len(own) == 1}, calls)
