"""The metamodels of Osorio and Bierlaire: how each is fitted to the runs, and which point it rates best."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from so_pyomo.modelling.problem import Candidate, Point, Rows
from so_pyomo.modelling.subproblem import Subproblem
from so_pyomo.search.history import History, Run
from so_pyomo.search.metamodels.fit import fit_metamodel
from so_pyomo.search.metamodels.warm_start import Observations
from so_pyomo.search.settings import Constants


class Metamodel:
    """m = α·T + φ, fitted to one number from each run (Eq. 3 to 5). The others derive from it."""

    needs_parts = False  # whether a run should report each part of the estimate

    def __init__(self, subproblem: Subproblem, constants: Constants, history: History) -> None:
        self.problem, self.objective, self.constants = subproblem.problem, subproblem.objective, constants
        self.history = history

    def fit(self, candidates: Sequence[Candidate], center: Point, conservative: bool) -> float:
        """Set the model's Params, and give τ, their relative change. A conservative fit leaves out T."""
        before = self.objective.parameters
        if pairs := [(candidate, run) for candidate in candidates for run in self._runs_of(candidate)]:
            states, runs = np.array([candidate.state for candidate, _ in pairs]), [run for _, run in pairs]
            distances = self.problem.distance(np.array([candidate.point for candidate, _ in pairs]), center)
            weights = self.history.weights(runs, self.needs_parts) / (1 + distances / self.constants.locality)
            self._fit(states, runs, weights, with_estimate=self.problem.estimate is not None and not conservative)
        return float(np.linalg.norm(self.objective.parameters - before) / (np.linalg.norm(before) or 1.0))

    def best(self, candidates: Sequence[Candidate], accepted: Candidate) -> Candidate:
        """Choose the next iterate among these. `accepted` is the one that the acceptance test left."""
        return accepted

    def prepare_step(self, number: int, rng: np.random.Generator) -> None:
        """Set the Params for the next subproblem, if this metamodel explores."""

    def stop_exploring(self) -> None:
        """Put back the Params of the last fit."""

    def stop_reason(self) -> str | None:
        """Say why more runs would not improve the answer, if that is so."""
        return None

    def observations(self) -> dict[str, Observations]:
        """Give what another structure's model can use of this one's runs, by part."""
        return {}

    def warm_start(self, transferred: Mapping[str, Rows]) -> None:
        """Fit each part to runs of other structures now, and keep those for every later fit."""

    def _runs_of(self, candidate: Candidate) -> Sequence[Run]:
        return self.history.runs_of(candidate)

    def _fit(self, states: Point, runs: Sequence[Run], weights: Point, with_estimate: bool) -> None:
        regressors = self.objective.regressors(states)
        values, seeds = np.array([run.outcome.value for run in runs]), [run.stream for run in runs]
        estimates = regressors[:, 0] if with_estimate else None
        alpha, beta = fit_metamodel(estimates, regressors[:, 1:], values, weights, seeds, self.constants.prior_weight)
        self.objective.parameters = np.append(alpha, beta)


class Polynomial(Metamodel):
    """m = φ, the paper's general-purpose rival."""

    def fit(self, candidates: Sequence[Candidate], center: Point, conservative: bool) -> float:
        return super().fit(candidates, center, conservative=True)


class Analytic(Metamodel):
    """m = T, which no run corrects. Its optimum is simulated, and is the answer."""

    def fit(self, candidates: Sequence[Candidate], center: Point, conservative: bool) -> float:
        return math.inf

    def best(self, candidates: Sequence[Candidate], accepted: Candidate) -> Candidate:
        return min(candidates, key=lambda candidate: float(self.objective(candidate.state)), default=accepted)

    def stop_reason(self) -> str | None:
        done = any(request.proposal.kind == "trial" and request.decides for request in self.history.requests)
        return "analytic optimum simulated" if done else None
