"""Trips counted by date, time of day and origin, beside the time in which they were counted."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from so_pyomo.fleet.records.coverage import seconds_covered
from so_pyomo.fleet.records.loading import Records
from so_pyomo.fleet.week import DAY_S

QUARTERS = 4


@dataclass(frozen=True, eq=False)
class Counts:
    """Trips are counted in quarters of steps. Each interval is cut into equal steps of at most an hour."""

    dates: np.ndarray
    edges_s: np.ndarray  # of the steps, since midnight
    interval: np.ndarray  # of each step
    trips: np.ndarray  # by date, step, quarter and origin
    hours: np.ndarray  # that the records cover, by date, step and quarter
    rows: np.ndarray  # of the log, at which each quarter starts and the last one ends, by date

    def sum_by_interval(self, by_step: np.ndarray, axis: int) -> np.ndarray:
        return np.add.reduceat(by_step, np.unique(self.interval, return_index=True)[1], axis=axis)

    def each_date(self) -> Iterator[tuple[slice, np.ndarray, np.ndarray]]:
        """Yield each date's rows of the log, with the step and the quarter of each. A date at a time saves memory."""
        for edges in self.rows:
            step, quarter = np.divmod(np.repeat(np.arange(len(edges) - 1), np.diff(edges)), QUARTERS)
            yield slice(edges[0], edges[-1]), step, quarter


def count_trips(records: Records, start_hours: np.ndarray, spans: np.ndarray) -> Counts:
    lengths = np.diff(start_hours, append=24)
    steps = np.array([math.ceil(length - 1e-9) or 1 for length in lengths])
    quarters = np.repeat(lengths / (QUARTERS * steps), QUARTERS * steps)
    edges_s = np.append(0, quarters.cumsum() * 3600).round(3)
    times = records.dates[:, None] * DAY_S + edges_s
    rows, origin = np.searchsorted(records.log.start_s, times), records.log.origin
    trips = np.zeros((len(times), len(quarters), len(records.regions)), np.float32)
    for date, edges in enumerate(rows):
        quarter = np.repeat(np.arange(len(quarters)), np.diff(edges))
        np.add.at(trips[date], (quarter, origin[edges[0] : edges[-1]]), 1)
    hours = seconds_covered(spans, times[:, :-1], times[:, 1:]).round(3) / 3600
    shape = (len(times), steps.sum(), QUARTERS)
    interval = np.repeat(np.arange(len(steps)), steps)
    return Counts(records.dates, edges_s[::QUARTERS], interval, trips.reshape(*shape, -1), hours.reshape(shape), rows)


@dataclass(frozen=True, eq=False)
class Workload:
    """A workload counts each trip as its duration over the model's time for it, in arrays like `Counts.trips`.

    A slow hour needs more vehicles, just as a busy one does.
    """

    sums: np.ndarray
    squares: np.ndarray  # the variance that chance alone gives to the sums


def measure_workload(records: Records, counts: Counts, kind_of_date: np.ndarray, minutes: np.ndarray) -> Workload:
    """Weigh each trip against `minutes`, the model's travel times by kind of day, interval, origin and destination."""
    log, sums, squares = records.log, np.zeros_like(counts.trips), np.zeros_like(counts.trips)
    for date, (rows, step, quarter) in enumerate(counts.each_date()):
        origin = log.origin[rows]
        usual_s = 60 * minutes[kind_of_date[date], counts.interval[step], origin, log.destination[rows]]
        cell, weight = (step * QUARTERS + quarter) * sums.shape[-1] + origin, log.duration_s[rows] / usual_s
        for total, amounts in ((sums, weight), (squares, weight**2)):
            total[date] = np.bincount(cell, amounts, total[date].size).reshape(total[date].shape)
    return Workload(sums, squares)


def ratio(amount: np.ndarray, over: np.ndarray, otherwise: np.ndarray | float = 0.0) -> np.ndarray:
    """Return `amount / over`, or `otherwise` where `over` is not above 0."""
    return np.where(over > 0, amount / np.where(over > 0, over, 1), otherwise)
