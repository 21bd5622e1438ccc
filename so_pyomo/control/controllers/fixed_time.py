"""Fixed-time control: each phase lasts its duration."""

from dataclasses import replace
from itertools import groupby
from typing import Self

from so_pyomo.control.controllers.controller import Controller
from so_pyomo.control.program import FIXED_TIME, Phase, Program, Timing

# All three are judgements.
LONGEST_STEP_S = 5.0  # a green that is written as several phases this short is one green
PLACEHOLDER_S = 900.0  # nobody means a phase this long
USUAL_GREEN_S = 30.0


class FixedTime(Controller):
    @property
    def existing_s(self) -> tuple[float, ...]:
        return tuple(phase.duration_s for phase in self.program.phases)

    @property
    def notes(self) -> list[str]:
        longest_s, phase = max(((self.existing_s[index], index) for index in self.program.order), default=(0.0, 0))
        if longest_s < PLACEHOLDER_S or self.program.untunable_because:
            return super().notes
        start = f"The search starts it at {USUAL_GREEN_S:g} s."
        cure = start if self.stand_ins_s else "Correct it, or add cycle to --vary."
        note = f"Phase {phase} of signal '{self.id}' lasts {longest_s:,.0f} s, which looks like a placeholder. {cure}"
        return [note, *super().notes]

    def prepared(self) -> Self:
        phases = self.program.phases if any(phase.next for phase in self.program.phases) else self._steps_merged()
        free = [n for n, p in enumerate(phases) if p.serves_traffic and not isinstance(self.own_limit(p), str)]
        endless = [index for index in free if phases[index].duration_s >= PLACEHOLDER_S and "cycle" in self.vary]
        program = replace(self.program, phases=phases)
        return replace(self, program=program, stand_ins_s=dict.fromkeys(endless, USUAL_GREEN_S))

    def narrowed(self) -> Self:
        if "splits" not in self.vary and "cycle" not in self.vary:
            if "offsets" in self.vary or self.is_converted:
                return self.with_greens_held("only offsets vary" if "offsets" in self.vary else "--vary lacks splits")
            return self.left_alone("fixed-time, so it has no detectors to tune")
        if "offsets" in self.vary or self.is_converted or len(self.shortest_s) >= (1 if "cycle" in self.vary else 2):
            return self
        because = "only one green can vary, and the cycle is kept" if self.shortest_s else "no green can vary"
        return self.left_alone(because)

    @classmethod
    def retimed(cls, program: Program, timing: Timing) -> Program:
        phases = tuple(map(_retimed, program.phases, timing.durations_s))
        return replace(program, phases=phases, offset_s=timing.offset_s, kind=FIXED_TIME)

    def _steps_merged(self) -> tuple[Phase, ...]:
        """The first phase of a green that is written in steps takes the time of them all."""
        phases: list[Phase] = []
        for _, same in groupby(self.program.phases, lambda phase: (phase.state, phase.min_duration_s)):
            first, *rest = run = list(same)
            in_steps = max(phase.duration_s for phase in run) <= LONGEST_STEP_S or len(set(run[:-1])) == 1 < len(rest)
            if first.serves_traffic and first.min_duration_s is None and in_steps:
                whole = replace(first, duration_s=sum(phase.duration_s for phase in run))
                run = [whole, *(Phase(0.0, first.state) for _ in rest)]
            phases += run
        return tuple(phases)


def _retimed(phase: Phase, time_s: float) -> Phase:
    """Give a phase a new duration, and widen its limits to take that in."""
    if time_s == phase.duration_s:
        return phase
    low_s, high_s = phase.min_duration_s, phase.max_duration_s
    low_s, high_s = low_s and min(low_s, time_s), high_s and max(high_s, time_s)
    return replace(phase, duration_s=time_s, min_duration_s=low_s, max_duration_s=high_s)
