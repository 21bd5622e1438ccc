"""How a fleet was built from records. The fleet file keeps this, so that a replay reads records in the same way."""

import json
import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from so_pyomo.arguments import DATE_ORDERS
from so_pyomo.errors import InputError, located
from so_pyomo.files.tables.timestamps import Clock
from so_pyomo.fleet import checks
from so_pyomo.fleet.arguments import DURATION_UNITS


@dataclass(frozen=True)
class Reading:
    """These options say how to read trip records. `arguments.READING` explains them."""

    min_minutes: float = 1.0
    max_minutes: float = 180.0
    pickup_column: str | None = None
    dropoff_column: str | None = None
    pickup_date_column: str | None = None
    dropoff_date_column: str | None = None
    duration_column: str | None = None
    origin_column: str | None = None
    destination_column: str | None = None
    coordinate_columns: Sequence[str] | None = None
    duration_unit: str | None = None
    date_order: str | None = None
    time_zone: str | None = None
    utc: bool = False
    encoding: str | None = None

    def __post_init__(self) -> None:
        shortest, longest = self.min_minutes, self.max_minutes
        if checks.number("min_minutes", shortest) >= checks.number("max_minutes", longest):
            raise InputError(f"min_minutes is {shortest:g} and max_minutes {longest:g}. Give a larger maximum.")
        for name, value in vars(self).items():
            if name.endswith(("_column", "_zone", "encoding")) and not isinstance(value, str | None):
                raise InputError(f"{name} is {value}. Give a name in quotes.")
        for name, known in {"date_order": DATE_ORDERS, "duration_unit": DURATION_UNITS}.items():
            if getattr(self, name) is not None:
                checks.choice(name, getattr(self, name), known)
        if self.coordinate_columns is not None and len(_texts("coordinate_columns", self.coordinate_columns)) != 4:
            raise InputError(
                "coordinate_columns needs four names: the pickup's latitude and longitude, then the end's."
            )
        if not isinstance(self.utc, bool):
            raise InputError(f"utc is {self.utc!r}. Give true or false.")
        Clock(self.date_order, self.time_zone, self.utc)
        try:
            "a".encode(self.encoding or "utf-8")
        except (LookupError, ValueError):
            raise InputError(f"encoding is '{self.encoding}'. Give one such as cp1250, cp1251 or shift_jis.") from None


@dataclass(frozen=True)
class Grouping:
    """A grouping puts a trip's end in the region of its zone, or else of the nearest centre within `reach_km`."""

    zones: Mapping[str, Sequence[str]] = field(default_factory=dict)  # by region
    centres: Mapping[str, Sequence[float]] = field(default_factory=dict)  # latitude and longitude, by region
    reach_km: float = 0.0


@dataclass(frozen=True)
class Recipe:
    files: Sequence[Path] = ()
    scale: float = 1.0
    reading: Reading = Reading()
    grouping: Grouping | None = None  # None if each zone is a region

    def toml_lines(self, folder: Path) -> list[str]:
        """Write the recipe for a fleet file in `folder`. Paths are relative, so that it can move with the records."""
        chosen = {name: value for name, value in vars(self.reading).items() if value != getattr(Reading, name)}
        entries = {"files": [_relative(file, folder) for file in self.files], "scale": self.scale, **chosen}
        lines = ["", "[records]  # what the fleet was built from; `replay` and `size` read trips in the same way"]
        lines += [f"{key} = {toml_value(value)}" for key, value in entries.items()]
        grouping = self.grouping or Grouping()
        if grouping.centres:
            lines.append(f"reach_km = {grouping.reach_km}  # a place that is farther from every centre is unknown")
        for name, table in {"centres": grouping.centres, "zones": grouping.zones}.items():
            if table:
                lines += ["", f"[records.{name}]", *(f"{toml_value(k)} = {toml_value(v)}" for k, v in table.items())]
        return lines

    @classmethod
    def from_toml(cls, table: Any, folder: Path) -> "Recipe":
        options = [each.name for each in fields(Reading)]
        checks.known_keys(table, ("files", "scale", "zones", "centres", "reach_km", *options))
        zones, centres = _by_region(table, "zones"), _by_region(table, "centres")
        with located("zones"):
            zones = {region: _texts(region, names) for region, names in zones.items()}
        for region, centre in centres.items():
            if not (isinstance(centre, list) and len(centre) == 2 and all(map(_is_degrees, centre))):
                raise InputError(f"the centre of {region} is {centre}. Give [latitude, longitude].")
        reach_km = checks.number("reach_km", table.get("reach_km"), positive=True) if centres else 0.0
        return cls(
            [Path(os.path.normpath(folder.resolve() / name)) for name in _texts("files", table.get("files", []))],
            checks.number("scale", table.get("scale", 1), positive=True),
            Reading(**{name: table[name] for name in options if name in table}),
            Grouping(zones, centres, reach_km) if zones or centres else None,
        )


def toml_value(value: Any) -> str:
    """Write text, a number or a list of them as TOML, which is JSON here but for one control character."""
    text = json.dumps(value, ensure_ascii=False, default=float).replace("\x7f", "\\u007f")
    return text.encode(errors="replace").decode()  # a file's name need not be Unicode


def _relative(file: Path, folder: Path) -> str:
    with suppress(ValueError):  # on another drive
        file = Path(os.path.relpath(file, folder.resolve()))
    return file.as_posix()


def _by_region(table: dict[str, Any], key: str) -> dict[str, Any]:
    if not isinstance(entries := table.get(key, {}), dict):
        raise InputError(f"{key} is {entries!r}. Give a table [records.{key}] with a line for each region.")
    return entries


def _texts(name: str, values: Any) -> list[str]:
    if not isinstance(values, list | tuple) or not all(type(value) in (str, int) for value in values):
        raise InputError(f"{name} is {values!r}. Give a list of names in quotes.")
    return [str(value) for value in values]


def _is_degrees(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) <= 180
