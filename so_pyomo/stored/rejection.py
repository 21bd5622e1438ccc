"""Why a search's plan may not be used, as its results folder records that."""

from so_pyomo.stored.sheet_columns import REJECTED_SHEET

REJECTED_TIMINGS = "rejected_timings.csv"
# Each value of `rejected_because`, with the words that follow "the plan".
REASONS = {
    "unsafe": "fails the safety check",
    "breaks_limit": "breaks a limit",
    "runs_fail": "fails in half of its validation runs or more",
    "worse": "is worse on average than the existing one",
}


def fails_too_often(failed: int, failed_before: int, runs: int) -> bool:
    """Say whether half of a plan's runs or more fail, and fewer of the existing plan's. The half is a judgement."""
    return failed > failed_before and 2 * failed >= runs


def rejected_name(plan_file: str) -> str:
    """Give the file for a rejected plan, such as rejected.add.xml for plan.add.xml."""
    return "rejected." + plan_file.partition(".")[2]


def rejected_files(plan_file: str) -> list[str]:
    return [rejected_name(plan_file), REJECTED_TIMINGS, REJECTED_SHEET]
