"""Trip records ready for use: in order of time, between regions, and with the time that they cover."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from so_pyomo.fleet.records.coverage import covered_dates, covered_spans, whole_days
from so_pyomo.fleet.records.grouping import group, natural_order, regions_of
from so_pyomo.fleet.records.read.log import TripLog
from so_pyomo.fleet.records.read.places import UNKNOWN, Places
from so_pyomo.fleet.records.read.reading import read_log
from so_pyomo.fleet.records.read.repeats import REPEATED
from so_pyomo.fleet.records.read.zones import zone_key
from so_pyomo.fleet.records.recipe import Grouping, Reading

# Judgements. The first admits New York's taxi zones, and the second is quick to tune.
MOST_REGIONS, _USUAL_REGIONS = 300, 10
_MANY_DROPPED = 0.1  # of those kept


@dataclass(frozen=True, eq=False)
class Records:
    log: TripLog
    regions: list[str]
    grouping: Grouping | None  # None if each zone is a region
    dates: np.ndarray  # in days since 1970
    spans: np.ndarray  # the start and the end of each stretch that is covered, in seconds since 1970

    def account(self) -> dict:
        """Report what became of the rows, as fields of a result."""
        kept, dropped = len(self.log), dict((+self.log.dropped).most_common())
        first, last = (str(np.datetime64(int(day), "D")) for day in self.dates[[0, -1]])
        rows = kept + sum(dropped.values())
        return {"rows": rows, "kept": kept, "dropped": dropped, "first_day": first, "last_day": last}

    @property
    def hours(self) -> float:
        return float(np.diff(self.spans).sum() / 3600)

    @property
    def many_dropped(self) -> bool:
        return self.lost.total() > _MANY_DROPPED * len(self.log)

    @property
    def lost(self) -> Counter[str]:
        """Count the dropped rows by reason, without the repeats, whose trips still count."""
        return Counter({reason: count for reason, count in self.log.dropped.items() if reason != REPEATED})


def load_records(
    files: Sequence[Path],
    reading: Reading,
    grouping: Grouping | None,
    *,
    regions: Sequence[str] | None = None,
    region_count: int | None = None,
) -> Records:
    """Load the trips between `regions`, or else those that have trips. A `grouping` is made if one is needed."""
    listed = [zone for zones in grouping.zones.values() for zone in zones] if grouping else regions or []
    with_coordinates = bool(grouping.centres) if grouping else not regions
    log, places = read_log(files, reading, with_coordinates, set(map(zone_key, listed)))
    if not grouping and not regions:
        grouping = _new_grouping(log, places, region_count)
    used = grouping or Grouping({name: [name] for name in regions or places.zone_names.values()})
    names = list(regions or sorted({*used.zones, *used.centres}, key=natural_order))
    log.renumber(regions_of(places, used, names))
    log.drop("unknown zone", (log.origin == UNKNOWN) | (log.destination == UNKNOWN))
    among = f" among the fleet's regions: {', '.join(regions)[:200]}" if regions else ""
    log.require_trips(files, f"Check the columns, or give a --zones table that puts its zones{among or ' in regions'}.")

    log.take(np.argsort(log.start_s, kind="stable"))
    dates = covered_dates(log.start_s)
    inside = np.zeros(len(log), bool)
    for first, last in np.searchsorted(log.start_s, whole_days(dates)):
        inside[first:last] = True
    log.drop("on a stray date with hardly any trips", ~inside)
    if not regions:
        has_trips = np.zeros(len(names), bool)
        has_trips[log.origin] = has_trips[log.destination] = True
        log.renumber(has_trips.cumsum(dtype=np.int32) - 1)
        names = [name for name, stays in zip(names, has_trips, strict=True) if stays]
    return Records(log, names, grouping, dates, covered_spans(log.start_s, dates))


def _new_grouping(log: TripLog, places: Places, count: int | None) -> Grouping | None:
    """Group the places into regions, or return None if the zones can be the regions."""
    zones = len(places.zones)
    if not len(places) or (count is None and 0 < zones <= MOST_REGIONS):
        if len(places) > zones:
            log.notes.append("Some trips have coordinates but no zone. To keep those too, give --regions.")
        return None
    if max(log.origin.max(), log.destination.max()) == UNKNOWN:
        return None
    grouping, basis = group(log, places, count or _USUAL_REGIONS)
    made = len(grouping.centres or grouping.zones)
    choice = "" if count else " Choose their number with --regions."
    log.notes.append(f"Made {made} region{'s' * (made > 1)} from {basis}. The fleet file has the grouping.{choice}")
    return grouping
