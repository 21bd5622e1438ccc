"""Tune a controller, and measure the result beside the alternatives on random numbers that tuning never saw."""

from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from so_pyomo.arguments import documented
from so_pyomo.fleet import checks
from so_pyomo.fleet.arguments import CLOCKS, SEARCHES, TUNABLE, TUNE
from so_pyomo.fleet.control.bounds import bound
from so_pyomo.fleet.rule import Rule
from so_pyomo.fleet.simulation import work
from so_pyomo.fleet.simulation.replications import Simulation, simulate, usual_seconds
from so_pyomo.fleet.system import Fleet
from so_pyomo.fleet.tuning.days import DayTuners

_BASELINES = {"none": "no control", "static": "static", "time": "even spread every 30 minutes"}
_COMPARED = ("cost", "cost_ci", "lost_share", "lost_share_ci", "empty_share", "empty_share_ci")


@dataclass(frozen=True, eq=False)
class Tuning:
    rule: Rule
    cost: float
    cost_ci: float
    bound: float
    search: str
    clock: str
    effort: float
    paper: bool
    paths: int  # sample paths, real events and the share of fictitious ones, all while tuning
    events: int
    fictitious_share: float
    simulation: Simulation  # of the tuned rule
    comparison: pd.DataFrame
    comparison_by_region: pd.DataFrame
    history: pd.DataFrame


@documented(TUNE)
def tune(
    fleet: Fleet,
    *,
    controller: str = "event",
    search: str = "both",
    paper: bool = False,
    effort: float = 1.0,
    clock: str = "variation",
    seed: int = 1,
    progress: Callable[[float], object] | None = None,
) -> Tuning:
    """Find good levels and a good trigger.

    The controllers are "time" and "event", `search` is "both", "greedy" or "random", and the clocks are "variation"
    and "standard".
    """
    checks.choice("controller", controller, TUNABLE)
    checks.choice("search", search, SEARCHES)
    checks.choice("clock", clock, CLOCKS)
    effort, seed = checks.number("effort", effort, positive=True), checks.whole("seed", seed)
    tuner = DayTuners(fleet, controller, progress, paper=paper, clock=clock, seed=seed)
    seconds = tuner.seconds(effort) + (len(_BASELINES) + 1) * usual_seconds(fleet, 20)
    work.require_in_reach(fleet, seconds, {"--effort": effort})
    rule = tuner.run(search, effort)

    tuned = simulate(fleet, rule=rule, seed=seed)
    runs = {label: simulate(fleet, controller=name, seed=seed) for name, label in _BASELINES.items()}
    runs[f"tuned {controller}-driven"] = tuned
    limit = bound(fleet)
    rows = [{"rule": label, **{name: getattr(run, name) for name in _COMPARED}} for label, run in runs.items()]
    rows.append({"rule": "bound", "cost": limit.cost, "lost_share": limit.lost_share, "empty_share": limit.empty_share})
    by_region = pd.concat({label: run.by_region for label, run in runs.items()}, names=["rule"])
    return Tuning(
        rule=rule,
        cost=tuned.cost,
        cost_ci=tuned.cost_ci,
        bound=limit.cost,
        search=search,
        clock=clock,
        effort=effort,
        paper=paper,
        **tuner.account(),
        simulation=tuned,
        comparison=pd.DataFrame(rows),
        comparison_by_region=by_region.reset_index(level="rule").reset_index(drop=True),
    )
