"""Two plans on each demand, and with more traffic than that."""

import math
from statistics import fmean
from typing import Any

import pandas as pd

from so_pyomo.results.evidence import Checks, paired_gain, replications_table
from so_pyomo.simulators.runner import Record
from so_pyomo.stored.validation import DEMAND_FIGURES
from so_pyomo.traffic.objectives import Objective

_PLANS = ("before", "after")
_INCIDENTS = ("teleports", "collisions")
COLUMNS = ["demand", "scale", "growth", *DEMAND_FIGURES]


def demands_table(objective: Objective, checks: Checks) -> pd.DataFrame:
    """Give a row for each demand, and then one with `growth` for each with more traffic."""
    rows = []
    for growth, records in ((False, checks.runs), (True, checks.grown)):
        for demand in dict.fromkeys(run.demand for run in records.get("before", ())):
            own = {plan: [run for run in records[plan] if run.demand == demand] for plan in _PLANS}
            rows.append([demand.name, demand.scale, growth, *_figures(objective, own)])
    return pd.DataFrame(rows, columns=COLUMNS).astype({"growth": bool})


def _figures(objective: Objective, runs: dict[str, list[Record]]) -> list[Any]:
    if (gain := paired_gain(replications_table(runs, objective.key), *_PLANS)) is None:
        return [0, *[math.nan] * (len(DEMAND_FIGURES) - 1)]
    measured = [[run.measurement for run in runs[plan] if run.measurement] for plan in _PLANS]
    incidents = [fmean(getattr(each, kind) for each in own) for kind in _INCIDENTS for own in measured]
    return [gain.pairs, gain.before, gain.after, gain.mean, gain.low, gain.high, *incidents]
