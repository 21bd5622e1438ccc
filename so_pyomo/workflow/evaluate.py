"""`evaluate`: plans against the existing one, with common random numbers."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Unpack

import pandas as pd

from so_pyomo.arguments import documented
from so_pyomo.control.program import Plan
from so_pyomo.control.safety.audit_phases import has_other_phases
from so_pyomo.errors import InputError, SimulationError
from so_pyomo.files.output import write_text
from so_pyomo.files.watch import Watch
from so_pyomo.formats.timing_sheet.reading import is_timing_sheet, read_timing_sheet
from so_pyomo.results.comparison import compare
from so_pyomo.results.demands import demands_table
from so_pyomo.results.evidence import paired_gain, replications_table
from so_pyomo.results.incidents import rises
from so_pyomo.results.limits import limits_table, with_status
from so_pyomo.results.modes import modes_table, worse_off
from so_pyomo.results.safety import check_safety
from so_pyomo.results.verdict import verdict
from so_pyomo.simulators.runner import Runner
from so_pyomo.stored.sheet_columns import TIMING_SHEET
from so_pyomo.stored.validation import by_seed
from so_pyomo.workflow.choices.arguments import EVALUATE
from so_pyomo.workflow.choices.keywords import SimulationOptions
from so_pyomo.workflow.choices.options import parse_options
from so_pyomo.workflow.optimize import Progress
from so_pyomo.workflow.simulators import open_simulator
from so_pyomo.workflow.validation import Validation

EXISTING = "existing"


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


@documented(EVALUATE)
def evaluate(
    scenario: str | Path,
    plans: str | Path | Sequence[str | Path] = (),
    *,
    replications: int = 10,
    progress: Callable[[Progress], None] | None = None,
    **options: Unpack[SimulationOptions],
) -> Evaluation:
    """Run the existing plan and each plan file or timing sheet on the same seeds, none of which any search uses."""
    simulator, chosen = open_simulator(Path(scenario), parse_options({**options, "replications": replications}))
    objective = chosen.chosen_objective
    given: dict[str, Path] = {}
    for plan in [plans] if isinstance(plans, str | Path) else plans:
        if not Path(plan).is_file():
            usual = simulator.plan_file({})[0]
            raise InputError(
                f"{plan}: is not a file. Give a plan, such as the {usual} or {TIMING_SHEET} that `optimize` writes."
            )
        given[f"./{plan}" if str(plan) == EXISTING else str(plan)] = Path(plan)
    sheets = {name: path for name, path in given.items() if is_timing_sheet(path)}
    watch = Watch(
        f for name, path in given.items() for f in ([path] if name in sheets else simulator.files_of_plan(path))
    )
    read = {name: read_timing_sheet(path, simulator.programs, simulator.geometry()) for name, path in sheets.items()}
    tell = progress or (lambda _: None)

    def on_run(done: int, total: int) -> None:
        watch.check()
        tell(Progress("evaluate", done, total))

    with TemporaryDirectory(prefix="so-pyomo-") as folder, Runner(simulator, chosen.workers) as runner:
        for number, (name, sheet) in enumerate(read.items()):
            given[name] = Path(folder, f"{number}-{simulator.plan_file({})[0]}")
            write_text(given[name], simulator.programs_text(sheet.programs))
        changes = {name: simulator.read_plan(path) for name, path in given.items()}
        named: dict[str, Plan | Path] = {EXISTING: {}, **given}
        checks = Validation(runner, chosen, chosen.replications).run(named, on_run)
    runs = replications_table(records := checks.runs, objective.key)
    table, existing = pd.DataFrame([_row(runs, name) for name in named]), records[EXISTING]
    first = {name: [run for run in own if run.demand == chosen.chosen_demands[0]] for name, own in records.items()}
    modes = {name: modes_table(first[EXISTING], first[name]) for name in named}
    check = partial(check_safety, simulator.programs, before=checks.every_run(EXISTING), min_green_s=chosen.min_green)
    safety = {name: check(changes.get(name, {}), after=checks.every_run(name)) for name in named}
    warnings = [*simulator.notes, *(text for sheet in read.values() for text in sheet.warnings)]
    warnings += safety[EXISTING].warnings()
    judged: dict[str, tuple[str, str, str | None]] = {}
    for name, changed in changes.items():
        warnings += [] if changed else [f"{name} changes no signal."]
        warnings += replace(safety[name], existing=[]).warnings(name)
        rephased = any(has_other_phases(simulator.programs[signal], new) for signal, new in changed.items())
        risen = rises(objective, existing, records[name], rephased)
        warnings += [f"{name} has {rise.text}." for rise in risen]
        warnings += [f"{name}: {text}" for text in worse_off(modes[name])]
        found = compare(
            objective,
            checks.of(EXISTING, name),
            safe=not safety[name].failures,
            rises=[rise.kind for rise in risen if rise.is_grave],
            limits=limits_table(chosen.chosen_limits, {"before": existing, "after": records[name]}),
        )
        if changed:
            judged[name] = (*verdict(objective, True, found), found.rejected_because)
    limits = limits_table(chosen.chosen_limits, records)
    for name in named:
        subject = "The existing plan" if name == EXISTING else name
        warnings += [f"{subject} breaks {limit}." for limit in with_status(limits, name, "broken")]
    table["passes_safety_check"] = [not check.failures for check in safety.values()]
    table[["advice", "verdict", "rejected_because"]] = [judged.get(name, (None, None, None)) for name in named]
    demands = {name: demands_table(objective, checks.of(EXISTING, name)) for name in named}
    return Evaluation(objective.name, objective.unit, table, runs, _by_plan(modes), warnings, limits, _by_plan(demands))


def _by_plan(tables: dict[str, pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(tables, names=["plan"]).reset_index(level="plan").reset_index(drop=True)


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
