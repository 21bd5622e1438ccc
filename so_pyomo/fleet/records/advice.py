"""What a planner should know before trusting a fleet that was built from records."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from so_pyomo.fleet.records.counts import Counts
from so_pyomo.fleet.records.loading import Records
from so_pyomo.fleet.system import Fleet
from so_pyomo.fleet.week import days_named

# All of these are judgements.
_VEHICLES_PER_BUSY_ONE = 1.5
_MANY_REGIONS = 50
_SHARP_PEAK = 1.5
_ENOUGH_DAYS = 14
_POOR_FIT = 0.8


def with_vehicles_guessed(fleet: Fleet) -> tuple[Fleet, str]:
    busy = _peak(fleet, (fleet.requests_per_hour * fleet.travel_hours).sum(axis=2))
    vehicles = math.ceil(_VEHICLES_PER_BUSY_ONE * busy - 1e-9) or 1
    return replace(fleet, vehicles=vehicles), (
        f"vehicles = {vehicles} is a guess: {_VEHICLES_PER_BUSY_ONE} times the {busy:.1f} that carry "
        "passengers at the busiest time. Set --vehicles, or find a size with `so-pyomo fleet size`."
    )


def _peak(fleet: Fleet, amounts: np.ndarray) -> float:
    """Return the sum at the busiest step of amounts, by interval and origin, that rise and fall with the demand."""
    return max(float((profile @ each).max()) for profile, each in zip(fleet.profiles, amounts, strict=True))


def on_coverage(records: Records, counts: Counts, kinds: list[list[int]], mean_day: bool) -> Iterator[str]:
    covered = np.diff(counts.edges_s)[counts.hours.any(axis=(0, 2))].sum() / 3600
    if covered < 24:
        yield (
            f"The records cover only {covered:.3g} h of the day. The rest of an interval takes their rates, and an "
            "interval outside them has no demand. If the other hours had no trips, give --days."
        )
    if len(kinds) > 1 and (lacking := set(range(7)).difference(*kinds)):
        yield f"The records have no {days_named(lacking)}. Those days take the demand of the most similar others."
    if not mean_day and len(records.dates) < _ENOUGH_DAYS:
        yield f"Records of under {_ENOUGH_DAYS} days show little of how demand varies. Replay other days if you can."


def on_fit(share_in_range: float) -> Iterator[str]:
    if share_in_range < _POOR_FIT:
        yield "The records vary more than the model, so it may promise too much. Check with `so-pyomo fleet replay`."


def on_fleet(fleet: Fleet, records: Records) -> Iterator[str]:
    seen = np.zeros((len(fleet.regions),) * 2, bool)
    seen[records.log.origin, records.log.destination] = True
    if unseen := np.count_nonzero(~seen):
        yield (
            f"{unseen:,} of {seen.size:,} pairs have no trips. Their travel times come from the "
            "opposite direction, or else from the quickest chain of other pairs."
        )
    np.fill_diagonal(seen, False)
    traps = [region for region, row in zip(fleet.regions, seen, strict=True) if not row.any()]
    if traps and len(fleet.regions) > 1:
        named = ", ".join(traps[:8]) + (", ..." if len(traps) > 8 else "")
        yield f"No trip leaves {named}. Without control, vehicles collect there."
    if len(fleet.regions) > _MANY_REGIONS:
        yield f"{len(fleet.regions)} regions will be slow to tune. Group the zones with --regions or a --zones table."
    by_origin = fleet.requests_per_hour.sum(axis=2)
    if fleet.interval_hours.min() == 24 and _peak(fleet, by_origin) > _SHARP_PEAK * by_origin.sum(axis=1).max():
        yield "Demand has peaks, but a rule will keep its levels all day. Give --start-hours, such as 0,6,10,16,20."
