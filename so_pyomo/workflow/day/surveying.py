"""The whole days that are run before the day is divided. They count towards the budget."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from so_pyomo.files.waiting import result_of
from so_pyomo.search.seeds import search_seed
from so_pyomo.simulators.runner import Record, Runner
from so_pyomo.traffic.demand import Demand
from so_pyomo.traffic.measurement import DayProbe, Measurement
from so_pyomo.workflow.choices.options import Options
from so_pyomo.workflow.day.days import DayKind
from so_pyomo.workflow.day.folder import PLANS, write_working
from so_pyomo.workflow.day.stretches import Span

TRIAL = "trial"


class Surveys:
    def __init__(self, runner: Runner, options: Options, names: Mapping[Path, str], edges_s: tuple[float, ...]) -> None:
        """`names` has the simulator's name for each route file."""
        self._runner, self._options, self._names, self._edges_s = runner, options, names, edges_s

    def of_existing(self, kinds: Sequence[DayKind], spans: tuple[Span, ...]) -> list[Measurement]:
        """Run each kind of day once under the existing schedule, which shows where its traffic goes in each span."""
        probe = DayProbe(self._edges_s, spans)
        started = [self._runner.start(f"survey {kind.name}", self._run(kind), probe) for kind in kinds]
        return [run for future in started if (run := result_of(future).measurement)]

    def of_plans(self, kind: DayKind, texts: Sequence[str], folder: Path) -> np.ndarray | None:
        """Give each plan file's vehicles and their delay in each bin, or None if a run fails."""
        started = []
        for number, text in enumerate(texts, start=1):
            write_working(folder, {(name := f"{PLANS}/{TRIAL}_{number}.add.xml"): text})
            run = self._run(kind, folder / name)
            started.append(self._runner.start(f"{TRIAL} {number}", run, DayProbe(self._edges_s)))
        found = [each.bins for future in started if (each := result_of(future).measurement)]
        return np.array(found) if len(found) == len(texts) else None

    @property
    def trials(self) -> int:
        """Count the runs of `of_plans`, also those from before resuming."""
        assert self._runner.journal
        return sum(key.startswith(TRIAL) for key in self._runner.journal.entries)

    def _run(self, kind: DayKind, plan: Path | None = None) -> Record:
        demand = Demand(self._names[kind.tuned_on[0]] if kind.tuned_on else "", self._options.scale[0])
        return Record(plan or {}, search_seed(self._options.seed, 0), demand)
