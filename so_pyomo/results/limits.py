"""Whether each plan meets the limits on what is simulated."""

from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from so_pyomo.intervals import half_width
from so_pyomo.measures import Limit
from so_pyomo.simulators.runner import Record
from so_pyomo.traffic.objectives import Objective
from so_pyomo.units import amount, places_for

COLUMNS = ["plan", "limit", "unit", "at_most", "at_least", "mean", "low", "high", "seeds", "status"]


def limits_table(limits: Mapping[Limit, Objective], records: Mapping[str, Sequence[Record]]) -> pd.DataFrame:
    """A limit is `broken` if its mean is beyond the bound, `met` if all its 95% interval is within, and else `unsure`.

    A run that failed may have broken it, so then it is never `met`. Each demand must meet it, and has a row.
    """
    rows = []
    demands = list(dict.fromkeys(run.demand for runs in records.values() for run in runs))
    for plan, every_run in records.items():
        for (limit, measured), demand in product(limits.items(), demands):
            runs = [run for run in every_run if run.demand == demand]
            name = f"{limit.name}, {demand.name}" if len(demands) > 1 else limit.name
            if len(values := np.array([run.measurement.values[limit.key] for run in runs if run.measurement])):
                mean, half = float(values.mean()), half_width(values)
                room = limit.sign * (limit.bound - mean)
                status = "broken" if room < 0 else "met" if room >= half and len(values) == len(runs) else "unsure"
                figures = mean, mean - half, mean + half, len(values)
                rows.append((plan, name, measured.unit, limit.at_most, limit.at_least, *figures, status))
    return pd.DataFrame(rows, columns=COLUMNS).astype(dict.fromkeys(COLUMNS[3:8], float))


def with_status(limits: pd.DataFrame, plan: str, status: str) -> list[str]:
    """Word each of the plan's limits of this status, as in "the limit 'buses' (31.2 s; at most 30 s)"."""
    rows = limits[(limits.plan == plan) & (limits.status == status)]
    return [f"the limit '{row.limit}' ({_figures(row)})" for row in rows.itertuples()]


def _figures(row: Any) -> str:
    side, bound = ("at least", row.at_least) if np.isnan(row.at_most) else ("at most", row.at_most)
    places = places_for(bound or row.mean, row.unit)
    interval = "" if np.isnan(row.low) else f", 95% interval {row.low:.{places}f} to {row.high:.{places}f}"
    return f"{amount(row.mean, row.unit, places)}{interval}; {side} {bound:g} {row.unit}".rstrip()
