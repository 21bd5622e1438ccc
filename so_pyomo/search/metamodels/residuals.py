"""Telling the metamodel's own error from seed effects and the noise of single runs, with a Gaussian process."""

from collections.abc import Sequence
from itertools import product

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from so_pyomo.modelling.problem import Point

# The likeliest of these is used: how far the model's error carries, and the variances of that error and of a seed's
# effect, against that of one run. The grid is a judgement: coarse, since a few dozen runs cannot tell more.
REACHES = (0.1, 0.3)
ERROR_VARIANCES = (0.5, 2.0, 8.0)
SEED_VARIANCES = (0.05, 1.0, 20.0)
OUTLIER_SDS = 3.0
JAM_SDS, FEWEST_RUNS = 5.0, 6  # judgements; so few runs cannot say what noise is
MAD_TO_SD = 1.48  # for a normal distribution


def model_error(residuals: Point, distances: Point, seeds: Sequence[int]) -> tuple[Point, Point]:
    """Give the model's expected error and its SD at each run's point. `distances` holds each pair of runs."""
    centred = residuals - np.median(residuals)
    limit = OUTLIER_SDS * MAD_TO_SD * np.median(np.abs(centred))
    centred = np.clip(centred, -limit, limit) if limit else centred
    same_seed, count, fits = np.equal.outer(seeds, seeds), len(centred), []
    for reach, error_variance, seed_variance in product(REACHES, ERROR_VARIANCES, SEED_VARIANCES):
        kernel = error_variance * np.exp(-distances / reach)
        factor = cho_factor(kernel + seed_variance * same_seed + np.eye(count))
        scale = max(centred @ cho_solve(factor, centred) / count, 1e-12)
        fits.append((count * np.log(scale) / 2 + np.log(np.diag(factor[0])).sum(), kernel, factor, scale))
    _, kernel, factor, scale = min(fits, key=lambda fit: fit[0])
    smoother = cho_solve(factor, kernel)
    return centred @ smoother, np.sqrt(scale * np.maximum(np.diag(kernel) - (kernel * smoother).sum(axis=0), 0))


def jams(residuals: Point, seeds: Sequence[int]) -> Point:
    """Say how far each run is worse than noise explains, which `model_error` leaves out. Zero for most."""
    by_seed = (residuals[own] for own in np.equal.outer(seeds, seeds))
    median = np.median(residuals)
    usual = np.array([median if len(own) == 1 else np.quantile(own, 0.5, method="lower") for own in by_seed])
    limit = JAM_SDS * MAD_TO_SD * np.median(np.abs(residuals - median))
    return np.maximum(residuals - usual - limit, 0) * (len(residuals) > FEWEST_RUNS)
