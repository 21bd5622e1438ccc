"""The smallest fleet that serves a given share of the requests."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from so_pyomo.arguments import documented
from so_pyomo.errors import InputError
from so_pyomo.fleet import checks
from so_pyomo.fleet.arguments import CONTROLLERS, SIZE, TUNABLE
from so_pyomo.fleet.control.bounds import fewest_vehicles
from so_pyomo.fleet.records.loading import Records
from so_pyomo.fleet.records.read.reading import Paths, as_files
from so_pyomo.fleet.rule import Rule
from so_pyomo.fleet.simulation import work
from so_pyomo.fleet.simulation.replaying import play, records_for
from so_pyomo.fleet.simulation.replications import Simulation, simulate, usual_seconds
from so_pyomo.fleet.system import Fleet
from so_pyomo.fleet.tuning.days import DayTuners

# These, the largest size tried and the number of replications are judgements.
_EFFORT_PER_SIZE = 0.1
_GROWTH = 1.4
_USUAL_SIZES = 8  # that are tried


@dataclass(frozen=True, eq=False)
class Sizing:
    """A sizing describes the smallest fleet that serves enough, or the largest tried if `vehicles` is None."""

    vehicles: int | None
    target_share: float
    served_share: float
    served_share_ci: float
    cost: float
    fewest_possible: int  # under any controller
    rule: Rule
    simulation: Simulation
    curve: pd.DataFrame
    replayed_share: float | None  # of the recorded requests, if there are records
    scale: float  # how many times each was played
    by_day: pd.DataFrame | None  # of that replay
    notes: list[str]


@documented(SIZE)
def size(
    fleet: Fleet,
    *,
    target_share: float = 0.95,
    controller: str = "event",
    trips: Paths | None = None,
    effort: float = 1.0,
    seed: int = 1,
    progress: Callable[[int], object] | None = None,
) -> Sizing:
    """Grow the fleet from the bound until it serves enough, then bisect. A rule is tuned afresh for each size.

    The controllers are "none", "static", "time" and "event".
    """
    if not 0 < checks.number("target_share", target_share) < 1:
        raise InputError(f"target_share is {target_share:g}. Give a share between 0 and 1, such as 0.95.")
    checks.choice("controller", controller, CONTROLLERS)
    effort, seed = checks.number("effort", effort, positive=True), checks.whole("seed", seed)
    runs: dict[int, Simulation] = {}

    def serves_enough(vehicles: int) -> bool:
        if progress:
            progress(vehicles)
        runs[vehicles] = _measure(replace(fleet, vehicles=vehicles), controller, effort, seed)
        return 1 - runs[vehicles].lost_share >= target_share

    floor = fewest_vehicles(fleet, target_share)
    first = replace(fleet, vehicles=min(floor, checks.MOST_VEHICLES))
    work.require_in_reach(first, _USUAL_SIZES * _seconds(first, controller, effort), {"--effort": effort})
    records, notes = _records(fleet, trips)
    peak = max(profile.max() for profile in fleet.profiles)
    most = min(checks.MOST_VEHICLES, math.ceil(4 * peak * floor) + 20 * len(fleet.regions))
    found = _smallest(serves_enough, floor, most)
    run = runs[found or max(runs)]
    curve = pd.DataFrame(
        {
            "vehicles": vehicles,
            "served_share": 1 - tried.lost_share,
            "served_share_ci": tried.lost_share_ci,
            "empty_share": tried.empty_share,
            "cost": tried.cost,
        }
        for vehicles, tried in sorted(runs.items())
    )
    scale = fleet.records.scale if fleet.records else 1.0
    played = play(run, records, scale, seed) if records else None
    return Sizing(
        *(found, target_share, 1 - run.lost_share, run.lost_share_ci, run.cost, floor, run.rule, run, curve),
        replayed_share=played.served_share if played else None,
        scale=scale,
        by_day=played.by_day if played else None,
        notes=played.notes if played else notes,
    )


def _records(fleet: Fleet, trips: Paths | None) -> tuple[Records | None, list[str]]:
    """Load the given records, or else the fleet's own. If its own can no longer be read, a note says why."""
    if trips is not None:
        return records_for(fleet, as_files(trips)), []
    try:
        return records_for(fleet, fleet.records.files) if fleet.records and fleet.records.files else None, []
    except InputError as error:
        return None, [f"Not replayed, for want of the records. Give them with --trips. {error}"]


def _replications(effort: float) -> int:
    return int(np.clip(10 * effort, 4, 100))


def _seconds(fleet: Fleet, controller: str, effort: float) -> float:
    tuning = DayTuners(fleet, controller).seconds(effort * _EFFORT_PER_SIZE) if controller in TUNABLE else 0
    return tuning + usual_seconds(fleet, _replications(effort))


def _measure(fleet: Fleet, controller: str, effort: float, seed: int) -> Simulation:
    rule = None
    if controller in TUNABLE:
        rule = DayTuners(fleet, controller, seed=seed).run("greedy", effort * _EFFORT_PER_SIZE)
    return simulate(fleet, controller=controller, rule=rule, seed=seed, replications=_replications(effort))


def _smallest(is_enough: Callable[[int], bool], least: int, most: int) -> int | None:
    too_few, enough = least - 1, least
    while not is_enough(enough):
        if enough >= most:
            return None
        too_few, enough = enough, min(most, math.ceil(enough * _GROWTH))
    while enough - too_few > 1:
        middle = (too_few + enough) // 2
        too_few, enough = (too_few, middle) if is_enough(middle) else (middle, enough)
    return enough
