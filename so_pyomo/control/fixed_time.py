"""Fixed-time control: each phase lasts its duration."""

from collections.abc import Collection
from dataclasses import replace
from itertools import groupby
from typing import Self

import numpy as np

from so_pyomo.control.controller import Controller
from so_pyomo.control.program import FIXED_TIME, Phase, Timing
from so_pyomo.search.problem import Point

# All three are judgements.
LONGEST_STEP_S = 5.0  # a green that is written as several phases this short is one green
PLACEHOLDER_S = 900.0  # nobody means a phase this long
USUAL_GREEN_S = 30.0


class FixedTime(Controller):
    kind = FIXED_TIME

    @staticmethod
    def time_of(phase: Phase) -> float:
        return phase.duration_s

    @staticmethod
    def retimed(phase: Phase, time_s: float, least_s: float | None) -> Phase:
        """Its limits widen to take in the new duration."""
        if time_s == phase.duration_s:
            return phase
        low_s, high_s = phase.min_duration_s, phase.max_duration_s
        return Phase(time_s, phase.state, low_s and min(low_s, time_s), high_s and max(high_s, time_s))

    @property
    def notes(self) -> list[str]:
        longest_s, phase = max(((p.duration_s, n) for n, p in enumerate(self.program.phases)), default=(0.0, 0))
        if longest_s < PLACEHOLDER_S or self.program.untunable_because:
            return []
        cure = (
            f"The search starts it at {USUAL_GREEN_S:g} s."
            if self.stand_ins_s
            else "Correct it, or add cycle to --vary."
        )
        return [f"Phase {phase} of signal '{self.id}' lasts {longest_s:,.0f} s, which looks like a placeholder. {cure}"]

    def prepared(self, vary: Collection[str]) -> Self:
        """The first phase of a green that is written in steps takes the time of them all."""
        phases: list[Phase] = []
        for _, same in groupby(self.program.phases, lambda phase: (phase.state, phase.min_duration_s)):
            first, *rest = run = list(same)
            in_steps = max(phase.duration_s for phase in run) <= LONGEST_STEP_S or len(set(run[:-1])) == 1 < len(rest)
            if first.serves_traffic and first.min_duration_s is None and in_steps:
                run = [
                    replace(first, duration_s=sum(p.duration_s for p in run)),
                    *(Phase(0, first.state) for _ in rest),
                ]
            phases += run
        free = [
            n for n, phase in enumerate(phases) if phase.serves_traffic and not isinstance(self.own_limit(phase), str)
        ]
        stand_ins_s = {n: USUAL_GREEN_S for n in free if phases[n].duration_s >= PLACEHOLDER_S and "cycle" in vary}
        return replace(self, program=replace(self.program, phases=tuple(phases)), stand_ins_s=stand_ins_s)

    def greens_of(self, timing: Timing) -> Point:
        """An older journal keeps the steps of a green apart."""
        times_s = list(timing.durations_s)
        for index in reversed(range(1, len(times_s))):
            times_s[index - 1] += 0 if self.program.phases[index].duration_s else times_s[index]
        return super().greens_of(Timing(tuple(times_s), timing.offset_s))

    def narrowed_to(self, vary: Collection[str]) -> Self:
        if "splits" not in vary and "cycle" not in vary:
            held = dict.fromkeys(self.shortest_s, "only offsets vary")
            return replace(self, shortest_s={}, least_green_s={}, clearances=(), held_because=self.held_because | held)
        if "offsets" in vary or self.is_converted or len(self.shortest_s) >= (1 if "cycle" in vary else 2):
            return self
        because = "only one green can vary, and the cycle is kept" if self.shortest_s else "no green can vary"
        return self.left_alone(because)

    def draw(self, cycle_s: float, rng: np.random.Generator) -> tuple[Point, float]:
        shares = rng.dirichlet(np.ones(len(self.shortest_s))) if self.shortest_s else np.empty(0)
        return np.array(list(self.shortest_s.values())) + shares * (cycle_s - self.shortest_cycle_s), cycle_s
