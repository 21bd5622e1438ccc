"""A search's runs as a table."""

import pandas as pd

from so_pyomo.search.history import Run
from so_pyomo.search.loop import Loop


def finished_runs(loop: Loop) -> list[Run]:
    return sorted(loop.history.runs, key=lambda run: run.request.number)


def runs_table(loop: Loop) -> pd.DataFrame:
    runs = finished_runs(loop)
    requests, proposals = [run.request for run in runs], [run.request.proposal for run in runs]
    decisions = [loop.decisions[request.number] for request in requests]
    columns = {
        "run": [request.number for request in requests],
        "step": [proposal.kind for proposal in proposals],
        "seed": [request.seed for request in requests],
        "objective": [run.outcome.value for run in runs],
        "predicted": [proposal.predicted for proposal in proposals],
        "best_objective": [decision.best for decision in decisions],
        "accepted": [decision.accepted for decision in decisions],
        "radius": [request.radius for request in requests],
        "ratio": [decision.ratio for decision in decisions],
        "solver_status": [proposal.solver_status for proposal in proposals],
        "solver_s": [round(request.solver_s, 4) for request in requests],
        "solve_failed": [proposal.solve_failed for proposal in proposals],
    }
    numbers = dict.fromkeys(["objective", "predicted", "best_objective", "ratio"], float)
    return pd.DataFrame(columns).astype(numbers | {"solver_status": str, "solve_failed": bool})
