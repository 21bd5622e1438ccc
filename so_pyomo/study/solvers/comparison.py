"""`compare_solvers`: replay a search, and let each solver try each of its subproblems."""

import shutil
from collections.abc import Callable, Sequence
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd

from so_pyomo.arguments import documented
from so_pyomo.errors import InputError
from so_pyomo.files.folder import check_folder
from so_pyomo.files.output import FORMAT, write_csv, write_json
from so_pyomo.files.owned import ours, writing
from so_pyomo.report import write_report
from so_pyomo.solvers import Solver
from so_pyomo.solvers.availability import usable_solvers
from so_pyomo.study.solvers.contest import Contest
from so_pyomo.study.solvers.replay import replaying
from so_pyomo.workflow.choices.arguments import COMPARE_SOLVERS
from so_pyomo.workflow.optimize import Progress
from so_pyomo.workflow.signal_search import SignalSearch

KIND, SOLVES, SUBPROBLEMS = "solvers", "solves.csv", "subproblems"


@documented(COMPARE_SOLVERS)
def compare_solvers(
    results: str | Path,
    solver: str | Sequence[str] = (),
    *,
    out: str | Path | None = None,
    time_limit: float = 60.0,
    overwrite: bool = False,
    scenario: str | Path | None = None,
    edit_model: Any = None,
    objective: Any = None,
    limits: Any = None,
    start: str | Path | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> pd.DataFrame:
    """Give every subproblem of a finished search to each solver, from the same start. Returns `solves.csv`.

    The search's journal answers its runs, so nothing is simulated. Its edit is run again.
    """
    time_limit_s, tell = COMPARE_SOLVERS["time_limit"].checked("--time-limit", time_limit), progress or (lambda _: None)
    if out is not None:
        check_folder(Path(out), KIND, [], overwrite)
    names = [solver] if isinstance(solver, str) else solver or [name for name, works, _ in usable_solvers() if works]
    inputs = {"scenario": scenario, "edit_model": edit_model, "objective": objective, "limits": limits, "start": start}
    given = {name: value for name, value in inputs.items() if value is not None}
    with TemporaryDirectory(prefix="so-pyomo-") as scratch:
        contest = Contest({name: _solver(name) for name in names}, time_limit_s, Path(scratch))
        with replaying(Path(results), given) as (setup, runner):

            def on_run(done: int, _: float | None) -> None:
                contest.runs_made = done
                tell(Progress("compare", done, setup.options.budget))

            own = Solver(setup.options.solver, setup.options.solver_option, before_each=contest.add)
            SignalSearch(setup, runner, own).run(on_run)
        if not contest.rows:
            raise InputError(f"{results}: its search solved no subproblem. Give one with a larger --budget.")
        solves = pd.DataFrame(contest.rows).astype({"iterations": "Int64"}).replace([np.inf, -np.inf], np.nan)
        if out is not None:
            search = {
                "results": str(results),
                "scenario": setup.scenario.name,
                "edit_model": setup.options.edit_identity,
            }
            summary = {"kind": KIND, **search, "time_limit_s": time_limit_s}
            _write(solves, summary, contest.folder, Path(out))
    return solves


def _solver(given: str) -> Solver:
    """A rival keeps no multipliers from one subproblem to the next, or it would not start as the others do."""
    name, *options = given.split() or [""]
    if not all("=" in option for option in options):
        raise InputError(f"--solver {given}: write its options as KEY=VALUE, and give each solver its own --solver.")
    return Solver(name, dict(option.split("=", 1) for option in options), warm_starts=False)


def _write(solves: pd.DataFrame, summary: dict[str, Any], subproblems: Path, out: Path) -> None:
    def named(folder: Path) -> list[str]:
        return [f"{SUBPROBLEMS}/{path.name}" for path in folder.glob("*")]

    earlier = ours(out, named(out / SUBPROBLEMS))
    with writing(out, [SOLVES, "summary.json", *named(subproblems), *earlier]):
        for name in earlier:
            (out / name).unlink()
        shutil.copytree(subproblems, out / SUBPROBLEMS, dirs_exist_ok=True, copy_function=shutil.copyfile)
        write_csv(out / SOLVES, solves)
        versions = {name: version(name) for name in ("so_pyomo", "pyomo", "casadi")}
        write_json(out / "summary.json", summary | {"versions": versions}, FORMAT)
    write_report(out)
