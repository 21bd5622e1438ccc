"""Figures with a unit that may be a user's or none at all, and the systems of units."""

import math
from typing import Literal, NamedTuple

from so_pyomo.errors import InputError


def labelled(title: str, unit: str) -> str:
    return f"{title} ({unit})" if unit else title


def places_for(size: float | None, unit: str) -> int:
    """Choose the decimals for figures of this size: one for seconds or vehicles, else enough for three digits."""
    if unit in ("s", "veh") or not size or not math.isfinite(size):
        return 1
    return min(max(1, 2 - math.floor(math.log10(abs(size)))), 12)


def amount(value: float, unit: str, places: int) -> str:
    return f"{value:.{places}f} {unit}".rstrip()


class Units(NamedTuple):
    """These are the units in which a report shows lengths and speeds."""

    length: str
    metres: float
    speed: str
    metres_per_s: float


UnitsName = Literal["metric", "us"]
UNITS = {"metric": Units("m", 1.0, "km/h", 1 / 3.6), "us": Units("ft", 0.3048, "mph", 0.44704)}
_SPELLINGS = dict.fromkeys(["si", "m", "metres", "meters"], "metric")
_SPELLINGS |= dict.fromkeys(["imperial", "english", "ft", "feet"], "us")


def read_units(given: object) -> str | None:
    if given is None:
        return None
    if (name := _SPELLINGS.get(text := str(given).strip().lower(), text)) not in UNITS:
        raise InputError(f"--units cannot be {given!r}. Give metric, or us for feet and mph.")
    return name
