"""A .sumocfg, reduced to the options that shape the traffic."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import unquote
from xml.etree import ElementTree

from so_pyomo.control.program import TRUE
from so_pyomo.errors import InputError
from so_pyomo.simulators.sumo.binary import error_text, find_tool, run_tool, sumo_version
from so_pyomo.simulators.sumo.read.xml_stream import read_events

XML_INPUTS = ("net-file", "additional-files", "route-files", "weight-files", "load-state", "device.fcd-replay.files")
OTHER_INPUTS = ("astar.all-distances", "astar.landmark-distances")
_DROPPED_SECTIONS = {"configuration", "output", "report", "gui_only", "traci_server"}
RECORDING_DEVICES = ("tripinfo", "vehroute", "fcd")  # runs need these in every vehicle
_DROPPED = {"seed", "random", "device.fcd.begin", *(f"device.{device}.explicit" for device in RECORDING_DEVICES)}
# With these, a plan that holds traffic up would look like a gain, since vehicles or their delay vanish from the count.
_HIDING_VEHICLES = {
    "max-depart-delay": "vehicles that cannot enter wait, and their delay counts",
    "max-num-teleports": "every run goes on to the end",
    "time-to-teleport.remove": "vehicles that are stuck are teleported, and the rest of their trip counts",
    "time-to-teleport.ride": "persons wait for their ride, and that wait counts",
    "collision.action": "vehicles that collide are teleported, and the rest of their trip counts",
    "intermodal-collision.action": "vehicles that hit a pedestrian drive on, and the rest of their trip counts",
}


@dataclass(frozen=True)
class Config:
    options: dict[str, str]  # by SUMO's long names
    inputs: dict[str, list[Path]]  # by option, in the order of loading
    notes: tuple[str, ...] = ()


def read_config(path: Path) -> Config:
    _check_is_config(path)
    options, inputs, notes = {}, {}, []
    for section in _as_sumo_reads_it(path):
        for option in section:
            name, value = option.tag, _with_variables(option.get("value", ""))
            if name in XML_INPUTS or name in OTHER_INPUTS:
                inputs[name] = [_locate(path, item.strip()) for item in value.split(",") if item.strip()]
            elif name == "phemlight-path":
                options[name] = f"{_locate(path, value)}{os.sep}"
            elif _hides_vehicles(name, value):
                notes.append(f"{path.name} sets {name}, which is ignored: {_HIDING_VEHICLES[name]}.")
            elif name == "precision" and value.isdecimal():
                options[name] = str(max(2, int(value)))
            elif not (section.tag in _DROPPED_SECTIONS or name in _DROPPED or name.endswith((".output", ".file"))):
                options[name] = value
    for device in RECORDING_DEVICES:
        share = f"device.{device}.probability"
        # Removing the option would shift the random numbers that equip other devices.
        if not options.get(share, "-1").startswith("-") or is_on(options, f"device.{device}.deterministic"):
            options[share] = "1"
    if not inputs.get("net-file"):
        raise InputError(f'{path}: names no network. Add <net-file value="..."/>.')
    return Config(options, inputs, tuple(notes))


def is_on(options: Mapping[str, str], name: str) -> bool:
    return options.get(name, "").lower() in TRUE


def root_tag(path: Path) -> str:
    return next(read_events(path))[0]


def _hides_vehicles(name: str, value: str) -> bool:
    if name not in _HIDING_VEHICLES:
        return False
    if name.endswith(".action"):
        return value == "remove"
    return is_on({name: value}, name) if name.endswith(".remove") else not value.startswith("-")


def _check_is_config(path: Path) -> None:
    root = root_tag(path)
    if root == "net":
        raise InputError(f"{path}: is a network, with no demand. Give its route files too (--routes), or a .sumocfg.")
    if root in ("routes", "additional"):
        raise InputError(f"{path}: is a <{root}> file. Give a .sumocfg, or a network and its route files (--routes).")
    for _ in read_events(path):
        pass  # SUMO gets to see only what is within our limits


def _as_sumo_reads_it(path: Path) -> ElementTree.Element:
    """Have SUMO itself resolve a configuration's short names and other spellings. It loads and writes nothing."""
    arguments = [f"--configuration-file={path.name}", "--save-configuration", "stdout"]
    result = run_tool(find_tool("sumo"), arguments, path.parent)
    start, end = result.stdout.find("<?xml"), result.stdout.rfind(">")
    if result.returncode != 0 or start < 0:
        raise InputError(f"{path}: SUMO {sumo_version()} does not accept it. {error_text(result)}")
    return ElementTree.fromstring(result.stdout[start : end + 1])


def _with_variables(value: str) -> str:
    return re.sub(r"\$\{(\w+)\}", lambda name: os.environ.get(name[1], ""), value)


def _locate(config: Path, name: str) -> Path:
    return config.parent / os.path.expanduser(unquote(name))
