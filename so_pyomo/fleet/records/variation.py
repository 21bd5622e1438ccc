"""How much more demand varies than Poisson requests would, and how well a model foresees them."""

import numpy as np
from scipy.special import betainc

from so_pyomo.fleet.records.counts import QUARTERS, Counts, Workload, ratio
from so_pyomo.fleet.system import MOST_CV, Variation

_STANDARD_ERRORS = 2  # by which an excess must stand out
# The axes of Counts.trips that each factor is the same along, from the widest factor to the narrowest.
_SHARED_ALONG = {"day_cv": (1, 2, 3), "hour_cv": (2, 3), "region_cv": (2,), "burst_cv": ()}
RANGE = 0.9


def estimate_variation(counts: Counts, workload: Workload, per_hour: np.ndarray, kind_of_date: np.ndarray) -> Variation:
    """Estimate the factors by the method of moments. Sums at each scale hold its factor, and every wider one.

    `per_hour` has the model's rates by date, step and origin. They were fitted to these very days, and will miss other
    days by more. The factors allow for that.
    """
    mean, share = _fitted(counts, workload, per_hour, kind_of_date)
    cvs, wider = {}, 1.0
    for name, axes in _SHARED_ALONG.items():
        # A sum has a share in the rate of its interval, and that share of its variance is hidden in the rate.
        own = _by_interval(counts, share) if name == "day_cv" else share.sum(axis=2, keepdims=True) if axes else share
        parts = (workload.sums, mean, workload.squares, workload.squares * own)
        excess, error = _excess([each.sum(axes, float, keepdims=True) for each in parts], by_step=name != "day_cv")
        second_moment = max(wider, 1 + excess + error)
        cvs[name], wider = second_moment / wider - 1, second_moment
    # Likewise a day's own factor has a share in the rates of its kind.
    days = counts.hours.sum(axis=(1, 2))
    own_share = np.average(ratio(days, np.bincount(kind_of_date, days)[kind_of_date]), weights=days)
    cvs["day_cv"] *= float(ratio(1 + own_share, np.round(1 - own_share, 6)))
    return Variation(**{name: round(min(squared**0.5, MOST_CV), 3) for name, squared in cvs.items()})


def _fitted(
    counts: Counts, workload: Workload, per_hour: np.ndarray, kind_of_date: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return the model's mean for each sum, and its share of those with the same kind of day, interval and origin."""
    mean = (per_hour[:, :, None] * counts.hours[..., None]).astype(np.float32)
    share = np.zeros_like(mean)
    for kind in np.unique(kind_of_date):
        dates = kind_of_date == kind
        share[dates] = ratio(mean[dates], _by_interval(counts, mean[dates]).sum(axis=0))
        mean[dates] = share[dates] * _by_interval(counts, workload.sums[dates]).sum(axis=0)
    return mean, share


def _by_interval(counts: Counts, values: np.ndarray) -> np.ndarray:
    """Total the values over each step's interval, by date, step and origin."""
    return counts.sum_by_interval(values.sum(axis=2, dtype=float, keepdims=True), axis=1)[:, counts.interval]


def _excess(parts: list[np.ndarray], by_step: bool) -> tuple[float, float]:
    """Estimate two squared coefficients of variation: of the sums beyond chance, and of the rates' own error.

    Each origin counts by its trips. Both are 0 unless the excess stands out from chance.
    """
    sums, mean, chance, hidden = parts
    weight = ratio(np.ones(1), mean.mean(axis=(0, 1, 2)))
    excess = (weight * ((sums - mean) ** 2 - chance + hidden)).sum()
    if by_step:  # a profile that was drawn towards 1 falls short just where demand is high
        excess += max(2 * (weight * mean * (sums - mean)).sum(), 0)
    scale, noise = (weight * mean**2).sum(), (2 * (weight * mean) ** 2).sum() ** 0.5 * chance.sum() / sums.sum()
    return (excess / scale, (weight * hidden).sum() / scale) if excess > _STANDARD_ERRORS * noise else (0.0, 0.0)


def share_in_range(counts: Counts, per_hour: np.ndarray, variation: Variation) -> float:
    """Return the share of the counts by step and origin in the middle RANGE of the model's. It should be RANGE.

    `per_hour` has the model's rates by date, step and origin. Each origin counts by its trips. A count on the edge of
    the range counts in part, since whole numbers cannot make up a range exactly.
    """
    trips, mean = counts.trips.sum(axis=2), per_hour * counts.hours.sum(axis=2)[..., None]
    squared = np.array([variation.day_cv, variation.hour_cv, variation.region_cv, variation.burst_cv]) ** 2
    shape = 1 / max(np.prod(1 + squared / [1, 1, 1, QUARTERS]) - 1, 1e-6)  # of a negative binomial
    chance = shape / (shape + mean)
    below, up_to = np.where(trips, betainc(shape, np.maximum(trips, 1), chance), 0), betainc(shape, trips + 1, chance)
    inside = np.minimum(up_to, (1 + RANGE) / 2) - np.maximum(below, (1 - RANGE) / 2)
    weight = (mean + trips > 0) * trips.sum(axis=(0, 1))
    return float(np.average(ratio(inside.clip(0), up_to - below), weights=weight))
