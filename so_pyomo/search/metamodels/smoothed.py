"""A metamodel whose quadratic, cross terms included, is that of a Gaussian process around the iterate."""

from collections.abc import Sequence
from statistics import fmean

import numpy as np

from so_pyomo.modelling.problem import Candidate, Point
from so_pyomo.modelling.subproblem import Subproblem
from so_pyomo.search.any_problem.box import StretchedBox
from so_pyomo.search.history import History
from so_pyomo.search.metamodels.metamodel import Metamodel
from so_pyomo.search.metamodels.process import Process, usual_settings
from so_pyomo.search.metamodels.residuals import jams
from so_pyomo.search.settings import Constants

# Judgements, checked on other seeds than the benchmark's.
MOST_ROWS = 150  # the nearest, since the fit's time grows with the cube of their number
TUNE_EVERY = 3  # fits
OUTLIER = 2.0  # in units of the values' spread; a value beyond it counts by its logarithm
CAUTION = 0.5  # a point displaces the best one if it is rated better by this many SDs
CONFIDENCE_BOUND = 2.0  # a sample is chosen as if it were this many SDs better than predicted


class Smoothed(Metamodel):
    """This metamodel rates a point by the runs around it too, so that no lucky run or seed chooses the iterate."""

    problem: StretchedBox
    _best: Candidate

    def __init__(self, subproblem: Subproblem, constants: Constants, history: History, replications: int) -> None:
        super().__init__(subproblem, constants, history)
        self._replications = replications
        self._settings, self._fits = usual_settings(len(self.problem.coordinates)), 0
        self._ratings: dict[Candidate, float] = {}  # empty until two points have run
        self.iterate = self.problem.existing

    def fit(self, candidates: Sequence[Candidate], center: Point, conservative: bool) -> float:
        proven = list(filter(self.history.is_proven, candidates))
        if len(proven) < 2:
            self.iterate = center
            return 0.0
        distances = self.problem.distance(np.array([each.point for each in proven]), center)
        rows = [row for index in np.argsort(distances, kind="stable") for row in self._rows(proven[index])]
        near, seeds, counts, values = map(np.array, zip(*rows[:MOST_ROWS], strict=True))
        # The process sees points and values of about unit spread, whatever the problem and however close the search.
        self._center, self._unit = center, np.median(np.sort(distances)[1 : len(set(near)) + 1])
        regressors = self.objective.regressors(np.array([each.state for each in near]))
        estimates, tamed, self._size = _tamed(regressors[:, 0], values)
        points = self._local(np.array([each.point for each in near]))
        process = self._process = Process(points, estimates, tamed, seeds, counts)
        if self._fits % TUNE_EVERY == 0:
            self._settings = process.tuned(self._settings)
        self._fits += 1
        process.condition(self._settings)
        if process.alpha < 0:  # the solver would seek out where the estimate is worst
            process = self._process = Process(points, None, tamed, seeds, counts)
            process.condition(self._settings)
        # The process takes a run that is far worse than its neighbours for noise. It is more likely a cliff.
        ratings = process.means + jams(tamed - process.means, seeds.tolist())
        before = self._best if self._ratings else near[0]
        ratings += CAUTION * process.changes(points, self._local(before.point))[1]
        self._ratings = {each: float(ratings[near == each].mean()) for each in near}
        # On a plateau the fit's slopes are those of runs elsewhere, and would lead ever further out.
        tied = {each for each in self._ratings if np.equal(*self.history.comparable_means(each, before))} - {before}
        self._ratings = {each: rating for each, rating in self._ratings.items() if each not in tied}
        self._best = self.best(proven, before)
        self.iterate = self._best.point
        self._store_quadratic(np.median(values) + self._size * self._ratings[self._best])
        return 0.0

    def best(self, candidates: Sequence[Candidate], accepted: Candidate) -> Candidate:
        rated = (each for each in candidates if each in self._ratings)
        return min(rated, key=self._ratings.__getitem__, default=accepted)

    def z_score(self, candidate: Candidate) -> float | None:
        """Say how much worse than the best a point is, in SDs of the noise between the two. None if it is unrated."""
        if candidate not in self._ratings:
            return None
        noise = self._process.noise(self._local(candidate.point) - self._local(self._best.point))
        return (self._ratings[candidate] - self._ratings[self._best]) / noise

    def most_promising(self, points: Point) -> Point:
        """Choose the point that could be lowest, so that samples follow a valley and try what is unknown."""
        if not self._ratings:
            return points[0]
        changes, sds = self._process.changes(self._local(points), self._local(self._best.point))
        states = np.hstack([points, np.tile(self._best.state[points.shape[1] :], (len(points), 1))])
        estimates = self._process.alpha * self.objective.regressors(states)[:, 0] / self._size
        bounds = estimates + changes - CONFIDENCE_BOUND * sds
        return points[np.argmin(np.nan_to_num(bounds, nan=np.inf))]

    def _store_quadratic(self, level: float) -> None:
        gradient, hessian = self._process.derivatives(self._local(self._best.point))
        beta = self._size * self.problem.weights(self._best.point, gradient / self._unit, hessian / self._unit**2)
        fitted = np.append(self._process.alpha, beta)
        fitted[1] = level - self.objective.regressors(self._best.state) @ fitted
        self.objective.parameters = fitted

    def _local(self, points: Point) -> Point:
        return (self.problem.scaled(points) - self.problem.scaled(self._center)) / self._unit

    def _rows(self, candidate: Candidate) -> list[tuple[Candidate, int, int, float]]:
        """Give, for each batch of replications, its first seed, how many of its runs gave a value, and their mean."""
        seeds, rows = [request.seed for request in self.history.requests_of(candidate)], []
        for first in range(0, len(seeds), self._replications):
            batch = seeds[first : first + self._replications]
            if values := [run.outcome.value for run in self.history.runs_of(candidate) if run.request.seed in batch]:
                rows.append((candidate, batch[0], len(values), fmean(values)))
        return rows


def _tamed(estimates: Point, values: Point) -> tuple[Point, Point, float]:
    """Centre both, in a unit of the values' spread, and give that unit. One vast value would drown the others."""
    excess = values - values.min()
    size = float(np.median(excess[excess > 0])) if excess.any() else 1.0
    values, estimates = (values - np.median(values)) / size, (estimates - np.median(estimates)) / size
    beyond = np.maximum(values / OUTLIER, 1)
    kept = (1 + np.log(beyond)) / beyond
    return kept * estimates, kept * values, size
