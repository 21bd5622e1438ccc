"""`schedule`: survey the day, divide it, tune each plan, and check whole days."""

import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Unpack

import numpy as np
from pydantic import TypeAdapter

from so_pyomo.arguments import documented
from so_pyomo.control.program import Plan
from so_pyomo.errors import InputError
from so_pyomo.files.fingerprint import fingerprint_of
from so_pyomo.files.folder import locked
from so_pyomo.files.owned import ours
from so_pyomo.modelling.edits.editing import Edit, load_edit
from so_pyomo.report import write_report
from so_pyomo.results.schedule import KIND, Schedule, plan_file
from so_pyomo.simulators.runner import Runner
from so_pyomo.simulators.sumo.read.inputs import fingerprint
from so_pyomo.simulators.sumo.read.scenario import read_scenario
from so_pyomo.solvers import Solver
from so_pyomo.traffic.counts import counts_table
from so_pyomo.traffic.measurement import DayProbe, Measurement
from so_pyomo.workflow.choices.keywords import SearchOptions
from so_pyomo.workflow.choices.options import parse_options
from so_pyomo.workflow.day.arguments import DAYS_CHECKED, SCHEDULE
from so_pyomo.workflow.day.checking import DayChecks, judged
from so_pyomo.workflow.day.days import day_traffic
from so_pyomo.workflow.day.dividing import Division, divide, shared_out
from so_pyomo.workflow.day.folder import PLANS, open_journal, write_working
from so_pyomo.workflow.day.night import TRIALS, free_prices, with_free_plans
from so_pyomo.workflow.day.plans import DayPlans, TunedPlan, all_day
from so_pyomo.workflow.day.pricing import Prices, Surveyed, priced
from so_pyomo.workflow.day.stretches import bins_of, day_of, read_times, stretch_config, stretches_of
from so_pyomo.workflow.day.summing_up import Findings, save, summed_up
from so_pyomo.workflow.day.surveying import Surveys
from so_pyomo.workflow.day.tuning import STRETCH, PlanSearches
from so_pyomo.workflow.optimize import Progress
from so_pyomo.workflow.setup import Setup
from so_pyomo.workflow.signal_search import with_foes
from so_pyomo.workflow.simulators import open_simulator

USUAL_MOST_PLANS = 5  # a city runs three to five, and a weekend may add one
# Both are judgements, in runs on each demand.
RUNS_FOR_A_PLAN = 4  # with fewer, a plan's search has hardly begun
RUNS_FOR_A_FURTHER_PLAN = 10  # beyond two, a plan with fewer gains less than the others lose
_DIVISION = TypeAdapter(Division)


@documented(SCHEDULE)
def schedule(
    scenario: str | Path,
    *,
    out: str | Path | None = None,
    plans: int | None = None,
    at: str | Sequence[str] | None = None,
    edit_schedule: str | Path | Edit | None = None,
    resume: bool = False,
    overwrite: bool = False,
    report: bool = True,
    progress: Callable[[Progress], None] | None = None,
    **options: Unpack[SearchOptions],
) -> Schedule:
    """Find plans for a whole day, and the times at which each runs."""
    if resume and (overwrite or out is None):
        raise InputError("--resume carries on in --out. Give that folder, and leave out --overwrite.")
    given = {"validate": DAYS_CHECKED} | {name: value for name, value in options.items() if value is not None}
    with ExitStack() as stack:
        scratch = Path(stack.enter_context(TemporaryDirectory(prefix="so-pyomo-")))
        folder = scratch / "out" if out is None else Path(out)
        job = _Job(Path(scenario), given, folder, scratch, plans, at, edit_schedule, progress or (lambda _: None))
        stack.enter_context(locked(folder))
        journal = open_journal(folder, job.header(), job.inputs, resume, overwrite)
        kept = ours(folder, list(job.traffic.routes))  # another release might build other routes from the same counts
        write_working(folder, {name: routes for name, routes in job.traffic.routes.items() if name not in kept})
        simulator, chosen = open_simulator(job.path, job.day_options)
        result, files = job.run(stack.enter_context(Runner(simulator, chosen.workers, journal)))
        save(result, files, simulator, folder)
        if report and out is not None:
            write_report(folder)
    return result


class _Job:
    """Check all that shows without a run, and then hold what the steps share."""

    def __init__(
        self,
        path: Path,
        given: Mapping[str, Any],
        folder: Path,
        scratch: Path,
        plans: int | None,
        at: object,
        edit: str | Path | Edit | None,
        tell: Callable[[Progress], None],
    ) -> None:
        self._started, self._given, self._tell = time.perf_counter(), given, tell
        self.path, self.folder, options = path, folder, parse_options(given)
        if options.command or path.is_dir():
            raise InputError(f"{path}: `schedule` is for SUMO scenarios. Give a .sumocfg, and no --command.")
        self.plans = None if plans is None else SCHEDULE["plans"].checked("--plans", plans)
        self._edit, self._edit_source = edit and load_edit(edit), edit
        self.scenario = scenario = read_scenario(path, options.routes, options.walking_speed)
        self.day = day_of(scenario)
        self.times_s, self.stretches = read_times(at, self.day), stretches_of(scenario, self.day)
        self.bins, self.traffic = bins_of(self.day, self.times_s), day_traffic(scenario, options, folder)
        self._stretch, self._setup = scratch / STRETCH, self._for_pricing(scratch, options.routes)
        self.options = options = replace(options, objective=self._setup.options.objective)
        self._solver = Solver(options.solver, options.solver_option)
        self.inputs = [*scenario.files, *self.traffic.sources, *options.files.values(), *options.demands]
        files = [file for kind in self.traffic.kinds for file in (*kind.tuned_on, *kind.judged_on)]
        self.day_options = replace(options, demands=tuple(files), scale=(1.0,), simulators="large")
        self._names = {file: name for name, file in self.day_options.demand_files.items()}
        self._least_runs = 2 * len(options.chosen_demands) * options.replications
        self._fair_runs = max(self._least_runs, RUNS_FOR_A_PLAN * len(options.chosen_demands))
        self._runs = options.budget - len(self.traffic.kinds)
        if self._runs < self._least_runs * (fewest := self.plans or 1 + bool(self.times_s)):
            least = self._least_runs * fewest + len(self.traffic.kinds)
            raise InputError(f"--budget {options.budget} is too small for this. Give {least} or more, and 15 a plan.")

    def _for_pricing(self, scratch: Path, routes: Sequence[Path]) -> Setup:
        """Set up the signals as they run in the middle of the day, with all the day's traffic to come."""
        middle = self.stretches[len(self.stretches) // 2]
        span = middle if self.scenario.switches else self.day
        write_working(scratch, {STRETCH: stretch_config(self.path, routes, None, span, scratch)})
        own = {name: value for name, value in self._given.items() if name not in ("routes", "demands", "scheduler")}
        try:
            (setup := Setup(scratch / STRETCH, parse_options(own))).require_something_to_tune()
        except InputError as error:
            raise InputError(str(error).replace(str(scratch / STRETCH), str(self.path))) from None
        setup.scenario = self.path
        return setup

    def header(self) -> dict[str, Any]:
        sources = [*self.traffic.sources, *filter(Path.is_file, self.options.demands)]
        edit = self._edit_source
        edit = edit and (fingerprint_of(edit) if callable(edit) else fingerprint(Path(edit)))
        return {
            "scenario": self.path.name,
            KIND: True,
            "files": self.scenario.fingerprints | {path.name: fingerprint(path) for path in sources},
            "scripts": {},
            "options": self.options.to_json() | {"plans": self.plans, "at": self.times_s, "edit_schedule": edit},
        }

    def run(self, runner: Runner) -> tuple[Schedule, dict[str, bytes]]:
        edges_s = (self.day.begin_s, *(span.end_s for span in self.bins))
        whole_days = Surveys(runner, self.options, self._names, edges_s)
        self._tell(Progress("survey", 0, len(self.traffic.kinds)))
        surveys = whole_days.of_existing(self.traffic.kinds, (*self.bins, *self.stretches))
        self._tell(Progress("survey", len(surveys), len(surveys)))
        division = self._division(runner, whole_days, days := self._days(runner, surveys))
        plans = DayPlans(self.scenario, division, self._tuned(days, division, self._runs - whole_days.trials))
        search_s, options, kinds = time.perf_counter() - self._started, self.options, self.traffic.kinds
        checks = DayChecks(runner, options, self._names, DayProbe(edges_s))
        files, changes = {}, {}
        for kind in kinds:
            text, changes[kind.name] = plans.file(kind.name, options.min_green)
            write_working(self.folder, {(name := f"{PLANS}/{plan_file(kind is kinds[0], False)}"): text})
            files[kind.name] = self.folder / name
            checks.start(kind, files[kind.name], options.validate if kind is kinds[0] else min(options.validate, 2))
        runs = checks.finished(lambda done, total: self._tell(Progress("validate", done, total)))
        counts = counts_table(
            runner.simulator.counts, surveys[:1] if options.scale[0] == 1 and not options.demands else []
        )
        breaks_a_rule = any(plan.result.summary["existing_breaks_a_rule"] for plan in plans.tuned.values())
        verdicts = {
            kind.name: judged(runner, options, kind, runs[kind.name], files[kind.name], counts, breaks_a_rule)
            for kind in kinds
        }
        surveyed = dict(zip(verdicts, surveys, strict=True))
        found = Findings(
            self.bins, surveyed, division, plans, files, changes, verdicts, counts, search_s, whole_days.trials
        )
        return summed_up(self.path, options, found)

    def _days(self, runner: Runner, surveys: Sequence[Measurement]) -> list[Surveyed]:
        days = []
        for kind, survey in zip(self.traffic.kinds, surveys, strict=True):
            spans = zip((*self.bins, *self.stretches), survey.networks, strict=True)
            networks = {span: with_foes(network, runner.simulator.programs) for span, network in spans if network}
            days.append(Surveyed(kind, self.bins, self.stretches, networks))
        if not all(any(span in day.networks for span in day.stretches) for day in days):
            raise InputError(f"{self.path}: has no vehicles for a plan to be tuned on. Check its demand.")
        return days

    def _division(self, runner: Runner, whole_days: Surveys, days: Sequence[Surveyed]) -> Division:
        """The journal keeps the division, so that a larger budget on resuming goes to the same plans."""
        assert runner.journal
        if entry := runner.journal.entries.get("division"):
            return _DIVISION.validate_python(entry)
        plans, bins = self._prices(whole_days, days)
        runs = self._runs - whole_days.trials
        affordable = runs // max(self._least_runs, RUNS_FOR_A_FURTHER_PLAN * len(self.options.chosen_demands))
        most = max(min(affordable, USUAL_MOST_PLANS + len(days) - 1), min(2, runs // self._least_runs))
        division = divide(list(plans), bins, most, self.plans, self.times_s, self._edit)  # type: ignore[arg-type]
        runner.journal.record("division", _DIVISION.dump_python(division, mode="json"))
        return division

    def _prices(self, whole_days: Surveys, days: Sequence[Surveyed]) -> Prices:
        def tell(done: int, total: int) -> None:
            self._tell(Progress("price", done, total))

        def simulate(plans: Sequence[Plan]) -> np.ndarray | None:
            stretch = read_scenario(self._stretch, (), self.options.walking_speed)
            texts = [all_day(self.scenario, stretch, plan, self.options.min_green) for plan in plans]
            return whole_days.of_plans(self.traffic.kinds[0], texts, self.folder)

        kept = priced(self._setup, self._solver, days, tell)
        has_room = self._runs - TRIALS >= self._fair_runs * (self.plans or 2)
        if not (has_room and (free := free_prices(self._setup, self._solver, days, tell))):
            return kept
        return with_free_plans(kept, free, days, simulate)

    def _tuned(self, days: Sequence[Surveyed], division: Division, runs: int) -> list[TunedPlan]:
        if runs < self._least_runs * (count := len(division.candidates)):
            raise InputError(f"--budget {self.options.budget} is too small for {count} plans. Raise it.")
        budgets = shared_out(runs, division, self._least_runs, self._fair_runs)
        searches = PlanSearches(self.path, self._given, self.options, days, self.folder)
        return searches.tuned(division.candidates, budgets, self._tell)
