"""Finding unsafe lights in what a signal really showed. It shares no logic with the rules that shape a plan."""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import accumulate, groupby
from types import MappingProxyType

import numpy as np

from so_pyomo.control.program import GREEN, YELLOW, Program
from so_pyomo.control.safety.audit_gaps import GapAudit, Switches
from so_pyomo.control.safety.audit_phases import PhaseAudit
from so_pyomo.control.safety.clearances import LONGEST_CLEARANCE_S
from so_pyomo.traffic.measurement import Hazard

LEAST_YELLOW_S = 3.0  # as in the US Manual on Uniform Traffic Control Devices
SETTLING_S = 150.0  # SUMO starts a coordinated NEMA controller out of step, and may cut a green in its first cycle

Interval = tuple[str, tuple[int, ...]]  # a kind of hazard, and its links
_SPANS_A_STAGE = "clearance that spans a stage"


class Audit:
    """Check one signal's lights against general limits, and against the quickest cycle of its existing program."""

    def __init__(
        self, program: Program, min_green_s: float, step_s: float = 0.001, later: Sequence[Program] = ()
    ) -> None:
        """A schedule's `later` programs are today's too."""
        self.signal, self.min_green_s, self.step_s = program.id, min_green_s, step_s
        self.foes, self.crossings_s = program.foes, program.crossing_times_s
        # A turn that always yields, beside streams that do not, may start while pedestrians are still crossing.
        priority = {link for phase in program.phases for link, letter in enumerate(phase.state) if letter == "G"}
        self._permissive = self.foes.keys() - priority if priority - self.crossings_s.keys() else set()
        self._known: dict[tuple[str, ...], list[tuple[Interval, int]]] = {}
        self.today_s = self._shortest_s(quickest_cycles(program)) | _promised_by_nema(program)
        self.today_s |= {("conflict", pair): 0.0 for phase in program.phases for pair in self._clashes(phase.state)}
        for key, seconds in (each for other in later for each in Audit(other, min_green_s).today_s.items()):
            self.today_s[key] = min(seconds, self.today_s.get(key, math.inf))
        self._settles = program.kind.logic == "NEMA" and program.kind.keeps_a_cycle
        spanning = {links for kind, links in self.today_s if kind == _SPANS_A_STAGE}
        self._kept_s = {key: s for key, s in self.today_s.items() if key[0] != "green" and key[1] not in spanning}
        direct_s = [seconds for (kind, _), seconds in self._kept_s.items() if kind == "clearance" and seconds]
        self._any_clearance_s = min(LONGEST_CLEARANCE_S, min(direct_s, default=0.0))
        self._program = program
        self.gaps = GapAudit(program, quickest_cycles(program), step_s)

    @cached_property
    def _of_phases(self) -> PhaseAudit:
        return PhaseAudit(self._program)

    def hazards(self, switches: Switches, rephased: bool = False) -> list[Hazard]:
        """List the worst hazard of each kind, among those that the existing program has too and among the others."""
        worst: dict[tuple[str, bool], Hazard] = {}
        if self._settles and switches:
            settled_s = switches[0][0] + min(SETTLING_S, (switches[-1][0] - switches[0][0]) / 4)
            switches = [switch for switch in switches if switch[0] >= settled_s]
        for (kind, links), seconds in self._shortest_s(switches).items():
            today_s = self.today_s.get((kind, links), math.inf)
            inherited = (kind == "conflict" and math.isfinite(today_s)) or seconds >= self._in_steps(today_s)
            limit_s = self._limit_s(kind, links)
            if kind == "conflict" or (kind != _SPANS_A_STAGE and seconds < self._in_steps(limit_s)):
                hazard = Hazard(self.signal, kind, links, round(seconds, 3), round(limit_s, 1), inherited)
                worst[kind, inherited] = max(worst.get((kind, inherited), hazard), hazard, key=lambda h: h.shortfall_s)
        states = [switch[1] for switch in switches]
        return [
            *worst.values(),
            *self.gaps.hazards({self.signal: switches}),
            *(self._of_phases.hazards(states) if rephased else ()),
        ]

    def hazards_of_day(self, switches: Switches, rephased: bool, changes_s: Sequence[float]) -> list[Hazard]:
        """List the hazards under each program, and mark any worse ones, which only a change of program explains."""
        if not changes_s:
            return self.hazards(switches, rephased)
        parts = (list(own) for _, own in groupby(switches, lambda switch: bisect_right(changes_s, switch[0])))
        within = [hazard for part in parts for hazard in self.hazards(part)]
        return within + [
            hazard._replace(at_change=True)
            for hazard in self.hazards(switches)
            if not hazard.inherited
            and all(h.inherited or h.kind != hazard.kind or h.shortfall_s < hazard.shortfall_s for h in within)
        ]

    def _limit_s(self, kind: str, links: tuple[int, ...]) -> float:
        if kind == "clearance":
            walk_s = 0.0 if links[1] in self._permissive else self.crossings_s.get(links[0], 0.0)
            usual_s = min(self._any_clearance_s, self.today_s.get((kind, links), math.inf))
            return max(walk_s, self._kept_s.get((kind, links), usual_s))
        yellow_s = max(LEAST_YELLOW_S, self._kept_s.get((kind, links), 0.0))
        return {"green": self.min_green_s, "yellow": yellow_s}.get(kind, 0.0)

    def _in_steps(self, time_s: float) -> float:
        """A simulator that switches on whole steps may cut a fraction."""
        return self.step_s * math.floor(time_s / self.step_s + 1e-6) - 1e-6 if math.isfinite(time_s) else time_s

    def _shortest_s(self, switches: Switches) -> dict[Interval, float]:
        """A run repeats a few sequences of states, so each is read once, and timed wherever it occurs."""
        changes = [switch for place, switch in enumerate(switches) if not place or switch[1] != switches[place - 1][1]]
        times_s, states = np.array([change[0] for change in changes]), [change[1] for change in changes]
        reach, places = len(set(states)) + 3, defaultdict(list)
        for place in range(1, len(states)):
            places[tuple(states[place - 1 : place + reach])].append(place)
        shortest_s: dict[Interval, float] = {("conflict", pair): 0.0 for s in set(states) for pair in self._clashes(s)}
        for sequence, starts in places.items():
            if sequence not in self._known:
                self._known[sequence] = list(self._intervals(sequence[0], sequence[1:]))
            spans_s = (times_s[np.add.outer(starts, range(len(sequence) - 1))] - times_s[starts, None]).min(axis=0)
            for interval, length in self._known[sequence]:
                shortest_s[interval] = min(shortest_s.get(interval, math.inf), float(spans_s[length]))
        return shortest_s

    def _clashes(self, state: str) -> list[tuple[int, int]]:
        return [(a, b) for a, foes in self.foes.items() for b in foes if a < b and state[a] == state[b] == "G"]

    def _intervals(self, before: str, states: Sequence[str]) -> Iterator[tuple[Interval, int]]:
        """Yield the intervals that begin with the first of `states`, each with the number of states that it lasts."""
        for link in self.foes:
            letters = "".join(state[link] for state in states)
            green_for, yellow_for = (len(letters) - len(letters.lstrip(own)) for own in (GREEN, YELLOW))
            if before[link] not in GREEN and 0 < green_for < len(letters):
                yield ("green", (link,)), green_for
            if before[link] in GREEN and not green_for:
                if link not in self.crossings_s and yellow_for < len(letters) and letters[yellow_for] not in GREEN:
                    yield ("yellow", (link,)), yellow_for
                yield from self._clearances(link, before, states)

    def _clearances(self, link: int, before: str, states: Sequence[str]) -> Iterator[tuple[Interval, int]]:
        waiting, given_way, stage_ended = set(self.foes[link]), set[int](), False
        for count, (old, new) in enumerate(zip([before, *states], states, strict=False)):
            if new[link] in GREEN:
                return
            starting = {
                n for n in range(len(old)) if new[n] in GREEN and (old[n] not in GREEN or old[n] + new[n] == "gG")
            }
            ended = {n for n in given_way if old[n] in GREEN and new[n] not in (old[n], "G")}
            stage_ended |= any(
                self.foes[other] & ended for other in self.foes if before[other] == before[link] != states[0][other]
            )
            for foe in starting & waiting:
                yield ("clearance", (link, foe)), count
                if stage_ended:
                    yield (_SPANS_A_STAGE, (link, foe)), count
            waiting -= starting
            stage_ended |= bool(ended)
            carried_on = any(before[n] == new[n] == "G" and any(s[n] != "G" for s in states) for n in self.foes)
            given_way |= {n for n in starting if new[n] == "G" or not carried_on}


def quickest_cycles(program: Program) -> Switches:
    """Return what a program shows if no green is extended, or nothing if its phases need not come in order."""
    if program.untunable_because or program.branches or program.kind.has_rings:
        return []
    phases = [program.phases[index] for index in program.order if program.phases[index].duration_s] * 3
    times_s = [(program.kind.has_detectors and phase.min_duration_s) or phase.duration_s for phase in phases]
    return list(zip(accumulate(times_s, initial=0.0), (phase.state for phase in phases), strict=False))


def _promised_by_nema(program: Program) -> dict[Interval, float]:
    """NEMA rings run side by side, so only links that never yield are sure of a phase's yellow and red."""
    if not program.kind.has_rings:
        return {}
    serving = {link: [phase for phase in program.phases if phase.state[link] in GREEN] for link in program.foes}
    protected = {link for link, phases in serving.items() if all(phase.state[link] == "G" for phase in phases)}
    times_s: dict[Interval, float] = {}
    for link, phases in serving.items():
        change_s = min((phase.yellow_s + phase.red_s for phase in phases), default=0.0)
        times_s["green", (link,)] = min((phase.min_duration_s or 0.0 for phase in phases), default=0.0)
        times_s["yellow", (link,)] = min((phase.yellow_s for phase in phases), default=0.0)
        times_s |= {("clearance", (link, foe)): change_s * ({link, foe} <= protected) for foe in program.foes[link]}
    return times_s


def audit_all(
    audits: Mapping[str, Audit],
    switches: Mapping[str, Switches],
    rephased: Collection[str] = (),
    changes_s: Mapping[str, Sequence[float]] = MappingProxyType({}),
) -> list[Hazard]:
    """`changes_s` has the times at which each signal changed its program."""
    found = []
    for signal, audit in audits.items():
        found += audit.hazards_of_day(switches.get(signal, ()), signal in rephased, changes_s.get(signal, ()))
    return list(dict.fromkeys([*found, *(each for audit in audits.values() for each in audit.gaps.hazards(switches))]))
