"""The metamodels of Osorio and Bierlaire: how each is fitted to the runs, and which point it rates best."""

import math
from collections.abc import Sequence

import numpy as np

from so_pyomo.modelling.problem import Point
from so_pyomo.modelling.subproblem import Subproblem
from so_pyomo.search.history import Candidate, Request, Run
from so_pyomo.search.metamodels.fit import fit_metamodel
from so_pyomo.search.metamodels.warm_start import Lesson
from so_pyomo.search.settings import Constants


class Metamodel:
    """m = α·T + φ, fitted to one number from each run (Eq. 3 to 5). The others derive from it."""

    needs_parts = False  # whether a run should report each part of the estimate
    cheap_run_weight = math.sqrt(0.1)  # Osorio and Selvam, Eq. 21, where 1/10 multiplies the square

    def __init__(self, subproblem: Subproblem, constants: Constants) -> None:
        self.problem, self.objective, self.constants = subproblem.problem, subproblem.objective, constants

    def fit(self, candidates: Sequence[Candidate], center: Point, conservative: bool) -> float:
        """Sets the model's Params, and returns τ, their relative change. A conservative fit leaves out T."""
        before = self.objective.parameters
        if pairs := [(candidate, run) for candidate in candidates for run in self._runs_of(candidate)]:
            states, runs = np.array([candidate.state for candidate, _ in pairs]), [run for _, run in pairs]
            distances = self.problem.distance(np.array([candidate.point for candidate, _ in pairs]), center)
            weights = np.array([self.cheap_run_weight if run.cheap else 1.0 for run in runs])
            weights /= 1 + distances / self.constants.locality
            self._fit(states, runs, weights, with_estimate=self.problem.estimate is not None and not conservative)
        return float(np.linalg.norm(self.objective.parameters - before) / (np.linalg.norm(before) or 1.0))

    def best(self, candidates: Sequence[Candidate], accepted: Candidate) -> Candidate:
        """The next iterate. `accepted` is the one that the acceptance test left."""
        return accepted

    def prepare_step(self, number: int, rng: np.random.Generator) -> None:
        """Called before each subproblem, for a metamodel that explores."""

    def stop_reason(self, requests: Sequence[Request]) -> str | None:
        """Why more runs would teach it nothing."""
        return None

    def lessons(self) -> dict[str, Lesson]:
        """By part, what another model of the same system can use."""
        return {}

    def _runs_of(self, candidate: Candidate) -> Sequence[Run]:
        return candidate.runs

    def _fit(self, states: Point, runs: Sequence[Run], weights: Point, with_estimate: bool) -> None:
        regressors = self.objective.regressors(states)
        values, seeds = np.array([run.observation.value for run in runs]), [run.stream for run in runs]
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
        simulated = [candidate for candidate in candidates if candidate.is_proven]
        return min(simulated, key=lambda candidate: float(self.objective(candidate.state)), default=accepted)

    def stop_reason(self, requests: Sequence[Request]) -> str | None:
        done = any(request.proposal.kind == "trial" and request.decides for request in requests)
        return "analytic optimum simulated" if done else None
