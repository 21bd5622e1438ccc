"""`so-pyomo inspect`, `evaluate` and `example`."""

import math
import shlex
from pathlib import Path
from typing import Annotated, Any

import typer

from so_pyomo.cli import flags
from so_pyomo.cli.flags import flag


def inspect(
    scenario: flags.Scenario,
    export: Annotated[
        Path | None, flag("Write the scenario here, as tables for your own simulator.", None, "DIR")
    ] = None,
    seed: flags.Seed = None,
    routes: flags.Routes = None,
    vary: flags.Vary = None,
    signals: flags.Signals = None,
    min_green: flags.MinGreen = None,
    min_cycle: flags.MinCycle = None,
    max_cycle: flags.MaxCycle = None,
    group: flags.Group = None,
    fixed_time: flags.FixedTime = False,
    warm_up: flags.WarmUp = None,
    area: flags.Area = None,
    run_timeout: flags.RunTimeout = None,
) -> None:
    """Show each signal: what will vary, what will not, and why. Runs a SUMO scenario once.

    Example: so-pyomo inspect city.sumocfg --vary splits,cycle,offsets
    """
    given = dict(locals())
    import so_pyomo
    from so_pyomo.cli.printing import console, print_table

    for name, phases in so_pyomo.inspect(**given).groupby("signal", sort=False):
        console().print(f"\nSignal {name}", style="bold")
        console().print(_about_signal(phases.iloc[0]))
        rows = ((str(p.phase), p.state, f"{p.duration_s:g}", _about_phase(p)) for p in phases.itertuples())
        print_table(["Phase", "State", "Max green (s)" if phases.actuated.any() else "Duration (s)", ""], rows)
    if export:
        console().print(f"\nTables: {export}", soft_wrap=True)


def evaluate(
    scenario: flags.Scenario,
    plans: Annotated[list[Path] | None, typer.Argument(help="Plan files.", show_default=False)] = None,
    replications: Annotated[int, flag("Seeds that every plan runs on.", metavar="N", default=True)] = 10,
    seed: flags.Seed = None,
    routes: flags.Routes = None,
    command: flags.Command = None,
    objective: flags.Objective = None,
    reliability_ratio: flags.ReliabilityRatio = None,
    warm_up: flags.WarmUp = None,
    area: flags.Area = None,
    workers: flags.Workers = None,
    run_timeout: flags.RunTimeout = None,
    scheduler: flags.Scheduler = None,
) -> None:
    """Compare plans with the existing one, on shared seeds.

    Example: so-pyomo evaluate city.sumocfg results/plan.add.xml --replications 20
    """
    given: dict[str, Any] = dict(locals(), plans=plans or [])
    import so_pyomo
    from so_pyomo.cli.printing import console, print_table, progress_bar

    with progress_bar() as progress:
        evaluation = so_pyomo.evaluate(progress=progress, **given)
    unit = evaluation.unit
    headings = ["Plan", f"{evaluation.objective} ({unit})", "SD", f"Gain ({unit})", "95% interval"]
    rows = []
    for row in evaluation.plans.itertuples():
        interval = "" if math.isnan(row.gain_low) else f"{row.gain_low:.2f} to {row.gain_high:.2f}"
        gain = (f"{row.gain:.2f}", interval) if row.Index else ("", "")
        sd = "" if math.isnan(row.sd) else f"{row.sd:.2f}"
        rows.append((row.plan, f"{row.mean:.2f}", sd, *gain, f"{row.teleports:.1f}", f"{row.collisions:.1f}"))
    print_table([*headings, "Teleports", "Collisions"], rows)
    for run in evaluation.runs[evaluation.runs.status != "ok"].itertuples():
        console().print(f"Warning: {run.plan} failed on seed {run.seed}: {run.status}", style="yellow")


def example(
    name: Annotated[str, typer.Argument(help="arterial, two-routes, tables, tandem or fleet.", show_default=False)],
    folder: Annotated[Path, typer.Argument(help="Where to write it.", metavar="DIR", show_default=False)],
) -> None:
    """Write out one of the examples.

    Example: so-pyomo example arterial demo
    """
    from so_pyomo.examples import write_example

    main_file = write_example(name, folder)
    print(f"Wrote {main_file}")
    if name == "tables":
        simulate = shlex.quote(f"python {shlex.quote(str(main_file))} {{plan}} {{seed}}")
        print(f"Next: so-pyomo optimize {shlex.quote(str(folder))} --budget 20 --command {simulate}")
    elif name == "tandem":
        print("Next: python", shlex.quote(str(main_file)))
    elif command := {".sumocfg": "optimize {} --budget 20", ".toml": "fleet tune {}"}.get(main_file.suffix):
        print("Next: so-pyomo", command.format(shlex.quote(str(main_file))))


def _about_signal(signal: Any) -> str:
    facts = [f"{signal.flow_veh_h} veh/h"]
    if signal.left_alone_because:
        facts.append(f"left alone: {signal.left_alone_because}")
    elif signal.actuated:
        facts.append("actuated: its maximum greens vary")
    else:
        span = f"varies from {signal.min_cycle_s:g} to {signal.max_cycle_s:g} s"
        facts.append(f"cycle {signal.cycle_s:g} s, {span if signal.min_cycle_s < signal.max_cycle_s else 'kept'}")
        facts.append(f"offset {signal.offset_s:g} s, {'varies' if signal.offset_varies else 'kept'}")
        if signal.group != signal.signal:
            facts.append(f"in step with {signal.group}")
    return "; ".join(facts)


def _about_phase(phase: Any) -> str:
    if phase.varies:
        return f"varies, at least {phase.min_green_s:g} s"
    return f"fixed: {phase.held_because}" if phase.held_because else ""
