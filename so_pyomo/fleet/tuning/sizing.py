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
from so_pyomo.fleet.control.controllers import chosen_rule
from so_pyomo.fleet.control.edits import GivenEdit, restrictions_of
from so_pyomo.fleet.records.loading import Records
from so_pyomo.fleet.records.read.reading import Paths, as_files
from so_pyomo.fleet.restrictions import Restrictions
from so_pyomo.fleet.rule import Rule
from so_pyomo.fleet.simulation import work
from so_pyomo.fleet.simulation.replaying import Replay, play, records_for
from so_pyomo.fleet.simulation.replications import Simulation, simulate, usual_seconds
from so_pyomo.fleet.system import Fleet
from so_pyomo.fleet.tuning.days import DayTuners

# These, the largest size tried and the number of replications are judgements.
_EFFORT_PER_SIZE = 0.1
_GROWTH = 1.4
_USUAL_SIZES = 8  # that are tried
_NOISE_SHARE = 0.1  # of the losses that the target allows: they come in bursts, so counting alone understates the noise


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
    replay_noise: float | None  # by which that may miss the target
    scale: float  # how many times each was played
    by_day: pd.DataFrame | None  # of that replay
    notes: list[str]


@documented(SIZE)
def size(
    fleet: Fleet,
    *,
    target_share: float = 0.95,
    controller: str = "event",
    edit_model: GivenEdit = None,
    trips: Paths | None = None,
    effort: float = 1.0,
    seed: int = 1,
    progress: Callable[[int], object] | None = None,
) -> Sizing:
    """Grow the fleet from the bound until it serves enough, then bisect. A rule is tuned afresh for each size.

    Where there are records, their replay must serve enough too.
    The controllers are "none", "static", "time" and "event".
    """
    if not 0 < checks.number("target_share", target_share) < 1:
        raise InputError(f"target_share is {target_share:g}. Give a share between 0 and 1, such as 0.95.")
    checks.choice("controller", controller, CONTROLLERS)
    effort, seed = checks.number("effort", effort, positive=True), checks.whole("seed", seed)
    restrictions, scale = restrictions_of(fleet, edit_model), fleet.records.scale if fleet.records else 1.0
    runs, replays = dict[int, Simulation](), dict[int, Replay]()

    def serves_enough(vehicles: int) -> bool:
        if progress:
            progress(vehicles)
        run = runs[vehicles] = _measure(replace(fleet, vehicles=vehicles), controller, restrictions, effort, seed)
        if 1 - run.lost_share < target_share:
            return False
        if not records or scale > 1:  # copies of a sample are burstier than demand
            return True
        played = replays[vehicles] = play(run, records, scale, seed)
        return played.served_share >= target_share - _noise(played, target_share)

    floor = fewest_vehicles(fleet, target_share, restrictions)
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
            "replayed_share": replays[vehicles].served_share if vehicles in replays else math.nan,
        }
        for vehicles, tried in sorted(runs.items())
    )
    played = records and (replays.get(run.fleet.vehicles) or play(run, records, scale, seed))
    notes = list(played.notes) if played else notes
    if found and (fewest := min(replays, default=found)) < found:
        notes.append(
            f"The model promised enough with {fewest:,} vehicles, but their replay served only "
            f"{replays[fewest].served_share:.2%}, so the fleet was sized on the replay."
        )
    return Sizing(
        *(found, target_share, 1 - run.lost_share, run.lost_share_ci, run.cost, floor, run.rule, run, curve),
        replayed_share=played.served_share if played else None,
        replay_noise=_noise(played, target_share) if played else None,
        scale=scale,
        by_day=played.by_day if played else None,
        notes=notes,
    )


def _noise(played: Replay, target_share: float) -> float:
    binomial = 1.96 * math.sqrt(target_share * (1 - target_share) / max(played.requests, 1))
    return max(binomial, _NOISE_SHARE * (1 - target_share))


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


def _measure(fleet: Fleet, controller: str, restrictions: Restrictions | None, effort: float, seed: int) -> Simulation:
    rule = None
    if controller in TUNABLE:
        rule = DayTuners(fleet, controller, None, restrictions, seed=seed).run("greedy", effort * _EFFORT_PER_SIZE)
    rule = chosen_rule(fleet, controller, rule, restrictions)
    return simulate(fleet, rule=rule, seed=seed, replications=_replications(effort))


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
