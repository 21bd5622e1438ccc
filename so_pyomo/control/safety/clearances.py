"""The times from the end of one stream's green to the start of a conflicting one's, which must not shrink."""

from collections.abc import Iterator, Sequence
from itertools import takewhile
from typing import Literal, NamedTuple

from so_pyomo.control.program import GREEN, YELLOW, Program, SharedLane

# A judgement: where a stage of other streams lies between two conflicting ones, this much of it is their clearance.
LONGEST_CLEARANCE_S = 15.0


class Clearance(NamedTuple):
    rule: Literal["clearance", "walk_time"]
    phases: tuple[int, ...]
    min_s: float  # of these phases together
    idle: tuple[int, ...] = ()  # those of them that give nobody new the right of way, and so only clear the junction


def find_clearances(program: Program, durations_s: Sequence[float]) -> list[Clearance]:
    """Find the strictest clearance for each rule and run of phases."""
    ring = _Ring(program, durations_s)
    found = [each for link in ring.foes for end in ring.ends_of(link) for each in ring.clearances_after(link, end)]
    own_lanes = [lane for lane in program.shared_lanes if lane.other.signal == program.id]
    found += [*ring.idle_stages(), *(each for lane in own_lanes for each in ring.emptying(lane))]
    found = [each._replace(phases=ring.indices(each.phases), idle=ring.indices(each.idle)) for each in found]
    ordered = sorted(found, key=lambda each: (each.min_s, len(each.idle)))
    return list({(each.rule, each.phases): each for each in ordered}.values())


class _Ring:
    """A ring counts a program's phases in the order in which they run."""

    def __init__(self, program: Program, durations_s: Sequence[float]) -> None:
        self.order, self.inner_links = program.order, program.inner_links
        self.states = [program.phases[index].state for index in self.order]
        self.durations_s = [durations_s[index] for index in self.order]
        self.foes, self.crossings_s = program.foes, program.crossing_times_s
        self.lights = ["".join(letters) for letters in zip(*self.states, strict=False)]  # by link
        self.leading = list(map(self._leading, self.states))

    def indices(self, phases: Sequence[int]) -> tuple[int, ...]:
        """Convert places in the ring to the program's indices."""
        return tuple(self.order[phase] for phase in phases)

    def ends_of(self, link: int) -> list[int]:
        """List the phases that follow a link's greens."""
        lights = self.lights[link]
        return [phase for phase, letter in enumerate(lights) if letter not in GREEN and lights[phase - 1] in GREEN]

    def clearances_after(self, link: int, end: int) -> Iterator[Clearance]:
        """Once a stream that conflicts with the link's signal group has had its whole turn, the junction is clear."""
        group_foes = {
            foe for other, foes in self.foes.items() if self.lights[other] == self.lights[link] for foe in foes
        }
        order = self._from(end)
        started, idle, is_clear, stage_between = set[int](), list[int](), False, False
        for count, phase in enumerate(order):
            if self.lights[link][phase] in GREEN:
                return
            ended = started - self.leading[phase]
            is_clear |= bool(ended & group_foes)
            if self._starting(phase) & self.foes[link]:
                phases, today_s = tuple(order[:count]), self._lasts_s(order[:count])
                held = () if is_clear or stage_between else tuple(idle)
                if link in self.crossings_s:
                    yield Clearance("walk_time", phases, min(today_s, self.crossings_s[link]), held)
                if not is_clear:
                    yield Clearance(
                        "clearance", phases, min(today_s, LONGEST_CLEARANCE_S) if stage_between else today_s, held
                    )
            stage_between |= any(self.states[phase][other] in YELLOW for other in ended)
            started |= self.leading[phase] - self.leading[phase - 1]
            if not started & self.leading[phase] & self.foes.keys():
                idle.append(phase)

    def idle_stages(self) -> Iterator[Clearance]:
        """A stage in which no entering stream gains the right of way can only be there to clear the road."""
        for first, state in enumerate(self.states):
            starting = self._starting(first)
            entering = (starting | self.leading[first]) - self.inner_links
            if state != self.states[first - 1] and not (starting and entering):
                stage = self._run_from(first, [each == state for each in self.states])
                yield Clearance("clearance", stage, self._lasts_s(stage), stage)

    def emptying(self, lane: SharedLane) -> Iterator[Clearance]:
        """A shared lane keeps all of today's time to empty, whatever else is green meanwhile."""
        own, other = self.lights[lane.link], self.lights[lane.other.link]
        closed = [first not in GREEN and second not in GREEN for first, second in zip(own, other, strict=True)]
        for end in self.ends_of(lane.link):
            if (phases := self._run_from(end, closed)) and other[(phases[-1] + 1) % len(other)] in GREEN:
                yield Clearance("clearance", phases, self._lasts_s(phases))

    def _from(self, first: int) -> list[int]:
        return [(first + step) % len(self.states) for step in range(len(self.states))]

    def _run_from(self, first: int, belongs: Sequence[bool]) -> tuple[int, ...]:
        return tuple(takewhile(belongs.__getitem__, self._from(first)))

    def _lasts_s(self, phases: Sequence[int]) -> float:
        return sum(self.durations_s[phase] for phase in phases)

    def _starting(self, phase: int) -> set[int]:
        """Return the links that start in a phase, among them a turn that becomes protected."""
        steps = enumerate(zip(self.states[phase - 1], self.states[phase], strict=False))
        return {link for link, (old, new) in steps if new in GREEN and (old not in GREEN or old + new == "gG")}

    def _leading(self, state: str) -> set[int]:
        """Return the links with the right of way. Some programs give a whole stage the permissive letter."""
        switching = [link for link, lights in enumerate(self.lights) if set(lights) - set(GREEN) or "G" in lights]
        with_priority = {link for link in switching if state[link] == "G" and set(self.lights[link]) != {"G"}}
        if with_priority or set(state) & set(YELLOW):
            return with_priority
        return {link for link in switching if state[link] == "g" and "G" not in self.lights[link]}
