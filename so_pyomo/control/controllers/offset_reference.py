"""The moment in the cycle that a controller's own offset refers to, where that is not the one that SUMO takes."""

from collections.abc import Mapping, Sequence
from functools import reduce
from itertools import takewhile
from typing import NamedTuple

from so_pyomo.control.controllers.times import Step, Times, softly_larger, softly_smaller
from so_pyomo.control.program import Program
from so_pyomo.modelling.problem import Value

POINTS = ("first-start", "last-start", "first-end")
POINT, PHASES, DELAYS = "offset-point", "offset-phases", "offset-delays"  # our parameters of a tlLogic


class OffsetReference(NamedTuple):
    """An offset counts to the first or the last start or end of these phases' greens, each after its delay."""

    point: str
    delays_s: dict[int, float]  # by the phase's number

    @classmethod
    def of(cls, parameters: Mapping[str, str]) -> "OffsetReference | None":
        """Read the reference from a program's parameters, and raise ValueError if they make no sense."""
        if POINT not in parameters:
            return None
        if parameters[POINT] not in POINTS:
            raise ValueError(f"{POINT} must be one of {', '.join(POINTS)}")
        numbers, delays = (parameters.get(key, "").split(",") for key in (PHASES, DELAYS))
        return cls(parameters[POINT], dict(zip(map(int, numbers), map(float, delays), strict=True)))

    def parameters(self) -> dict[str, str]:
        delays = ",".join(f"{delay_s:g}" for delay_s in self.delays_s.values())
        return {POINT: self.point, PHASES: ",".join(map(str, self.delays_s)), DELAYS: delays}

    def moment_s(
        self, program: Program, rings: Sequence[Sequence[Step]], starts_s: Sequence[Value], times: Times
    ) -> Value:
        """`starts_s` says when each ring's first step starts."""
        at_end, today = self.point == "first-end", Times({}, sum(step.seconds for step in rings[0]), {})
        moments_s, first_s = list[Value](), None
        for number, delay_s in self.delays_s.items():
            for steps, start_s in zip(rings, starts_s, strict=True):
                if places := _green_places(program, steps, number):
                    # The greens overlap, so their middles say whether the end of the list of steps lies between them.
                    middle_s = sum(_clock_s(steps, place, today) for place in places) / 2
                    first_s = middle_s if first_s is None else first_s
                    turns_s = round((first_s - middle_s) / today.cycle_s) * times.cycle_s
                    moments_s.append(start_s + _clock_s(steps, places[at_end], times) + delay_s + turns_s)
                    break
        return reduce(softly_larger if self.point == "last-start" else softly_smaller, moments_s or [0.0])


def _green_places(program: Program, steps: Sequence[Step], number: int) -> tuple[int, int] | None:
    """Find the steps at which a numbered phase's green starts and ends. In a step named 2y+6, phase 6 is green."""
    names = {place: program.phases[step.phase].name for place, step in enumerate(steps) if step.phase is not None}
    greens = [(place, str(number) in name.split("+")) for place, name in names.items() if name]
    for count, (place, is_green) in enumerate(greens):
        if is_green and not greens[count - 1][1]:
            *_, (last, _) = takewhile(lambda each: each[1], greens[count:] + greens[:count])
            return place, last + 1 + len(steps) * (last < place)
    return None


def _clock_s(steps: Sequence[Step], place: int, times: Times) -> Value:
    return sum(map(times.of, [*steps, *steps][:place]))
