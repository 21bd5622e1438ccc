"""What the search needs to know of a kind of controller. To add one, derive from it and list it in `kinds.py`."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Self

import numpy as np

from so_pyomo.control.program import ACTUATED, Kind, Phase, Program, Timing
from so_pyomo.search.problem import Component, Point, Value
from so_pyomo.traffic.network import Movement


@dataclass(frozen=True)
class Controller(ABC):
    """A program, and what the search may change in it. `greens` are the times of the phases that vary."""

    program: Program
    shortest_s: dict[int, int] = field(default_factory=dict)  # by index, the phases that vary
    held_because: dict[int, str] = field(default_factory=dict)
    left_alone_because: str | None = None

    kind: ClassVar[Kind]

    @property
    def id(self) -> str:
        return self.program.id

    @property
    def durations_s(self) -> tuple[float, ...]:
        return tuple(map(self.time_of, self.program.phases))

    @property
    def cycle_s(self) -> float:
        return sum(self.durations_s)

    @property
    def fixed_s(self) -> float:
        return sum(duration for index, duration in enumerate(self.durations_s) if index not in self.shortest_s)

    @property
    def shortest_cycle_s(self) -> float:
        return self.fixed_s + sum(self.shortest_s.values())

    @property
    def is_converted(self) -> bool:
        """Whether it replaces another kind of control."""
        return self.kind != self.program.kind

    def left_alone(self, because: str) -> Self:
        return replace(self, shortest_s={}, held_because={}, left_alone_because=self.left_alone_because or because)

    def timing(self, greens: Sequence[float], offset_s: float) -> Timing:
        durations = dict(enumerate(self.durations_s)) | dict(zip(self.shortest_s, greens, strict=True))
        return Timing(tuple(durations.values()), offset_s, self.kind == ACTUATED)

    def columns(self, in_plan: bool = True) -> dict[str, Any]:
        """What our tables say of its kind."""
        kind = self.kind if in_plan else self.program.kind
        return {"actuated": kind == ACTUATED, "actuated_before": self.program.kind == ACTUATED}

    @staticmethod
    @abstractmethod
    def time_of(phase: Phase) -> float:
        """The time of a phase that a plan sets."""

    @staticmethod
    @abstractmethod
    def retimed(phase: Phase, time_s: float) -> Phase: ...

    def own_limit(self, phase: Phase) -> float | str:
        """The shortest time that the program allows a green, or why the green cannot vary."""
        pinned = phase.min_duration_s is not None and phase.min_duration_s == phase.max_duration_s
        return "minDur equals maxDur" if pinned else phase.min_duration_s or 0.0

    @abstractmethod
    def narrowed_to(self, vary: Collection[str]) -> Self:
        """With only what `--vary` asks for; left alone if that is nothing."""

    def own_cycle_range_s(self) -> tuple[float, float] | None:
        """For a cycle that follows from the greens, whatever `--vary` says."""
        return None

    def constrain(self, model: Component) -> None:  # noqa: B027
        """Adds its own bounds and constraints to the timing variables."""

    def usual_durations_s(self, times_s: Sequence[Value], movements: Sequence[Movement]) -> Sequence[Value] | None:
        """How long each phase lasts on average, given the plan's times. None if it is those times."""
        return None

    @abstractmethod
    def draw(self, cycle_s: float, rng: np.random.Generator) -> tuple[Point, float]:
        """Uniformly drawn greens, and their cycle. It is `cycle_s` if the controller keeps one."""

    def within_limits(self, greens: Point, cycle_s: float) -> tuple[Point, float]:
        """The nearest greens and cycle to ones that fill the cycle and keep the minimums."""
        return greens, cycle_s
