"""Dates and times as trip records and spreadsheets spell them, read a column at a time."""

import re
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from so_pyomo.fleet.week import DAY_S

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_PARTS = re.sub(
    r"\n *",
    "",
    r"""^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,?\s+)?
    (?P<a>\d{1,4}|[a-z]+)[-/.\s]+(?P<b>\d{1,2}|[a-z]+)[-/.,\s]+(?P<c>\d{1,4})\.?[t,\s]+
    (?P<hour>\d{1,2})[:.](?P<minute>\d\d)(?:[:.](?P<second>\d\d)(?:[.,]\d+)?)?[\s\x{a0}\x{202f}]*
    (?:(?P<half>[ap])\.?m\.?)?\s*(?P<utc>z|utc|gmt)?(?:(?P<zone_hours>[-+]\d\d):?(?P<zone_minutes>\d\d)?)?$""",
)
_SPREADSHEET_DAY_OF_1970 = 25_569


class DateOrder(NamedTuple):
    """What a file's dates show."""

    order: str | None = None
    doubt: str | None = None  # a date that could be read in another way


def clock_seconds(column: pa.Array, date_order: str | None) -> tuple[np.ndarray, np.ndarray]:
    """Seconds since 1970 on the clock as it is written, and that clock's lead on UTC. Either is NaN if unknown."""
    unstated = np.full(len(column), np.nan)
    if pa.types.is_timestamp(column.type):
        local = _seconds(pc.local_timestamp(column))
        return local, local - _seconds(column) if column.type.tz else unstated
    text = _trimmed(column)
    if (plain := _as_iso(text)) is not None:
        return plain, unstated
    coded = text.fill_null("").dictionary_encode()  # busy or rounded records repeat their times
    text, which = coded.dictionary, coded.indices.to_numpy()
    local, lead = _from_parts(_split(text), date_order)
    if (unread := np.isnan(local)).any():
        number, number_lead = _from_number(text)
        local, lead = np.where(unread, number, local), np.where(unread, number_lead, lead)
    return local[which], lead[which]


def in_time_zone(utc_s: np.ndarray, time_zone: str) -> np.ndarray:
    """Seconds since 1970 on that zone's clock."""
    known = np.abs(utc_s) < 9e9  # the range of pandas, which is to the year 2255
    times = pd.to_datetime(np.where(known, utc_s, 0).astype("datetime64[s]"), utc=True)
    local = times.tz_convert(time_zone).tz_localize(None).to_numpy("datetime64[s]").astype(float)
    return np.where(known, local, np.nan)


def find_date_order(columns: Iterable[pa.Array]) -> DateOrder:
    """Read until the dates show their order. They may also never raise the question."""
    found, firsts, lasts = DateOrder(), set[float](), set[float]()
    for column in columns:
        text = _trimmed(column)
        if pa.types.is_timestamp(column.type) or _as_iso(text) is not None:
            break
        parts = _split(text)
        first, second, last = (_numbers(parts[name]) for name in "abc")
        year_last = (first <= 31) & (second <= 31)
        day_first, month_first = year_last & (first > 12), year_last & (second > 12)
        either_end = (first <= 31) & (last <= 31)  # could be a year of two digits
        if either_end.sum() > 0.9 * np.isfinite(last).sum() and not month_first.any():
            # Records run over more days than years, so the end that changes less is the year.
            example = text[int(either_end.argmax())].as_py()
            firsts, lasts = firsts.union(np.unique(first[either_end])), lasts.union(np.unique(last[either_end]))
            if len(lasts) > len(firsts):
                return DateOrder("year-first", example)
            if day_first.any() or not year_last.any():
                found = DateOrder("day-first", example)
            if found.order and len(firsts) > len(lasts):
                break
        elif day_first.any() or month_first.any():
            return DateOrder("month-first" if month_first.sum() > day_first.sum() else "day-first")
        elif not year_last.any() and not found.doubt and parts["a"].null_count < len(text):
            break
        if not found.doubt and (differs := year_last & (first != second)).any():
            found = DateOrder(None, text[int(differs.argmax())].as_py())
    return found


def _trimmed(column: pa.Array) -> pa.Array:
    return pc.utf8_trim_whitespace(column.cast(pa.string()))


def _as_iso(text: pa.Array) -> np.ndarray | None:
    """The quick way, for a column that is all like 2019-03-01 08:15:00."""
    try:
        has_times = (pc.min(pc.binary_length(text)).as_py() or 0) > len("2019-03-01")
        text[:1].cast(pa.timestamp("us"))  # a cast that fails is slow, so one row goes first
        return _seconds(text.cast(pa.timestamp("us"))) if has_times else None
    except pa.ArrowInvalid:
        return None


def _seconds(times: pa.Array) -> np.ndarray:
    per_second = {"s": 1, "ms": 1e3, "us": 1e6, "ns": 1e9}[times.type.unit]
    return np.floor(times.cast(pa.int64()).to_numpy(zero_copy_only=False) / per_second)


def _split(text: pa.Array) -> dict[str, pa.Array]:
    parts = pc.extract_regex(pc.ascii_lower(text), _PARTS)
    return dict(zip((field.name for field in parts.type), parts.flatten(), strict=True))


def lookup(text: pa.Array, meaning: Callable[[str], float | None], missing: float = np.nan) -> np.ndarray:
    """Apply `meaning` to each distinct text once."""
    coded = text.cast(pa.string()).dictionary_encode()
    values = [meaning(word) for word in coded.dictionary.to_pylist()]
    return np.array([*values, missing])[coded.indices.fill_null(-1).to_numpy()]


def _numbers(text: pa.Array) -> np.ndarray:
    return lookup(text, lambda word: np.nan if word.isalpha() else float(word or 0))


def _named_months(text: pa.Array) -> np.ndarray:
    return lookup(text, lambda word: _MONTHS.index(word[:3]) + 1 if word[:3] in _MONTHS else np.nan)


def _from_parts(parts: dict[str, pa.Array], date_order: str | None) -> tuple[np.ndarray, np.ndarray]:
    a, b, c, hour, minute, second = (_numbers(parts[name]) for name in ("a", "b", "c", "hour", "minute", "second"))
    year_first = (a > 31) | ((date_order == "year-first") & (c <= 31) & ~np.isnan(a))
    month_first = ~year_first & (np.isnan(a) | ((date_order == "month-first") & ~np.isnan(b)))
    a, b = np.fmax(a, _named_months(parts["a"])), np.fmax(b, _named_months(parts["b"]))
    year = np.where(year_first, a, c)
    year = np.where(year < 100, year + np.where(year < 70, 2000, 1900), year)
    month, day = np.where(month_first, a, b), np.select([year_first, month_first], [c, b], a)
    half = lookup(parts["half"], {"": np.nan, "a": 0, "p": 12}.get)
    hour = np.where(np.isnan(half), hour, hour % 12 + half)
    months = np.nan_to_num((year - 1970) * 12 + month - 1).astype(np.int64).astype("datetime64[M]")
    start, end = (edge.astype("datetime64[D]").astype(np.int64) for edge in (months, months + 1))
    valid = (month >= 1) & (month <= 12) & (day >= 1) & (day <= end - start) & (hour <= 24) & (minute < 60)
    local = np.where(valid, (start + day - 1) * DAY_S + hour * 3600 + minute * 60 + second, np.nan)
    zone_hours = _numbers(parts["zone_hours"])
    lead = zone_hours * 3600 + np.copysign(_numbers(parts["zone_minutes"]), zone_hours) * 60
    stated = pc.add(pc.binary_length(parts["utc"]), pc.binary_length(parts["zone_hours"])).fill_null(0).to_numpy()
    return local, np.where(stated, lead, np.nan)


def _from_number(text: pa.Array) -> tuple[np.ndarray, np.ndarray]:
    """A spreadsheet's day number, or Unix time in seconds or milliseconds, which is in UTC."""
    digits = pc.if_else(pc.match_substring_regex(text, r"^(\d{5}|\d{10}|\d{13})([.,]\d+)?$"), text, None)
    number = pc.replace_substring(digits, ",", ".").cast(pa.float64()).to_numpy(zero_copy_only=False)
    in_days = (number - _SPREADSHEET_DAY_OF_1970) * DAY_S
    seconds = np.rint(np.select([number < 1e5, number < 1e10], [in_days, number], number / 1000))
    return seconds, np.where(number >= 1e5, 0.0, np.nan)
