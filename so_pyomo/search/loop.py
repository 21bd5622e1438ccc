"""The search of Osorio and Bierlaire (§4.2), as ask and tell. Several runs may be under way at once."""

import math
from collections.abc import Callable

import numpy as np

from so_pyomo.search.history import Candidate, Proposal, Request, Run, comparable_means
from so_pyomo.search.problem import Observation, Point
from so_pyomo.search.proposals import Proposer
from so_pyomo.search.radius import TrustRegion
from so_pyomo.search.schedule import Schedule, SimulatorRule
from so_pyomo.search.settings import Settings
from so_pyomo.search.subproblem import Subproblem

GREEDY_EVERY = 3  # steps; the others explore


class Loop:
    """The same settings and the same order of calls give the same requests, whatever the budget."""

    def __init__(
        self,
        subproblem: Subproblem,
        settings: Settings,
        *,
        draw: Callable[[np.random.Generator], Point] | None = None,
        rule: SimulatorRule | None = None,
        existing_counts: bool = True,
    ) -> None:
        self.settings, self.constants = settings, settings.constants
        self.subproblem, self.metamodel = subproblem, subproblem.metamodel
        self.region = TrustRegion(self.constants)
        self.rng = np.random.default_rng([settings.seed, 1])
        self.proposer = Proposer(subproblem, draw or subproblem.problem.draw, self.rng)
        self.requests: list[Request] = []
        self._schedule = Schedule(settings, rule)
        self._proposed = self._sampled = self._rechecked_at = 0
        self._sample_next = False
        self._begin(existing_counts, rule.paired_points if rule else 0)

    def ask(self) -> Request | None:
        """The next run to make; None once the search has a `stop_reason`."""
        if self.stop_reason:
            return None
        solver_s = self.subproblem.solver_s
        if not self._schedule.waiting:
            self._schedule.add(self._propose(), self.iterate, self.proposer.candidates)
        request = self._schedule.waiting.popleft()
        self.requests.append(request)
        request.number, request.radius = len(self.requests), self.region.radius
        request.solver_s = self.subproblem.solver_s - solver_s
        return request

    def tell(self, request: Request, observation: Observation | None) -> None:
        """Take in a run; None says that it failed."""
        proposal = request.proposal
        if observation is not None:
            request.value = observation.value
            proposal.candidate.runs.append(Run(request.seed, request.cheap, observation))
        if request.decides:
            self._judge(request)  # step 3
            change = self._refit(self.constants.exploration if self._proposed % GREEDY_EVERY else 0.0)  # step 4
            self._sample_next = proposal.kind == "trial" and self._is_stalled(request, change)
            if proposal.kind == "trial":
                self.region.update(request.accepted, proposal.length)  # step 5
        request.best = self.best.mean() if self.best else None

    def _propose(self) -> Proposal:
        self._proposed += 1
        if self._sample_is_due():  # step 4
            return self._sample()
        if self.best and 0 < self.constants.recheck_every < self._proposed - self._rechecked_at:
            self._rechecked_at = self._proposed
            self._schedule.change_shared_seeds()
            return Proposal("recheck", self.iterate)
        trial, stationarity = self.proposer.trial(self.iterate, self.region.radius)  # step 2
        if stationarity <= self.constants.criticality and not self._is_analytic:  # step 1
            self.region.run_out()
        if trial.kind == "trial" and (self._is_analytic or not self._schedule.would_repeat(trial.candidate)):
            return trial
        return self._sample(trial.solver_status)

    @property
    def best(self) -> Candidate | None:
        """The iterate, once it has run and if it meets the constraints."""
        return self.iterate if self.iterate.feasible and self.iterate.runs else None

    @property
    def stop_reason(self) -> str | None:
        if self._is_analytic and not self._schedule.waiting and any(r.proposal.kind == "trial" for r in self.requests):
            return "analytic optimum simulated"
        return "budget spent" if len(self.requests) >= self.settings.budget else None

    def redirect(self, request: Request, point: Point, seed: int, cheap: bool) -> None:
        """Make a request the run that a journal holds, should another version or solver have chosen otherwise."""
        request.seed, request.cheap = seed, cheap
        if not np.allclose(point, request.proposal.candidate.point, rtol=0, atol=1e-9):
            candidate = self.proposer.remember(self.subproblem.settle(point))
            candidate.asked.append((seed, cheap))
            request.proposal = Proposal("sample", candidate)

    @property
    def _is_analytic(self) -> bool:
        return self.settings.method == "analytic"

    def _begin(self, existing_counts: bool, paired_points: int) -> None:
        """Step 0. The existing point always runs first; it is only a baseline if the search starts elsewhere."""
        existing = self.subproblem.settle(self.subproblem.problem.existing)
        if existing_counts and not self.settings.random_start:
            self.iterate = self.proposer.remember(existing)
            self._schedule.add_existing(existing, only_once=False)
        else:
            self._schedule.add_existing(Candidate(existing.point, existing.state, feasible=False), only_once=True)
            self.iterate = self.proposer.start(None if self.settings.random_start else existing)
            self._schedule.add(Proposal("start", self.iterate), self.iterate, self.proposer.candidates)
        for _ in range(paired_points):
            self._schedule.add_pair(self.proposer.sample(self.iterate, math.inf))

    def _sample_is_due(self) -> bool:
        if self._is_analytic:
            return False
        if self.settings.sample_share is not None:  # Tay and Osorio, Algorithm 3
            return self._sampled + 1 <= self.settings.sample_share * self._proposed + 1e-9
        due, self._sample_next = self._sample_next, False
        return due

    def _sample(self, solver_status: str = "") -> Proposal:
        self._sampled += 1
        local = self.region.conservative or (self.constants.local_samples and self.settings.sample_share is None)
        candidate = self.proposer.sample(self.iterate, self.region.radius if local else math.inf)
        return Proposal(
            "sample", candidate, float(self.metamodel.predict(candidate.state)), solver_status=solver_status
        )

    def _judge(self, request: Request) -> None:
        """Accept only a real improvement: the ratio alone is also positive when both gains are negative."""
        proposal, candidate, before = request.proposal, request.proposal.candidate, self.iterate
        challenges = candidate.runs and candidate.feasible and candidate is not before
        if challenges and (self.best is None or self._is_analytic):
            self.iterate = candidate
        elif challenges:
            means = np.array(comparable_means(before, candidate))
            old, new = self.metamodel.merit(np.array([before.state, candidate.state]), means).tolist()
            if proposal.predicted_gain is not None and proposal.predicted_gain > 0:
                request.ratio = (old - new) / proposal.predicted_gain
            may_lead = proposal.kind == "trial" or self.constants.shared_seeds or self.settings.sample_share == 1
            if may_lead and new < old and (request.ratio or 1) >= self.constants.accept_ratio:
                self.iterate = candidate
        if self.constants.learn_parts and not self._is_analytic:
            self._refit(exploration=0.0)
            self.iterate = self.metamodel.most_promising(self.proposer.candidates) or self.iterate
        request.accepted = self.iterate is candidate and candidate is not before

    def _is_stalled(self, request: Request, change: float) -> bool:
        """Whether the fit needs a sample: it has stopped changing, and, with local samples, it has just failed."""
        return change < self.constants.sample_threshold and not (self.constants.local_samples and request.accepted)

    def _refit(self, exploration: float) -> float:
        """Fit the metamodel around the iterate, and return the relative change of its parameters, τ."""
        if self._is_analytic:
            return math.inf
        before = self.metamodel.parameters
        use_estimate = self.settings.method == "metamodel" and not self.region.conservative
        self.metamodel.fit(
            self.proposer.candidates, self.iterate.point, self.constants, use_estimate, exploration, self.rng
        )
        return float(np.linalg.norm(self.metamodel.parameters - before) / (np.linalg.norm(before) or 1.0))
