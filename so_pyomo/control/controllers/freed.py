"""Actuated and delay-based control that is coordinated today, and is to run free."""

import math
from dataclasses import replace

from so_pyomo.control.controllers.actuated import FreeRunning
from so_pyomo.control.controllers.controller import Controller
from so_pyomo.control.controllers.coordinated import Coordinated
from so_pyomo.control.program import KINDS, Phase, Program, Timing


class Freed(FreeRunning):
    """The search starts with today's splits as the maximum greens."""

    @property
    def existing_s(self) -> tuple[float, ...]:
        return Coordinated(self.program, self.program.kind).existing_s

    def kept_walk_s(self, phase: Phase) -> float:
        return 0.0 if phase.earliest_end_s is None else math.ceil(self.program.pedestrian_green_s(phase))

    def left_alone(self, because: str) -> Controller:  # type: ignore[override]
        return Coordinated(self.program, self.program.kind).left_alone(self.left_alone_because or because)

    @classmethod
    def retimed(cls, program: Program, timing: Timing) -> Program:
        new = super().retimed(program, timing)
        if timing.control not in KINDS:  # a timing of format 1 names no kind, and changes none
            return new
        phases = tuple(replace(phase, earliest_end_s=None, latest_end_s=None) for phase in new.phases)
        parameters = {key: text for key, text in new.parameters.items() if key not in ("coordinated", "cycleTime")}
        return replace(new, phases=phases, parameters=parameters)
