"""This module reads the names of zones, and the table that groups them into regions."""

import re
import unicodedata
from decimal import Decimal
from itertools import chain
from pathlib import Path

from so_pyomo.files.tables.error_values import is_error_value
from so_pyomo.files.tables.spreadsheet import header_naming, read_rows, require_columns
from so_pyomo.files.text import WESTERN, encoding_of
from so_pyomo.fleet.records.recipe import Grouping

_PLACEHOLDER = re.compile(
    r"""[\W_]*  # dashes and the like
    | [(<\[]?(unknown|n/a|n\.a\.?|na|nan|null|none|nil|blank|empty|missing|undefined|not\ (set|available))[)>\]]?
    | \\n | outside\ of\ nyc""",
    re.VERBOSE,
)


def is_placeholder(name: str) -> bool:
    """Tell whether a name is what programs write where a value is missing."""
    return bool(_PLACEHOLDER.fullmatch(name.casefold())) or is_error_value(name)


def read_zones(
    path: Path, zone_column: str | None, region_column: str | None, encoding: str | None
) -> tuple[Grouping, list[str]]:
    """Return the zones of each region, and notes. A zone may be listed twice if both rows agree."""
    columns = {
        "zone_column": [zone_column] if zone_column else ["LocationID", "zone_id", "zone", "station_id", "station"],
        "region_column": [region_column] if region_column else ["region", "borough"],
    }
    header = header_naming(path, chain(*columns.values()), encoding)
    places = {header.names[place]: place for place in require_columns(path, header.names, columns)}
    zone, region = next(iter(places)), next(reversed(places))  # they may be one column
    regions: dict[str, str] = {}
    first_spelling: dict[str, str] = {}
    errors = []
    for row in read_rows(path, header, places):
        if column := next((column for column in places if is_error_value(row.fields[column])), None):
            cure = "Trips in that row's zone are dropped as unknown. To keep them, give the value that it lost."
            errors.append(row.about(column, f"'{row.fields[column]}' is a spreadsheet's error. {cure}"))
            continue
        key, name = zone_key(row.text(zone)), tidy(row.text(region))
        if is_placeholder(key) or is_placeholder(name):
            continue
        name = first_spelling.setdefault(name.casefold(), name)
        if regions.setdefault(key, name) != name:
            raise row.error(region, f"zone {row.text(zone)} is in both {regions[key]} and {name}. Keep one of them.")
    zones = {name: [key for key in regions if regions[key] == name] for name in first_spelling.values()}
    guessed = header.sheet is None and not encoding and encoding_of(path) == WESTERN
    notes = encoding_note(path, [*zones, *regions]) if guessed else []
    more = f" {len(errors):,} rows have such errors." if len(errors) > 1 else ""
    return Grouping(zones), notes + [error + more for error in errors[:1]]


def encoding_note(file: object, names: list[str]) -> list[str]:
    """Make a note for a file whose encoding was guessed, if the guess touched any of these names."""
    touched = [name for name in names if not name.isascii()]
    cure = "If that is wrong, give --encoding, such as cp1250 for Central Europe."
    return [f"{file} is not UTF-8. Read as Windows-1252, it has the name '{name}'. {cure}" for name in touched[:1]]


def zone_key(zone: str) -> str:
    """Return what the spellings of one zone have in common: 7, 007 and 7.0 are the same."""
    zone = tidy(zone).casefold()
    if re.fullmatch(r"\d([.,]\d+)?e\+\d\d", zone):
        zone = f"{Decimal(zone.replace(',', '.')):f}"
    number = re.fullmatch(r"'?0*(\d+)([.,]0+)?", zone)
    return number[1] if number else zone


def tidy(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).split())
