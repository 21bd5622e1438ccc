"""What a search returns, and the files that hold it."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from so_pyomo.files.output import FORMAT, write_csv, write_json, write_text
from so_pyomo.results.headline import Headline
from so_pyomo.stored.rejection import REJECTED_TIMINGS
from so_pyomo.stored.sheet_columns import REJECTED_SHEET

TABLES = (
    "timings",
    "runs",
    "validation",
    "links",
    "approaches",
    "modes",
    "safety",
    "limits",
    "link_times",
    "protection",
    "count_check",
    "timing_sheet",
    "constraints",
    "demands",
    "movements",
    "corridor",
    "cycles",
)


@dataclass(frozen=True)
class Result(Headline):
    """A search returns this. `before` and `after` are means over the validation's fresh seeds, and None without it.

    `plan_text`, `timing_sheet` and `timings` are for use. If the search's plan is rejected, they change nothing, and
    the other tables and figures are the evidence against `rejected_text`.
    """

    summary: dict[str, Any] = field(repr=False)  # as in summary.json
    timings: pd.DataFrame = field(repr=False)  # a row for each phase
    runs: pd.DataFrame = field(repr=False)  # a row for each run of the search
    validation: pd.DataFrame = field(repr=False)  # a row for each plan, fresh seed and demand
    links: pd.DataFrame = field(repr=False)  # a row for each plan and link
    approaches: pd.DataFrame = field(repr=False)  # a row for each road into a signal; empty without validation
    plan_text: str | None = field(repr=False)  # the plan, as the simulator loads it
    modes: pd.DataFrame = field(default_factory=pd.DataFrame, repr=False)  # a row for each mode of travel
    safety: pd.DataFrame = field(default_factory=pd.DataFrame, repr=False)  # a row for each finding of the check
    limits: pd.DataFrame = field(default_factory=pd.DataFrame, repr=False)  # a row for each plan and limit
    link_times: pd.DataFrame = field(default_factory=pd.DataFrame, repr=False)  # a row for each run that has links
    protection: pd.DataFrame = field(default_factory=pd.DataFrame, repr=False)  # a row for each turn that it changes
    count_check: pd.DataFrame = field(default_factory=pd.DataFrame, repr=False)  # a row for each counted movement
    rejected_text: str | None = field(default=None, repr=False)  # the search's plan, if it may not be used
    rejected_timings: pd.DataFrame = field(default_factory=pd.DataFrame, repr=False)  # a row for each of its phases
    timing_sheet: pd.DataFrame = field(default_factory=pd.DataFrame, repr=False)  # a row for each phase or stage
    rejected_timing_sheet: pd.DataFrame = field(default_factory=pd.DataFrame, repr=False)
    constraints: pd.DataFrame = field(default_factory=pd.DataFrame, repr=False)  # a row for each rule, with its price
    demands: pd.DataFrame = field(default_factory=pd.DataFrame, repr=False)  # a row for each, and each with growth
    movements: pd.DataFrame = field(default_factory=pd.DataFrame, repr=False)  # empty without validation
    corridor: pd.DataFrame = field(default_factory=pd.DataFrame, repr=False)  # a row for each direction
    cycles: pd.DataFrame = field(default_factory=pd.DataFrame, repr=False)  # the model's estimate at each length
    model: Any = field(default=None, repr=False, compare=False)  # the last subproblem, holding the plan for use

    def __getstate__(self) -> dict[str, Any]:
        """A pickle leaves out the model, which is large and may hold an edit's local functions."""
        return vars(self) | {"model": None}

    def __repr__(self) -> str:
        return f"<Result: {self.verdict}>"


def write_result(result: Result, folder: Path) -> None:
    """Write the result's files. The summary comes last, so that it never speaks of files that are not there."""
    for key, text in (("plan_file", result.plan_text), ("rejected_file", result.rejected_text)):
        if text is not None:
            write_text(folder / result.summary[key], text)
    for name in TABLES:
        write_csv(folder / f"{name}.csv", getattr(result, name))
    if result.rejected_text is not None:
        write_csv(folder / REJECTED_TIMINGS, result.rejected_timings)
        write_csv(folder / REJECTED_SHEET, result.rejected_timing_sheet)
    write_json(folder / "summary.json", result.summary, FORMAT)
