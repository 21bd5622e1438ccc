"""What only a change of phases can break, found in the lights that a signal showed.

It shares no logic with the rules that choose phases.
"""

from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise, product

from so_pyomo.control.controllers.nema.rings import Rings, numbers_in
from so_pyomo.control.program import GREEN, Program
from so_pyomo.traffic.measurement import Hazard

Finding = tuple[str, tuple[int, ...]]  # a kind of hazard, and its links


def has_other_phases(old: Program, new: Program) -> bool:
    def phases(program: Program) -> tuple[object, ...]:
        rings = numbers_in(program, "ring1"), numbers_in(program, "ring2")
        return [state for state, _ in groupby(_states(program))], rings

    return bool(_states(old)) and phases(old) != phases(new)


class PhaseAudit:
    """Check a signal's new phases, leaving out the hazards that the existing program has too."""

    def __init__(self, program: Program) -> None:
        self.program, self.today = program, _states(program)
        steps = _nema_steps(program) if program.kind.has_rings else pairwise([*self.today, self.today[0]])
        self._inherited = {finding for step in steps for finding in self._findings(*step)}

    def hazards(self, shown: Sequence[str]) -> list[Hazard]:
        """List one hazard of each kind."""
        found = {finding for step in set(pairwise(shown)) for finding in self._findings(*step)} - self._inherited
        # Without a call, a NEMA phase rightly stays red. A run that has not been round once shows nothing yet.
        if self.program.kind.logic != "NEMA" and len(shown) > 2 * len(set(shown)):
            found |= {("unserved", (link,)) for link in _green_in(self.today) - _green_in(set(shown))}
        return [Hazard(self.program.id, *finding, 0.0, 0.0, False) for finding in dict(sorted(found)[::-1]).items()]

    def _findings(self, old: str, new: str) -> Iterator[Finding]:
        gives_way = self.program.gives_way
        for link, foes in self.program.foes.items():
            if new[link] in "gs" and not any(state[link] in "gs" for state in self.today):
                yield "unprotected", (link,)
            for foe in foes:
                heeded = foe in gives_way.get(link, ()) or (new[foe] == "g" and link in gives_way.get(foe, ()))
                if new[link] == "g" and new[foe] in GREEN and not heeded:
                    yield "right of way", (link, foe)
                is_cut_off = old[link] == "g" and new[link] not in GREEN and old[foe] in GREEN and new[foe] in GREEN
                if is_cut_off and self._turns_across(link, foe):
                    yield "trap", (link, foe)

    def _turns_across(self, link: int, foe: int) -> bool:
        pairs = product(self.program.links.get(link, ()), self.program.links.get(foe, ()))
        return any(own.turn != "through" == other.turn and own.road != other.road for own, other in pairs)


def _states(program: Program) -> list[str]:
    return [program.phases[index].state for index in program.order if program.phases[index].duration_s]


def _green_in(states: Sequence[str] | set[str]) -> set[int]:
    return {link for state in states for link, letter in enumerate(state) if letter in GREEN}


def _nema_steps(program: Program) -> Iterator[tuple[str, str]]:
    """Two phases start together, and one ends alone: before its ring's next, or to go back if nothing is on recall."""
    sides, states = Rings.of(program).sides, [phase.state for phase in program.phases]
    recalled = {*numbers_in(program, "minRecall"), *numbers_in(program, "maxRecall")}
    for side in sides:
        across = {program.phases[index].number for other in sides if other != side for ring in other for index in ring}
        goes_back = "minRecall" in program.parameters and not recalled & across
        for ring, others in (side, side[::-1]):
            for index, other in product(ring, others):
                both = "".join(max(pair, key="gG".find) for pair in zip(states[index], states[other], strict=False))
                yield both, both
                if index != ring[-1] or (goes_back and len(ring) > 1):
                    yield both, states[other]
