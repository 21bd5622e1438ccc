"""A plan file that the user gives: whether it is one for this network, and which signals it changes."""

from copy import deepcopy
from dataclasses import replace
from pathlib import Path

from so_pyomo.control.controllers.nema.cabinet import Cabinet
from so_pyomo.control.program import Program
from so_pyomo.errors import InputError, suggest
from so_pyomo.simulators.sumo.read.config import root_tag
from so_pyomo.simulators.sumo.read.inputs import InputReader
from so_pyomo.simulators.sumo.read.logics import TIMES, Logic, LogicsReader
from so_pyomo.simulators.sumo.read.scenario import Scenario
from so_pyomo.simulators.sumo.read.xml_stream import Attributes

_CURE = "Give an additional file with <tlLogic> elements, such as the plan.add.xml that `optimize` writes."
_OTHER_ROOTS = {"configuration": "a configuration", "sumoConfiguration": "a configuration", "net": "a network"}
_IN_THE_PROGRAM = (*TIMES, "state", "name", "next")


def read_plan(scenario: Scenario, path: Path) -> dict[str, Program]:
    """Read the programs of a plan file that differ from the scenario's."""
    if kind := _OTHER_ROOTS.get(root_tag(path)):
        raise InputError(f"{path}: is {kind}, not a plan. {_CURE}")
    logics, tags = LogicsReader(scenario.begin_s, deepcopy(scenario.logics)), list[str]()

    def check(tag: str, attributes: Attributes, parent: str) -> None:
        tags.append(tag)
        name = attributes.get({"tlLogic": "id", "wautJunction": "junctionID"}.get(tag, ""))
        if name is not None and name not in scenario.programs:
            raise ValueError(f"the network has no signal '{name}' ({suggest(name, scenario.programs).rstrip('.')})")

    InputReader("plan", scenario.begin_s, open_ended=False).read(path.absolute(), [check, logics.visit])
    is_empty = set(tags) <= {"additional", "additionals", "add", "tlLogics", "include"}  # as when no gain was found
    if not is_empty and not {"tlLogic", "wautJunction"} & set(tags):
        raise InputError(f"{path}: holds no signal program. {_CURE}")
    changed, switched = {}, logics.wauts.switches(scenario.cap_s)
    for name, program in logics.programs(scenario.options, scenario.last_due_s).items():
        old = scenario.programs[name]
        _require_every_link(path, old, program)
        program = _on_the_street(path, old, program, logics.running[name])
        new = replace(program, crossing_lengths_m=old.crossing_lengths_m, conflicts=old.conflicts)
        same_settings = _settings(logics.running[name]) == _settings(scenario.logics[name])
        is_switched = new.untunable_because not in (None, old.untunable_because) or name in switched
        if is_switched or not same_settings or replace(new, untunable_because=old.untunable_because) != old:
            changed[name] = new
    return changed


def _require_every_link(path: Path, old: Program, new: Program) -> None:
    links = 1 + max(old.conflicts or [-1])
    for index, phase in enumerate(new.phases):
        if len(phase.state) < links:
            raise InputError(
                f"{path}: phase {index} of signal '{new.id}' has {len(phase.state)} letters, but the signal has "
                f"{links} links. Give a plan for this network."
            )


def _on_the_street(path: Path, old: Program, new: Program, logic: Logic) -> Program:
    """Drop the letters of an imported controller's cabinet, which SUMO needs in any plan for that signal."""
    if not (cabinet := Cabinet.of(old)):
        return new
    for index, phase in enumerate(logic.definition.findall("phase")):
        if (lacking := cabinet.street_links + cabinet.size - len(phase.attrib["state"])) > 0:
            raise InputError(
                f"{path}: phase {index} of signal '{new.id}' has no letters for the links that the import adds for "
                f"detectors. Add {lacking} times g to its state, or give a timing sheet."
            )
    return replace(new, phases=tuple(replace(p, state=p.state[: cabinet.street_links]) for p in new.phases))


def _settings(logic: Logic) -> object:
    """Return the settings of a logic that a Program leaves out."""
    children = (child for child in logic.definition if child.tag != "param")
    rest = [{name: text for name, text in child.items() if name not in _IN_THE_PROGRAM} for child in children]
    return logic.definition.get("type", "static"), logic.parameters, rest
