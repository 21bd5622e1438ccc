"""The flows that really passed the counted stop lines."""

import math
from collections import defaultdict
from collections.abc import Sequence

from so_pyomo.simulators.sumo.run.outputs import Trip
from so_pyomo.traffic.counts import Count

FILLING_S = 600.0  # a judgement: the roads are empty at first, so this is left out, or the first quarter of a short run


class Turning:
    def __init__(self, counts: Sequence[Count]) -> None:
        self._counts, self._passed_s = counts, dict[tuple[str, ...], list[float]]()
        self._lengths: dict[str, set[int]] = defaultdict(set)  # of the counted ways that start with each road
        for count in counts:
            self._passed_s[count.roads] = []
            self._lengths[count.road].add(len(count.roads))
        self._first_s, self._last_s = math.inf, -math.inf

    def add(self, trip: Trip) -> None:
        self._first_s, self._last_s = min(self._first_s, trip.due_s), max(self._last_s, trip.due_s)
        for start, road in enumerate(trip.edges):
            for end in (start + length for length in self._lengths.get(road, ())):
                passed_s = self._passed_s.get(tuple(trip.edges[start:end]))
                if passed_s is not None and end - 1 <= len(trip.exit_times_s) and end <= len(trip.edges):
                    passed_s.append(trip.exit_times_s[end - 2])

    def flows_veh_h(self) -> dict[str, float]:
        """Measure each mean flow, unless the run misses the time that it was counted in."""
        spans = ((count, self._spans_s(count)) for count in self._counts if self._first_s < self._last_s)
        return {count.key: self._flow_veh_h(count, own) for count, own in spans if own}

    def _spans_s(self, count: Count) -> list[tuple[float, float]]:
        """The run's end stands in for the time of filling, so a peak keeps its true weight."""
        if count.begin_s is None or count.end_s is None:
            filling_s = min(FILLING_S, (self._last_s - self._first_s) / 4)
            return [(self._first_s + filling_s, self._last_s), (self._last_s - filling_s, self._last_s)]
        is_run = self._first_s < count.begin_s + FILLING_S and self._last_s > count.end_s - FILLING_S
        return [(count.begin_s, count.end_s)] * is_run

    def _flow_veh_h(self, count: Count, spans_s: list[tuple[float, float]]) -> float:
        passed = sum(start_s <= time_s < end_s for time_s in self._passed_s[count.roads] for start_s, end_s in spans_s)
        return round(3600 * passed / sum(end_s - start_s for start_s, end_s in spans_s), 1)
