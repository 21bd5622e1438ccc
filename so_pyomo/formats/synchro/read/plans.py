"""A controller's timing plan: its rings and barriers, and each phase's place in the cycle."""

import re
from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count, takewhile

from so_pyomo.formats.synchro.read.notes import Notes
from so_pyomo.formats.synchro.read.utdf import Table, Utdf

PRETIMED, COORDINATED = 0, 3  # of Control Type. 1 and 2 run free.
NO_RECALL, WALK_RECALL, MAX_RECALL = 0, 2, 3  # of Recall. 1 is the minimum, and 4 rests in Walk.
LAST_GREEN, YELLOW, END, FIRST_GREEN, DONT_WALK = range(5)  # of Referenced To
LONGEST_S = 3600
TOLERANCE_S = 0.15  # the file has tenths

BarrierGroup = tuple[tuple[int, ...], ...]  # between two barriers: the phases of each ring that has any


@dataclass(frozen=True)
class PhaseTimes:
    min_s: float
    max_s: float
    yellow_s: float
    red_s: float
    passage_s: float
    recall: int
    walk_s: float = 0.0  # Walk and DontWalk
    dont_walk_s: float = 0.0
    has_pedestrians: bool = False
    holds_to_force_off: bool = False
    min_split_s: float = 0.0
    crossing_s: float = 0.0  # that its pedestrians need from kerb to kerb

    @property
    def clearance_s(self) -> float:
        return self.yellow_s + self.red_s

    @property
    def lacking_s(self) -> float:
        """Return the time that DontWalk, yellow and all-red lack for a pedestrian who steps off as Walk ends."""
        return max(round(self.crossing_s - self.dont_walk_s - self.clearance_s, 1), 0.0)


@dataclass(frozen=True)
class TimingPlan:
    id: str
    control_type: int
    phases: dict[int, PhaseTimes]
    barrier_groups: tuple[BarrierGroup, ...]
    reference: tuple[int, ...]  # the phases that the offset refers to
    referenced_to: int
    start_s: float = 0.0  # of the first barrier group, on the clock that offsets count from
    is_locked: bool = False
    is_master: bool = False

    @cached_property
    def splits_s(self) -> dict[int, float]:
        """Return each phase's split. A ring that is shorter than the other holds its last green until the barrier."""
        splits_s = {number: phase.max_s + phase.clearance_s for number, phase in self.phases.items()}
        for side in self.barrier_groups:
            rings_s = [sum(splits_s[number] for number in ring) for ring in side]
            for ring, ring_s in zip(side, rings_s, strict=True):
                splits_s[ring[-1]] += max(rings_s) - ring_s
        return {number: round(split_s, 3) for number, split_s in splits_s.items()}

    @cached_property
    def cycle_s(self) -> float:
        return round(sum(self.splits_s[number] for side in self.barrier_groups for number in side[0]), 3)

    @cached_property
    def starts_s(self) -> dict[int, float]:
        """Return each phase's start, counted from the start of the first barrier group."""
        starts_s, side_start_s = {}, 0.0
        for side in self.barrier_groups:
            for ring in side:
                clock_s = side_start_s
                for number in ring:
                    starts_s[number], clock_s = clock_s, round(clock_s + self.splits_s[number], 3)
            side_start_s = clock_s
        return starts_s

    def green_s(self, number: int) -> float:
        return round(self.splits_s[number] - self.phases[number].clearance_s, 3)

    def needed_s(self, number: int) -> float:
        """Return the green that a phase's pedestrians need, as far as they get it today."""
        return min(self.phases[number].walk_s + self.phases[number].lacking_s, self.green_s(number))

    def min_split_s(self, number: int) -> float:
        """Return a phase's MinSplit, as far as today's split meets it."""
        return min(self.phases[number].min_split_s, self.splits_s[number])

    def min_s(self, number: int) -> float:
        """Return a phase's minimum green. SUMO has no push buttons, so it includes the time of pedestrians who call."""
        phase, green_s = self.phases[number], self.green_s(number)
        return min(max(phase.min_s, phase.walk_s * (phase.has_pedestrians and phase.walk_s <= green_s)), green_s)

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
        if self.referenced_to == END:
            return min(self.starts_s[number] + self.splits_s[number] for number in self.reference)
        early = self.referenced_to == DONT_WALK
        return min(self.starts_s[n] + self.green_s(n) - early * self.phases[n].dont_walk_s for n in self.reference)

    @property
    def offset_s(self) -> float:
        return self.on_the_clock(self.reference_s)

    def with_offset(self, offset_s: float) -> "TimingPlan":
        return replace(self, start_s=(offset_s - self.reference_s) % self.cycle_s)

    def may_overlap(self, first: int, second: int) -> bool:
        rings = [(side, ring) for side in self.barrier_groups for ring in side if {first, second} & set(ring)]
        return first == second or (len(rings) == 2 and rings[0][0] == rings[1][0])

    @property
    def has_offset(self) -> bool:
        return self.control_type == COORDINATED or self.is_fixed

    @property
    def is_fixed(self) -> bool:
        """Say whether the plan is fixed-time, as is a free one with all phases on max recall. It keeps its offset."""
        is_held = all(phase.recall == MAX_RECALL for phase in self.phases.values())
        return self.control_type == PRETIMED or (is_held and self.control_type != COORDINATED)


def read_controllers(file: Utdf) -> dict[str, list[str]]:
    """Read the nodes that each controller runs."""
    controllers, runs = {}, dict[str, str]()
    for name, table in sorted(file.sections["Timeplans"].items(), key=lambda item: int(item[0])):
        listed = takewhile(bool, (table.whole(f"Node {place}", default=0) for place in count()))
        controllers[name] = list(dict.fromkeys(map(str, listed))) or [name]
        for place, node in enumerate(controllers[name]):
            if node not in file.sections["Nodes"]:
                raise table.error(f"Node {place}", "DATA", f"node {node} is not in [Nodes]. Correct it.")
            if runs.setdefault(node, name) != name:
                raise table.error(f"Node {place}", "DATA", f"controller {runs[node]} also runs node {node}. Keep one.")
    return controllers


def read_plan(file: Utdf, name: str, notes: Notes) -> TimingPlan:
    settings, table = file.table("Timeplans", name), file.table("Phases", name)
    columns = [column for column in table.columns("MaxGreen") if re.fullmatch(r"D[1-9]\d*", column)]
    phases = {int(column[1:]): _phase(table, column) for column in columns if table.number("MaxGreen", column)}
    if not phases:
        raise table.error("MaxGreen", "D1", "no phase has a value. Is the file cut short? Export it again.")
    barrier_groups = _sides(table, sorted(phases))
    reference = tuple(n for n in divmod(settings.whole("Reference Phase", default=0), 100) if n in phases)
    control_type, referenced_to = settings.whole("Control Type", high=3), settings.whole("Referenced To", high=4)
    if not reference and control_type in (PRETIMED, COORDINATED):
        notes.add("Looks wrong: the Reference Phase has no times. The first barrier's last phases are used", name)
    reference = reference or tuple(ring[-1] for ring in barrier_groups[0])
    plan = TimingPlan(name, control_type, phases, barrier_groups, reference, referenced_to)
    plan = replace(plan, is_locked=settings.is_on("Lock Timings", "DATA"), is_master=settings.is_on("Master", "DATA"))
    plan = plan.with_offset(settings.number("Offset", low=-LONGEST_S))
    _check(plan, settings, table, notes)
    return plan


def _phase(table: Table, column: str) -> PhaseTimes:
    def seconds(record: str, default: float | None = None) -> float:
        return table.number(record, column, default, high=LONGEST_S)

    recall = table.whole("Recall", column, high=4)
    return PhaseTimes(
        min_s=seconds("MinGreen"),
        max_s=seconds("MaxGreen"),
        yellow_s=seconds("Yellow"),
        red_s=seconds("AllRed"),
        passage_s=seconds("VehExt", 0),
        recall=recall,
        walk_s=round(seconds("Walk", 0) + seconds("DontWalk", 0), 3),
        dont_walk_s=seconds("DontWalk", 0),
        has_pedestrians=recall in (WALK_RECALL, 4) or table.number("PedCalls", column, 0) > 0,
        holds_to_force_off=table.is_on("InhibitMax", column),
        min_split_s=seconds("MinSplit", 0),
    )


def _sides(table: Table, numbers: list[int]) -> tuple[BarrierGroup, ...]:
    """Read the barrier groups from BRP, which has a digit each for the barrier, the ring and the position."""
    barrier_groups: dict[int, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
    for place, number in sorted((table.whole("BRP", f"D{n}", low=111, high=999), n) for n in numbers):
        barrier_groups[place // 100][place // 10].append(number)
    return tuple(tuple(map(tuple, side.values())) for side in barrier_groups.values())


def _check(plan: TimingPlan, settings: Table, table: Table, notes: Notes) -> None:
    """Check the plan against the fields that say the same thing again, and note where they differ."""
    if abs((cycle_s := settings.number("Cycle Length", default=plan.cycle_s)) - plan.cycle_s) > TOLERANCE_S:
        place = f"{plan.id} ({plan.cycle_s:g} s, not {cycle_s:g} s)"
        notes.add("Looks wrong: the splits do not add up to the Cycle Length. Their sum is used", place)
    for number, phase in plan.phases.items():
        start_s, place = plan.on_the_clock(plan.starts_s[number]), f"{plan.id} D{number}"
        for record, time_s in (("Start", start_s), ("End", start_s + plan.splits_s[number])):
            if not plan.same_time(table.number(record, f"D{number}", time_s, low=-LONGEST_S), time_s):
                notes.add(
                    "Looks wrong: Start and End do not follow from the Offset and splits, which are used", plan.id
                )
        if phase.walk_s > plan.green_s(number) + TOLERANCE_S:
            notes.add("Looks wrong: greens that are shorter than Walk and DontWalk. No plan shortens them", place)
        if phase.min_split_s > plan.splits_s[number] + TOLERANCE_S:
            notes.add("Looks wrong: splits that are shorter than MinSplit. No plan shortens them", place)
        if phase.min_s > plan.green_s(number) + TOLERANCE_S:
            notes.add("Looks wrong: MinGreen is above MaxGreen, which is used", place)
