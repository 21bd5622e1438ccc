"""Rates, profiles and travel times from counts of trips, with the gaps that real records leave filled in."""

import numpy as np
from scipy.sparse.csgraph import shortest_path

from so_pyomo.fleet.records.counts import Counts, Workload, measure_workload, ratio
from so_pyomo.fleet.records.loading import Records
from so_pyomo.fleet.system import Interval

# Judgements.
_TRIPS_FOR_OWN_TRAVEL_TIME = 5
_TRIPS_FOR_A_PROFILE = 5
_LEAST_SPREAD = 0.01  # the squared coefficient of variation of durations
_STANDARD_ERRORS = 3  # by which a profile must stand out from chance


def estimate_days(
    records: Records, counts: Counts, kind_of_date: np.ndarray, scale: float, with_profiles: bool
) -> tuple[list[list[Interval]], np.ndarray, Workload]:
    """Estimate the intervals of each kind of day, the pace that their profiles hold at each step, and the workload."""
    trips, minutes = _by_pair(records, counts, kind_of_date)
    hours = np.array([counts.hours[kind_of_date == kind].sum(axis=(0, 2)) for kind in range(len(trips))])
    travel = _travel_minutes(counts.sum_by_interval(trips, axis=1), minutes)
    workload = measure_workload(records, counts, kind_of_date, travel)
    days, paces = [], np.ones((*hours.shape, 1))
    for kind in range(len(trips)):
        # A time of day that the records cover only on other kinds of day takes their rates.
        lacking = hours[kind] == 0
        seen, time = trips[kind].copy(), np.where(lacking, hours.sum(axis=0), hours[kind])
        seen[lacking] = trips[:, lacking].sum(axis=0)
        intervals, dates = [], kind_of_date == kind
        for k in range(minutes.shape[1]):
            steps = counts.interval == k
            # Each step has its own rate first, so that hours which the records cover twice do not count double.
            rates = ratio(seen[steps], time[steps, None, None]).sum(axis=0) / max(np.count_nonzero(time[steps]), 1)
            length = np.diff(counts.edges_s)[steps].sum() / 3600
            profile = None
            if with_profiles:
                own = (each[np.ix_(dates, steps)] for each in (counts.trips, workload.sums, workload.squares))
                paces[kind, steps] = _pace(*own)
                profile = _profile(seen[steps].sum(axis=2), time[steps], paces[kind, steps])
            intervals.append(Interval(_rounded(scale * rates), _rounded(travel[kind, k]), float(length), profile))
        days.append(intervals)
    return days, paces, workload


def _by_pair(records: Records, counts: Counts, kind_of_date: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Count trips by kind of day, step, origin and destination. Sum their minutes likewise, but by interval."""
    log, kinds, pairs = records.log, kind_of_date.max() + 1, (len(records.regions),) * 2
    trips, minutes = np.zeros((kinds, len(counts.interval), *pairs)), np.zeros((kinds, counts.interval[-1] + 1, *pairs))
    for kind, (day, step, _) in zip(kind_of_date, counts.each_date(), strict=True):
        ends = log.origin[day], log.destination[day]
        np.add.at(trips[kind], (step, *ends), 1)
        np.add.at(minutes[kind], (counts.interval[step], *ends), log.duration_s[day].astype(float) / 60)
    return trips, minutes


def _travel_minutes(trips: np.ndarray, minutes: np.ndarray) -> np.ndarray:
    """Estimate travel times by kind of day and interval. A thin pair takes its interval's mean, or its overall one."""
    travel = _with_gaps_filled(ratio(minutes.sum(axis=(0, 1)), trips.sum(axis=(0, 1)), np.nan))
    for count, total in ((trips.sum(axis=0), minutes.sum(axis=0)), (trips, minutes)):
        travel = np.where(count >= _TRIPS_FOR_OWN_TRAVEL_TIME, ratio(total, count), travel)
    return travel


def _with_gaps_filled(minutes: np.ndarray) -> np.ndarray:
    known = np.where(np.isnan(minutes), minutes.T, minutes)
    chained = shortest_path(np.ascontiguousarray(np.nan_to_num(known)), method="D")
    # With no evidence at all, a trip inside a region is taken to be the shortest seen, and any other the longest.
    np.fill_diagonal(chained, np.nanmin(minutes))
    return np.where(np.isnan(known), np.where(np.isinf(chained), np.nanmax(minutes), chained), known)


def _pace(trips: np.ndarray, sums: np.ndarray, squares: np.ndarray) -> np.ndarray:
    """Estimate how long each step's trips take, relative to those of the whole interval."""
    count, work = (each.sum(axis=(0, 2, 3), dtype=float)[:, None] for each in (trips, sums))
    if count.sum() < _TRIPS_FOR_A_PROFILE:
        return np.ones(count.shape)
    mean = work.sum() / count.sum()
    spread = max(squares.sum(dtype=float) / count.sum() / mean**2 - 1, _LEAST_SPREAD)
    return _factors(work / mean / spread, count / spread)  # so scaled, they vary by chance as counts do


def _profile(trips: np.ndarray, hours: np.ndarray, pace: np.ndarray) -> np.ndarray | None:
    """Estimate a profile from trips by step and origin: a shape that all origins share, and each one's departure."""
    if trips.sum() < _TRIPS_FOR_A_PROFILE:
        return None
    even = ratio(hours, hours.sum())[:, None] * trips.sum(axis=0)
    shared = _factors(trips.sum(axis=1, keepdims=True), even.sum(axis=1, keepdims=True))
    factors = pace * shared * _factors(trips, even * shared)
    if (factors == 1).all():
        return None
    covered = factors[hours > 0].mean(axis=0)
    return np.where(hours[:, None] > 0, factors / covered, 1).round(3)


def _factors(trips: np.ndarray, expected: np.ndarray) -> np.ndarray:
    """Divide trips by those expected, and shrink towards 1 by as much as chance could explain (empirical Bayes)."""
    cells = np.count_nonzero(expected)
    free = cells - np.count_nonzero(expected.any(axis=0))  # each column has been fitted to its total
    excess = ratio((trips - expected) ** 2, expected).sum() - free
    if free < 1 or excess <= _STANDARD_ERRORS * (2 * free) ** 0.5:
        return np.ones(trips.shape)
    prior_trips = expected.sum() / excess * free / cells
    return (trips + prior_trips) / (expected + prior_trips)


def _rounded(values: np.ndarray) -> np.ndarray:
    """Round to five figures, so that the file is readable and holds just what the fleet does."""
    return np.array([[float(f"{value:.5g}") for value in row] for row in values.tolist()])
