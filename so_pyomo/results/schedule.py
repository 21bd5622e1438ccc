"""What `schedule` returns, and the files that hold it."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from so_pyomo.files.output import write_csv, write_json
from so_pyomo.results.headline import Headline

KIND = "schedule"
TABLES = (
    "schedule",
    "plans",
    "changes",
    "over_the_day",
    "further_plans",
    "validation",
    "safety",
    "limits",
    "count_check",
)


@dataclass(frozen=True)
class Schedule(Headline):
    """`verdict`, `before`, `after` and `plan_text` are those of the first kind of day, which is usually the weekday."""

    summary: dict[str, Any] = field(repr=False)  # as in summary.json
    plan_texts: dict[str, str] = field(repr=False)  # by kind of day; one that is rejected changes nothing
    timing_sheets: dict[int, pd.DataFrame] = field(repr=False)  # by plan
    schedule: pd.DataFrame = field(repr=False)  # a row for each part of each kind of day
    plans: pd.DataFrame = field(repr=False)  # a row for each plan
    changes: pd.DataFrame = field(repr=False)  # a row for each signal and change
    over_the_day: pd.DataFrame = field(repr=False)  # a row for each bin
    further_plans: pd.DataFrame = field(repr=False)  # the model's estimate for each number of plans
    validation: pd.DataFrame = field(repr=False)  # a row for each run of a whole day
    safety: pd.DataFrame = field(repr=False)
    limits: pd.DataFrame = field(repr=False)
    count_check: pd.DataFrame = field(repr=False)

    @property
    def plan_text(self) -> str:
        return next(iter(self.plan_texts.values()))

    def __repr__(self) -> str:
        return f"<Schedule: {self.verdict}>"


def plan_file(is_first: bool, is_rejected: bool) -> str:
    """Name the file of the first kind of day, or else the weekend's."""
    if is_first:
        return "rejected.add.xml" if is_rejected else "plan.add.xml"
    return "rejected_" * is_rejected + "weekend.add.xml"


def sheet_file(plan: int, is_rejected: bool) -> str:
    return "rejected_" * is_rejected + f"timing_sheet_{plan}.csv"


def utdf_file(plan: int) -> str:
    return f"utdf_{plan}.csv"


def write_schedule(result: Schedule, folder: Path) -> None:
    """Write the tables. The summary comes last, so that it never speaks of files that are not there."""
    for name in TABLES:
        write_csv(folder / f"{name}.csv", getattr(result, name))
    for plan, name in zip(result.plans.plan, result.plans.sheet, strict=True):
        write_csv(folder / name, result.timing_sheets[plan])
    write_json(folder / "summary.json", result.summary)
