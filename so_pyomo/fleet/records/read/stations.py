"""This module matches ids such as 4100.10, which become 4100.1 wherever a program has taken them for numbers."""

import math
import re
from collections import defaultdict
from collections.abc import Collection, Iterable
from typing import NamedTuple

_SAME_PLACE_M = 150  # a judgement: a bicycle's own fix is less exact than its station's
_METRES_PER_DEGREE = 111_195


class Station(NamedTuple):
    """A station is an id with decimals, and what the records say of it. An id with two names is two stations."""

    key: str
    name: str  # empty if unknown
    latitude: float  # NaN if unknown
    longitude: float


def as_decimal(key: str) -> float | None:
    """Return the number that a zone's key spells, if it has decimals."""
    return float(key.replace(",", ".")) if re.fullmatch(r"[0-9]{1,9}[.,][0-9]+", key) else None


def true_keys(stations: Iterable[Station], listed: Collection[str]) -> dict[tuple[str, str], str]:
    """Return the fullest spelling of the station for each key and name.

    Two keys that are both `listed` are two stations, unless the shorter comes with the names of both.
    """
    by_number = defaultdict(list)
    for station in sorted(stations, key=lambda each: (-len(each.key), each.key)):
        by_number[as_decimal(station.key)].append(station)
    keys = {station.key for group in by_number.values() for station in group}
    found: dict[tuple[str, str], str] = {}
    for group in by_number.values():
        for place, station in enumerate(group):
            fuller = [other for other in group[:place] if other.key != station.key]
            same = (each for each in fuller if not _is_other(station, each, group, keys, listed))
            found[station[:2]] = next((found[each[:2]] for each in same), station.key)
    return found


def _is_other(one: Station, other: Station, group: list[Station], keys: set[str], listed: Collection[str]) -> bool:
    """Tell whether two stations differ. Rows without a name are judged by the names that their id has elsewhere."""
    names, other_names = (
        {each.name} - {""} or {peer.name for peer in group if peer.key == each.key} - {""} for each in (one, other)
    )
    east = (one.longitude - other.longitude) * math.cos(math.radians(one.latitude))
    metres = _METRES_PER_DEGREE * math.hypot(one.latitude - other.latitude, east)
    has_one_name = len({peer.name for peer in group if peer.key == one.key} - {""}) < 2
    if metres > _SAME_PLACE_M or (one.key in listed and other.key in listed and has_one_name):
        return True
    if names and other_names:
        return not names & other_names
    # With no evidence they are one, unless the ids count up: 7.1, ..., 7.9, 7.10.
    return math.isnan(metres) and other.key.endswith(".10") and other.key[:-2] + "9" in keys
