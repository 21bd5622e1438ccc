"""A cheap simulator may read high or low, or overstate jams, and yet misrank nothing. Only the rest is its error."""

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from itertools import combinations
from statistics import fmean, median, variance

from so_pyomo.modelling.problem import Outcome, Point
from so_pyomo.search.history import Candidate, Run

# Judgements.
LEAST_SLOPE = 0.5  # a line that could lie flat would excuse any ranking
CONTRADICTION = 0.1  # of a point's value, as the default of --error-threshold

Pair = tuple[float, float]  # what the cheap simulator and the expensive one gave at a point


def level_cheap_runs(candidates: Sequence[Candidate], keys: Sequence[str]) -> None:
    """Bring each cheap run's value, and its parts under `keys`, to the expensive simulator's level."""
    if not (pairs := _pairs(candidates)):
        return
    line, of_parts = _line(pairs.values()), {key: _line(_pairs(candidates, key).values()) for key in keys}

    def levelled(run: Run) -> Run:
        raw = run.as_simulated
        parts = {**raw.parts, **{key: own(raw.parts[key]) for key, own in of_parts.items()}}
        return replace(run, observation=Outcome(line(raw.value), parts), raw=raw)

    for candidate in candidates:
        candidate.runs = [levelled(run) if run.cheap else run for run in candidate.runs]
    for candidate, gap in _gaps(candidates).items():
        candidate.misleads = gap > CONTRADICTION * abs(candidate.mean())


def simulator_gaps(candidates: Sequence[Candidate]) -> list[tuple[Point, float]]:
    """Wherever both ran, how far the cheap simulator was off, beyond its level and beyond noise."""
    return [(candidate.point, gap) for candidate, gap in _gaps(candidates).items()]


def _gaps(candidates: Sequence[Candidate]) -> dict[Candidate, float]:
    if len(pairs := _pairs(candidates)) < 2:  # one shows only the level
        return {}
    line, noise = _line(pairs.values()), 2 * _run_variance(candidates)
    return {each: math.sqrt(max((line(cheap) - large) ** 2 - noise, 0.0)) for each, (cheap, large) in pairs.items()}


def _line(pairs: Collection[Pair]) -> Callable[[float], float]:
    """From cheap to expensive, by medians (Theil and Sen), since either may jam by chance. Two pairs fit any slope."""
    slopes = [(y - other_y) / (x - other_x) for (x, y), (other_x, other_y) in combinations(pairs, 2) if x != other_x]
    slope = min(max(median(slopes), LEAST_SLOPE), 1.0) if len(slopes) > 2 else 1.0
    intercept = median(large - slope * cheap for cheap, large in pairs)
    return lambda cheap: intercept + slope * cheap


def _pairs(candidates: Sequence[Candidate], key: str | None = None) -> dict[Candidate, Pair]:
    """Of the value or of a part; on the seeds that both ran, if there are any."""
    pairs = {}
    for candidate in candidates:
        cheap, large = _by_simulator(candidate)
        if cheap and large:
            shared = {run.seed for run in cheap} & {run.seed for run in large}
            own, other = ([_read(r, key) for r in runs if r.seed in shared or not shared] for runs in (cheap, large))
            pairs[candidate] = fmean(own), fmean(other)
    return pairs


def _run_variance(candidates: Sequence[Candidate]) -> float:
    """Between the seeds of one point on one simulator; a median, for the jams. 0 until a point has shown it."""
    repeats = [[_read(run) for run in runs] for each in candidates for runs in _by_simulator(each) if len(runs) > 1]
    return median(map(variance, repeats)) if repeats else 0.0


def _by_simulator(candidate: Candidate) -> tuple[list[Run], list[Run]]:
    return [run for run in candidate.runs if run.cheap], [run for run in candidate.runs if not run.cheap]


def _read(run: Run, key: str | None = None) -> float:
    return run.as_simulated.value if key is None else run.as_simulated.parts[key]
