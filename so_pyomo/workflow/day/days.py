"""The days of traffic that a schedule is tuned on, and those that judge it."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element

import numpy as np

from so_pyomo.errors import InputError
from so_pyomo.files.owned import ours
from so_pyomo.scenarios.counted.days import WEEKDAY, Days, kind_of
from so_pyomo.scenarios.counted.kept import CONFIG, ROUTES
from so_pyomo.scenarios.counted.traffic import Day
from so_pyomo.simulators.sumo.read.scenario import Scenario
from so_pyomo.traffic.counts import day_name
from so_pyomo.workflow.choices.options import Options
from so_pyomo.workflow.counts.kept_days import KeptDays, is_day, keeps_counts

WEEKEND, FOLDER = "weekend", "days"
# All are judgements.
HELD_OUT_EVERY, MOST_HELD_OUT = 4, 5
DIFFERENT_SHARE = 0.15  # of a weekday's vehicles, by hour and movement: a weekend nearer than this shares its schedule


class DayKind(NamedTuple):
    """Route files are named by their paths. Without any, the traffic is the scenario's own."""

    name: str
    share: float  # of the week
    tuned_on: tuple[Path, ...] = ()
    judged_on: tuple[Path, ...] = ()  # counted days that the search does not see


class Traffic(NamedTuple):
    kinds: list[DayKind]
    routes: dict[str, Element]  # the files to write into the results, by their names there
    sources: list[Path]  # that those are made from


def day_traffic(scenario: Scenario, options: Options, out: Path) -> Traffic:
    """A scenario keeps counts if `import counts` wrote it, and nobody has changed its traffic since."""
    folder, begin_s, end_s = scenario.path.parent, scenario.begin_s, scenario.end_s
    is_counted = keeps_counts(folder) and scenario.path.name == CONFIG and folder / ROUTES in scenario.files
    kept = KeptDays(folder) if is_counted and ours(folder, [ROUTES]) else None
    if not kept or (60 * kept.period.begin_min, 60 * kept.period.end_min) != (begin_s, end_s):
        return Traffic([DayKind(WEEKDAY, 1.0, options.demands)], {}, [])
    routes: dict[str, Element] = {}

    def written(name: str, day: Day) -> Path:
        routes[file := f"{FOLDER}/{name}.rou.xml"] = kept.routes(day, kept.period)
        return out / file

    if options.demands:
        given = (f if f.is_file() or not is_day(f.name) else written(f.name, kept.day(f.name)) for f in options.demands)
        return Traffic([DayKind(WEEKDAY, 1.0, tuple(given))], routes, [kept.file])
    kinds, found = [], _kinds(kept)
    for name, (tuned, held_out) in found.items():
        share = 1.0 if len(found) == 1 else 2 / 7 if name == WEEKEND else 5 / 7
        judged = tuple(written(day_name(day), kept.day(str(day))) for day in held_out)
        kinds.append(DayKind(name, share, (written(name, tuned),), judged))
    return Traffic(kinds, routes, [kept.file])


def _kinds(kept: KeptDays) -> dict[str, tuple[Day, list[date]]]:
    """Give each kind of day that needs a schedule its mean day, and the dates that are held out of that."""
    imported = kept.days(kept.asked)
    is_weekend = all(kind_of(day) != WEEKDAY for day in imported.used)
    weekends = _ordinary(kept, ["saturday", "sunday"])
    if isinstance(kept.asked, list):
        others = weekends if is_weekend else _ordinary(kept, [WEEKDAY])
        unused = [day for day in _everywhere(kept, others) if day not in imported.used] if others else []
        first = kept.traffic.day(imported), _spread(unused, MOST_HELD_OUT)
    else:
        first = _split(kept, imported)
    found = {WEEKEND if is_weekend else WEEKDAY: first}
    if weekends and not is_weekend and _differ(first[0], (second := _split(kept, weekends))[0], kept):
        found[WEEKEND] = second
    return found


def _ordinary(kept: KeptDays, kinds: Sequence[str]) -> Days | None:
    """Join the ordinary days of these kinds, as far as every junction has some."""
    joined: dict[str, list[date]] = {}
    for kind in kinds:
        try:
            for junction, own in kept.days(kind).by_junction.items():
                joined[junction] = sorted([*joined.get(junction, ()), *own])
        except InputError:
            continue
    return Days(joined, {}) if joined else None


def _everywhere(kept: KeptDays, days: Days) -> list[date]:
    """List the days that cover the whole period at every junction."""
    shared = sorted(set.intersection(*map(set, days.by_junction.values())))
    return [day for day in shared if np.isfinite(kept.period.mean_per_h(kept.day(str(day)).totals))]


def _split(kept: KeptDays, days: Days) -> tuple[Day, list[date]]:
    whole = _everywhere(kept, days)
    held_out = _spread(whole, min(max(len(whole) // HELD_OUT_EVERY, 1), MOST_HELD_OUT, len(whole) - 1))
    rest = {junction: [day for day in own if day not in held_out] for junction, own in days.by_junction.items()}
    return kept.traffic.day(Days(rest, {})), held_out


def _spread(days: Sequence[date], count: int) -> list[date]:
    """Pick some days from all over the list. Each is one place later in its share, so that they differ in the week."""
    count = max(min(count, len(days)), 0)
    shares = [days[len(days) * n // count : len(days) * (n + 1) // count] for n in range(count)]
    return [own[(n + 1) % len(own)] for n, own in enumerate(shares)]


def _differ(weekday: Day, weekend: Day, kept: KeptDays) -> bool:
    if np.isnan(kept.period.mean_per_h(weekend.totals)):
        return False
    first, second = (day.counted.reshape(24, -1, len(day.columns)).sum(axis=1) for day in (weekday, weekend))
    beyond_chance = np.nansum(np.abs(first - second) - np.sqrt(first + second) / 2)
    return bool(beyond_chance > DIFFERENT_SHARE * np.nansum(first))
