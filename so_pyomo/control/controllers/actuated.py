"""Actuated and delay-based control, running free: detectors extend each green from its minimum to its maximum."""

from dataclasses import replace

import numpy as np

from so_pyomo.control.controllers.detectors import DetectorControl, has_range, least_green_s, with_parameters
from so_pyomo.control.controllers.settings import key_of
from so_pyomo.control.program import ACTUATED, KINDS, Phase, Program, Timing
from so_pyomo.modelling.problem import Point


class FreeRunning(DetectorControl):
    def draw(self, cycle_s: float, rng: np.random.Generator) -> tuple[Point, float]:
        greens = np.array([rng.uniform(low, self.longest_s(phase) or low) for phase, low in self.shortest_s.items()])
        return greens, self.cycle_of(greens)

    @classmethod
    def retimed(cls, program: Program, timing: Timing) -> Program:
        kind = KINDS.get(timing.control) or (program.kind if program.kind.has_detectors else ACTUATED)
        phases = tuple(
            _retimed(phase, timing.durations_s[index], timing.settings.get(key_of("min_green", index)))
            for index, phase in enumerate(program.phases)
        )
        parameters = with_parameters(program, kind.logic, timing)
        return replace(program, phases=phases, offset_s=timing.offset_s, kind=kind, parameters=parameters)


def _retimed(phase: Phase, max_s: float, min_s: float | None) -> Phase:
    if not has_range(phase):
        return replace(phase, duration_s=min_s) if min_s else phase
    if max_s == phase.max_duration_s and min_s is None:
        return phase
    min_s = min(min_s or least_green_s(phase), max_s)
    duration_s = min(max(phase.duration_s, min_s), max_s)
    return replace(phase, duration_s=duration_s, min_duration_s=min_s, max_duration_s=max_s)
