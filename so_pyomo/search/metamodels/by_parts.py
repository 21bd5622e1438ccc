"""The metamodel that fits each part of the estimate, such as a movement's delay, to what the runs report of it."""

from collections.abc import Mapping, Sequence
from types import MappingProxyType

import numpy as np

from so_pyomo.modelling.problem import Candidate, Part, Point, Rows
from so_pyomo.search.history import Run
from so_pyomo.search.metamodels.fit import PartFit
from so_pyomo.search.metamodels.metamodel import Metamodel
from so_pyomo.search.metamodels.residuals import jams, model_error
from so_pyomo.search.metamodels.warm_start import Observations, fit_to_transferred

# Both were tuned on the benchmark.
GREEDY_EVERY = 3  # steps; the others explore
CAUTION_SDS = 0.5


class ByParts(Metamodel):
    needs_parts = True
    _fitted: Sequence[Candidate] = ()
    _transferred: Mapping[str, Rows] = MappingProxyType({})
    _first_fits: Sequence[PartFit] = ()
    _fits: Sequence[PartFit] = ()

    def fit(self, candidates: Sequence[Candidate], center: Point, conservative: bool) -> float:
        self._fitted = candidates
        return super().fit(candidates, center, conservative)

    def best(self, candidates: Sequence[Candidate], accepted: Candidate) -> Candidate:
        """Choose the feasible point that all the runs together, seen through the fit, make the safest bet."""
        pairs = [(candidate, run) for candidate in self._fitted for run in self._runs_of(candidate)]
        if not pairs:
            return accepted
        states, points = np.array([each.state for each, _ in pairs]), np.array([each.point for each, _ in pairs])
        predicted = self.objective.predict(states)
        residuals = np.array([run.outcome.value for _, run in pairs]) - predicted
        seeds = [run.stream for _, run in pairs]
        distances = np.array([self.problem.distance(points, point) for point in points])
        error, error_sd = model_error(residuals, distances, seeds)
        own_runs = distances == 0
        jammed = own_runs @ jams(residuals, seeds) / own_runs.sum(axis=1)  # a plan pays for each seed that it jams on
        scores = self.objective.merit(states, predicted + error + CAUTION_SDS * error_sd + jammed)
        ranked, allowed = (pairs[place][0] for place in np.argsort(scores)), set(candidates)
        return next((each for each in ranked if each.feasible and each in allowed), accepted)

    def prepare_step(self, number: int, rng: np.random.Generator) -> None:
        """Thompson sampling: weights drawn from their posterior try what the runs have not yet ruled out."""
        exploration = self.constants.exploration if (number - 1) % GREEDY_EVERY else 0.0
        for fit in self._fits:
            fit.part.set_weights(fit.draw(exploration, rng) if exploration else fit.weights)

    def observations(self) -> dict[str, Observations]:
        return {fit.part.name: Observations.of(fit) for fit in (*self._first_fits, *self._fits)}

    def warm_start(self, transferred: Mapping[str, Rows]) -> None:
        self._transferred = transferred
        fit_to_transferred(self.problem.parts, transferred)

    def _runs_of(self, candidate: Candidate) -> Sequence[Run]:
        """A part's fit follows each run closely, so it must not see one that a trusted run contradicts."""
        return self.history.consistent_runs(candidate)

    def _fit(self, states: Point, runs: Sequence[Run], weights: Point, with_estimate: bool) -> None:
        parts = self.problem.parts if with_estimate else ()
        if any(part.comes_first for part in parts):
            self._first_fits = self._fit_parts(states, runs, weights, first=True)
        self._fits = self._fit_parts(states, runs, weights, first=False) if parts else ()
        super()._fit(states, runs, weights, with_estimate)

    def _fit_parts(self, states: Point, runs: Sequence[Run], weights: Point, first: bool) -> list[PartFit]:
        parts, fits = self.problem.parts, []
        ends = np.cumsum([len(part.terms) for part in parts], dtype=int)
        groups = self.history.groups(runs)
        for part, design in zip(parts, np.hsplit(self.objective.terms(states), ends), strict=False):
            if part.comes_first == first:
                observed = np.array([run.outcome.parts.get(part.name, np.nan) for run in runs])
                if (seen := np.isfinite(observed)).any():
                    rows = Rows(_as_measured(part, design, runs)[seen], part.sign * observed[seen], weights[seen])
                    fits.append(PartFit(part, rows, self._transferred.get(part.name), groups[seen]))
                    part.set_weights(fits[-1].weights)
        return fits


def _as_measured(part: Part, design: Point, runs: Sequence[Run]) -> Point:
    """Put what the runs report of a term in place of the model's value."""
    if not any(term.reported_as for term in part.terms):
        return design
    reported = np.array([[run.outcome.parts.get(term.reported_as, np.nan) for term in part.terms] for run in runs])
    return np.where(np.isnan(reported), design, reported)
