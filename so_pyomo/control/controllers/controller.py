"""What the search needs to know of a kind of controller. To add one, derive from it and list it in `kinds.py`."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from so_pyomo.control.controllers.offset_reference import OffsetReference
from so_pyomo.control.controllers.rounding import whole_seconds
from so_pyomo.control.controllers.settings import Setting
from so_pyomo.control.controllers.shown import Shown
from so_pyomo.control.controllers.times import ExpectedGreen, Extension, Step, Times
from so_pyomo.control.program import MASTER, YELLOW, Kind, Phase, Program, Timing
from so_pyomo.control.safety.clearances import Clearance, find_clearances
from so_pyomo.modelling.problem import Point, Relation, Value
from so_pyomo.traffic.measurement import Greens, Switch

# The columns of a timing sheet. No plan changes the places.
PLACES = ("place", "nema_phase", "ring", "barrier", "coordinated_phase", "yellow_s", "red_s")
SETTINGS = ("least_s", "most_s", "passage_s", "force_off_s", "jam_threshold_s", "detector_range_m")
PINNED = "minDur equals maxDur"
LONGEST_YELLOW_S = 10.0  # a judgement: the US Manual on Uniform Traffic Control Devices advises at most 6 s


@dataclass(frozen=True)
class Controller(ABC):
    """A controller is a program, and what the search may change in it. `greens` are the varying phases' times."""

    program: Program
    kind: Kind
    vary: frozenset[str] = frozenset()
    min_green_s: float = 0.0
    shortest_s: dict[int, float] = field(default_factory=dict)  # by index, the phases that vary: under all the rules
    least_green_s: dict[int, float] = field(default_factory=dict)  # under the minimum green alone
    clearances: Sequence[Clearance] = ()  # those that depend on phases that vary
    held_because: dict[int, str] = field(default_factory=dict)
    stand_ins_s: dict[int, float] = field(default_factory=dict)  # by phase, for a time that the search cannot start at
    settings: Sequence[Setting] = ()
    left_alone_because: str | None = None
    offset_today_s: float | None = None  # if its program has other phases than today's

    # What it is today.

    @property
    def id(self) -> str:
        return self.program.id

    @property
    @abstractmethod
    def existing_s(self) -> tuple[float, ...]:
        """Return the time of each phase that a plan sets."""

    @cached_property
    def offset_s(self) -> float:
        """Return the existing offset, counted to the controller's own reference."""
        if self.offset_today_s is not None:
            return self.offset_today_s
        return self._shifted_s(self.program.offset_s, self.existing_s, +1)

    @property
    def keeps_its_offset(self) -> bool:
        return self.program.is_on(MASTER)

    @cached_property
    def durations_s(self) -> tuple[float, ...]:
        """Return the time of each phase at which the search starts."""
        return tuple(self.stand_ins_s.get(index, time_s) for index, time_s in enumerate(self.existing_s))

    @cached_property
    def rings(self) -> list[list[Step]]:
        phases = self.program.phases
        return [
            [Step(phases[index].state, self.durations_s[index], index) for index in dict.fromkeys(self.program.order)]
        ]

    def ring_of(self, link: int) -> int:
        """Return the ring that says when a link may go."""
        return 0

    @property
    def cycle_s(self) -> float:
        return sum(step.seconds for step in self.rings[0])

    def cycle_of(self, greens: Sequence[float] | Point) -> float:
        times = Times(dict(zip(self.shortest_s, greens, strict=True)), None, {})
        return float(sum(map(times.of, self.rings[0])))

    @property
    def fixed_s(self) -> float:
        return self.cycle_of([0.0] * len(self.shortest_s))

    @property
    def shortest_cycle_s(self) -> float:
        return self.cycle_of(list(self.shortest_s.values()))

    @property
    def is_converted(self) -> bool:
        """Say whether this controller replaces another kind of control."""
        return self.kind != self.program.kind

    @property
    def is_set_free(self) -> bool:
        """Say whether this controller runs free, and the one that it replaces keeps a cycle."""
        return self.program.kind.keeps_a_cycle and not self.kind.keeps_a_cycle

    @property
    def starts_as_it_is(self) -> bool:
        """Say whether the search's first timing is the one that runs today."""
        return not (self.is_converted or self.stand_ins_s or self.raises_a_minimum)

    @property
    def shows_its_plan_today(self) -> bool:
        """Say whether the existing program's lights follow its times exactly, whatever the traffic."""
        return not self.program.kind.has_detectors

    @property
    def why_it_drifts(self) -> str:
        """Return the reason to give a user where its lights do not keep their offset."""
        return (
            "SUMO's delay-based control does not keep in step" if self.kind.logic == "delay_based" else "it runs free"
        )

    @property
    def raises_a_minimum(self) -> bool:
        """Say whether the program lets a green end before `min_green_s`."""
        return False

    @property
    def coordinated_phases(self) -> Sequence[int]:
        """Return the phases that are held for coordination, whatever their detectors say."""
        return ()

    @property
    def notes(self) -> list[str]:
        """Tell the user what is odd about the program."""
        phases = [self.program.phases[index] for index in self.program.order]
        yellow_s = max((p.duration_s if set(p.state) & set(YELLOW) else p.yellow_s for p in phases), default=0.0)
        if yellow_s <= LONGEST_YELLOW_S or self.program.untunable_because:
            return []
        return [
            f"Signal '{self.id}' has a yellow of {yellow_s:g} s, which looks like a placeholder. "
            "No plan changes a yellow, so correct it in the scenario."
        ]

    def sheet(self) -> list[dict[str, Any]]:
        """Return a timing sheet: every one of PLACES and SETTINGS for each phase, or None where it has none."""
        rows: list[dict[str, Any]] = [dict.fromkeys((*PLACES, *SETTINGS)) for _ in self.program.phases]
        for place, index in enumerate(dict.fromkeys(self.program.order)):
            rows[index]["place"] = place
        return rows

    def greens_shown(self, switches: Sequence[Switch], step_s: float) -> dict[int, Greens]:
        """Sum up, by phase, the greens that detectors gave in a run."""
        return {}

    # What may vary.

    @staticmethod
    def why_untunable(program: Program) -> str | None:
        return program.untunable_because

    def prepared(self) -> Self:
        """Return the controller with its program in the form that is tuned."""
        return self

    @property
    def stages(self) -> list[list[int]]:
        """Group the phases into runs with one state, also across the end of the cycle."""
        order, phases = list(dict.fromkeys(self.program.order)), self.program.phases
        starts = [n for n, index in enumerate(order) if phases[index].state != phases[order[n - 1]].state] or [0]
        ends = [*starts[1:], starts[0] + len(order)]
        return [[order[n % len(order)] for n in range(start, end)] for start, end in zip(starts, ends, strict=True)]

    def find_clearances(self) -> list[Clearance]:
        return find_clearances(self.program, self.durations_s)

    def own_limit(self, phase: Phase, min_green_s: float = 0.0) -> float | str:
        """Return the shortest time that the program and `min_green_s` allow a green, or why the green cannot vary."""
        pinned = phase.min_duration_s is not None and phase.min_duration_s == phase.max_duration_s
        return PINNED if pinned else max(phase.min_duration_s or 0.0, min_green_s)

    @abstractmethod
    def narrowed(self) -> Self:
        """Let only what `vary` asks for change, and leave the signal alone if that is nothing."""

    @property
    def varies(self) -> bool:
        """Say whether anything but the offset varies."""
        return bool(self.shortest_s) or any(setting.varies for setting in self.settings)

    def with_greens_held(self, because: str) -> Self:
        held = self.held_because | dict.fromkeys(self.shortest_s, because)
        return replace(self, shortest_s={}, least_green_s={}, clearances=(), held_because=held)

    def given_flows(self, flows_veh_h: Mapping[int, float]) -> Self:
        """Adapt the controller to the traffic on each link, once that is known."""
        return self

    def coordination_for_rules(self) -> float | None:
        """Return the value of `coordinated` under which a cycle can be promised, if the signal has that choice."""
        return None

    def on_its_own(self) -> Self:
        """Adapt the controller to having no other signal in step with it."""
        return self

    def left_alone(self, because: str) -> Self:
        return type(self)(self.program, self.kind, left_alone_because=self.left_alone_because or because)

    def longest_s(self, phase: int) -> float | None:
        """Return a limit on a green, other than the cycle."""
        return None

    def own_cycle_range_s(self) -> tuple[float, float] | None:
        """Return the range of a cycle that follows from the greens, whatever `--vary` says."""
        if self.kind.keeps_a_cycle or not self.shortest_s:
            return None
        return self.shortest_cycle_s, self.cycle_of([self.longest_s(phase) or 0.0 for phase in self.shortest_s])

    def relations(self, times: Times) -> Iterator[tuple[str, int, Relation]]:
        """Yield the controller's own constraints, each with the name of its family and its index there."""
        return iter(())

    def cycle_limits(
        self, low_s: float | None, high_s: float | None
    ) -> list[tuple[str, float | None, float | None, bool]]:
        """List each limit on the cycle: its flag, its two ends, and whether the cycle's range imposes it already."""
        limits = [("--min-cycle", low_s, None), ("--max-cycle", None, high_s)]
        return [(flag, lower, upper, self.kind.keeps_a_cycle) for flag, lower, upper in limits if lower or upper]

    def slopes(self, cycle_s: Value, splits: Mapping[int, Value]) -> dict[str, Value]:
        """Give a delay's linear terms in the cycle and the splits, by name. `cycle_s` is None unless it varies."""
        if not self.kind.keeps_a_cycle:
            return {}
        terms = {} if cycle_s is None else {"cycle": cycle_s - self.cycle_s}
        names: dict[str, str] = {}  # phases with one state are one green
        for phase, split in splits.items():
            name = names.setdefault(self.program.phases[phase].state, f"split_{phase}")
            terms[name] = terms.get(name, 0) + split - self.durations_s[phase] / self.cycle_s
        return terms

    # The greens that traffic will meet.

    def extensions(self, times: Times) -> dict[int, Extension]:
        return {}

    def usual_s(self, times: Times, extended: Mapping[int, ExpectedGreen]) -> list[list[Value]]:
        """Say how long each step of each ring lasts on average, given the greens that detectors extend."""
        greens_s = {phase: each.green_s for phase, each in extended.items()}
        return [[greens_s.get(step.phase, times.of(step)) for step in ring] for ring in self.rings]  # type: ignore[arg-type]

    def freedom(self, times: Times) -> Value:
        """Return 1 if the cycle follows the traffic, and 0 if it is kept."""
        return float(not self.kind.keeps_a_cycle)

    def start_s(self, times: Times, ring: int, usual_s: Sequence[Value]) -> Value:
        """Say how long after the offset the ring's first step usually starts."""
        return 0.0

    def reference_s(self, times: Times) -> Value:
        """Say how long after SUMO's offset the controller's reference comes, if each green runs to its planned end."""
        if not self.kind.keeps_a_cycle or not (reference := OffsetReference.of(self.program.parameters)):
            return 0.0
        starts_s = [self.start_s(times, ring, list(map(times.of, steps))) for ring, steps in enumerate(self.rings)]
        return reference.moment_s(self.program, self.rings, starts_s, times)

    def _shifted_s(self, offset_s: float, durations_s: Sequence[float], sign: int) -> float:
        """Convert SUMO's offset to the controller's own, or back."""
        times = Times(dict(enumerate(durations_s)), 0.0, {})
        cycle_s = sum(map(times.of, self.rings[0]))
        if not (cycle_s and (reference_s := self.reference_s(times._replace(cycle_s=cycle_s)))):
            return float(offset_s)
        return round(round(offset_s + sign * reference_s, 3) % cycle_s, 3) % cycle_s

    def shown(self, times: Times) -> Shown | None:
        """Return the limits of what the lights can show, or None if they show the plan exactly."""
        return None

    # Points and plans.

    def draw(self, cycle_s: float, rng: np.random.Generator) -> tuple[Point, float]:
        """Draw greens uniformly, and return them with their cycle, which is `cycle_s` if the controller keeps one."""
        shares = rng.dirichlet(np.ones(len(self.shortest_s))) if self.shortest_s else np.empty(0)
        return np.array(list(self.shortest_s.values())) + shares * (cycle_s - self.shortest_cycle_s), cycle_s

    def rounded_up(self, least_green_s: float) -> float:
        """Return a lower limit on a green as one that `rounded` can keep."""
        return math.ceil(least_green_s - 1e-9)

    def rounded(self, greens: Point, shortest: Point, cycle_s: float) -> Point:
        """Return greens like these that fill the cycle, and that a controller can be given."""
        return whole_seconds(greens, np.ceil(shortest - 1e-9), cycle_s - self.fixed_s)

    def ties(self, times: Times) -> Iterator[tuple[str, Relation]]:
        """Return what must hold of each setting, by key, once a rule has made it move."""
        return iter(())

    def fitted(self, settings: dict[str, float], greens_s: Mapping[int, float]) -> dict[str, float]:
        """Return the nearest settings that go with the greens."""
        return settings

    def timing(self, greens: Sequence[float], offset_s: float, settings: Mapping[str, float] | None = None) -> Timing:
        durations = dict(enumerate(self.durations_s)) | dict(zip(self.shortest_s, greens, strict=True))
        times_s = tuple(map(float, durations.values()))
        return Timing(
            times_s, self._shifted_s(offset_s, times_s, -1), self.kind.has_detectors, phasing=self.program.phasing
        )

    def timing_like(self, other: "Controller", places: Mapping[int, int], offset_s: float, cycle_s: float) -> Timing:
        """Return the timing that comes nearest to another controller's. `places` gives its index for each phase.

        `cycle_s` is the group's, for a controller that has a cycle in the search and none in its program.
        """
        greens = [other.existing_s[places[n]] if n in places else self.durations_s[n] for n in self.shortest_s]
        return self.timing(greens, offset_s, self.settings_like(other, places))

    def settings_like(self, other: "Controller", places: Mapping[int, int]) -> dict[str, float]:
        return {}

    def greens_of(self, timing: Timing) -> Point:
        return np.array([timing.durations_s[phase] for phase in self.shortest_s], dtype=float)

    def offset_of(self, timing: Timing) -> float:
        return self._shifted_s(timing.offset_s, timing.durations_s, +1)

    def settings_of(self, timing: Timing) -> dict[str, float]:
        return {}

    @classmethod
    @abstractmethod
    def retimed(cls, program: Program, timing: Timing) -> Program:
        """Return the program that a timing of this kind makes."""
