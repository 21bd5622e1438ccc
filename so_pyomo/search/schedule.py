"""Turning a proposed point into runs: how many, and on which seeds."""

from collections import deque
from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

from so_pyomo.modelling.problem import Candidate
from so_pyomo.search.history import FULL, History, Proposal, Request
from so_pyomo.search.proposals import Proposer
from so_pyomo.search.seeds import CommonSeeds, Seeds
from so_pyomo.search.settings import Settings
from so_pyomo.search.structure import Structure


class Waiting(NamedTuple):
    proposal: Proposal
    seed: int
    demand: str
    simulator: str
    decides: bool


class Schedule:
    """The schedule counts the budget, and hands out the seeds."""

    def __init__(self, settings: Settings, history: History | None = None) -> None:
        self.history, self._settings = history or History(settings.demands), settings
        self.seeds = (CommonSeeds if settings.constants.shared_seeds else Seeds)(settings.seed, settings.replications)
        self.waiting: deque[Waiting] = deque()
        self._renewed_at, self._solver_s = 0, 0.0

    @property
    def stop_reason(self) -> str | None:
        return "budget spent" if self.history.rounds >= self._settings.budget // len(self.history.demands) else None

    def begin(self, existing: Candidate, start: Candidate, proposer: Proposer) -> None:
        """Run the existing point first. If the search starts elsewhere, one run of it is enough."""
        self._enqueue(Proposal("existing", existing), self.seeds.next()[: None if start is existing else 1])
        if start is not existing:
            self.add(Proposal("start", start), start, proposer.candidates)

    def add(self, proposal: Proposal, iterate: Candidate, known: Sequence[Candidate]) -> None:
        self._enqueue(proposal, self._unused_seeds(proposal.candidate, FULL))

    def next_request(self, structure: Structure, total_solver_s: float) -> Request:
        run = self.waiting.popleft()
        solver_s, self._solver_s = total_solver_s - self._solver_s, total_solver_s
        number = len(self.history.requests) + 1
        return Request(run.proposal, structure, *run[1:], number, structure.region.radius, solver_s)

    def renews_seeds(self, step: int) -> bool:
        """Say whether new seeds start at this step, so that no point is fitted to one seed."""
        if due := 0 < self._settings.constants.recheck_every < step - self._renewed_at:
            self.renew_seeds(step)
        return due

    def renew_seeds(self, step: int) -> None:
        self._renewed_at = step
        self.seeds.renew()

    def run_on(self, proposal: Proposal, seed: int) -> None:
        if (seed, FULL) not in self._asked(proposal.candidate):
            self._enqueue(proposal, [seed])

    def is_under_way(self, candidate: Candidate) -> bool:
        told = sum(run.request.candidate is candidate for run in self.history.runs)
        return told < len(self._asked(candidate))

    def repeats(self, candidate: Candidate) -> bool:
        return any(seed in self.seeds.common for seed, _ in self._asked(candidate))

    def _asked(self, candidate: Candidate) -> list[tuple[int, str]]:
        """Give the seed and the simulator of each of the point's runs: waiting, running and failed ones too."""
        waiting = [(each.seed, each.simulator) for each in self.waiting if each.proposal.candidate is candidate]
        return [(each.seed, each.simulator) for each in self.history.requests_of(candidate)] + waiting

    def _unused_seeds(self, candidate: Candidate, simulator: str) -> list[int]:
        seeds = self.seeds.next()
        return self.seeds.new() if (seeds[0], simulator) in self._asked(candidate) else seeds

    def _enqueue(self, proposal: Proposal, seeds: list[int], simulator: str = FULL, decides: bool = True) -> None:
        runs = list(product(seeds, self.history.demands))
        self.waiting += (Waiting(proposal, *run, simulator, decides and run == runs[-1]) for run in runs)
