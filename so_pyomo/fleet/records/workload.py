"""Trips counted by how long they hold a vehicle. A slow hour needs more vehicles, just as a busy one does."""

from dataclasses import dataclass

import numpy as np

from so_pyomo.fleet.records.counts import QUARTERS, Counts
from so_pyomo.fleet.records.loading import Records


@dataclass(frozen=True, eq=False)
class Workload:
    """A workload counts each trip as its duration over the model's time for it, in arrays like `Counts.trips`."""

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
