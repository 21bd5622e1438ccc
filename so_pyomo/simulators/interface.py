"""What a traffic simulator must offer."""

from collections.abc import Mapping
from pathlib import Path
from typing import Protocol

from so_pyomo.control.program import Plan, Program
from so_pyomo.files.watch import Watch
from so_pyomo.traffic.counts import Count
from so_pyomo.traffic.demand import AS_GIVEN, Demand
from so_pyomo.traffic.geometry import Geometry
from so_pyomo.traffic.measurement import Detail, Measurement


class TrafficSimulator(Protocol):
    programs: dict[str, Program]
    fingerprints: dict[str, str]  # a hash of each input, by name
    files: tuple[Path, ...]
    watch: Watch  # of the files that its runs depend on
    notes: tuple[str, ...]  # for the user: settings of the scenario that runs do not follow
    has_pedestrians: bool
    controls: tuple[str, ...]  # the values of --control with detectors that it can run
    scales_traffic: bool  # False if it runs no other demand than its own
    counts: tuple[Count, ...]  # that its flows are held against

    def geometry(self) -> Geometry | None:
        """Return where the roads and signals are, or None if the simulator does not say."""

    def run(self, plan: Plan | Path, seed: int, detail: Detail, demand: Demand = AS_GIVEN) -> Measurement:
        """Run a plan, from any thread. A crash or a timeout raises SimulationError, and a changed input InputError."""

    def plan_file(self, plan: Plan) -> tuple[str, str]:
        """Return the name and the text of the plan file that the simulator loads."""

    def programs_text(self, changed: Mapping[str, Program]) -> str:
        """Return the text of a plan file that runs these programs."""

    def read_plan(self, path: Path) -> dict[str, Program]:
        """Read the programs that a plan's file changes. A file that is no plan for this network raises InputError."""

    def files_of_plan(self, path: Path) -> list[Path]:
        """List a plan's file, and those that it includes."""

    def versions(self) -> dict[str, str]: ...

    def stop(self) -> None:
        """End every run that is under way."""
