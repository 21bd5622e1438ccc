"""The longest queue of each cycle, on an approach or in one movement's lanes."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from so_pyomo.modelling.problem import Point
from so_pyomo.simulators.sumo.read.network.approaches import Way
from so_pyomo.simulators.sumo.read.network.roads import RoadLane
from so_pyomo.simulators.sumo.run.probes import Probed, green_periods

FULL_WITHIN_M = 7.5  # a queue that leaves no space for a car fills its road
STAND_IN_CYCLE_S = 90  # where a light never changes


class Queues:
    def __init__(self, probed: Probed, lanes: Mapping[str, RoadLane]) -> None:
        self._probed, self._lanes = probed, lanes
        self._times_s: list[float] = []
        samples: dict[str, list[tuple[float, float]]] = defaultdict(list)
        for time_s, queues_m in probed.queues():
            self._times_s.append(time_s)
            for lane, queue_m in queues_m.items():
                samples[lane].append((time_s, queue_m))
        self._samples = {lane: np.array(own).T for lane, own in samples.items()}

    def figures(self, way: Way) -> tuple[float | None, float | None]:
        """Give the 95th percentile over the cycles, and the share of them in which the storage was full."""
        if not self._times_s:
            return None, None
        queues_m = self._by_cycle_m(way)
        filled = (queues_m > 0) & (queues_m >= way.storage_m - FULL_WITHIN_M)
        return round(float(np.percentile(queues_m, 95)), 1), round(float(filled.mean()), 3)

    def _by_cycle_m(self, way: Way) -> Point:
        """A queue goes on into the road behind only if it filled this one."""
        ends_s = self._green_ends_s(way)
        first, last = np.searchsorted(ends_s, [self._times_s[0], self._times_s[-1]], side="right")
        back_m, goes_on = np.zeros(last + 1), np.ones(last + 1, dtype=bool)
        for lanes, passed_m in zip(way.lanes, way.ends_m, strict=True):
            longest_m, length_m = self._longest_m(lanes, ends_s, last + 1), self._lanes[lanes[0]].length_m
            back_m = np.where(goes_on & (longest_m > 0), passed_m + np.minimum(longest_m, length_m), back_m)
            goes_on &= longest_m >= length_m - FULL_WITHIN_M
        return back_m[first:]

    def _longest_m(self, lanes: Iterable[str], ends_s: Sequence[float], cycles: int) -> Point:
        longest_m = np.zeros(cycles)
        for times_s, queues_m in (self._samples[lane] for lane in lanes if lane in self._samples):
            np.maximum.at(longest_m, np.searchsorted(ends_s, times_s, side="right"), queues_m)
        return longest_m

    def _green_ends_s(self, way: Way) -> Sequence[float]:
        """List the times at which a link's green ends. Cycles are cut there, so that each holds one whole queue."""
        changes, period_s = self._probed.switches.get(way.signal, []), self._probed.period_s
        ends_s = [end_s for _, end_s in green_periods(changes, way.link_index) if np.isfinite(end_s)]
        return ends_s or range(int(period_s[0]), int(period_s[1]), STAND_IN_CYCLE_S)
