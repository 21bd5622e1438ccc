"""Several plans and their times as one additional file."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from copy import deepcopy
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement, fromstring, tostring

from so_pyomo.control.controllers.nema.stand_ins import steadied
from so_pyomo.control.program import STANDS_IN_FOR, Phase, Program
from so_pyomo.simulators.sumo.build.changes import Anchored, Step, anchors_of, change
from so_pyomo.simulators.sumo.build.free_rings.elements import can_stand_in, with_stand_in
from so_pyomo.simulators.sumo.build.free_rings.logic import ENDLESS_S
from so_pyomo.simulators.sumo.build.plan_file import additional_text, free_program_id, set_parameters, waut_elements
from so_pyomo.simulators.sumo.read.logics import Logic, as_written
from so_pyomo.simulators.sumo.read.next_phases import file_offset_s
from so_pyomo.simulators.sumo.read.scenario import Scenario
from so_pyomo.simulators.sumo.read.xml_stream import seconds, time_text

_POINT = "GSP"  # SUMO's good switching point: the time in a program at which a switch that waits leaves or enters it
_NEVER_S = 0.001  # a time that no step falls on

Logics = Mapping[int, Sequence[Element]]  # one signal's <tlLogic> and its amendments, by plan
Spans = Sequence[tuple[float, int]]  # when each plan is due


class Change(NamedTuple):
    signal: str
    plan: int
    start_s: float
    end_s: float  # by which the signal runs that plan


def moved_logic(scenario: Scenario, plan_text: str, signal: str, begin_s: float) -> list[Element]:
    """Give a signal's <tlLogic> and its amendments under a scenario's plan, for a run that starts at `begin_s`."""
    logics = (each for each in fromstring(plan_text).iter("tlLogic") if each.get("id") == signal)
    own = [each for each in logics if STANDS_IN_FOR not in Logic(each).parameters]
    if not own:
        return deepcopy([scenario.logics[signal].definition, *scenario.logics[signal].amendments])
    program = _program(scenario, signal, own)
    if not program.kind.has_detectors:  # what an offset means in the file may depend on the begin
        own[-1].set("offset", time_text(file_offset_s(program, begin_s)))
    return own


def can_change(scenario: Scenario, signal: str, logics: Logics) -> bool:
    """Say whether a signal can be taken safely from any of these programs to any other."""
    programs = [_program(scenario, signal, own) for own in logics.values()]
    anchors = [anchors_of(program, scenario.step_s) for program in programs]
    # A switch of the scenario's own that waits would take our point for its own.
    waits = any(each.waits for each in scenario.switches.get(signal, ()))
    is_steered = any(each.phase is not None for own in anchors for each in own)
    return len(set(map(_text, logics.values()))) == 1 or (all(anchors) and not (waits and is_steered))


def schedule_xml(
    scenario: Scenario, logics: Mapping[str, Logics], spans: Spans, min_green_s: float
) -> tuple[str, list[Change]]:
    """Write a schedule that holds whether or not the scenario's own is loaded before it. Each signal `can_change`."""
    root, changes, name = Element("additional"), list[Change](), free_program_id(scenario)
    for signal, own in logics.items():
        schedule = _SignalSchedule(scenario, signal, name, {plan: own[plan] for _, plan in spans})
        changes += schedule.plan(spans, min_green_s)
        root.extend(schedule.elements())
    return additional_text(root), changes


class _SignalSchedule:
    def __init__(self, scenario: Scenario, signal: str, name: str, logics: Logics) -> None:
        self._scenario, self._signal, self._name = scenario, signal, name
        first_with = {_text(own): plan for plan, own in reversed(list(logics.items()))}
        self._ids = {plan: f"{name}-plan-{first_with[_text(own)]}" for plan, own in logics.items()}
        self._logics = {self._ids[plan]: deepcopy(list(logics[plan])) for plan in sorted(first_with.values())}
        for own in self._logics.values():
            _steady(own, _program(scenario, signal, own))
        self._start, self._steps = "", list[tuple[float, str, bool]]()
        self._times_s: dict[str, list[tuple[float, float]]] = defaultdict(list)  # in which each program runs

    def plan(self, spans: Spans, min_green_s: float) -> list[Change]:
        self._start = running = self._ids[spans[0][1]]
        anchored = self._anchored() if len(self._logics) > 1 else {}
        street, theirs = self._scenario.programs[self._signal], self._scenario.switches.get(self._signal, ())
        changes, entered_s = [], 0.0
        for due_s, plan in spans[1:]:
            if self._ids[plan] == running:
                continue
            old, new, after_s = anchored[running], anchored[self._ids[plan]], max(due_s, entered_s + 1)
            steps = change(old, new, after_s, street, min_green_s)
            while met := [each.time_s for each in theirs if steps[0].time_s - 1 <= each.time_s <= steps[-1].time_s + 1]:
                steps = change(old, new, math.floor(max(met)) + 2, street, min_green_s)
            self._steps += [(step.time_s, self._target(step), step.waits) for step in steps]
            changes.append(Change(self._signal, plan, steps[0].time_s, steps[-1].time_s))
            self._times_s[running].append((entered_s, steps[0].time_s))
            running, entered_s = new.id, steps[-1].time_s
        self._times_s[running].append((entered_s, ENDLESS_S))
        return changes

    def elements(self) -> list[Element]:
        for program_id, own in self._logics.items():
            for element in own:
                element.set("programID", program_id)
            if any(each.waits for each in self._scenario.switches.get(self._signal, ())):
                _set_parameter(own, _POINT, _NEVER_S)
        steered, timed = ([step[:2] for step in self._steps if step[2] == waits] for waits in (True, False))
        wauts = waut_elements(self._scenario, self._signal, self._name, self._start, timed, steered)
        return [*(element for program_id in self._logics for element in self._as_run(program_id)), *wauts]

    def _as_run(self, program_id: str) -> list[Element]:
        """A NEMA controller that runs free today, and never changes, stays SUMO's own."""
        logic, today = self._logics[program_id], self._scenario.programs[self._signal]
        is_as_today = len(self._logics) == 1 and not today.kind.keeps_a_cycle
        if is_as_today or not can_stand_in(_program(self._scenario, self._signal, logic)):
            return logic
        return with_stand_in(self._scenario, logic, self._times_s[program_id])

    def _anchored(self) -> dict[str, Anchored]:
        """Anchor each program at the green that most of them share, and of those at the longest."""
        programs = {name: _program(self._scenario, self._signal, own) for name, own in self._logics.items()}
        anchors = {name: anchors_of(program, self._scenario.step_s) for name, program in programs.items()}

        def merit(state: str) -> tuple[int, float]:
            showing = [[p for p in each.phases if p.state == state] for each in programs.values()]
            shared = sum(any(each.state == state for each in own) for own in anchors.values())
            return shared, sum(phase.max_duration_s or phase.duration_s for own in showing for phase in own)

        chosen = {name: max(own, key=lambda e: (merit(e.state), e.length_s)) for name, own in anchors.items()}
        for name, anchor in chosen.items():
            if anchor.phase is not None:
                self._mark(self._logics[name], programs[name], anchor.phase, anchor.length_s)
        return {name: Anchored(name, programs[name], anchor) for name, anchor in chosen.items()}

    def _mark(self, logic: list[Element], program: Program, index: int, least_s: float) -> None:
        """Put a program's switching point at the last step that one of its phases is sure to last.

        SUMO counts that point by `duration`, so an earlier phase that is extended could pass for it. One more
        millisecond tells them apart, in the last such phase, whose `duration` times nothing.
        """
        phases, step_s = logic[0].findall("phase"), self._scenario.step_s
        ranged = [
            n for n, p in enumerate(program.phases[:index]) if (p.max_duration_s or 0.0) > (p.min_duration_s or 0.0)
        ]
        if ranged:
            _set_parameter(logic, "cycleTime", float(program.parameters.get("cycleTime", program.cycle_s)))
            phases[ranged[-1]].set("minDur", time_text(program.phases[ranged[-1]].min_duration_s or 0.0))
            phases[ranged[-1]].set("duration", time_text(program.phases[ranged[-1]].duration_s + _NEVER_S))
        before_s = sum(seconds(phase.attrib["duration"]) for phase in phases[:index])
        _set_parameter(logic, _POINT, before_s + step_s * (math.floor(least_s / step_s + 1e-6) - 1))

    def _target(self, step: Step) -> str:
        """Name the program that a step switches to, and add it if it is a bridge."""
        if isinstance(step.to, str):
            return step.to
        *passing, held = step.to
        logic = Element("tlLogic", id=self._signal, type="static", programID="")
        logic.set("offset", time_text(step.time_s) if passing else "0")
        for phase in (*passing, Phase(self._scenario.cap_s, held.state) if passing else held):
            SubElement(logic, "phase", duration=time_text(phase.duration_s), state=phase.state)
        same = (name for name, own in self._logics.items() if _text(own) == _text([logic]))
        name = next(same, f"{self._name}-change-{sum('-change-' in each for each in self._logics) + 1}")
        self._logics.setdefault(name, [logic])
        return name


def _program(scenario: Scenario, signal: str, logic: Sequence[Element]) -> Program:
    return as_written(signal, Logic(logic[0], list(logic[1:])), scenario.begin_s, scenario.options)


def _steady(logic: Sequence[Element], program: Program) -> None:
    new = steadied(program)
    for element, old, phase in zip(logic[0].findall("phase"), program.phases, new.phases, strict=True):
        if phase != old:
            element.set("minDur", time_text(phase.min_duration_s or 0.0))
    set_parameters(logic, program.parameters, new.parameters)


def _text(logic: Sequence[Element]) -> str:
    """Give what two programs have in common if they are the same."""
    copies = deepcopy(list(logic))
    for element in (each for copy in copies for each in copy.iter()):
        element.text = element.tail = None
        element.attrib.pop("programID", None)
    return "".join(tostring(each, encoding="unicode") for each in copies)


def _set_parameter(logic: Sequence[Element], key: str, time_s: float) -> None:
    set_parameters(logic, {}, {key: time_text(time_s)})
