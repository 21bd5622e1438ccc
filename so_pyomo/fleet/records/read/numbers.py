"""This reads durations and coordinates as trip records spell them, a column at a time. What is unreadable is NaN."""

import re
from contextlib import suppress
from functools import lru_cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from so_pyomo.files.tables.timestamps import lookup

SECONDS_IN = {"milliseconds": 0.001, "seconds": 1, "minutes": 60, "hours": 3600}
_MOST_REMEMBERED = 1 << 14  # the seconds in several hours: each block of rows has much the same durations
_CLOCK = re.compile(r"(?:(\d+) days?,? )?(\d+):(\d\d):(\d\d(?:\.\d+)?)")
_TWO_PARTS = re.compile(r"(\d+):([0-5]\d(?:[.,]\d+)?)")
_WORDS = re.compile(r"(?:pt)?(?:([\d.]+) ?h[a-z]*,? ?)?(?:([\d.]+) ?m(?:in[a-z]*)?,? ?)?(?:([\d.]+) ?s[a-z]*)?\.?")
_THOUSANDS = re.compile(r"[1-9]\d{0,2}([,.' \xa0\u202f])\d{3}(\1\d{3})*")


def degrees(column: pa.Array) -> np.ndarray:
    with suppress(pa.ArrowException):  # the quick way, for plain numbers
        plain = pc.if_else(pc.equal(column, ""), None, column) if pa.types.is_string(column.type) else column
        return plain.cast(pa.float64()).to_numpy(zero_copy_only=False)
    text = pc.replace_substring(pc.utf8_trim_whitespace(column.cast(pa.string())), ",", ".")
    text = pc.replace_substring(text, "\N{MINUS SIGN}", "-")
    numbers = pc.if_else(pc.match_substring_regex(text, r"^[-+]?\d+\.?\d*$"), text, None)
    return numbers.cast(pa.float64()).to_numpy(zero_copy_only=False)


def clock_durations(column: pa.Array) -> np.ndarray:
    """Return the seconds of the durations that need no unit, such as 0:09:30 or 9m 30s."""
    if pa.types.is_duration(column.type):
        return column.cast(pa.duration("ns")).cast(pa.int64()).to_numpy(zero_copy_only=False) / 1e9
    text = column.cast(pa.string())
    return lookup(pc.if_else(pc.match_substring_regex(text, "[:a-zA-Z]"), text, None), _clock_seconds)


def in_two_parts(column: pa.Array) -> np.ndarray:
    """Read durations such as 6:40, in the unit of the first part."""
    if pa.types.is_duration(column.type):
        return np.full(len(column), np.nan)
    text = column.cast(pa.string())
    return lookup(pc.if_else(pc.match_substring(text, ":"), text, None), _two_parts)


def amounts(column: pa.Array, unit: str | None) -> np.ndarray:
    """Read durations that are bare numbers. In seconds, which nobody gives to 0.001, 1,260 is over a thousand."""
    if pa.types.is_duration(column.type):
        return np.full(len(column), np.nan)
    has_thousands, text = unit not in ("minutes", "hours"), column.cast(pa.string())
    # The quick way is for all but those that may hold a mark of thousands.
    is_plain = pc.match_substring_regex(text, r"^\d+(\.(\d\d?|\d{4,}))?$")
    plain = pc.if_else(is_plain, text, None).cast(pa.float64()).to_numpy(zero_copy_only=False)
    return np.fmax(plain, lookup(pc.if_else(is_plain, None, text), lambda each: _amount(each.strip(), has_thousands)))


@lru_cache(_MOST_REMEMBERED)
def _clock_seconds(text: str) -> float:
    if parts := _CLOCK.fullmatch(text.strip()) or _WORDS.fullmatch(text.strip().lower()):
        with suppress(ValueError):
            return sum(
                float(part or 0) * s for part, s in zip(parts.groups()[::-1], (1, 60, 3600, 86_400), strict=False)
            )
    return np.nan


@lru_cache(_MOST_REMEMBERED)
def _two_parts(text: str) -> float:
    parts = _TWO_PARTS.fullmatch(text.strip())
    return int(parts[1]) + float(parts[2].replace(",", ".")) / 60 if parts else np.nan


@lru_cache(_MOST_REMEMBERED)
def _amount(text: str, has_thousands: bool) -> float:
    if has_thousands and _THOUSANDS.fullmatch(text) and not re.fullmatch(r"\d\d+\.\d{3}", text):
        text = re.sub(r"\D", "", text)
    with suppress(ValueError):
        return float(text.replace(",", "" if "." in text else "."))
    return np.nan
