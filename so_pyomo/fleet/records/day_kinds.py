"""Which days of the week are alike. Those that differ beyond chance are kept apart."""

from itertools import combinations

import numpy as np
from scipy.special import chdtrc

from so_pyomo.fleet.records.counts import Counts, ratio
from so_pyomo.fleet.week import SATURDAY, weekday_of

# Judgements. In very many trips any two days differ, so a difference of a few per cent never counts.
_SIGNIFICANCE = 0.01
_LEAST_CV = 0.05
_BLOCK_S = 2 * 3600
_MAIN_ORIGINS = 4


def kinds_of_day(counts: Counts) -> list[list[int]]:
    """Group the weekdays that the records have, by merging the two most alike until all differ."""
    trips, hours = _in_blocks(counts)
    weekdays = weekday_of(counts.dates)
    kinds = [[int(day)] for day in np.unique(weekdays)]
    # Without a weekday that comes twice, only the spread inside the working week and the weekend shows chance.
    noise = _excess_variance(trips, hours, weekdays if len(weekdays) >= len(kinds) + 3 else weekdays >= SATURDAY)

    def chance_alike(pair: tuple[list[int], list[int]]) -> float:
        return _chance_alike(trips, hours, [np.isin(weekdays, kind) for kind in pair], noise)

    for across_weekend in (False, True):  # a thin Friday must not join the weekend before it meets the other days
        while pairs := [(a, b) for a, b in combinations(kinds, 2) if across_weekend or _same_part(a[0], b[0])]:
            one, other = max(pairs, key=chance_alike)
            if chance_alike((one, other)) < _SIGNIFICANCE:
                break
            kinds = sorted([sorted(one + other), *(kind for kind in kinds if kind not in (one, other))])
    return kinds


def kind_of_each_weekday(kinds: list[list[int]]) -> list[int]:
    """Give each weekday its kind. One that the records lack takes the kind with most days of its part of the week."""

    def likeness(day: int, kind: list[int]) -> tuple[bool, int, int]:
        return day in kind, sum(_same_part(day, other) for other in kind), len(kind)

    return [kinds.index(max(kinds, key=lambda kind: likeness(day, kind))) for day in range(7)]


def _same_part(day: int, other: int) -> bool:
    return (day >= SATURDAY) == (other >= SATURDAY)


def _in_blocks(counts: Counts) -> tuple[np.ndarray, np.ndarray]:
    """Sum trips and hours by date, block of the day and origin. Small origins are pooled, to fill the cells well."""
    firsts = np.unique(counts.edges_s[:-1] // _BLOCK_S, return_index=True)[1]
    trips = np.add.reduceat(counts.trips.sum(axis=2, dtype=float), firsts, axis=1)
    busiest = np.argsort(-trips.sum(axis=(0, 1)), kind="stable")
    trips = np.add.reduceat(trips[:, :, busiest], np.arange(min(_MAIN_ORIGINS + 1, len(busiest))), axis=2)
    return trips, np.add.reduceat(counts.hours.sum(axis=2), firsts, axis=1)[:, :, None]


def _excess_variance(trips: np.ndarray, hours: np.ndarray, classes: np.ndarray) -> float:
    """Estimate the squared coefficient of variation that counts have beyond Poisson's, among dates of one class."""
    excess = scale = 0.0
    for each in np.unique(classes):
        own, share = trips[classes == each], ratio(hours[classes == each], hours[classes == each].sum(axis=0))
        mean = share * own.sum(axis=0)
        excess += ((own - mean) ** 2 - mean * (1 - share)).sum()
        scale += (mean**2 * (1 - share)).sum()
    return max(excess / scale if scale > 1e-9 else 0, _LEAST_CV**2)


def _chance_alike(trips: np.ndarray, hours: np.ndarray, sides: list[np.ndarray], noise: float) -> float:
    """Return the p-value of a chi-squared test that two sets of dates have the same rates."""
    totals, times = ([each[side].sum(axis=0) for side in sides] for each in (trips, hours))
    pooled = ratio(totals[0] + totals[1], times[0] + times[1])
    variance = sum(
        ratio(pooled, time) + noise * pooled**2 * ratio((hours[side] ** 2).sum(axis=0), time**2)
        for side, time in zip(sides, times, strict=True)
    )
    compared = (pooled > 0) & (times[0] > 0) & (times[1] > 0)
    squares = ratio((ratio(totals[0], times[0]) - ratio(totals[1], times[1])) ** 2, np.asarray(variance))[compared]
    return float(chdtrc(len(squares), squares.sum())) if len(squares) else 1.0
