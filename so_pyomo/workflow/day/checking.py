"""Whole days under the existing schedule and under the new one, and the advice that follows."""

from collections.abc import Callable, Mapping
from concurrent.futures import Future
from dataclasses import dataclass, replace
from itertools import cycle
from pathlib import Path

import pandas as pd

from so_pyomo.control.program import Plan
from so_pyomo.files.output import text_fingerprint
from so_pyomo.files.waiting import result_of
from so_pyomo.results.comparison import Comparison
from so_pyomo.results.evidence import Checks, replications_table
from so_pyomo.results.incidents import rises
from so_pyomo.results.limits import limits_table
from so_pyomo.results.modes import modes_table, worse_off
from so_pyomo.results.safety import SafetyCheck, check_safety
from so_pyomo.results.verdict import verdict
from so_pyomo.search.seeds import fresh_seeds
from so_pyomo.simulators.runner import CHECK, Record, Runner
from so_pyomo.simulators.sumo.build.plan_file import NO_CHANGE
from so_pyomo.traffic.demand import Demand
from so_pyomo.traffic.measurement import DayProbe
from so_pyomo.workflow.choices.options import Options
from so_pyomo.workflow.comparing import compared
from so_pyomo.workflow.day.days import DayKind

GROWTH_DAYS = 2  # a judgement: a whole day has little noise


@dataclass(frozen=True)
class Judged:
    checks: Checks
    found: Comparison
    safety: SafetyCheck
    advice: str
    verdict: str
    warnings: list[str]

    @property
    def rejected_because(self) -> str | None:
        return self.found.rejected_because


class DayChecks:
    def __init__(self, runner: Runner, options: Options, names: Mapping[Path, str], probe: DayProbe) -> None:
        """`names` has the simulator's name for each route file."""
        self._runner, self._options, self._names, self._probe = runner, options, names, probe
        self._started: dict[str, list[tuple[bool, str, Future[Record]]]] = {}

    def start(self, kind: DayKind, plan: Path, seed_count: int) -> None:
        """Give each fresh seed the next day that was held out. Without any, each runs all that was tuned on."""
        files = [[file] for file in kind.judged_on] or [list(kind.tuned_on)]
        days = zip(fresh_seeds(self._options.seed, seed_count), cycle(files), strict=False)
        runs = [
            (place, seed, Demand(name, scale))
            for place, (seed, own) in enumerate(days)
            for name in [self._names[file] for file in own] or [""]
            for scale in self._options.scale
        ]
        grown = [(True, seed, demand.grown) for place, seed, demand in runs if place < GROWTH_DAYS]
        text = plan.read_text(encoding="utf-8")
        existing: tuple[Plan | Path, str] = {}, "existing"
        plans = {"before": existing, "after": existing if text == NO_CHANGE else (plan, text_fingerprint(text))}
        self._started[kind.name] = [
            (is_grown, name, self._runner.start(f"{CHECK} {key} {seed} {on.name}", Record(own, seed, on), self._probe))
            for is_grown, seed, on in [*((False, seed, demand) for _, seed, demand in runs), *grown]
            for name, (own, key) in plans.items()
        ]

    def finished(self, on_run: Callable[[int, int], None]) -> dict[str, Checks]:
        found, total, done = {}, sum(map(len, self._started.values())), 0
        for days, started in self._started.items():
            found[days] = checks = Checks()
            for is_grown, name, future in started:
                (checks.grown if is_grown else checks.runs).setdefault(name, []).append(result_of(future))
                on_run(done := done + 1, total)
        return found


def judged(
    runner: Runner,
    options: Options,
    kind: DayKind,
    checks: Checks,
    plan: Path,
    counts: pd.DataFrame,
    breaks_a_rule: bool,
) -> Judged:
    """Days that were held out are a sample of one demand, so their runs are pooled."""
    simulator, objective = runner.simulator, options.chosen_objective
    pooled = Checks(*(_as_one_demand(own) for own in (checks.runs, checks.grown))) if kind.judged_on else checks
    changed, before, after = simulator.read_plan(plan), *(pooled.runs.get(name, []) for name in ("before", "after"))
    runs = pooled.every_run("before"), pooled.every_run("after")
    safety = check_safety(simulator.programs, changed, *runs, options.min_green, only_in_runs=True)
    risen, limits = rises(objective, before, after, False), limits_table(options.chosen_limits, pooled.runs)
    found = compared(simulator, options, pooled, safety, risen, limits, counts, breaks_a_rule)
    advice, sentence = verdict(objective, bool(changed), found)
    if found.gain and changed:
        seen = list(dict.fromkeys(run.demand.routes.removesuffix(".rou.xml") for run in checks.runs["before"]))
        days = f"counted days that the search did not use: {', '.join(seen)}" if kind.judged_on else "whole days"
        sentence += f" The runs are {days}."
    failed = replications_table(checks.runs, objective.key).query("status != 'ok'").status
    warnings = [*(f"The new schedule has {rise.text}." for rise in risen), *safety.warnings("The new schedule")]
    warnings += worse_off(modes_table(before, after)) if before else []
    warnings += [f"{len(failed)} validation runs failed. The first said: {each}" for each in failed[:1]]
    return Judged(checks, found, safety, advice, sentence, warnings)


def _as_one_demand(runs: Mapping[str, list[Record]]) -> dict[str, list[Record]]:
    return {name: [replace(run, demand=run.demand._replace(routes="")) for run in own] for name, own in runs.items()}
