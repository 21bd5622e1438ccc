"""Other phases for a NEMA controller. Each has its own yellow and red, so only the rings change."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import count, pairwise, product
from typing import NamedTuple

from so_pyomo.control.controllers.controller import Controller
from so_pyomo.control.controllers.nema.rings import GROUP_END, Rings, for_kept_phases, numbers_in, side_by_side
from so_pyomo.control.phasing.moves import NEW_GREEN_ROOM_S, Move, Moves, links_of
from so_pyomo.control.phasing.turns import PermissiveTurn, named, oncoming, with_letters
from so_pyomo.control.program import GREEN, Phase, Phasing, Program

Side = tuple[tuple[int, ...], tuple[int, ...]]  # each ring's phases, by index


class RingDraft(NamedTuple):
    sides: tuple[Side, ...]
    phases: tuple[Phase, ...]

    def with_side(self, number: int, side: Sequence[Sequence[int]]) -> "RingDraft":
        new = tuple(side[0]), tuple(side[1])
        return self._replace(sides=(*self.sides[:number], new, *self.sides[number + 1 :]))

    @property
    def running(self) -> list[int]:
        return sorted({index for side in self.sides for ring in side for index in ring})


Drafts = Iterator[tuple[str, RingDraft]]


class RingMoves(Moves[RingDraft]):
    def __init__(self, signal: Controller) -> None:
        super().__init__(signal)
        self._rings = Rings.of(self.program)
        self.today = RingDraft(tuple((tuple(a), tuple(b)) for a, b in self._rings.sides), self.program.phases)

    def removals(self) -> list[Move[RingDraft]]:
        return [partial(self._without, index) for index in self.today.running]

    def protections(self, turns: Sequence[PermissiveTurn]) -> list[Move[RingDraft]]:
        return [partial(self._protected_only, number, turns) for number in range(len(self.today.sides))]

    def additions(self, turns: Sequence[PermissiveTurn]) -> list[Move[RingDraft]]:
        return [partial(self._added, *place, turns) for place in product(range(len(self.today.sides)), range(2))]

    def orders(self) -> list[Move[RingDraft]]:
        return [partial(self._reordered, number) for number in range(len(self.today.sides))]

    def phasing(self, name: str, draft: RingDraft) -> Phasing:
        """A phase that now ends at a barrier clears the junction for as long as the one that did."""
        phases = [phase if n in draft.running else self.left_out() for n, phase in enumerate(draft.phases)]
        for side, old_side in zip(draft.sides, self.today.sides, strict=True):
            for (*_, last), (*_, was_last) in zip(side, old_side, strict=True):
                new, old = phases[last], self.program.phases[was_last]
                phases[last] = replace(new, yellow_s=max(new.yellow_s, old.yellow_s), red_s=max(new.red_s, old.red_s))
        return Phasing(name, tuple(phases), self._parameters(draft))

    def states(self, program: Program) -> list[str]:
        """A phase that stands in both rings runs alone."""
        return [
            side_by_side(program.phases[a].state, program.phases[b].state)
            for first, second in Rings.of(program).sides
            for a, b in product(first, second)
            if a == b or not (a in second or b in first)
        ]

    def traps(self, program: Program) -> set[tuple[int, int]]:
        """The rings end together only at a barrier."""
        states = [phase.state for phase in program.phases]
        return {
            (link, foe)
            for side in Rings.of(program).sides
            for ring, others in (side, side[::-1])
            for ending, following in pairwise(ring)
            if ending not in others
            for link in program.links
            if states[ending][link] == "g" and states[following][link] not in GREEN
            for foe in oncoming(program, link)
            if any(states[other][foe] in GREEN for other in others)
        }

    def _without(self, index: int, draft: RingDraft) -> Drafts:
        number = next(number for number, side in enumerate(draft.sides) if index in (*side[0], *side[1]))
        if all(side := [[each for each in ring if each != index] for ring in draft.sides[number]]):
            yield f"without NEMA phase {draft.phases[index].number}", draft.with_side(number, side)

    def _protected_only(self, number: int, turns: Sequence[PermissiveTurn], draft: RingDraft) -> Drafts:
        own = {index: draft.phases[index].state for ring in draft.sides[number] for index in ring}
        both = [turn for turn in turns if turn.protection(own.values()) == "both"]
        if links := links_of([turn for state in own.values() for turn in self.waiting(both, state, own.values())]):
            stopped = {n: with_letters(s, {link: "r" for link in links if s[link] == "g"}) for n, s in own.items()}
            phases = tuple(replace(phase, state=stopped.get(n, phase.state)) for n, phase in enumerate(draft.phases))
            yield f"{named('link', links)} protected only", draft._replace(phases=phases)

    def _added(self, number: int, ring: int, turns: Sequence[PermissiveTurn], draft: RingDraft) -> Drafts:
        """Add a protected phase, which leads the through phase that its turns yield to."""
        side = list(draft.sides[number])
        if len(side[ring]) > 1 or side[ring] != self.today.sides[number][ring] or side[ring][0] in side[1 - ring]:
            return
        through, states = draft.phases[side[ring][0]], [draft.phases[index].state for index in draft.running]
        permissive = [turn for turn in turns if turn.protection(states) == "yielding"]
        waiting = (self.waiting(permissive, draft.phases[other].state, [through.state]) for other in side[1 - ring])
        if links := links_of([turn for own in waiting for turn in own]):
            side[ring] = (len(draft.phases), *side[ring])
            new = draft.with_side(number, side)._replace(phases=(*draft.phases, self._new(links, through, draft)))
            yield f"a leading phase for {named('link', links)}", new

    def _new(self, links: Sequence[int], through: Phase, draft: RingDraft) -> Phase:
        """Make a protected phase. By custom, its number is one below that of the through phase."""
        taken, min_s = {phase.number for phase in draft.phases}, self.signal.min_green_s
        usual = [through.number - 1] if through.number and through.number > 1 else []
        number = next(n for numbers in (usual, count(1)) for n in numbers if n not in taken)
        state = with_letters("r" * len(through.state), dict.fromkeys(links, "G"))
        yellow_s, red_s = max(each.yellow_s for each in draft.phases), max(each.red_s for each in draft.phases)
        new = Phase(through.duration_s, state, min_s, min_s + NEW_GREEN_ROOM_S, passage_s=through.passage_s)
        return replace(new, number=number, yellow_s=yellow_s, red_s=red_s)

    def _reordered(self, number: int, draft: RingDraft) -> Drafts:
        """A phase that stands in both rings must move in both."""
        first, second = draft.sides[number]
        for side in dict.fromkeys(product((first, first[::-1]), (second, second[::-1]))):
            moved = [ring for ring, old in zip(side, (first, second), strict=True) if ring != old]
            if moved and (len(moved) == 2 or not set(first) & set(second)):
                words = (" before ".join(str(draft.phases[n].number) for n in ring) for ring in dict.fromkeys(moved))
                yield f"NEMA phase {' and '.join(words)}", draft.with_side(number, side)

    def _parameters(self, draft: RingDraft) -> dict[str, str]:
        def listed(indices: Sequence[int | None]) -> str:
            return ",".join("0" if index is None else str(draft.phases[index].number) for index in indices)

        program, running = self.program, {draft.phases[index].number for index in draft.running}
        has_first_side = any(number for key in ("ring1", "ring2") for number in numbers_in(program, key)[:2])
        sides = [*([((), ())] * (not has_first_side)), *draft.sides, ((), ())][:2]
        new = {f"ring{n + 1}": listed([i for side in sides for i in (None, None, *side[n])[-2:]]) for n in range(2)}
        if GROUP_END in program.parameters["ring1"]:
            new = {f"ring{n + 1}": "".join(listed(side[n]) + GROUP_END for side in draft.sides) for n in range(2)}
        for key in program.parameters.keys() & {"barrierPhases", "barrier2Phases", "coordinatePhases"}:
            for side, old in zip(draft.sides, self.today.sides, strict=True):
                if set(numbers := numbers_in(program, key)) & {program.phases[index].number for index in old[0]}:
                    new[key] = listed(list(map(self._at_the_barrier, side, old, (numbers[0], numbers[-1]))))
        # They need not be the last before their barrier. The rules refuse a draft that leaves one out.
        if program.kind.keeps_a_cycle and set(self._rings.coordinated) <= set(draft.running):
            new["coordinatePhases"] = listed(self._rings.coordinated)
        new |= for_kept_phases(program, running & {program.phases[index].number for index in self.today.running})
        for key in program.parameters.keys() & {"minRecall", "maxRecall"}:
            members = set(numbers_in(program, key)) & running | (self._guards(draft) if key == "minRecall" else set())
            new[key] = ",".join(map(str, sorted(filter(None, members))))
        return {key: text for key, text in sorted(new.items()) if program.parameters.get(key) != text}

    def _at_the_barrier(self, ring: Sequence[int], old: Sequence[int], number: int) -> int:
        """Choose the phase that a barrier's parameter names. One that was not last is a choice, as for dual entry."""
        return next((n for n in old[:-1] if n in ring and self.program.phases[n].number == number), ring[-1])

    def _guards(self, draft: RingDraft) -> set[int | None]:
        """With no call across the barrier, one ring would go straight back to a new phase, and make a yellow trap."""
        added = [side for side in draft.sides if max(*side[0], *side[1]) >= len(self.today.phases)]
        others = [side for side in draft.sides if any(side != own for own in added)]
        return {draft.phases[ring[-1]].number for side in others for ring in side}
