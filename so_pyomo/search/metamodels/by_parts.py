"""The metamodel that fits each part of the estimate, such as a movement's delay, to what the runs report of it."""

import math
from collections.abc import Sequence

import numpy as np

from so_pyomo.modelling.problem import Part, Point
from so_pyomo.search.history import Candidate, Run
from so_pyomo.search.metamodels.fit import PartFit
from so_pyomo.search.metamodels.metamodel import Metamodel
from so_pyomo.search.metamodels.residuals import jams, model_error
from so_pyomo.search.metamodels.warm_start import Lesson

# Both were tuned on the benchmark.
GREEDY_EVERY = 3  # steps; the others explore
CAUTION_SDS = 0.5


class ByParts(Metamodel):
    needs_parts = True
    cheap_run_weight = math.sqrt(0.5)  # a judgement: the cheap simulator's error is about as large as a run's noise
    _first_fits: Sequence[PartFit] = ()
    _fits: Sequence[PartFit] = ()

    def best(self, candidates: Sequence[Candidate], accepted: Candidate) -> Candidate:
        """The feasible point that all the runs together, seen through the fit, make the safest bet."""
        pairs = [(candidate, run) for candidate in candidates for run in candidate.consistent_runs]
        if not pairs:
            return accepted
        states, points = np.array([each.state for each, _ in pairs]), np.array([each.point for each, _ in pairs])
        predicted = self.objective.predict(states)
        residuals, seeds = (
            np.array([run.observation.value for _, run in pairs]) - predicted,
            [run.stream for _, run in pairs],
        )
        distances = np.array([self.problem.distance(points, point) for point in points])
        error, error_sd = model_error(residuals, distances, seeds)
        own_runs = distances == 0
        jammed = own_runs @ jams(residuals, seeds) / own_runs.sum(axis=1)  # a plan pays for each seed that it jams on
        scores = self.objective.merit(states, predicted + error + CAUTION_SDS * error_sd + jammed)
        return next((pairs[place][0] for place in np.argsort(scores) if pairs[place][0].feasible), accepted)

    def prepare_step(self, number: int, rng: np.random.Generator) -> None:
        """Thompson sampling: weights drawn from their posterior try what the runs have not yet ruled out."""
        exploration = self.constants.exploration if (number - 1) % GREEDY_EVERY else 0.0
        for fit in self._fits:
            fit.part.set_weights(fit.draw(exploration, rng) if exploration else fit.weights)

    def lessons(self) -> dict[str, Lesson]:
        return {fit.part.name: Lesson.of(fit) for fit in (*self._first_fits, *self._fits)}

    def _runs_of(self, candidate: Candidate) -> Sequence[Run]:
        """A part's fit follows each run closely, so it must not see a cheap one that an expensive one contradicts."""
        return candidate.consistent_runs

    def _fit(self, states: Point, runs: Sequence[Run], weights: Point, with_estimate: bool) -> None:
        parts = self.problem.parts if with_estimate else ()
        if any(part.comes_first for part in parts):
            self._first_fits = self._fit_parts(states, runs, weights, first=True)
        self._fits = self._fit_parts(states, runs, weights, first=False) if parts else ()
        super()._fit(states, runs, weights, with_estimate)

    def _fit_parts(self, states: Point, runs: Sequence[Run], weights: Point, first: bool) -> list[PartFit]:
        parts, fits = self.problem.parts, []
        ends = np.cumsum([len(part.terms) for part in parts], dtype=int)
        groups = _cheap_groups(runs)
        for part, design in zip(parts, np.hsplit(self.objective.terms(states), ends), strict=False):
            if part.comes_first == first:
                observed = np.array([run.observation.parts.get(part.name, np.nan) for run in runs])
                if (seen := np.isfinite(observed)).any():
                    design = _as_measured(part, design, runs)
                    fits.append(PartFit(part, design[seen], part.sign * observed[seen], weights[seen], groups[seen]))
                    part.set_weights(fits[-1].weights)
        return fits


def _cheap_groups(runs: Sequence[Run]) -> np.ndarray:
    """A column for the cheap runs, and one for each seed that several share, which may bring its own traffic."""
    streams = np.array([run.stream for run in runs])
    cheap, counts = np.unique(streams[[run.cheap for run in runs]], return_counts=True)
    groups = np.column_stack([np.isin(streams, cheap), np.equal.outer(streams, cheap[counts > 1])])
    return groups[:, groups.any(axis=0) & ~groups.all(axis=0)]


def _as_measured(part: Part, design: Point, runs: Sequence[Run]) -> Point:
    """With what the runs report of a term in place of the model's value."""
    if not any(term.reported_as for term in part.terms):
        return design
    reported = np.array([[run.observation.parts.get(term.reported_as, np.nan) for term in part.terms] for run in runs])
    return np.where(np.isnan(reported), design, reported)
