"""The cost of one rule, from independent replications."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from so_pyomo.arguments import documented
from so_pyomo.errors import InputError
from so_pyomo.fleet import checks
from so_pyomo.fleet.arguments import CLOCKS, SIMULATE
from so_pyomo.fleet.control.controllers import default_rule
from so_pyomo.fleet.rule import PARAMETERS, Rule
from so_pyomo.fleet.simulation.clock import random_stream, work_per_hour
from so_pyomo.fleet.simulation.sample_paths import Tally, make_control, run_sample_paths, shares
from so_pyomo.fleet.system import Fleet
from so_pyomo.intervals import half_width

# Random streams of one seed. Tuning never sees the streams that its result is measured on.
MEASURING, TUNING = 0, 1
# Judgements: a default run is long enough for a narrow interval, unless that would take many seconds.
_REQUESTS_PER_REPLICATION = 200_000
_TICKS_PER_REPLICATION = 5_000_000


@dataclass(frozen=True, eq=False)
class Simulation:
    """Means over the replications. Each `_ci` is the half-width of a 95% confidence interval."""

    fleet: Fleet
    rule: Rule
    cost: float
    cost_ci: float
    lost_share: float
    lost_share_ci: float
    empty_share: float
    empty_share_ci: float
    hours: float
    warm_up_hours: float
    replications: int
    seed: int
    clock: str
    events: int
    fictitious_share: float
    by_region: pd.DataFrame
    by_interval: pd.DataFrame
    by_replication: pd.DataFrame
    empty_trips: pd.DataFrame


@documented(SIMULATE)
def simulate(
    fleet: Fleet,
    *,
    controller: str | None = None,
    rule: Rule | None = None,
    hours: float | None = None,
    warm_up_hours: float | None = None,
    replications: int = 20,
    seed: int = 1,
    clock: str = "variation",
) -> Simulation:
    """Estimate Eq. 5 for a `rule`, or for a `controller` with its untuned parameters. With neither, nothing is sent.

    The controllers are "none", "static", "time" and "event". The clocks are "variation" and "standard".
    """
    if rule and controller not in (None, rule.controller):
        raise InputError(f"controller is '{controller}', but the rule is for '{rule.controller}'. Leave one out.")
    rule = (rule or default_rule(fleet, controller or "none")).fitted_to(fleet)
    checks.choice("clock", clock, CLOCKS)
    replications, seed = checks.whole("replications", replications, least=2), checks.whole("seed", seed)
    hours = _default_hours(fleet, rule, clock) if hours is None else checks.number("hours", hours, positive=True)
    hours = whole_cycles(fleet, hours)
    if warm_up_hours is None:
        # Left alone, a fleet drifts for as long as it takes the requests to move each vehicle many times.
        # Fifty times, and a fifth of the run, are judgements.
        warm_up_hours = math.ceil(max(hours / 5, 50 * fleet.vehicles / fleet.mean_requests_per_hour))
    warm_up_hours = checks.number("warm_up_hours", warm_up_hours)

    thresholds = {name: getattr(rule, name) for name in PARAMETERS[rule.controller] if name != "empty_per_hour"}
    runs = [
        run_sample_paths(
            fleet,
            [make_control(fleet, **thresholds)],
            random_stream(seed, MEASURING, replication),
            hours=hours,
            warm_up_hours=warm_up_hours,
            clock=clock,
            empty_per_hour=rule.empty_per_hour,
        )
        for replication in range(replications)
    ]
    tallies = [tally for (tally,), _, _ in runs]
    events, ticks = sum(run[1] for run in runs), sum(run[2] for run in runs)
    lost, empty = np.array([shares(fleet, tally, hours) for tally in tallies]).T
    samples = {"cost": fleet.cost(lost, empty), "lost_share": lost, "empty_share": empty}
    stacked = Tally(*(np.array(counts) for counts in zip(*tallies, strict=True)))
    return Simulation(
        fleet=fleet,
        rule=rule,
        **_estimates(**samples),
        hours=hours,
        warm_up_hours=warm_up_hours,
        replications=replications,
        seed=seed,
        clock=clock,
        events=events,
        fictitious_share=1 - events / max(ticks, 1),
        by_region=_by_region(fleet, stacked, hours),
        by_interval=_by_interval(fleet, stacked, hours),
        by_replication=pd.DataFrame({"replication": np.arange(replications) + 1, **samples}),
        empty_trips=_empty_trips(fleet, stacked, hours),
    )


def whole_cycles(fleet: Fleet, hours: float) -> float:
    """Round up, so that every interval gets its due share of a run."""
    return float(hours if fleet.is_steady else math.ceil(hours / fleet.cycle_hours - 1e-9) * fleet.cycle_hours)


def _default_hours(fleet: Fleet, rule: Rule, clock: str) -> float:
    period = rule.every_minutes.min() if rule.controller == "time" else None
    enough = _REQUESTS_PER_REPLICATION / fleet.mean_requests_per_hour
    return max(24.0, float(f"{min(enough, _TICKS_PER_REPLICATION / work_per_hour(fleet, clock, period)):.2g}"))


def _estimates(**samples: np.ndarray) -> dict:
    """The mean and the half-width of each quantity, whose first axis is the replication."""
    columns = {}
    for name, values in samples.items():
        columns[name], columns[f"{name}_ci"] = values.mean(axis=0).tolist(), half_width(values)
    return columns


def _by_region(fleet: Fleet, tally: Tally, hours: float) -> pd.DataFrame:
    """Empty driving is put down to the region that it supplies."""
    requests, lost = tally.requests.sum(axis=1), tally.lost.sum(axis=1)
    trips = tally.empty_trips.sum(axis=1).mean(axis=0) / hours
    return pd.DataFrame(
        {
            "region": fleet.regions,
            "requests_per_hour": requests.mean(axis=0) / hours,
            "lost_per_hour": lost.mean(axis=0) / hours,
            **_estimates(
                lost_share=lost / np.maximum(requests.mean(axis=0), 1e-12),
                empty_share=tally.empty_hours.sum(axis=(1, 2)) / (hours * fleet.vehicles),
            ),
            "empty_in_per_hour": trips.sum(axis=0),
            "empty_out_per_hour": trips.sum(axis=1),
        }
    )


def _by_interval(fleet: Fleet, tally: Tally, hours: float) -> pd.DataFrame:
    lengths = fleet.interval_hours
    spent = hours * lengths / fleet.cycle_hours
    requests = tally.requests.sum(axis=2)
    return pd.DataFrame(
        {
            "interval": np.arange(len(lengths)) + 1,
            "start_hour": lengths.cumsum() - lengths,
            "hours": lengths,
            "requests_per_hour": requests.mean(axis=0) / spent,
            **_estimates(
                lost_share=tally.lost.sum(axis=2) / np.maximum(requests, 1),
                empty_share=tally.empty_hours.sum(axis=(2, 3)) / (spent * fleet.vehicles),
            ),
        }
    )


def _empty_trips(fleet: Fleet, tally: Tally, hours: float) -> pd.DataFrame:
    trips = tally.empty_trips.sum(axis=1).mean(axis=0) / hours
    rows = [(fleet.regions[i], fleet.regions[j], trips[i, j]) for i, j in np.argwhere(trips)]
    return pd.DataFrame(rows, columns=["origin", "destination", "empty_per_hour"])
