"""A plan as an additional file, which SUMO runs in place of the scenario's programs when it is loaded last."""

from copy import deepcopy
from itertools import count
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from so_pyomo.control.kinds import retimed
from so_pyomo.control.program import FIXED_TIME, Phase, Plan, Program
from so_pyomo.simulators.sumo.read.logics import Logic
from so_pyomo.simulators.sumo.read.scenario import Scenario
from so_pyomo.simulators.sumo.read.xml_stream import time_text


def plan_xml(scenario: Scenario, plan: Plan) -> str:
    names = ("so-pyomo" if number == 1 else f"so-pyomo-{number}" for number in count(1))
    program_id = next(name for name in names if name not in scenario.program_ids)
    root = Element("additional")
    for signal, timing in plan.items():
        old = scenario.programs[signal]
        for element in _elements(scenario.logics[signal], old, retimed(old, timing)):
            element.set("programID", program_id)
            root.append(element)
    indent(root, "    ")
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, encoding="unicode")}\n'


def _elements(logic: Logic, old: Program, new: Program) -> list[Element]:
    definition = deepcopy(logic.definition)
    for element, old_phase, new_phase in zip(definition.findall("phase"), old.phases, new.phases, strict=True):
        changed = _times_s(new_phase).items() - _times_s(old_phase).items()
        element.attrib |= {name: time_text(time_s) for name, time_s in sorted(changed) if time_s is not None}
        if not new_phase.duration_s:
            definition.remove(element)
        if not all(phase.duration_s for phase in new.phases):
            element.attrib.pop("next", None)  # it can only name the following phase, whose number changes
    keeps_offset = new.offset_s == old.offset_s
    if new.kind == FIXED_TIME:
        definition.set("type", "static")
    elif keeps_offset:
        is_coordinated = any({"earliestEnd", "latestEnd"} & set(phase.attrib) for phase in definition)
        if is_coordinated and "cycleTime" not in logic.parameters:  # else the durations' sum sets it
            SubElement(definition, "param", key="cycleTime", value=time_text(old.cycle_s))
        # An actuated program starts differently when its offset comes in a later entry, so those stay apart.
        return [definition, *deepcopy(logic.amendments)]
    definition.set("offset", logic.offset if keeps_offset else time_text(new.offset_s))
    definition.extend(deepcopy(param) for amendment in logic.amendments for param in amendment.findall("param"))
    return [definition]


def _times_s(phase: Phase) -> dict[str, float | None]:
    return {"duration": phase.duration_s, "minDur": phase.min_duration_s, "maxDur": phase.max_duration_s}
