"""Actuated control, running free: detectors extend each green from its minimum up to a maximum, which is tuned."""

from collections.abc import Collection, Sequence
from typing import Self

import numpy as np
import pyomo.environ as pyo

from so_pyomo.control.controller import Controller
from so_pyomo.control.program import ACTUATED, Phase
from so_pyomo.search.problem import Component, Point, Value
from so_pyomo.traffic.capacity import PROTECTED
from so_pyomo.traffic.network import Movement

LONGEST_GREEN_S = 90.0  # a judgement: no maximum is raised past this, and a green without one starts here
UNLIMITED_S = 86_400.0
EXTENSION_S_PER_VEH_H = 0.06  # a judgement: a lane of 500 veh/h holds a green some 30 s past its minimum


class Actuated(Controller):
    kind = ACTUATED

    @staticmethod
    def time_of(phase: Phase) -> float:
        if phase.max_duration_s is None:
            return phase.duration_s
        return phase.max_duration_s if phase.max_duration_s < UNLIMITED_S else max(LONGEST_GREEN_S, phase.duration_s)

    @staticmethod
    def retimed(phase: Phase, time_s: float) -> Phase:
        least_s, most_s = phase.min_duration_s, phase.max_duration_s
        if least_s is None or most_s is None or least_s >= most_s or time_s == most_s:
            return phase
        return Phase(min(phase.duration_s, time_s), phase.state, min(least_s, time_s), time_s)

    def own_limit(self, phase: Phase) -> float | str:
        if isinstance(limit := super().own_limit(phase), str):
            return limit
        if phase.min_duration_s is None or phase.min_duration_s >= self.time_of(phase):
            return "no range from minDur to maxDur"
        return limit + 1  # a phase whose maximum fell to its minimum would stop being actuated

    def narrowed_to(self, vary: Collection[str]) -> Self:
        if "splits" not in vary:
            return self.left_alone("actuated, so only its maximum greens can vary")
        return self if self.shortest_s else self.left_alone("no green has a range from minDur to maxDur")

    def own_cycle_range_s(self) -> tuple[float, float] | None:
        return (self.shortest_cycle_s, self.fixed_s + sum(self._longest_s())) if self.shortest_s else None

    def constrain(self, model: Component) -> None:
        for phase, longest_s in zip(self.shortest_s, self._longest_s(), strict=True):
            model.green[self.id, phase].setub(longest_s)

    def usual_durations_s(self, times_s: Sequence[Value], movements: Sequence[Movement]) -> Sequence[Value]:
        """What each phase's traffic needs, unless its maximum cuts in."""
        durations = []
        for phase, longest_s in zip(self.program.phases, times_s, strict=True):
            served = [movement for movement in movements if phase.state[movement.link_index] in PROTECTED]
            flow_veh_h = max((flow for movement in served for flow in movement.lane_flows_veh_h.values()), default=0.0)
            needed_s, shortest_s = 1 + EXTENSION_S_PER_VEH_H * flow_veh_h, phase.min_duration_s or phase.duration_s
            durations.append(shortest_s + needed_s * pyo.tanh((longest_s - shortest_s) / needed_s))
        return durations

    def draw(self, cycle_s: float, rng: np.random.Generator) -> tuple[Point, float]:
        return self.within_limits(rng.uniform(list(self.shortest_s.values()), self._longest_s()), cycle_s)

    def within_limits(self, greens: Point, cycle_s: float) -> tuple[Point, float]:
        greens = np.minimum(greens, self._longest_s())
        return greens, self.fixed_s + greens.sum()

    def _longest_s(self) -> list[float]:
        return [max(LONGEST_GREEN_S, self.durations_s[phase], least_s) for phase, least_s in self.shortest_s.items()]
