"""A fleet and the demand that it serves (Swaszek and Cassandras, §II), and its TOML file."""

import json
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
from so_pyomo.fleet.arguments import FLEET, INTERVAL


@documented(INTERVAL)
@dataclass(frozen=True, eq=False)
class Interval:
    """A stretch of steady demand. Rows are origins and columns are destinations."""

    requests_per_hour: ArrayLike
    travel_minutes: ArrayLike
    hours: float | None = None


@documented(FLEET)
@dataclass(frozen=True, eq=False)
class Fleet:
    """Vehicles, regions and demand. The intervals follow one another from hour 0, and then repeat."""

    vehicles: int
    weight: float
    regions: Sequence[str]
    intervals: Sequence[Interval]

    def __post_init__(self) -> None:
        object.__setattr__(
            self, "vehicles", checks.whole("vehicles", self.vehicles, least=1, most=checks.MOST_VEHICLES)
        )
        object.__setattr__(self, "weight", checks.number("weight", self.weight, positive=True, most=1))
        object.__setattr__(self, "regions", checks.region_names(self.regions))
        if not self.intervals:
            raise InputError("there is no interval. Add an [[interval]] with requests_per_hour and travel_minutes.")
        object.__setattr__(self, "intervals", tuple(self._checked_interval(k) for k in range(len(self.intervals))))
        if not self.requests_per_hour.any():
            raise InputError("requests_per_hour is 0 everywhere. Give some demand.")

    def _checked_interval(self, index: int) -> Interval:
        given = self.intervals[index]
        with located(f"interval {index + 1}"):
            return Interval(
                checks.matrix("requests_per_hour", given.requests_per_hour, self.regions),
                checks.matrix("travel_minutes", given.travel_minutes, self.regions, positive=True),
                None if self.is_steady and given.hours is None else checks.number("hours", given.hours, positive=True),
            )

    @property
    def is_steady(self) -> bool:
        return len(self.intervals) == 1

    @cached_property
    def requests_per_hour(self) -> np.ndarray:
        """By interval, origin and destination."""
        return np.array([interval.requests_per_hour for interval in self.intervals])

    @cached_property
    def travel_hours(self) -> np.ndarray:
        """By interval, origin and destination."""
        return np.array([interval.travel_minutes for interval in self.intervals]) / 60

    @cached_property
    def interval_hours(self) -> np.ndarray:
        return np.array([interval.hours or 24.0 for interval in self.intervals])

    @property
    def cycle_hours(self) -> float:
        return float(self.interval_hours.sum())

    @property
    def mean_requests_per_hour(self) -> float:
        return float(np.average(self.requests_per_hour.sum(axis=(1, 2)), weights=self.interval_hours))

    def interval_at(self, hour: float) -> int:
        """The interval, counted from 0, that is in force `hour` hours after the first began."""
        ends = np.cumsum(self.interval_hours)
        return int(np.searchsorted(ends[:-1], hour % ends[-1], side="right"))

    def cost(self, lost_share: Any, empty_share: Any) -> Any:
        """Eq. 5, from the `lost_share` of requests and the `empty_share` of vehicle time.

        They may be numbers, arrays or Pyomo expressions.
        """
        return self.weight * lost_share + (1 - self.weight) * empty_share

    @classmethod
    def load(cls, path: str | Path) -> "Fleet":
        """Read the TOML file at `path`."""
        content = read_toml(Path(path))
        with located(path):
            checks.known_keys(content, ("vehicles", "weight", "regions", "interval"))
            tables = content.get("interval", [])
            intervals = []
            for number, table in enumerate(tables if isinstance(tables, list) else [tables], start=1):
                with located(f"interval {number}"):
                    checks.known_keys(table, ("hours", "requests_per_hour", "travel_minutes"))
                intervals.append(Interval(**{key: table.get(key) for key in INTERVAL}))
            given: dict[str, Any] = {key: content.get(key) for key in ("vehicles", "weight", "regions")}
            return cls(**given, intervals=intervals)

    def save(self, path: str | Path) -> None:
        """Write a TOML file at `path`."""
        names = json.dumps(self.regions, ensure_ascii=False).replace("\x7f", "\\u007f")
        lines = [
            f"vehicles = {self.vehicles}",
            f"weight = {self.weight}  # lost requests against empty driving",
            f"regions = {names}",
        ]
        for interval in self.intervals:
            lines += ["", "[[interval]]  # rows are origins, columns are destinations"]
            if interval.hours is not None:
                lines.append(f"hours = {interval.hours:.12g}")
            for key in ("requests_per_hour", "travel_minutes"):
                rows = (", ".join(f"{value:.12g}" for value in row) for row in getattr(interval, key))
                lines += [f"{key} = [", *(f"  [{row}]," for row in rows), "]"]
        write_text(Path(path), "\n".join(lines) + "\n")
