"""The dates and times of day in count files, however a spreadsheet has spelt them."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from so_pyomo.errors import InputError
from so_pyomo.files.tables.timestamps import clock_seconds
from so_pyomo.files.tables.workbook import StoredNumber
from so_pyomo.traffic.counts import DAY_MIN

_CLOCK = r"(\d\d?)(?:[:h.](\d\d)(?::(\d\d)(?:[.,]\d+)?)?|(?=\s*[ap]))\s*(?:([ap])\.?\s?m?\.?)?"
_STAMP = re.compile(
    rf"(?P<date>.*?)(?P<t>(?<=\d)t|[,\s]+|^){_CLOCK}(?:\s*(?P<to>[-–—]|to)\s*{_CLOCK})?"
    r"\s*(?P<zone>(?:z|utc|gmt)?(?:[-+]\d\d:?(?:\d\d)?)?)"
)
_SPREADSHEET_DAY_0 = date(1899, 12, 30)
_ORDERS = ("month-first", "day-first")
_CLOSE_DAYS = 28  # counts are made on days near each other, and the wrong order puts them months apart


class Stamp(NamedTuple):
    day: str  # as it is written; empty if it is not
    minute: int  # of that day
    minutes: int | None = None  # if it is a span, such as 07:00-07:15
    lead_min: int | None = None  # on UTC, if it says


def read_stamps(texts: Collection[str]) -> dict[str, Stamp | None]:
    """Read the cells of one column. A date alone is midnight, and what is no time gives None."""
    plain = {text: " ".join(re.sub(r"""^[='"]+|"$""", "", text).casefold().split()) for text in set(texts)}
    numbers = [float(each.replace(",", ".")) for each in plain.values() if re.fullmatch(r"\d*[.,]?\d+", each)]
    # 0.25 is a spreadsheet's 06:00, and 7 is 07:00 beside 8 but 00:07 beside 0715.
    are_shares = any(0 < number < 1 for number in numbers) and max(numbers) <= 1
    are_hours = max(numbers, default=0) <= 24 and all(number.is_integer() for number in numbers)
    unit_min = DAY_MIN if are_shares else 60 if are_hours else None
    return {text: _stamp(own, DAY_MIN if _is_a_share(text) else unit_min) for text, own in plain.items()}


def _is_a_share(text: str) -> bool:
    return isinstance(text, StoredNumber) and 0 < float(text) < 1 and len(text) > len("0.15")


@lru_cache(maxsize=50_000)  # every class and every file has the same stamps
def _stamp(text: str, unit_min: int | None) -> Stamp | None:
    if re.fullmatch(r"\d{5}([.,]\d+)?", text):
        days, minute = divmod(round(float(text.replace(",", ".")) * DAY_MIN), DAY_MIN)
        return Stamp(str(_SPREADSHEET_DAY_0 + timedelta(days)), minute)
    if unit_min and re.fullmatch(r"\d*[.,]?\d+", text):
        return Stamp("", round(float(text.replace(",", ".")) * unit_min))
    if text == "1 day, 0:00:00":
        return Stamp("", DAY_MIN)
    text = re.sub(r"^(\d{4})(\d\d)(\d\d)(?!\d)", r"\1-\2-\3", text)
    text = re.sub(r"(^|(?<=\d\d)[ t])(\d?\d)(\d\d) ?- ?(\d?\d)(\d\d)$", r"\1\2:\3-\4:\5", text)
    text = re.sub(r"^(\d\d?)(\d\d)$", r"\1:\2", text.zfill(3) if text.isdecimal() else text)
    if not (found := _STAMP.fullmatch(text)):
        return Stamp(text, 0) if re.search(r"\w+\W+\w+\W+\d+", text) else None
    day, groups, zone = re.sub(r"^(1899|1900|1904)-.*", "", found["date"]), found.groups(), found["zone"]
    start = _minute(groups[2], groups[3], groups[4], groups[5] or groups[10])
    end = _minute(*groups[7:11]) if found["to"] else None
    if start is None or (found["to"] and end is None):
        return None
    if end is not None and found["to"] == "-" and (found["t"] == "t" or (groups[4] and not groups[9])):
        return Stamp(day, start, None, -end)  # an offset from UTC, and no span
    if end is not None:
        start -= 720 * (start > end >= 720 and not groups[5] and bool(groups[10]))  # as in 11:45-12:00 PM
        return Stamp(day, start, span_min(start, end))
    digits = re.sub(r"\D", "", zone).ljust(4, "0")
    lead_min = (int(digits[:2]) * 60 + int(digits[2:])) * (-1 if "-" in zone else 1)
    return Stamp(day, start, None, lead_min if zone else None)


def span_min(start: int, end: int) -> int:
    """A bin may be written as ending at 07:14 or at 07:15."""
    minutes = (end - start) % DAY_MIN
    return minutes + (end % 5 == 4)


def _minute(hour: str, minute: str | None, second: str | None, half: str | None) -> int | None:
    hours = int(hour) % 12 + 12 * (half == "p") if half and int(hour) <= 12 else int(hour)
    total = 60 * hours + int(minute or 0) + (int(second or 0) >= 30)
    return total if total <= DAY_MIN and int(minute or 0) < 60 else None


class Dates:
    """Read all the files' dates together, since one file may show the order of day and month for the others."""

    def __init__(self, order: str | None, wanted: Collection[date], notes: list[str]) -> None:
        self._order, self._wanted, self._notes = order, set(wanted), notes

    def read(self, places: Mapping[str, str], by_site: Iterable[Collection[str]]) -> dict[str, date]:
        """`places` says where each date first stands."""
        alike, days, sites = defaultdict[str, list[str]](list), dict[str, date](), list(by_site)
        for text in places:
            alike[re.sub(r"[^\W\d]+", "a", re.sub(r"\d", "", text))].append(text)
        for texts in alike.values():
            matters = any(len(set(own) & set(texts)) > 1 for own in sites)
            days |= zip(texts, self._in_one_order(texts, places, matters), strict=True)
        return days

    def _in_one_order(self, texts: list[str], places: Mapping[str, str], matters: bool) -> list[date]:
        orders = [self._order] if self._order else _ORDERS[:: -1 if "." in texts[0] else 1]
        column = pa.array([f"{text} 0:00" for text in texts])
        readings = {order: clock_seconds(column, order)[0] for order in orders}
        whole = {
            order: [date(1970, 1, 1) + timedelta(seconds=each) for each in seconds]
            for order, seconds in readings.items()
            if np.isfinite(seconds).all()
        }
        if not whole:
            unread = texts[np.isnan(min(readings.values(), key=lambda own: np.isnan(own).sum())).argmax()]
            raise InputError(f"{places[unread]}: '{unread}' is no date, or not in the others' order. Write 2020-01-31.")
        first, *_, last = [*whole.values()] * 2
        if first == last:
            return first
        asked = [days for days in (first, last) if self._wanted & set(days)]
        close = [days for days in (first, last) if (max(days) - min(days)).days < _CLOSE_DAYS]
        if len(fitting := close if len(close) == 1 else asked) == 1:
            return fitting[0]
        text, one, other = next(each for each in zip(texts, first, last, strict=True) if each[1] != each[2])
        if matters and "." not in text:
            raise InputError(
                f"{places[text]}: '{text}' may be {one} or {other}, and no other date shows which. "
                "Give --date-order day-first or month-first."
            )
        self._notes.append(f"'{text}' was read as {one}. If it is {other}, give --date-order {[*whole][1]}.")
        return first
