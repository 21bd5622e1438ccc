"""What a replay meets, laid out on the records' own clock: the spells, the requests, and static empty trips."""

import numpy as np

from so_pyomo.errors import InputError
from so_pyomo.fleet.records.coverage import seconds_covered
from so_pyomo.fleet.records.loading import Records
from so_pyomo.fleet.rule import Rule
from so_pyomo.fleet.simulation.playback import SPELL, Departures
from so_pyomo.fleet.system import Fleet
from so_pyomo.fleet.week import DAY_S, is_week, weekday_of

# Judgements.
MOST_MADE_UP = 50_000_000  # copies of trips, static empty trips or spells: each is held in memory
_COPIES_WITHIN_S = 1800


def spells_of(fleet: Fleet, records: Records) -> np.ndarray:
    """Cut the records' time into spells. A week starts on a Monday, any other cycle at the first date's midnight."""
    first_day, cycle_s = records.dates[0], 3600 * fleet.cycle_hours
    zero_s = DAY_S * (first_day - weekday_of(first_day) * is_week(fleet.cycle_hours))
    starts_s = 3600 * (fleet.interval_hours.cumsum() - fleet.interval_hours)
    _require_few(records.hours / fleet.cycle_hours * len(starts_s), "changes of interval", "Lengthen them.")
    parts = []
    for first, last in records.spans:
        cycles = np.arange((first - zero_s) // cycle_s, (last - zero_s) // cycle_s + 1)[:, None]
        changes = (zero_s + cycles * cycle_s + starts_s).round(3)
        cuts = np.union1d(changes, np.arange(first // DAY_S, last // DAY_S + 2) * DAY_S)
        cuts = np.unique(cuts.clip(first, last))
        parts.append([cuts[:-1], cuts[1:]])
    start_s, end_s = np.concatenate(parts, axis=1)
    spells = np.zeros(len(start_s), SPELL)
    spells["start_s"], spells["end_s"] = start_s, end_s
    spells["interval"] = np.searchsorted(starts_s, ((start_s + end_s) / 2 - zero_s) % cycle_s, side="right") - 1
    return spells


def requests_of(records: Records, scale: float, rng: np.random.Generator) -> Departures:
    """Request each trip `scale` times on average: first as recorded, and its copies a little earlier or later."""
    log = records.log
    if scale == 1:
        return Departures(log.start_s, log.duration_s, log.origin, log.destination)
    _require_few(scale * len(log), f"trips at a scale of {scale:g}", "Lower --scale, or replay fewer days.")
    trip = np.repeat(np.arange(len(log), dtype=np.int32), (scale + rng.random(len(log))).astype(int))
    start_s = log.start_s[trip]
    moved_s = start_s + rng.integers(-_COPIES_WITHIN_S, _COPIES_WITHIN_S, len(trip), np.int32)
    moves = (np.diff(trip, prepend=-1) == 0) & (seconds_covered(records.spans, moved_s, moved_s + 1) > 0.5)
    start_s[moves] = moved_s[moves]
    order = np.argsort(start_s, kind="stable")
    return Departures(start_s[order], *(each[trip[order]] for each in (log.duration_s, log.origin, log.destination)))


def sends_of(rule: Rule, spells: np.ndarray, rng: np.random.Generator) -> Departures:
    """Draw the static controller's Poisson calls for empty trips. The other controllers make none."""
    times, pairs, regions = [np.zeros(0)], [np.zeros(0, np.int32)], len(rule.regions)
    if rule.controller == "static":
        rates = rule.empty_per_hour.reshape(-1, regions**2)
        expected = rates.sum(axis=1)[spells["interval"]] * (spells["end_s"] - spells["start_s"]) / 3600
        _require_few(expected.sum(), "empty trips", "Lower the rule's empty_per_hour, or replay fewer days.")
        for spell, count in zip(spells, rng.poisson(expected), strict=True):
            if count:
                own = rates[spell["interval"]]
                times.append(np.sort(rng.uniform(spell["start_s"], spell["end_s"], count)))
                pairs.append(rng.choice(len(own), count, p=own / own.sum()).astype(np.int32))
    return Departures(np.concatenate(times), np.zeros(0, np.float32), *np.divmod(np.concatenate(pairs), regions))


def _require_few(count: float, what: str, cure: str) -> None:
    if count > MOST_MADE_UP:
        raise InputError(f"the replay would have about {count:,.0f} {what}, and the limit is {MOST_MADE_UP:,}. {cure}")
