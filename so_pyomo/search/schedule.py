"""Turning a proposed point into runs: how many, on which seeds, and by which simulator."""

from collections import deque
from typing import Protocol

from so_pyomo.modelling.problem import Point
from so_pyomo.search.history import Candidate, Proposal, Request
from so_pyomo.search.seeds import Seeds
from so_pyomo.search.two_simulators.levels import simulator_gaps


class SimulatorRule(Protocol):
    """Chooses between an expensive simulator and a cheap one (Osorio and Selvam, §2.6)."""

    paired_points: int  # samples that both run before the first step
    cheap_only: bool

    def cheap_will_do(self, point: Point, gaps: list[tuple[Point, float]]) -> bool: ...


class Schedule:
    """Counts the budget, and hands out the seeds."""

    def __init__(self, budget: int, seeds: Seeds, recheck_every: int, rule: SimulatorRule | None) -> None:
        self.budget, self.seeds, self.recheck_every, self.rule = budget, seeds, recheck_every, rule
        self.waiting: deque[Request] = deque()
        self.requests: list[Request] = []
        self._renewed_at, self._solver_s = 0, 0.0

    @property
    def stop_reason(self) -> str | None:
        return "budget spent" if len(self.requests) >= self.budget else None

    def next_request(self, radius: float, total_solver_s: float) -> Request:
        self.requests.append(request := self.waiting.popleft())
        request.number, request.radius = len(self.requests), radius
        request.solver_s, self._solver_s = total_solver_s - self._solver_s, total_solver_s
        return request

    def renews_seeds(self, step: int) -> bool:
        """Whether new seeds start at this step, so that no point is fitted to one seed."""
        if due := 0 < self.recheck_every < step - self._renewed_at:
            self._renewed_at, self.seeds.common = step, []
        return due

    def repeats(self, candidate: Candidate) -> bool:
        return any(seed in self.seeds.common for seed, _ in candidate.asked)

    def add_existing(self, candidate: Candidate, only_once: bool) -> None:
        seeds = self.seeds.next()[: 1 if only_once else None]
        self._enqueue(Proposal("existing", candidate), seeds, cheap=False)

    def add_pair(self, candidate: Candidate) -> None:
        pair, seeds = Proposal("pair", candidate), self.seeds.next()
        self._enqueue(pair, seeds, cheap=True, decides=False)
        self._enqueue(pair, seeds, cheap=False)

    def add_cheap_twin(self, existing: Candidate) -> None:
        """The existing point's first run again, which shows how the two simulators differ in level."""
        self._enqueue(Proposal("recheck", existing), [existing.asked[0][0]], cheap=True)

    def add(self, proposal: Proposal, iterate: Candidate, known: list[Candidate]) -> None:
        """A point is compared with the iterate by one simulator, so the iterate may have to run on it first."""
        # On seeds of its own a sample only informs the fit, and is the expensive simulator's, as published.
        competes = proposal.kind == "trial" or (proposal.kind == "sample" and bool(self.seeds.common))
        cheap = False
        if self.rule and (self.rule.cheap_only or competes):
            cheap = self.rule.cheap_only or self.rule.cheap_will_do(proposal.candidate.point, simulator_gaps(known))
        if self.rule and competes and not self._is_comparable(iterate, cheap):
            self._enqueue(Proposal("recheck", iterate), self.seeds.next(), cheap, decides=False)
        seeds = self.seeds.next()
        if (seeds[0], cheap) in proposal.candidate.asked:
            seeds = self.seeds.new()
        if self.rule and proposal.kind == "recheck" and not cheap and self.seeds.common:  # also tests the cheap one
            self._enqueue(proposal, seeds, cheap)
            cheap = True
        self._enqueue(proposal, seeds, cheap)

    def _is_comparable(self, iterate: Candidate, cheap: bool) -> bool:
        """Where points share their seeds, a cheap run on those costs little."""
        if cheap and self.seeds.common:
            return (self.seeds.common[0], cheap) in iterate.asked
        return any(was_cheap == cheap for _, was_cheap in iterate.asked)

    def _enqueue(self, proposal: Proposal, seeds: list[int], cheap: bool, decides: bool = True) -> None:
        for seed in seeds:
            proposal.candidate.asked.append((seed, cheap))
            self.waiting.append(Request(proposal, seed, cheap, decides and seed == seeds[-1]))
