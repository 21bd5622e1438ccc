"""From an operator's trip records to a fleet."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from so_pyomo.arguments import documented
from so_pyomo.errors import InputError
from so_pyomo.fleet import checks
from so_pyomo.fleet.arguments import FROM_TRIPS, READING
from so_pyomo.fleet.records import advice
from so_pyomo.fleet.records.counts import Counts, count_trips, ratio
from so_pyomo.fleet.records.coverage import whole_days
from so_pyomo.fleet.records.day_kinds import kind_of_each_weekday, kinds_of_day
from so_pyomo.fleet.records.estimation import estimate_days
from so_pyomo.fleet.records.loading import MOST_REGIONS, load_records
from so_pyomo.fleet.records.read.reading import Paths, as_files
from so_pyomo.fleet.records.read.zones import read_zones
from so_pyomo.fleet.records.recipe import Reading, Recipe
from so_pyomo.fleet.records.variation import estimate_variation, share_in_range
from so_pyomo.fleet.system import Fleet, Variation
from so_pyomo.fleet.week import days_named, weekday_of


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
    day_kinds: list[str]  # the days of the week that share their demand, such as "Mon-Fri"
    fit_share: float  # of the hourly counts by region, in the model's 90% range
    mean_day_fit_share: float  # the same for one mean day with Poisson requests


@documented(FROM_TRIPS)
def from_trips(
    path: Paths,
    *,
    regions: int | None = None,
    zones: str | Path | None = None,
    vehicles: int | None = None,
    weight: float = 0.7,
    scale: float = 1.0,
    start_hours: Sequence[float] = (0,),
    days: float | None = None,
    mean_day: bool = False,
    min_minutes: float = 1.0,
    max_minutes: float = 180.0,
    date_order: str | None = None,
    time_zone: str | None = None,
    utc: bool = False,
    encoding: str | None = None,
    duration_unit: str | None = None,
    pickup_column: str | None = None,
    dropoff_column: str | None = None,
    pickup_date_column: str | None = None,
    dropoff_date_column: str | None = None,
    duration_column: str | None = None,
    origin_column: str | None = None,
    destination_column: str | None = None,
    coordinate_columns: Sequence[str] | None = None,
    zone_column: str | None = None,
    region_column: str | None = None,
) -> Trips:
    """Estimate the demand of each kind of day from trip records, and how it varies.

    Without `zones` or `regions`, each zone is a region. The date orders are "day-first", "month-first" and
    "year-first". The duration units are "milliseconds", "seconds", "minutes" and "hours".
    """
    reading = Reading(**{name: value for name, value in locals().items() if name in READING})
    files, starts = as_files(path), _checked_starts(start_hours)
    scale = checks.number("scale", scale, positive=True)
    days = None if days is None else checks.number("days", days, positive=True)
    count = None if regions is None else checks.whole("regions", regions, least=1, most=MOST_REGIONS)
    if zones and count:
        raise InputError("--zones and --regions both group the zones. Leave one out.")
    grouping, notes = read_zones(Path(zones), zone_column, region_column, encoding) if zones else (None, [])
    records = load_records(files, reading, grouping, region_count=count)
    if len(records.regions) > MOST_REGIONS:
        raise InputError(f"{zones}: has over {MOST_REGIONS} regions with trips. Merge some, or use --regions.")

    # Days that the user states replace the times' own evidence, and are spread evenly over the dates.
    counts = count_trips(records, starts, whole_days(records.dates) if days else records.spans)
    factor = scale * (len(records.dates) / days if days else 1)
    kinds = [list(range(7))] if mean_day else kinds_of_day(counts)
    week = np.array(kind_of_each_weekday(kinds))
    kind_of_date = week[weekday_of(records.dates)]
    by_kind, paces, workload = estimate_days(records, counts, kind_of_date, factor, with_profiles=not mean_day)
    intervals = [interval for kind in (week if len(kinds) > 1 else [0]) for interval in by_kind[kind]]
    fleet = Fleet(
        1 if vehicles is None else vehicles,
        weight,
        records.regions,
        intervals if len(intervals) > 1 else [replace(intervals[0], hours=None)],
        records=Recipe([file.resolve() for file in files], scale, reading, records.grouping),
    )
    rates = _model_rates(fleet, counts) / factor
    variation = Variation() if mean_day else estimate_variation(counts, workload, rates, kind_of_date)
    if variation != Variation() or len(kinds) > 1:
        fleet = replace(fleet, variation=variation)

    fit = share_in_range(counts, rates / paces[kind_of_date], variation)
    if records.many_dropped:
        notes.insert(0, "Many trips were dropped, so the demand is too low. Correct the cause, or raise --scale.")
    notes += [*records.log.notes, *advice.on_coverage(records, counts, kinds, mean_day), *advice.on_fit(fit)]
    notes += advice.on_fleet(fleet, records)
    if vehicles is None:
        fleet, note = advice.with_vehicles_guessed(fleet)
        notes.append(note)
    return Trips(
        fleet,
        **records.account(),
        days=days or records.hours / 24,
        notes=notes,
        day_kinds=[days_named(np.flatnonzero(week == kind)) for kind in range(len(kinds))],
        fit_share=fit,
        mean_day_fit_share=share_in_range(counts, _mean_day_rates(counts), Variation()),
    )


def _checked_starts(start_hours: Sequence[float]) -> np.ndarray:
    starts = [checks.number("a start hour", hour) for hour in start_hours]
    if starts[:1] != [0] or any(later - earlier < 1 / 60 for earlier, later in pairwise([*starts, 24])):
        raise InputError("start_hours must begin with 0, rise, and stay below 24, such as 0,7,10,16,20.")
    return np.array(starts)


def _model_rates(fleet: Fleet, counts: Counts) -> np.ndarray:
    """Return the model's requests per hour by date, step and origin."""
    steps, by_origin = np.bincount(counts.interval), fleet.requests_per_hour.sum(axis=2)
    parts = [np.ones((steps[k % len(steps)], 1)) * by_origin[k] * each for k, each in enumerate(fleet.profiles)]
    by_day = np.concatenate(parts).reshape(-1, steps.sum(), len(fleet.regions))
    return by_day[weekday_of(counts.dates) % len(by_day)]


def _mean_day_rates(counts: Counts) -> np.ndarray:
    """Return the requests per hour of one mean day, by step and origin."""
    trips, hours = (counts.sum_by_interval(each.sum(axis=(0, 2)), axis=0) for each in (counts.trips, counts.hours))
    return ratio(trips, hours[:, None])[counts.interval]
