"""All that the advice on a plan rests on, and whether that plan is rejected."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import pandas as pd

from so_pyomo.results.demands import COLUMNS, demands_table
from so_pyomo.results.evidence import Checks, Gain, paired_gain, person_hours_saved, replications_table
from so_pyomo.results.limits import limits_table, with_status
from so_pyomo.stored.rejection import fails_too_often
from so_pyomo.traffic.counts import GOOD_GEH
from so_pyomo.traffic.demand import Demand
from so_pyomo.traffic.objectives import Objective


@dataclass(frozen=True)
class FailedRuns:
    """Hold where validation runs failed by their own fault, and the number that the machine killed."""

    runs: int = 0  # of each plan
    before: frozenset[tuple[int, Demand]] = frozenset()  # each with its seed
    after: frozenset[tuple[int, Demand]] = frozenset()
    killed: int = 0

    @property
    def reject_the_plan(self) -> bool:
        return fails_too_often(len(self.after), len(self.before), self.runs)

    @property
    def count_against_the_plan(self) -> bool:
        """Say whether the plan is to blame. A few seeds that fail under both plans are the scenario's fault."""
        return bool(self.after - self.before) or 2 * len(self.after) >= self.runs > 0


@dataclass(frozen=True)
class Comparison:
    """Hold the evidence on a new plan against the existing one. Without validation, it has no gain."""

    gain: Gain | None
    person_hours_saved: Gain | None = None
    failed: FailedRuns = field(default_factory=FailedRuns)
    safe: bool = True
    rises: Sequence[str] = ()  # the incidents that became commoner
    limits: pd.DataFrame = field(default_factory=lambda: limits_table({}, {}))  # of the plans "before" and "after"
    existing_breaks_a_rule: bool = False  # of the user's, other than a limit
    grown_gain: Gain | None = None  # with more traffic
    demands: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=COLUMNS).astype({"growth": bool}))
    starves: str = ""  # how the new plan breaks --max-delay, if it does
    counts_that_fit: tuple[int, int] = (0, 0)  # and the number that were measured
    guessed: Sequence[str] = ()  # the signals whose existing timings are netconvert's

    @property
    def rejected_because(self) -> str | None:
        """Give one of `stored.rejection.REASONS`, or None for a plan that may be used."""
        if not self.safe:
            return "unsafe"
        if self.limits_that_are("after", "broken"):
            return "breaks_limit"
        if self.failed.reject_the_plan:
            return "runs_fail"
        is_excused = self.existing_breaks_a_rule or self.limits_that_are("before", "broken")
        return "worse" if self.gain and self.gain.mean < 0 and not is_excused else None

    def limits_that_are(self, plan: str, status: str) -> str:
        """Name the plan's limits of this status, with their figures. The text is empty if there are none."""
        return " and ".join(with_status(self.limits, plan, status))


def compare(
    objective: Objective,
    checks: Checks,
    *,
    safe: bool,
    rises: Sequence[str],
    limits: pd.DataFrame,
    starves: str,
    counts: pd.DataFrame,
    guessed: Sequence[str],
    existing_breaks_a_rule: bool = False,
) -> Comparison:
    """Compare the plans "before" and "after" by their runs on the same fresh seeds."""
    before, after = (checks.runs.get(plan, []) for plan in ("before", "after"))
    tables = (replications_table(runs, objective.key) for runs in (checks.runs, checks.grown))
    gain, grown = (paired_gain(table, "before", "after") for table in tables)
    old, new = (frozenset((r.seed, r.demand) for r in runs if r.error and not r.killed) for runs in (before, after))
    failed = FailedRuns(len(after), old, new, sum(run.killed for run in (*before, *after)))
    people, demands = person_hours_saved(checks.runs), demands_table(objective, checks)
    fit = int((counts.geh < GOOD_GEH).sum()), int(counts.geh.count())
    found = gain, people, failed, safe, rises, limits, existing_breaks_a_rule, grown, demands, starves, fit, guessed
    return Comparison(*found)
