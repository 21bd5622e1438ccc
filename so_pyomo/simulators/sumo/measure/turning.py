"""The flows that really passed the counted stop lines."""

import math
from collections.abc import Sequence
from itertools import pairwise

from so_pyomo.simulators.sumo.run.outputs import Trip
from so_pyomo.traffic.counts import Count

FILLING_S = 600.0  # a judgement: the roads are empty at first, so this is left out, or the first quarter of a short run


class Turning:
    def __init__(self, counts: Sequence[Count]) -> None:
        self._passed_s: dict[tuple[str, str], list[float]] = {(count.road, count.next_road): [] for count in counts}
        self._first_s, self._last_s = math.inf, -math.inf

    def add(self, trip: Trip) -> None:
        self._first_s, self._last_s = min(self._first_s, trip.due_s), max(self._last_s, trip.due_s)
        for turn, time_s in zip(pairwise(trip.edges), trip.exit_times_s, strict=False):
            if turn in self._passed_s:
                self._passed_s[turn].append(time_s)

    def flows_veh_h(self) -> dict[str, float]:
        """Measure the mean flows. The run's end stands in for the time of filling, so a peak keeps its true weight."""
        if (period_s := self._last_s - self._first_s) <= 0:
            return {}
        filling_s = min(FILLING_S, period_s / 4)
        starts_s = self._first_s + filling_s, self._last_s - filling_s
        passed = {
            " ".join(turn): sum(start_s <= time_s < self._last_s for time_s in times_s for start_s in starts_s)
            for turn, times_s in self._passed_s.items()
        }
        return {turn: round(3600 * count / period_s, 1) for turn, count in passed.items()}
