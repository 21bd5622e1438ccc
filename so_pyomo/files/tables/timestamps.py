"""This module reads dates and times as records and spreadsheets spell them, a column at a time."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple
from zoneinfo import ZoneInfo, available_timezones

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from so_pyomo.arguments import DATE_ORDERS
from so_pyomo.errors import InputError, suggest

_PARTS = (
    r"^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,?\s+)?(?P<date>\w+[-/.\s]+\w+[-/.,\s]+\d{1,4})\.?[t,\s]+"
    r"(?P<hour>[01]?\d|2[0-4])[:.h](?P<minute>[0-5]\d)(?:[:.](?P<second>\d\d)?(?:[.,]\d+)?)?\s*"
    r"(?:(?P<half>[ap])(?:\.?\s?m\.?)?|uhr|h)?\s*(?P<zone>(?:z|utc|gmt)?(?:[-+]\d\d:?(?:\d\d)?)?)$"
)
_COMPACT = r"^((?:19|20)\d\d)[-/.]?(\d\d)[-/.]?(\d\d)[t _-]?(\d\d):?(\d\d):?(\d\d)?($|\D)", r"\1-\2-\3 \4:\5:\6\7"
_ROWS_THAT_SHOW_A_FORMAT = 200
_CLEAR_FORMATS = ["%Y %m %d", "%Y %b %d", "%d %b %Y", "%b %d %Y", "%b %d %y"]
_FORMATS = {
    "day-first": ["%d %m %Y", "%d %m %y", "%d %b %y"],
    "month-first": ["%m %d %Y", "%m %d %y"],
    "year-first": ["%y %m %d", "%y %b %d"],
}
_SPREADSHEET_DAY_OF_1970 = 25_569


@dataclass(frozen=True)
class Clock:
    """A clock is what the user says of a file's dates and times."""

    date_order: str | None = None
    time_zone: str | None = None
    utc: bool = False

    def __post_init__(self) -> None:
        if self.date_order not in (None, *DATE_ORDERS):
            raise InputError(f"date_order is '{self.date_order}'. {suggest(str(self.date_order), DATE_ORDERS)}")
        if self.utc and not self.time_zone:
            raise InputError("--utc needs the --time-zone to turn the times into, such as Europe/Warsaw.")
        try:
            ZoneInfo(self.time_zone or "UTC")
        except (KeyError, ValueError, OSError):
            cure = suggest(str(self.time_zone), available_timezones())
            raise InputError(f"time_zone is '{self.time_zone}', not a name such as Europe/Warsaw. {cure}") from None


class DateOrder(NamedTuple):
    """This holds the order of day, month and year that a file's dates show."""

    order: str | None = None
    doubt: str | None = None  # a date that could be read in another way


def clock_seconds(column: pa.Array, date_order: str | None) -> tuple[np.ndarray, np.ndarray]:
    """Return seconds since 1970 on the clock as written, and that clock's lead on UTC. Either is NaN if unknown."""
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


def are_times_of_day(column: pa.Array) -> bool:
    """Say whether a column's times lack their dates."""
    first = _trimmed(column[:_ROWS_THAT_SHOW_A_FORMAT])
    return bool(np.isfinite(day_seconds(first)[0]).sum() > (pc.sum(pc.not_equal(first, "")).as_py() or 0) / 2)


def day_seconds(column: pa.Array) -> tuple[np.ndarray, np.ndarray]:
    """Read times such as 06:05, 0605 or a spreadsheet's share of a day, as `clock_seconds` would on 1 January 1970."""
    text = pc.replace_substring_regex(_trimmed(column), r"^\S*\b(1899|1900|1904)\b\S*[T ]", "")  # a spreadsheet's day 0
    if pc.any(pc.match_substring_regex(text, r"^0[.,]\d{3,}$")).as_py():
        shares = pc.if_else(pc.match_substring_regex(text, r"^(0([.,]\d+)?|\d([.,]\d+)?[eE]-\d+)$"), text, None)
        share = pc.replace_substring(shares, ",", ".").cast(pa.float64()).to_numpy(zero_copy_only=False)
        return np.rint(86_400 * share), np.full(len(text), np.nan)
    is_digits = pc.match_substring_regex(text, r"^\d{1,6}$")
    if longest := pc.max(pc.binary_length(text.filter(is_digits))).as_py():  # a spreadsheet drops the leading zeros
        text = pc.if_else(is_digits, pc.utf8_lpad(text, 6 if longest > 4 else 4, "0"), text)
    return clock_seconds(pc.binary_join_element_wise("1970-01-01", text, " "), None)


def at_midnight(dates: pa.Array) -> pa.Array:
    """Spell each date as the time at which it starts. A spreadsheet's day number is that already."""
    text = pc.replace_substring_regex(_trimmed(dates), r"[T ]\d\d?:\d\d.*$", "")
    return pc.if_else(pc.greater(pc.binary_length(text), 5), pc.binary_join_element_wise(text, "00:00", " "), text)


def in_time_zone(utc_s: np.ndarray, time_zone: str) -> np.ndarray:
    """Turn seconds since 1970 in UTC into those on the time zone's clock."""
    known = np.abs(utc_s) < 9e9  # the range of pandas, which is to the year 2255
    times = pd.to_datetime(np.where(known, utc_s, 0).astype("datetime64[s]"), utc=True)
    local = times.tz_convert(time_zone).tz_localize(None).to_numpy("datetime64[s]").astype(float)
    return np.where(known, local, np.nan)


def find_date_order(columns: Iterable[pa.Array]) -> DateOrder:
    """Read blocks until the dates show the order of day, month and year, or show that it does not matter."""
    found, dates = DateOrder(), set[str]()
    for column in columns:
        text = _trimmed(column)
        if pa.types.is_timestamp(column.type) or _as_iso(text) is not None:
            break
        dates.update(_split(text)["date"].drop_null().unique().to_pylist())
        written = pd.Series(sorted(dates), dtype=str)
        unclear = written[_dates(written, _CLEAR_FORMATS).isna()]
        found = _likeliest_order(unclear)
        if (dates and unclear.empty) or (found.order and not found.doubt):
            break
    return found


def _likeliest_order(dates: pd.Series) -> DateOrder:
    """Choose the order that reads most of these dates. A day and a month that fit both ways choose none."""
    day_first, month_first, year_first = (_dates(dates, formats) for formats in _FORMATS.values())
    order, year_last = "day-first", day_first
    if month_first.count() > day_first.count():
        order, year_last = "month-first", month_first
    may_be_year_first = year_first.count() > 0.9 * year_last.count()
    example = dates[year_first.notna()].iloc[0] if may_be_year_first else None
    # Records run over more days than years, so the end that changes less is the year.
    if may_be_year_first and (not year_last.count() or year_first.dt.year.nunique() < year_last.dt.year.nunique()):
        return DateOrder("year-first", example)
    if month_first.count() != day_first.count():
        return DateOrder(order, example)
    differing = dates[year_last.notna() & (day_first != month_first)]
    return DateOrder(None, next(iter(differing), None))


def _dates(written: pd.Series, formats: list[str]) -> pd.Series:
    """Read each date by the first format that fits it. Separators and the ends of months' names do not matter."""
    plain = written.str.replace(r"(?:([a-z]{3})[a-z]*)?[-/.,\s]+", r"\1 ", regex=True)
    readings = (pd.to_datetime(plain, format=each, errors="coerce").dt.as_unit("s") for each in formats)
    return reduce(pd.Series.fillna, readings)


def _trimmed(column: pa.Array) -> pa.Array:
    return pc.utf8_trim_whitespace(column.cast(pa.string()))


def _as_iso(text: pa.Array) -> np.ndarray | None:
    """Read a column quickly if it is all like 2019-03-01 08:15:00, and otherwise return None."""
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
    text = pc.replace_substring_regex(pc.ascii_lower(text), "[\xa0\u202f]", " ")
    parts = pc.extract_regex(pc.replace_substring_regex(text, *_COMPACT), _PARTS)
    return dict(zip((field.name for field in parts.type), parts.flatten(), strict=True))


def lookup(text: pa.Array, meaning: Callable[[str], float | None], missing: float = np.nan) -> np.ndarray:
    """Apply `meaning` to each distinct text once."""
    coded = text.cast(pa.string()).dictionary_encode()
    values = [meaning(word) for word in coded.dictionary.to_pylist()]
    return np.array([*values, missing])[coded.indices.fill_null(-1).to_numpy()]


def _from_parts(parts: dict[str, pa.Array], date_order: str | None) -> tuple[np.ndarray, np.ndarray]:
    coded = parts["date"].fill_null("").dictionary_encode()
    # With no order, all the dates read the same in either order.
    formats = [*_CLEAR_FORMATS, *_FORMATS[date_order or "day-first"]]
    midnights = (_dates(coded.dictionary.to_pandas(), formats) - pd.Timestamp(0).as_unit("s")).dt.total_seconds()
    hour, minute, second = (
        lookup(parts[name], lambda digits: int(digits or 0)) for name in ("hour", "minute", "second")
    )
    half = lookup(parts["half"], {"": np.nan, "a": 0, "p": 12}.get)
    hour = np.where(np.isnan(half), hour, hour % 12 + half)
    local = midnights.to_numpy()[coded.indices.to_numpy()] + hour * 3600 + minute * 60 + second
    return local, lookup(parts["zone"], _lead_seconds)


def _lead_seconds(zone: str) -> float:
    digits = re.sub(r"\D", "", zone).ljust(4, "0")
    lead = int(digits[:2]) * 3600 + int(digits[2:]) * 60
    return (-lead if "-" in zone else lead) if zone else np.nan


def _from_number(text: pa.Array) -> tuple[np.ndarray, np.ndarray]:
    """Read a spreadsheet's day number, or Unix time in seconds or milliseconds, which is in UTC."""
    digits = pc.if_else(pc.match_substring_regex(text, r"^(\d{5}|\d{10}|\d{13})([.,]\d+)?$"), text, None)
    number = pc.replace_substring(digits, ",", ".").cast(pa.float64()).to_numpy(zero_copy_only=False)
    in_days = (number - _SPREADSHEET_DAY_OF_1970) * 86_400
    seconds = np.rint(np.select([number < 1e5, number < 1e10], [in_days, number], number / 1000))
    return seconds, np.where(number >= 1e5, 0.0, np.nan)
