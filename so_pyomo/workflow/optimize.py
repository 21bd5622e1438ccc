"""`optimize`: search, validate, write."""

import time
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple, Unpack

from so_pyomo.arguments import documented
from so_pyomo.control.program import Plan
from so_pyomo.errors import InputError
from so_pyomo.files.folder import locked
from so_pyomo.files.output import read_json
from so_pyomo.files.owned import ours, require_ours, writing
from so_pyomo.report import PAGE, load_report, write_report
from so_pyomo.results.drawings import write_drawings
from so_pyomo.results.evidence import Checks
from so_pyomo.results.result import Result, write_result
from so_pyomo.search.journal import JOURNAL
from so_pyomo.simulators.runner import Runner
from so_pyomo.solvers import Solver
from so_pyomo.stored.migration import keeps_half_cycles, stored_objective
from so_pyomo.stored.rejection import rejected_files
from so_pyomo.workflow.choices.arguments import OPTIMIZE
from so_pyomo.workflow.choices.keywords import SearchOptions
from so_pyomo.workflow.choices.options import parse_options
from so_pyomo.workflow.cycle_table import cycle_table
from so_pyomo.workflow.setup import Setup
from so_pyomo.workflow.signal_search import SignalSearch
from so_pyomo.workflow.storage import opening_journal, result_files
from so_pyomo.workflow.summary import summarise
from so_pyomo.workflow.validation import Validation


class Progress(NamedTuple):
    stage: str  # survey, price, search, validate, evaluate, study or compare
    done: int
    total: int
    best: float | None = None


@documented(OPTIMIZE)
def optimize(
    scenario: str | Path,
    *,
    out: str | Path | None = None,
    resume: bool = False,
    overwrite: bool = False,
    report: bool = True,
    progress: Callable[[Progress], None] | None = None,
    **options: Unpack[SearchOptions],
) -> Result:
    """Find better, safe signal timings for a scenario.

    On Ctrl-C the best plan so far is written to `out` first, without report.html.
    """
    started, tell = time.perf_counter(), progress or (lambda _: None)
    if resume and (overwrite or out is None):
        raise InputError("--resume carries on in --out. Give that folder, and leave out --overwrite.")
    folder, chosen = None if out is None else Path(out), parse_options(options)
    if resume and folder:
        require_ours(folder, [JOURNAL])
        chosen = chosen if chosen.objective else replace(chosen, **stored_objective(folder))
    setup = Setup(scenario, chosen, keeps_half_cycles(folder) if resume and folder else True)
    setup.require_something_to_tune()
    solver = Solver(chosen.solver, chosen.solver_option)
    with ExitStack() as whole_search:
        with ExitStack() as setting_up:
            journal = None
            if folder:
                whole_search.enter_context(locked(folder))
                journal = setting_up.enter_context(opening_journal(setup, folder, resume, overwrite))
            runner = whole_search.enter_context(Runner(setup.simulator, chosen.workers, journal))
            tell(Progress("search", 0, chosen.budget))
            search = SignalSearch(setup, runner, solver)
        validation = Validation(runner, setup.options, chosen.validate, search.network)
        try:
            search.run(lambda done, best: tell(Progress("search", done, chosen.budget, best)), validation.starts({}))
            search_s = time.perf_counter() - started
            plan = search.best_plan() if chosen.validate else None
            validation.start(_plans(plan))  # what follows needs no run, and is done while these are made
            answer = search.loop.answer if chosen.validate else None
            cycles = cycle_table(answer and search.structures.with_free_cycles(answer))
            if folder and report:
                load_report()
            checks = validation.run(_plans(plan), lambda done, total: tell(Progress("validate", done, total)))
        except KeyboardInterrupt:
            runner.stop()
            if folder and not _holds_more_runs(folder, len(search.records)):
                stopped = summarise(
                    setup, search, Checks(), time.perf_counter() - started, "interrupted", folder, cycle_table(None)
                )
                _save(stopped, setup, Checks(), folder)
            raise
        result = summarise(setup, search, checks, search_s, search.loop.stop_reason, folder, cycles)
        if folder:
            _save(result, setup, checks, folder)
            if report:
                write_report(folder)
    return result


def _save(result: Result, setup: Setup, checks: Checks, folder: Path) -> None:
    with writing(folder, result_files(setup)):
        # A resumed search may not write these again, and they must not outlive the results that it replaces.
        plan_file = setup.simulator.plan_file({})[0]
        for name in ours(folder, [PAGE, *rejected_files(plan_file), *[plan_file] * (not result.plan_text)]):
            (folder / name).unlink()
        write_drawings(folder, setup.simulator.geometry(), checks.runs)
        write_result(result, folder)


def _holds_more_runs(folder: Path, runs: int) -> bool:
    """A resumed search that is stopped while it replays its journal must not replace a better result."""
    summary = folder / "summary.json"
    return summary.exists() and read_json(summary)["runs"] >= runs


def _plans(plan: Plan | None) -> dict[str, Plan]:
    return {} if plan is None else {"before": {}, "after": plan}
