"""The figures and tables of some runs, whether they were simulated or replayed."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from so_pyomo.fleet.rule import Rule
from so_pyomo.fleet.simulation.sample_paths import RequestCounts, shares
from so_pyomo.fleet.system import Fleet
from so_pyomo.intervals import half_width


@dataclass(frozen=True, eq=False)
class RuleCost:
    """These figures say what a rule costs a fleet."""

    fleet: Fleet
    rule: Rule
    cost: float
    cost_ci: float
    lost_share: float
    lost_share_ci: float
    empty_share: float
    empty_share_ci: float


def measured(
    fleet: Fleet, tallies: Sequence[RequestCounts], hours: float, hours_by_interval: np.ndarray
) -> dict[str, Any]:
    """Compute the fields of a result from the tally of each run. With one run, every `_ci` is NaN."""
    lost, empty = np.array([shares(fleet, tally, hours) for tally in tallies]).T
    samples = {"cost": fleet.cost(lost, empty), "lost_share": lost, "empty_share": empty}
    stacked = RequestCounts(*(np.array(counts) for counts in zip(*tallies, strict=True)))
    return {
        **_estimates(**samples),
        "by_region": _by_region(fleet, stacked, hours),
        "by_interval": _by_interval(fleet, stacked, hours_by_interval),
        "by_replication": pd.DataFrame({"replication": np.arange(len(tallies)) + 1, **samples}),
        "empty_trips": _empty_trips(fleet, stacked, hours),
    }


def _estimates(**samples: np.ndarray) -> dict:
    """Return the mean and the half-width of each quantity, whose first axis is the replication."""
    columns = {}
    for name, values in samples.items():
        columns[name], columns[f"{name}_ci"] = values.mean(axis=0).tolist(), half_width(values)
    return columns


def _by_region(fleet: Fleet, tally: RequestCounts, hours: float) -> pd.DataFrame:
    """Tabulate the tallies by region. Empty driving is put down to the region that it supplies."""
    requests, lost = tally.requests.sum(axis=1), tally.lost.sum(axis=1)
    trips = tally.empty_trips.sum(axis=1).mean(axis=0) / hours
    return pd.DataFrame(
        {
            "region": fleet.regions,
            "requests_per_hour": requests.mean(axis=0) / hours,
            "lost_per_hour": lost.mean(axis=0) / hours,
            **_estimates(
                lost_share=lost / np.maximum(requests.mean(axis=0), 1e-12),
                empty_share=tally.empty_hours.sum(axis=(1, 2)) / (hours * fleet.vehicles),
            ),
            "empty_in_per_hour": trips.sum(axis=0),
            "empty_out_per_hour": trips.sum(axis=1),
        }
    )


def _by_interval(fleet: Fleet, tally: RequestCounts, spent_hours: np.ndarray) -> pd.DataFrame:
    """Tabulate the tallies by interval, with NaN for one that a replay never reached."""
    lengths, spent = fleet.interval_hours, np.where(spent_hours > 0, spent_hours, np.nan)
    requests = tally.requests.sum(axis=2)
    return pd.DataFrame(
        {
            "interval": np.arange(len(lengths)) + 1,
            "start_hour": lengths.cumsum() - lengths,
            "hours": lengths,
            "requests_per_hour": requests.mean(axis=0) / spent,
            **_estimates(
                lost_share=tally.lost.sum(axis=2) / np.where(spent_hours > 0, np.maximum(requests, 1), np.nan),
                empty_share=tally.empty_hours.sum(axis=(2, 3)) / (spent * fleet.vehicles),
            ),
        }
    )


def _empty_trips(fleet: Fleet, tally: RequestCounts, hours: float) -> pd.DataFrame:
    trips = tally.empty_trips.sum(axis=1).mean(axis=0) / hours
    rows = [(fleet.regions[i], fleet.regions[j], trips[i, j]) for i, j in np.argwhere(trips)]
    return pd.DataFrame(rows, columns=["origin", "destination", "empty_per_hour"])
