"""A search's runs as a table."""

from collections.abc import Iterable

import pandas as pd

from so_pyomo.search.history import Request

COLUMNS = [
    "run",
    "step",
    "seed",
    "objective",
    "predicted",
    "best_objective",
    "accepted",
    "radius",
    "ratio",
    "solver_status",
    "solver_s",
]


def runs_table(requests: Iterable[Request]) -> pd.DataFrame:
    rows = [
        (
            request.number,
            request.proposal.kind,
            request.seed,
            request.value,
            request.proposal.predicted,
            request.best,
            request.accepted,
            request.radius,
            request.ratio,
            request.proposal.solver_status,
            round(request.solver_s, 4),
        )
        for request in requests
    ]
    numbers = dict.fromkeys(["objective", "predicted", "best_objective", "ratio"], float)
    return pd.DataFrame(rows, columns=COLUMNS).astype(numbers)
