"""The runs that judge a plan: on fresh seeds, on each demand, and with more traffic than that."""

from collections.abc import Callable, Mapping
from concurrent.futures import Future
from dataclasses import replace
from functools import partial
from itertools import compress
from pathlib import Path

from so_pyomo.control.program import Plan
from so_pyomo.files.waiting import result_of
from so_pyomo.results.evidence import Checks
from so_pyomo.search.seeds import fresh_seeds
from so_pyomo.simulators.runner import Record, Runner, check_key, recorded_checks
from so_pyomo.simulators.spare_runs import Start
from so_pyomo.stored.migration import outdated
from so_pyomo.traffic.corridor import busiest_corridor
from so_pyomo.traffic.measurement import Detail, Probe
from so_pyomo.traffic.network import Network
from so_pyomo.workflow.choices.options import Options

GROWTH_SEEDS = 5  # a judgement: enough to show a clear loss


class Validation:
    def __init__(self, runner: Runner, options: Options, seed_count: int, network: Network | None = None) -> None:
        """With a `network`, the first demand's runs also record what the report shows of its roads."""
        self._runner, self._demands, self._needs = runner, options.chosen_demands, options.chosen_objective.needs
        self._seeds = fresh_seeds(options.seed, seed_count)
        self._probe = network and Probe(busiest_corridor(network))

    def starts(self, plan: Plan | Path) -> list[Start]:
        """Give what starts each of a plan's runs. One that has been started is not made again."""
        return [*self._on_demands(plan), *self._with_growth(plan)]

    def start(self, plans: Mapping[str, Plan | Path]) -> list[tuple[bool, str, Future[Record]]]:
        """Start the runs seed by seed, so that an interrupted validation has pairs. Say of each if it has growth."""
        return [
            (is_grown, name, start())
            for is_grown, starts in ((False, self._on_demands), (True, self._with_growth))
            for same_seed in zip(*map(starts, plans.values()), strict=True)
            for name, start in zip(plans, same_seed, strict=True)
        ]

    def run(self, plans: Mapping[str, Plan | Path], on_run: Callable[[int, int], None]) -> Checks:
        """Equal plans share their runs."""
        checks, started = Checks({name: [] for name in plans}, {name: [] for name in plans}), self.start(plans)
        for done, (is_grown, name, future) in enumerate(started, start=1):
            (checks.grown if is_grown else checks.runs)[name].append(result_of(future))
            on_run(done, len(started))
        return self._up_to_date(checks)

    def _up_to_date(self, checks: Checks) -> Checks:
        runs = [run for own in checks.runs.values() for run in own]
        again = {
            id(run): self._runner.start(f"{check_key(run)} again", replace(run, measurement=None), self._detail(run))
            for run in compress(runs, outdated([run.measurement for run in runs]))
        }
        fresh = {
            name: [result_of(again[id(e)]) if id(e) in again else e for e in own] for name, own in checks.runs.items()
        }
        return Checks(fresh, checks.grown)

    def _on_demands(self, plan: Plan | Path) -> list[Start]:
        runs = (Record(plan, seed, demand) for seed in self._seeds for demand in self._demands)
        return [self._start(run, self._detail(run)) for run in runs]

    def _with_growth(self, plan: Plan | Path) -> list[Start]:
        seeds = self._seeds[:GROWTH_SEEDS] if self._runner.simulator.scales_traffic else []
        runs = (Record(plan, seed, demand.grown) for seed in seeds for demand in self._demands)
        return [self._start(run, self._detail(run) if run.demand in self._demands else self._needs) for run in runs]

    def _start(self, run: Record, detail: Detail) -> Start:
        return partial(self._runner.start, check_key(run), run, detail)

    def _detail(self, run: Record) -> Detail:
        """Only the first seed follows vehicles along the corridor. Without routes, no lock-up would show."""
        if not self._probe or run.demand != self._demands[0]:
            return "movements" if self._needs == "value" else self._needs
        return replace(self._probe, traces=run.seed == self._seeds[0])


def validated_so_far(runner: Runner, options: Options, plan: Plan) -> Checks:
    """Give the journal's runs of "before" and "after" on each fresh seed that both the existing plan and this have."""
    runs = [run for run in recorded_checks(runner.journal) if run.demand in options.chosen_demands]
    before, after = ({(run.seed, run.demand): run for run in runs if run.plan == own} for own in ({}, plan))
    shared = sorted(before.keys() & after.keys())
    return Checks({"before": [before[key] for key in shared], "after": [after[key] for key in shared]})
