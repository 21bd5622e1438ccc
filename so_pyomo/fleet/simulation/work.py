"""How long a job will take, estimated before it starts, and the limits past which it is refused.

The estimate counts events and never reads a clock, so the same job is refused on every machine or on none.
"""

from collections.abc import Mapping

import numpy as np

from so_pyomo.errors import InputError
from so_pyomo.fleet.arguments import TUNABLE
from so_pyomo.fleet.rule import Rule
from so_pyomo.fleet.simulation.clock import work_per_hour
from so_pyomo.fleet.system import Fleet
from so_pyomo.fleet.wording import time_in_words

# Measured with 3 to 77 regions, and good to a factor of about four.
_SECONDS_PER_STEP, _SECONDS_PER_RUN, _REGIONS_THAT_DOUBLE_IT = 30e-9, 1e-3, 20
# Judgements of what a user will wait for, and a laptop can hold.
MOST_HOURS = 3
_MOST_WASTED_S, _WASTEFUL_TICKS_PER_REQUEST = 30, 2_000
_SHORT_MINUTES = 0.1
_MOST_REPLICATIONS, _MOST_TALLIES = 100_000, 30_000_000
_MOST_VARIED_PER_DAY = 20_000_000


def steps_per_hour(fleet: Fleet, clock: str, every_minutes: float | None) -> float:
    """Estimate the work of a simulated hour. Real events take the longest."""
    return 4 * fleet.mean_requests_per_hour + work_per_hour(fleet, clock, every_minutes) / 3


def seconds_per_step(fleet: Fleet, controller: str) -> float:
    """Estimate the time of one step of work. Planning the moves takes longer among more regions."""
    return _SECONDS_PER_STEP * (1 + (controller in TUNABLE) * len(fleet.regions) / _REGIONS_THAT_DOUBLE_IT)


def seconds(fleet: Fleet, clock: str, rule: Rule, hours: float, runs: int) -> float:
    """Estimate the time taken by runs that simulate this many `hours` in all."""
    steps = steps_per_hour(fleet, clock, rule.every_minutes.min() if rule.controller == "time" else None)
    if rule.controller == "static":
        steps += rule.empty_per_hour.sum(axis=(1, 2)).max()
    return hours * steps * seconds_per_step(fleet, rule.controller) + runs * _SECONDS_PER_RUN


def most_replications(fleet: Fleet) -> int:
    """Return the most replications that fit in memory, since the tallies of all of them are held at once."""
    return int(np.clip(_MOST_TALLIES // fleet.requests_per_hour.size, 100, _MOST_REPLICATIONS))


def require_in_reach(fleet: Fleet, seconds: float, flags: Mapping[str, float], rule: Rule | None = None) -> None:
    """Refuse a job that is too long or too large. `flags` are those that set its length, with their values."""
    requests, shortest = fleet.mean_requests_per_hour, 60 * fleet.travel_hours.min()
    would_take = f"this would take about {time_in_words(seconds)}"
    ticks = 60 * fleet.vehicles / shortest
    if shortest < _SHORT_MINUTES and ticks > _WASTEFUL_TICKS_PER_REQUEST * requests and seconds > _MOST_WASTED_S:
        k, i, j = map(int, np.unravel_index(fleet.travel_hours.argmin(), fleet.travel_hours.shape))
        raise InputError(
            f"interval {k + 1}: travel_minutes from {fleet.regions[i]} to {fleet.regions[j]} is {shortest:g}. "
            f"The clock ticks at the pace of the shortest trip, so {would_take}, where the limit for such a waste is "
            f"{_MOST_WASTED_S} s. Give {_SHORT_MINUTES} minutes or more."
        )
    if seconds > MOST_HOURS * 3600:
        facts = [f"{flag} {value:,.12g}" for flag, value in flags.items()] + _facts(fleet, rule)
        cure = f"Lower {' or '.join(flags)}, or check the other figures." if flags else "Check those figures."
        raise InputError(f"{would_take}, and the limit is {MOST_HOURS} hours. It has {'; '.join(facts)}. {cure}")
    if not fleet.is_poisson and 24 * requests > _MOST_VARIED_PER_DAY:
        raise InputError(
            f"the fleet has {24 * requests:,.0f} requests a day, and the limit for demand that varies is "
            f"{_MOST_VARIED_PER_DAY:,}. Check the --scale that it was built with."
        )


def _facts(fleet: Fleet, rule: Rule | None) -> list[str]:
    """List what sets the work of a simulated hour, and the least length of a run."""
    facts = [f"{fleet.vehicles:,} vehicles", f"{fleet.mean_requests_per_hour:,.4g} requests an hour"]
    facts.append(f"a shortest trip of {60 * fleet.travel_hours.min():.3g} minutes")
    if not fleet.is_steady:
        facts.append(f"{len(fleet.intervals):,} intervals in {fleet.cycle_hours:g} h")
    if rule and rule.controller == "static":
        facts.append(f"{rule.empty_per_hour.sum(axis=(1, 2)).max():,.4g} empty trips an hour")
    return facts
