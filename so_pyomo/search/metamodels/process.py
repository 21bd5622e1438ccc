"""A Gaussian process for runs that share seeds: what the simulator's mean does, apart from what each seed does."""

import numpy as np
from scipy.linalg import cho_factor, cho_solve
from scipy.optimize import minimize
from scipy.spatial.distance import cdist

from so_pyomo.modelling.problem import Point

# Log-normal priors, for values and points of about unit spread. Judgements, not tuned.
# The SDs of: slopes, squares, the smooth rest; a seed's level, a seed's own smooth function; a single run.
USUAL_SDS = np.log([1.0, 0.5, 0.5, 0.3, 0.2, 0.1])
SD_SPREAD = 1.5
USUAL_LENGTH, LENGTH_SPREAD, LENGTHS_APART = np.log(1.5), 0.8, 0.5
LEVEL_SD, ALPHA_SD = 10.0, 0.7  # the level is free; the estimate's scale α is about 1
FARTHEST = 7.0  # of a logarithm from its prior, which keeps the covariance well conditioned
JITTER = 1e-12  # more than rounding takes from the diagonal
MOST_ITERATIONS = 15  # each tuning starts from the last


def usual_settings(size: int) -> Point:
    """Give the logarithms of the six SDs, then of a length for each coordinate."""
    return np.append(USUAL_SDS, np.full(size, USUAL_LENGTH))


class Process:
    """value = α·estimate + a quadratic without cross terms + a Matérn 5/2 process + seed effects + noise."""

    def __init__(self, points: Point, estimates: Point | None, values: Point, seeds: Point, counts: Point) -> None:
        """A row is the mean of `counts` runs of a point. Rows with the same `seeds` ran on the same seeds."""
        self._has_estimate, estimates = estimates is not None, 0 * values if estimates is None else estimates
        self.points, self.estimates, self.residuals = points, estimates, values - estimates
        self._same_seed, self._own = np.equal.outer(seeds, seeds) / counts.max(), np.diag(1 / counts)
        self._fixed = LEVEL_SD**2 + ALPHA_SD**2 * np.outer(estimates, estimates)
        self._slopes, self._squares = points @ points.T, points**2 @ (points**2).T

    def tuned(self, settings: Point) -> Point:
        """Find the most probable settings, starting from these."""
        usual = usual_settings(self.points.shape[1])
        bounds = np.column_stack([usual - FARTHEST, usual + FARTHEST / 2])
        options = {"maxiter": MOST_ITERATIONS, "ftol": 1e-4}
        return minimize(
            self.negative_log_posterior, settings, jac=True, method="L-BFGS-B", bounds=bounds, options=options
        ).x

    def negative_log_posterior(self, settings: Point) -> tuple[float, Point]:
        """Give minus the log of the posterior density, and its gradient (Rasmussen and Williams, Eq. 5.8 and 5.9)."""
        variances, scaled = np.exp(2 * settings[:6]), self.points / np.exp(settings[6:])
        smooth, falling, _ = _matern(cdist(scaled, scaled))
        parts = self._parts(variances, smooth)
        factor = self._factored(parts)
        inverse = cho_solve(factor, np.eye(len(scaled)))
        weights = inverse @ self.residuals
        pull = inverse - np.outer(weights, weights)
        pairs = pull * falling * (variances[2] + variances[4] * self._same_seed)
        of_lengths = pairs.sum(axis=0) @ scaled**2 - np.sum(scaled * (pairs @ scaled), axis=0)
        gradient = np.append([np.vdot(pull, part) for part in parts], of_lengths)
        off, common = settings - usual_settings(scaled.shape[1]), settings[6:].mean() - USUAL_LENGTH
        of_prior = np.append(
            off[:6] / SD_SPREAD**2, (off[6:] - common) / LENGTHS_APART**2 + common / LENGTH_SPREAD**2 / len(off[6:])
        )
        value = (self.residuals @ weights + off @ of_prior) / 2 + np.log(factor[0].diagonal()).sum()
        return float(value), gradient + of_prior

    def condition(self, settings: Point) -> None:
        """Set `alpha`, and `means`: each row's value without seed effects and noise."""
        self._variances, self._lengths = np.exp(2 * settings[:6]), np.exp(settings[6:])
        parts = self._parts(self._variances, self._smooth(self.points))
        self._factor = self._factored(parts)
        self._weights = cho_solve(self._factor, self.residuals)
        self.alpha = float(1 + ALPHA_SD**2 * self.estimates @ self._weights) if self._has_estimate else 0.0
        self.means = self.estimates + (self._fixed + sum(parts[:3])) @ self._weights

    def derivatives(self, point: Point) -> tuple[Point, Point]:
        """Give the gradient and Hessian of the mean, without α·estimate."""
        slopes = self._variances[0] * self._weights @ self.points
        squares = self._variances[1] * self._weights @ self.points**2
        gaps = (point - self.points) / self._lengths
        _, falling, bending = _matern(np.linalg.norm(gaps, axis=1))
        weights, steep = self._variances[2] * self._weights, gaps / self._lengths
        diagonal = 2 * squares - weights @ falling / self._lengths**2
        gradient = slopes + 2 * squares * point - (weights * falling) @ steep
        return gradient, np.diag(diagonal) + steep.T * (weights * bending) @ steep

    def changes(self, points: Point, center: Point) -> tuple[Point, Point]:
        """Give the mean's change from the center to each point, without α·estimate, and the SD of that change."""
        both, (slopes, squares, smooth) = np.vstack([center, points]), self._variances[:3]
        across = slopes * both @ self.points.T + squares * both**2 @ (self.points**2).T + smooth * self._smooth(both)
        across = across[1:] - across[0]
        before = np.sum(slopes * (points - center) ** 2 + squares * (points**2 - center**2) ** 2, axis=1)
        before += 2 * smooth * (1 - _matern(np.linalg.norm((points - center) / self._lengths, axis=1))[0])
        after = before - np.sum(across * cho_solve(self._factor, across.T).T, axis=1)
        return across @ self._weights, np.sqrt(np.maximum(after, 0))

    def noise(self, step: Point) -> float:
        """Give the SD of the difference between two rows that are a step apart and share their seeds."""
        apart = 1 - _matern(np.linalg.norm([step / self._lengths], axis=1))[0].item()
        return float(np.sqrt(2 * self._same_seed[0, 0] * (self._variances[4] * apart + self._variances[5])))

    def _factored(self, parts: list[Point]) -> tuple[Point, bool]:
        covariance = self._fixed + sum(parts)
        return cho_factor(covariance + JITTER * np.diag(covariance.diagonal()))

    def _smooth(self, points: Point) -> Point:
        return _matern(cdist(points / self._lengths, self.points / self._lengths))[0]

    def _parts(self, variances: Point, smooth: Point) -> list[Point]:
        shapes = (self._slopes, self._squares, smooth, self._same_seed, self._same_seed * smooth, self._own)
        return [variance * shape for variance, shape in zip(variances, shapes, strict=True)]


def _matern(distance: Point) -> tuple[Point, Point, Point]:
    """Give the correlation k at a distance r, then f = -k'/r, then -f'/r."""
    far = np.sqrt(5) * distance
    decay = np.exp(-far)
    return (1 + far + far**2 / 3) * decay, 5 / 3 * (1 + far) * decay, 25 / 3 * decay
