"""The greedy search of §V-B and the random search of §V-C, over concurrent sample paths.

A point is an integer array with a row for each interval: the levels, then the reserve, and last the trigger Ω.

Every constant here is a judgement: the rounds, the batches, the budget and its shares, the starting grid, the strides
and the warm-up. `scripts/benchmarks/fleet.py gap` measures how near to the optimum they get.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np

from so_pyomo.fleet.control.controllers import even_levels, stock_levels, within_fleet
from so_pyomo.fleet.control.limited_moves import move_limits
from so_pyomo.fleet.restrictions import Restrictions
from so_pyomo.fleet.rule import Rule
from so_pyomo.fleet.simulation import work
from so_pyomo.fleet.simulation.clock import random_stream
from so_pyomo.fleet.simulation.replications import TUNING, whole_cycles
from so_pyomo.fleet.simulation.sample_paths import make_control, run_sample_paths, shares
from so_pyomo.fleet.system import Fleet

_LONGEST_PERIOD_MINUTES = 24 * 60
_MOST_NEIGHBOURS = 96
_GREEDY_ROUNDS = 14
_USUAL_PATHS = 2_000
_RANDOM_ROUNDS, _RANDOM_BATCHES, _BATCH_SIZE = 6, 4, 24  # the last two are the paper's K and L


@dataclass
class Tuner:
    fleet: Fleet
    controller: str
    paper: bool = False  # no reserve, and even levels for the time-driven controller
    clock: str = "variation"
    seed: int = 1
    progress: Callable[[float], object] | None = None
    restrictions: Restrictions | None = None
    history: list[dict[str, Any]] = field(default_factory=list)
    sample_paths: int = 0
    events: int = 0
    ticks: int = 0

    def __post_init__(self) -> None:
        self._rng = random_stream(self.seed, TUNING)
        self._limits = move_limits(self.fleet.travel_hours, self.restrictions)
        self._share_done = 0.0

    def seconds(self, effort: float) -> float:
        """Estimate how long `run` takes. However small the effort, each sample path has a shortest length."""
        hours = max(self._budget(effort), _USUAL_PATHS * sum(self._lengths(0)))
        return hours * self._steps_per_hour * work.seconds_per_step(self.fleet, self.controller)

    @cached_property
    def _steps_per_hour(self) -> float:
        return work.steps_per_hour(self.fleet, self.clock, 2 if self.controller == "time" else None)

    def _budget(self, effort: float) -> float:
        steps = effort * 1e8 * min(len(self.fleet.regions), 16) * min(len(self.fleet.intervals), 4) ** 0.5
        return steps / self._steps_per_hour

    def run(self, search: str, effort: float) -> Rule:
        """Spend a budget of simulated hours that is set by the size of the problem, and never by the time taken."""
        self._budget_hours = self._budget(effort)
        finalists = [self._race("start", self._starting_points(), 0.2)]
        if search != "greedy":
            finalists.append(self._random(finalists[0], 0.7 if search == "random" else 0.2))
            finalists.append(self._race("random", finalists, 0.02))
        if search != "random":
            finalists += self._greedy(finalists[-1], 0.72 if search == "greedy" else 0.5)
        best = self._race("final", finalists, 0.08)
        return Rule(self.controller, self.fleet.regions, **self._parameters(best))

    def _parameters(self, point: np.ndarray) -> dict[str, Any]:
        trigger = "every_minutes" if self.controller == "time" else "threshold"
        return {"levels": point[:, :-2], "reserve": point[:, -2], trigger: point[:, -1]}

    def _projected(self, point: np.ndarray) -> np.ndarray:
        """Project a point onto the feasible set."""
        fleet, by_time = self.fleet, self.controller == "time"
        levels = even_levels(fleet) if self.paper and by_time else within_fleet(point[:, :-2], fleet.vehicles)
        reserve = point[:, -2].clip(0, 0 if self.paper else fleet.vehicles)
        trigger = point[:, -1].clip(1, _LONGEST_PERIOD_MINUTES) if by_time else point[:, -1].clip(0, fleet.vehicles)
        return np.column_stack([levels, reserve, trigger]).astype(np.int64)

    def _starting_points(self) -> list[np.ndarray]:
        fleet = self.fleet
        thresholds = (0, len(fleet.regions) // 2, max(len(fleet.regions), fleet.vehicles // 25))
        reserves = (0, max(1, round(0.5 * (fleet.vehicles / len(fleet.regions)) ** 0.5)))
        triggers = (2, 8, 30, 120) if self.controller == "time" else thresholds
        stocks = [(cover, 0.0) for cover in (0, 0.3, 0.5, 0.7, 0.85)]
        stocks += [(cover, safety) for cover in (0.7, 1) for safety in (0.3, 0.6, 1, 1.5, 2, 3, 4.5)]
        return [
            self._projected(np.hstack([stock_levels(fleet, *stock), [rest] * len(fleet.intervals)]))
            for stock in stocks
            for rest in product(reserves, triggers)
        ]

    def _greedy(self, point: np.ndarray, share: float) -> list[np.ndarray]:
        """Move to the best neighbour, with runs that lengthen as the steps shrink. Return the last few points."""
        visited = []
        lengths = np.geomspace(1, 3, _GREEDY_ROUNDS)
        for number, length in enumerate(lengths):
            stride = max(0.0, 0.6 * (1 - number / (0.8 * _GREEDY_ROUNDS)))
            neighbours = _distinct(list(self._neighbours(point, stride)))
            chosen = self._rng.permutation(len(neighbours))[:_MOST_NEIGHBOURS]
            point = self._race("greedy", [point, *(neighbours[n] for n in chosen)], share * length / lengths.sum())
            visited.append(point)
        return visited[-_GREEDY_ROUNDS // 2 :]

    def _neighbours(self, point: np.ndarray, stride: float) -> Iterator[np.ndarray]:
        """Step each parameter up or down, as in the paper, and all levels at once, alone and with the threshold."""
        count, width = point.shape
        steps = np.maximum(1, np.rint(stride * np.sqrt(point)))
        steps[:, -1] = np.maximum(1, np.rint(point[:, -1] * max(stride, 0.15)))
        spans = [np.ones(count), *np.eye(count)] if count > 1 else [np.ones(1)]
        for span in spans:
            for sign in (1, -1):
                changes = [steps * unit for unit in np.eye(width)]
                together = np.floor(np.sqrt(point) * max(stride / 2, 0.1) + self._rng.random(point.shape))
                together[:, -2:] = 0
                changes.append(together)
                if self.controller == "event":  # higher levels, with a threshold that allows for them
                    changes.append(np.column_stack([together[:, :-1], np.ceil(together.sum(axis=1) / 2)]))
                for change in changes:
                    yield self._projected(point + sign * span[:, None] * change)

    def _random(self, centre: np.ndarray, share: float) -> np.ndarray:
        """Draw points between bounds, and shrink the bounds to those of the batches' winners."""
        reach = np.ceil(1 + np.sqrt(centre)).astype(int)
        reach[:, -1] = centre[:, -1] + 2
        low, high = np.maximum(centre - reach, 0), centre + reach
        for _ in range(_RANDOM_ROUNDS):
            winners = []
            for _ in range(_RANDOM_BATCHES):
                draws = self._rng.integers(low, high + 1, (_BATCH_SIZE, *centre.shape))
                batch = [self._projected(draw) for draw in draws]
                winners.append(self._race("random", batch, 0.9 * share / (_RANDOM_ROUNDS * _RANDOM_BATCHES)))
            low, high = np.min(winners, axis=0), np.max(winners, axis=0)
        return self._race("random", winners, 0.1 * share)

    def _race(self, stage: str, points: Sequence[np.ndarray], share: float) -> np.ndarray:
        """Find the best point. Each heat drops the worse two thirds, so that the close calls get the longest runs."""
        points = _distinct(points)
        heats = max(1, math.ceil(math.log(len(points), 3) - 1e-9))
        totals, hours = np.zeros(len(points)), 0.0
        entered = len(points)
        for _ in range(heats):
            length = share * self._budget_hours / (heats * max(len(points), 2))
            costs, length = self._costs(points, length, share / heats)
            totals, hours = totals + costs * length, hours + length
            kept = np.argsort(totals, kind="stable")[: math.ceil(len(points) / 3)]
            points, totals = [points[n] for n in kept], totals[kept]
        winner = {"hours": hours, "cost": totals[0] / hours}
        self.history.append({"stage": stage, "candidates": entered, "paths": self.sample_paths, **winner})
        return points[0]

    def _lengths(self, length: float) -> tuple[float, float]:
        """Return the hours to warm up and to measure, in a run of about this length."""
        # Without a warm-up, a rule that does nothing would live off the even start.
        warm_up = max(length / 8, 10 * self.fleet.vehicles / self.fleet.mean_requests_per_hour)
        return warm_up, whole_cycles(self.fleet, max(length - warm_up, warm_up))

    def _costs(self, points: Sequence[np.ndarray], length: float, share: float) -> tuple[np.ndarray, float]:
        """Estimate the cost (Eq. 5) at every point from one clock. Also return the hours that it was measured over."""
        fleet, (warm_up, hours) = self.fleet, self._lengths(length)
        controls = [make_control(fleet, **self._parameters(point), limits=self._limits) for point in points]

        def on_hour(hour: float) -> None:
            if self.progress:
                self.progress(min(self._share_done + share * (warm_up + hour) / (warm_up + hours), 1.0))

        tallies, events, ticks = run_sample_paths(
            fleet, controls, self._rng, hours=hours, warm_up_hours=warm_up, clock=self.clock, on_hour=on_hour
        )
        self._share_done += share
        self.sample_paths += len(points)
        self.events += events
        self.ticks += ticks
        return np.array([fleet.cost(*shares(fleet, tally, hours)) for tally in tallies]), hours


def _distinct(points: Sequence[np.ndarray]) -> list[np.ndarray]:
    return list({point.tobytes(): point for point in points}.values())
