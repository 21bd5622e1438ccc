"""Clearances that no junction's right of way shows, found in the lights alone."""

import math
from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby, pairwise

from so_pyomo.control.program import GREEN, YELLOW, Program, SharedLane, SignalHead
from so_pyomo.traffic.measurement import Hazard, Switch

Switches = Sequence[tuple[float, str] | Switch]  # when each state began


class GapAudit:
    """Check the time between two greens against today's: on a shared lane, and across a phase that starts nobody."""

    def __init__(self, program: Program, quickest: Switches, step_s: float) -> None:
        self.signal, self.step_s = program.id, step_s
        within = [(lane.link, lane.other.link) for lane in program.shared_lanes if lane.other.signal == program.id]
        self.kept = [lane for lane in program.shared_lanes if lane.other.signal != program.id]
        for link, other in {*within, *_across_idle_phases(program, [switch[1] for switch in quickest])}:
            if 0 < (gap_s := shortest_gap_s(quickest, link, quickest, other)) < math.inf:
                self.kept.append(SharedLane(link, SignalHead(program.id, other), gap_s))

    def hazards(self, switches: Mapping[str, Switches]) -> Iterator[Hazard]:
        """A clearance between two signals is a finding at both, since a change to either can cut it."""
        for link, other, limit_s in sorted(self.kept):
            gap_s = shortest_gap_s(switches.get(self.signal, ()), link, switches.get(other.signal, ()), other.link)
            if gap_s < self.step_s * math.floor(limit_s / self.step_s + 1e-6) - 1e-6:
                times_s = round(gap_s, 3), round(limit_s, 1)
                if other.signal == self.signal:
                    yield Hazard(self.signal, "clearance", (link, other.link), *times_s, False)
                else:
                    yield Hazard(self.signal, "shared lane", (link,), *times_s, False)
                    yield Hazard(other.signal, "shared lane", (other.link,), *times_s, False)


def shortest_gap_s(first: Switches, link: int, second: Switches, other: int) -> float:
    """Measure from the end of a green of `link` to the next of `other`. It is 0 if they are ever green together."""
    others = _greens(second, other)
    ends_s, gaps_s = [end_s for _, end_s in others], [math.inf]
    for start_s, end_s in _greens(first, link):
        if (place := bisect_right(ends_s, start_s)) < len(others):
            gaps_s.append(max(others[place][0] - end_s, 0.0))
    return min(gaps_s)


def _greens(switches: Switches, link: int) -> list[tuple[float, float]]:
    changes = [(is_green, next(same)[0]) for is_green, same in groupby(switches, lambda each: each[1][link] in GREEN)]
    return [(start_s, end_s) for (is_green, start_s), (_, end_s) in pairwise([*changes, (False, math.inf)]) if is_green]


def _across_idle_phases(program: Program, states: Sequence[str]) -> Iterator[tuple[int, int]]:
    """Pair each link that stops with the next to enter, if they are no foes yet more than a yellow lies between."""
    stopped, has_waited = set[int](), False
    metered = {n for state in states for n, letter in enumerate(state) if letter not in GREEN} - program.inner_links
    for old, new in pairwise(states):
        changes = list(enumerate(zip(old, new, strict=False)))
        starting = {n for n, (was, now) in changes if now in GREEN and (was not in GREEN or was + now == "gG")}
        if starting - program.inner_links or (starting and any(new[n] in GREEN for n in metered)):
            unguarded = [link for link in stopped if has_waited and not starting & program.foes.get(link, set())]
            yield from ((link, min(starting)) for link in unguarded if link not in starting)
            stopped, has_waited = set(), False
        else:
            stopped |= {n for n, (was, now) in changes if was in GREEN and now not in GREEN} - program.inner_links
            has_waited |= not set(new) & set(YELLOW)
