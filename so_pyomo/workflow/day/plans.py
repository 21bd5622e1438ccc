"""The plans of a schedule: each is one search on its stretch, and together they make one file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from xml.etree.ElementTree import Element

import pandas as pd

from so_pyomo.control.coordination import gives_up_a_cycle
from so_pyomo.control.program import Plan, Program
from so_pyomo.results.result import Result
from so_pyomo.simulators.sumo.build.plan_file import plan_xml
from so_pyomo.simulators.sumo.build.schedule_file import Change, Logics, can_change, moved_logic, schedule_xml
from so_pyomo.simulators.sumo.read.plan import read_plan
from so_pyomo.simulators.sumo.read.scenario import Scenario
from so_pyomo.workflow.day.dividing import Division, Part


@dataclass(frozen=True)
class TunedPlan:
    """Where its search found nothing better, a plan is what runs today in its stretch."""

    stretch: Scenario
    folder: Path
    result: Result

    @cached_property
    def changed(self) -> dict[str, Program]:
        return read_plan(self.stretch, self.folder / self.result.summary["plan_file"])

    def elements(self, signal: str, begin_s: float) -> list[Element]:
        return moved_logic(self.stretch, self.result.plan_text or "", signal, begin_s)


def all_day(scenario: Scenario, stretch: Scenario, plan: Plan, min_green_s: float) -> str:
    """Write a file that runs a stretch's plan throughout the scenario."""
    text = plan_xml(stretch, plan)
    logics = {name: {1: moved_logic(stretch, text, name, scenario.begin_s)} for name in plan}
    return schedule_xml(scenario, logics, [(scenario.begin_s, 1)], min_green_s)[0]


class DayPlans:
    def __init__(self, scenario: Scenario, division: Division, tuned: Sequence[TunedPlan]) -> None:
        self._scenario, self._parts, self.tuned = scenario, division.parts, dict(enumerate(tuned, start=1))
        self.main = 1 + division.shares.index(max(division.shares))
        self.changes_something = any(plan.changed for plan in tuned)
        signals = [
            name
            for name in scenario.programs
            if (all(name in plan.result.summary["tuned"] for plan in tuned) and name in scenario.switches)
            or any(name in plan.changed for plan in tuned)
        ]
        self._logics: dict[str, Logics] = {
            name: {number: plan.elements(name, scenario.begin_s) for number, plan in self.tuned.items()}
            for name in signals * self.changes_something
        }
        self.held = [name for name, own in self._logics.items() if not can_change(scenario, name, own)]
        for name in self.held:
            self._logics[name] = dict.fromkeys(self.tuned, self._logics[name][self.main])

    @property
    def signals(self) -> list[str]:
        return list(self._logics)

    def parts(self, days: str) -> list[Part]:
        return [part for part in self._parts if part.days == days]

    def file(self, days: str, min_green_s: float) -> tuple[str, list[Change]]:
        spans = [(part.span.begin_s, part.plan) for part in self.parts(days)]
        return schedule_xml(self._scenario, self._logics, spans, min_green_s)

    def programs(self, number: int) -> Mapping[str, Program]:
        """Give the programs that a plan changes. A signal that is `held` has the main plan's."""
        own, main = self.tuned[number].changed, self.tuned[self.main].changed
        return {n: p for n, p in own.items() if n not in self.held} | {n: main[n] for n in self.held if n in main}

    def runs_free(self, number: int) -> bool:
        """Say whether a signal keeps no cycle under a plan, and keeps one today or under another plan."""
        running = {n: {**plan.stretch.programs, **self.programs(n)} for n, plan in self.tuned.items()}
        others = [self.tuned[number].stretch.programs, *running.values()]
        return any(gives_up_a_cycle(running[number], other) for other in others)

    def sheet(self, number: int) -> pd.DataFrame:
        own, main = (self.tuned[each].result.timing_sheet for each in (number, self.main))
        by_signal = ((main if signal in self.held else own, signal) for signal in own.signal.unique())
        return pd.concat([sheet[sheet.signal == signal] for sheet, signal in by_signal], ignore_index=True)
