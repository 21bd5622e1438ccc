"""Turning counts: as they are delivered, and held against the flows of a simulation."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from so_pyomo.traffic.measurement import Measurement

GOOD_GEH, GOOD_SHARE = 5.0, 0.85  # agencies accept a model in which this share of the counts have a lower GEH
MOST_LANE_VEH_H = 2400  # more than a freeway lane carries
STEADY_LANE_VEH_H = 1500  # a judgement: per hour of green, with no lasting queue
DAY_MIN = 1440
UNDATED = date(1900, 1, 1)  # the day of counts that state none; it is a Monday
# In degrees clockwise: each approach's way of travel from north, and each turn from that way. Names are Synchro's.
BEARINGS = {"NB": 0, "EB": 90, "SB": 180, "WB": 270, "NE": 45, "SE": 135, "SW": 225, "NW": 315}
TURNS = {"L": -90, "T": 0, "R": 90, "U": 180, "L2": -135, "R2": 135, "L1": -45, "R1": 45}
CROSSING, PEDESTRIAN = "PED", "pedestrian"  # NBPED is the crossing of the leg that NB traffic comes in on


class Site(NamedTuple):
    """A site is where a file says that it counted."""

    name: str
    file: Path
    id: str = ""
    position: tuple[float, float] | None = None  # its latitude and longitude
    names_roads: bool = False  # its columns have the ids of two roads, in place of an approach and a turn


class SiteCounts(NamedTuple):
    """This is what every reader fills.

    `bins` has a column for each vehicle class, approach and turn, and is NaN where that was not counted. Its index is
    each bin's start, in minutes: a day's ordinal times `DAY_MIN`, and the time of day.
    """

    site: Site
    minutes: int
    bins: pd.DataFrame


class Count(NamedTuple):
    node: str
    movement: str
    road: str
    next_road: str
    count_veh_h: float
    via: str = ""  # the roads between those two, with spaces
    begin_s: float | None = None  # if it is not for the scenario's whole period
    end_s: float | None = None

    @property
    def roads(self) -> tuple[str, ...]:
        return self.road, *self.via.split(), self.next_road

    @property
    def key(self) -> str:
        return " ".join(self.roads)


def counts_table(counts: Sequence[Count], runs: Sequence[Measurement]) -> pd.DataFrame:
    """Tabulate each count with its GEH and its mean simulated flow, which are empty if no run measured it."""
    table = pd.DataFrame(counts, columns=list(Count._fields)).astype({"count_veh_h": float})
    unused = [
        name for name, default in Count._field_defaults.items() if all(getattr(c, name) == default for c in counts)
    ]
    flows = pd.DataFrame(
        [run.turning_veh_h for run in runs], columns=list({count.key for count in counts}), dtype=float
    )
    simulated = table.assign(key=[count.key for count in counts]).key.map(flows.mean()).astype(float)
    geh = (2 * (simulated - table.count_veh_h) ** 2 / (simulated + table.count_veh_h).clip(lower=1e-9)) ** 0.5
    return table.drop(columns=unused).assign(simulated_veh_h=simulated.round(1), geh=geh.round(2))


def time_of_day(minute: float) -> str:
    """Write minutes since midnight as 07:15. The day's end is 24:00, and the next day starts again."""
    return "{:02}:{:02}".format(*divmod(round(minute if minute <= DAY_MIN else minute % DAY_MIN), 60))


def day_name(day: date) -> str:
    return f"day {(day - UNDATED).days + 1}" if day.year == UNDATED.year else str(day)


def when(minute: int) -> str:
    """Name a start of `SiteCounts.bins`."""
    day, time = date.fromordinal(minute // DAY_MIN), time_of_day(minute % DAY_MIN)
    return time if day == UNDATED else f"{time} on {day_name(day)}"
