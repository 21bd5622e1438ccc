"""What one run of a traffic simulator reports."""

from bisect import bisect_left
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from so_pyomo.traffic.network import Network

LEVEL_LIMITS_S = (10, 20, 35, 55, 80)  # of delay, for A to E: the Highway Capacity Manual's, for signals
BUSY_VEH_H = 40.0  # --max-delay holds for movements of this flow; with fewer vehicles, a mean is mostly noise
TELEPORTS, COLLISIONS, EMERGENCY_STOPS, LOCK_UPS = "teleports", "collisions", "emergency stops", "lock-ups"


@dataclass(frozen=True)
class Probe:
    """A probe asks for what the report shows. Every run gets the same roads, so that plans compare like with like."""

    corridors: tuple[tuple[str, ...], ...] = ()  # the roads of each direction
    traces: bool = False  # whether to follow the vehicles along them for a few minutes


@dataclass(frozen=True)
class DayProbe:
    """This asks for the traffic and its delay over the day."""

    edges_s: tuple[float, ...]  # of the bins
    surveyed_s: tuple[tuple[float, float], ...] = ()  # the spans of time that each need their own network


# value: the objectives alone; movements: also each movement's delay; links: also each link.
# On top of the links, survey gives the network, and a probe each movement's figures. A simulator may report less.
# traffic gives the links, and who entered the area's cut.
Detail = Literal["value", "movements", "links", "survey", "traffic"] | Probe | DayProbe


class LinkTimes(NamedTuple):
    """These are the travel times of the vehicles that used one road."""

    vehicles: int
    mean_s: float
    sd_s: float
    delay_s: float  # for each vehicle


class ClassDelay(NamedTuple):
    """These are sums over the vehicles of one class, or the pedestrians, that count in one run."""

    count: float  # type: ignore[assignment]  # hides the method of tuples
    delay_s: float
    people: float  # someone who travels in several classes is shared equally among them
    person_delay_s: float


class Totals(NamedTuple):
    """These are sums over the vehicles that count in one run. Each objective takes its value from them."""

    vehicles: float
    delay_s: float
    travel_s: float
    present_s: float  # with the time that vehicles of the warm-up stayed after it
    period_s: float
    links: Collection[LinkTimes]
    people: float = 0.0  # over all classes, pedestrians too
    person_delay_s: float = 0.0
    stops: float = 0.0
    co2_g: float | None = None  # None unless it was asked for


class Approach(NamedTuple):
    """An approach holds the measures of the traffic on one road into a signal. docs/report.md gives each method."""

    signal: str
    storage_m: float
    volume_veh_h: float
    delay_s: float
    queue_95_m: float | None
    volume_to_capacity: float | None
    spillback_share: float | None  # of the cycles


class MovementFigures(NamedTuple):
    """These are the same measures of one movement. Its storage is its bay, if it has one."""

    signal: str
    storage_m: float
    volume_veh_h: float
    delay_s: float
    queue_95_m: float | None
    volume_to_capacity: float | None
    spillback_share: float | None
    arrivals_on_green: float | None  # a share


class ApproachDelay(NamedTuple):
    """This is what every run that follows its vehicles tells of a movement."""

    volume_veh_h: float
    delay_s: float  # for each vehicle, on the approach


class CorridorFigures(NamedTuple):
    """These describe one direction of a corridor, from its first stop line to its last."""

    length_m: float
    free_time_s: float  # at the speed limits
    travel_time_s: float
    stops: float
    bandwidth_s: float  # in each cycle


_HAZARDS = {
    "green": "link {0} is green for {seconds:g} s, under {limit_s:g} s",
    "yellow": "link {0} has {seconds:g} s of yellow, under {limit_s:g} s",
    "clearance": "link {1} starts {seconds:g} s after the green of link {0} ends, under {limit_s:g} s",
    "shared lane": "link {0} and the far end of its shared lane are green {seconds:g} s apart, under {limit_s:g} s",
    "conflict": "links {0} and {1} conflict, and both have priority",
    # These are looked for where a plan changes the phases.
    "trap": "link {0} loses its permissive green while the oncoming link {1} keeps its own, which is a yellow trap",
    "unprotected": "link {0} yields, but is only ever protected today",
    "right of way": "link {0} has a permissive green beside link {1}, but the network does not make it give way",
    "unserved": "link {0} is never green",
    # These are looked for in the sheet of an imported controller.
    "phase green": "the green of phase {phase} is {seconds:g} s, under --min-green of {limit_s:g} s",
    "phase under its minimum": "the green of phase {phase} is {seconds:g} s, under its MinGreen of {limit_s:g} s",
    "phase walk": "the green of phase {phase} is {seconds:g} s, under its Walk and DontWalk of {limit_s:g} s",
    "phase split": "the split of phase {phase} is {seconds:g} s, under its MinSplit of {limit_s:g} s",
    "phase minimum": "the minimum green of phase {phase} is {seconds:g} s, under its MinGreen of {limit_s:g} s",
    "phase yellow": "the yellow of phase {phase} is {seconds:g} s, under its Yellow of {limit_s:g} s",
    "phase red": "the all-red of phase {phase} is {seconds:g} s, under its AllRed of {limit_s:g} s",
}


class Hazard(NamedTuple):
    """A hazard is the worst case of one kind of unsafe lights at a signal."""

    signal: str
    kind: str  # one of _HAZARDS
    links: tuple[int, ...]
    seconds: float
    limit_s: float
    inherited: bool  # the existing program is no better
    phase: int | None = None  # its number, in place of links
    at_change: bool = False  # from one program to another

    @property
    def shortfall_s(self) -> float:
        return self.limit_s - self.seconds

    @property
    def described(self) -> str:
        return _HAZARDS[self.kind].format(*self.links, **self._asdict()) + ", at a change of plan" * self.at_change


class Switch(NamedTuple):
    """A switch is a change of a signal's lights."""

    time_s: float
    state: str
    phase: int  # as the simulator counts them


class Greens(NamedTuple):
    """These figures sum up the greens of one actuated phase in one run."""

    served: int
    mean_s: float
    gap_outs: int
    max_outs: int  # at the maximum, or at the force-off
    per_cycle_s: float | None = None  # of an imported controller: the mean if a cycle that skips the phase counts as 0


class StopLine(NamedTuple):
    signal: str
    distance_m: float
    changes: list[tuple[float, str]]  # when the corridor's light changed, and to which of SUMO's letters


@dataclass(frozen=True)
class TimeSpace:
    """A time-space diagram shows one direction of a corridor over a few minutes."""

    start_s: float
    end_s: float
    length_m: float
    stop_lines: list[StopLine]
    trajectories: list[list[tuple[int, int]]]  # seconds since the start, and metres along the corridor
    bands: list[tuple[float, float]] = field(default_factory=list)  # when each passes the first stop line
    free_times_s: list[float] = field(default_factory=list)  # from there to each stop line
    road: str = ""  # that has the last stop line


@dataclass(frozen=True)
class Measurement:
    values: dict[str, float]  # by the key of each objective and limit
    simulator_s: float
    vehicles: int | None = None
    teleports: int = 0
    collisions: int = 0
    movement_delays_s: dict[str, float] = field(default_factory=dict)  # summed over the vehicles, or their people
    links: dict[str, LinkTimes] = field(default_factory=dict)
    hazards: list[Hazard] | None = None  # None if the run did not report its lights
    network: Network | None = None
    approaches: dict[str, Approach] = field(default_factory=dict)  # by the road that has the stop line
    time_spaces: list[TimeSpace] = field(default_factory=list)  # one for each corridor of a Probe
    classes: dict[str, ClassDelay] = field(default_factory=dict)  # by SUMO's vClass, with "pedestrian"
    greens: dict[str, dict[int, Greens]] = field(default_factory=dict)  # by signal and phase
    kept_out: int = 0  # vehicles that were due, and never got in
    traffic: str = ""  # the text of a route file for the cut
    emergency_stops: int | None = None  # None if the run did not report them
    turning_veh_h: dict[str, float] = field(default_factory=dict)  # by the key of each turning count, if there are any
    approach_delays: dict[str, ApproachDelay] = field(default_factory=dict)  # by movement
    movements: dict[str, MovementFigures] = field(default_factory=dict)  # for a Probe
    corridors: list[CorridorFigures | None] = field(default_factory=list)  # None for one that nobody drove along
    lock_ups: int | None = None  # None if the run did not follow its vehicles
    incidents_at: dict[str, dict[str, int]] = field(default_factory=dict)  # by kind and signal, where that is known
    bins: list[tuple[int, float]] = field(default_factory=list)  # for a DayProbe: the vehicles due, and their delay
    networks: list[Network | None] = field(default_factory=list)  # of its spans; None for one without traffic

    @property
    def incidents(self) -> dict[str, int]:
        """Count each kind of incident that the run reports."""
        counts = self.teleports, self.collisions, self.emergency_stops, self.lock_ups
        kinds = zip((TELEPORTS, COLLISIONS, EMERGENCY_STOPS, LOCK_UPS), counts, strict=True)
        return {kind: count for kind, count in kinds if count is not None}


def green_name(signal: str, phase: int) -> str:
    """Name the part of the estimate that holds a phase's green."""
    return f"green of {signal} {phase}"


def max_out_name(signal: str, phase: int) -> str:
    return f"max-outs of {signal} {phase}"


def approach_delay_name(movement: str) -> str:
    return f"approach delay of {movement}"


def level_of_service(delay_s: float, volume_to_capacity: float = 0.0) -> str:
    """Grade as the Highway Capacity Manual does. It holds the ratio against a lane group alone."""
    return "F" if volume_to_capacity > 1 else "ABCDEF"[bisect_left(LEVEL_LIMITS_S, delay_s)]
