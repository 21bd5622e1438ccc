"""`optimize`: search, validate, write."""

import time
from collections.abc import Callable
from contextlib import ExitStack
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

from so_pyomo.errors import InputError
from so_pyomo.files.folder import locked
from so_pyomo.files.output import read_json
from so_pyomo.report import PAGE, write_report
from so_pyomo.search.seeds import fresh_seeds
from so_pyomo.signals.corridor import approach_roads, busiest_corridor
from so_pyomo.signals.measurement import Probe, unit_of
from so_pyomo.solvers import Solver
from so_pyomo.workflow.approaches import approaches_table
from so_pyomo.workflow.drawings import write_drawings
from so_pyomo.workflow.evidence import links_table, paired_gain, replications_table, run_on_seeds, vehicle_hours_saved
from so_pyomo.workflow.options import parse_options
from so_pyomo.workflow.repeat import command_line
from so_pyomo.workflow.result import Result, timings_table, write_result
from so_pyomo.workflow.runner import Record, Runner
from so_pyomo.workflow.setup import Setup
from so_pyomo.workflow.signal_search import SignalSearch
from so_pyomo.workflow.storage import opening_journal
from so_pyomo.workflow.verdict import verdict, warnings


class Progress(NamedTuple):
    stage: str  # "search" or "validate"
    done: int
    total: int
    best: float | None = None


def optimize(
    scenario: str | Path,
    *,
    out: str | Path | None = None,
    resume: bool = False,
    overwrite: bool = False,
    report: bool = True,
    progress: Callable[[Progress], None] | None = None,
    **options: Any,
) -> Result:
    """Find better, safe signal timings for a scenario.

    The options are the flags of `so-pyomo optimize`, with underscores: `budget=20, vary="splits,offsets"`.
    Files are written only if `out` names a folder. On Ctrl-C the best plan so far is written there first.
    That, like `report=False`, leaves out report.html, which `write_report` can make later.
    """
    started, tell = time.perf_counter(), progress or (lambda _: None)
    if resume and (overwrite or out is None):
        raise InputError("--resume carries on in --out. Give that folder, and leave out --overwrite.")
    setup = Setup(scenario, chosen := parse_options(options))
    setup.require_something_to_tune()
    solver = Solver(chosen.solver, chosen.solver_option)
    folder = None if out is None else Path(out)
    with ExitStack() as whole_search:
        with ExitStack() as setting_up:
            journal = None
            if folder:
                whole_search.enter_context(locked(folder))
                journal = setting_up.enter_context(opening_journal(setup, folder, resume, overwrite))
            runner = whole_search.enter_context(Runner(setup.simulator, chosen.workers, journal))
            tell(Progress("search", 0, chosen.budget))
            search = SignalSearch(setup, runner, solver)
        try:
            search.run(lambda request: tell(Progress("search", request.number, chosen.budget, request.best)))
            search_s = time.perf_counter() - started
            checks = _validate(search, runner, tell)
        except KeyboardInterrupt:
            runner.stop()
            if folder and not _holds_more_runs(folder, len(search.records)):
                _save(_result(setup, search, {}, time.perf_counter() - started, "interrupted"), setup, {}, folder)
            raise
        result = _result(setup, search, checks, search_s, search.loop.stop_reason)
        if folder:
            _save(result, setup, checks, folder)
            if report:
                write_report(folder)
    return result


def _save(result: Result, setup: Setup, checks: dict[str, list[Record]], folder: Path) -> None:
    (folder / PAGE).unlink(missing_ok=True)  # it shows the results that a resumed search now replaces
    write_drawings(folder, setup.simulator.geometry(), checks)
    write_result(result, folder)


def _holds_more_runs(folder: Path, runs: int) -> bool:
    """A resumed search that is stopped while it replays its journal must not replace a better result."""
    summary = folder / "summary.json"
    return summary.exists() and read_json(summary)["runs"] >= runs


def _validate(search: SignalSearch, runner: Runner, tell: Callable[[Progress], None]) -> dict[str, list[Record]]:
    if (plan := search.best_plan()) is None or not search.options.validate:
        return {}
    seeds = fresh_seeds(search.options.seed, search.options.validate)
    plans = {"before": {}, "after": plan}
    probe = Probe(tuple(approach_roads(search.network).values()))
    traced = Probe(probe.approaches, busiest_corridor(search.network))
    return run_on_seeds(runner, plans, seeds, probe, lambda *counts: tell(Progress("validate", *counts)), traced)


def _result(
    setup: Setup, search: SignalSearch, checks: dict[str, list[Record]], search_s: float, stop_reason: str | None
) -> Result:
    options, layout, plan, runs = setup.options, search.problem.layout, search.best_plan(), search.table()
    objective = options.chosen_objective
    validation = replications_table(checks, objective)
    gain, saved = paired_gain(validation, "before", "after"), vehicle_hours_saved(checks)
    from_search = {"before": list(search.records.values())[:1], "after": search.records_of_best()}
    advice, sentence = verdict(objective, plan, gain, search.existing_is_allowed)
    plan_file, plan_text = (None, None) if plan is None else setup.simulator.plan_file(plan)
    by_simulator = runs.groupby("simulator").simulator_s
    summary = {
        "kind": "signals",
        "scenario": str(setup.scenario),
        "verdict": sentence,
        "advice": advice,
        "warnings": [*setup.simulator.notes, *warnings(runs, replications_table(checks or from_search, objective))],
        "objective": objective,
        "unit": unit_of(objective),
        "before": gain and gain.before,
        "after": gain and gain.after,
        "gain": gain and gain.mean,
        "gain_interval_95": gain and [gain.low, gain.high],
        "vehicle_hours_saved": saved and saved.mean,
        "vehicle_hours_saved_interval_95": saved and [saved.low, saved.high],
        "period_min": search.network.period_min,
        "validation_seeds": [record.seed for record in checks.get("before", [])],
        "plan_file": plan_file,
        "runs": len(runs),
        "stop_reason": stop_reason,
        "search_s": round(search_s, 3),
        "simulator_s": round(float(runs.simulator_s.sum()), 3),
        "solver_s": round(float(runs.solver_s.sum()), 3),
        "simulators": {name: {"runs": len(s), "simulator_s": round(float(s.sum()), 3)} for name, s in by_simulator},
        "tuned": list(layout.tuned),
        "left_alone": {name: s.left_alone_because for name, s in layout.signals.items() if s.left_alone_because},
        "groups": [group for group in layout.groups if len(group) > 1],
        "options": options.to_json(),
        "command_line": command_line(setup.scenario, options),
        "versions": {name: version(name) for name in ("so_pyomo", "pyomo", "casadi")} | setup.simulator.versions(),
    }
    timings = timings_table(layout.signals, plan or {})
    links, approaches = links_table(checks or from_search), approaches_table(checks, setup.simulator.geometry())
    return Result(summary, timings, runs, validation, links, approaches, plan_text)
