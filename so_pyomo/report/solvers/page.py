"""What the page of a solver study shows."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, PercentFormatter

from so_pyomo.errors import InputError
from so_pyomo.report.figures import panel, svg
from so_pyomo.report.folder import Saved, read_frame
from so_pyomo.report.solvers.figures import AS_GOOD, HEADINGS, by_solver, performance_ratios
from so_pyomo.report.study.plots import Styles, line_style

# Each cost's column, its name, and the least that counts, so that no ratio divides by zero.
COSTS = (("time_s", "Time", 1e-4), ("iterations", "Iterations", 1.0))
_NUMBERS = ["subproblem", "iterations", "time_s", "objective", "variables", "constraints", "integers"]


def content(folder: Path, summary: Saved) -> dict[str, Any]:
    solves = read_solves(folder)
    styles = {name: line_style(number) for number, name in enumerate(solves.solver.unique())}
    profiles = []
    for column, title, least in COSTS:
        if not (ratios := performance_ratios(solves, column, least)).empty:
            figure, axes = panel(4.8, 3.3)
            draw_profile(axes, ratios, styles, title)
            missing = [name for name in styles if name not in ratios]
            profiles.append(
                {"title": title, "drawing": svg(figure, f"Performance profile: {title}"), "missing": missing}
            )
    failed = solves[~solves.solved].groupby(["solver", "status"], sort=False).subproblem
    return {
        "subproblems": solves.subproblem.nunique(),
        "size": solves[["variables", "constraints", "integers"]].max().to_dict(),
        "headings": HEADINGS,
        "figures": by_solver(solves),
        "as_good": AS_GOOD,
        "styles": styles,
        "profiles": profiles,
        "failures": [(solver, status, list(map(int, own))) for (solver, status), own in failed],
    }


def read_solves(folder: Path) -> pd.DataFrame:
    solves = read_frame(path := folder / "solves.csv", ["solver", "status", "solved"], _NUMBERS)
    if solves.empty or solves.duplicated(["subproblem", "solver"]).any():
        raise InputError(f"{path}: needs one row for each subproblem and solver. Run `so-pyomo compare-solvers` again.")
    return solves.assign(solved=solves.solved.str.lower() == "true")


def draw_profile(axes: Axes, ratios: pd.DataFrame, styles: Styles, cost: str) -> None:
    """Plot the share of the subproblems that each solver solved within a factor of the best."""
    values = ratios.to_numpy()
    widest = 1.5 * values[np.isfinite(values)].max(initial=2)
    for name, own in ratios.items():
        factors = np.unique([1, *own[np.isfinite(own)], widest])
        axes.step(factors, [(own <= factor).mean() for factor in factors], where="post", label=name, **styles[name])
    axes.set_xscale("log", base=2)
    axes.xaxis.set_major_formatter(FuncFormatter(lambda factor, _: f"{factor:g}"))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.set(
        xlim=(1, widest), ylim=(-0.02, 1.02), xlabel=f"{cost}, as a multiple of the best", ylabel="Subproblems solved"
    )
