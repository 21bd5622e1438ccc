"""The columns of trip records, and the table that groups their zones."""

import re
import unicodedata
from decimal import Decimal
from itertools import chain
from pathlib import Path

from so_pyomo.files.spreadsheet import Spellings, header_naming, read_table, require_columns

# The New York TLC's names (yellow, green and for-hire records), and the plain ones.
TRIP_COLUMNS = {
    "pickup_column": ("tpep_pickup_datetime", "lpep_pickup_datetime", "pickup_datetime", "pickup_time", "pickup"),
    "dropoff_column": ("tpep_dropoff_datetime", "lpep_dropoff_datetime", "dropoff_datetime", "dropoff_time", "dropoff"),
    "origin_column": ("PULocationID", "pickup_zone", "origin"),
    "destination_column": ("DOLocationID", "dropoff_zone", "destination"),
}
ZONE_COLUMNS = {"zone_column": ("LocationID", "zone_id", "zone"), "region_column": ("region", "borough")}
NO_PLACE = ("", "unknown", "n/a", "na", "nan", "null", "none", "outside of nyc")


def spellings(usual: Spellings, *chosen: str | None) -> Spellings:
    """The names to look for in each column: the user's choice, or else the usual ones."""
    return {option: [name] if name else usual[option] for option, name in zip(usual, chosen, strict=True)}


def read_zones(path: Path, columns: Spellings) -> dict[str, str]:
    """The region of each zone. A zone may be listed twice if both rows agree."""
    names = header_naming(path, chain(*columns.values())).names
    zone, region = (names[place] for place in require_columns(path, names, columns))
    regions: dict[str, str] = {}
    first_spelling: dict[str, str] = {}
    for row in read_table(path, [zone, region]):
        key, name = zone_key(row.text(zone)), tidy(row.text(region))
        if not key or name.casefold() in NO_PLACE:
            continue
        name = first_spelling.setdefault(name.casefold(), name)
        if regions.setdefault(key, name) != name:
            raise row.error(region, f"zone {row.text(zone)} is in both {regions[key]} and {name}. Keep one of them.")
    return regions


def zone_key(zone: str) -> str:
    """What the spellings of one zone have in common: 7, 007 and 7.0 are the same."""
    zone = tidy(zone).casefold()
    if re.fullmatch(r"\d([.,]\d+)?e\+\d\d", zone):
        zone = f"{Decimal(zone.replace(',', '.')):f}"
    number = re.fullmatch(r"'?0*(\d+)([.,]0+)?", zone)
    return number[1] if number else zone


def tidy(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).split())
