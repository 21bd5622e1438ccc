"""Replay the subproblems of a finished search on each solver, from the same starts.

    python scripts/benchmarks/replay_solvers.py results

The journal answers every run, so nothing is simulated and the folder is only read.
"""

import argparse
import sys
from dataclasses import asdict
from itertools import count
from pathlib import Path

import pandas as pd
import pyomo.environ as pyo

from so_pyomo.errors import InputError
from so_pyomo.search.journal import Journal
from so_pyomo.simulators.runner import Runner
from so_pyomo.solvers import Solver, SolveReport
from so_pyomo.solvers.availability import usable_solvers
from so_pyomo.stored.migration import read_summary
from so_pyomo.workflow.choices.options import parse_options
from so_pyomo.workflow.setup import Setup
from so_pyomo.workflow.signal_search import SignalSearch
from so_pyomo.workflow.storage import JOURNAL


class Panel:
    """Stands in for one solver. Each solves every subproblem, and the search goes on with the first one's answer."""

    def __init__(self, solvers: list[Solver]) -> None:
        self.solvers, self.name = solvers, solvers[0].name
        self.rows: list[dict] = []

    def solve(self, model: pyo.ConcreteModel) -> SolveReport:
        start = [(variable, variable.value) for variable in model.component_data_objects(pyo.Var)]
        number = len(self.rows) // len(self.solvers) + 1
        sense = int(next(model.component_data_objects(pyo.Objective, active=True)).sense)
        for solver in reversed(self.solvers):
            for variable, value in start:
                variable.set_value(value, skip_validation=True)
            report = solver.solve(model)
            row = asdict(report) | {"objective": sense * report.objective}
            self.rows.append({"subproblem": number, "solver": solver.name, **row})
        return report


def replay(folder: Path, names: list[str], scenario: Path | None = None, edit: Path | None = None) -> pd.DataFrame:
    """A row for each subproblem and solver. No `names` means every solver that works here."""
    summary, journal = read_summary(folder), Journal(folder / JOURNAL)
    if journal.header is None or "run 1" not in journal.entries:
        raise InputError(f"{folder}: has no journal with a run in it. Give the --out of `so-pyomo optimize`.")
    runs = next(number for number in count() if f"run {number + 1}" not in journal.entries)
    options = parse_options(
        summary["options"] | {"budget": runs, "edit_model": edit, "scheduler": None, "command": None}
    )
    setup = Setup(scenario or summary["scenario"], options)
    if options.to_json()["edit_model"] != (edited_by := summary["options"]["edit_model"]):
        raise InputError(f"{folder}: its model was edited by {edited_by or 'nothing'}. Make --edit-model match that.")
    if setup.simulator.fingerprints != journal.header["files"]:
        raise InputError(f"{setup.scenario}: is not as it was in the search. Give the original with --scenario.")
    setup.small = None  # it would be cut out again
    others = dict.fromkeys(names or [name for name, works, _ in usable_solvers() if works])
    panel = Panel([Solver(options.solver, options.solver_option), *(Solver(n) for n in others if n != options.solver)])
    with Runner(setup.simulator, 1, journal) as runner:
        SignalSearch(setup, runner, panel).run()
    if not panel.rows:
        raise InputError(f"{folder}: its search solved no subproblem. Give one with a larger --budget.")
    return pd.DataFrame(panel.rows).astype({"iterations": float})


def summarise(solves: pd.DataFrame) -> pd.DataFrame:
    """Objectives are compared with the best that any solver found for the same subproblem."""
    solved = solves[solves.ok]
    best = solved.groupby("subproblem").objective.transform("min")
    excess = (100 * (solved.objective - best) / best.abs().clip(lower=1)).groupby(solved.solver)
    every = solves[::-1].groupby("solver", sort=False)
    columns = {
        "status": every.status.agg(lambda each: ", ".join(f"{n} {name}" for name, n in each.value_counts().items())),
        "mean_objective": solved.groupby("solver").objective.mean(),
        "median_excess_%": excess.median(),
        "worst_excess_%": excess.max(),
        "worst_violation": solved.groupby("solver").violation.max(),
        "median_iterations": every.iterations.median(),
        "median_s": every.seconds.median(),
        "total_s": every.seconds.sum(),
    }
    return pd.DataFrame(columns, index=columns["status"].index)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path, help="the --out of a finished `so-pyomo optimize`")
    parser.add_argument("--solver", action="append", default=[], help="beside the search's own; repeatable")
    parser.add_argument("--scenario", type=Path, help="if it has moved since the search")
    parser.add_argument("--edit-model", type=Path, help="the file that the search was given")
    parser.add_argument("--each", action="store_true", help="print every solve as CSV, in place of the summary")
    given = parser.parse_args()
    try:
        solves = replay(given.folder, given.solver, given.scenario, given.edit_model)
    except InputError as error:
        parser.exit(2, f"{error}\n")
    if given.each:
        solves.to_csv(sys.stdout, index=False)
    else:
        print(summarise(solves).reset_index().to_string(index=False, float_format="{:.4g}".format))


if __name__ == "__main__":
    main()
