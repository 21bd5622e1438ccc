"""Comparing plans with common random numbers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from so_pyomo.intervals import half_width
from so_pyomo.simulators.runner import Record
from so_pyomo.stored.validation import COUNTS, by_seed
from so_pyomo.traffic.demand import AS_GIVEN, Demand
from so_pyomo.traffic.measurement import Measurement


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


@dataclass(frozen=True)
class Checks:
    """Hold each plan's runs on fresh seeds, by the plan's name: on the demands, and `grown` with more traffic."""

    runs: dict[str, list[Record]] = field(default_factory=dict)
    grown: dict[str, list[Record]] = field(default_factory=dict)

    def of(self, before: str, after: str) -> "Checks":
        """Keep two plans, as "before" and "after"."""
        return Checks(*({"before": own[before], "after": own[after]} for own in (self.runs, self.grown)))

    def on(self, demand: Demand) -> dict[str, list[Record]]:
        return {plan: [run for run in runs if run.demand == demand] for plan, runs in self.runs.items()}

    def every_run(self, plan: str) -> list[Record]:
        return [*self.runs.get(plan, ()), *self.grown.get(plan, ())]


def replications_table(records: Mapping[str, Sequence[Record]], objective: str) -> pd.DataFrame:
    rows = [
        {"plan": name, "seed": record.seed, "status": record.error or "ok", "demand": record.demand.name}
        | (_figures(record.measurement, objective) if record.measurement else {})
        for name, runs in records.items()
        for record in runs
    ]
    columns = ["plan", "seed", "objective", *COUNTS[:3], "simulator_s", "status", *COUNTS[3:], "demand"]
    types = {"objective": float, "simulator_s": float, **dict.fromkeys(COUNTS, "Int64")}
    table = pd.DataFrame(rows, columns=columns).astype(types)
    idle = [name for name in COUNTS[3:] if table[name].isna().all()]  # not reported
    return table.drop(columns=idle + ["demand"] * (set(table.demand) <= {AS_GIVEN.name}))


def _figures(run: Measurement, objective: str) -> dict[str, float | None]:
    counts = {name: getattr(run, name) for name in COUNTS}
    return {"objective": run.values[objective], "simulator_s": round(run.simulator_s, 3), **counts}


def paired_gain(replications: pd.DataFrame, before: str, after: str) -> Gain | None:
    """Give the mean difference with Student's interval, which is NaN for a single pair."""
    values = by_seed(replications).pivot(index="seed", columns="plan", values="objective")
    pairs = values.reindex(columns=[before, after]).dropna().to_numpy()
    if not len(pairs):
        return None
    gains = pairs[:, 0] - pairs[:, 1]
    figures = np.array([*pairs.mean(axis=0), gains.mean() - half_width(gains), gains.mean() + half_width(gains)])
    return Gain(len(gains), *figures.tolist())


def vehicle_hours_saved(checks: Mapping[str, Sequence[Record]]) -> Gain | None:
    """Give the delay saved in one run, whatever the objective. None if no delay or no vehicles are reported."""
    rows = [
        (name, record.seed, m.values["delay"] * (m.vehicles or 0) / 3600 if m else np.nan)
        for name, runs in checks.items()
        for record in runs
        if not (m := record.measurement) or (m.vehicles and "delay" in m.values)
    ]
    return paired_gain(pd.DataFrame(rows, columns=["plan", "seed", "objective"]), "before", "after")


def person_hours_saved(checks: Mapping[str, Sequence[Record]]) -> Gain | None:
    rows = [
        (name, record.seed, sum(each.person_delay_s for each in m.classes.values()) / 3600 if m else np.nan)
        for name, runs in checks.items()
        for record in runs
        if not (m := record.measurement) or m.classes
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
