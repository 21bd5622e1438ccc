"""Choosing the days whose counts make a scenario's traffic."""

import re
from collections.abc import Collection, Iterable, Mapping
from datetime import date
from typing import NamedTuple

import numpy as np

from so_pyomo.errors import InputError
from so_pyomo.scenarios.counted.daily import DailyCounts, quietly
from so_pyomo.scenarios.counted.periods import Period
from so_pyomo.traffic.counts import UNDATED, day_name

WEEKDAY = "weekday"
KINDS = {WEEKDAY: range(1, 6), "saturday": (6,), "sunday": (7,)}
HOLIDAYS = {(1, 1): "New Year's Day", (12, 25): "Christmas Day"}  # the others differ by country, and show in the counts
UNUSUAL_SHARE = 0.12  # a judgement: of a day's vehicles, beyond chance. Ordinary weekdays differ by about half of it

Asked = str | list[date]  # one of `KINDS`, or dates


class Days(NamedTuple):
    by_junction: dict[str, list[date]]  # junctions are often counted on different days
    left_out: dict[date, str]  # each with the reason

    @property
    def used(self) -> list[date]:
        return sorted({day for own in self.by_junction.values() for day in own})


def read_days(given: object) -> Asked:
    texts = re.split(r"[,\s]+", ",".join(map(str, given)) if isinstance(given, list | tuple | set) else str(given))
    texts = [text for text in texts if text and not re.fullmatch(r"00:00:00", text)]
    if len(texts) == 1 and (kind := texts[0].lower().removesuffix("s")) in KINDS:
        return kind
    try:
        return sorted({date.fromisoformat(text) for text in texts or [""]})
    except ValueError:
        raise InputError(f"--days cannot be {given!r}. Give dates such as 2020-01-14, or {', '.join(KINDS)}.") from None


def kind_of(day: date) -> str:
    return WEEKDAY if day.year == UNDATED.year else next(k for k, own in KINDS.items() if day.isoweekday() in own)


def choose_days(counts: Mapping[str, DailyCounts], asked: Asked | None, period: Period) -> Days:
    """Take the dates that are `asked` for, or else the ordinary days of a kind. By default that is the weekday."""
    if isinstance(asked, list):
        return _as_asked(counts, asked)
    chosen, left_out = {}, dict[date, str]()
    for junction, own in counts.items():
        is_counted = np.isfinite(own.values[:, period.bins(own.step_min)]).any(axis=(1, 2))
        counted = [day for day, has in zip(own.days, is_counted, strict=True) if has] or own.days
        days = [day for day in counted if kind_of(day) == (asked or WEEKDAY)] or ([] if asked else counted)
        if not days:
            raise InputError(f"--days {asked}: junction {junction} was counted on none. It has {listed(own.days)}.")
        for faults in (_holidays, _gaps, _unusual):
            found = {day: fault.format(junction) for day, fault in faults(own, days, period).items()}
            if len(found) < len(days):
                days, left_out = [day for day in days if day not in found], found | left_out
        chosen[junction] = days
    # Neighbours balance best on the same days.
    chosen = {junction: [day for day in own if day not in left_out] or own for junction, own in chosen.items()}
    used = {day for own in chosen.values() for day in own}
    return Days(chosen, {day: fault for day, fault in sorted(left_out.items()) if day not in used})


def _as_asked(counts: Mapping[str, DailyCounts], asked: list[date]) -> Days:
    counted = sorted({day for own in counts.values() for day in own.days})
    if lacking := [day for day in asked if day not in counted]:
        raise InputError(f"Nothing was counted on {lacking[0]}. The counts have {listed(counted)}.")
    chosen = {junction: [day for day in asked if day in own.days] for junction, own in counts.items()}
    for junction in (junction for junction, own in chosen.items() if not own):
        has = listed(counts[junction].days)
        raise InputError(f"Junction {junction} was not counted on {listed(asked)}. Add one of its days: {has}.")
    return Days(chosen, {})


def _holidays(counts: DailyCounts, days: Collection[date], period: Period) -> dict[date, str]:
    dated = (day for day in days if day.year != UNDATED.year)
    return {day: HOLIDAYS[day.month, day.day] for day in dated if (day.month, day.day) in HOLIDAYS}


def _gaps(counts: DailyCounts, days: list[date], period: Period) -> dict[date, str]:
    """Find the days that lack what another day has."""
    missing = np.isnan(counts.on(days)[:, period.bins(counts.step_min)])
    lacks = (missing & ~missing.all(axis=0)).any(axis=(1, 2))
    return {day: "a gap at {}" for day, has_gap in zip(days, lacks, strict=True) if has_gap}


def _unusual(counts: DailyCounts, days: list[date], period: Period) -> dict[date, str]:
    """Find the days whose hours differ from the usual ones. Of two days, the busier is the usual one."""
    hours = counts.totals()[[day in days for day in counts.days]].reshape(len(days), 24, -1).sum(axis=2)
    usual = quietly(np.nanmedian if len(days) > 2 else np.nanmax, hours, axis=0)
    usual = np.where(np.isnan(hours), np.nan, usual)
    total = np.maximum(np.nansum(usual, axis=1), 1)
    beyond_chance = np.nansum(np.abs(hours - usual) - np.sqrt(usual), axis=1) / total
    changes = np.nansum(hours - usual, axis=1) / total
    return {
        day: f"{abs(change):.0%} {'more' if change > 0 else 'less'} traffic at {{}}"
        if abs(change) > UNUSUAL_SHARE / 2
        else "other peaks at {}"
        for day, share, change in zip(days, beyond_chance, changes, strict=True)
        if share > UNUSUAL_SHARE * (1 if len(days) > 2 else 2)
    }


def listed(days: Iterable[date]) -> str:
    names = list(map(day_name, sorted(days)))
    return ", ".join(names) if len(names) < 5 else f"{len(names)} days from {names[0]} to {names[-1]}"
