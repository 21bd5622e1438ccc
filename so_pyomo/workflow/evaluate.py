"""`evaluate`: plans against the existing one, with common random numbers."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from so_pyomo.arguments import documented
from so_pyomo.control.program import Plan
from so_pyomo.errors import InputError, SimulationError
from so_pyomo.results.evidence import paired_gain, replications_table, run_on_seeds
from so_pyomo.search.seeds import fresh_seeds
from so_pyomo.simulators.runner import Runner
from so_pyomo.workflow.arguments import EVALUATE
from so_pyomo.workflow.optimize import Progress
from so_pyomo.workflow.options import parse_options
from so_pyomo.workflow.simulators import open_simulator

EXISTING = "existing"


@dataclass(frozen=True)
class Evaluation:
    objective: str
    unit: str
    plans: pd.DataFrame  # a row for each plan, with its gain over the existing one
    runs: pd.DataFrame  # a row for each plan and seed


@documented(EVALUATE)
def evaluate(
    scenario: str | Path,
    plans: str | Path | Sequence[str | Path] = (),
    *,
    replications: int = 10,
    progress: Callable[[Progress], None] | None = None,
    **options: Any,
) -> Evaluation:
    """Run the existing plan and each plan file on the same seeds, none of which any search uses."""
    chosen = parse_options({**options, "replications": replications})
    simulator, objective = open_simulator(Path(scenario), chosen), chosen.chosen_objective
    named: dict[str, Plan | Path] = {EXISTING: {}}
    for plan in [plans] if isinstance(plans, str | Path) else plans:
        if not Path(plan).is_file():
            usual = simulator.plan_file({})[0]
            raise InputError(f"{plan}: is not a file. Give a plan, such as the {usual} that `optimize` writes.")
        named[f"./{plan}" if str(plan) == EXISTING else str(plan)] = Path(plan)
    tell = progress or (lambda _: None)
    with Runner(simulator, chosen.workers) as runner:
        seeds = fresh_seeds(chosen.seed, replications)
        records = run_on_seeds(runner, named, seeds, objective.needs, lambda *n: tell(Progress("evaluate", *n)))
    runs = replications_table(records, objective.name)
    return Evaluation(objective.name, objective.unit, pd.DataFrame([_row(runs, name) for name in named]), runs)


def _row(runs: pd.DataFrame, name: str) -> dict[str, Any]:
    own = runs[runs.plan == name]
    if (gain := paired_gain(runs, EXISTING, name)) is None:
        raise SimulationError(f"No run of the plan '{name}' could be used. {own.status.iloc[0]}")
    return {
        "plan": name,
        "mean": own.objective.mean(),
        "sd": own.objective.std(),
        "gain": gain.mean,
        "gain_low": gain.low,
        "gain_high": gain.high,
        "teleports": own.teleports.mean(),
        "collisions": own.collisions.mean(),
        "failed_runs": int((own.status != "ok").sum()),
    }
