"""The time that records cover. Rates are trips over that time, so it matters as much as the trips do."""

import numpy as np
import pandas as pd

from so_pyomo.fleet.week import DAY_S

# All of these are judgements.
_TRIPS_THAT_MAKE_A_FULL_DAY = 20
_STRAY_SHARE = 0.05
_SHARE_OF_THE_USUAL = 0.25
_LONGEST_QUIET_DAYS = 31
_TRIPS_MISSED_BY_CHANCE = 3
_UNLIKELY = 1e-3
_HOUR_S, _FINEST_S = 3600, 300


def covered_dates(start_s: np.ndarray) -> np.ndarray:
    """Find the dates that sorted times cover, in days since 1970, without those that meters with a wrong clock add."""
    days = pd.unique(start_s // DAY_S).astype(np.int64)
    trips = _between(start_s, days * DAY_S, (days + 1) * DAY_S)
    ordered = np.sort(trips)
    typical = ordered[np.searchsorted(ordered.cumsum(), ordered.sum() / 2)]  # the day that the median trip is on
    if typical >= _TRIPS_THAT_MAKE_A_FULL_DAY:
        full = days[trips > _STRAY_SHARE * typical]
        return np.union1d(full, [day for day in np.setdiff1d(days, full) if _runs_on(start_s, day, full)]).astype(int)
    # In thin records a day without trips is a day without demand, so whole spells count.
    spell = np.cumsum(np.diff(days, prepend=days[0]) > _LONGEST_QUIET_DAYS)
    sizes = np.bincount(spell, trips)
    spells = [days[spell == number] for number in np.flatnonzero(sizes > _STRAY_SHARE * sizes.max())]
    return np.concatenate([np.arange(each[0], each[-1] + 1) for each in spells])


def _runs_on(start_s: np.ndarray, day: int, full: np.ndarray) -> bool:
    """Say whether a thin date is the few hours by which records pass midnight: as busy as those hours usually are."""
    own = start_s[slice(*np.searchsorted(start_s, [day * DAY_S, (day + 1) * DAY_S]))] - day * DAY_S
    for neighbour, (first, last) in {day - 1: (0, own[-1] + 1), day + 1: (own[0], DAY_S)}.items():
        if neighbour in full:
            usual = np.median(_between(start_s, full * DAY_S + first, full * DAY_S + last))
            return bool(len(own) >= max(_SHARE_OF_THE_USUAL * usual, _TRIPS_MISSED_BY_CHANCE))
    return False


def whole_days(dates: np.ndarray) -> np.ndarray:
    """Return the start and the end, in seconds, of each run of consecutive dates."""
    runs = np.split(dates, np.flatnonzero(np.diff(dates) > 1) + 1)
    return np.array([(run[0], run[-1] + 1) for run in runs], float) * DAY_S


def covered_spans(start_s: np.ndarray, dates: np.ndarray) -> np.ndarray:
    """Return the span of each run of dates, from the hour of its first trip to that of its last.

    It is taken from midnight to midnight if the other days show that the hours this adds are quiet.
    """
    whole = whole_days(dates)
    tight = np.array([_tight(start_s[first:last]) for first, last in np.searchsorted(start_s, whole)])
    hours = (dates[:, None] * 24 + np.arange(24)) * _HOUR_S
    seen = seconds_covered(tight, hours, hours + _HOUR_S).sum(axis=0)
    per_second = _between(start_s, hours, hours + _HOUR_S).sum(axis=0) / np.where(seen, seen, np.nan)
    for span, (first, last) in zip(tight, whole, strict=True):
        ends = np.array([[first], [last - DAY_S]]) + np.arange(24) * _HOUR_S
        added = _HOUR_S - seconds_covered(span[None], ends, ends + _HOUR_S)
        if (added * per_second)[added > 0].sum() < _TRIPS_MISSED_BY_CHANCE:
            span[:] = first, last
    return tight


def _tight(start_s: np.ndarray) -> tuple[float, float]:
    """Span the trips in whole hours, unless those of the first or the last hour keep to a part of it beyond chance."""
    first, last = start_s[0] // _HOUR_S * _HOUR_S, (start_s[-1] // _HOUR_S + 1) * _HOUR_S

    def without_trips(hour_s: float, empty_s: float) -> float:
        times = len(np.unique(start_s[slice(*np.searchsorted(start_s, [hour_s, hour_s + _HOUR_S]))]))
        return empty_s // _FINEST_S * _FINEST_S if (1 - empty_s / _HOUR_S) ** (times - 1) < _UNLIKELY else 0

    late_s = without_trips(first, start_s[0] - first)
    early_s = without_trips(last - _HOUR_S, last - start_s[-1] - 1)
    return first + late_s, last - early_s


def seconds_covered(spans: np.ndarray, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """Return how many seconds of each stretch from `starts` to `ends` lie in the spans."""
    so_far = np.repeat(np.append(0, np.diff(spans).cumsum()), 2)[1:-1]
    return np.interp(ends, spans.ravel(), so_far) - np.interp(starts, spans.ravel(), so_far)


def _between(start_s: np.ndarray, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    return np.searchsorted(start_s, ends) - np.searchsorted(start_s, starts)
