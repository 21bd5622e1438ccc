"""Parts of the day."""

import re
from typing import NamedTuple

import numpy as np

from so_pyomo.errors import InputError
from so_pyomo.traffic.counts import DAY_MIN, time_of_day


class Period(NamedTuple):
    """A period is in minutes since midnight. One that runs past midnight takes the same day's early counts."""

    begin_min: int
    end_min: int

    def __str__(self) -> str:
        return f"{time_of_day(self.begin_min)}-{time_of_day(self.end_min)}"

    @property
    def minutes(self) -> int:
        return self.end_min - self.begin_min

    def parts(self, step_min: int) -> list[tuple[int, "Period"]]:
        """List the day's bins that it touches, each with its own part of that bin."""
        starts = range(self.begin_min // step_min * step_min, self.end_min, step_min)
        own = (Period(max(start, self.begin_min), min(start + step_min, self.end_min)) for start in starts)
        return [(each.begin_min % DAY_MIN // step_min, each) for each in own]

    def bins(self, step_min: int) -> list[int]:
        return [bin_ for bin_, _ in self.parts(step_min)]

    def mean_per_h(self, counts: np.ndarray) -> np.ndarray:
        """Average counts that have a row for each of the day's bins."""
        step_min = DAY_MIN // len(counts)
        weights = [part.minutes for _, part in self.parts(step_min)]
        return np.average(counts[self.bins(step_min)], axis=0, weights=weights) * 60 / step_min


WHOLE_DAY = Period(0, DAY_MIN)


def read_time(text: str, flag: str) -> int:
    """Read a time of day that the user typed, such as 7:30, 0730 or 7."""
    found = re.fullmatch(r"(\d\d??)(?:[:.h]?([0-5]\d))?(?::00)? ?(?:([ap])m)?", text.strip().lower())
    hour = found and (int(found[1]) % 12 + 12 * (found[3] == "p") if found[3] else int(found[1]))
    if not found or hour is None or (minute := 60 * hour + int(found[2] or 0)) > DAY_MIN:
        raise InputError(f"{flag}: '{text}' is no time of day. Write it as 07:30.")
    return minute


def read_period(text: object) -> Period:
    if len(ends := re.split(r"-|–|\bto\b", str(text))) != 2:
        raise InputError(f"--period cannot be {text!r}. Write it as 08:00-09:00.")
    begin, end = (read_time(each, "--period") for each in ends)
    if begin in (end, DAY_MIN):
        raise InputError(f"--period {text} has no length. Write it as 08:00-09:00, or leave it out for the whole day.")
    return Period(begin, end + DAY_MIN * (end < begin))


def stretches(marked: np.ndarray) -> list[Period]:
    """List the runs of marked bins in a day."""
    edges = np.flatnonzero(np.diff(marked, prepend=False, append=False)) * (DAY_MIN // len(marked))
    return [Period(int(begin), int(end)) for begin, end in zip(edges[::2], edges[1::2], strict=True)]


def peak_hour(totals: np.ndarray, within: Period) -> Period | None:
    """Find the busiest hour that lies `within` a period, and has a count in each bin of the day's `totals`."""
    step_min = DAY_MIN // len(totals)
    starts = range(-(-within.begin_min // step_min) * step_min, within.end_min - 59, step_min)
    hours = {hour: hour.mean_per_h(totals) for hour in (Period(start, start + 60) for start in starts)}
    return max((hour for hour in hours if np.isfinite(hours[hour])), key=lambda hour: float(hours[hour]), default=None)
