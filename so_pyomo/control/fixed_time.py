"""Fixed-time control: each phase lasts its duration."""

from collections.abc import Collection
from dataclasses import replace
from typing import Self

import numpy as np

from so_pyomo.control.controller import Controller
from so_pyomo.control.program import FIXED_TIME, Phase
from so_pyomo.search.problem import Point


class FixedTime(Controller):
    kind = FIXED_TIME

    @staticmethod
    def time_of(phase: Phase) -> float:
        return phase.duration_s

    @staticmethod
    def retimed(phase: Phase, time_s: float) -> Phase:
        """Its limits widen to take in the new duration."""
        if time_s == phase.duration_s:
            return phase
        least_s, most_s = phase.min_duration_s, phase.max_duration_s
        return Phase(time_s, phase.state, least_s and min(least_s, time_s), most_s and max(most_s, time_s))

    def narrowed_to(self, vary: Collection[str]) -> Self:
        if "splits" not in vary and "cycle" not in vary:
            held = dict.fromkeys(self.shortest_s, "only offsets vary")
            return replace(self, shortest_s={}, held_because=self.held_because | held)
        if "offsets" in vary or self.is_converted or len(self.shortest_s) >= (1 if "cycle" in vary else 2):
            return self
        because = "only one green can vary, and the cycle is kept" if self.shortest_s else "no green can vary"
        return self.left_alone(because)

    def draw(self, cycle_s: float, rng: np.random.Generator) -> tuple[Point, float]:
        shares = rng.dirichlet(np.ones(len(self.shortest_s))) if self.shortest_s else np.empty(0)
        return np.array(list(self.shortest_s.values())) + shares * (cycle_s - self.shortest_cycle_s), cycle_s
