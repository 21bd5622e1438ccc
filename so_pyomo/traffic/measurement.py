"""What one run of a traffic simulator reports, and what a simulator must offer."""

from bisect import bisect_left
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, NamedTuple, Protocol

from so_pyomo.control.program import Plan, Program
from so_pyomo.traffic.geometry import Geometry
from so_pyomo.traffic.network import Network

Objective = Literal["delay", "travel-time", "vehicles", "reliability", "link-time-mean", "link-time-sd"]
TrafficModel = Literal["delay", "compact", "full"]

LINK_OBJECTIVES = ("reliability", "link-time-mean", "link-time-sd")
LEVEL_LIMITS_S = (10, 20, 35, 55, 80)  # of delay, for A to E: the Highway Capacity Manual's, for signals


@dataclass(frozen=True)
class Probe:
    """Asks for what the report shows. Every run gets the same roads, so that plans compare like with like."""

    approaches: tuple[tuple[str, ...], ...] = ()  # the roads of each, from the stop line back
    corridors: tuple[tuple[str, ...], ...] = ()  # the roads along which to follow vehicles for a few minutes


# value: the objectives alone; movements: also each movement's delay; links: also each link.
# On top of the links, survey gives the network, and a probe gives the approaches. A simulator may report less.
Detail = Literal["value", "movements", "links", "survey"] | Probe


class Link(NamedTuple):
    """The vehicles that used one road."""

    vehicles: int
    mean_s: float
    sd_s: float
    delay_s: float  # for each vehicle


class Approach(NamedTuple):
    """The traffic on one road into a signal. docs/report.md gives each method."""

    signal: str
    storage_m: float
    volume_veh_h: float
    delay_s: float
    queue_95_m: float | None
    volume_to_capacity: float | None
    spillback_share: float | None  # of the cycles


class StopLine(NamedTuple):
    signal: str
    distance_m: float
    changes: list[tuple[float, str]]  # when the corridor's light changed, and to which of SUMO's letters


@dataclass(frozen=True)
class TimeSpace:
    """One direction of a corridor over a few minutes."""

    start_s: float
    end_s: float
    length_m: float
    stop_lines: list[StopLine]
    trajectories: list[list[tuple[int, int]]]  # seconds since the start, and metres along the corridor


@dataclass(frozen=True)
class Measurement:
    values: dict[str, float]  # by objective
    simulator_s: float
    vehicles: int | None = None
    teleports: int = 0
    collisions: int = 0
    movement_delays_s: dict[str, float] = field(default_factory=dict)  # summed over the vehicles
    links: dict[str, Link] = field(default_factory=dict)
    network: Network | None = None
    approaches: dict[str, Approach] = field(default_factory=dict)  # by the road that has the stop line
    time_spaces: list[TimeSpace] = field(default_factory=list)  # one for each corridor of a Probe


class TrafficSimulator(Protocol):
    @property
    def programs(self) -> dict[str, Program]: ...

    @property
    def fingerprints(self) -> dict[str, str]:
        """A hash of each input, by name."""

    @property
    def files(self) -> tuple[Path, ...]: ...

    @property
    def notes(self) -> tuple[str, ...]:
        """For the user: settings of the scenario that runs do not follow."""

    def geometry(self) -> Geometry | None:
        """None if the simulator does not say where things are."""

    def run(self, plan: Plan | Path, seed: int, detail: Detail) -> Measurement:
        """Thread-safe. A crash or a timeout raises SimulationError."""

    def plan_file(self, plan: Plan) -> tuple[str, str]:
        """The name and the text of the file that the simulator loads."""

    def versions(self) -> dict[str, str]: ...

    def stop(self) -> None:
        """End every run that is under way."""


def level_of_service(delay_s: float) -> str:
    return "ABCDEF"[bisect_left(LEVEL_LIMITS_S, delay_s)]


def unit_of(objective: str) -> str:
    return "veh" if objective == "vehicles" else "s"
