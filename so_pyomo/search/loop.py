"""The search of Osorio and Bierlaire (§4.2), as ask and tell. Several runs may be under way at once."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

from so_pyomo.modelling.problem import Candidate, Outcome, Point
from so_pyomo.modelling.subproblem import UNBOUNDED_RADIUS
from so_pyomo.search.history import FAILED, Proposal, Request
from so_pyomo.search.incidents import Incidents
from so_pyomo.search.reviews import Reviews
from so_pyomo.search.schedule import Schedule
from so_pyomo.search.selection import Existing, Selected, favourite, least_faulty, select
from so_pyomo.search.structure import Choices, Structure


class Recorded(NamedTuple):
    """A run that a journal holds. It is made again as it was, should another version or solver choose otherwise."""

    choices: Choices
    point_in: Callable[[Structure], Point]
    seed: int
    demand: str
    simulator: str


class Decision(NamedTuple):
    """A decision is what the loop made of a run."""

    ratio: float | None
    accepted: bool
    best: float | None  # the answer's mean


class Loop:
    """The same objects and the same order of calls give the same requests, whatever the budget."""

    def __init__(
        self, schedule: Schedule, existing: Existing, start: Candidate, reviews: Reviews | None = None
    ) -> None:
        self.schedule, self.history, self.existing, self.reviews = schedule, schedule.history, existing, reviews
        self.structure, self.iterates = existing.structure, {existing.structure: start}
        self.answer: Selected | None = None
        self.decisions: dict[int, Decision] = {}  # by run
        self.incidents = Incidents(self.history, existing.candidate)
        self._contender: Selected | None = None  # the answer, if a plan's first incident counted for nothing
        self._steps = 0

    def ask(self, recorded: Recorded | None = None) -> Request | None:
        """Give the next run. None if the search has a `stop_reason`, or must first be told the runs under way."""
        if self.stop_reason:
            return None
        if not self.schedule.waiting:
            self._look_into_incidents()
        if not self._choose_structure(recorded):
            return None
        structure, iterate = self.structure, self.iterates[self.structure]
        if not self.schedule.waiting:
            self.schedule.add(self._propose(structure, iterate), iterate, structure.proposer.candidates)
        solver_s = sum(each.proposer.subproblem.effort.seconds for each in self.iterates)
        structure = self.existing.structure if self._existing_is_next(recorded) else structure
        request = self.schedule.next_request(structure, solver_s)
        if recorded:
            proposal = structure.proposer.redirected(request.proposal, recorded.point_in(structure))
            _, _, seed, demand, simulator = recorded
            request = replace(request, proposal=proposal, seed=seed, demand=demand, simulator=simulator)
        self.history.add_request(request)
        return request

    def tell(self, request: Request, outcome: Outcome | None, record: Any = None) -> Decision:
        """Take in a run. An outcome of None says that it failed."""
        self.history.add_run(request, outcome or FAILED, record)
        ratio, accepted = self._learn(request) if request.decides else (None, False)
        best = self.history.mean(self.answer.candidate) if self.answer else None
        return self.decisions.setdefault(request.number, Decision(ratio, accepted, best))

    @property
    def stop_reason(self) -> str | None:
        return self.structure.metamodel.stop_reason() or self.schedule.stop_reason

    def _existing_is_next(self, recorded: Recorded | None) -> bool:
        """The existing plan may run between those of any structure."""
        waiting = self.schedule.waiting
        is_next = bool(waiting) and waiting[0].proposal.candidate is self.existing.candidate
        return is_next and not (recorded and recorded.choices)

    def _look_into_incidents(self) -> None:
        """Run again a plan that only an incident keeps from being the answer, and the existing plan to compare."""
        if not self._contender or self._contender.structure is not self.structure:
            return
        suspect, schedule = self._contender.candidate, self.schedule
        if self.incidents.is_suspect(suspect) and not schedule.is_under_way(suspect):
            schedule.renew_seeds(self._steps)  # or the next plans would meet the same bad seed
            schedule.add(Proposal("recheck", suspect), suspect, self.structure.proposer.candidates)

    def _propose(self, structure: Structure, iterate: Candidate) -> Proposal:
        proposer, region, sampling = structure.proposer, structure.region, structure.sampling
        self._steps += 1
        if sampling.is_due(self._steps, proposer.samples):  # step 4: model improvement
            return proposer.sample(iterate, sampling.reach(region))
        if self.history.is_proven(iterate) and self.schedule.renews_seeds(self._steps):
            return Proposal("recheck", iterate)
        structure.metamodel.prepare_step(self._steps, proposer.rng)
        structure.caps.prepare_step(iterate)
        trial = proposer.trial(iterate, region.radius)  # step 2: step calculation
        if trial.solve_failed and structure.rules:  # an exploring draw, or the last fit, may have moved a rule away
            structure.metamodel.stop_exploring()
            trial = proposer.trial(iterate, region.radius if not structure.rules.excess(iterate) else UNBOUNDED_RADIUS)
        region.test_criticality(trial.stationarity)  # step 1: criticality
        if trial.solve_failed or (sampling.replaces_repeats and self.schedule.repeats(trial.candidate)):
            sample = proposer.sample(iterate, sampling.reach(region))
            return replace(sample, solver_status=trial.solver_status, solve_failed=trial.solve_failed)
        return trial

    def _learn(self, request: Request) -> tuple[float | None, bool]:
        history, structure, before = self.history, request.structure, self.iterates[request.structure]
        candidates, region, sampling = structure.proposer.candidates, structure.region, structure.sampling
        passed, ratio = region.accepts(request, before, history)  # step 3: acceptance
        may_lead = request.proposal.kind == "trial" or sampling.may_lead or not history.is_proven(before)
        iterate = request.candidate if passed and may_lead else before
        change = structure.metamodel.fit(candidates, iterate.point, region.conservative)  # step 4: the fit
        existing = [self.existing.candidate] if structure is self.existing.structure else []
        structure.limits.fit([*existing, *candidates], iterate)
        structure.rules.judge([*existing, *candidates])
        proven = dict.fromkeys(filter(history.is_proven, candidates), structure)
        allowed = least_faulty(history, self.existing, proven, with_suspects=True)
        iterate = self.iterates[structure] = favourite(history, structure, list(allowed), iterate)
        accepted = iterate is request.candidate and iterate is not before
        self.answer = self._contender = select(history, self.existing, self.iterates)
        if any(map(self.incidents.is_suspect, proven)):
            self._contender = select(history, self.existing, self.iterates, with_suspects=True)
        if (seed := self.incidents.seed_to_compare_on(request.candidate)) is not None:
            self.schedule.run_on(Proposal("existing", self.existing.candidate), seed)
        sampling.observe(request, accepted, change)
        region.observe(request, accepted and not self.incidents.is_suspect(iterate))  # step 5: the radius
        return ratio, accepted

    def _choose_structure(self, recorded: Recorded | None) -> bool:
        """Change the structure if that is due. False if it has to wait, as it changes only while nothing runs."""
        runs, tried, waiting = self.history.rounds, list(self.iterates), self.schedule.waiting
        best = self.answer or Selected(self.existing.candidate, self.existing.structure)
        waits = any(runs > 1 or each.proposal.kind != "start" for each in waiting)
        is_due = self.reviews and not waits and self.reviews.is_due(runs, best, tried, self.incidents)
        is_elsewhere = recorded and recorded.choices != self.structure.choices and not self._existing_is_next(recorded)
        if not self.reviews or not (is_due or is_elsewhere):
            return True
        if len(self.history.runs) < len(self.history.requests):
            return False
        reviewed = self.reviews.review(runs, best, tried, self.incidents) if is_due else {}
        choices = recorded.choices if recorded else reviewed
        self.schedule.waiting.clear()
        self.structure, start = self.reviews.take_up(choices, best, self.structure, tried)
        if start:
            self.iterates[self.structure] = start
            self.schedule.add(Proposal("start", start), start, [start])
        return True
