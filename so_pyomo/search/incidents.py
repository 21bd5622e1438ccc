"""Incidents as evidence: against a plan, and against a choice at the place where they happened."""

import math
from collections.abc import Iterable, Mapping, Sequence
from statistics import fmean
from typing import Any

from so_pyomo.modelling.problem import Candidate
from so_pyomo.search.history import History, Run
from so_pyomo.search.structure import Structure

# All are judgements.
LEAST_RISE = 0.5  # in incidents a run, so that one counts unless the existing plan has them on most seeds
# Of a plan's runs with incidents, beyond the existing plan's share: one may be chance, and a second is not.
SUSPECT_RUNS, GUILTY_RUNS = 0.5, 1.5
RUNS_TO_CLEAR = 3  # of a suspect plan, and at most of the existing one to compare it with
LEAST_SEEDS = 2  # on which a place had incidents, for its choice to be blamed


class Incidents:
    """Weigh each run's incidents against the existing plan's. Every answer is of the history as it stands."""

    def __init__(self, history: History, existing: Candidate) -> None:
        self._history, self._existing = history, existing

    def is_suspect(self, candidate: Candidate) -> bool:
        """Say whether a plan had an incident, and has not run often enough to be either cleared or ruled out."""
        is_open = SUSPECT_RUNS < self._excess(candidate) < GUILTY_RUNS
        return is_open and len(self._history.trusted_runs(candidate)) < RUNS_TO_CLEAR

    def guilt(self, candidate: Candidate) -> float:
        """Give the incidents that a plan adds to a run, if they rule it out, and else 0."""
        return self.added(candidate) if self._excess(candidate) >= GUILTY_RUNS else 0.0

    def added(self, candidate: Candidate) -> float:
        return fmean(map(self._rise, self._history.trusted_runs(candidate)))

    def seed_to_compare_on(self, candidate: Candidate) -> int | None:
        """Give a seed for the existing plan, if a plan would be ruled out against too few of its runs."""
        asked = {request.seed for request in self._history.requests_of(self._existing)}
        if not self.guilt(candidate) or len(asked) >= RUNS_TO_CLEAR:
            return None
        seeds = (run.request.seed for run in self._history.trusted_runs(candidate) if self._rise(run))
        return next((seed for seed in seeds if seed not in asked), None)

    def blame(self, place: str, choice: Any, structures: Iterable[Structure]) -> float:
        """Say in how many more of its runs, as a share, a place has incidents under this choice than under others."""
        own: list[Run] = []
        others: list[Run] = []
        for structure in structures:
            (own if structure.choices.get(place) == choice else others).extend(self._history.runs_in(structure))

        def troubled(runs: Sequence[Run]) -> list[Run]:
            return [run for run in runs if run.outcome.incidents_at.get(place) and self._rise(run)]

        if len({run.stream for run in troubled(own)}) < LEAST_SEEDS:
            return 0.0
        return max(len(troubled(own)) / len(own) - len(troubled(others)) / (len(others) or 1), 0.0)

    def blamed(self, structure: Structure, structures: Iterable[Structure]) -> dict[str, float]:
        """Give each of a structure's choices that is to blame, by its place."""
        places = {place for run in self._history.runs for place in run.outcome.incidents_at} & structure.choices.keys()
        shares = {place: self.blame(place, structure.choices[place], structures) for place in sorted(places)}
        return {place: share for place, share in shares.items() if share}

    def _excess(self, candidate: Candidate) -> float:
        """Count a plan's runs with more incidents than usual, less those that the existing plan would have had."""
        own = self._history.trusted_runs(candidate)
        if candidate is self._existing or not (troubled := sum(self._rise(run) > 0 for run in own)):
            return 0.0
        before = self._existing_runs(own[0])
        return troubled - len(own) * fmean(_beyond(run, _mean_incidents(before)) > 0 for run in before)

    def _rise(self, run: Run) -> float:
        """Count a run's incidents beyond the existing plan's: on the same seed, and on average."""
        if not any(run.outcome.incidents.values()) or not (before := self._existing_runs(run)):
            return 0.0
        usual = [_mean_incidents(before), *(each.outcome.incidents for each in before if each.stream == run.stream)]
        return min(_beyond(run, each) for each in usual)

    def _existing_runs(self, like: Run) -> list[Run]:
        runs = self._history.runs_of(self._existing)
        return [run for run in runs if run.request.simulator == like.request.simulator]


def _mean_incidents(runs: Sequence[Run]) -> dict[str, float]:
    kinds = {kind for run in runs for kind in run.outcome.incidents}
    return {kind: fmean(run.outcome.incidents.get(kind, 0.0) for run in runs) for kind in kinds}


def _beyond(run: Run, usual: Mapping[str, float]) -> float:
    """Allow for the noise of a count. A kind that the existing plan's runs did not report cannot be compared."""
    counts = ((count, usual[kind]) for kind, count in run.outcome.incidents.items() if kind in usual)
    return sum(max(count - was - max(math.sqrt(was), LEAST_RISE), 0.0) for count, was in counts)
