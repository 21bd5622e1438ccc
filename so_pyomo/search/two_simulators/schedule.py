"""Which of two simulators makes each run (Osorio and Selvam, §2.6)."""

import math
from collections.abc import Collection, Sequence

from so_pyomo.modelling.problem import Candidate
from so_pyomo.search.history import FULL, Proposal
from so_pyomo.search.proposals import Proposer
from so_pyomo.search.schedule import Schedule
from so_pyomo.search.settings import Settings
from so_pyomo.search.two_simulators.levels import SMALL, LevelledHistory
from so_pyomo.search.two_simulators.rule import ErrorRule, SmallOnly


class TwoSimulatorSchedule(Schedule):
    history: LevelledHistory

    def __init__(self, settings: Settings, rule: ErrorRule | SmallOnly, limited: Collection[str] = ()) -> None:
        """`limited` has the keys of the parts that limits are set on."""
        super().__init__(settings, LevelledHistory(limited, settings.demands))
        self._rule = rule

    def begin(self, existing: Candidate, start: Candidate, proposer: Proposer) -> None:
        """Also run some samples and the existing point on both simulators, which shows how the two differ."""
        super().begin(existing, start, proposer)
        for _ in range(self._rule.paired_points):
            pair, seeds = Proposal("pair", proposer.new_point(start, math.inf)), self.seeds.next()
            self._enqueue(pair, seeds, SMALL, decides=False)
            self._enqueue(pair, seeds, FULL)
        self._enqueue(Proposal("recheck", existing), [self.waiting[0].seed], SMALL)

    def add(self, proposal: Proposal, iterate: Candidate, known: Sequence[Candidate]) -> None:
        """A point is compared with the iterate by one simulator, so the iterate may have to run on it first."""
        # On seeds of its own a sample only informs the fit, and is the large simulator's, as published.
        competes = proposal.kind == "trial" or (proposal.kind == "sample" and bool(self.seeds.common))
        asks_rule = competes or isinstance(self._rule, SmallOnly)
        gaps = [(each.point, gap) for each, gap in self.history.gaps(known).items()]
        is_small = asks_rule and self._rule.small_will_do(proposal.candidate.point, gaps)
        simulator = SMALL if is_small else FULL
        if competes and not self._is_comparable(iterate, simulator):
            self._enqueue(Proposal("recheck", iterate), self.seeds.next(), simulator, decides=False)
        self._enqueue(proposal, seeds := self._unused_seeds(proposal.candidate, simulator), simulator)
        if proposal.kind == "recheck" and not is_small and self.seeds.common:  # it also tests the small simulator
            self._enqueue(proposal, seeds, SMALL)

    def _is_comparable(self, iterate: Candidate, simulator: str) -> bool:
        """Say whether the iterate has run there. Where points share their seeds, a small run on those costs little."""
        if simulator == SMALL and self.seeds.common:
            return (self.seeds.common[0], SMALL) in self._asked(iterate)
        return any(own == simulator for _, own in self._asked(iterate))
