"""Judging points by the problem's caps, and telling the subproblem how far inside them to aim."""

from statistics import fmean, median_low

from so_pyomo.modelling.caps import Aim
from so_pyomo.modelling.problem import Candidate
from so_pyomo.modelling.subproblem import Subproblem
from so_pyomo.search.history import History

# Judgements, as shares of the cap and of the existing plan's figure. One run is off by about a tenth.
AIM_OF_CAP, AIM_OF_TODAY, WORSE_THAN_TODAY = 0.85, 0.9, 1.1
RECENT_RUNS, LOWEST_AIM = 6, 0.5  # the second is a share of the usual aim


class Caps:
    def __init__(self, subproblem: Subproblem, history: History) -> None:
        self._caps, self._rows, self._history = subproblem.problem.caps, subproblem.caps, history
        self._means: dict[tuple[Candidate, int], dict[int, float]] = {}  # by point and its number of runs

    def prepare_step(self, iterate: Candidate) -> None:
        """The model may miss what holds a figure up, so aim lower where most of the last runs passed its cap."""
        now, aims = self._means_of(iterate), {}
        recent = [self._means_of(run.request.candidate) for run in self._history.runs[-RECENT_RUNS:]]
        for place, was in self._today().items():
            usual = max(AIM_OF_CAP * self._caps[place].most, AIM_OF_TODAY * was)
            usually = median_low(each.get(place, 0.0) for each in recent) if len(recent) == RECENT_RUNS else 0.0
            passed = max(usually - self._most(place, was), 0.0)
            aims[place] = Aim(max(usual - 2 * passed, LOWEST_AIM * usual), now.get(place))
        self._rows.aims = aims

    def excess(self, candidate: Candidate) -> float:
        """Sum the shares by which a point that has run passes its caps."""
        now, today = self._means_of(candidate), self._today()
        return sum(max(now.get(place, 0.0) / self._most(place, was) - 1, 0.0) for place, was in today.items())

    def _most(self, place: int, today: float) -> float:
        return self._caps[place].most if today <= self._caps[place].most else WORSE_THAN_TODAY * today

    def _today(self) -> dict[int, float]:
        return self._means_of(self._history.requests[0].candidate) if self._caps and self._history.requests else {}

    def _means_of(self, candidate: Candidate) -> dict[int, float]:
        if (key := (candidate, len(self._history.runs_of(candidate)))) not in self._means:
            runs = [run.outcome.parts for run in self._history.trusted_runs(candidate)]
            seen = ([parts[cap.key] for parts in runs if cap.key in parts] for cap in self._caps)
            self._means[key] = {place: fmean(own) for place, own in enumerate(seen) if own}
        return self._means[key]
