"""A signal's program as the scenario has it, and the timings that replace it."""

from dataclasses import dataclass, field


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
    actuated: bool = False
    untunable_because: str | None = None
    crossing_lengths_m: dict[int, float] = field(default_factory=dict)  # by link index

    @property
    def cycle_s(self) -> float:
        return sum(phase.duration_s for phase in self.phases)


@dataclass(frozen=True)
class Timing:
    """New times for one signal. In an actuated timing, a duration is the phase's longest."""

    durations_s: tuple[float, ...]
    offset_s: float
    actuated: bool = False

    @property
    def cycle_s(self) -> float:
        return sum(self.durations_s)


# By signal id. A signal that is missing keeps its program, so the existing plan is empty.
Plan = dict[str, Timing]
