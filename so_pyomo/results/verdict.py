"""What the evidence says, in words."""

import pandas as pd

from so_pyomo.results.comparison import Comparison, FailedRuns
from so_pyomo.results.evidence import Gain
from so_pyomo.traffic.counts import GOOD_SHARE
from so_pyomo.traffic.demand import GROWTH
from so_pyomo.traffic.objectives import Objective
from so_pyomo.units import amount, places_for

_MORE_TRAFFIC = f"{GROWTH:.0%} more traffic"


def verdict(objective: Objective, changes: bool | None, found: Comparison) -> tuple[str, str]:
    """Give the advice (`adopt`, `keep` or `unproven`) and a sentence.

    `changes` says whether the plan differs from the existing one. It is None if there is no plan.
    """
    advice, sentence = _on_the_evidence(objective, changes, found)
    if not found.guessed:
        return advice, sentence
    signals = f"signal {found.guessed[0]}" if len(found.guessed) == 1 else f"{len(found.guessed)} signals"
    return "unproven" if advice == "adopt" else advice, (
        f"{sentence} The plan \"before\" is not the street's: at {signals}, it is netconvert's guess. "
        "Import the real timings with `--timings`."
    )


def _on_the_evidence(objective: Objective, changes: bool | None, found: Comparison) -> tuple[str, str]:
    gain, broken_before = found.gain, found.limits_that_are("before", "broken")
    if changes is None:
        return "unproven", "No plan that meets the constraints has been simulated yet. Resume with a larger --budget."
    if not changes:
        level = f" {objective.subject} stays at {_shown(objective, gain, gain.before)}." if gain else ""
        if gain and found.grown_gain:
            level += f" With {_MORE_TRAFFIC} it is {_shown(objective, gain, found.grown_gain.before)}."
        still = f" It breaks {broken_before}, and no plan came nearer." if broken_before else ""
        return "keep", f"No gain: the search found nothing better. Keep the old plan.{level}{still}"
    old = f"The old plan breaks {broken_before}. " if broken_before else ""
    figures, doubt = old + _figures(objective, gain) + _with_growth(objective, found), _doubt(found)
    if because := found.rejected_because:
        fault = {
            "unsafe": "fails the safety check",
            "breaks_limit": f"breaks {found.limits_that_are('after', 'broken')}",
            "runs_fail": _failure_counts(found.failed),
            "worse": "is worse on average",
        }[because]
        return "keep", f"The new plan {fault}, so it is rejected. Keep the old plan. {figures}".rstrip()
    if gain is None:
        unvalidated = "The new plan has not been validated on fresh seeds."
        if found.failed.runs:
            return "unproven", f"{unvalidated} Both plans finished on none of them. {doubt}".rstrip()
        return "unproven", f"{unvalidated} Run `so-pyomo evaluate` before using it."
    if found.starves:
        return "keep", f"{figures} But it {found.starves}. Keep the old plan, or raise that limit if you accept this."
    if gain.pairs < 2:
        return "unproven", f"{figures} {doubt or 'Validate on more before using it.'}"
    advice, sentence = _on_the_interval(found, gain, figures)
    if doubt:
        return "keep" if advice == "keep" else "unproven", f"{sentence} {doubt}"
    return advice, sentence


def _on_the_interval(found: Comparison, gain: Gain, figures: str) -> tuple[str, str]:
    """Judge a plan that is not rejected. Where the old plan breaks a limit, time that is lost is that limit's price."""
    people, is_needed = found.person_hours_saved, bool(found.limits_that_are("before", "broken"))
    if not is_needed:
        unless = ", unless you need the constraints that it breaks" * found.existing_breaks_a_rule
        if gain.high < 0:
            return "keep", f"No gain. {figures} Keep the old plan{unless}."
        if people and people.high < 0:
            loss = f"{-people.mean:.2f} person-hours of delay (95% interval {-people.high:.2f} to {-people.low:.2f})"
            return "keep", f"{figures} But it adds {loss}. Keep the old plan{unless}."
        if loss := _clear_loss(found.demands):
            return "keep", f"{figures} But {loss}{unless}."
        if gain.low <= 0:
            rule = " The old plan breaks your constraints, and this one meets them." * found.existing_breaks_a_rule
            return "unproven", f"No gain beyond noise. {figures}{rule or ' Validate on more seeds before using it.'}"
    if found.rises:
        return "unproven", f"{figures} But it has more {' and '.join(found.rises)}, so find out why before using it."
    if unsure := found.limits_that_are("after", "unsure"):
        return "unproven", f"{figures} But it may break {unsure}, so validate on more seeds before using it."
    return "adopt", "The new plan meets the limits. " * bool(len(found.limits)) + figures


def _shown(objective: Objective, gain: Gain, value: float) -> str:
    return amount(value, objective.unit, places_for(gain.before, objective.unit))


def _figures(objective: Objective, gain: Gain | None) -> str:
    if gain is None:
        return ""
    before, after, mean, high = (_shown(objective, gain, v) for v in (gain.before, gain.after, gain.mean, gain.high))
    change = f"{objective.subject} goes from {before} to {after}"
    if gain.pairs < 2:
        return f"{change} on one fresh seed, which gives no interval."
    interval = f"95% interval {gain.low:.{places_for(gain.before, objective.unit)}f} to {high}"
    return f"{change}: a gain of {mean} ({interval}, on {gain.pairs} fresh seeds)."


def _with_growth(objective: Objective, found: Comparison) -> str:
    if not (found.gain and (grown := found.grown_gain)):
        return ""
    before, after = (_shown(objective, found.gain, value) for value in (grown.before, grown.after))
    return f" With {_MORE_TRAFFIC}, it goes from {before} to {after}."


def _clear_loss(demands: pd.DataFrame) -> str:
    """Name the first demand on which the new plan is worse beyond noise, and the cure. The text is empty if none."""
    lost, given = demands[demands.gain_high < 0], demands[~demands.growth]
    if lost.empty:
        return ""
    if not (row := lost.iloc[0]).growth:
        return f"it is clearly worse on the demand '{row.demand}'. Tune a plan for each demand, or keep the old plan"
    which = f", on '{row.demand}'" * (len(given) > 1)
    scales = ",".join(f"{scale:g}" for scale in dict.fromkeys([*given.scale, row.scale]))
    return f"with that traffic it is clearly worse{which}. Tune with `--scale {scales}`, or keep the old plan"


def _failure_counts(failed: FailedRuns) -> str:
    return f"failed in {len(failed.after)} of {failed.runs} runs, and the old plan in {len(failed.before)}"


def _doubt(found: Comparison) -> str:
    """Say why even a clear gain is unproven. The text is empty if it is not."""
    (fit, measured), doubts = found.counts_that_fit, [_failed_runs(found.failed)]
    if fit < GOOD_SHARE * measured:
        doubts.append(
            f"The scenario fails the GEH test: {fit} of its {measured} counts are met, where {GOOD_SHARE:.0%} must be. "
            "Correct it before using any plan."
        )
    return " ".join(filter(None, doubts))


def _failed_runs(failed: FailedRuns) -> str:
    """Say why the runs that are missing leave the plan unproven. The text is empty if they do not."""
    if failed.count_against_the_plan:
        return f"The new plan {_failure_counts(failed)}, so find out why before using it."
    if failed.killed:
        return f"The machine killed {failed.killed} of the {2 * failed.runs} runs, so make those before using it."
    return ""


def failed_solves(runs: pd.DataFrame) -> pd.Series:
    """Give the status of each subproblem that was not solved. A proposal with several runs has it in each."""
    return runs.solver_status[runs.solve_failed]


def failures(runs: pd.DataFrame, replications: pd.DataFrame, grown: pd.DataFrame) -> list[str]:
    found = []
    for table, which in ((runs, "search"), (replications, "validation"), (grown, "growth")):
        if len(failed := table.status[table.status != "ok"]):
            found.append(f"{len(failed)} of {len(table)} {which} runs failed. The first said: {failed.iloc[0]}")
    if len(failed := failed_solves(runs)):
        found.append(f"{len(failed)} subproblems were not solved ({failed.iloc[0]}), so samples ran in their place.")
    return found
