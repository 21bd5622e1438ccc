"""The search of Osorio and Bierlaire (§4.2), as ask and tell. Several runs may be under way at once."""

from dataclasses import dataclass

from so_pyomo.modelling.problem import Outcome
from so_pyomo.search.baseline import Baseline
from so_pyomo.search.history import Candidate, Proposal, Request
from so_pyomo.search.metamodels.limits import NoLimits
from so_pyomo.search.metamodels.metamodel import Metamodel
from so_pyomo.search.proposals import Proposer
from so_pyomo.search.schedule import Schedule
from so_pyomo.search.trust_region.radius import TrustRegion
from so_pyomo.search.trust_region.sampling import Sampling
from so_pyomo.search.two_simulators.levels import level_cheap_runs


@dataclass
class Loop:
    """The same objects and the same order of calls give the same requests, whatever the budget."""

    metamodel: Metamodel
    region: TrustRegion
    proposer: Proposer
    sampling: Sampling
    schedule: Schedule
    baseline: Baseline
    limits: NoLimits
    iterate: Candidate
    steps: int = 0
    answer: Candidate | None = None

    def ask(self) -> Request | None:
        """The next run to make; None once the search has a `stop_reason`."""
        if self.stop_reason:
            return None
        if not self.schedule.waiting:
            self.schedule.add(self._propose(), self.iterate, self.proposer.candidates)
        return self.schedule.next_request(self.region.radius, self.proposer.subproblem.solver_s)

    def _propose(self) -> Proposal:
        self.steps += 1
        if self.sampling.is_due(self.steps, self.proposer.samples):  # step 4: model improvement
            return self.proposer.sample(self.iterate, self.sampling.reach(self.region))
        if self.iterate.is_proven and self.schedule.renews_seeds(self.steps):
            return Proposal("recheck", self.iterate)
        self.metamodel.prepare_step(self.steps, self.proposer.rng)
        trial = self.proposer.trial(self.iterate, self.region.radius)  # step 2: step calculation
        self.region.test_criticality(trial.stationarity)  # step 1: criticality
        if trial.kind == "trial" and not (self.sampling.replaces_repeats and self.schedule.repeats(trial.candidate)):
            return trial
        return self.proposer.sample(self.iterate, self.sampling.reach(self.region), trial.solver_status)

    def tell(self, request: Request, observation: Outcome | None) -> None:
        """Take in a run; None says that it failed."""
        request.record(observation)
        limited = [limit.key for limit in self.metamodel.problem.limits]
        level_cheap_runs([*dict.fromkeys([self.baseline.candidate, *self.proposer.candidates])], limited)
        if request.decides:
            before, candidates = self.iterate, self.proposer.candidates
            passed = self.region.accepts(request, before, self.metamodel.objective.merit)  # step 3: acceptance
            if passed and (request.proposal.kind == "trial" or self.sampling.may_lead or not before.is_proven):
                self.iterate = request.proposal.candidate
            change = self.metamodel.fit(candidates, self.iterate.point, self.region.conservative)  # step 4: the fit
            self.limits.fit(candidates, self.iterate)
            allowed = self.limits.allowed(candidates)
            self.iterate = self.metamodel.best(allowed, self.limits.kept(self.iterate, allowed))
            request.accepted = self.iterate is request.proposal.candidate and self.iterate is not before
            self.answer = self.limits.answer(self.baseline, self.iterate, allowed, self.metamodel)
            self.sampling.observe(request, change)
            self.region.observe(request)  # step 5: the radius
        request.best = self.answer.mean() if self.answer else None

    def follow(self, other: "Loop") -> None:
        """Take over the schedule that it shares with another loop."""
        self.steps, self.proposer.subproblem.solver_s = other.steps, other.proposer.subproblem.solver_s

    @property
    def stop_reason(self) -> str | None:
        return self.metamodel.stop_reason(self.schedule.requests) or self.schedule.stop_reason
