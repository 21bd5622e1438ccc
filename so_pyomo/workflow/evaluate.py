"""`evaluate`: plans against the existing one, with common random numbers."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Unpack

import pandas as pd

from so_pyomo.arguments import documented
from so_pyomo.control.program import Plan, Program
from so_pyomo.control.safety.audit_phases import has_other_phases
from so_pyomo.errors import SimulationError
from so_pyomo.files.waiting import result_of
from so_pyomo.formats.synchro.origin import read_origin
from so_pyomo.formats.timing_sheet.table import timing_sheet_table
from so_pyomo.results.approaches import approaches_table, movements_table
from so_pyomo.results.corridor import corridor_table
from so_pyomo.results.demands import demands_table
from so_pyomo.results.evidence import Checks, paired_gain, replications_table
from so_pyomo.results.incidents import rises
from so_pyomo.results.limits import limits_table, with_status
from so_pyomo.results.modes import modes_table, worse_off
from so_pyomo.results.safety import SafetyCheck, check_safety
from so_pyomo.results.starvation import starved_movements
from so_pyomo.results.verdict import verdict
from so_pyomo.search.seeds import search_seed
from so_pyomo.simulators.interface import TrafficSimulator
from so_pyomo.simulators.runner import Record, Runner
from so_pyomo.stored.validation import by_seed
from so_pyomo.traffic.counts import counts_table
from so_pyomo.traffic.demand import AS_GIVEN
from so_pyomo.traffic.network import Network
from so_pyomo.workflow.alternatives_folder import require_free, write_folder
from so_pyomo.workflow.choices.arguments import EVALUATE
from so_pyomo.workflow.choices.keywords import SimulationOptions
from so_pyomo.workflow.choices.options import Options, parse_options
from so_pyomo.workflow.comparing import compared
from so_pyomo.workflow.given_plans import EXISTING, GivenPlans
from so_pyomo.workflow.optimize import Progress
from so_pyomo.workflow.simulators import open_simulator
from so_pyomo.workflow.validation import Validation

Changes = Mapping[str, Mapping[str, Program]]  # by plan and signal


@dataclass(frozen=True)
class Evaluation:
    objective: str
    unit: str
    plans: pd.DataFrame  # a row for each plan, with its gain over the existing one, and the advice on it
    runs: pd.DataFrame  # a row for each plan, seed and demand
    modes: pd.DataFrame = field(default_factory=pd.DataFrame)  # a row for each plan and mode of travel
    warnings: list[str] = field(default_factory=list)
    limits: pd.DataFrame = field(default_factory=pd.DataFrame)  # a row for each plan and limit
    demands: pd.DataFrame = field(default_factory=pd.DataFrame)  # a row for each plan and demand, also with growth
    movements: pd.DataFrame = field(default_factory=pd.DataFrame)  # a row for each plan and movement; only with `out`


@documented(EVALUATE)
def evaluate(
    scenario: str | Path,
    plans: str | Path | Sequence[str | Path] = (),
    *,
    replications: int = 10,
    out: str | Path | None = None,
    overwrite: bool = False,
    progress: Callable[[Progress], None] | None = None,
    **options: Unpack[SimulationOptions],
) -> Evaluation:
    """Run the existing plan and each of the others on the same seeds, none of which any search uses."""
    simulator, chosen = open_simulator(Path(scenario), parse_options({**options, "replications": replications}))
    given = GivenPlans([plans] if isinstance(plans, str | Path) else plans, Path(scenario), simulator)
    if out is not None:
        require_free(Path(out), [*simulator.files, *given.files], overwrite)
    tell = progress or (lambda _: None)

    def on_run(done: int, total: int) -> None:
        given.watch.check()
        tell(Progress("evaluate", done, total))

    with TemporaryDirectory(prefix="so-pyomo-") as scratch, Runner(simulator, chosen.workers) as runner:
        files = given.runnable(Path(scratch))
        changes: Changes = {EXISTING: {}, **{name: simulator.read_plan(path) for name, path in files.items()}}
        named: dict[str, Plan | Path] = {EXISTING: {}, **files}
        network = None if out is None else _network(runner, chosen)
        checks = Validation(runner, chosen, chosen.replications, network).run(named, on_run)
    tables = _tables(simulator, chosen, changes, checks)
    tables["plans"], warnings = _judged(simulator, chosen, changes, checks, tables)
    warnings = [*simulator.notes, *given.warnings, *warnings]
    if out is not None:
        write_folder(
            Path(out), _summary(Path(scenario), chosen, checks, warnings), tables, simulator.geometry(), checks
        )
    objective, others = chosen.chosen_objective, [tables[name] for name in ("limits", "demands", "movements")]
    return Evaluation(
        objective.name, objective.unit, tables["plans"], tables["validation"], tables["modes"], warnings, *others
    )


def _network(runner: Runner, options: Options) -> Network | None:
    """The report needs the busiest corridor, which one run of the existing plan shows."""
    run = Record({}, search_seed(options.seed, 0), options.chosen_demands[0])
    first = result_of(runner.start("survey", run, "survey")).measurement
    return first.network if first else None


def _tables(simulator: TrafficSimulator, options: Options, changes: Changes, checks: Checks) -> dict[str, pd.DataFrame]:
    """Make a search's tables for each plan against the existing one, and join them."""
    objective, geometry, by_plan = options.chosen_objective, simulator.geometry(), {}
    for name, changed in changes.items():
        pair = checks.of(EXISTING, name)
        first = pair.on(options.chosen_demands[0])
        by_plan[name] = {
            "modes": modes_table(first["before"], first["after"]),
            "demands": demands_table(objective, pair),
            "approaches": approaches_table(first, geometry),
            "movements": movements_table(first, geometry, starved_movements(options.chosen_max_delay_s, pair)),
            "corridor": corridor_table(first),
            "timing_sheet": timing_sheet_table(simulator.programs, changed, geometry, {}),
        }
    joined = {
        table: pd.concat({name: own[table] for name, own in by_plan.items()}, names=["plan"]).reset_index(level="plan")
        for table in by_plan[EXISTING]
    }
    as_counted = [run.measurement for run in checks.runs[EXISTING] if run.measurement and run.demand == AS_GIVEN]
    return {table: rows.reset_index(drop=True) for table, rows in joined.items()} | {
        "validation": replications_table(checks.runs, objective.key),
        "limits": limits_table(options.chosen_limits, checks.runs),
        "count_check": counts_table(simulator.counts, as_counted),
    }


def _judged(
    simulator: TrafficSimulator, options: Options, changes: Changes, checks: Checks, tables: Mapping[str, pd.DataFrame]
) -> tuple[pd.DataFrame, list[str]]:
    """Give a row for each plan, with the advice on it, and the warnings."""
    objective, programs, rows, warnings = options.chosen_objective, simulator.programs, [], list[str]()
    for name, changed in changes.items():
        row, pair = _row(tables["validation"], name), checks.of(EXISTING, name)
        safety = check_safety(programs, changed, pair.every_run("before"), pair.every_run("after"), options.min_green)
        rephased = any(has_other_phases(programs[signal], new) for signal, new in changed.items())
        risen = rises(objective, pair.runs["before"], pair.runs["after"], rephased)
        judged: list[str | None] = [None] * 3
        if changed:
            limits = limits_table(options.chosen_limits, pair.runs)
            found = compared(simulator, options, pair, safety, risen, limits, tables["count_check"])
            judged = [*verdict(objective, True, found), found.rejected_because]
        row["passes_safety_check"] = not safety.failures
        rows.append(row | dict(zip(("advice", "verdict", "rejected_because"), judged, strict=True)))
        warnings += _warnings(name, changed, safety, [rise.text for rise in risen], tables)
    return pd.DataFrame(rows), warnings


def _warnings(
    name: str, changed: Mapping[str, Program], safety: SafetyCheck, risen: list[str], tables: Mapping[str, pd.DataFrame]
) -> list[str]:
    broken, modes = with_status(tables["limits"], name, "broken"), tables["modes"]
    if name == EXISTING:
        return [*safety.warnings(), *(f"The existing plan breaks {limit}." for limit in broken)]
    return [
        *[f"{name} changes no signal."] * (not changed),
        *replace(safety, existing=[]).warnings(name),
        *(f"{name} has {rise}." for rise in risen),
        *(f"{name}: {text}" for text in worse_off(modes[modes.plan == name])),
        *(f"{name} breaks {limit}." for limit in broken),
    ]


def _summary(scenario: Path, options: Options, checks: Checks, warnings: list[str]) -> dict[str, Any]:
    objective, origin = options.chosen_objective, read_origin(scenario.parent)
    return {
        "scenario": str(scenario),
        "objective": objective.name,
        "objective_title": objective.title,
        "unit": objective.unit,
        "units": options.units or origin.units,
        "assumptions": origin.assumptions,
        "warnings": warnings,
        "demands": [demand.name for demand in options.chosen_demands],
        "validation_seeds": list(dict.fromkeys(run.seed for run in checks.runs[EXISTING])),
        "options": options.to_json(),
    }


def _row(runs: pd.DataFrame, name: str) -> dict[str, Any]:
    own = runs[runs.plan == name]
    if (gain := paired_gain(runs, EXISTING, name)) is None:
        failed = runs.status[runs.plan.isin([name, EXISTING]) & (runs.status != "ok")]
        said = next((status for status in own.status if status != "ok"), failed.iloc[0])
        raise SimulationError(f"No run of the plan '{name}' could be used. {said}")
    return {
        "plan": name,
        "mean": by_seed(own).objective.mean(),
        "sd": by_seed(own).objective.std(),
        "gain": gain.mean,
        "gain_low": gain.low,
        "gain_high": gain.high,
        "teleports": own.teleports.mean(),
        "collisions": own.collisions.mean(),
        "failed_runs": int((own.status != "ok").sum()),
    }
