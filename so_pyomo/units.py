"""Figures with a unit that may be a user's, or none at all."""

import math


def labelled(title: str, unit: str) -> str:
    return f"{title} ({unit})" if unit else title


def places_for(size: float | None, unit: str) -> int:
    """Choose the decimals for figures of this size: one for seconds or vehicles, else enough for three digits."""
    if unit in ("s", "veh") or not size or not math.isfinite(size):
        return 1
    return min(max(1, 2 - math.floor(math.log10(abs(size)))), 12)


def amount(value: float, unit: str, places: int) -> str:
    return f"{value:.{places}f} {unit}".rstrip()
