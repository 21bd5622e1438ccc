"""One stream of ticks that drives any number of sample paths (§V).

A tick offers an event. A sample path in which that event cannot happen passes it over as fictitious. Trips under way
are numbered from 0, and an arrival is offered to one of the m numbers:

- The Standard Clock offers it for one pair of regions, so it ticks at Σλ + m·Σμ (Eq. 18).
- The variation offers it to any trip whose rate μ is above a uniform draw, so it ticks at Σλ + m·max μ (Eq. 29).

Requests that are not the paper's Poisson ones are drawn apart, and merged in.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from so_pyomo.fleet.compiling import compiled
from so_pyomo.fleet.simulation.requests import Requests
from so_pyomo.fleet.simulation.ticks import ARRIVAL_IF_FASTER, ARRIVAL_ON_PAIR, INTERVAL, REQUEST, SEND_EMPTY, TICK
from so_pyomo.fleet.system import Fleet

_TICKS_AT_ONCE = 16_384  # stays in the processor's cache while every sample path reads it
_TICKS_PER_REGION_HOUR = 20  # a judgement: what drawing the random factors costs


class _Rates(NamedTuple):
    """Each interval's events (Eq. 20 or Eq. 26) lie end to end on [0, 1], with an index for finding one at once."""

    edges: np.ndarray
    first_in_bucket: np.ndarray
    total: np.ndarray
    fastest: np.ndarray  # max μ
    events: np.ndarray  # kind, origin and destination of each entry
    vehicles: int


def random_stream(*key: int) -> np.random.Generator:
    return np.random.Generator(np.random.SFC64(key))  # NumPy's fastest


def work_per_hour(fleet: Fleet, clock: str, every_minutes: float | None) -> float:
    """Estimate how long a simulated hour takes, in ticks. Default run lengths are set from it.

    What a change of interval and a timeout cost, in ticks, are judgements.
    """
    ticks = float(np.average(_rates(fleet, clock, None).total, weights=fleet.interval_hours))
    if not fleet.is_poisson:
        ticks += fleet.mean_requests_per_hour + _TICKS_PER_REGION_HOUR * len(fleet.regions)
    changes = 0 if fleet.is_steady else len(fleet.intervals) / fleet.cycle_hours
    return ticks + 1500 * changes + (3 * len(fleet.regions) * 60 / every_minutes if every_minutes else 0)


class Clock:
    def __init__(
        self, fleet: Fleet, kind: str, rng: np.random.Generator, start_hour: float, empty_per_hour: np.ndarray | None
    ) -> None:
        self._rates = _rates(fleet, kind, empty_per_hour)
        self._lengths = np.array([np.inf]) if fleet.is_steady else fleet.interval_hours
        self._rng = rng
        self._requests = None if fleet.is_poisson else Requests(fleet, rng, start_hour)
        self._buffer = np.zeros(_TICKS_AT_ONCE + 1, TICK)
        self.hour = start_hour
        self.interval = fleet.interval_at(start_hour)
        self._interval_end = self._lengths[: self.interval + 1].sum() + start_hour - start_hour % fleet.cycle_hours
        self.tick_count = 0

    def ticks_until(self, hour: float) -> Iterator[np.ndarray]:
        """Yield blocks of ticks, each valid until the next. The last tick is an INTERVAL one, to close the tallies."""
        while self.hour < hour:
            end = min(hour, self._interval_end)
            expected = (end - self.hour) * self._rates.total[self.interval]
            size = int(min(_TICKS_AT_ONCE, expected + 4 * expected**0.5 + 4))
            logs, draws = self._rng.random((2, size))
            np.log(np.subtract(1, logs, out=logs), out=logs)  # in bulk, this beats NumPy's exponential sampler
            count = _fill(self._buffer, logs, draws, self._rates, self.interval, self.hour, end)
            self.tick_count += count
            if count == size:
                self.hour = float(self._buffer["hour"][count - 1])
                yield self._with_requests(self._buffer[:count])
                continue
            self.hour = end  # waits are memoryless, so the one that overshot can be forgotten
            if end == self._interval_end:
                self.interval = (self.interval + 1) % len(self._lengths)
                self._interval_end += self._lengths[self.interval]
            self._buffer[count] = (end, 0, INTERVAL, 0, self.interval, 0)
            yield self._with_requests(self._buffer[: count + 1])

    def _with_requests(self, ticks: np.ndarray) -> np.ndarray:
        if self._requests is None:
            return ticks
        requests = self._requests.before(self.hour)
        self.tick_count += len(requests)
        return _merged(ticks, requests)


def _rates(fleet: Fleet, clock: str, empty_per_hour: np.ndarray | None) -> _Rates:
    rates = np.zeros((len(fleet.intervals), INTERVAL, len(fleet.regions), len(fleet.regions)))
    if fleet.is_poisson:
        rates[:, REQUEST] = fleet.requests_per_hour
    if empty_per_hour is not None:
        rates[:, SEND_EMPTY] = empty_per_hour
    fastest = 1 / fleet.travel_hours.min(axis=(1, 2))
    if clock == "standard":
        rates[:, ARRIVAL_ON_PAIR] = fleet.vehicles / fleet.travel_hours
    else:
        rates[:, ARRIVAL_IF_FASTER, 0, 0] = fleet.vehicles * fastest
    used = rates.any(axis=0)
    edges = np.ascontiguousarray(np.pad(rates[:, used].cumsum(axis=1), ((0, 0), (1, 0))))
    total = edges[:, -1].copy()
    edges /= total[:, None]
    buckets = min(64 * edges.shape[1], 1 << 16)
    first = np.array([np.searchsorted(row[1:], np.arange(buckets) / buckets - 1e-12) for row in edges], np.uint32)
    return _Rates(edges, first, total, fastest, np.argwhere(used).astype(np.uint32, order="C"), fleet.vehicles)


@compiled
def _fill(
    ticks: np.ndarray,
    log_uniforms: np.ndarray,
    draws: np.ndarray,
    rates: _Rates,
    interval: int,
    hour: float,
    end: float,
) -> int:
    """Turn random numbers into ticks up to the hour `end`, and return how many."""
    edges, first, events = rates.edges[interval], rates.first_in_bucket[interval], rates.events
    mean_wait, fastest = 1 / rates.total[interval], rates.fastest[interval]
    # Every field is filled for every kind, since a branch on the kind could not be predicted.
    for n in range(len(draws)):
        hour -= log_uniforms[n] * mean_wait
        if hour >= end:
            return n
        tick, draw = ticks[n], draws[n]
        entry = int(first[int(draw * len(first))])
        while edges[entry + 1] <= draw:
            entry += 1
        within = (draw - edges[entry]) / (edges[entry + 1] - edges[entry]) * rates.vehicles
        tick.hour, tick.trip, tick.rate = hour, int(within), (within - int(within)) * fastest
        tick.kind, tick.origin, tick.destination = events[entry, 0], events[entry, 1], events[entry, 2]
    return len(draws)


@compiled
def _merged(ticks: np.ndarray, requests: np.ndarray) -> np.ndarray:
    """Merge ticks and requests in order of time. Every request comes before the last tick."""
    merged, taken = np.empty(len(ticks) + len(requests), ticks.dtype), 0
    for n in range(len(ticks)):
        while taken < len(requests) and requests[taken].hour < ticks[n].hour:
            merged[n + taken] = requests[taken]
            taken += 1
        merged[n + taken] = ticks[n]
    return merged
