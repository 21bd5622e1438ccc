"""This module finds which columns of a file hold what, by the names in published records and by plain ones."""

import re
from collections.abc import Mapping, Sequence

from so_pyomo.errors import InputError
from so_pyomo.files.tables.blocks import column_names, read_blocks
from so_pyomo.files.tables.packed import Source
from so_pyomo.files.tables.spreadsheet import column_key, find_column, require_columns
from so_pyomo.files.tables.timestamps import are_times_of_day
from so_pyomo.fleet.records.recipe import Reading

COORDINATES = ("origin_latitude", "origin_longitude", "destination_latitude", "destination_longitude")
_UNITS = {
    "milliseconds": ("ms", "milliseconds"),
    "seconds": ("s", "sec", "secs", "seconds", "in_secs", "in_seconds", "in_seconds_uncapped"),
    "minutes": ("min", "mins", "minutes", "in_minutes", "mm_ss", "m_ss"),
    "hours": ("h", "hours", "hh_mm", "h_mm"),
}
_DURATIONS = (
    "trip_duration",
    "duration",
    "total_duration",
    "trip_time",
    "travel_time",
    "ride_length",
    "duration_hh_mm_ss",
)
# Some exports number their columns, as in "03 - Rental Start Station ID".
_NUMBERING = re.compile(r"^\W*\d+[\W_]+(rental (details )?(?!id))?(local )?|[\W_]+\d+\W*$", re.IGNORECASE)
_UNIT_OF = {
    f"{stem}_{ending}": unit for unit, endings in _UNITS.items() for ending in endings for stem in ("trip", *_DURATIONS)
}


def _times(end: str, side: str, *others: str) -> list[str]:
    new_york = [f"{prefix}{end}_datetime" for prefix in ("tpep_", "lpep_", "", "trip_")]
    chicago, bikes = f"trip_{side}_timestamp", [f"{side}ed_at", f"{side}_time", f"{side}_datetime", f"trip_{side}_time"]
    return [*new_york, f"{end}_time", end, chicago, *bikes, *others, f"{side}_date"]


def _zones(new_york: str, end: str, plain: str, *sides: str) -> list[str]:
    chicago = [f"{end}_community_area", f"{end}_census_tract"]
    bikes = [f"{side}_station{ending}" for ending in ("_id", "_number", "_code", "", "_name") for side in sides]
    return [new_york, f"{end}_zone", plain, f"{end}_location_id", *chicago, *bikes]


def _degrees(stems: tuple[str, ...], *axes: str) -> list[str]:
    return [f"{stem}_{axis}" for stem in stems for axis in axes]


def _names(*sides: str) -> list[str]:
    return [f"{side}_{ending}" for ending in ("station_name", "station", "zone_name", "name") for side in sides]


_STARTS = ("pickup", "pickup_centroid", "start", "start_station", "origin", "from")
_ENDS = ("dropoff", "dropoff_centroid", "end", "end_station", "destination", "to")
_USUAL = {
    "pickup": _times("pickup", "start"),
    "dropoff": _times("dropoff", "end", "stop_time", "trip_stop_time"),
    "pickup_date": ["pickup_date", "start_date", "trip_start_date", "trip_date", "ride_date", "date", "day"],
    "dropoff_date": ["dropoff_date", "end_date", "stop_date", "trip_end_date"],
    "duration": [*_UNIT_OF, *_DURATIONS],
    "origin": _zones("PULocationID", "pickup", "origin", "start", "from"),
    "destination": _zones("DOLocationID", "dropoff", "destination", "end", "to"),
    "origin_latitude": _degrees(_STARTS, "latitude", "lat"),
    "origin_longitude": _degrees(_STARTS, "longitude", "lon", "lng", "long"),
    "destination_latitude": _degrees(_ENDS, "latitude", "lat"),
    "destination_longitude": _degrees(_ENDS, "longitude", "lon", "lng", "long"),
    "origin_name": _names("start", "from", "origin", "pickup"),
    "destination_name": _names("end", "to", "destination", "dropoff"),
    "trip_id": ["ride_id", "trip_id", "rental_id", "journey_id", "booking_id", "order_id", "unique_key", "id"],
}


def find_columns(source: Source, reading: Reading, with_coordinates: bool) -> dict[str, str]:
    """Find the file's name for each part of a trip. It must tell when, for how long, from where and to where."""
    chosen = {part: name for part in _USUAL if (name := getattr(reading, f"{part}_column", None))}
    chosen |= dict(zip(COORDINATES, reading.coordinate_columns or (), strict=False))
    spellings = {part: [chosen[part]] if part in chosen else usual for part, usual in _USUAL.items()}
    names = column_names(source, (name for each in spellings.values() for name in each))
    for part, name in chosen.items():
        require_columns(source, names, {"coordinate_columns" if part in COORDINATES else f"{part}_column": [name]})
    found = _found(source, names, names, spellings)
    if not (found.keys() >= {"pickup", "origin"} or found.keys() >= {"pickup", COORDINATES[0]}):
        found = _found(source, names, [_NUMBERING.sub("", name) for name in names], spellings) | found
    if not found.keys() >= set(COORDINATES):
        found = {part: name for part, name in found.items() if part not in COORDINATES}
    for end in ("origin", "destination"):  # a name serves only to tell two ids apart
        if end not in found or found[end] == found.get(f"{end}_name"):
            found.pop(f"{end}_name", None)

    def require(is_there: bool, what: str, flags: str) -> None:
        if not is_there:
            has = ", ".join(names)[:600]
            raise InputError(f"{source}: has no column for {what}. Name the right one with {flags}. It has: {has}.")

    require("pickup" in found, "the pickup time", "--pickup-column")
    require("dropoff" in found or "duration" in found, "the dropoff time", "--dropoff-column or --duration-column")
    for part in ("origin", "destination"):
        flags = f"--{part}-column" + ", or give --coordinate-columns" * with_coordinates
        what = f"the {part}'s zone" + ", nor all four coordinates" * with_coordinates
        require(part in found or (with_coordinates and COORDINATES[0] in found), what, flags)
    times: dict[str, list[str]] = {part: [found[part]] for part in ("pickup", "dropoff") if part in found}
    for part, column in zip(times, next(read_blocks(source, times), ()), strict=False):
        if not are_times_of_day(column):
            found.pop(f"{part}_date", None)
        elif part == "pickup":
            is_there = found.get("pickup_date", found[part]) != found[part]
            require(is_there, f"the dates of the times in '{found[part]}'", "--pickup-date-column")
    return found


def _found(
    source: Source, names: Sequence[str], read_as: Sequence[str], spellings: Mapping[str, Sequence[str]]
) -> dict[str, str]:
    places = {part: find_column(source, read_as, each) for part, each in spellings.items()}
    return {part: names[place] for part, place in places.items() if place is not None}


def unit_in(name: str) -> str | None:
    """Give the unit that the name of a column of durations states."""
    return next(
        (unit for each, unit in _UNIT_OF.items() if column_key(each) == column_key(_NUMBERING.sub("", name))), None
    )


def is_from_new_york(columns: Mapping[str, str]) -> bool:
    return column_key(columns.get("origin", "")) == "pulocationid" or column_key(columns["pickup"])[1:4] == "pep"
