"""Rates and travel times from counts of trips, with the gaps that real records leave filled in."""

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import shortest_path

from so_pyomo.fleet.system import Fleet, Interval

# All of these are judgements.
VEHICLES_PER_BUSY_ONE = 1.5
_TRIPS_THAT_MAKE_A_FULL_DAY = 20
_STRAY_SHARE = 0.05
_LONGEST_QUIET_DAYS = 31
_TRIPS_FOR_OWN_TRAVEL_TIME = 5
_MANY_REGIONS = 50


def covered_days(trips_by_day: pd.Series) -> tuple[np.ndarray, float]:
    """The dates that the records really cover, and how many days that is. Meters with a wrong clock add others."""
    days, trips = trips_by_day.index.to_numpy(), trips_by_day.to_numpy()
    ordered = np.sort(trips)
    typical = ordered[np.searchsorted(ordered.cumsum(), ordered.sum() / 2)]  # the day that the median trip is on
    if typical >= _TRIPS_THAT_MAKE_A_FULL_DAY:
        covered = days[trips > _STRAY_SHARE * typical]
        return covered, float(len(covered))
    # In thin records a day without trips is a day without demand, so whole spells count.
    spell = np.cumsum(np.diff(days, prepend=days[0]) > _LONGEST_QUIET_DAYS)
    sizes = np.bincount(spell, trips)
    spells = [days[spell == number] for number in np.flatnonzero(sizes > _STRAY_SHARE * sizes.max())]
    return np.concatenate(spells), float(sum(np.ptp(each) + 1 for each in spells))


def estimate_intervals(
    totals: pd.DataFrame, names: list[str], starts: np.ndarray, daily_scale: float
) -> tuple[list[str], list[Interval], int]:
    """The regions that have trips, the intervals, and the number of pairs whose travel time had to be inferred."""
    used = sorted(np.union1d(totals["origin"], totals["destination"]), key=lambda n: _natural_order(names[n]))
    trips, minutes = np.zeros((2, len(starts), len(names), len(names)))
    where = (totals["interval"], totals["origin"], totals["destination"])
    np.add.at(trips, where, totals["trips"].to_numpy())
    np.add.at(minutes, where, totals["minutes"].to_numpy())
    trips, minutes = trips[:, used][:, :, used], minutes[:, used][:, :, used]
    seen = trips.sum(axis=0)
    all_day = _with_gaps_filled(minutes.sum(axis=0) / np.where(seen, seen, np.nan))
    travel = np.where(trips >= _TRIPS_FOR_OWN_TRAVEL_TIME, minutes / np.maximum(trips, 1), all_day)
    hours = np.diff(starts, append=24).tolist()
    intervals = [
        Interval(_rounded(trips[k] * daily_scale / length), _rounded(travel[k]), length if len(hours) > 1 else None)
        for k, length in enumerate(hours)
    ]
    return [names[n] for n in used], intervals, int((seen == 0).sum())


def notes_on(fleet: Fleet, unseen_pairs: int, busy_vehicles: float, vehicles_guessed: bool) -> list[str]:
    """What a planner should know before trusting this fleet."""
    notes = []
    if unseen_pairs:
        notes.append(
            f"{unseen_pairs:,} of {len(fleet.regions) ** 2:,} pairs have no trips. Their travel times come from the "
            "opposite direction, or else from the quickest chain of other pairs."
        )
    leaving = (fleet.requests_per_hour * (1 - np.eye(len(fleet.regions)))).sum(axis=(0, 2))
    traps = [region for region, rate in zip(fleet.regions, leaving, strict=True) if not rate]
    if traps and len(fleet.regions) > 1:
        named = ", ".join(traps[:8]) + (", ..." if len(traps) > 8 else "")
        notes.append(f"No trip leaves {named}. Without control, vehicles collect there.")
    if vehicles_guessed:
        notes.append(
            f"vehicles = {fleet.vehicles} is a guess: {VEHICLES_PER_BUSY_ONE} times the {busy_vehicles:.1f} that carry "
            "passengers at the busiest time. Set --vehicles, or find a size with `so-pyomo fleet size`."
        )
    if len(fleet.regions) > _MANY_REGIONS:
        notes.append(f"{len(fleet.regions)} regions will be slow to tune. Group the zones with a --zones table.")
    return notes


def _with_gaps_filled(minutes: np.ndarray) -> np.ndarray:
    known = np.where(np.isnan(minutes), minutes.T, minutes)
    chained = shortest_path(np.ascontiguousarray(np.nan_to_num(known)), method="D")
    # With no evidence at all, a trip inside a region is taken to be the shortest seen, and any other the longest.
    np.fill_diagonal(chained, np.nanmin(minutes))
    return np.where(np.isnan(known), np.where(np.isinf(chained), np.nanmax(minutes), chained), known)


def _natural_order(name: str) -> tuple[bool, int, str]:
    return not name.isdecimal(), int(name) if name.isdecimal() else 0, name.casefold()


def _rounded(values: np.ndarray) -> list[list[float]]:
    """To five figures, so that the file is readable and holds just what the fleet does."""
    return [[float(f"{value:.5g}") for value in row] for row in values]
