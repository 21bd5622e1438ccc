"""A signal's program as the scenario has it, and the timings that replace it."""

import math
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import NamedTuple

GREEN, YELLOW = "Gg", "yY"


class Kind(NamedTuple):
    """A kind of control, as far as a page or a message needs to know it."""

    name: str
    keeps_a_cycle: bool
    keeps_times: bool  # whether each phase always lasts as planned
    duration: str  # what a green's time is called
    note: str = ""


FIXED_TIME = Kind("fixed-time", True, True, "Duration")
ACTUATED = Kind(
    "actuated", False, False, "Max green", "a green's time is its maximum, so the cycle varies with the traffic"
)
KINDS = {kind.name: kind for kind in (FIXED_TIME, ACTUATED)}


def kind_of(actuated: bool) -> Kind:
    """From the column or field `actuated` of our files."""
    return ACTUATED if actuated else FIXED_TIME


Conflicts = dict[int, frozenset[int]]  # by link index: the links that it crosses or merges with


@dataclass(frozen=True)
class Phase:
    duration_s: float
    state: str  # one of SUMO's letters for each link index
    min_duration_s: float | None = None
    max_duration_s: float | None = None

    @property
    def serves_traffic(self) -> bool:
        """Some link is green, and none is changing."""
        return bool(set(self.state) & set(GREEN)) and not set(self.state) & set("yYu")


@dataclass(frozen=True)
class Program:
    """What runs at one signal."""

    id: str
    phases: tuple[Phase, ...]
    offset_s: float = 0.0  # the first phase starts at this time, modulo the cycle
    kind: Kind = FIXED_TIME
    untunable_because: str | None = None
    crossing_lengths_m: dict[int, float] = field(default_factory=dict)  # by link index
    conflicts: Conflicts | None = None  # None if the network does not say

    @property
    def cycle_s(self) -> float:
        return sum(phase.duration_s for phase in self.phases)

    @cached_property
    def foes(self) -> Conflicts:
        """Where the network names no conflict, links are taken to conflict if they are never green together."""
        if self.conflicts and any(self.conflicts.values()):
            size = min((len(phase.state) for phase in self.phases), default=math.inf)
            return {
                link: frozenset(n for n in foes if n < size) for link, foes in self.conflicts.items() if link < size
            }
        lights = enumerate(zip(*(phase.state for phase in self.phases), strict=False))
        greens = {link: {n for n, letter in enumerate(own) if letter in GREEN} for link, own in lights}
        greens = {link: own for link, own in greens.items() if own and link in (self.conflicts or greens)}
        return {a: frozenset(b for b in greens if not greens[a] & greens[b]) for a in greens}


@dataclass(frozen=True, repr=False)
class Timing:
    """New times for one signal, as journals hold them. A phase of 0 s is left out of the plan's file."""

    durations_s: tuple[float, ...]  # in an actuated timing, each phase's longest
    offset_s: float
    actuated: bool = False
    min_durations_s: dict[int, float] = field(default_factory=dict)  # by phase, where they change

    def __repr__(self) -> str:
        """Journals name validation runs by a hash of this, so a field that is newer than them shows only if set."""
        shown = [each.name for place, each in enumerate(fields(self)) if place < 3 or getattr(self, each.name)]
        return f"Timing({', '.join(f'{name}={getattr(self, name)!r}' for name in shown)})"

    @property
    def cycle_s(self) -> float:
        return sum(self.durations_s)


# By signal id. A signal that is missing keeps its program, so the existing plan is empty.
Plan = dict[str, Timing]
