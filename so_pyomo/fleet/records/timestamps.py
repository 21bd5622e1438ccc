"""Dates and times as trip records and spreadsheets spell them, read a column at a time."""

import re
from collections.abc import Callable, Iterable
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from so_pyomo.errors import InputError
from so_pyomo.fleet.arguments import DATE_ORDERS

DAY_S = 86_400
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_PARTS = re.sub(
    r"\n *",
    "",
    r"""^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,?\s+)?
    (?P<a>\d{1,4}|[a-z]+)[-/.\s]+(?P<b>\d{1,2}|[a-z]+)[-/.,\s]+(?P<c>\d{1,4})\.?[t,\s]+
    (?P<hour>\d{1,2})[:.](?P<minute>\d\d)(?:[:.](?P<second>\d\d)(?:[.,]\d+)?)?[\s\x{a0}\x{202f}]*
    (?:(?P<half>[ap])\.?m\.?)?\s*(?:z|utc|gmt)?(?:(?P<zone_hours>[-+]\d\d):?(?P<zone_minutes>\d\d)?)?$""",
)
_SPREADSHEET_DAY_OF_1970 = 25_569


def clock_seconds(column: pa.Array, date_order: str | None) -> tuple[np.ndarray, np.ndarray | float]:
    """Seconds since 1970 on the local clock (NaN where unreadable), and that clock's lead on UTC if it is stated."""
    if pa.types.is_timestamp(column.type):
        local = _seconds(pc.local_timestamp(column))
        return local, local - _seconds(column)
    text = _trimmed(column)
    if (plain := _as_iso(text)) is not None:
        return plain, 0.0
    parts = _split(text)
    local, lead = _from_parts(parts, date_order)
    if np.isnan(local).any():
        local = np.where(np.isnan(local), _from_number(text), local)
    return local, lead


def find_date_order(path: Path, columns: Iterable[pa.Array]) -> str | None:
    """Read until a day above 12 shows which comes first. None when the dates do not raise the question."""
    unclear = None
    for column in columns:
        text = _trimmed(column)
        if pa.types.is_timestamp(column.type) or _as_iso(text) is not None:
            return None
        parts = _split(text)
        first, second = _numbers(parts["a"]), _numbers(parts["b"])
        year_last = (first <= 31) & (second <= 31)
        day_first, month_first = year_last & (first > 12), year_last & (second > 12)
        if day_first.any() or month_first.any():
            return DATE_ORDERS[int(month_first.sum() > day_first.sum())]
        if unclear is None and (differs := year_last & (first != second)).any():
            unclear = text[int(differs.argmax())].as_py()
        if not year_last.any() and unclear is None and parts["a"].null_count < len(text):
            return None
    if unclear:
        raise InputError(
            f"{path}: in '{unclear}', the day and the month could be either way round, and no other date shows which. "
            "Give --date-order day-first or --date-order month-first."
        )
    return None


def _trimmed(column: pa.Array) -> pa.Array:
    return pc.utf8_trim_whitespace(column.cast(pa.string()))


def _as_iso(text: pa.Array) -> np.ndarray | None:
    """The quick way, for a column that is all like 2019-03-01 08:15:00."""
    try:
        has_times = (pc.min(pc.binary_length(text)).as_py() or 0) > len("2019-03-01")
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
    year_first = a > 31
    month_first = ~year_first & (np.isnan(a) | ((date_order == "month-first") & ~np.isnan(b)))
    a, b = np.fmax(a, _named_months(parts["a"])), np.fmax(b, _named_months(parts["b"]))
    year = np.where(year_first, a, c)
    year = np.where(year < 100, year + 2000, year)
    month, day = np.where(month_first, a, b), np.select([year_first, month_first], [c, b], a)
    half = lookup(parts["half"], {"": np.nan, "a": 0, "p": 12}.get)
    hour = np.where(np.isnan(half), hour, hour % 12 + half)
    months = np.nan_to_num((year - 1970) * 12 + month - 1).astype(np.int64).astype("datetime64[M]")
    start, end = (edge.astype("datetime64[D]").astype(np.int64) for edge in (months, months + 1))
    valid = (month >= 1) & (month <= 12) & (day >= 1) & (day <= end - start) & (hour <= 24) & (minute < 60)
    local = np.where(valid, (start + day - 1) * DAY_S + hour * 3600 + minute * 60 + second, np.nan)
    zone_hours = _numbers(parts["zone_hours"])
    return local, np.nan_to_num(zone_hours * 3600 + np.copysign(_numbers(parts["zone_minutes"]), zone_hours) * 60)


def _from_number(text: pa.Array) -> np.ndarray:
    """A spreadsheet's day number, or Unix time in seconds or milliseconds."""
    digits = pc.if_else(pc.match_substring_regex(text, r"^(\d{5}|\d{10}|\d{13})([.,]\d+)?$"), text, None)
    number = pc.replace_substring(digits, ",", ".").cast(pa.float64()).to_numpy(zero_copy_only=False)
    in_days = (number - _SPREADSHEET_DAY_OF_1970) * DAY_S
    return np.rint(np.select([number < 1e5, number < 1e10], [in_days, number], number / 1000))
