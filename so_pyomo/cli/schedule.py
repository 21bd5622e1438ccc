"""`so-pyomo schedule`."""

from pathlib import Path
from typing import Any

import so_pyomo
from so_pyomo.cli.flags import with_flags
from so_pyomo.cli.printing import console, print_table, resumable
from so_pyomo.workflow.day.arguments import SCHEDULE


@with_flags(SCHEDULE)
def schedule(scenario: Path, /, out: Path = Path("out"), **given: Any) -> None:
    """Find plans for a whole day, and the times at which each runs.

    Example: so-pyomo schedule scenario/scenario.sumocfg --vary splits,cycle,offsets --budget 60 --out day
    """
    with resumable(f"What had finished is in {out}. Add --resume to carry on.") as progress:
        result = so_pyomo.schedule(scenario, out=out, progress=progress, **given)
    output, sheets = console(), dict(zip(result.plans.plan, result.plans.sheet, strict=True))
    rows = [
        (row.days, row.start, row.end, f"{row.plan}{', running free' * row.runs_free}", sheets[row.plan])
        for row in result.schedule.itertuples()
    ]
    print_table(["Days", "From", "To", "Plan", "Timing sheet"], rows)
    for days, own in result.summary["days"].items():
        output.print(f"{days.capitalize()}: {own['verdict']}", style="bold")
    for warning in result.summary["warnings"]:
        output.print(f"Warning: {warning}", style="yellow")
    for days, own in result.summary["days"].items():
        if own["rejected_file"]:
            output.print(f"Rejected schedule, not for use: {out / own['rejected_file']}", soft_wrap=True)
        else:
            output.print(f"Plans and schedule for the {days}: {out / own['plan_file']}", soft_wrap=True)
    output.print(f"Report: {out / 'report.html'}", soft_wrap=True)
