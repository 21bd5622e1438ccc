"""`so-pyomo optimize`."""

from pathlib import Path
from typing import Any

import so_pyomo
from so_pyomo.cli.flags import with_flags
from so_pyomo.cli.printing import console, print_demands, print_limits, resumable
from so_pyomo.workflow.choices.arguments import OPTIMIZE


@with_flags(OPTIMIZE)
def optimize(scenario: Path, /, out: Path = Path("out"), **given: Any) -> None:
    """Find better, safe signal timings for a scenario.

    Example: so-pyomo optimize city.sumocfg --vary splits,cycle,offsets --budget 50 --out results
    """
    from so_pyomo.files.output import newest

    advice = f"`so-pyomo report {out}` shows it. Add --resume to carry on."
    with resumable(f"What had finished is in {out}, and {advice}") as progress:
        result = so_pyomo.optimize(scenario, out=out, progress=progress, **given)
    output, summary = console(), result.summary
    for name, because in summary["left_alone"].items():
        if name in (summary["options"]["signals"] or [name]):
            output.print(f"Signal {name} was left alone: {because}.")
    for name, change in () if summary["rejected_because"] else summary["phases"].items():
        output.print(f"Signal {name} has other phases: {change}.")
    if "small" in summary["simulators"]:
        for name, used in summary["simulators"].items():
            runs = "1 run" if used["runs"] == 1 else f"{used['runs']} runs"
            output.print(f"The {name} simulator made {runs} in {used['simulator_s']:.1f} s.")
    if len(summary["demands"]) > 1:
        print_demands(result.demands, summary["unit"])
    print_limits(result.limits)
    output.print(summary["verdict"], style="bold")
    for warning in summary["warnings"]:
        output.print(f"Warning: {warning}", style="yellow")
    if summary["rejected_file"]:
        output.print(f"Rejected plan, not for use: {newest(out / summary['rejected_file'])}", soft_wrap=True)
        output.print(f"Plan, which changes nothing: {newest(out / summary['plan_file'])}", soft_wrap=True)
    elif summary["plan_file"]:
        output.print(f"Plan: {newest(out / summary['plan_file'])}", soft_wrap=True)
        output.print(f"Timing sheet: {newest(out / 'timing_sheet.csv')}", soft_wrap=True)
    output.print(f"Report: {out / 'report.html'}", soft_wrap=True)
