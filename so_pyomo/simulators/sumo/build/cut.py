"""Cutting an area out of a scenario: the network with netconvert, and the traffic of one run with cutRoutes."""

import sys
from collections.abc import Collection, Iterable, Iterator
from copy import deepcopy
from itertools import takewhile
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from so_pyomo.errors import InputError
from so_pyomo.files.output import write_text
from so_pyomo.simulators.sumo.binary import error_text, find_tool, run_tool
from so_pyomo.simulators.sumo.read.config import OTHER_INPUTS, XML_INPUTS
from so_pyomo.simulators.sumo.read.inputs import InputReader
from so_pyomo.simulators.sumo.read.roads import Roads, RoadsReader
from so_pyomo.simulators.sumo.read.scenario import Scenario
from so_pyomo.simulators.sumo.read.xml_stream import read_events, time_text
from so_pyomo.simulators.sumo.run.launch import run_sumo
from so_pyomo.simulators.sumo.run.outputs import Trip

CONFIG, NETWORK, ROUTES, ADDITIONAL = FILES = ("small.sumocfg", "small.net.xml", "small.rou.xml", "small.add.xml")
# Options that name parts of the large scenario, would scale its traffic twice, or let drivers leave their routes.
_NOT_CARRIED_OVER = (*XML_INPUTS, *OTHER_INPUTS, "scale", "device.rerouting", "person-device", "weights", "astar")
# cutRoutes needs SUMO_HOME and its own folder on the path.
_RUN_SCRIPT = (
    "import os, runpy, sys; del sys.argv[0]; folder = os.path.dirname(sys.argv[0]); sys.path[0] = folder; "
    "os.environ['SUMO_HOME'] = os.path.dirname(os.path.dirname(folder)); "
    "runpy.run_path(sys.argv[0], run_name='__main__')"
)


def cut_scenario(
    scenario: Scenario, area: Collection[str], seed: int, folder: Path, timeout_s: float | None = None
) -> Path:
    """Write FILES into an empty `folder`, and return the .sumocfg. It takes one run of the existing plan."""
    edges = _edges_to_keep(scenario, area)
    _cut_network(scenario, edges, folder)
    additional = [*_vehicle_types(scenario), *_programs(scenario, area, _read_roads(folder / NETWORK))]
    _write(folder / ADDITIONAL, "additional", additional)
    with run_sumo(scenario, {}, seed, timeout_s=timeout_s) as run:
        vehicles = [vehicle for trip in run.trips() if (vehicle := _vehicle(scenario, trip, edges)) is not None]
    _cut_routes(scenario, vehicles, folder)
    options = {name: value for name, value in scenario.options.items() if not _left_behind(name)}
    options |= {"net-file": NETWORK, "route-files": ROUTES, "additional-files": ADDITIONAL}
    options["begin"] = time_text(scenario.begin_s)
    _write(folder / CONFIG, "configuration", [Element(name, value=value) for name, value in options.items()])
    return folder / CONFIG


def _left_behind(option: str) -> bool:
    return option.startswith(_NOT_CARRIED_OVER) or option.endswith(".explicit")


def _inputs(scenario: Scenario, options: Iterable[str]) -> list[Path]:
    aliases = {alias for option in options for alias in scenario.options.get(option, "").split(",")}
    return [file.path for file in scenario.inputs if file.alias in aliases]


def _signals_of(roads: Roads, area: Collection[str]) -> set[str]:
    return {link.signal for link in roads.connections if link.signal and link.from_edge in area}


def _edges_to_keep(scenario: Scenario, area: Collection[str]) -> set[str]:
    """Every junction that the area touches stays whole, so its shape, right of way and signal stay as they are."""
    ends = {
        edge["id"]: {edge["from"], edge["to"]}
        for network in _inputs(scenario, ["net-file"])
        for tag, edge, _ in takewhile(lambda event: event[0] != "junction", read_events(network))
        if tag == "edge" and edge and "from" in edge
    }
    junctions = {junction for edge in area for junction in ends[edge]}
    signals = _signals_of(scenario.roads, area)
    for link in scenario.roads.connections:
        if link.signal in signals:  # one signal may control several junctions
            junctions |= ends[link.from_edge] & ends[link.to_edge]
    return {edge for edge, its_ends in ends.items() if its_ends & junctions}


def _cut_network(scenario: Scenario, edges: Collection[str], folder: Path) -> None:
    (large := folder / "large.net.xml").write_bytes(_inputs(scenario, ["net-file"])[0].read_bytes())
    write_text(listed := folder / "edges.txt", "\n".join(sorted(edges)))
    arguments = ["-s", large.name, "--keep-edges.input-file", listed.name, "-o", NETWORK, "--xml-validation", "never"]
    result = run_tool(find_tool("netconvert"), arguments, folder)
    large.unlink()
    listed.unlink()
    if result.returncode != 0:
        raise _cannot_cut(scenario, f"netconvert said: {error_text(result)}")


def _read_roads(network: Path) -> Roads:
    InputReader("small", 0.0, open_ended=False).read(network, [(reader := RoadsReader()).visit])
    return reader.roads()


def _programs(scenario: Scenario, area: Collection[str], small: Roads) -> Iterator[Element]:
    """The programs that really run, at each signal whose links kept their numbers. Those of the area must."""
    large = {(link.from_lane, link.to_lane): (link.signal, link.link_index) for link in scenario.roads.connections}
    links = [link for link in small.connections if link.signal]
    changed = {
        link.signal for link in links if large.get((link.from_lane, link.to_lane)) != (link.signal, link.link_index)
    }
    kept = {link.signal for link in links if link.signal} - changed
    if lost := _signals_of(scenario.roads, area) - kept:
        raise _cannot_cut(scenario, f"netconvert changed the links of signal '{min(lost)}'")
    for signal in sorted(kept):
        logic = scenario.logics[signal]
        if len(logic.definition.findall("phase")):
            program = deepcopy(logic.definition)
            program.attrib |= {"programID": "uncut", "offset": logic.offset}
            program.extend(param for amendment in logic.amendments for param in deepcopy(amendment).findall("param"))
            program[:] = [child for child in program if child.get("key") not in scenario.roads.lanes]  # own detectors
            yield program


def _vehicle_types(scenario: Scenario) -> list[Element]:
    """Those in a distribution too, since each vehicle keeps the type that it drew."""
    unread = _inputs(scenario, ["net-file", "load-state", *OTHER_INPUTS])
    types: dict[str, Element] = {}
    for path in (file.path for file in scenario.inputs if file.path not in unread):
        opened: list[Element] = []
        for tag, attributes, _ in read_events(path):
            if attributes is None:
                del opened[-1:]
            elif opened:
                opened.append(SubElement(opened[-1], tag, attributes))
            elif tag == "vType" and "id" in attributes:
                opened.append(Element(tag, {name: value for name, value in attributes.items() if name != "scale"}))
                types.setdefault(attributes["id"], opened[0])
    return list(types.values())


def _vehicle(scenario: Scenario, trip: Trip, edges: Collection[str]) -> Element | None:
    """As cutRoutes reads it. One still on its way goes on to the edge of the cut, and does not come back."""
    reached = len(trip.exit_times_s) + 1
    ahead = takewhile(edges.__contains__, trip.edges[reached - 1 :])
    route = [*trip.edges[: reached - 1], *ahead]
    if not any(edge in edges for edge in route):
        return None
    exits_s = (trip.exit_times_s + [scenario.cap_s] * len(route))[: len(route)]
    depart = time_text(max(trip.due_s, scenario.begin_s))
    kind = trip.vehicle_type.removesuffix(f"@{trip.id}")
    vehicle = Element("vehicle", id=trip.id, type=kind, depart=depart, departLane="best", departSpeed="max")
    SubElement(vehicle, "route", edges=" ".join(route), exitTimes=" ".join(map(time_text, exits_s)))
    return vehicle


def _cut_routes(scenario: Scenario, vehicles: list[Element], folder: Path) -> None:
    _write(driven := folder / "driven.rou.xml", "routes", vehicles)
    arguments = [NETWORK, driven.name, "--routes-output", ROUTES, "--disconnected-action", "keep"]
    result = run_tool(Path(sys.executable), ["-c", _RUN_SCRIPT, str(_cut_routes_script()), *arguments], folder)
    driven.unlink()
    if result.returncode != 0:
        raise _cannot_cut(scenario, f"cutRoutes said: {result.stderr.strip().rpartition(chr(10))[2]}")


def _cut_routes_script() -> Path:
    home = find_tool("sumo").resolve().parent.parent
    for tools in (home / "tools", home / "share" / "sumo" / "tools"):
        if (script := tools / "route" / "cutRoutes.py").is_file():
            return script
    raise InputError(f"{home}: has no tools/route/cutRoutes.py. Install SUMO's tools, or give --small-scenario.")


def _write(path: Path, root_tag: str, children: Iterable[Element]) -> None:
    root = Element(root_tag)
    root.extend(children)
    indent(root, "    ")
    write_text(path, f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, encoding="unicode")}\n')


def _cannot_cut(scenario: Scenario, reason: str) -> InputError:
    return InputError(f"{scenario.path}: the area cannot be cut out ({reason}). Give your own --small-scenario.")
