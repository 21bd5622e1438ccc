"""The two rings as assignments, which SUMO works through in order at each step.

A ring's `state` is ten times its phase's number, plus its colour. SUMO parses each expression anew every time, so the
long ones have a check that is seldom true.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from so_pyomo.control.controllers.detectors import least_green_s, longest_green_s
from so_pyomo.control.controllers.nema.cabinet import Cabinet
from so_pyomo.control.controllers.nema.rings import SWITCHING, Rings, numbers_in, recalled, side_by_side
from so_pyomo.control.controllers.nema.stand_ins import SHORTEST_PASSAGE_S
from so_pyomo.control.program import GREEN, Phase, Program
from so_pyomo.simulators.sumo.read.xml_stream import time_text

IN_GREEN, IN_YELLOW, IN_RED = range(3)
RED_REVERT_S = 2.0  # the least red before a phase starts again, as in NEMA TS 2
SHORTEST_GREEN_S = 1.0  # so that no green ends in the step in which it starts
ENDLESS_S = 1e9
_RINGS = (0, 1)

Times = Sequence[tuple[float, float]]  # from when, and until when


class Assignment(NamedTuple):
    id: str
    value: str
    check: str = "1"


class RingLogic:
    def __init__(self, program: Program) -> None:
        """`program` is as SUMO's NEMA controller is given it."""
        rings, numbers = Rings.of(program), [phase.number or 0 for phase in program.phases]
        self.phases = {numbers[index]: program.phases[index] for index in rings.phases}
        self.groups = [[[numbers[index] for index in ring] for ring in side] for side in rings.sides]
        self.main = [numbers[index] for index in rings.coordinated]
        self._program, self._recalled = program, {numbers[index] for index in recalled(program)}
        # By phase, the one whose detectors extend it too.
        self._switched = {n: other for n in self.phases for other in numbers_in(program, f"{SWITCHING}{n}") if other}
        cabinet = Cabinet.of(program)
        self._street = {n: p.state[: cabinet.street_links if cabinet else None] for n, p in self.phases.items()}

    @property
    def resting_state(self) -> str:
        return side_by_side(*(self.phases[number].state for number in self.main))

    @property
    def homing_s(self) -> float:
        """Return the longest that it can take to reach its main phases, once its time is over.

        A change may be under way. Then come a green and its change, and as much again beside a lagging turn.
        """
        change_s = max(p.yellow_s + max(p.red_s, RED_REVERT_S) for p in self.phases.values()) + 2
        green_s = max(map(self._needed_s, self.phases.values())) + 1
        has_lag = any(ring[0] in self.main and len(ring) > 1 for group in self.groups for ring in group)
        return change_s + (green_s + change_s) * (1 + has_lag)

    def start_values(self) -> dict[str, str]:
        values = {f"state{ring}": str(10 * self.main[ring]) for ring in _RINGS}
        for ring in _RINGS:
            values |= {f"{name}{ring}": time_text(own[self.main[ring]]) for name, own in self._settings_s(ring).items()}
        return values

    def assignments(self, occupied: Mapping[int, str], times_s: Times) -> Iterator[Assignment]:
        """`occupied` has an expression for each phase's detectors. Outside `times_s`, only the main phases call."""
        yield Assignment("now", "c:")
        yield Assignment("runs", _any(f"now >= {time_text(a)} and now < {time_text(b)}" for a, b in times_s))
        yield from self._clearing()
        yield from (Assignment(f"green{number}", self._is_green(number)) for number in self.phases)
        for number in self.phases:
            yield Assignment(f"on{number}", occupied[number], "runs")
            yield from self._calling(number)
        yield Assignment("waiting", _any(f"call{number}" for number in self.phases))
        for ring in _RINGS:
            yield from self._timing(ring)
        yield from self._ending()
        yield Assignment("lights", "state0 * 1000 + state1")

    def _clearing(self) -> Iterator[Assignment]:
        """After its yellow and red, a ring starts its next phase. At a barrier, both start together."""
        for ring in _RINGS:
            colour, elapsed = f"state{ring} % 10", f"now - since{ring}"
            yield Assignment(f"changing{ring}", colour)
            yield Assignment("reddens", f"{colour} = {IN_YELLOW} and {elapsed} >= yellow{ring}", f"changing{ring}")
            yield from _on("reddens", {f"state{ring}": f"state{ring} + 1", f"since{ring}": "now", "reddens": "0"})
            yield Assignment(f"cleared{ring}", f"{colour} = {IN_RED} and {elapsed} >= red{ring}", f"changing{ring}")
        for ring in _RINGS:
            yield Assignment(f"starts{ring}", f"cleared{1 - ring} or !together", f"cleared{ring}")
        for ring in _RINGS:
            started = {"state": f"next{ring} * 10", "since": "now", "asked": "now"}
            for name, own in self._settings_s(ring).items():
                started[name] = _sum(f"(next{ring} = {number}) * {time_text(s)}" for number, s in own.items())
            started |= dict.fromkeys(("changing", "cleared", "starts"), "0")
            yield from _on(f"starts{ring}", {f"{name}{ring}": value for name, value in started.items()})

    def _calling(self, number: int) -> Iterator[Assignment]:
        """A phase that is green has no call. Nor has a turn that may go already, for which no ring goes back."""
        call, wanted = f"call{number}", "1" if number in self._recalled else f"on{number}"
        if number in numbers_in(self._program, "latchingDetectors"):
            wanted = f"{wanted} or {call}"
        served = [f"green{number}", *(f"green{n}" for n, other in self._switched.items() if other == number)]
        for group in self.groups:
            entered = [self._entered(ring) for ring in group]
            beside = side_by_side(*(self._street[n] for n in entered))
            links = [beside[link] for link, letter in enumerate(self._street[number]) if letter == "G"]
            leads = any(number == ring[0] != n for ring, n in zip(group, entered, strict=True))
            if leads and links and set(links) <= set(GREEN) and number not in self._recalled:
                served.append(" and ".join(f"green{n}" for n in entered))
        yield Assignment(call, wanted, "runs")
        yield Assignment(call, str(int(number in self.main)), "!runs")
        yield Assignment(call, f"!({_any(served)})" if served[1:] else f"!{served[0]}", call)

    def _timing(self, ring: int) -> Iterator[Assignment]:
        """A green is done after its minimum, once it has a gap or has kept somebody waiting for its maximum."""
        for number in self._numbers(ring):
            extended = _any(f"on{n}" for n in (number, self._switched.get(number)) if n in self.phases)
            yield Assignment(f"occupied{ring}", extended, f"state{ring} = {10 * number}")
        yield Assignment(f"seen{ring}", "now", f"occupied{ring}")
        yield Assignment(f"asked{ring}", "now", "!waiting")
        over = f"now - seen{ring} >= passage{ring} or now - asked{ring} >= maximum{ring}"
        over = f"runs and ({over}) or !runs and now - since{ring} >= needed{ring}"
        yield Assignment(f"done{ring}", "0")
        yield Assignment(f"done{ring}", f"!changing{ring} and now - since{ring} >= minimum{ring}", "waiting")
        yield Assignment(f"done{ring}", over, f"done{ring}")

    def _ending(self) -> Iterator[Assignment]:
        """A ring goes ahead alone. Both must be done to cross the barrier, or to go back.

        Where going back would end a permissive green, both rings stop, since that makes no yellow trap.
        """
        for ring in _RINGS:
            pairs = [group[ring] for group in self.groups if len(group[ring]) == 2]
            for name, own in (("ahead", pairs), ("behind", [pair[::-1] for pair in pairs])):
                called = _sum(f"(state{ring} = {10 * now}) * call{then} * {then}" for now, then in own)
                yield Assignment(f"{name}{ring}", called, f"done{ring}")
        sides = [sorted({*group[0], *group[1]}) for group in self.groups]
        inside, calls = ([_any(f"{name}{n}" for n in side) for side in sides] for name in ("green", "call"))
        traps = (f"behind{r} and green{n}" for r in _RINGS for n in self._numbers(r) if "g" in self._street[n])
        yield Assignment("leaves", "done0 and done1")
        yield Assignment("leaves", "!ahead0 and !ahead1", "leaves")
        yield Assignment("crosses", f"({inside[0]}) and ({calls[1]}) or ({inside[1]}) and ({calls[0]})", "leaves")
        yield Assignment("together", _any(["crosses", *traps]), "leaves")
        for ring in _RINGS:
            across = _sum(f"({inside[1 - n]}) * ({self._entry(group[ring])})" for n, group in enumerate(self.groups))
            following = f"crosses * ({across}) + !crosses * (behind{ring} + !behind{ring} * (state{ring} / 10))"
            yield Assignment(f"ends{ring}", f"ahead{ring} or leaves and (together or behind{ring})", f"done{ring}")
            yield Assignment("together", "leaves and together", f"ends{ring}")
            yield Assignment(f"next{ring}", f"ahead{ring} + leaves * ({following})", f"ends{ring}")
        for ring in _RINGS:
            reverts = f"next{ring} * 10 = state{ring} and red{ring} < {RED_REVERT_S}"
            ended = {"red": f"red{ring} + ({reverts}) * ({RED_REVERT_S} - red{ring})"}
            ended |= {"state": f"state{ring} + {IN_YELLOW}", "since": "now", "ends": "0"}
            yield from _on(f"ends{ring}", {f"{name}{ring}": value for name, value in ended.items()})

    def _settings_s(self, ring: int) -> dict[str, dict[int, float]]:
        """No gap ends a phase on maximum recall."""
        own, held = {n: self.phases[n] for n in self._numbers(ring)}, numbers_in(self._program, "maxRecall")
        passages_s = {n: max(phase.passage_s or 0.0, SHORTEST_PASSAGE_S) for n, phase in own.items()}
        return {
            "minimum": {n: max(least_green_s(phase), SHORTEST_GREEN_S) for n, phase in own.items()},
            "maximum": {n: longest_green_s(phase) for n, phase in own.items()},
            "needed": {n: self._needed_s(phase) for n, phase in own.items()},
            "passage": {n: ENDLESS_S if n in held else passages_s[n] for n in own},
            "yellow": {n: phase.yellow_s for n, phase in own.items()},
            "red": {n: phase.red_s for n, phase in own.items()},
        }

    def _needed_s(self, phase: Phase) -> float:
        """Return the green that a phase keeps on the way to a change of plan, in which pedestrians may be crossing."""
        return max(SHORTEST_GREEN_S, least_green_s(phase), self._program.pedestrian_green_s(phase))

    def _numbers(self, ring: int) -> list[int]:
        return [number for group in self.groups for number in group[ring]]

    def _is_green(self, number: int) -> str:
        return _any(f"state{ring} = {10 * number}" for ring in _RINGS if number in self._numbers(ring))

    def _entered(self, ring: Sequence[int]) -> int:
        """Return the phase that a ring enters beyond a barrier if none of its own is called."""
        return next((n for n in ring if n in (*self.main, *numbers_in(self._program, "barrierPhases"))), ring[-1])

    def _entry(self, ring: Sequence[int]) -> str:
        first = str(self._entered(ring))
        for number in reversed(ring) if len(ring) > 1 else ():
            first = f"call{number} * {number} + !call{number} * ({first})"
        return first


def _on(check: str, values: Mapping[str, str]) -> Iterator[Assignment]:
    return (Assignment(name, value, check) for name, value in values.items())


def _any(terms: Iterable[str]) -> str:
    return " or ".join(terms) or "0"


def _sum(terms: Iterable[str]) -> str:
    return " + ".join(terms) or "0"
