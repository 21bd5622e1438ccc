"""What a table of solves says of each solver."""

import numpy as np
import pandas as pd

from so_pyomo.report.wording import number, percent

HEADINGS = ("Solved", "Best objective", "Worst gap", "Median iterations", "Median time (s)", "Total time (s)")
AS_GOOD = 1e-3  # a judgement: an objective within this share of the best is the same optimum


def by_solver(solves: pd.DataFrame) -> dict[str, list[str]]:
    """Give each solver's figures under HEADINGS. Gaps are to the best that any solver found for a subproblem."""
    objective = solves.objective.where(solves.solved)
    best = objective.groupby(solves.subproblem).transform("min")
    solves = solves.assign(
        gap=(objective - best) / best.abs().clip(lower=1), iterations=solves.iterations.astype(float)
    )
    return {
        str(name): [
            f"{own.solved.sum()} of {len(own)}",
            str((own.gap <= AS_GOOD).sum()),
            percent(own.gap.max(), 1),
            number(_median(own.iterations[own.solved]), 0),
            number(_median(own.time_s[own.solved]), 3),
            number(own.time_s.sum()),
        ]
        for name, own in solves.groupby("solver", sort=False)
    }


def performance_ratios(solves: pd.DataFrame, cost: str, least: float) -> pd.DataFrame:
    """Give Dolan and Moré's ratio for each subproblem and solver: its cost over the lowest, or infinity if it failed.

    A solver that does not report this cost is left out. No cost counts as less than `least`.
    """
    solves = solves.assign(cost=solves[cost].astype(float).clip(lower=least))
    is_known = (solves.cost.notna() & solves.solved).groupby(solves.solver).transform("any")
    never_solves = ~solves.solved.groupby(solves.solver).transform("any")
    solves = solves[is_known | never_solves]
    costs = solves.assign(cost=solves.cost.where(solves.solved)).pivot(
        index="subproblem", columns="solver", values="cost"
    )
    return costs.div(costs.min(axis=1), axis=0).fillna(np.inf)[solves.solver.unique()]


def _median(values: pd.Series) -> float:
    return values.median() if values.notna().any() else np.nan
