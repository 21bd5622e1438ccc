"""Judging points by the problem's caps, and telling the subproblem how far inside them to aim."""

from statistics import fmean

from so_pyomo.modelling.caps import Aim
from so_pyomo.modelling.problem import Candidate
from so_pyomo.modelling.subproblem import Subproblem
from so_pyomo.search.history import History

# Judgements, as shares of the cap and of the existing plan's figure. One run is off by about a tenth.
AIM_OF_CAP, AIM_OF_TODAY, WORSE_THAN_TODAY = 0.85, 0.9, 1.1


class Caps:
    def __init__(self, subproblem: Subproblem, history: History) -> None:
        self._caps, self._rows, self._history = subproblem.problem.caps, subproblem.caps, history
        self._means: dict[tuple[Candidate, int], dict[int, float]] = {}  # by point and its number of runs

    def prepare_step(self, iterate: Candidate) -> None:
        today, now = self._today(), self._means_of(iterate)
        self._rows.aims = {
            place: Aim(max(AIM_OF_CAP * self._caps[place].most, AIM_OF_TODAY * was), now.get(place))
            for place, was in today.items()
        }

    def excess(self, candidate: Candidate) -> float:
        """Sum the shares by which a point that has run passes its caps."""
        now, excess = self._means_of(candidate), 0.0
        for place, was in self._today().items():
            most = self._caps[place].most if was <= self._caps[place].most else WORSE_THAN_TODAY * was
            excess += max(now.get(place, 0.0) / most - 1, 0.0)
        return excess

    def _today(self) -> dict[int, float]:
        return self._means_of(self._history.requests[0].candidate) if self._caps and self._history.requests else {}

    def _means_of(self, candidate: Candidate) -> dict[int, float]:
        if (key := (candidate, len(self._history.runs_of(candidate)))) not in self._means:
            runs = [run.outcome.parts for run in self._history.trusted_runs(candidate)]
            seen = ([parts[cap.key] for parts in runs if cap.key in parts] for cap in self._caps)
            self._means[key] = {place: fmean(own) for place, own in enumerate(seen) if own}
        return self._means[key]
