"""What the evidence says, in words."""

import pandas as pd

from so_pyomo.control.program import Plan
from so_pyomo.results.evidence import Gain
from so_pyomo.traffic.objectives import Objective


def verdict(
    objective: Objective, plan: Plan | None, gain: Gain | None, existing_allowed: bool, safe: bool, rises: list[str]
) -> tuple[str, str]:
    """The advice (`adopt`, `keep` or `unproven`), and a sentence. `rises` names the incidents that became commoner."""
    unit = objective.unit
    if plan is None:
        return "unproven", "No plan that meets the constraints has been simulated yet. Resume with a larger --budget."
    if not plan:
        level = f" {objective.subject} stays at {gain.before:.1f} {unit}." if gain else ""
        return "keep", f"No gain: the search found nothing better. Keep the old plan.{level}"
    change = f"{objective.subject} goes from {gain.before:.1f} {unit} to {gain.after:.1f} {unit}" if gain else ""
    if not safe:
        return "keep", f"The new plan fails the safety check, so keep the old plan. {change}".rstrip(". ") + "."
    if gain is None:
        return (
            "unproven",
            "The new plan has not been validated on fresh seeds. Run `so-pyomo evaluate` before using it.",
        )
    if gain.pairs < 2:
        return "unproven", f"{change} on one fresh seed, which gives no interval. Validate on more before using it."
    interval = f"95% interval {gain.low:.1f} to {gain.high:.1f} {unit}"
    evidence = f"a gain of {gain.mean:.1f} {unit} ({interval}, on {gain.pairs} fresh seeds)"
    if gain.low > 0 and rises:
        return (
            "unproven",
            f"{change}: {evidence}. But it has more {' and '.join(rises)}, so find out why before using it.",
        )
    if gain.low > 0:
        return "adopt", f"{change}: {evidence}."
    unless = "" if existing_allowed else ", unless you need the constraints that it breaks"
    kind = "No gain beyond noise" if gain.mean > 0 else "No gain"
    return "keep", f"{kind}. {change}, {evidence}. Keep the old plan{unless}."


def incident_rises(replications: pd.DataFrame, before: str = "before", after: str = "after") -> dict[str, str]:
    """Teleports and collisions, if the plan has more of them: each with its figures in words."""
    rises = {}
    for count in ("teleports", "collisions"):
        means = replications.groupby("plan")[count].mean().dropna()
        if {before, after} <= set(means.index) and means[after] > means[before]:
            rises[count] = f"more {count}: {means[after]:.1f} a run against {means[before]:.1f}"
    return rises


def failures(runs: pd.DataFrame, replications: pd.DataFrame) -> list[str]:
    found = []
    for table, which in ((runs, "search"), (replications, "validation")):
        if len(failed := table.status[table.status != "ok"]):
            found.append(f"{len(failed)} of {len(table)} {which} runs failed. The first said: {failed.iloc[0]}")
    if len(failed := runs.solver_status[runs.solver_status.str.startswith("failed")]):
        found.append(f"{len(failed)} subproblems were not solved ({failed.iloc[0]}), so samples ran in their place.")
    return found
