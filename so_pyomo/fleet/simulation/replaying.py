"""A rule run against the trip records themselves, beside what the fleet's model promises for the same days."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from so_pyomo.arguments import documented
from so_pyomo.fleet import checks
from so_pyomo.fleet.arguments import READING, REPLAY
from so_pyomo.fleet.control.controllers import chosen_rule
from so_pyomo.fleet.control.edits import GivenEdit, restrictions_of
from so_pyomo.fleet.control.transportation import workspace
from so_pyomo.fleet.records.counts import ratio
from so_pyomo.fleet.records.loading import Records, load_records
from so_pyomo.fleet.records.read.reading import Paths, as_files
from so_pyomo.fleet.records.read.zones import read_zones
from so_pyomo.fleet.records.recipe import Recipe
from so_pyomo.fleet.rule import Rule
from so_pyomo.fleet.simulation.clock import random_stream
from so_pyomo.fleet.simulation.playback import play_back
from so_pyomo.fleet.simulation.replications import REPLAYING, Simulation, simulate
from so_pyomo.fleet.simulation.sample_paths import control_of, empty_tally, idle_at_start
from so_pyomo.fleet.simulation.schedule import requests_of, sends_of, spells_of
from so_pyomo.fleet.simulation.tables import RuleCost, measured
from so_pyomo.fleet.system import Fleet
from so_pyomo.fleet.week import DAY_S, WEEKDAYS, weekday_of

# Judgements.
_PROMISE_REPLICATIONS = 5
_OTHER_DEMAND = 1.25  # times or over the model's


@dataclass(frozen=True, eq=False)
class Replay(RuleCost):
    """A replay has the figures and tables of a Simulation, but from one run, so each `_ci` is NaN."""

    served_share: float
    promised_share: float  # to be served on the same days, by the fleet's model
    requests: int
    lost: int
    hours: float
    scale: float
    seed: int
    rows: int
    kept: int
    dropped: dict[str, int]  # by reason
    first_day: str
    last_day: str
    notes: list[str]
    by_region: pd.DataFrame
    by_interval: pd.DataFrame
    by_replication: pd.DataFrame
    empty_trips: pd.DataFrame
    by_day: pd.DataFrame


@documented(REPLAY)
def replay(
    fleet: Fleet,
    trips: Paths,
    *,
    controller: str | None = None,
    rule: Rule | None = None,
    edit_model: GivenEdit = None,
    scale: float | None = None,
    zones: str | Path | None = None,
    zone_column: str | None = None,
    region_column: str | None = None,
    seed: int = 1,
    **reading: Any,
) -> Replay:
    """Run a `rule`, or a `controller` untuned, against recorded trips with their own times and durations.

    The controllers are "none", "static", "time" and "event". Records are read and grouped as `from_trips` did.
    """
    rule = chosen_rule(fleet, controller, rule, restrictions_of(fleet, edit_model))
    seed, files = checks.whole("seed", seed), as_files(trips)
    checks.known_keys(reading, READING)
    recipe, notes = fleet.records or Recipe(), list[str]()
    scale = recipe.scale if scale is None else checks.number("scale", scale, positive=True)
    options, grouping = replace(recipe.reading, **reading), recipe.grouping
    if zones:
        grouping, notes = read_zones(Path(zones), zone_column, region_column, options.encoding)
    records = load_records(files, options, grouping, regions=fleet.regions)
    records.log.notes += notes
    return play(simulate(fleet, rule=rule, seed=seed, replications=_PROMISE_REPLICATIONS), records, scale, seed)


def records_for(fleet: Fleet, files: Sequence[Path]) -> Records:
    recipe = fleet.records or Recipe()
    return load_records(files, recipe.reading, recipe.grouping, regions=fleet.regions)


def play(promise: Simulation, records: Records, scale: float, seed: int) -> Replay:
    """Replay the fleet and the rule of a simulation."""
    fleet, rule, rng = promise.fleet, promise.rule, random_stream(seed, REPLAYING)
    spells, tally = spells_of(fleet, records), empty_tally(fleet)
    departures = requests_of(records, scale, rng), sends_of(rule, spells, rng)
    control, work = control_of(fleet, rule), workspace(len(fleet.regions))
    play_back(control, idle_at_start(fleet), *departures, spells, fleet.travel_hours, tally, work)

    table = _with_promise(spells, promise)
    total = table.sum()
    hours_by_interval = np.bincount(table["interval"], table["hours"], len(fleet.intervals))
    return Replay(
        fleet=fleet,
        rule=rule,
        **measured(fleet, [tally], records.hours, hours_by_interval),
        served_share=float(1 - total["lost"] / max(total["requests"], 1)),
        promised_share=float(1 - ratio(total["promised_lost"], total["promised_requests"], np.nan)),
        requests=int(total["requests"]),
        lost=int(total["lost"]),
        hours=records.hours,
        scale=scale,
        seed=seed,
        **records.account(),
        notes=_notes(records, scale, total["requests"], total["promised_requests"]),
        by_day=_by_day(table, fleet),
    )


def _with_promise(spells: np.ndarray, promise: Simulation) -> pd.DataFrame:
    """Tabulate the spells, each with the requests and the losses that the model expects in its interval."""
    table = pd.DataFrame(spells).assign(hours=(spells["end_s"] - spells["start_s"]) / 3600)
    table["promised_requests"] = table["hours"] * promise.fleet.requests_per_hour.sum(axis=(1, 2))[spells["interval"]]
    lost_share = promise.by_interval["lost_share"].to_numpy()[spells["interval"]]
    table["promised_lost"] = table["promised_requests"] * lost_share
    return table


def _by_day(spells: pd.DataFrame, fleet: Fleet) -> pd.DataFrame:
    days = spells.groupby((spells["start_s"] // DAY_S).astype(int)).sum()
    numbers = days.index.to_numpy()
    return pd.DataFrame(
        {
            "date": numbers.astype("datetime64[D]").astype(str),
            "weekday": np.array(WEEKDAYS)[weekday_of(numbers)],
            **{name: days[name].to_numpy() for name in ("hours", "requests", "lost")},
            "served_share": 1 - ratio(days["lost"], days["requests"], np.nan),
            "empty_share": (days["empty_hours"] / days["hours"]).to_numpy() / fleet.vehicles,
            "promised_requests": days["promised_requests"].to_numpy(),
            "promised_share": 1 - ratio(days["promised_lost"], days["promised_requests"], np.nan),
        }
    )


def _notes(records: Records, scale: float, requests: float, promised_requests: float) -> list[str]:
    notes = list(records.log.notes)
    if records.many_dropped:
        dropped = records.lost
        reason, count = dropped.most_common(1)[0]
        notes.append(f"{dropped.total():,} trips were dropped ({count:,} {reason}), so the replay is too easy.")
    if scale != 1:
        caution = " Copies magnify a sample's chance bursts, so real demand would lose fewer." * (scale > 1)
        notes.append(f"Each trip was played {scale:g} times.{caution} To play the records as they are, give --scale 1.")
    if not promised_requests / _OTHER_DEMAND <= requests <= promised_requests * _OTHER_DEMAND:
        notes.append(f"The replay had {requests:,.0f} requests, where the model expects {promised_requests:,.0f}.")
    return notes
