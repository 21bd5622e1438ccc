"""The tables of a validation, as a results folder holds them."""

import pandas as pd

COUNTS = ("vehicles", "teleports", "collisions", "emergency_stops", "lock_ups")
DEMAND_FIGURES = (
    *("seeds", "before", "after", "gain", "gain_low", "gain_high"),
    *("teleports_before", "teleports_after", "collisions_before", "collisions_after"),
)


def by_seed(replications: pd.DataFrame) -> pd.DataFrame:
    """Give each plan's mean objective over the demands on each seed, and its incidents. A failed run leaves none."""
    groups = replications.groupby(["plan", "seed"], sort=False)
    means = groups.objective.mean().where(groups.objective.count() == groups.size())
    return groups[replications.columns.intersection(COUNTS)].sum(min_count=1).assign(objective=means).reset_index()
