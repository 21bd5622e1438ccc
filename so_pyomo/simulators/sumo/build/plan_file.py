"""A plan as an additional file, which SUMO runs in place of the scenario's programs when it is loaded last."""

import re
from collections.abc import Mapping, Sequence
from copy import deepcopy
from itertools import chain, count, repeat
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from so_pyomo.control.controllers.kinds import retimed
from so_pyomo.control.controllers.nema.wiring import wired
from so_pyomo.control.program import SHEET, Phase, Plan, Program
from so_pyomo.simulators.sumo.build.free_rings.elements import ALL_THE_TIME, can_stand_in, with_stand_in
from so_pyomo.simulators.sumo.build.logic_element import logic_element
from so_pyomo.simulators.sumo.read.config import is_on
from so_pyomo.simulators.sumo.read.logics import TIMES, Logic
from so_pyomo.simulators.sumo.read.next_phases import file_offset_s
from so_pyomo.simulators.sumo.read.scenario import Scenario
from so_pyomo.simulators.sumo.read.xml_stream import time_text

Switches = Sequence[tuple[float, str]]  # each is a time and a program's id


def plan_xml(scenario: Scenario, plan: Plan) -> str:
    return programs_xml(scenario, {name: retimed(scenario.programs[name], timing) for name, timing in plan.items()})


def programs_xml(scenario: Scenario, programs: Mapping[str, Program]) -> str:
    root, program_id = Element("additional"), free_program_id(scenario)
    for signal, new in programs.items():
        for element in (logic := logic_elements(scenario, new)):
            element.set("programID", program_id)
        is_freed = scenario.programs[signal].kind.keeps_a_cycle and can_stand_in(new)
        root.extend(with_stand_in(scenario, logic, ALL_THE_TIME) if is_freed else logic)
        root.extend(waut_elements(scenario, signal, program_id, program_id) if signal in scenario.switches else ())
    return additional_text(root)


def logic_elements(scenario: Scenario, new: Program) -> list[Element]:
    """A program that was made from a sheet is written afresh. Any other keeps what we do not read of its file."""
    logic, old = scenario.logics[new.id], scenario.programs[new.id]
    if old.kind.has_rings and SHEET in old.parameters:
        return [logic_element(new)]
    return _elements(logic, wired(old), wired(new), scenario.begin_s)


def free_program_id(scenario: Scenario) -> str:
    """Choose an id that no program of the scenario has, or is named after."""
    names = ("so-pyomo" if number == 1 else f"so-pyomo-{number}" for number in count(1))
    taken = {re.sub(r"(-(plan|change)-\d+)?(-nema)?$", "", each) for each in scenario.program_ids}
    return next(name for name in names if name not in taken)


def waut_elements(
    scenario: Scenario, signal: str, name: str, start: str, timed: Switches = (), steered: Switches = ()
) -> list[Element]:
    """Write one signal's switches: those at a known time, and those that wait for the running program's point.

    The scenario's own WAUTs cannot be unloaded. Each of their switches is undone within its step, so it never shows.
    """
    undone = []
    for theirs in scenario.switches.get(signal, ()):
        running = next((to for time_s, to in reversed(timed) if time_s <= theirs.time_s), start)
        undone.append((theirs.time_s + 0.001, running))
    elements = []
    for kind, switches, more in (("steered", steered, {"procedure": "GSP"}), ("timed", sorted({*timed, *undone}), {})):
        if switches:
            elements.append(waut := Element("WAUT", id=f"{name}-{kind}-{signal}", refTime="0", startProg=start))
            waut.extend(Element("wautSwitch", time=time_text(time_s), to=to) for time_s, to in switches)
            elements.append(Element("wautJunction", more, wautID=waut.attrib["id"], junctionID=signal))
    return elements


def additional_text(root: Element) -> str:
    indent(root, "    ")
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, encoding="unicode")}\n'


def _elements(logic: Logic, old: Program, new: Program, begin_s: float) -> list[Element]:
    definition, *amendments = entries = deepcopy([logic.definition, *logic.amendments])
    definition.set("type", new.kind.logic)
    phases = definition.findall("phase")
    phases += [SubElement(definition, "phase") for _ in new.phases[len(phases) :]]
    for element, old_phase, new_phase in zip(
        phases, chain(old.phases, repeat(Phase(0.0, ""))), new.phases, strict=False
    ):
        _retime(element, old_phase, new_phase, in_full=new.kind.has_detectors and new_phase != old_phase)
    if new.phasing or new.written_order != list(range(len(phases))):
        definition[:] = [*(phases[index] for index in new.written_order), *(c for c in definition if c.tag != "phase")]
        for element in phases:
            element.attrib.pop("next", None)  # each is now followed by the next in the file
    parameters = dict(new.parameters)
    has_ends = any(phase.earliest_end_s or phase.latest_end_s for phase in old.phases)
    if new.kind.has_detectors and old.kind.has_detectors and (has_ends or is_on(parameters, "coordinated")):
        parameters.setdefault("cycleTime", time_text(old.cycle_s))  # else the durations' sum sets it
    set_parameters(entries, old.parameters, parameters)
    offset_s = file_offset_s(new, begin_s)
    keeps_offset = offset_s == file_offset_s(old, begin_s) == old.offset_s
    if keeps_offset and new.kind.has_detectors and old.kind.has_detectors:
        return entries  # such a program starts differently when its offset comes in a later entry, so those stay apart
    definition.set("offset", logic.offset if keeps_offset else time_text(offset_s))
    definition.extend(param for amendment in amendments for param in amendment.findall("param"))
    return [definition]


def _retime(element: Element, old: Phase, new: Phase, in_full: bool) -> None:
    """Write a phase's changes into its element. `in_full` also writes the times that SUMO would derive from others."""
    for attribute, field in TIMES.items():
        old_s, new_s = getattr(old, field), getattr(new, field)
        if new_s is None and old_s is not None:
            element.attrib.pop(attribute, None)
        elif new_s is not None and (new_s != old_s or (in_full and attribute not in element.attrib)):
            element.set(attribute, time_text(new_s))
    if new.state != old.state:
        element.set("state", new.state)
    if (new.number, new.yellow_s, new.red_s) != (old.number, old.yellow_s, old.red_s):
        element.attrib.update(name=str(new.number), yellow=time_text(new.yellow_s), red=time_text(new.red_s))
    if new.next != old.next:
        element.set("next", " ".join(map(str, new.next)))


def set_parameters(entries: Sequence[Element], old: dict[str, str], new: dict[str, str]) -> None:
    changed = [key for key in old | new if old.get(key) != new.get(key)]
    for entry in entries:
        entry[:] = [child for child in entry if child.tag != "param" or child.get("key") not in changed]
    for key in filter(new.__contains__, changed):
        SubElement(entries[0], "param", key=key, value=new[key])


NO_CHANGE = additional_text(Element("additional"))
