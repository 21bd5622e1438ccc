"""The phases that lead from one stage to another: pedestrian clearance, yellow, all-red, and red with yellow."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate

from so_pyomo.control.phasing.turns import oncoming, opposing, with_letters
from so_pyomo.control.program import GREEN, YELLOW, Phase, Program

SHORTEST_YELLOW_S = 3.0  # as in the US Manual on Uniform Traffic Control Devices

Change = tuple[str, Sequence[Phase], str]  # the state before, the phases between, and the state after


class ChangeBuilder:
    """Each time is the longest of its kind in the signal's present changes."""

    def __init__(self, program: Program, present: Sequence[Change]) -> None:
        self.foes, self.crossings_m = program.foes, program.crossing_lengths_m
        through = {link: oncoming(program, link) for link in self.foes}
        self._joining = {link: opposing(program, link) - own if own else set() for link, own in through.items()}
        self.yellow_s, self.red_s, self.ready_s = SHORTEST_YELLOW_S, 0.0, 0.0
        self.walk_s = program.crossing_times_s
        for change in present:
            self._learn(*change)

    def between(self, before: str, after: str) -> list[Phase]:
        """A turn that loses its protection gets a yellow. One that gains it stays permissive until the way is clear.

        Drivers who wait in the junction leave it on their yellow, so a turn that they yield to stops with them.
        """
        letters = list(enumerate(zip(before, after, strict=True)))
        ending = {n for n, (old, new) in letters if old in GREEN and (new not in GREEN or old + new == "Gg")}
        starting = {n for n, (old, new) in letters if _starts(old, new)}
        restarting = {
            foe for n in ending if before[n] == "g" for foe in self._joining[n] if before[foe] == "G"
        } - ending
        ending, starting = ending | restarting, starting | restarting
        pedestrians, vehicles = ending & self.crossings_m.keys(), ending - self.crossings_m.keys()
        pedestrians_stop = with_letters(before, dict.fromkeys(pedestrians, "r"))
        yellow = with_letters(pedestrians_stop, dict.fromkeys(vehicles, "y"))
        red = with_letters(pedestrians_stop, dict.fromkeys(vehicles, "r"))
        ready = with_letters(red, {n: "u" for n in starting - self.crossings_m.keys() if red[n] == "r"})
        yellow_s, ready_s = self.yellow_s * bool(vehicles), self.ready_s * (ready != red)
        red_s = max(self.red_s - ready_s, 0.0) * any(self.foes.get(link, set()) & starting for link in vehicles)
        walk_s = max((self.walk_s[link] for link in pedestrians), default=0.0) - yellow_s - red_s - ready_s
        walk_s = float(max(math.ceil(walk_s - 1e-9), 0))
        # Equal limits keep the search from taking the pedestrian clearance for a green that it may cut.
        phases = Phase(walk_s, pedestrians_stop, walk_s, walk_s), Phase(yellow_s, yellow), _held(red_s, red)
        return [phase for phase in (*phases, Phase(ready_s, ready)) if phase.duration_s]

    def without_needless_stops(self, before: str, phases: Sequence[Phase], after: str) -> list[Phase]:
        """A link that has priority in both stages stays green, if no foe moves meanwhile."""
        states = [before, *(phase.state for phase in phases), after]
        staying = {
            link: "G"
            for link, foes in self.foes.items()
            if before[link] == after[link] == "G" and not any(state[foe] in GREEN for foe in foes for state in states)
        }
        new = [replace(phase, state=with_letters(phase.state, staying)) for phase in phases]
        still_changes = all(a.serves_traffic == b.serves_traffic for a, b in zip(phases, new, strict=True))
        return new if still_changes else list(phases)

    def _learn(self, before: str, phases: Sequence[Phase], after: str) -> None:
        states = [*(phase.state for phase in phases), after]
        clocks_s = list(accumulate((phase.duration_s for phase in phases), initial=0.0))
        steps = list(zip(clocks_s, [before, *states], states, strict=False))
        starts_s = {n: at_s for at_s, old, new in steps for n in self.foes if _starts(old[n], new[n])}
        ends_s = {n: at_s for at_s, old, new in steps for n in self.foes if old[n] in GREEN and new[n] not in GREEN}
        self.ready_s = max(self.ready_s, sum(phase.duration_s for phase in phases if "u" in phase.state))
        for link, end_s in ends_s.items():
            if link in self.crossings_m:
                self.walk_s[link] = max(self.walk_s[link], clocks_s[-1] - end_s)
                continue
            yellow_s = sum(phase.duration_s for phase in phases if phase.state[link] in YELLOW)
            reds_s = (starts_s[foe] - end_s - yellow_s for foe in self.foes[link] & starts_s.keys())
            self.yellow_s = max(self.yellow_s, round(yellow_s, 3))
            self.red_s = max(self.red_s, round(max(reds_s, default=0.0), 3))


def _starts(old: str, new: str) -> bool:
    return new in GREEN and (old not in GREEN or old + new == "gG")


def _held(time_s: float, state: str) -> Phase:
    """An all-red in which other links stay green must not pass for a green either."""
    phase = Phase(time_s, state)
    return replace(phase, min_duration_s=time_s, max_duration_s=time_s) if phase.serves_traffic else phase
