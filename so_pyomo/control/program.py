"""A signal's program as the scenario has it, and the timings that replace it."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

GREEN, YELLOW = "Gg", "yY"
TRUE = ("true", "t", "yes", "on", "1", "x")  # the values that SUMO takes for it
# Our parameters of a tlLogic, for an agency's rules. Those with a colon are followed by a phase's name.
LOCKED, MASTER, KEEP_MINIMUMS, WALKING_SPEED = "locked", "master", "keep-min-greens", "walking-speed"
CYCLE_STEP = "cycle-step"  # the default of --cycle-step
MIN_SPLIT, WALK_TIME = "min-split:", "walk-time:"
# An import adds these: the rest of its timing sheet, each link's movement, and why the signal cannot be tuned.
SHEET, MOVEMENTS, LEFT_ALONE = "timing-sheet", "movements", "left-alone"
CABINET, YIELD_POINT = "cabinet", "yield-point"  # and these: its detectors, and a yield point that is not single
STANDS_IN_FOR = "stands-in-for"  # the id of the program that this one imitates, and that is read in its place
GUESSED = "guessed"  # of a program that netconvert made up for a map
WALKING_SPEED_M_S = 1.07  # the 3.5 ft/s of the US Manual on Uniform Traffic Control Devices


class Kind(NamedTuple):
    """Describe a kind of control, as far as a file, a page or a message needs to know it."""

    name: str
    logic: str  # SUMO's type
    keeps_a_cycle: bool
    duration: str  # what a green's time is called
    note: str = ""
    has_force_offs: bool = False  # although it runs free
    has_rings: bool = False  # its program's phases run side by side, each with its own yellow and red

    @property
    def has_detectors(self) -> bool:
        return self.logic != "static"

    @property
    def times_splits(self) -> bool:
        """Say whether a green ends at its split, and not only at its maximum."""
        return self.keeps_a_cycle or self.has_force_offs

    @property
    def columns(self) -> dict[str, bool | str]:
        """Return the columns that name it in our tables."""
        return {"actuated": self.has_detectors, "control": self.name}

    def described(self, cycle_facts: list[str]) -> list[str]:
        """Describe a signal of this kind to a user. The facts about its cycle count only if it keeps one."""
        if not self.keeps_a_cycle:
            return [f"{self.name}: {self.note}"]
        return [self.name, *cycle_facts] if self.has_detectors else cycle_facts


_FREE = "a green's time is its maximum, so the cycle varies with the traffic"
_FORCED_OFF = "a green may end before its force-off, and the cycle is then shorter"
_COORDINATED = "a green may end before its force-off, and the coordinated phase gets the time"
FIXED_TIME = Kind("fixed-time", "static", True, "Duration")
ACTUATED = Kind("actuated", "actuated", False, "Max green", _FREE)
KINDS = {
    kind.name: kind
    for kind in (
        FIXED_TIME,
        ACTUATED,
        Kind("delay-based", "delay_based", False, "Max green", _FREE),
        Kind("coordinated actuated", "actuated", True, "Split green", _COORDINATED),
        Kind("coordinated delay-based", "delay_based", True, "Split green", _COORDINATED),
        Kind("actuated with force-offs", "actuated", False, "Split green", _FORCED_OFF, has_force_offs=True),
        Kind("delay-based with force-offs", "delay_based", False, "Split green", _FORCED_OFF, has_force_offs=True),
        Kind("NEMA", "NEMA", False, "Max green", _FREE, has_rings=True),
        Kind("coordinated NEMA", "NEMA", True, "Max green", _COORDINATED, has_rings=True),
    )
}


def kind_of(actuated: bool) -> Kind:
    """Return the kind that the column or field `actuated` of our files stands for."""
    return ACTUATED if actuated else FIXED_TIME


def kind_with(logic: str, coordinated: bool, has_force_offs: bool = False) -> Kind:
    wanted = logic, coordinated, has_force_offs and not coordinated
    return next((k for k in KINDS.values() if (k.logic, k.keeps_a_cycle, k.has_force_offs) == wanted), FIXED_TIME)


Conflicts = dict[int, frozenset[int]]  # by link index: the links that it crosses or merges with


class SignalledTurn(NamedTuple):
    """Describe a way from one lane into a road. Several may share an index, and so a light."""

    lane: str
    road: str
    next_road: str
    turn: str  # through, left, right or U-turn


class SignalHead(NamedTuple):
    signal: str
    link: int


class SharedLane(NamedTuple):
    """Describe a lane that a link's traffic and the traffic of a link at its other end use in turn."""

    link: int
    other: SignalHead
    clearance_s: float  # today's, if the other end has a signal of its own


@dataclass(frozen=True)
class Phase:
    duration_s: float
    state: str  # one of SUMO's letters for each link index
    min_duration_s: float | None = None
    max_duration_s: float | None = None
    next: tuple[int, ...] = ()  # the phases that may follow, unless it is the next in the file
    earliest_end_s: float | None = None  # in the cycle, under coordination
    latest_end_s: float | None = None
    # A NEMA phase has these too.
    number: int | None = None
    passage_s: float | None = None
    yellow_s: float = 0.0
    red_s: float = 0.0
    walk_s: float = 0.0  # the green that pedestrians need, where the network has no crossing to show it
    name: str = field(default="", compare=False)

    @property
    def serves_traffic(self) -> bool:
        """A phase serves traffic if some link is green, and none is changing."""
        return bool(set(self.state) & set(GREEN)) and not set(self.state) & set("yYu")


@dataclass(frozen=True)
class Phasing:
    """Describe other phases for a signal. Today's keep their indices, and last 0 s if left out. New ones follow."""

    name: str  # what changes, in words
    phases: tuple[Phase, ...]
    parameters: dict[str, str] = field(default_factory=dict)  # those that change


@dataclass(frozen=True)
class Program:
    """Describe what runs at one signal."""

    id: str
    phases: tuple[Phase, ...]
    offset_s: float = 0.0  # the first phase starts at this time, modulo the cycle
    kind: Kind = FIXED_TIME
    untunable_because: str | None = None
    crossing_lengths_m: dict[int, float] = field(default_factory=dict)  # by link index
    conflicts: Conflicts | None = None  # None if the network does not say
    parameters: dict[str, str] = field(default_factory=dict)  # of the controller, by SUMO's names
    links: dict[int, list[SignalledTurn]] = field(default_factory=dict, compare=False)  # by index; not crossings
    gives_way: Conflicts = field(default_factory=dict, compare=False)  # the foes that a permissive green waits for
    has_conditions: bool = False  # that end its phases
    phasing: Phasing | None = None  # if its phases are not the scenario's
    starts_in_step: bool = field(default=False, compare=False)  # its plan's file spares it SUMO's long first green
    inner_links: frozenset[int] = field(default=frozenset(), compare=False)  # they only pass on what others let in
    shared_lanes: tuple[SharedLane, ...] = field(default=(), compare=False)
    close_to: frozenset[str] = field(default=frozenset(), compare=False)  # signals that must be timed as one with it
    walking_speed_m_s: float = field(default=WALKING_SPEED_M_S, compare=False)

    @cached_property
    def crossing_times_s(self) -> dict[int, float]:
        """Return the time that pedestrians need for each crossing, by link index."""
        return {link: length_m / self.walking_speed_m_s for link, length_m in self.crossing_lengths_m.items()}

    def pedestrian_green_s(self, phase: Phase) -> float:
        """Return the green that pedestrians need in a phase, for its longest crossing or an unsimulated walk."""
        crossed_s = (
            time_s for link, time_s in self.crossing_times_s.items() if phase.state[link : link + 1] in {*GREEN}
        )
        return max(phase.walk_s, *crossed_s, 0.0)

    def is_on(self, key: str) -> bool:
        return self.parameters.get(key, "").lower() in TRUE

    def seconds_of(self, phase: Phase, key: str) -> float | None:
        """Return a parameter of the phase, such as its MIN_SPLIT."""
        return None if (text := self.parameters.get(key + phase.name)) is None else float(text)

    def with_phasing(self, phasing: Phasing | None) -> "Program":
        if phasing is None:
            return self
        return replace(self, phases=phasing.phases, parameters=self.parameters | phasing.parameters, phasing=phasing)

    @property
    def cycle_s(self) -> float:
        return sum(self.phases[index].duration_s for index in set(self.order))

    @property
    def stepped_times_s(self) -> list[float]:
        """Return the times that the controller rounds up to a simulation step, one by one."""
        times_s = [self.offset_s, *(s for p in self.phases for s in (p.duration_s, p.yellow_s + p.red_s))]
        return times_s if self.kind.has_detectors else []

    def as_in_tables(self) -> "Program":
        """Reduce it to what tables hold: one ring in its order, of fixed-time or of plain actuated phases."""
        kind = self.kind
        phases = (self.phases[index] for index in (range(len(self.phases)) if self.branches else self.order))
        plain = tuple(Phase(p.duration_s, p.state, p.min_duration_s, p.max_duration_s) for p in phases if p.duration_s)
        is_plain = not (self.branches or (kind.has_detectors and kind.keeps_a_cycle) or kind.logic == "NEMA")
        because = self.untunable_because or (None if is_plain else f"tables cannot describe its {kind.name} control")
        return Program(self.id, plain, self.offset_s, kind_of(kind.has_detectors), because, self.crossing_lengths_m)

    def successors(self, index: int) -> tuple[int, ...]:
        """Without detectors there is no choice, and the first is taken."""
        following = self.phases[index].next or ((index + 1) % len(self.phases),)
        return following if self.kind.has_detectors else following[:1]

    @property
    def branches(self) -> bool:
        return any(len(set(self.successors(index)) - {index}) > 1 for index in self.order)

    @cached_property
    def order(self) -> tuple[int, ...]:
        """List the phases of one cycle. Where they branch, the round visits them all, and some more than once."""
        walk, visits = [0] if self.phases else [], [0] * len(self.phases)
        for _ in range(len(self.phases) ** 2 + len(self.phases)):
            visits[walk[-1]] += 1
            walk.append(min(self.successors(walk[-1]), key=lambda index: (index == walk[-1], visits[index])))
        recurring = set(walk[len(self.phases) :])
        starts = [place for place, index in enumerate(walk) if index == min(recurring)]
        ends = (end for end in starts[1:] if recurring <= set(walk[starts[0] : end]))
        return tuple(walk[starts[0] : next(ends, None)]) if walk else ()

    @property
    def written_order(self) -> list[int]:
        """List the phases of a plan's file. SUMO's delay-based control ignores `next`, so it gets them as they run.

        So does a program whose phases we chose, which is easier to read that way.
        """
        indices = self.order if self.kind.logic == "delay_based" or self.phasing else range(len(self.phases))
        return [index for index in indices if self.phases[index].duration_s]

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


@dataclass(frozen=True)
class Timing:
    """Hold new times for one signal, as journals hold them. A phase of 0 s is left out of the plan's file."""

    durations_s: tuple[float, ...]  # the times that the kind of control calls its own, such as maximum greens
    offset_s: float
    actuated: bool = False
    control: str = ""  # the kind, if `actuated` and the program do not tell it
    settings: dict[str, float] = field(default_factory=dict)  # such as "max_gap", or "min_green:2" for phase 2
    phasing: Phasing | None = None  # the phases that these times are for, unless they are the scenario's

    @property
    def cycle_s(self) -> float:
        return sum(self.durations_s)


# By signal id. A signal that is missing keeps its program, so the existing plan is empty.
Plan = dict[str, Timing]
