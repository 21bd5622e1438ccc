"""A controller's timing sheet, in the terms of the Signal Timing Manual."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from so_pyomo.control.program import Kind

RECALLS = NO_RECALL, MIN_RECALL, WALK_RECALL, MAX_RECALL, REST_IN_WALK = (
    "none",
    "minimum",
    "pedestrian",
    "maximum",
    "rest in walk",
)
# These are the moments that an offset can refer to. Of several phases, the first to reach its moment counts.
LAST_GREEN, FIRST_GREEN = "last start of green", "start of green"
START_OF_YELLOW, END_OF_RED, END_OF_WALK = "start of yellow", "end of red clearance", "start of pedestrian clearance"
TOLERANCE_S = 0.15  # controllers count in tenths

BarrierGroup = tuple[tuple[int, ...], ...]  # between two barriers: the phases of each ring that has any


class Place(NamedTuple):
    barrier: int
    ring: int
    position: int


@dataclass(frozen=True)
class SheetPhase:
    """This is one row of a sheet: a numbered phase, or a stage."""

    place: Place
    green_s: float  # its split less its clearance, or its maximum green if the controller runs free
    yellow_s: float
    red_s: float
    state: str = ""  # the lights that it shows alone
    min_green_s: float | None = None
    passage_s: float | None = None
    recall: str = NO_RECALL
    walk_s: float = 0.0
    pedestrian_clearance_s: float = 0.0
    pedestrian_calls_per_h: float = 0.0
    crossing_s: float = 0.0  # that its pedestrians need from kerb to kerb
    min_split_s: float = 0.0
    has_fixed_force_off: bool = False
    has_dual_entry: bool = False
    max_green_s: float | None = None  # of a coordinated stage, where that is not `green_s`
    indices: tuple[int, ...] = field(default=(), compare=False)  # the phases of the program that show its green

    @property
    def clearance_s(self) -> float:
        return self.yellow_s + self.red_s

    @property
    def pedestrian_s(self) -> float:
        return round(self.walk_s + self.pedestrian_clearance_s, 3)

    @property
    def has_walk_recall(self) -> bool:
        return self.recall in (WALK_RECALL, REST_IN_WALK)

    @property
    def lacking_s(self) -> float:
        """Return the time that the clearances lack for a pedestrian who steps off as the walk ends."""
        return max(round(self.crossing_s - self.pedestrian_clearance_s - self.clearance_s, 1), 0.0)


@dataclass(frozen=True)
class TimingSheet:
    signal: str
    kind: Kind
    phases: dict[int, SheetPhase]  # by number
    reference: tuple[int, ...]  # the phases that the offset refers to
    referenced_to: str = FIRST_GREEN
    start_s: float = 0.0  # of the first barrier group, on the clock that offsets count from
    has_stages: bool = False  # in place of numbered phases
    jam_threshold_s: float | None = None
    detector_range_m: float | None = None

    @cached_property
    def barrier_groups(self) -> tuple[BarrierGroup, ...]:
        groups: dict[int, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
        for place, number in sorted((phase.place, number) for number, phase in self.phases.items()):
            groups[place.barrier][place.ring].append(number)
        return tuple(tuple(map(tuple, rings.values())) for rings in groups.values())

    @cached_property
    def splits_s(self) -> dict[int, float]:
        """Return each phase's split. A ring that is shorter than the other holds its last green until the barrier."""
        splits_s = {number: phase.green_s + phase.clearance_s for number, phase in self.phases.items()}
        for group in self.barrier_groups:
            rings_s = [sum(splits_s[number] for number in ring) for ring in group]
            for ring, ring_s in zip(group, rings_s, strict=True):
                splits_s[ring[-1]] += max(rings_s) - ring_s
        return {number: round(split_s, 3) for number, split_s in splits_s.items()}

    @cached_property
    def cycle_s(self) -> float:
        return round(sum(self.splits_s[number] for group in self.barrier_groups for number in group[0]), 3)

    @cached_property
    def starts_s(self) -> dict[int, float]:
        """Return each phase's start, counted from the start of the first barrier group."""
        starts_s, group_start_s = {}, 0.0
        for group in self.barrier_groups:
            for ring in group:
                clock_s = group_start_s
                for number in ring:
                    starts_s[number], clock_s = clock_s, round(clock_s + self.splits_s[number], 3)
            group_start_s = clock_s
        return starts_s

    def green_s(self, number: int) -> float:
        return round(self.splits_s[number] - self.phases[number].clearance_s, 3)

    def min_green_s(self, number: int) -> float:
        return min(self.phases[number].min_green_s or 0.0, self.green_s(number))

    def needed_s(self, number: int) -> float:
        """Return the green that a phase's pedestrians need, as far as they get it."""
        return min(self.phases[number].pedestrian_s + self.phases[number].lacking_s, self.green_s(number))

    def min_split_s(self, number: int) -> float:
        """Return a phase's minimum split, as far as its split meets it."""
        return min(self.phases[number].min_split_s, self.splits_s[number])

    def on_the_clock(self, time_s: float) -> float:
        return round((self.start_s + time_s) % self.cycle_s, 3) % self.cycle_s

    def same_time(self, first_s: float, second_s: float) -> bool:
        return abs((first_s - second_s + self.cycle_s / 2) % self.cycle_s - self.cycle_s / 2) < TOLERANCE_S

    @property
    def reference_s(self) -> float:
        """Return the time that the offset refers to, counted from the start of the first barrier group."""
        starts_s = [self.starts_s[number] for number in self.reference]
        if self.referenced_to in (LAST_GREEN, FIRST_GREEN):
            return max(starts_s) if self.referenced_to == LAST_GREEN else min(starts_s)
        return min(self.starts_s[n] + self.green_s(n) + self.after_green_s(n) for n in self.reference)

    def after_green_s(self, number: int) -> float:
        """Say how long after the end of a phase's green the moment comes that the offset refers to."""
        phase = self.phases[number]
        return {END_OF_RED: phase.clearance_s, END_OF_WALK: -phase.pedestrian_clearance_s}.get(self.referenced_to, 0.0)

    @property
    def offset_s(self) -> float:
        return self.on_the_clock(self.reference_s)

    @property
    def has_offset(self) -> bool:
        return self.kind.keeps_a_cycle

    @property
    def is_pretimed(self) -> bool:
        return not self.kind.has_detectors

    @property
    def is_nema(self) -> bool:
        return self.kind.logic == "NEMA"

    @property
    def has_two_rings(self) -> bool:
        """Say whether no more than two phases ever run at once."""
        return all(len(group) <= 2 for group in self.barrier_groups)

    @property
    def reference_text(self) -> str:
        """Name the offset's reference, such as "start of green of phase 2 or 6, whichever is first"."""
        phases = f"{'stage' if self.has_stages else 'phase'} {' or '.join(map(str, self.reference))}"
        moment, which = (FIRST_GREEN, "last") if self.referenced_to == LAST_GREEN else (self.referenced_to, "first")
        return f"{moment} of {phases}" + f", whichever is {which}" * (len(self.reference) > 1)

    def with_reference(self, reference: tuple[int, ...]) -> "TimingSheet":
        """The offset of actuated stages counts to the yield point, which is the one moment that no detector moves."""
        referenced_to = FIRST_GREEN if self.is_pretimed else START_OF_YELLOW
        return replace(
            self, reference=reference, referenced_to=referenced_to if self.has_stages else self.referenced_to
        )

    def with_offset(self, offset_s: float) -> "TimingSheet":
        return replace(self, start_s=round((offset_s - self.reference_s) % self.cycle_s, 3))

    def may_overlap(self, first: int, second: int) -> bool:
        one, other = self.phases[first].place, self.phases[second].place
        return first == second or (one.barrier == other.barrier and one.ring != other.ring)

    def starting_at(self, starts_s: Mapping[int, float], cycle_s: float) -> "TimingSheet":
        """Order the phases by these starts on the clock. They trade places within their rings and barrier groups.

        Where only one ring runs at a time, its barriers mean nothing, and any phase may take any place.
        """

        def after_s(origin_s: float, number: int) -> float:
            return (starts_s[number] - origin_s + TOLERANCE_S) % cycle_s

        def span_s(origin_s: float, ring: tuple[int, ...]) -> float:
            return round(max(after_s(origin_s, n) + self.phases[n].green_s + self.phases[n].clearance_s for n in ring))

        groups = self.barrier_groups
        origin_s = min((starts_s[number] for number in groups[0][0]), key=lambda s: span_s(s, groups[0][0]))
        if all(len(group) == 1 for group in groups):
            in_turn = sorted(self.phases, key=lambda number: after_s(origin_s, number))
            places = dict(zip(in_turn, sorted(phase.place for phase in self.phases.values()), strict=True))
        else:
            places, barriers = {}, sorted({phase.place.barrier for phase in self.phases.values()})
            for barrier, group in zip(barriers, sorted(groups, key=lambda g: after_s(origin_s, g[0][0])), strict=True):
                for ring in group:
                    own = [self.phases[number].place._replace(barrier=barrier) for number in ring]
                    places |= zip(sorted(ring, key=lambda number: after_s(origin_s, number)), own, strict=True)
        phases = {number: replace(phase, place=places[number]) for number, phase in sorted(self.phases.items())}
        return replace(self, phases=phases, start_s=round(origin_s % cycle_s, 3))
