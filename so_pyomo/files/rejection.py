"""Why a search's plan may not be used, as its results folder records that."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from so_pyomo.files.spare import newest
from so_pyomo.files.tables.spreadsheet import read_table

REJECTED_TIMINGS = "rejected_timings.csv"
# Each value of `rejected_because`, with the words that follow "the plan".
REASONS = {
    "unsafe": "fails the safety check",
    "breaks_limit": "breaks a limit",
    "runs_fail": "fails in half of its validation runs or more",
    "worse": "is worse on average than the existing one",
}


def fails_too_often(failed: int, failed_before: int, runs: int) -> bool:
    """A judgement: a plan is rejected if half of its runs or more fail, and fewer of the existing plan's do."""
    return failed > failed_before and 2 * failed >= runs


def rejected_name(plan_file: str) -> str:
    """Give the file for a rejected plan, such as rejected.add.xml for plan.add.xml."""
    return "rejected." + plan_file.partition(".")[2]


def rejected_because(folder: Path, summary: Mapping[str, Any]) -> str | None:
    """Give one of REASONS, or None. Results from before that key was written are judged by their figures."""
    if "rejected_because" in summary:
        return summary["rejected_because"]
    if summary.get("passes_safety_check") is False:
        return "unsafe"
    if summary.get("meets_limits") is False and _changes_a_signal(folder / summary["plan_file"]):
        statuses = _statuses(folder / "limits.csv", "after")
        if "broken" in statuses or not statuses:
            return "breaks_limit"
    before, after = (_statuses(folder / "validation.csv", plan) for plan in ("before", "after"))
    if fails_too_often(len(after) - after.count("ok"), len(before) - before.count("ok"), len(after)):
        return "runs_fail"
    is_worse = (summary.get("gain") or 0.0) < 0
    return "worse" if is_worse and "broken" not in _statuses(folder / "limits.csv", "before") else None


def _changes_a_signal(plan: Path) -> bool:
    return not plan.is_file() or b"<tlLogic" in plan.read_bytes()


def _statuses(table: Path, plan: str) -> list[str]:
    rows = read_table(newest(table), ["plan", "status"]) if table.is_file() else []
    return [row.text("status") for row in rows if row.text("plan") == plan]
