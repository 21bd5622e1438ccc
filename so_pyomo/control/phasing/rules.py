"""Why other phases for a signal are ruled out."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import groupby

from so_pyomo.control.controllers.controller import PINNED, Controller
from so_pyomo.control.phasing.moves import Moves
from so_pyomo.control.phasing.turns import PermissiveTurn, find_turns, greens_of
from so_pyomo.control.program import GREEN, Phase, Program
from so_pyomo.control.safety.audit import Audit, quickest_cycles


@dataclass(frozen=True)
class PhasingRestrictions:
    """Hold what the user asks of one signal's phases."""

    pinned_because: str | None = None  # they all stay as they are
    pinned_links: frozenset[int] = frozenset()
    kept_phases: Mapping[int, str] = field(default_factory=dict)  # by index, each with what needs it
    follows_guideline: bool = True


class Rules:
    def __init__(self, moves: Moves, flows_veh_h: Mapping[int, float], restrictions: PhasingRestrictions) -> None:
        self.moves, self.restrictions, self.today, self.program = moves, restrictions, moves.signal, moves.program
        self._states, self._traps = moves.states(self.program), moves.traps(self.program)
        self.turns = find_turns(self.program, self._states, flows_veh_h)
        self._shown = {meeting for state in self._states for meeting in self._meetings(state)}
        self._audit = Audit(self.program, self.today.min_green_s)

    def unsafe(self, new: Program) -> Iterator[str]:
        yield from self._unserved(new)
        for state in sorted(set(self.moves.states(new)) - set(self._states)):
            yield from (self._clash(*each) for each in self._meetings(state) - self._shown if not self._yields(*each))
        for turn in self._unprotected(new):
            for state in self.moves.states(new):
                own = (each for each in self._meetings(state) if set(each[:2]) & set(turn.links))
                yield from (self._clash(*each) for each in sorted(own) if not self._yields(*each))
        for link, foe in sorted(self.moves.traps(new) - self._traps):
            yield f"it makes a yellow trap: link {link} loses its permissive green while link {foe} keeps its own"

    def unwanted(self, new: Controller) -> Iterator[str]:
        """Say why the user, the guideline or the limits of the search rule out these phases."""
        today, program = self.today, new.program
        kept = {index: "a walk" for index, phase in enumerate(self.program.phases) if phase.walk_s}
        kept |= dict.fromkeys(today.coordinated_phases, "coordination") | dict(self.restrictions.kept_phases)
        yield from (f"{why} needs phase {index}" for index, why in kept.items() if not program.phases[index].duration_s)
        for index, why in today.held_because.items():
            if why == PINNED and not program.phases[index].duration_s:
                yield f"phase {index} is pinned: its {PINNED}"
        for link in sorted(self.restrictions.pinned_links):
            if _pattern(new, link) != _pattern(today, link):
                yield f"link {link} is pinned"
        for turn in self._unprotected(program) if self.restrictions.follows_guideline else ():
            if turn.product > turn.guideline:
                volumes = f"{turn.flow_veh_h:,.0f} × {turn.opposing_veh_h:,.0f} veh/h passes {turn.guideline:,}"
                yield f"the turn guideline protects {turn}: {volumes}"
        if new.left_alone_because:
            yield new.left_alone_because
        elif today.kind.keeps_a_cycle and "cycle" not in today.vary and new.cycle_s > today.cycle_s + 1e-6:
            yield f"it needs a cycle of {new.cycle_s:g} s, and the cycle is kept"

    def audited(self, new: Program) -> Iterator[str]:
        """The safety check has the last word, so no run is spent on phases that it would fail."""
        for hazard in self._audit.hazards(quickest_cycles(new), rephased=True):
            if not hazard.inherited and hazard.kind != "green":  # the search sets the greens
                yield f"the safety check objects: {hazard.described}"

    def _unserved(self, new: Program) -> Iterator[str]:
        old_greens, greens = greens_of(self.program), greens_of(new)
        if len(set(greens)) < 2:
            yield "one stage would be left, so the signal would never change"
        for link in self.program.foes:
            if any(state[link] in GREEN for state in old_greens) and not any(state[link] in GREEN for state in greens):
                yield f"link {link} would never be green"
            elif self._least_s(new, link) < self._least_s(self.program, link):
                yield f"link {link} could get less than its minimum of {self._least_s(self.program, link):g} s"

    def _least_s(self, program: Program, link: int) -> float:
        """Return the most that one of a link's best greens promises it. A walk is promised its whole time."""
        greens = [phase for phase in program.phases if phase.serves_traffic and _is_green(phase)]
        serving = [p for p in greens if p.state[link] == "G"] or [p for p in greens if p.state[link] == "g"]
        is_walk = link in program.crossing_lengths_m
        own_s = (p.duration_s * is_walk if p.min_duration_s is None else p.min_duration_s for p in serving)
        return max([self.today.min_green_s, *own_s])

    def _unprotected(self, new: Program) -> list[PermissiveTurn]:
        """List the turns with a link that loses its protection."""
        before, after = ({n for s in greens_of(each) for n in each.foes if s[n] == "G"} for each in (self.program, new))
        return [turn for turn in self.turns if (before - after).intersection(turn.links)]

    def _meetings(self, state: str) -> set[tuple[int, int, str]]:
        """Return the foes that are green together, with their letters."""
        green = {link for link in self.program.foes if state[link] in GREEN}
        return {(a, b, state[a] + state[b]) for a in green for b in self.program.foes[a] & green if a < b}

    def _yields(self, a: int, b: int, letters: str) -> bool:
        gives_way = self.program.gives_way
        return (letters[0] == "g" and b in gives_way[a]) or (letters[1] == "g" and a in gives_way[b])

    def _clash(self, a: int, b: int, letters: str) -> str:
        if letters == "GG":
            return f"links {a} and {b} conflict, and both would have priority"
        turn, other = (a, b) if letters[0] == "g" else (b, a)
        return f"the network's right of way does not make link {turn} yield to link {other}"


def _is_green(phase: Phase) -> bool:
    """Tell a green from a clearance of ours, which has equal limits."""
    return phase.min_duration_s is None or phase.min_duration_s != phase.max_duration_s


def _pattern(signal: Controller, link: int) -> str:
    """Spell out a link's greens and reds in one cycle, the same wherever the cycle starts."""
    steps = signal.rings[signal.ring_of(link)]
    shown = (
        step.state[link] if step.state[link] in GREEN else "r" for step in steps if step.phase in signal.shortest_s
    )
    letters = "".join(letter for letter, _ in groupby(shown))
    letters = letters[1:] if len(letters) > 1 and letters[0] == letters[-1] else letters
    return min((letters[start:] + letters[:start] for start in range(len(letters))), default="")
