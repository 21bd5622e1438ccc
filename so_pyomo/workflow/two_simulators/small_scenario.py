"""The small simulator of `--simulators`: the user's own scenario, or the area cut out of the large one."""

import shutil
import tempfile
import time
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from so_pyomo.errors import InputError
from so_pyomo.files.folder import protect_inputs
from so_pyomo.files.output import write_text
from so_pyomo.files.owned import writing
from so_pyomo.search.journal import Journal
from so_pyomo.simulators.interface import TrafficSimulator
from so_pyomo.simulators.sumo.build.cut import CONFIG, FILES, ROUTES, cut_scenario
from so_pyomo.simulators.sumo.read.inputs import fingerprint
from so_pyomo.simulators.sumo.read.network.road_index import RoadIndex
from so_pyomo.simulators.sumo.read.scenario import read_scenario
from so_pyomo.workflow.choices.options import Options
from so_pyomo.workflow.simulators import open_simulator

FOLDER = "small-scenario"
CUT_FILES = tuple(f"{FOLDER}/{name}" for name in FILES)
_ENTRY = "small scenario"


class SmallScenario:
    """Provide a search's small simulator. `large` is a SUMO simulator with an area. A cut waits for `open`."""

    def __init__(self, large: Any, options: Options, tunable: Iterable[str]) -> None:
        self.large, self.options = large, options
        self.cut_s = 0.0
        self._by_traffic: dict[str, TrafficSimulator] = {}
        self.given = None if options.small_scenario is None else self._simulator(options.small_scenario)
        if self.given:
            at_area = {link.signal for link in large.scenario.roads.connections if link.from_edge in large.area}
            self._require_same_programs(self.given, [name for name in tunable if name in at_area])

    def open(self, seed: int, journal: Journal | None) -> TrafficSimulator:
        """Open the small simulator. A cut is kept beside the journal, for a resumed search and for the user."""
        entry = journal.entries.get(_ENTRY) if journal else None
        if self.given is None:
            self._config = self._cut(seed, journal, entry)
            return self._simulator(self._config)
        hashes = sorted(self.given.fingerprints.values())
        if journal and entry and entry["files"] != hashes:
            raise InputError(
                f"{journal.path}: cannot be resumed, because {self.options.small_scenario} or a file that it names "
                "has changed. Undo that, choose another --out, or use --overwrite in place of --resume."
            )
        if journal and not entry:
            journal.record(_ENTRY, {"files": hashes})
        return self.given

    def with_traffic(self, routes: str) -> TrafficSimulator:
        """Give the cut that `open` made, with the traffic of a later run. One is kept for each seed in use."""
        if routes not in self._by_traffic:
            folder = Path(tempfile.mkdtemp(dir=self._scratch.name))
            for name in FILES:
                shutil.copy(self._config.with_name(name), folder)
            write_text(folder / ROUTES, routes)
            opened = [*self._by_traffic.items(), (routes, self._simulator(folder / CONFIG))]
            self._by_traffic = dict(opened[-self.options.replications :])
        return self._by_traffic[routes]

    def _cut(self, seed: int, journal: Journal | None, entry: dict[str, Any] | None) -> Path:
        self._scratch = tempfile.TemporaryDirectory(prefix="so-pyomo-")  # removed along with this object
        scratch = Path(self._scratch.name)
        folder = journal.path.parent / FOLDER if journal else scratch
        protect_inputs(folder, FILES, self.large.files)
        if entry and entry["files"] == _hashes(folder):
            self.cut_s = entry["cut_s"]
            return folder / CONFIG
        started = time.perf_counter()
        large = self.large
        large.watch.during(lambda: cut_scenario(large.scenario, large.area, seed, scratch, self.options.run_timeout))
        self.cut_s = time.perf_counter() - started
        if journal:
            with writing(journal.path.parent, CUT_FILES):
                shutil.copytree(scratch, folder, dirs_exist_ok=True)
            journal.record(_ENTRY, {"files": _hashes(folder), "cut_s": self.cut_s})
        return folder / CONFIG

    def _simulator(self, config: Path) -> TrafficSimulator:
        """Open a simulator that counts the area's roads, or all its roads if it knows them by other ids."""
        area = self.large.area & RoadIndex(read_scenario(config).roads).lanes_of.keys()
        options = replace(self.options, routes=(), area=tuple(sorted(area)), simulators="large", small_scenario=None)
        return open_simulator(config, options)[0]

    def _require_same_programs(self, small: TrafficSimulator, names: Iterable[str]) -> None:
        for name in names:
            ours, theirs = self.large.programs[name], small.programs.get(name)
            if theirs is None:
                raise InputError(
                    f"{self.options.small_scenario}: has no signal '{name}', which is in the area. Give a scenario "
                    "that has it, leave it out with --signals, or drop --small-scenario to have the area cut out."
                )
            timings = [([phase.duration_s for phase in each.phases], each.offset_s) for each in (ours, theirs)]
            if timings[0] != timings[1]:
                raise InputError(
                    f"{self.options.small_scenario}: signal '{name}' has other phases or another offset than in the "
                    "large scenario. Give it the same program, or drop --small-scenario to have the area cut out."
                )


def _hashes(folder: Path) -> list[str]:
    return [fingerprint(folder / name) for name in FILES if (folder / name).is_file()]
