"""All of one junction's counts, by day and time of day."""

import math
import warnings
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from so_pyomo.errors import InputError
from so_pyomo.scenarios.streets.graph import CAR
from so_pyomo.traffic.counts import DAY_MIN, MOST_LANE_VEH_H, PEDESTRIAN, SiteCounts, when

LONGEST_FILLED_MIN = 60  # a judgement: a longer gap may hide a peak
SURELY_SOME = 20  # vehicles in a bin: where other days have this many, none at all is a counter that was off


@dataclass(frozen=True)
class DailyCounts:
    days: list[date]
    columns: list[tuple[str, str]]  # each is a class and a movement
    values: np.ndarray  # by day, bin and column; NaN where nothing is known

    @property
    def step_min(self) -> int:
        return DAY_MIN // self.values.shape[1]

    @property
    def of_vehicles(self) -> np.ndarray:
        return np.array([kind != PEDESTRIAN for kind, _ in self.columns])

    def on(self, days: Collection[date]) -> np.ndarray:
        return self.values[[day in days for day in self.days]]

    def totals(self) -> np.ndarray:
        """Add up the vehicles by day and bin. A bin with any gap is NaN."""
        return self.values[:, :, self.of_vehicles].sum(axis=2)

    def mean_day(self, days: Collection[date]) -> tuple[np.ndarray, np.ndarray]:
        """Average some days by bin and column, and fill short gaps. Also mark what was filled."""
        mean = quietly(np.nanmean, self.on(days), axis=0).astype(float)
        mean[:, np.isnan(mean).all(axis=0)] = 0.0 if np.isfinite(mean).any() else np.nan
        missing = np.isnan(mean)
        is_counted = (~missing & (np.nansum(mean, axis=0) > 0))[:, self.of_vehicles].any(axis=1)
        if is_counted.any():
            mean[is_counted] = _with_usual_shares(mean[is_counted])
        mean[~is_counted] = np.nan
        gaps = pd.Series(~is_counted)
        is_short = gaps.groupby((~gaps).cumsum()).transform("sum").to_numpy() * self.step_min <= LONGEST_FILLED_MIN
        mean[is_short] = pd.DataFrame(mean).interpolate(limit_area="inside").to_numpy()[is_short]
        return mean, missing & ~np.isnan(mean)

    def without_faults(self, lanes: Mapping[str, int]) -> tuple["DailyCounts", list[str]]:
        """Turn slips and outages into gaps, and name the slips. A slip is impossible, and far above the bins around."""
        values, slips = self.values.copy(), []
        if len(self.days) > 2:
            totals = self.totals()
            values[(totals == 0) & (quietly(np.nanmedian, totals, axis=0) >= SURELY_SOME)] = np.nan
        for movement, count in lanes.items():
            own = [place for place, (_, name) in enumerate(self.columns) if name == movement]
            veh_h = values[:, :, own].sum(axis=2) * 60 / self.step_min
            for day, bin_ in np.argwhere(veh_h > MOST_LANE_VEH_H * count):
                reach = 2 * LONGEST_FILLED_MIN // self.step_min
                if veh_h[day, bin_] > 3 * np.nanmedian(veh_h[day, max(bin_ - reach, 0) : bin_ + reach + 1]):
                    minute = self.days[day].toordinal() * DAY_MIN + bin_ * self.step_min
                    slips.append(f"{movement} at {when(minute)} ({veh_h[day, bin_] * self.step_min / 60:,.0f})")
                    values[day, bin_, own] = np.nan
        return replace(self, values=values), slips


def _with_usual_shares(counts: np.ndarray) -> np.ndarray:
    """Give a movement that a bin lacks its usual share of what the others counted in that bin."""
    missing, filled = np.isnan(counts), counts
    for _ in range(10 * missing.any()):
        usual = np.nan_to_num(quietly(np.nanmean, filled, axis=0))
        level = np.nansum(counts, axis=1) / np.maximum((~missing * usual).sum(axis=1), 1e-9)
        filled = np.where(missing, np.outer(level, usual), counts)
    return filled


def quietly(average: np.ufunc | object, values: np.ndarray, axis: int) -> np.ndarray:
    """Take one of NumPy's averages that pass over NaN. Where all are NaN, so is the average, and that is no news."""
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        return average(values, axis=axis)  # type: ignore[operator]


def common_step_min(tables: Iterable[SiteCounts]) -> int:
    """Find the longest bin that each table's bins, and an hour, are made of."""
    return math.gcd(60, *(int(np.gcd.reduce([table.minutes, *table.bins.index % DAY_MIN])) for table in tables))


def daily_counts(tables: Sequence[SiteCounts], step_min: int) -> DailyCounts:
    """Merge one junction's tables. A longer bin is spread evenly, and what a table has no column for counted 0."""
    starts = [np.add.outer(t.bins.index.to_numpy(), np.arange(0, t.minutes, step_min)).ravel() for t in tables]
    days = np.unique(np.concatenate(starts) // DAY_MIN)
    columns = list(dict.fromkeys((kind, approach + turn) for table in tables for kind, approach, turn in table.bins))
    values = np.full((len(days) * DAY_MIN // step_min, len(columns)), np.nan, np.float32)
    is_stated, is_implied = np.zeros(values.shape, bool), np.zeros(values.shape, bool)
    for place, (table, minutes) in enumerate(zip(tables, starts, strict=True)):
        rows = (np.searchsorted(days, minutes // DAY_MIN) * DAY_MIN + minutes % DAY_MIN) // step_min
        own = np.ix_(rows, [columns.index((kind, approach + turn)) for kind, approach, turn in table.bins])
        parts = table.minutes // step_min
        new = np.repeat(table.bins.to_numpy(np.float32) / parts, parts, axis=0)
        if (clashes := np.abs(values[own] - new) > 1e-3).any():
            raise _counted_twice(tables[:place], table, minutes[clashes.any(axis=1).argmax()])
        values[own], is_stated[own] = np.where(np.isnan(new), values[own], new), True
        approaches = {approach for kind, approach, _ in table.bins if kind == CAR}
        implied = [
            n for n, (kind, name) in enumerate(columns) if approaches and (kind != CAR or name[:2] in approaches)
        ]
        is_implied[np.ix_(rows[~np.isnan(new).all(axis=1)], implied)] = True
    values[is_implied & ~is_stated] = 0.0
    return DailyCounts(list(map(date.fromordinal, days)), columns, values.reshape(len(days), -1, len(columns)))


def _counted_twice(earlier: Sequence[SiteCounts], table: SiteCounts, minute: int) -> InputError:
    other = next(t.site for t in earlier if ((t.bins.index <= minute) & (minute < t.bins.index + t.minutes)).any())
    return InputError(
        f"{table.site.file}: '{table.site.name}' counts {when(minute)} at the same junction as '{other.name}' in "
        f"{other.file}, with other numbers. Leave one out, give them dates, or place it elsewhere with --match."
    )
