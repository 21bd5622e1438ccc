"""Other stages for a signal that shows one phase at a time."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import permutations, takewhile
from typing import NamedTuple

from so_pyomo.control.controllers.controller import Controller
from so_pyomo.control.phasing.changes import ChangeBuilder
from so_pyomo.control.phasing.moves import NEW_GREEN_ROOM_S, Move, Moves, links_of
from so_pyomo.control.phasing.turns import PermissiveTurn, named, oncoming, roads_of, with_letters
from so_pyomo.control.program import GREEN, Phase, Phasing, Program

MOST_STAGES_FOR_ALL_ORDERS = 4  # with more, one stage is moved at a time


class DraftStage(NamedTuple):
    state: str
    phases: tuple[int, ...] = ()  # none if it is new


Stages = tuple[DraftStage, ...]


class StageMoves(Moves[Stages]):
    def __init__(self, signal: Controller) -> None:
        super().__init__(signal)
        phases = self.program.phases
        self.today = tuple(_stages(signal))
        order = [index for index in self.program.order if phases[index].duration_s] * 2
        self._changes: dict[tuple[DraftStage, DraftStage], list[int]] = {}
        for stage, following in _in_turn(self.today):
            later = order[order.index(stage.phases[-1]) + 1 :]
            self._changes[stage, following] = list(takewhile(following.phases[0].__ne__, later))
        present = [(a.state, [phases[n] for n in own], b.state) for (a, b), own in self._changes.items()]
        self._builder = ChangeBuilder(self.program, present)

    def removals(self) -> list[Move[Stages]]:
        def without(stage: DraftStage, stages: Stages) -> Iterator[tuple[str, Stages]]:
            yield f"without phase {stage.phases[0]}", tuple(each for each in stages if each != stage)

        return [partial(without, stage) for stage in self.today]

    def protections(self, turns: Sequence[PermissiveTurn]) -> list[Move[Stages]]:
        def protected_only(stages: Stages) -> Iterator[tuple[str, Stages]]:
            states = [stage.state for stage in stages]
            both = [turn for turn in turns if turn.protection(states) == "both"]
            if links := links_of([turn for state in states for turn in self.waiting(both, state, [state])]):
                stopped = (with_letters(state, {n: "r" for n in links if state[n] == "g"}) for state in states)
                new = tuple(stage._replace(state=state) for stage, state in zip(stages, stopped, strict=True))
                yield f"{named('link', links)} protected only", new

        return [protected_only]

    def additions(self, turns: Sequence[PermissiveTurn]) -> list[Move[Stages]]:
        return [partial(self._added_beside, stage, turns) for stage in self.today]

    def orders(self) -> list[Move[Stages]]:
        return [_reordered]

    def tidying(self) -> list[Move[Stages]]:
        def tidied(stages: Stages) -> Iterator[tuple[str, Stages]]:
            if stages == self.today and self.states(self.program.with_phasing(self.phasing("", stages))) != today:
                yield "no stop between two greens", stages

        today = self.states(self.program)
        return [tidied]

    def phasing(self, name: str, draft: Stages) -> Phasing:
        """Stages that follow each other today keep their change."""
        old, ring = self.program.phases, list[tuple[int | None, Phase]]()
        for stage, following in _in_turn(draft):
            ring += [(n, replace(old[n], state=stage.state)) for n in stage.phases] or [(None, self._new(stage))]
            if (kept := self._changes.get((stage, following))) is None:
                ring += [(None, phase) for phase in self._builder.between(stage.state, following.state)]
                continue
            change = [old[index] for index in kept]
            if "phases" in self.signal.vary:
                change = self._builder.without_needless_stops(stage.state, change, following.state)
            ring += zip(kept, change, strict=True)
        unused = iter(range(len(old), len(old) + len(ring)))
        indices = [next(unused) if index is None else index for index, _ in ring]
        running = {n: replace(p, next=(to,)) for (n, to), (_, p) in zip(_in_turn(indices), ring, strict=True)}
        count = max(len(old), max(indices) + 1)
        return Phasing(name, tuple(running.get(index) or self.left_out(indices[0]) for index in range(count)))

    def states(self, program: Program) -> list[str]:
        return [program.phases[index].state for index in program.order if program.phases[index].duration_s]

    def traps(self, program: Program) -> set[tuple[int, int]]:
        return {
            (link, foe)
            for old, new in _in_turn(self.states(program))
            for link in program.links
            if old[link] == "g" and new[link] not in GREEN
            for foe in oncoming(program, link)
            if old[foe] in GREEN and new[foe] in GREEN
        }

    def _added_beside(
        self, stage: DraftStage, turns: Sequence[PermissiveTurn], stages: Stages
    ) -> Iterator[tuple[str, Stages]]:
        """Add a leading or lagging stage: for one road's turn with the rest of that road, or for all turns alone."""
        if stage not in stages:
            return
        states, place = [each.state for each in stages], stages.index(stage)
        waiting = [t for t in self.waiting(turns, stage.state, [stage.state]) if t.protection(states) == "yielding"]
        roads = list(dict.fromkeys(turn.road for turn in waiting))
        for chosen in [*([road] for road in roads), *([roads] if len(roads) > 1 else [])]:
            links = links_of([turn for turn in waiting if turn.road in chosen])
            for word, at, neighbour in (("before", place, place - 1), ("after", place + 1, (place + 1) % len(stages))):
                state = self._protecting(links, stage.state, states[neighbour], whole_road=len(chosen) == 1)
                words = f"a stage for {named('link', links)} {word} phase {stage.phases[0]}"
                yield words, (*stages[:at], DraftStage(state), *stages[at:])

    def _protecting(self, links: Sequence[int], main: str, neighbour: str, whole_road: bool) -> str:
        """Links that go in both of the stages around it go on, where the turns leave them room."""
        program, letters = self.program, dict.fromkeys(links, "G")
        roads = {road for link in links for road in roads_of(program, link)}
        for link in set(range(len(main))) - set(links):
            goes_on = (whole_road and roads_of(program, link) & roads) or main[link] == neighbour[link]
            foes = program.foes.get(link, frozenset()) & set(links)
            has_room = not foes or (main[link] in "gs" and foes <= program.gives_way[link])
            letters[link] = main[link] if goes_on and has_room else "r"
        return with_letters(main, letters)

    def _new(self, stage: DraftStage) -> Phase:
        min_s = self.signal.min_green_s
        limits_s = (min_s, min_s + NEW_GREEN_ROOM_S) if self.program.kind.has_detectors else (None, None)
        return Phase(min_s + NEW_GREEN_ROOM_S, stage.state, *limits_s)


def _stages(signal: Controller) -> Iterator[DraftStage]:
    """Yield the greens that are no part of a change. One that only stops pedestrians is their clearance."""
    phases, crossings = signal.program.phases, signal.program.crossing_lengths_m
    for before, run in _in_turn([signal.stages[-1], *signal.stages[:-1]]):
        own, earlier = tuple(index for index in run if phases[index].duration_s), phases[before[0]].state
        is_green = any(n in signal.shortest_s or signal.held_because[n] == signal.own_limit(phases[n]) for n in own)
        stopped = {link: "r" for link in crossings if phases[run[0]].state[link] == "r"}
        if is_green and with_letters(earlier, stopped) != phases[run[0]].state:
            yield DraftStage(phases[run[0]].state, own)


def _reordered(stages: Stages) -> Iterator[tuple[str, Stages]]:
    """A new stage was put where it belongs, and stays there."""
    if not all(stage.phases for stage in stages):
        return
    first, *rest = stages
    orders: Iterator[Stages] = permutations(rest)
    if len(stages) > MOST_STAGES_FOR_ALL_ORDERS:
        others = {stage: [each for each in rest if each != stage] for stage in rest}
        orders = ((*own[:at], stage, *own[at:]) for stage, own in others.items() for at in range(len(rest)))
    for order in dict.fromkeys(orders):
        if list(order) != rest:
            yield f"order {', '.join(str(stage.phases[0]) for stage in (first, *order))}", (first, *order)


def _in_turn(items: Sequence) -> Iterator[tuple]:
    """Pair each item with the next, round the cycle."""
    return zip(items, [*items[1:], *items[:1]], strict=True)
