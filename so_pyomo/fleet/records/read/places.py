"""This numbers the places at which trips start and end: zones, or else squares of about 100 m around coordinates."""

from collections.abc import Collection, Mapping
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from so_pyomo.files.tables.spreadsheet import column_key
from so_pyomo.files.tables.timestamps import lookup
from so_pyomo.fleet.records.read.numbers import degrees
from so_pyomo.fleet.records.read.stations import Station, as_decimal, true_keys
from so_pyomo.fleet.records.read.zones import is_placeholder, tidy, zone_key

UNKNOWN = -1
_SQUARES_PER_DEGREE = 1000
_BEFORE_NAME = "\x1f"  # a control character, which no id has


class Places:
    """Places are numbered as they are met, so that a trip takes a few bytes however its ends are spelled."""

    def __init__(self, with_coordinates: bool) -> None:
        self._with_coordinates = with_coordinates
        # By a zone's key, or a square's number. Until `join_spellings`, a key with decimals goes with its name.
        self._numbers: dict[str | int | tuple[str, str], int] = {}
        self.zone_names: dict[str, str] = {}  # the first spelling of each key
        self._sums = np.zeros((3, 0))  # of latitudes, longitudes and ones
        self.met_unknown = False

    def __len__(self) -> int:
        return len(self._numbers)

    @property
    def zones(self) -> dict[int, str]:
        """Return the key of each place that is a zone."""
        return {self._numbers[key]: key for key in self.zone_names}

    @property
    def points(self) -> np.ndarray:
        """Return the mean latitude and longitude of each place, or NaN."""
        sums = self._grown_sums()
        return (sums[:2] / np.where(sums[2], sums[2], np.nan)).T

    def number(self, block: Mapping[str, pa.Array], end: str, unknown: Collection[str]) -> np.ndarray:
        """Return the place of each trip's `end`, "origin" or "destination". The zones in `unknown` are no places."""
        rows, number_of = len(block["pickup"]), partial(self._zone_number, unknown)
        places = lookup(_with_names(block, end), number_of, UNKNOWN) if end in block else np.full(rows, UNKNOWN)
        if f"{end}_latitude" in block and (self._with_coordinates or any(map(as_decimal, self.zone_names))):
            self._locate(places, degrees(block[f"{end}_latitude"]), degrees(block[f"{end}_longitude"]))
        return places.astype(np.int32)

    def join_spellings(self, listed: Collection[str], notes: list[str]) -> np.ndarray:
        """Make one place of 4100.1 and 4100.10 if they are one station. Returns each new number, and then UNKNOWN."""
        old, points, sums = self._numbers, self.points, self._grown_sums()
        true = true_keys((Station(*key, *points[old[key]]) for key in old if isinstance(key, tuple)), listed)
        self._numbers = {}
        new = [self._numbers.setdefault(true[key] if isinstance(key, tuple) else key, len(self)) for key in old]
        self._sums = np.array([np.bincount(np.array(new, int), each, len(self)) for each in sums])
        self.zone_names = {key: name for key, name in self.zone_names.items() if key in self._numbers}
        if joined := sorted({(key, full) for (key, _), full in true.items() if key != full}):
            more = f", and likewise {len(joined) - 1:,} more" if len(joined) > 1 else ""
            notes.append(f"The id {joined[0][0]} was read as {joined[0][1]}, which is the same number{more}.")
        return np.array([*new, UNKNOWN], np.int32)

    def _zone_number(self, unknown: Collection[str], zone_and_name: str) -> int:
        zone, _, name = zone_and_name.partition(_BEFORE_NAME)
        key = zone_key(zone)
        self.met_unknown |= key in unknown
        if is_placeholder(key) or key in unknown:
            return UNKNOWN
        self.zone_names.setdefault(key, key if key.isdigit() else tidy(zone))
        if as_decimal(key) is None:
            return self._numbers.setdefault(key, len(self))
        name = "" if is_placeholder(tidy(name)) else column_key(tidy(name))
        return self._numbers.setdefault((key, name), len(self))

    def _locate(self, places: np.ndarray, latitude: np.ndarray, longitude: np.ndarray) -> None:
        """Give a square to each end that has no zone, and add the coordinates to their places' sums."""
        valid = (np.abs(latitude) <= 90) & (np.abs(longitude) <= 180) & (latitude * longitude != 0)  # 0 is "no fix"
        loose = valid & (places == UNKNOWN)
        row, column = (np.floor(each[loose] * _SQUARES_PER_DEGREE).astype(np.int64) for each in (latitude, longitude))
        squares, which = np.unique(row * 400 * _SQUARES_PER_DEGREE + column, return_inverse=True)
        places[loose] = np.array([self._numbers.setdefault(square, len(self)) for square in squares.tolist()])[which]
        added = [np.bincount(places[valid], each, len(self)) for each in (latitude[valid], longitude[valid], None)]
        self._sums = self._grown_sums() + added

    def _grown_sums(self) -> np.ndarray:
        return np.pad(self._sums, ((0, 0), (0, len(self) - self._sums.shape[1])))


def _with_names(block: Mapping[str, pa.Array], end: str) -> pa.Array:
    if f"{end}_name" not in block:
        return block[end]
    zones, names = (block[part].cast(pa.string()) for part in (end, f"{end}_name"))
    return pc.binary_join_element_wise(zones, names.fill_null(""), _BEFORE_NAME)
