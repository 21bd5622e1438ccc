"""Turning a proposed point into runs: how many, on which seeds, and by which simulator."""

from collections import deque
from typing import Protocol

from so_pyomo.search.history import Candidate, Proposal, Request, simulator_gaps
from so_pyomo.search.problem import Point
from so_pyomo.search.seeds import search_seed
from so_pyomo.search.settings import Settings


class SimulatorRule(Protocol):
    """Chooses between an expensive simulator and a cheap one (Osorio and Selvam, §2.6)."""

    paired_points: int  # samples that both run before the first step
    cheap_only: bool

    def cheap_will_do(self, point: Point, gaps: list[tuple[Point, float]]) -> bool: ...


class Schedule:
    def __init__(self, settings: Settings, rule: SimulatorRule | None) -> None:
        self.settings, self.rule = settings, rule
        self.waiting: deque[Request] = deque()
        self._seeds_used = 0
        self.change_shared_seeds()

    def change_shared_seeds(self) -> None:
        self._shared_seeds = self._new_seeds()

    def would_repeat(self, candidate: Candidate) -> bool:
        seeds = {seed for seed, _ in candidate.asked}
        return self.settings.constants.shared_seeds and self._shared_seeds[0] in seeds

    def add_existing(self, candidate: Candidate, only_once: bool) -> None:
        seeds = self._shared_seeds[:1] if only_once else self._shared_seeds
        self._enqueue(Proposal("existing", candidate), seeds, cheap=False)

    def add_pair(self, candidate: Candidate) -> None:
        pair, seeds = Proposal("pair", candidate), self._seeds()
        self._enqueue(pair, seeds, cheap=True, decides=False)
        self._enqueue(pair, seeds, cheap=False)

    def add(self, proposal: Proposal, iterate: Candidate, known: list[Candidate]) -> None:
        """A trial is compared with the iterate by one simulator, so the iterate may have to run on it first."""
        cheap = False
        if self.rule and (self.rule.cheap_only or proposal.kind == "trial"):
            cheap = self.rule.cheap_only or self.rule.cheap_will_do(proposal.candidate.point, simulator_gaps(known))
        if proposal.kind == "trial" and all(was_cheap != cheap for _, was_cheap in iterate.asked):
            self._enqueue(Proposal("recheck", iterate), self._seeds(), cheap)
        seeds = self._seeds()
        if (seeds[0], cheap) in proposal.candidate.asked:
            seeds = self._new_seeds()
        self._enqueue(proposal, seeds, cheap)

    def _enqueue(self, proposal: Proposal, seeds: list[int], cheap: bool, decides: bool = True) -> None:
        for seed in seeds:
            proposal.candidate.asked.append((seed, cheap))
            self.waiting.append(Request(proposal, seed, cheap, decides and seed == seeds[-1]))

    def _seeds(self) -> list[int]:
        return self._shared_seeds if self.settings.constants.shared_seeds else self._new_seeds()

    def _new_seeds(self) -> list[int]:
        first, self._seeds_used = self._seeds_used, self._seeds_used + self.settings.replications
        return [search_seed(self.settings.seed, index) for index in range(first, self._seeds_used)]
