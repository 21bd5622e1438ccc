"""Tune a controller, and measure the result beside the alternatives on random numbers that tuning never saw."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import pandas as pd

from so_pyomo.arguments import documented
from so_pyomo.fleet import checks
from so_pyomo.fleet.arguments import CLOCKS, SEARCHES, TUNABLE, TUNE
from so_pyomo.fleet.control.bounds import Bound, bound_model, solved_bound
from so_pyomo.fleet.control.controllers import chosen_rule
from so_pyomo.fleet.control.edits import GivenEdit, restrictions_of
from so_pyomo.fleet.restrictions import Restrictions
from so_pyomo.fleet.rule import Rule
from so_pyomo.fleet.simulation import work
from so_pyomo.fleet.simulation.replications import Simulation, simulate, usual_seconds
from so_pyomo.fleet.system import Fleet
from so_pyomo.fleet.tuning.days import DayTuners
from so_pyomo.intervals import half_width

_BASELINES = {"none": "no control", "static": "static", "time": "even spread every 30 minutes"}
_COMPARED = ("cost", "cost_ci", "lost_share", "lost_share_ci", "empty_share", "empty_share_ci")


@dataclass(frozen=True, eq=False)
class Tuning:
    """The rule is the cheapest of those compared that keep the edit, and `chosen` is its row in the comparison."""

    rule: Rule
    chosen: str
    cost: float
    cost_ci: float
    bound: float
    edit_cost: float | None  # beyond that of the best rule without the edit, on the same seeds
    edit_cost_ci: float | None
    bound_without_edit: float | None
    search: str
    clock: str
    effort: float
    paper: bool
    paths: int  # sample paths, real events and the share of fictitious ones, all while tuning
    events: int
    fictitious_share: float
    simulation: Simulation  # of the rule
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
    edit_model: GivenEdit = None,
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
    restrictions = restrictions_of(fleet, edit_model)
    cases = [restrictions, None] if restrictions else [None]

    def show(case: int, done: float) -> None:
        if progress:
            progress((case + done) / len(cases))

    settings = {"paper": paper, "clock": clock, "seed": seed}
    tuners = [DayTuners(fleet, controller, partial(show, n), own, **settings) for n, own in enumerate(cases)]
    seconds = tuners[0].seconds(effort) + (len(_BASELINES) + 1) * usual_seconds(fleet, 20)
    work.require_in_reach(fleet, len(cases) * seconds, {"--effort": effort})
    rules = [tuner.run(search, effort) for tuner in tuners]
    runs, *unedited = (_beside_rivals(fleet, rule, own, seed) for rule, own in zip(rules, cases, strict=True))
    limit, *unedited_limit = (solved_bound(fleet, bound_model(fleet), own) for own in cases)
    best = runs[chosen := _cheapest(runs)]
    rows: dict[str, Simulation | Bound] = {**runs, "bound": limit}
    excess = None
    if restrictions:
        free = unedited[0][_cheapest(unedited[0])]
        rows |= {"best without the edit": free, "bound without the edit": unedited_limit[0]}
        excess = (best.by_replication["cost"] - free.by_replication["cost"]).to_numpy()
    figures = ({"rule": label, **{n: getattr(run, n, math.nan) for n in _COMPARED}} for label, run in rows.items())
    by_region = pd.concat({label: run.by_region for label, run in runs.items()}, names=["rule"])
    return Tuning(
        rule=best.rule,
        chosen=chosen,
        cost=best.cost,
        cost_ci=best.cost_ci,
        bound=limit.cost,
        edit_cost=None if excess is None else float(excess.mean()),
        edit_cost_ci=None if excess is None else float(half_width(excess)),
        bound_without_edit=unedited_limit[0].cost if restrictions else None,
        search=search,
        clock=clock,
        effort=effort,
        paper=paper,
        **tuners[0].account(),
        simulation=best,
        comparison=pd.DataFrame(figures),
        comparison_by_region=by_region.reset_index(level="rule").reset_index(drop=True),
    )


def _beside_rivals(fleet: Fleet, tuned: Rule, restrictions: Restrictions | None, seed: int) -> dict[str, Simulation]:
    rules = {label: chosen_rule(fleet, name, None, restrictions) for name, label in _BASELINES.items()}
    rules[f"tuned {tuned.controller}-driven"] = tuned
    return {label: simulate(fleet, rule=rule, seed=seed) for label, rule in rules.items()}


def _cheapest(runs: dict[str, Simulation]) -> str:
    """The tuned rule is the last, and wins a tie."""
    return min(reversed(runs), key=lambda label: runs[label].cost)
