"""Actuated control, running free: detectors extend each green from its minimum up to a maximum, which is tuned."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Self

import numpy as np
import pyomo.environ as pyo

from so_pyomo.control.controller import Controller
from so_pyomo.control.program import ACTUATED, Phase, Timing
from so_pyomo.search.problem import Component, Point, Value
from so_pyomo.traffic.capacity import PROTECTED
from so_pyomo.traffic.network import Movement

LONGEST_GREEN_S = 90.0  # a judgement: no maximum is raised past this, and a green without one starts here
UNLIMITED_S = 86_400.0
NO_RANGE = "no range from minDur to maxDur"
EXTENSION_S_PER_VEH_H = 0.06  # a judgement: a lane of 500 veh/h holds a green some 30 s past its minimum


class Actuated(Controller):
    kind = ACTUATED

    @staticmethod
    def time_of(phase: Phase) -> float:
        if phase.max_duration_s is None:
            return phase.duration_s
        return phase.max_duration_s if phase.max_duration_s < UNLIMITED_S else max(LONGEST_GREEN_S, phase.duration_s)

    @staticmethod
    def retimed(phase: Phase, time_s: float, least_s: float | None) -> Phase:
        if not _has_range(phase):
            return Phase(least_s, phase.state) if least_s else phase
        if time_s == phase.max_duration_s and least_s is None:
            return phase
        least_s = min(least_s or phase.min_duration_s or 0.0, time_s)
        return Phase(min(max(phase.duration_s, least_s), time_s), phase.state, least_s, time_s)

    @property
    def durations_s(self) -> tuple[float, ...]:
        raised = self._raised_s()
        return tuple(max(time_s, raised.get(index, 0.0)) for index, time_s in enumerate(super().durations_s))

    @property
    def starts_as_it_is(self) -> bool:
        return not self._raised_s()

    def timing(self, greens: Sequence[float], offset_s: float) -> Timing:
        return replace(super().timing(greens, offset_s), min_durations_s=self._raised_s())

    def own_limit(self, phase: Phase, min_green_s: float = 0.0) -> float | str:
        if isinstance(limit := super().own_limit(phase, min_green_s), str):
            return limit
        # A phase whose maximum fell to its minimum would stop being actuated.
        return limit + 1 if _has_range(phase) else NO_RANGE

    def narrowed_to(self, vary: Collection[str]) -> Self:
        if "splits" not in vary:
            return self.left_alone("actuated, so only its maximum greens can vary")
        return (
            self
            if self.shortest_s or self._raised_s()
            else self.left_alone("no green has a range from minDur to maxDur")
        )

    def own_cycle_range_s(self) -> tuple[float, float] | None:
        return (self.shortest_cycle_s, self.fixed_s + sum(self._longest_s())) if self.shortest_s else None

    def constrain(self, model: Component) -> None:
        for phase, longest_s in zip(self.shortest_s, self._longest_s(), strict=True):
            model.green[self.id, phase].setub(longest_s)

    def usual_durations_s(self, times_s: Sequence[Value], movements: Sequence[Movement]) -> Sequence[Value]:
        """What each phase's traffic needs, unless its maximum cuts in."""
        durations = []
        for index, (phase, longest_s) in enumerate(zip(self.program.phases, times_s, strict=True)):
            served = [movement for movement in movements if phase.state[movement.link_index] in PROTECTED]
            flow_veh_h = max((flow for movement in served for flow in movement.lane_flows_veh_h.values()), default=0.0)
            needed_s = 1 + EXTENSION_S_PER_VEH_H * flow_veh_h
            shortest_s = self._raised_s().get(index, phase.min_duration_s or phase.duration_s)
            durations.append(shortest_s + needed_s * pyo.tanh((longest_s - shortest_s) / needed_s))
        return durations

    def draw(self, cycle_s: float, rng: np.random.Generator) -> tuple[Point, float]:
        return self.within_limits(rng.uniform(list(self.shortest_s.values()), self._longest_s()), cycle_s)

    def within_limits(self, greens: Point, cycle_s: float) -> tuple[Point, float]:
        greens = np.minimum(greens, self._longest_s())
        return greens, self.fixed_s + greens.sum()

    def _raised_s(self) -> dict[int, float]:
        """The phases that could end before the minimum green, each with its new minimum."""
        greens = {index: self.program.phases[index] for index in (*self.shortest_s, *self.held_because)}
        return {
            index: self.min_green_s
            for index, phase in greens.items()
            if self.held_because.get(index, NO_RANGE) == NO_RANGE
            and (phase.duration_s if phase.min_duration_s is None else phase.min_duration_s) < self.min_green_s
        }

    def _longest_s(self) -> list[float]:
        return [max(LONGEST_GREEN_S, self.durations_s[phase], least_s) for phase, least_s in self.shortest_s.items()]


def _has_range(phase: Phase) -> bool:
    return phase.min_duration_s is not None and phase.min_duration_s < Actuated.time_of(phase)
