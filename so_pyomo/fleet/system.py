"""A fleet and the demand that it serves (Swaszek and Cassandras, §II), and its TOML file."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from so_pyomo.arguments import documented
from so_pyomo.errors import InputError, located
from so_pyomo.files.output import write_text
from so_pyomo.files.text import read_toml
from so_pyomo.fleet import checks
from so_pyomo.fleet.arguments import FLEET, INTERVAL, VARIATION
from so_pyomo.fleet.records.recipe import Recipe, toml_value
from so_pyomo.fleet.week import WEEKDAYS, day_and_hour, is_week

MOST_CV = 3.0  # a judgement: beyond it, a few spells hold nearly all of the demand


@documented(INTERVAL)
@dataclass(frozen=True, eq=False)
class Interval:
    """An interval is a stretch of time with one set of a rule's parameters. Rows are origins, columns destinations."""

    requests_per_hour: ArrayLike
    travel_minutes: ArrayLike
    hours: float | None = None
    profile: ArrayLike | None = None


@documented(VARIATION)
@dataclass(frozen=True)
class Variation:
    """Four random factors multiply the rates of requests. Each is gamma-distributed with a mean of 1."""

    day_cv: float = 0.0
    hour_cv: float = 0.0
    region_cv: float = 0.0
    burst_cv: float = 0.0

    def __post_init__(self) -> None:
        for name in VARIATION:
            object.__setattr__(self, name, checks.number(name, getattr(self, name), most=MOST_CV))


@documented(FLEET)
@dataclass(frozen=True, eq=False)
class Fleet:
    """A fleet has vehicles, regions and demand. Its intervals follow one another from hour 0, and then repeat."""

    vehicles: int
    weight: float
    regions: Sequence[str]
    intervals: Sequence[Interval]
    variation: Variation | None = None
    records: Recipe | None = None

    def __post_init__(self) -> None:
        vehicles = checks.whole("vehicles", self.vehicles, least=1, most=checks.MOST_VEHICLES)
        object.__setattr__(self, "vehicles", vehicles)
        object.__setattr__(self, "weight", checks.number("weight", self.weight, positive=True, most=1))
        object.__setattr__(self, "regions", checks.region_names(self.regions))
        if not self.intervals:
            raise InputError("there is no interval. Add an [[interval]] with requests_per_hour and travel_minutes.")
        object.__setattr__(self, "intervals", tuple(self._checked_interval(k) for k in range(len(self.intervals))))
        if not self.requests_per_hour.any():
            raise InputError("requests_per_hour is 0 everywhere. Give some demand.")
        if not isinstance(self.variation, Variation | None):
            raise InputError(f"variation is {self.variation!r}. Give a Variation, such as Variation(day_cv=0.1).")
        if not isinstance(self.records, Recipe | None):
            raise InputError(f"records is {self.records!r}. Leave it to `from_trips`.")

    def _checked_interval(self, index: int) -> Interval:
        given = self.intervals[index]
        with located(f"interval {index + 1}"):
            return Interval(
                checks.matrix("requests_per_hour", given.requests_per_hour, self.regions),
                checks.matrix("travel_minutes", given.travel_minutes, self.regions, positive=True),
                None if self.is_steady and given.hours is None else checks.number("hours", given.hours, positive=True),
                None if given.profile is None else checks.profile(given.profile, self.regions),
            )

    @property
    def is_steady(self) -> bool:
        """Say whether the fleet has just one interval."""
        return len(self.intervals) == 1

    @property
    def is_poisson(self) -> bool:
        """Say whether requests come at the intervals' own rates, as in the paper."""
        return self.variation is None and all(interval.profile is None for interval in self.intervals)

    @property
    def is_whole_days(self) -> bool:
        """Say whether `from_trips` built the fleet without start hours. It may then stand wherever a steady one may."""
        return self.records is not None and bool((self.interval_hours == 24).all())

    @cached_property
    def profiles(self) -> list[np.ndarray]:
        """Return the factors on each interval's rates, by step and origin. Their mean over the steps is 1."""
        even = np.ones((1, len(self.regions)))
        given = [even if each.profile is None else np.asarray(each.profile) for each in self.intervals]
        return [factors / factors.mean(axis=0) for factors in given]

    @cached_property
    def requests_per_hour(self) -> np.ndarray:
        """Return the rates of requests by interval, origin and destination."""
        return np.array([interval.requests_per_hour for interval in self.intervals])

    @cached_property
    def travel_hours(self) -> np.ndarray:
        """Return the mean travel times by interval, origin and destination."""
        return np.array([interval.travel_minutes for interval in self.intervals]) / 60

    @cached_property
    def interval_hours(self) -> np.ndarray:
        return np.array([interval.hours or 24.0 for interval in self.intervals])

    @property
    def cycle_hours(self) -> float:
        return float(self.interval_hours.sum())

    @cached_property
    def mean_requests_per_hour(self) -> float:
        return float(np.average(self.requests_per_hour.sum(axis=(1, 2)), weights=self.interval_hours))

    def interval_at(self, hour: float) -> int:
        """Return the interval, counted from 0, that is in force `hour` hours after the first began."""
        ends = np.cumsum(self.interval_hours)
        return int(np.searchsorted(ends[:-1], hour % ends[-1], side="right"))

    def cost(self, lost_share: Any, empty_share: Any) -> Any:
        """Compute the cost (Eq. 5) from the `lost_share` of requests and the `empty_share` of vehicle time.

        They may be numbers, arrays or Pyomo expressions.
        """
        return self.weight * lost_share + (1 - self.weight) * empty_share

    @classmethod
    def load(cls, path: str | Path) -> "Fleet":
        """Read the TOML file at `path`."""
        content = read_toml(Path(path))
        with located(path):
            checks.known_keys(content, ("vehicles", "weight", "regions", "interval", "variation", "records"))
            tables = content.get("interval", [])
            intervals = []
            for number, table in enumerate(tables if isinstance(tables, list) else [tables], start=1):
                with located(f"interval {number}"):
                    checks.known_keys(table, INTERVAL)
                intervals.append(Interval(**{key: table.get(key) for key in INTERVAL}))
            given: dict[str, Any] = {key: content.get(key) for key in ("vehicles", "weight", "regions")}
            if "variation" in content:
                with located("variation"):
                    checks.known_keys(content["variation"], VARIATION)
                    given["variation"] = Variation(**content["variation"])
            if "records" in content:
                with located("records"):
                    given["records"] = Recipe.from_toml(content["records"], Path(path).parent)
            return cls(**given, intervals=intervals)

    def save(self, path: str | Path) -> None:
        """Write a TOML file at `path`."""
        lines = [
            f"vehicles = {self.vehicles}",
            f"weight = {self.weight}  # lost requests against empty driving",
            f"regions = {toml_value(self.regions)}",
        ]
        if self.variation:
            lines += ["", "[variation]  # the SD of each random factor on the demand"]
            lines += [f"{name} = {cv}" for name, cv in vars(self.variation).items()]
        for interval, end in zip(self.intervals, self.interval_hours.cumsum(), strict=True):
            day, hour = day_and_hour(end - (interval.hours or end))
            start = f"{WEEKDAYS[day]} from {hour:g} h; " if is_week(self.cycle_hours) else ""
            lines += ["", f"[[interval]]  # {start}rows are origins, columns are destinations"]
            lines += _interval_lines(interval)
        if self.records:
            lines += self.records.toml_lines(Path(path).parent)
        write_text(Path(path), "\n".join(lines) + "\n")


def _interval_lines(interval: Interval) -> list[str]:
    lines = [] if interval.hours is None else [f"hours = {interval.hours:.12g}"]
    comments = {"requests_per_hour": "", "travel_minutes": "", "profile": "  # rows are steps, columns are origins"}
    for key, comment in comments.items():
        if (matrix := getattr(interval, key)) is not None:
            rows = (", ".join(f"{value:.12g}" for value in row) for row in matrix.tolist())
            lines += [f"{key} = [{comment}", *(f"  [{row}]," for row in rows), "]"]
    return lines
