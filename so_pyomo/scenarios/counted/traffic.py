"""The counts on a network, and the day of traffic that some of them make."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from so_pyomo.errors import InputError
from so_pyomo.scenarios.counted.daily import common_step_min, daily_counts
from so_pyomo.scenarios.counted.days import Days, listed
from so_pyomo.scenarios.counted.periods import WHOLE_DAY, Period, peak_hour, stretches
from so_pyomo.scenarios.streets.graph import RoadGraph
from so_pyomo.scenarios.streets.movements import Way
from so_pyomo.traffic.counts import CROSSING, DAY_MIN, MOST_LANE_VEH_H, PEDESTRIAN, STEADY_LANE_VEH_H, Count, SiteCounts

MOST_NAMED = 8

Column = tuple[str, str, str]  # a junction, a class and a movement


@dataclass(frozen=True)
class Day:
    """A day has the counts of the movements that the network has, by bin and column. Uncounted bins are NaN."""

    days: Days
    columns: list[Column]
    counted: np.ndarray
    simulated: np.ndarray  # less where a count is impossible
    filled: np.ndarray  # marks the counts that are estimates

    @property
    def step_min(self) -> int:
        return DAY_MIN // len(self.counted)

    @property
    def totals(self) -> np.ndarray:
        """Add up each bin's vehicles over all stop lines."""
        return self.counted[:, [kind != PEDESTRIAN for _, kind, _ in self.columns]].sum(axis=1)

    def covered(self, period: Period | None, notes: list[str]) -> Period:
        """Check that a period was counted. Without one, choose all that was, or the busiest of several parts."""
        parts = stretches(np.isfinite(self.totals))
        if not parts or (period and np.isnan(period.mean_per_h(self.totals))):
            has = {
                junction: ", ".join(map(str, self._counted_at(junction))) or "nothing" for junction, *_ in self.columns
            }
            told = "; ".join(f"{junction} has {own}" for junction, own in list(has.items())[:MOST_NAMED])
            asked = f"--period {period} was not" if period else "No time of day was"
            raise InputError(
                f"{asked} counted at every junction on {listed(self.days.used)}: {told}. Choose within that."
            )
        chosen = period or max(parts, key=lambda part: (part.minutes >= 60, self._busiest_per_h(part)))
        if not period and len(parts) > 1:
            notes.append(
                f"The counts cover {', '.join(map(str, parts))}, and nothing between. This scenario is {chosen}, the "
                "busiest. Import the others with --period."
            )
        return chosen

    def doubts(self, period: Period) -> list[str]:
        """Name the counts of a period that are not simulated as they were delivered."""
        bins, notes = period.bins(self.step_min), []
        for marked, text in (
            (self.filled, "Missing counts were estimated from the bins and movements around them"),
            (self.simulated < self.counted, "Impossible: more than the lanes carry. Only what they serve is simulated"),
        ):
            places: dict[str, np.ndarray] = {}
            for (junction, _, movement), own in zip(self.columns, marked.T, strict=True):
                if own[bins].any():
                    places[f"{junction} {movement}"] = places.get(f"{junction} {movement}", False) | own
            named = [
                f"{place} in {stretches(own & np.isin(range(len(own)), bins))[0]}" for place, own in places.items()
            ]
            notes += [f"{text}: {_some(named)}."] if named else []
        return notes

    def _counted_at(self, junction: str) -> list[Period]:
        return stretches(np.isfinite(self.counted[:, [own == junction for own, *_ in self.columns]]).all(axis=1))

    def _busiest_per_h(self, period: Period) -> float:
        return float((peak_hour(self.totals, period) or period).mean_per_h(self.totals))

    def peak_hours(self) -> list[Period]:
        """Find the morning's, the evening's, and the day's if that is neither."""
        halves = (peak_hour(self.totals, half) for half in (Period(0, 600), Period(840, DAY_MIN)))
        peaks, busiest = [each for each in halves if each], peak_hour(self.totals, WHOLE_DAY)
        if busiest and all(abs(busiest.begin_min - each.begin_min) >= 60 for each in peaks):
            return sorted([*peaks, busiest])
        return sorted(busiest if busiest and abs(busiest.begin_min - e.begin_min) < 60 else e for e in peaks)


class CountedTraffic:
    def __init__(
        self, graph: RoadGraph, counts: Mapping[str, Sequence[SiteCounts]], movements: Mapping[str, Mapping[str, Way]]
    ) -> None:
        self.graph, self.movements, self.notes = graph, movements, list[str]()
        step_min = common_step_min(table for own in counts.values() for table in own)
        self.delivered = {junction: daily_counts(own, step_min) for junction, own in counts.items()}
        self._lanes = {
            junction: {name: graph.lanes(way) for name, way in own.items() if not name.endswith(CROSSING)}
            for junction, own in movements.items()
        }
        self.counts, slips = {}, list[str]()
        for junction, own in self.delivered.items():
            self.counts[junction], found = own.without_faults(self._lanes[junction])
            slips += [f"{junction} {each}" for each in found]
        self.notes += [f"Impossible, and so taken as missing: {_some(slips)}."] if slips else []

    def day(self, days: Days) -> Day:
        columns, parts = [], []
        for junction, own in self.counts.items():
            mean, filled = own.mean_day(days.by_junction[junction])
            simulated = mean.copy()
            for movement, lanes in self._lanes[junction].items():
                its = [name == movement for _, name in own.columns]
                lane_veh_h = mean[:, its].sum(axis=1) * 60 / own.step_min / lanes
                too_many = lane_veh_h > MOST_LANE_VEH_H
                simulated[np.ix_(too_many, its)] *= STEADY_LANE_VEH_H / lane_veh_h[too_many, None]
            kept = [n for n, (_, name) in enumerate(own.columns) if name in self.movements[junction]]
            columns += [(junction, *own.columns[n]) for n in kept]
            parts.append([each[:, kept] for each in (mean, simulated, filled)])
        return Day(days, columns, *(np.hstack(each) for each in zip(*parts, strict=True)))

    def checked_counts(self, day: Day, period: Period) -> list[Count]:
        """Give the counts that flows are held against. GEH is meant for an hour, so a longer period has its busiest."""
        hour = peak_hour(day.totals, period) if period.minutes > 60 else None
        span_s = (60.0 * hour.begin_min, 60.0 * hour.end_min) if hour else (None, None)
        per_h: dict[tuple[str, str], float] = {}
        for (junction, kind, name), count in zip(day.columns, (hour or period).mean_per_h(day.counted), strict=True):
            if kind != PEDESTRIAN and self.graph.allows(self.movements[junction][name], kind):
                per_h[junction, name] = per_h.get((junction, name), 0.0) + float(count)
        ways = ((*key, self.movements[key[0]][key[1]], round(count, 1)) for key, count in per_h.items())
        return [Count(j, name, way[0], way[-1], n, " ".join(way[1:-1]), *span_s) for j, name, way, n in ways if n]


def _some(places: Sequence[str]) -> str:
    return ", ".join(places[:MOST_NAMED]) + f", and {len(places) - MOST_NAMED} more" * (len(places) > MOST_NAMED)
