"""Requests whose rates follow the intervals' profiles, times the random factors of a Variation: a Cox process."""

import math

import numpy as np

from so_pyomo.fleet.simulation.ticks import REQUEST, TICK
from so_pyomo.fleet.system import Fleet, Variation

_REQUESTS_AT_ONCE, _MOST_DAYS_AT_ONCE = 10_000, 7  # judgements: NumPy is quick only in bulk


class Requests:
    """Requests are drawn some whole days ahead, and handed out in order of time."""

    def __init__(self, fleet: Fleet, rng: np.random.Generator, start_hour: float) -> None:
        self._fleet, self._rng = fleet, rng
        steps = np.array([len(profile) for profile in fleet.profiles])
        lengths, by_origin = np.repeat(fleet.interval_hours / steps, steps), fleet.requests_per_hour.sum(axis=2)
        self._step_starts, self._interval = lengths.cumsum() - lengths, np.repeat(np.arange(len(steps)), steps)
        self._per_hour = np.concatenate(fleet.profiles) * by_origin[self._interval]
        self._rate_sums = np.append(0, fleet.requests_per_hour.cumsum())
        self._days = int(np.clip(_REQUESTS_AT_ONCE / (24 * fleet.mean_requests_per_hour), 1, _MOST_DAYS_AT_ONCE))
        self._drawn_until = 24.0 * math.floor(start_hour / 24)
        self._waiting = np.zeros(0, TICK)
        self._hours = np.zeros(0)  # theirs again, since a search is quick only in a plain array
        self.before(start_hour)

    def before(self, hour: float) -> np.ndarray:
        """Return the ticks up to `hour` that have not been handed out yet."""
        if self._drawn_until < hour:
            drawn = [self._waiting]
            while self._drawn_until < hour:
                drawn.append(self._draw(self._drawn_until))
                self._drawn_until += 24 * self._days
            self._waiting = np.concatenate(drawn, dtype=TICK)
            self._hours = self._waiting["hour"].copy()
        count = self._hours.searchsorted(hour)
        ticks, self._waiting, self._hours = self._waiting[:count], self._waiting[count:], self._hours[count:]
        return ticks

    def _draw(self, midnight: float) -> np.ndarray:
        """Draw the requests of some days. Time is cut wherever a rate changes, and they are Poisson between cuts."""
        rng, regions, cycle, hours = self._rng, len(self._fleet.regions), self._fleet.cycle_hours, 24 * self._days
        cycles = np.arange(midnight // cycle, (midnight + hours) // cycle + 1)[:, None] * cycle
        cuts = np.union1d(np.arange(4 * hours + 1) / 4, (cycles + self._step_starts - midnight).clip(0, hours))
        lengths = np.diff(cuts)
        middles = cuts[:-1] + lengths / 2
        step = np.searchsorted(self._step_starts, (midnight + middles) % cycle, side="right") - 1
        factors = self._factors()[np.minimum(4 * middles, 4 * hours - 1).astype(int)]
        counts = rng.poisson(self._per_hour[step] * factors * lengths[:, None])
        piece, origin = np.divmod(np.repeat(np.arange(counts.size), counts.ravel()), regions)
        times = midnight + cuts[piece] + lengths[piece] * rng.random(len(piece))

        # All the rates lie end to end, so that one search finds a destination in each request's own row.
        row = (self._interval[step[piece]] * regions + origin) * regions
        low, high = self._rate_sums[row], self._rate_sums[row + regions]
        entry = np.searchsorted(self._rate_sums, low + (high - low) * rng.random(len(row)), side="right") - 1
        ticks, order = np.zeros(len(times), TICK), np.argsort(times)
        ticks["kind"], ticks["hour"], ticks["origin"] = REQUEST, times[order], origin[order]
        ticks["destination"] = np.minimum(entry - row, regions - 1)[order]
        return ticks

    def _factors(self) -> np.ndarray:
        """Draw the random factors on demand, by quarter of an hour and origin."""
        variation, days, regions = self._fleet.variation or Variation(), self._days, len(self._fleet.regions)
        factors = np.ones((days, 24, 4, regions))
        for cv, shape in (
            (variation.day_cv, (days, 1, 1, 1)),
            (variation.hour_cv, (days, 24, 1, 1)),
            (variation.region_cv, (days, 24, 1, regions)),
            (variation.burst_cv, factors.shape),
        ):
            if cv > 1e-6:
                factors *= self._rng.gamma(cv**-2, cv**2, shape)
        return factors.reshape(-1, regions)
