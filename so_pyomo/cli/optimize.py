"""`so-pyomo optimize`."""

from pathlib import Path
from typing import Annotated

import typer

from so_pyomo.cli import flags
from so_pyomo.cli.flags import METHOD, MODEL, RUNNING, SMALL, flag


def optimize(
    scenario: flags.Scenario,
    out: Annotated[Path, flag("The folder for the plan and the results.", metavar="DIR", default=True)] = Path("out"),
    budget: Annotated[int | None, flag("Simulation runs for the search, the first included.", None, "N", "50")] = None,
    seed: flags.Seed = None,
    validate: Annotated[int | None, flag("Fresh seeds to compare old and new on; 0 skips it.", None, "N", "10")] = None,
    routes: flags.Routes = None,
    command: flags.Command = None,
    vary: flags.Vary = None,
    signals: flags.Signals = None,
    min_green: flags.MinGreen = None,
    min_cycle: flags.MinCycle = None,
    max_cycle: flags.MaxCycle = None,
    group: flags.Group = None,
    fixed_time: flags.FixedTime = False,
    objective: flags.Objective = None,
    reliability_ratio: flags.ReliabilityRatio = None,
    warm_up: flags.WarmUp = None,
    area: flags.Area = None,
    preset: Annotated[str | None, flag("default, or paper for the algorithm as published.", METHOD, "NAME")] = None,
    method: Annotated[str | None, flag("metamodel, polynomial or analytic.", METHOD, "NAME", "metamodel")] = None,
    traffic_model: Annotated[str | None, flag("delay, compact or full.", METHOD, "NAME", "delay")] = None,
    start: Annotated[str | None, flag("existing, or random for a drawn plan.", METHOD, "NAME", "existing")] = None,
    replications: Annotated[int | None, flag("Runs of each plan in the search.", METHOD, "N", "1")] = None,
    sampler: Annotated[str | None, flag("uniform or inverse-cdf.", METHOD, "NAME", "uniform")] = None,
    sample_share: Annotated[float | None, flag("The share of plans that are sampled, 0 to 1.", METHOD, "SHARE")] = None,
    constant: Annotated[list[str] | None, flag("A constant of the search. Repeatable.", METHOD, "KEY=VALUE")] = None,
    simulators: Annotated[
        str | None, flag("large, small (the --area alone) or both, chosen run by run.", SMALL, "NAME", "large")
    ] = None,
    small_scenario: Annotated[Path | None, flag("Your own .sumocfg of the area.", SMALL, "FILE", "cut for you")] = None,
    paired_plans: Annotated[int | None, flag("Drawn plans that both run first.", SMALL, "N", "2")] = None,
    error_threshold: Annotated[
        float | None,
        flag("Use the small one if its error is below this share of the objective.", SMALL, "SHARE", "0.1"),
    ] = None,
    route_sensitivity: Annotated[
        float | None, flag("The logit weight of a minute in the choice of route.", SMALL, "PER_MIN", "1")
    ] = None,
    edit_model: Annotated[Path | None, flag("A Python file whose edit(model) is called once.", MODEL, "FILE")] = None,
    solver: Annotated[str | None, flag("See `so-pyomo solvers`.", MODEL, "NAME", "ipopt-embedded")] = None,
    solver_option: Annotated[list[str] | None, flag("Passed to the solver. Repeatable.", MODEL, "KEY=VALUE")] = None,
    workers: flags.Workers = None,
    run_timeout: flags.RunTimeout = None,
    scheduler: flags.Scheduler = None,
    resume: Annotated[bool, typer.Option("--resume", help="Carry on in --out.", rich_help_panel=RUNNING)] = False,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace the results in --out.", rich_help_panel=RUNNING)
    ] = False,
) -> None:
    """Find better, safe signal timings for a scenario.

    Example: so-pyomo optimize city.sumocfg --vary splits,cycle,offsets --budget 50 --out results
    """
    given = dict(locals())
    import so_pyomo
    from so_pyomo.cli.printing import console, progress_bar

    given["constant"] = flags.key_values(constant, "--constant")
    given["solver_option"] = flags.key_values(solver_option, "--solver-option")
    try:
        with progress_bar() as progress:
            summary = so_pyomo.optimize(progress=progress, **given).summary
    except KeyboardInterrupt:
        advice = f"`so-pyomo report {out}` shows it. Add --resume to carry on."
        console(stderr=True).print(f"Stopped. What had finished is in {out}, and {advice}")
        raise typer.Exit(130) from None
    output = console()
    for name, because in summary["left_alone"].items():
        if not signals or name in ",".join(signals).split(","):
            output.print(f"Signal {name} was left alone: {because}.")
    if "small" in summary["simulators"]:
        for name, used in summary["simulators"].items():
            runs = "1 run" if used["runs"] == 1 else f"{used['runs']} runs"
            output.print(f"The {name} simulator made {runs} in {used['simulator_s']:.1f} s.")
    output.print(summary["verdict"], style="bold")
    for warning in summary["warnings"]:
        output.print(f"Warning: {warning}", style="yellow")
    if summary["plan_file"]:
        output.print(f"Plan: {out / summary['plan_file']}", soft_wrap=True)
    output.print(f"Report: {out / 'report.html'}", soft_wrap=True)
