"""Fitting the limits' metamodels, and judging which of the simulated points meet the limits."""

from collections.abc import Sequence

import numpy as np

from so_pyomo.modelling.problem import Candidate, Point, SimulatedLimit
from so_pyomo.modelling.subproblem import Subproblem
from so_pyomo.search.history import History
from so_pyomo.search.metamodels.fit import fit_metamodel
from so_pyomo.search.settings import Constants

# Judgements. Ten fresh seeds give an interval of ±0.7 SD of one run, and their mean is off by 0.3 SD.
SURE_SDS, AIM_SDS = 1.0, 1.7  # how far inside the bound a point must be, and how far the search aims
MISFIT_SHARE, RECENT_POINTS = 0.5, 3  # the aim also allows for this much of the latest errors
LEAST_MARGIN = 1e-5  # of the limit's size; more than a solver's tolerance
MOST_PRIOR_WEIGHT = 0.3  # an estimate of a limit is rough, so the polynomial must be free to help


class NoLimits:
    def fit(self, candidates: Sequence[Candidate], center: Candidate) -> None:
        """Fit the limits' metamodels, after each of the objective's fits."""

    def excess(self, candidate: Candidate) -> float:
        """Say how far a point that has run is from meeting the limits."""
        return 0.0


class SimulatedLimits(NoLimits):
    def __init__(self, subproblem: Subproblem, constants: Constants, history: History) -> None:
        self.problem, self.objective, self.model = subproblem.problem, subproblem.objective, subproblem.model
        self.constants, self._history = constants, history
        self._estimates = subproblem.limit_estimates
        self._excess: dict[Candidate, float] = {}

    def fit(self, candidates: Sequence[Candidate], center: Candidate) -> None:
        simulated = [each for each in dict.fromkeys(candidates) if self._history.runs_of(each)]
        if not simulated:
            return
        states = np.array([each.state for each in simulated])
        distances = self.problem.distance(np.array([each.point for each in simulated]), center.point)
        basis, weights = self.objective.regressors(states)[:, 1:], 1 / (1 + distances / self.constants.locality)
        nearest = simulated.index(center) if center in simulated else int(np.argmax(weights))
        excess = np.zeros(len(simulated))
        for limit, estimates in zip(self.problem.limits, self._estimates(states).T, strict=True):
            excess += self._fit_one(limit, simulated, np.column_stack([estimates, basis]), weights, nearest)
        self._excess = dict(zip(simulated, excess.tolist(), strict=True))

    def _fit_one(
        self, limit: SimulatedLimit, simulated: list[Candidate], design: Point, weights: Point, center: int
    ) -> Point:
        """Set a limit's Params, and give each point's excess as a share of the limit's size."""
        runs = [(place, run) for place, each in enumerate(simulated) for run in self._history.trusted_runs(each)]
        of_run = np.array([place for place, _ in runs])
        values = np.array([run.outcome.parts[limit.key] for _, run in runs])
        estimates = None if limit.estimate is None else design[of_run, 0]
        prior_weight, seeds = min(self.constants.prior_weight, MOST_PRIOR_WEIGHT), [run.stream for _, run in runs]
        alpha, beta = fit_metamodel(estimates, design[of_run, 1:], values, weights[of_run], seeds, prior_weight)
        predicted = design @ np.append(alpha, beta)
        means, errors, noise = _pooled(values, of_run, np.array(seeds), predicted, weights)
        beta[0] += means[center] - predicted[center]
        misfit = np.median(np.abs(means - predicted - (means - predicted)[center])[-RECENT_POINTS:])
        self.model.limit_alpha[limit.name] = alpha
        self.model.limit_beta.store_values({(limit.name, n): value for n, value in enumerate(beta.tolist())})
        self.model.limit_margin[limit.name] = float(AIM_SDS * noise + MISFIT_SHARE * misfit + LEAST_MARGIN * limit.size)
        worst = limit.sign * (means - limit.bound) + SURE_SDS * noise + errors
        return np.maximum(worst, 0) / limit.size

    def excess(self, candidate: Candidate) -> float:
        return self._excess.get(candidate, np.inf)


def _pooled(
    values: Point, of_run: np.ndarray, seeds: np.ndarray, predicted: Point, weights: Point
) -> tuple[Point, Point, float]:
    """Give each point's mean and its standard error, and the SD of one run, which only repeated points show.

    The noisier the runs, the more a mean is drawn towards the prediction. Without noise it is what was simulated.
    """
    counts = np.bincount(of_run)
    means, repeats = np.bincount(of_run, values) / counts, len(values) - len(counts)
    if not (scatter := np.sum((values - means[of_run]) ** 2)) > 1e-20 * np.sum(values**2):
        return means, np.zeros(len(means)), 0.0
    noise = scatter / repeats * (1 + 1 / repeats)  # a variance from few repeats is often too small
    of_seed, run_weights = np.unique(seeds, return_inverse=True)[1], weights[of_run] ** 2
    levels = np.bincount(of_seed, run_weights * (values - predicted[of_run])) / np.bincount(of_seed, run_weights)
    effects = (levels - levels.mean()) * (1 - 1 / np.bincount(of_seed))  # one run cannot tell a seed from its point
    means, predicted = np.bincount(of_run, values - effects[of_seed]) / counts, predicted + levels.mean()
    own = noise / counts
    misfit = max(np.average((means - predicted) ** 2 - own, weights=weights**2), noise / 4)
    trust = misfit / (misfit + own)
    return predicted + trust * (means - predicted), np.sqrt(trust * own), float(np.sqrt(noise))
