"""`--start FILE`: a plan file or a timing sheet, as the plan at which a search begins."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

from so_pyomo.control.controllers.controller import Controller
from so_pyomo.control.given_plan import require_tuned, timings_of
from so_pyomo.control.layout import Layout
from so_pyomo.control.program import Plan
from so_pyomo.errors import InputError, located
from so_pyomo.formats.timing_sheet.reading import is_timing_sheet, read_timing_sheet
from so_pyomo.simulators.interface import TrafficSimulator


class StartPlan:
    """Read the file before any run. Which phases and groups the search has is known only after the first."""

    def __init__(self, path: Path, simulator: TrafficSimulator, signals: Mapping[str, Controller]) -> None:
        self._source, self.files = f"--start {path}", [path]
        if not path.is_file():
            usual = simulator.plan_file({})[0]
            raise InputError(f"{self._source}: is not a file. Give existing, random, a timing sheet, or a {usual}.")
        if is_timing_sheet(path):
            self._programs = read_timing_sheet(path, simulator.programs, simulator.geometry()).programs
        else:
            self._programs, self.files = simulator.read_plan(path), simulator.files_of_plan(path)
        with located(self._source):
            require_tuned(self._programs, signals)

    def plan(self, layout: Layout, alternatives: Callable[[str], Iterable[Controller]]) -> Plan:
        with located(self._source):
            return timings_of(self._programs, layout, alternatives)
