"""An OpenStreetMap extract as a SUMO network, and places on the globe as points in a network."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from xml.etree.ElementTree import Element, ElementTree, SubElement

from so_pyomo.errors import InputError
from so_pyomo.simulators.sumo.binary import error_text, find_tool, run_tool
from so_pyomo.simulators.sumo.read.network.roads import Point
from so_pyomo.simulators.sumo.read.xml_stream import read_elements

# These are the options of SUMO's osmWebWizard, with turn lanes, an all-red, and wider joins for divided roads.
_OPTIONS = (
    *("--geometry.remove", "--junctions.join", "--junctions.join-dist", "20", "--tls.guess-signals"),
    *(
        "--tls.discard-simple",
        "--tls.default-type",
        "actuated",
        "--tls.allred.time",
        "2",
        "--osm.turn-lanes",
        "--output.street-names",
    ),
    *("--keep-edges.by-vclass", "passenger", "--remove-edges.isolated", "--no-turnarounds", "--no-warnings"),
    *("--xml-validation", "never"),
)
_NEVER_COUNTED = ("parking_aisle", "drive-through", "emergency_access")


def convert_map(path: Path, network: Path, left_hand: bool) -> dict[str, tuple[float, float]]:
    """Write a map's roads as a network, and give each node's latitude and longitude."""
    root, places, signals = Element("osm", version="0.6"), dict[str, tuple[float, float]](), set[str]()
    elements = list(read_elements(path, ("node", "way", "relation")))
    try:
        for node in (each for each in elements if each.tag == "node" and "lat" in each.attrib):
            places[node.attrib["id"]] = float(node.attrib["lat"]), float(node.attrib["lon"])
            signals |= {node.attrib["id"]} if _tags(node).get("highway") == "traffic_signals" else set()
    except (KeyError, ValueError) as error:
        raise InputError(f"{path}: a node's id or position cannot be read ({error}). Export the map again.") from None
    roads = [way for way in elements if way.tag == "way" and "highway" in _tags(way)]
    signalled = {n for way in roads if _tags(way)["highway"] != "service" for n in _near_a_signal(way, signals)}
    streets: dict[str, set[str]] = defaultdict(set)
    for way in (way for way in roads if "name" in _tags(way)):
        for name in _nodes(way):
            streets[name].add(_tags(way)["name"])
    counted = signalled | {node for node, names in streets.items() if len(names) > 1}
    root.extend(_opened(each, counted) for each in elements)
    ElementTree(root).write(source := network.with_name("map.osm"), encoding="UTF-8")
    arguments = ["--osm-files", source.name, "--output-file", network.name, *_OPTIONS, *["--lefthand"] * left_hand]
    if (result := run_tool(find_tool("netconvert"), arguments, network.parent)).returncode:
        raise InputError(f"{path}: netconvert cannot build it: {error_text(result)} Export the map again.")
    return places


def _opened(element: Element, junctions: set[str]) -> Element:
    """Make a street of a service road that has a name or is a leg of these junctions. SUMO would bar cars from it."""
    tags = _tags(element)
    is_service = element.tag == "way" and tags.get("highway") == "service" and tags.get("service") not in _NEVER_COUNTED
    if is_service and ("name" in tags or junctions.intersection(_nodes(element))):
        element[:] = [each for each in element if each.get("k") not in ("highway", "service", "access")]
        SubElement(element, "tag", k="highway", v="residential")
    return element


def _near_a_signal(way: Element, signals: set[str]) -> set[str]:
    """Mappers put a signal on the junction's node, or on the stop lines to either side of it."""
    nodes = _nodes(way)
    return {node for place, node in enumerate(nodes) if signals & set(nodes[max(place - 2, 0) : place + 3])}


def _nodes(way: Element) -> list[str]:
    return [each.get("ref", "") for each in way.iter("nd")]


def _tags(element: Element) -> dict[str, str]:
    return {each.get("k", ""): each.get("v", "") for each in element.iter("tag")}


def in_network(network: Path, places: Sequence[tuple[float, float]], scratch: Path) -> list[Point]:
    """Turn latitudes and longitudes into a network's own coordinates."""
    root = Element("additional")
    for number, (latitude, longitude) in enumerate(places):
        SubElement(root, "poi", id=str(number), lat=f"{latitude:.8f}", lon=f"{longitude:.8f}")
    ElementTree(root).write(scratch / "places.xml")
    arguments = ["--net-file", network.name, "--xml-files", "places.xml", "--output-file", "points.xml"]
    if (result := run_tool(find_tool("polyconvert"), [*arguments, "--xml-validation", "never"], scratch)).returncode:
        raise InputError(f"The counts' coordinates cannot be put on the network: {error_text(result)} Give --match.")
    points = {int(each.attrib["id"]): each.attrib for each in read_elements(scratch / "points.xml", ("poi",))}
    return [(float(points[number]["x"]), float(points[number]["y"])) for number in range(len(places))]
