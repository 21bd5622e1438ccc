"""The plans that `evaluate` is given: the simulator's own files, timing sheets and UTDF files."""

from collections.abc import Sequence
from pathlib import Path

from so_pyomo.control.program import Program
from so_pyomo.errors import InputError
from so_pyomo.files.output import write_text
from so_pyomo.files.watch import Watch
from so_pyomo.formats.synchro.origin import is_utdf, read_utdf_plan
from so_pyomo.formats.timing_sheet.reading import is_timing_sheet, read_timing_sheet
from so_pyomo.simulators.interface import TrafficSimulator
from so_pyomo.stored.sheet_columns import TIMING_SHEET

EXISTING = "existing"


class GivenPlans:
    def __init__(self, plans: Sequence[str | Path], scenario: Path, simulator: TrafficSimulator) -> None:
        self._simulator, self.paths = simulator, dict[str, Path]()
        for plan in plans:
            if not Path(plan).is_file():
                usual = simulator.plan_file({})[0]
                raise InputError(
                    f"{plan}: is not a file. Give a plan, such as the {usual} or {TIMING_SHEET} that `optimize` writes."
                )
            self.paths[f"./{plan}" if str(plan) == EXISTING else str(plan)] = Path(plan)
        sheets = [name for name, path in self.paths.items() if is_timing_sheet(path)]
        tables = sheets + [name for name, path in self.paths.items() if name not in sheets and is_utdf(path)]
        own = ([path] if name in tables else simulator.files_of_plan(path) for name, path in self.paths.items())
        self.files = [file for files in own for file in files]
        self.watch, self.warnings = Watch(self.files), list[str]()
        self._read: dict[str, dict[str, Program]] = {}
        for name, path in ((name, self.paths[name]) for name in tables):
            if name in sheets:
                self._read[name], warnings = read_timing_sheet(path, simulator.programs, simulator.geometry())
                self.warnings += warnings
            else:
                self._read[name] = read_utdf_plan(path, scenario.parent, simulator.programs)

    def runnable(self, scratch: Path) -> dict[str, Path]:
        """Give a file that the simulator loads for each plan. Those of the tables are written to `scratch`."""
        files = dict(self.paths)
        for number, (name, programs) in enumerate(self._read.items()):
            files[name] = scratch / f"{number}-{self._simulator.plan_file({})[0]}"
            write_text(files[name], self._simulator.programs_text(programs))
        return files
