"""The cost of one rule, from independent replications."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from so_pyomo.arguments import documented
from so_pyomo.fleet import checks
from so_pyomo.fleet.arguments import CLOCKS, SIMULATE
from so_pyomo.fleet.control.controllers import chosen_rule
from so_pyomo.fleet.control.edits import GivenEdit, restrictions_of
from so_pyomo.fleet.rule import Rule
from so_pyomo.fleet.simulation import work
from so_pyomo.fleet.simulation.clock import random_stream, work_per_hour
from so_pyomo.fleet.simulation.sample_paths import RequestCounts, control_of, run_sample_paths
from so_pyomo.fleet.simulation.tables import RuleCost, measured
from so_pyomo.fleet.system import Fleet

# Random streams of one seed. Tuning never sees the streams that its result is measured on.
MEASURING, TUNING, REPLAYING = range(3)
# Judgements: a default run is long enough for a narrow interval, unless that would take many seconds.
_REQUESTS_PER_REPLICATION = 200_000
_TICKS_PER_REPLICATION = 5_000_000


@dataclass(frozen=True, eq=False)
class Simulation(RuleCost):
    """A simulation holds means over the replications. Each `_ci` is the half-width of a 95% confidence interval."""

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
    edit_model: GivenEdit = None,
    hours: float | None = None,
    warm_up_hours: float | None = None,
    replications: int = 20,
    seed: int = 1,
    clock: str = "variation",
    progress: Callable[[float], object] | None = None,
) -> Simulation:
    """Estimate Eq. 5 for a `rule`, or for a `controller` with its untuned parameters. With neither, nothing is sent.

    The controllers are "none", "static", "time" and "event". The clocks are "variation" and "standard".
    """
    rule = chosen_rule(fleet, controller, rule, restrictions_of(fleet, edit_model))
    checks.choice("clock", clock, CLOCKS)
    replications, seed = checks.whole("replications", replications, least=2), checks.whole("seed", seed)
    given = {"--hours": hours, "--warm-up-hours": warm_up_hours, "--replications": replications}
    hours, warm_up_hours = _run_lengths(fleet, rule, clock, hours, warm_up_hours)
    length = warm_up_hours + hours
    causes = {flag: value for flag, value in given.items() if value}
    work.require_in_reach(fleet, work.seconds(fleet, clock, rule, replications * length, replications), causes, rule)
    checks.whole("replications", replications, least=2, most=work.most_replications(fleet))

    runs: list[tuple[list[RequestCounts], int, int]] = []

    def on_hour(hour: float) -> None:
        if progress:
            progress((len(runs) + (warm_up_hours + hour) / length) / replications)

    options = {"hours": hours, "warm_up_hours": warm_up_hours, "empty_per_hour": rule.empty_per_hour}
    for replication in range(replications):
        rng = random_stream(seed, MEASURING, replication)
        runs.append(run_sample_paths(fleet, [control_of(fleet, rule)], rng, clock=clock, on_hour=on_hour, **options))
    events, ticks = sum(run[1] for run in runs), sum(run[2] for run in runs)
    return Simulation(
        fleet=fleet,
        rule=rule,
        **measured(fleet, [tally for (tally,), _, _ in runs], hours, hours * fleet.interval_hours / fleet.cycle_hours),
        hours=hours,
        warm_up_hours=warm_up_hours,
        replications=replications,
        seed=seed,
        clock=clock,
        events=events,
        fictitious_share=1 - events / max(ticks, 1),
    )


def usual_seconds(fleet: Fleet, replications: int) -> float:
    """Estimate how long `simulate` takes with runs of the default length."""
    rule = Rule("none", fleet.regions)
    length = sum(_run_lengths(fleet, rule, "variation", None, None))
    return work.seconds(fleet, "variation", rule, replications * length, replications)


def _run_lengths(
    fleet: Fleet, rule: Rule, clock: str, hours: float | None, warm_up_hours: float | None
) -> tuple[float, float]:
    hours = _default_hours(fleet, rule, clock) if hours is None else checks.number("hours", hours, positive=True)
    hours = whole_cycles(fleet, hours)
    if warm_up_hours is not None:
        return hours, checks.number("warm_up_hours", warm_up_hours)
    # Left alone, a fleet drifts for as long as it takes the requests to move each vehicle many times.
    # Fifty times, and a fifth of the run, are judgements.
    return hours, float(math.ceil(max(hours / 5, 50 * fleet.vehicles / fleet.mean_requests_per_hour)))


def whole_cycles(fleet: Fleet, hours: float) -> float:
    """Round the hours up to whole cycles, so that every interval gets its due share of a run."""
    if fleet.is_steady and fleet.is_poisson:
        return float(hours)
    return float(math.ceil(hours / fleet.cycle_hours - 1e-9) * fleet.cycle_hours)


def _default_hours(fleet: Fleet, rule: Rule, clock: str) -> float:
    period = rule.every_minutes.min() if rule.controller == "time" else None
    enough = _REQUESTS_PER_REPLICATION / fleet.mean_requests_per_hour
    return max(24.0, float(f"{min(enough, _TICKS_PER_REPLICATION / work_per_hour(fleet, clock, period)):.2g}"))
