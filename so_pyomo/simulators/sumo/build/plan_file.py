"""A plan as an additional file, which SUMO runs in place of the scenario's programs when it is loaded last."""

from copy import deepcopy
from itertools import count
from xml.etree.ElementTree import Element, indent, tostring

from so_pyomo.control.program import Phase, Plan, Program, Timing
from so_pyomo.simulators.sumo.read.logics import Logic
from so_pyomo.simulators.sumo.read.scenario import Scenario
from so_pyomo.simulators.sumo.read.xml_stream import time_text


def plan_xml(scenario: Scenario, plan: Plan) -> str:
    names = ("so-pyomo" if number == 1 else f"so-pyomo-{number}" for number in count(1))
    program_id = next(name for name in names if name not in scenario.program_ids)
    root = Element("additional")
    for signal, timing in plan.items():
        for element in _retimed(scenario.logics[signal], scenario.programs[signal], timing):
            element.set("programID", program_id)
            root.append(element)
    indent(root, "    ")
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, encoding="unicode")}\n'


def _retimed(logic: Logic, program: Program, timing: Timing) -> list[Element]:
    definition = deepcopy(logic.definition)
    for element, phase, duration_s in zip(definition.findall("phase"), program.phases, timing.durations_s, strict=True):
        (_set_longest if timing.actuated else _set_duration)(element, phase, duration_s)
    keeps_offset = timing.offset_s == program.offset_s
    if timing.actuated and keeps_offset:
        # An actuated program starts differently when its offset comes in a later entry, so those stay apart.
        return [definition, *deepcopy(logic.amendments)]
    if not timing.actuated:
        definition.set("type", "static")
    definition.set("offset", logic.offset if keeps_offset else time_text(timing.offset_s))
    definition.extend(deepcopy(param) for amendment in logic.amendments for param in amendment.findall("param"))
    return [definition]


def _set_longest(element: Element, phase: Phase, longest_s: float) -> None:
    least_s, most_s = phase.min_duration_s, phase.max_duration_s
    if least_s is None or most_s is None or least_s >= most_s:
        return
    if longest_s != most_s:
        element.set("minDur", time_text(min(least_s, longest_s)))
        element.set("maxDur", time_text(longest_s))
        element.set("duration", time_text(min(phase.duration_s, longest_s)))


def _set_duration(element: Element, phase: Phase, duration_s: float) -> None:
    if duration_s == phase.duration_s:
        return
    element.set("duration", time_text(duration_s))
    if phase.min_duration_s is not None and duration_s < phase.min_duration_s:
        element.set("minDur", time_text(duration_s))
    if phase.max_duration_s is not None and duration_s > phase.max_duration_s:
        element.set("maxDur", time_text(duration_s))
