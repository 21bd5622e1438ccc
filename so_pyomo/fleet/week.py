"""The days of the week, counted from Monday as 0."""

from collections.abc import Iterable
from itertools import accumulate, groupby
from typing import Any

DAY_S = 86_400
WEEK_HOURS = 168
WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
SATURDAY = 5


def is_week(cycle_hours: float) -> bool:
    return abs(cycle_hours - WEEK_HOURS) < 1e-6


def first_of_each_day(interval_hours: Iterable[float]) -> list[int] | None:
    """List the number of each day's first interval, and then their count. Return None unless they are a week's days."""
    starts = [round(hour, 6) for hour in (0, *accumulate(interval_hours))]
    midnights = range(0, WEEK_HOURS + 1, 24)
    return list(map(starts.index, midnights)) if is_week(starts[-1]) and set(midnights) <= set(starts) else None


def weekday_of(day: Any) -> Any:
    """Return the weekday of a day counted from 1 January 1970, which was a Thursday."""
    return (day + 3) % 7


def days_named(weekdays: Iterable[int]) -> str:
    """Name a set of weekdays, such as "Mon-Thu, Sun"."""
    runs = groupby(enumerate(sorted(weekdays)), key=lambda pair: pair[1] - pair[0])
    names = [[WEEKDAYS[day] for _, day in run] for _, run in runs]
    return ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else run[0] for run in names)


def day_and_hour(hour_of_week: float) -> tuple[int, float]:
    day, hour = divmod(round(hour_of_week, 6), 24)
    return int(day), round(hour, 6)
