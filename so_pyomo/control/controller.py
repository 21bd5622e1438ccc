"""What the search needs to know of a kind of controller. To add one, derive from it and list it in `kinds.py`."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, Self

import numpy as np

from so_pyomo.control.clearances import Clearance
from so_pyomo.control.program import ACTUATED, Kind, Phase, Program, Timing
from so_pyomo.search.problem import Component, Point, Value
from so_pyomo.traffic.network import Movement


@dataclass(frozen=True)
class Controller(ABC):
    """A program, and what the search may change in it. `greens` are the times of the phases that vary."""

    program: Program
    shortest_s: dict[int, int] = field(default_factory=dict)  # by index, the phases that vary: under all the rules
    least_green_s: dict[int, int] = field(default_factory=dict)  # under the minimum green alone
    clearances: Sequence[Clearance] = ()  # those that depend on phases that vary
    min_green_s: float = 0.0
    stand_ins_s: dict[int, float] = field(default_factory=dict)  # by phase, for a duration that is a placeholder
    held_because: dict[int, str] = field(default_factory=dict)
    left_alone_because: str | None = None

    kind: ClassVar[Kind]

    @property
    def id(self) -> str:
        return self.program.id

    @property
    def existing(self) -> Timing:
        return Timing(tuple(map(self.time_of, self.program.phases)), self.program.offset_s)

    @property
    def durations_s(self) -> tuple[float, ...]:
        """Where the search starts."""
        return tuple(self.stand_ins_s.get(index, time_s) for index, time_s in enumerate(self.existing.durations_s))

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

    @property
    def starts_as_it_is(self) -> bool:
        """Whether the search's first timing is the one that runs today."""
        return not self.is_converted and not self.stand_ins_s

    @property
    def notes(self) -> list[str]:
        """For the user: what is odd about the program."""
        return []

    def prepared(self, vary: Collection[str]) -> Self:
        """With its program in the form that is tuned."""
        return self

    def left_alone(self, because: str) -> Self:
        return type(self)(self.program, left_alone_because=self.left_alone_because or because)

    def timing(self, greens: Sequence[float], offset_s: float) -> Timing:
        durations = dict(enumerate(self.durations_s)) | dict(zip(self.shortest_s, greens, strict=True))
        return Timing(tuple(map(float, durations.values())), offset_s, self.kind == ACTUATED)

    def greens_of(self, timing: Timing) -> Point:
        return np.array([timing.durations_s[phase] for phase in self.shortest_s], dtype=float)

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
    def retimed(phase: Phase, time_s: float, least_s: float | None) -> Phase: ...

    def own_limit(self, phase: Phase, min_green_s: float = 0.0) -> float | str:
        """The shortest time that the program and `min_green_s` allow a green, or why the green cannot vary."""
        pinned = phase.min_duration_s is not None and phase.min_duration_s == phase.max_duration_s
        return "minDur equals maxDur" if pinned else max(phase.min_duration_s or 0.0, min_green_s)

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
