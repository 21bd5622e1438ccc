"""Cutting an area out of a scenario: its part of the network, and the traffic that one run brought to it."""

from collections.abc import Iterable, Iterator
from copy import deepcopy
from pathlib import Path
from xml.etree.ElementTree import Element

from so_pyomo.files.output import write_text
from so_pyomo.simulators.sumo.build.cut_entries import with_entries
from so_pyomo.simulators.sumo.build.cut_network import CutNetwork
from so_pyomo.simulators.sumo.build.cut_traffic import cut_traffic, xml_text
from so_pyomo.simulators.sumo.read.config import OTHER_INPUTS, XML_INPUTS
from so_pyomo.simulators.sumo.read.scenario import Scenario
from so_pyomo.simulators.sumo.read.xml_stream import read_elements, time_text
from so_pyomo.simulators.sumo.run.launch import run_sumo

CONFIG, NETWORK, ROUTES, ADDITIONAL = FILES = ("small.sumocfg", "small.net.xml", "small.rou.xml", "small.add.xml")
# Options that name parts of the large scenario, would scale its traffic twice, or let drivers leave their routes.
_NOT_CARRIED_OVER = (*XML_INPUTS, *OTHER_INPUTS, "scale", "device.rerouting", "person-device", "weights", "astar")


def cut_scenario(
    scenario: Scenario, area: Iterable[str], seed: int, folder: Path, timeout_s: float | None = None
) -> Path:
    """Write FILES into an empty `folder`, and return the .sumocfg. It takes one run of the existing plan."""
    network = CutNetwork(scenario, area)
    root = network.root()
    for program in root.findall("tlLogic"):
        _drop_own_detectors(scenario, program)
    _write(folder / NETWORK, root)
    _write(
        folder / ADDITIONAL, Element("additional"), [*_vehicle_types(scenario), *_programs(scenario, network.signals)]
    )
    with run_sumo(with_entries(scenario, network.edges), {}, seed, timeout_s=timeout_s) as run:
        write_text(folder / ROUTES, cut_traffic(scenario, network, run))
    options = {name: value for name, value in scenario.options.items() if not _left_behind(name)}
    options |= {"net-file": NETWORK, "route-files": ROUTES, "additional-files": ADDITIONAL}
    options["begin"] = time_text(scenario.begin_s)
    _write(folder / CONFIG, Element("configuration"), [Element(name, value=value) for name, value in options.items()])
    return folder / CONFIG


def _left_behind(option: str) -> bool:
    return option.startswith(_NOT_CARRIED_OVER) or option.endswith(".explicit")


def _inputs(scenario: Scenario, options: Iterable[str]) -> list[Path]:
    aliases = {alias for option in options for alias in scenario.options.get(option, "").split(",")}
    return [file.path for file in scenario.inputs if file.alias in aliases]


def _programs(scenario: Scenario, signals: Iterable[str]) -> Iterator[Element]:
    """Yield the programs that really run at these signals. A railway's signals have none."""
    for logic in (scenario.logics[signal] for signal in sorted(signals) if signal in scenario.logics):
        if len(logic.definition.findall("phase")):
            program = deepcopy(logic.definition)
            program.attrib |= {"programID": "uncut", "offset": logic.offset}
            program.extend(param for amendment in logic.amendments for param in deepcopy(amendment).findall("param"))
            _drop_own_detectors(scenario, program)
            yield program


def _drop_own_detectors(scenario: Scenario, program: Element) -> None:
    program[:] = [child for child in program if child.get("key") not in scenario.roads.lanes]


def _vehicle_types(scenario: Scenario) -> list[Element]:
    """Collect the vehicle types, those in a distribution too, since each vehicle keeps the type that it drew."""
    unread = _inputs(scenario, ["net-file", "load-state", *OTHER_INPUTS])
    types: dict[str, Element] = {}
    for path in (file.path for file in scenario.inputs if file.path not in unread):
        for kind in read_elements(path, ["vType"]):
            kind.attrib.pop("scale", None)
            if "id" in kind.attrib:
                types.setdefault(kind.attrib["id"], kind)
    return list(types.values())


def _write(path: Path, root: Element, children: Iterable[Element] = ()) -> None:
    root.extend(children)
    write_text(path, xml_text(root))
