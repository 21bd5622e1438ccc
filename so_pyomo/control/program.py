"""A signal's program as the scenario has it, and the timings that replace it."""

from dataclasses import dataclass, field
from typing import NamedTuple


class Kind(NamedTuple):
    """A kind of control, as far as a page or a message needs to know it."""

    name: str
    keeps_a_cycle: bool
    duration: str  # what a green's time is called
    note: str = ""


FIXED_TIME = Kind("fixed-time", True, "Duration")
ACTUATED = Kind("actuated", False, "Max green", "a green's time is its maximum, so the cycle varies with the traffic")
KINDS = {kind.name: kind for kind in (FIXED_TIME, ACTUATED)}


def kind_of(actuated: bool) -> Kind:
    """From the column or field `actuated` of our files."""
    return ACTUATED if actuated else FIXED_TIME


@dataclass(frozen=True)
class Phase:
    duration_s: float
    state: str  # one of SUMO's letters for each link index
    min_duration_s: float | None = None
    max_duration_s: float | None = None


@dataclass(frozen=True)
class Program:
    """What runs at one signal."""

    id: str
    phases: tuple[Phase, ...]
    offset_s: float = 0.0  # the first phase starts at this time, modulo the cycle
    kind: Kind = FIXED_TIME
    untunable_because: str | None = None
    crossing_lengths_m: dict[int, float] = field(default_factory=dict)  # by link index

    @property
    def cycle_s(self) -> float:
        return sum(phase.duration_s for phase in self.phases)


@dataclass(frozen=True)
class Timing:
    """New times for one signal. Journals hold its fields, and name validation runs by a hash of its repr."""

    durations_s: tuple[float, ...]  # in an actuated timing, each phase's longest
    offset_s: float
    actuated: bool = False

    @property
    def cycle_s(self) -> float:
        return sum(self.durations_s)


# By signal id. A signal that is missing keeps its program, so the existing plan is empty.
Plan = dict[str, Timing]
