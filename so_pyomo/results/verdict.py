"""What the evidence says, in words."""

import pandas as pd

from so_pyomo.control.program import Plan
from so_pyomo.results.evidence import Gain
from so_pyomo.traffic.objectives import Objective


def verdict(objective: Objective, plan: Plan | None, gain: Gain | None, existing_allowed: bool) -> tuple[str, str]:
    """The advice (`adopt`, `keep` or `unproven`), and a sentence."""
    if plan is None:
        return "unproven", "No plan that meets the constraints has been simulated yet. Resume with a larger --budget."
    if not plan:
        level = f" {objective.subject} stays at {gain.before:.1f} {objective.unit}." if gain else ""
        return "keep", f"No gain: the search found nothing better. Keep the old plan.{level}"
    if gain is None:
        return (
            "unproven",
            "The new plan has not been validated on fresh seeds. Run `so-pyomo evaluate` before using it.",
        )
    unit = objective.unit
    change = f"{objective.subject} goes from {gain.before:.1f} {unit} to {gain.after:.1f} {unit}"
    if gain.pairs < 2:
        return "unproven", f"{change} on one fresh seed, which gives no interval. Validate on more before using it."
    evidence = f"(95% interval {gain.low:.1f} to {gain.high:.1f} {unit}, on {gain.pairs} fresh seeds)"
    if gain.low > 0:
        return "adopt", f"{change}: a gain of {gain.mean:.1f} {unit} {evidence}."
    unless = "" if existing_allowed else ", unless you need the constraints that it breaks"
    kind = "No gain beyond noise" if gain.mean > 0 else "No gain"
    return "keep", f"{kind}. {change}, a gain of {gain.mean:.1f} {unit} {evidence}. Keep the old plan{unless}."


def warnings(runs: pd.DataFrame, replications: pd.DataFrame) -> list[str]:
    """`replications` holds runs of the plans `before` and `after`."""
    found = []
    for count in ("teleports", "collisions"):
        means = replications.groupby("plan")[count].mean().dropna()
        if {"before", "after"} <= set(means.index) and means["after"] > means["before"]:
            found.append(f"The new plan has more {count}: {means['after']:.1f} a run against {means['before']:.1f}.")
    for table, which in ((runs, "search"), (replications, "validation")):
        if len(failed := table.status[table.status != "ok"]):
            found.append(f"{len(failed)} of {len(table)} {which} runs failed. The first said: {failed.iloc[0]}")
    if len(failed := runs.solver_status[runs.solver_status.str.startswith("failed")]):
        found.append(f"{len(failed)} subproblems were not solved ({failed.iloc[0]}), so samples ran in their place.")
    return found
