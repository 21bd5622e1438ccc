"""Where a run's teleports, collisions, emergency stops and lock-ups happened, by the signal that is to blame."""

import re
from array import array
from collections import Counter, defaultdict
from collections.abc import Iterator
from heapq import heappop, heappush
from itertools import count
from pathlib import Path
from typing import NamedTuple

import numpy as np

from so_pyomo.simulators.sumo.read.network.roads import Roads
from so_pyomo.simulators.sumo.run.outputs import Trip
from so_pyomo.traffic.measurement import COLLISIONS, EMERGENCY_STOPS, TELEPORTS

# All are judgements.
REACH_M = 300.0  # an incident further than this before a stop line is not that signal's
LOCKED_S = 240.0  # longer than any red, and shorter than SUMO waits before it teleports a vehicle
ROADS_AHEAD = 6  # a road that stands may be held up by one this far ahead, with short ones between

# SUMO says where these happen only in its warnings. A vehicle that collides is teleported too, and counts as both.
_WARNINGS = {
    TELEPORTS: re.compile(r"^Warning: Teleporting vehicle '.*?(?:lane=|from edge )'([^']*)'", re.MULTILINE),
    COLLISIONS: re.compile(r"^Warning: .*collision with .*?lane='([^']*)'", re.MULTILINE),
    EMERGENCY_STOPS: re.compile(r"^Warning: .*emergency stop at the end of lane '([^']*)'", re.MULTILINE),
}


def signals_by_place(roads: Roads) -> dict[str, str]:
    """Give each road, and each lane on it or in the junction at its end, the nearest signal ahead."""
    lengths_m, behind = {lane.edge: lane.length_m for lane in roads.lanes.values()}, defaultdict(set)
    waiting: list[tuple[float, str, str]] = []
    for link in roads.connections:
        if link.signal:
            heappush(waiting, (0.0, link.from_edge, link.signal))
        elif link.turn != "U-turn":
            behind[link.to_edge].add(link.from_edge)
    signals: dict[str, str] = {}
    while waiting:
        distance_m, road, signal = heappop(waiting)
        if road not in signals and distance_m <= REACH_M:
            signals[road] = signal
            for earlier in behind[road]:
                heappush(waiting, (distance_m + lengths_m[road], earlier, signal))
    roads_of = {lane.id: lane.edge for lane in roads.lanes.values()} | roads.before_junction_lanes
    return signals | {lane: signals[road] for lane, road in roads_of.items() if road in signals}


def warned_of(log: Path, signals: dict[str, str]) -> dict[str, dict[str, int]]:
    """Count the incidents in SUMO's warnings, by kind and signal."""
    text = log.read_text("utf-8", errors="replace") if log.exists() else ""
    found = {kind: Counter(map(signals.get, pattern.findall(text))) for kind, pattern in _WARNINGS.items()}
    return {kind: {signal: times for signal, times in own.items() if signal} for kind, own in found.items()}


class _Stand(NamedTuple):
    start_s: float
    end_s: float
    road: str
    ahead: list[str]  # the next roads of the first vehicle that waited


class LockUps:
    """A lock-up is a road that vehicles wait on and none leaves, and the roads that then fill up behind it."""

    def __init__(self) -> None:
        self._left_s: dict[str, array[float]] = defaultdict(lambda: array("d"))
        self._long_stays: list[_Stand] = []

    def add(self, trip: Trip) -> None:
        for road, time_s in zip(trip.edges, trip.exit_times_s, strict=False):
            self._left_s[road].append(time_s)
        if trip.waiting_s >= LOCKED_S:  # which leaves out planned stops
            entered_s = trip.due_s + trip.depart_delay_s
            times_s = [entered_s, *trip.exit_times_s, entered_s + trip.duration_s]
            ahead = (trip.edges[place + 1 :][:ROADS_AHEAD] for place in count())
            stays = map(_Stand, times_s, times_s[1:], trip.edges, ahead)
            self._long_stays += (stay for stay in stays if stay.end_s - stay.start_s >= LOCKED_S)

    def origins(self) -> list[str]:
        """Name the road on which each lock-up began. A road that locks up again and again counts once."""
        origins, standing = dict[str, None](), list[_Stand]()
        for stand in sorted(self._stands()):
            standing = [earlier for earlier in standing if earlier.end_s > stand.start_s]
            if not any(earlier.road in stand.ahead or stand.road in earlier.ahead for earlier in standing):
                origins[stand.road] = None
            standing.append(stand)
        return list(origins)

    def _stands(self) -> Iterator[_Stand]:
        """Yield each time that nobody left a road for long."""
        left_s = {stay.road: np.sort(self._left_s[stay.road]) for stay in self._long_stays}
        seen = set()
        for stay in sorted(self._long_stays):
            others_s = left_s[stay.road]
            between_s = others_s[np.searchsorted(others_s, stay.start_s) : np.searchsorted(others_s, stay.end_s)]
            times_s = np.concatenate([[stay.start_s], between_s, [stay.end_s]])
            for gap in np.flatnonzero(np.diff(times_s) >= LOCKED_S):
                if (key := (stay.road, times_s[gap + 1])) not in seen:
                    seen.add(key)
                    yield stay._replace(start_s=times_s[gap], end_s=times_s[gap + 1])
