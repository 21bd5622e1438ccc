"""The metamodel that fits each part of the estimate, such as a movement's delay, to what the runs report of it."""

from collections.abc import Iterator, Mapping, Sequence
from types import MappingProxyType

import numpy as np

from so_pyomo.modelling.problem import Candidate, Outcome, Part, Point, Problem, Rows
from so_pyomo.modelling.subproblem import Subproblem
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

    def stop_exploring(self) -> None:
        for fit in self._fits:
            fit.part.set_weights(fit.weights)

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
        self._fit_whole(states, runs, weights, with_estimate)

    def _fit_whole(self, states: Point, runs: Sequence[Run], weights: Point, with_estimate: bool) -> None:
        super()._fit(states, runs, weights, with_estimate)

    def _fit_parts(self, states: Point, runs: Sequence[Run], weights: Point, first: bool) -> list[PartFit]:
        terms, groups, fits = self.objective.terms(states), self.history.groups(runs), []
        for part, design, observed, seen in _observed_parts(self.problem, terms, [run.outcome for run in runs], first):
            rows = Rows(design[seen], observed[seen], weights[seen])
            fits.append(PartFit(part, rows, self._transferred.get(part.name), groups[seen]))
            part.set_weights(fits[-1].weights)
        return fits


def fit_first_run(subproblem: Subproblem, outcome: Outcome | None) -> None:
    """Put the existing point's state into the model, and fit the parts to its run, before any rule is judged."""
    problem, equations, outcomes = subproblem.problem, subproblem.equations, [outcome] if outcome else []
    for first in (True, False) if outcomes else ():
        terms = subproblem.objective.terms(equations.sweep(problem.existing)[0][None])
        for part, design, observed, _ in _observed_parts(problem, terms, outcomes, first):
            if np.isfinite(design).all():  # what is undefined there is named later
                part.set_weights(PartFit(part, Rows(design, observed, np.ones(1))).weights)
    equations.load(equations.sweep(problem.existing)[0])


def _observed_parts(
    problem: Problem, terms: Point, outcomes: Sequence[Outcome], first: bool
) -> Iterator[tuple[Part, Point, Point, np.ndarray]]:
    """Give each part that a run reports, with its terms and its value in each run, and which runs have one."""
    ends = np.cumsum([len(part.terms) for part in problem.parts], dtype=int)
    for part, design in zip(problem.parts, np.hsplit(terms, ends), strict=False):
        if part.comes_first == first:
            observed = np.array([outcome.parts.get(part.name, np.nan) for outcome in outcomes])
            if (seen := np.isfinite(observed)).any():
                yield part, _as_measured(part, design, outcomes), part.sign * observed, seen


def _as_measured(part: Part, design: Point, outcomes: Sequence[Outcome]) -> Point:
    """Put what the runs report of a term in place of the model's value."""
    if not any(term.reported_as for term in part.terms):
        return design
    reported = np.array([[each.parts.get(term.reported_as, np.nan) for term in part.terms] for each in outcomes])
    return np.where(np.isnan(reported), design, reported)
