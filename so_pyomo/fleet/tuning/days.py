"""Tuning a week one kind of day at a time.

Days with the same demand should get the same parameters, and a run of a day is seven times as short as one of a week.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from so_pyomo.fleet.restrictions import Restrictions
from so_pyomo.fleet.rule import PARAMETERS, Rule
from so_pyomo.fleet.system import Fleet
from so_pyomo.fleet.tuning.random_and_greedy import Tuner
from so_pyomo.fleet.week import days_named, first_of_each_day


class DayTuners:
    """Each kind of day gets its own Tuner. A cycle that is no week, or the paper's Poisson model, gets just one."""

    def __init__(
        self,
        fleet: Fleet,
        controller: str,
        progress: Callable[[float], object] | None = None,
        restrictions: Restrictions | None = None,
        **settings: Any,
    ) -> None:
        self._progress, self._restrictions = progress, restrictions or None
        self._tuners, done = {}, 0.0
        for days, part in _kinds_of_day(fleet).items():
            first = (first_of_each_day(fleet.interval_hours) or [0])[days[0]]
            show = partial(self._show, done, len(days) / 7)
            own = restrictions and restrictions.of_intervals(range(first, first + len(part.intervals)))
            self._tuners[days] = Tuner(part, controller, progress=show, restrictions=own, **settings)
            done += len(days) / 7

    def _show(self, before: float, share: float, done: float) -> None:
        if self._progress:
            self._progress(before + share * done)

    def seconds(self, effort: float) -> float:
        return sum(tuner.seconds(effort * (len(days) / 7)) for days, tuner in self._tuners.items())

    def run(self, search: str, effort: float) -> Rule:
        rules = {days: tuner.run(search, effort * (len(days) / 7)) for days, tuner in self._tuners.items()}
        week = [rule for day in range(7) for days, rule in rules.items() if day in days]
        names = PARAMETERS[week[0].controller] if len(rules) > 1 else ()
        joined: dict[str, Any] = {name: np.concatenate([getattr(day, name) for day in week]) for name in names}
        return replace(week[0], **joined, restrictions=self._restrictions)

    def account(self) -> dict[str, Any]:
        """Report what the search did, as fields of a result."""
        rounds, paths = [], 0
        for days, tuner in self._tuners.items():
            named = {"days": days_named(days)} if len(self._tuners) > 1 else {}
            rounds += [each | {"paths": paths + each["paths"]} | named for each in tuner.history]
            paths += tuner.sample_paths
        events, ticks = np.sum([(tuner.events, tuner.ticks) for tuner in self._tuners.values()], axis=0).tolist()
        return {
            "paths": paths,
            "events": events,
            "fictitious_share": 1 - events / ticks,
            "history": pd.DataFrame(rounds),
        }


def _kinds_of_day(fleet: Fleet) -> dict[tuple[int, ...], Fleet]:
    """Make a fleet with the cycle of a day for each set of weekdays that are the same."""
    whole: dict[tuple[int, ...], Fleet] = {tuple(range(7)): fleet}
    firsts = first_of_each_day(fleet.interval_hours)
    if fleet.is_poisson or not firsts:
        return whole
    days = [slice(firsts[day], firsts[day + 1]) for day in range(7)]
    alike: dict[bytes, list[int]] = {}
    for number, day in enumerate(days):
        arrays = fleet.interval_hours[day], fleet.requests_per_hour[day], fleet.travel_hours[day], *fleet.profiles[day]
        alike.setdefault(b"".join(each.tobytes() for each in arrays), []).append(number)
    if len(alike) == 1 or not all(fleet.requests_per_hour[day].any() for day in days):
        return whole
    return {tuple(numbers): _one_day(fleet, days[numbers[0]]) for numbers in alike.values()}


def _one_day(week: Fleet, intervals: slice) -> Fleet:
    """Cut one day from a week, weighted so that a lost request is worth as much empty driving as over the week."""
    day = replace(week, intervals=week.intervals[intervals])
    lost = week.weight * day.mean_requests_per_hour / week.mean_requests_per_hour
    return replace(day, weight=min(lost / (lost + (1 - week.weight)), 1))
