"""The shortest and the longest times that a controller with detectors can show, which a user's rules must hold for."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from so_pyomo.modelling.problem import Value


class Range(NamedTuple):
    shortest_s: Value
    longest_s: Value  # None where nothing limits it

    @classmethod
    def exactly(cls, time_s: Value) -> "Range":
        return cls(time_s, time_s)

    @property
    def is_exact(self) -> bool:
        return self.shortest_s is self.longest_s


class Shown(NamedTuple):
    """A phase's red lasts from the end of its green to the start of its next."""

    greens: Mapping[int, Range]
    reds: Mapping[int, Range]
    cycle: Range
    keeps_its_offset: bool


def running_free(greens: Mapping[int, Range], rest_s: float) -> Shown:
    """Each green follows the one before, and `rest_s` is the time of the steps that are not among them."""

    def in_a_row(phases: Sequence[int]) -> Range:
        longest_s = [greens[phase].longest_s for phase in phases]
        is_endless = any(time_s is None for time_s in longest_s)
        return Range(
            rest_s + sum(greens[n].shortest_s for n in phases), None if is_endless else rest_s + sum(longest_s)
        )

    reds = {phase: in_a_row([other for other in greens if other != phase]) for phase in greens}
    return Shown(greens, reds, in_a_row(list(greens)), keeps_its_offset=False)


def in_coordination(
    greens: Mapping[int, Range], splits_s: Mapping[int, Value], cycle_s: Value, window_s: float
) -> Shown:
    """The phases are in the order in which they run, up to the coordinated one, which may end `window_s` early."""
    *minor, anchor = greens
    reds, early_s = {}, window_s
    for phase in minor:  # each may start early by what the phases before it leave
        reds[phase] = Range(cycle_s - splits_s[phase] - early_s, cycle_s - greens[phase].shortest_s + early_s)
        early_s += splits_s[phase] - greens[phase].shortest_s
    red_s = cycle_s - splits_s[anchor]
    reds[anchor] = Range(red_s + window_s - early_s, red_s + window_s)
    held = Range(greens[anchor].shortest_s, splits_s[anchor] + early_s)
    return Shown({**greens, anchor: held}, reds, Range.exactly(cycle_s), keeps_its_offset=True)
