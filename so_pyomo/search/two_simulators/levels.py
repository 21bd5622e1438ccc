"""A small simulator may read high or low, or overstate jams, and yet misrank nothing. Only the rest is its error."""

import math
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace
from itertools import combinations
from statistics import fmean, median, variance
from typing import Any

import numpy as np

from so_pyomo.modelling.problem import Candidate, Outcome, Point
from so_pyomo.search.history import FULL, History, Request, Run

SMALL = "small"
SMALL_WEIGHT = math.sqrt(0.1)  # Osorio and Selvam, Eq. 21, where 1/10 multiplies the square
# Judgements.
SMALL_WEIGHT_BY_PARTS = math.sqrt(0.5)  # in a part, the small simulator's error is about as large as a run's noise
LEAST_SLOPE = 0.5  # a line that could lie flat would excuse any ranking
CONTRADICTION = 0.1  # of a point's value, as the default of --error-threshold

Pair = tuple[float, float]  # what the small simulator and the large one gave at a point


class LevelledHistory(History):
    """Fits and the selection see each small run's value, and its parts under `keys`, at the large simulator's level."""

    def __init__(self, keys: Collection[str] = (), demands: Sequence[str] = ("",)) -> None:
        super().__init__(demands)
        self._keys = keys
        self._levelled: dict[Candidate, list[Run]] = {}
        self._misleading: set[Candidate] = set()  # where the large runs contradict the small ones

    def add_run(self, request: Request, outcome: Outcome, record: Any = None) -> None:
        super().add_run(request, outcome, record)
        if not (pairs := self._pairs(self._runs_of)):
            return
        line, of_parts = _line(pairs.values()), {k: _line(self._pairs(self._runs_of, k).values()) for k in self._keys}

        def levelled(run: Run) -> Run:
            parts = {**run.outcome.parts, **{key: own(run.outcome.parts[key]) for key, own in of_parts.items()}}
            return replace(run, outcome=replace(run.outcome, value=line(run.outcome.value), parts=parts))

        self._levelled = {c: [levelled(r) if _is_small(r) else r for r in runs] for c, runs in self._runs_of.items()}
        gaps = self.gaps(self._runs_of)
        self._misleading = {each for each, gap in gaps.items() if gap > CONTRADICTION * abs(self.mean(each))}

    def runs_of(self, candidate: Candidate) -> Sequence[Run]:
        return self._levelled.get(candidate) or super().runs_of(candidate)

    def trusted_runs(self, candidate: Candidate) -> Sequence[Run]:
        return self._by_simulator(candidate)[1] or self.runs_of(candidate)

    def consistent_runs(self, candidate: Candidate) -> Sequence[Run]:
        return self.trusted_runs(candidate) if candidate in self._misleading else self.runs_of(candidate)

    def weights(self, runs: Sequence[Run], by_parts: bool) -> Point:
        return np.where(list(map(_is_small, runs)), SMALL_WEIGHT_BY_PARTS if by_parts else SMALL_WEIGHT, 1.0)

    def groups(self, runs: Sequence[Run]) -> np.ndarray:
        """Give a column for the small runs, and one for each seed that several share: it may bring its traffic."""
        streams = np.array([run.stream for run in runs])
        small, counts = np.unique(streams[list(map(_is_small, runs))], return_counts=True)
        groups = np.column_stack([np.isin(streams, small), np.equal.outer(streams, small[counts > 1])])
        return groups[:, groups.any(axis=0) & ~groups.all(axis=0)]

    def gaps(self, candidates: Collection[Candidate]) -> dict[Candidate, float]:
        """Wherever both ran, say how far the small simulator was off, beyond its level and beyond noise."""
        if len(pairs := self._pairs(candidates)) < 2:  # one shows only the level
            return {}
        # The variance between the seeds of one point on one simulator is a median, because of the jams.
        repeats = [list(map(_read, runs)) for each in candidates for runs in self._by_simulator(each) if len(runs) > 1]
        line, noise = _line(pairs.values()), 2 * median(map(variance, repeats)) if repeats else 0.0
        return {each: math.sqrt(max((line(small) - large) ** 2 - noise, 0.0)) for each, (small, large) in pairs.items()}

    def _pairs(self, candidates: Iterable[Candidate], key: str | None = None) -> dict[Candidate, Pair]:
        """Give both simulators' means of the value or of a part, on the seeds that both ran if there are any."""
        pairs = {}
        for candidate in candidates:
            small, large = both = self._by_simulator(candidate)
            if small and large:
                shared = {run.request.seed for run in small} & {run.request.seed for run in large}
                own, other = ([_read(r, key) for r in runs if r.request.seed in shared or not shared] for runs in both)
                pairs[candidate] = fmean(own), fmean(other)
        return pairs

    def _by_simulator(self, candidate: Candidate) -> tuple[list[Run], list[Run]]:
        """Give the point's small runs and its large ones, as they were simulated."""
        runs = super().runs_of(candidate)
        return [run for run in runs if _is_small(run)], [run for run in runs if not _is_small(run)]


def _line(pairs: Collection[Pair]) -> Callable[[float], float]:
    """Fit large to small by medians (Theil and Sen), since either may jam by chance. Two pairs fit any slope."""
    slopes = [(y - other_y) / (x - other_x) for (x, y), (other_x, other_y) in combinations(pairs, 2) if x != other_x]
    slope = min(max(median(slopes), LEAST_SLOPE), 1.0) if len(slopes) > 2 else 1.0
    intercept = median(large - slope * small for small, large in pairs)
    return lambda small: intercept + slope * small


def _is_small(run: Run) -> bool:
    return run.request.simulator != FULL


def _read(run: Run, key: str | None = None) -> float:
    return run.outcome.value if key is None else run.outcome.parts[key]
