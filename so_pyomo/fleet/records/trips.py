"""From an operator's trip records to a fleet: what is kept, what is dropped, and why."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from so_pyomo.arguments import documented
from so_pyomo.errors import InputError
from so_pyomo.files.blocks import read_blocks
from so_pyomo.files.spreadsheet import Spellings
from so_pyomo.fleet import checks
from so_pyomo.fleet.arguments import DATE_ORDERS, FROM_TRIPS
from so_pyomo.fleet.records.estimation import VEHICLES_PER_BUSY_ONE, covered_days, estimate_intervals, notes_on
from so_pyomo.fleet.records.reading import NO_PLACE, TRIP_COLUMNS, ZONE_COLUMNS, read_zones, spellings, tidy, zone_key
from so_pyomo.fleet.records.timestamps import DAY_S, clock_seconds, find_date_order, lookup
from so_pyomo.fleet.system import Fleet

_MOST_REGIONS = 300  # a judgement: it admits New York's taxi zones
_KEYS = ["day", "interval", "origin", "destination"]
_UNKNOWN, _BLANK = -1, -2


@dataclass(frozen=True, eq=False)
class Trips:
    fleet: Fleet
    rows: int
    kept: int
    dropped: dict[str, int]  # by reason
    days: float
    first_day: str
    last_day: str
    notes: list[str]


@documented(FROM_TRIPS)
def from_trips(
    path: str | Path,
    *,
    zones: str | Path | None = None,
    vehicles: int | None = None,
    weight: float = 0.7,
    scale: float = 1.0,
    start_hours: Sequence[float] = (0,),
    days: float | None = None,
    min_minutes: float = 1.0,
    max_minutes: float = 180.0,
    date_order: str | None = None,
    pickup_column: str | None = None,
    dropoff_column: str | None = None,
    origin_column: str | None = None,
    destination_column: str | None = None,
    zone_column: str | None = None,
    region_column: str | None = None,
) -> Trips:
    """Estimate a mean day's demand from trip records in CSV or Parquet, without holding them in memory.

    Without `zones`, each zone is a region. The date orders are "day-first" and "month-first".
    """
    path, starts = Path(path), _checked_starts(start_hours)
    checks.number("scale", scale, positive=True)
    if checks.number("min_minutes", min_minutes) >= checks.number("max_minutes", max_minutes):
        raise InputError(f"min_minutes is {min_minutes:g} and max_minutes {max_minutes:g}. Give a larger maximum.")
    columns = spellings(TRIP_COLUMNS, pickup_column, dropoff_column, origin_column, destination_column)
    table = read_zones(Path(zones), spellings(ZONE_COLUMNS, zone_column, region_column)) if zones else None
    if date_order is None:
        date_order = find_date_order(path, (block[0] for block in read_blocks(path, columns)))
    else:
        checks.choice("date_order", date_order, DATE_ORDERS)
    counter = _TripCounter(path, table, starts, (min_minutes, max_minutes), date_order)
    totals = counter.count(columns)

    covered, day_count = covered_days(totals.groupby("day")["trips"].sum())
    on_covered_day = totals["day"].isin(covered)
    counter.dropped["on a stray date with hardly any trips"] += int(totals.loc[~on_covered_day, "trips"].sum())
    totals = totals[on_covered_day]
    day_count = day_count if days is None else checks.number("days", days, positive=True)
    regions, intervals, unseen = estimate_intervals(totals, list(counter.regions), starts, scale / day_count)
    busy = max(float(np.sum(np.multiply(each.requests_per_hour, each.travel_minutes))) / 60 for each in intervals)
    guess = int(np.ceil(VEHICLES_PER_BUSY_ONE * busy))
    fleet = Fleet(guess if vehicles is None else vehicles, weight, regions, intervals)
    notes = notes_on(fleet, unseen, busy, vehicles is None)
    # When to warn, here and below, is a judgement.
    if days is None and fleet.is_steady and counter.hours_seen.sum() < 24 < totals["trips"].sum() / 20:
        notes.append(
            f"Trips start in only {counter.hours_seen.sum()} hours of the day, but were spread over all 24. "
            "Give --start-hours, or the time that the records cover with --days."
        )
    kept, dropped = int(totals["trips"].sum()), dict((+counter.dropped).most_common())
    if sum(dropped.values()) > kept / 10:
        notes.insert(0, "Many trips were dropped, so the demand is too low. Correct the cause, or raise --scale.")
    first, last = (str(np.datetime64(int(day), "D")) for day in (covered.min(), covered.max()))
    return Trips(fleet, kept + sum(dropped.values()), kept, dropped, day_count, first, last, notes)


def _checked_starts(start_hours: Sequence[float]) -> np.ndarray:
    starts = [checks.number("a start hour", hour) for hour in start_hours]
    if starts[:1] != [0] or any(earlier >= later for earlier, later in pairwise([*starts, 24])):
        raise InputError("start_hours must begin with 0, rise, and stay below 24, such as 0,7,10,16,20.")
    return np.array(starts)


class _TripCounter:
    """Adds up trips and their minutes by day, interval and pair, so memory does not grow with the rows."""

    def __init__(
        self,
        path: Path,
        zones: Mapping[str, str] | None,
        starts: np.ndarray,
        minutes_allowed: tuple[float, float],
        date_order: str | None,
    ) -> None:
        self._path, self._zones, self._starts = path, zones, starts
        self._minutes_allowed, self._date_order = minutes_allowed, date_order
        self._first_spelling: dict[str, str] = {}
        self.regions: dict[str, int] = {}
        self.dropped: Counter[str] = Counter()
        self.hours_seen = np.zeros(24, bool)

    def count(self, columns: Spellings) -> pd.DataFrame:
        sums: list[pd.DataFrame] = []
        first_row: list[str] = []
        for block in read_blocks(self._path, columns, lambda: self.dropped.update(["wrong number of cells"])):
            first_row = first_row or [str(column[0]) for column in block if len(column)]
            sums.append(_added_up([self._kept(*block)]))
            if sum(map(len, sums)) > 2 * len(sums[0]) + 200_000:
                sums = [_added_up(sums)]
        if not any(map(len, sums)):
            reasons = "; ".join(f"{count:,} {reason}" for reason, count in (+self.dropped).most_common())
            cure = f"The first row reads: {', '.join(first_row)}. Check the columns and the zone table."
            raise InputError(f"{self._path}: has no usable trip ({reasons or 'no rows'}). {cure if first_row else ''}")
        return _added_up(sums)

    def _kept(self, pickup: pa.Array, dropoff: pa.Array, origin: pa.Array, destination: pa.Array) -> pd.DataFrame:
        (start, start_lead), (end, end_lead) = (clock_seconds(times, self._date_order) for times in (pickup, dropoff))
        minutes = (end - end_lead - start + start_lead) / 60
        origins, destinations = (lookup(zones, self._region_number, _BLANK) for zones in (origin, destination))
        shortest, longest = self._minutes_allowed
        keep = ~((origins == _BLANK) & (destinations == _BLANK) & np.isnan(start) & np.isnan(end))
        for reason, applies in {
            "missing or unreadable time": np.isnan(minutes),
            "zero or negative duration": minutes <= 0,
            f"shorter than {shortest:g} min": minutes < shortest,
            f"longer than {longest:g} min": minutes > longest,
            "unknown zone": (origins < 0) | (destinations < 0),
        }.items():
            self.dropped[reason] += int((keep & applies).sum())
            keep &= ~applies
        day, second = np.divmod(start[keep].astype(np.int64), DAY_S)
        self.hours_seen[second // 3600] = True
        interval = np.searchsorted(self._starts * 3600, second, side="right") - 1
        keys = dict(zip(_KEYS, (day, interval, origins[keep], destinations[keep]), strict=True))
        return pd.DataFrame({**keys, "trips": 1, "minutes": minutes[keep]})

    def _region_number(self, zone: str) -> int:
        key = zone_key(zone)
        if self._zones is not None:
            region = self._zones.get(key)
        else:
            name = key if key.isdigit() else tidy(zone)
            region = None if key in NO_PLACE else self._first_spelling.setdefault(key, name)
        if region is None:
            return _UNKNOWN if key else _BLANK
        if region not in self.regions and len(self.regions) == _MOST_REGIONS:
            raise InputError(f"{self._path}: has over {_MOST_REGIONS} regions. Group the zones with a --zones table.")
        return self.regions.setdefault(region, len(self.regions))


def _added_up(tables: list[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(tables).groupby(_KEYS, as_index=False, sort=False).sum()
