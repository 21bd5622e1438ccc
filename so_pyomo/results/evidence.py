"""Comparing plans with common random numbers."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from so_pyomo.control.program import Plan
from so_pyomo.files.waiting import result_of
from so_pyomo.intervals import half_width
from so_pyomo.simulators.runner import Record, Runner, check_key, recorded_checks
from so_pyomo.traffic.measurement import Detail, Measurement


@dataclass(frozen=True)
class Gain:
    """A gain is how much lower the objective is, over the seeds on which both plans ran."""

    pairs: int
    before: float
    after: float
    low: float
    high: float

    @property
    def mean(self) -> float:
        return self.before - self.after


def run_on_seeds(
    runner: Runner,
    plans: Mapping[str, Plan | Path],
    seeds: Sequence[int],
    detail: Detail,
    on_run: Callable[[int, int], None],
    first_detail: Detail | None = None,
) -> dict[str, list[Record]]:
    """Run each plan on each seed. Equal plans share their runs. The first seed may record more than the rest."""
    details = {seed: first_detail or detail for seed in seeds[:1]}
    started = [
        (name, runner.start(check_key(run := Record(plan, seed)), run, details.get(seed, detail)))
        for seed in seeds
        for name, plan in plans.items()
    ]
    records: dict[str, list[Record]] = {name: [] for name in plans}
    for done, (name, future) in enumerate(started, start=1):
        records[name].append(result_of(future))
        on_run(done, len(started))
    return records


def validated_so_far(runner: Runner, plan: Plan) -> dict[str, list[Record]]:
    """Give the journal's runs of "before" and "after" on each fresh seed that both the existing plan and this have."""
    runs = recorded_checks(runner.journal)
    before, after = ({run.seed: run for run in runs if run.plan == own} for own in ({}, plan))
    seeds = sorted(before.keys() & after.keys())
    return {"before": [before[seed] for seed in seeds], "after": [after[seed] for seed in seeds]}


_COUNTS = ("vehicles", "teleports", "collisions", "emergency_stops")


def replications_table(records: Mapping[str, Sequence[Record]], objective: str) -> pd.DataFrame:
    rows = [
        {"plan": name, "seed": record.seed, "status": record.error or "ok"}
        | (_figures(record.measurement, objective) if record.measurement else {})
        for name, runs in records.items()
        for record in runs
    ]
    columns = ["plan", "seed", "objective", *_COUNTS[:-1], "simulator_s", "status", _COUNTS[-1]]
    types = {"objective": float, "simulator_s": float, **dict.fromkeys(_COUNTS, "Int64")}
    table = pd.DataFrame(rows, columns=columns).astype(types)
    return table if table.emergency_stops.notna().any() else table.drop(columns="emergency_stops")  # not reported


def _figures(run: Measurement, objective: str) -> dict[str, float | None]:
    counts = {name: getattr(run, name) for name in _COUNTS}
    return {"objective": run.values[objective], "simulator_s": round(run.simulator_s, 3), **counts}


def paired_gain(replications: pd.DataFrame, before: str, after: str) -> Gain | None:
    """Give the mean difference with Student's interval, which is NaN for a single pair."""
    by_seed = replications.pivot(index="seed", columns="plan", values="objective")
    pairs = by_seed.reindex(columns=[before, after]).dropna().to_numpy()
    if not len(pairs):
        return None
    gains = pairs[:, 0] - pairs[:, 1]
    figures = np.array([*pairs.mean(axis=0), gains.mean() - half_width(gains), gains.mean() + half_width(gains)])
    return Gain(len(gains), *figures.tolist())


def vehicle_hours_saved(checks: Mapping[str, Sequence[Record]]) -> Gain | None:
    """Give the delay saved in one run, whatever the objective. None if no delay or no vehicles are reported."""
    rows = [
        (name, record.seed, m.values["delay"] * m.vehicles / 3600)
        for name, runs in checks.items()
        for record in runs
        if (m := record.measurement) and m.vehicles and "delay" in m.values
    ]
    return paired_gain(pd.DataFrame(rows, columns=["plan", "seed", "objective"]), "before", "after")


def person_hours_saved(checks: Mapping[str, Sequence[Record]]) -> Gain | None:
    rows = [
        (name, record.seed, sum(each.person_delay_s for each in m.classes.values()) / 3600)
        for name, runs in checks.items()
        for record in runs
        if (m := record.measurement) and m.classes
    ]
    return paired_gain(pd.DataFrame(rows, columns=["plan", "seed", "objective"]), "before", "after")


def links_table(records: Mapping[str, Sequence[Record]]) -> pd.DataFrame:
    """Average each link's figures over a plan's runs."""
    rows = [
        (name, link, *figures)
        for name, runs in records.items()
        for record in runs
        if record.measurement
        for link, figures in record.measurement.links.items()
    ]
    columns = ["plan", "link", "vehicles", "travel_time_mean_s", "travel_time_sd_s", "delay_s"]
    return pd.DataFrame(rows, columns=columns).groupby(["plan", "link"], sort=False).mean().round(3).reset_index()
