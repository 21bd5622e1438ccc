"""What one run of a traffic simulator reports, and what a simulator must offer."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, NamedTuple, Protocol

from so_pyomo.signals.network import Network
from so_pyomo.signals.program import Plan, Program

Objective = Literal["delay", "travel-time", "vehicles", "reliability", "link-time-mean", "link-time-sd"]
# value: the objectives alone; movements: also each movement's delay; links: also each link; survey: also the network
Detail = Literal["value", "movements", "links", "survey"]

TrafficModel = Literal["delay", "compact", "full"]

LINK_OBJECTIVES = ("reliability", "link-time-mean", "link-time-sd")


class Link(NamedTuple):
    """The vehicles that used one road."""

    vehicles: int
    mean_s: float
    sd_s: float
    delay_s: float  # for each vehicle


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


class TrafficSimulator(Protocol):
    @property
    def programs(self) -> dict[str, Program]: ...

    @property
    def fingerprints(self) -> dict[str, str]:
        """A hash of each input, by name."""

    @property
    def files(self) -> tuple[Path, ...]: ...

    def run(self, plan: Plan | Path, seed: int, detail: Detail) -> Measurement:
        """Thread-safe. A crash or a timeout raises SimulationError."""

    def plan_file(self, plan: Plan) -> tuple[str, str]:
        """The name and the text of the file that the simulator loads."""

    def versions(self) -> dict[str, str]: ...

    def stop(self) -> None:
        """End every run that is under way."""


def unit_of(objective: str) -> str:
    return "veh" if objective == "vehicles" else "s"
