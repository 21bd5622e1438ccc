"""`so-pyomo inspect`, `evaluate` and `example`."""

import math
import shlex
from pathlib import Path
from typing import Any

import so_pyomo
from so_pyomo.cli.flags import with_flags
from so_pyomo.cli.printing import console, print_demands, print_limits, print_table, progress_bar
from so_pyomo.control.program import KINDS
from so_pyomo.examples import EXAMPLE, write_example
from so_pyomo.files.quoting import shell_command
from so_pyomo.traffic.demand import GROWTH
from so_pyomo.units import labelled, places_for
from so_pyomo.workflow.choices.arguments import EVALUATE, INSPECT

_DETECTOR_COLUMNS = {
    "nema_phase": "NEMA",
    "ring": "Ring",
    "barrier": "Barrier",
    "least_s": "Min (s)",
    "passage_s": "Passage (s)",
    "force_off_s": "Force-off (s)",
}


@with_flags(INSPECT)
def inspect(scenario: Path, /, export: Path | None = None, **given: Any) -> None:
    """Show each signal: what will vary, what will not, and why. Runs a SUMO scenario once.

    Example: so-pyomo inspect city.sumocfg --vary splits,cycle,offsets
    """
    from so_pyomo.workflow.inspection import inspected

    all_phases, alternatives = inspected(scenario, export, given)
    for name, phases in all_phases.groupby("signal", sort=False):
        console().print(f"\nSignal {name}", style="bold")
        console().print(_about_signal(phases.iloc[0]))
        columns = {name: title for name, title in _DETECTOR_COLUMNS.items() if phases[name].notna().any()}
        rows = []
        for phase in phases.itertuples():
            settings = (_figure(getattr(phase, column)) for column in columns)
            rows.append((str(phase.phase), phase.state, f"{phase.duration_s:g}", *settings, _about_phase(phase)))
        print_table(["Phase", "State", f"{KINDS[phases.control.iloc[0]].duration} (s)", *columns.values(), ""], rows)
        for each in alternatives[alternatives.signal == name].itertuples():
            if because := each.ruled_out_because:
                console().print(f"Ruled out: {each.alternative}, since {because}")
            else:
                console().print(f"May try: {each.alternative}")
    if export:
        console().print(f"\nTables: {export}", soft_wrap=True)


@with_flags(EVALUATE)
def evaluate(scenario: Path, plans: list[Path] | None = None, /, **given: Any) -> None:
    """Compare plans with the existing one, on the same seeds.

    Example: so-pyomo evaluate city.sumocfg results/plan.add.xml --replications 20
    """
    with progress_bar() as progress:
        evaluation = so_pyomo.evaluate(scenario, plans or [], progress=progress, **given)
    unit = evaluation.unit
    headings = ["Plan", labelled(evaluation.objective, unit), "SD", labelled("Gain", unit), "95% interval"]
    rows, places = list[tuple[str, ...]](), max(2, places_for(evaluation.plans["mean"].iloc[0], unit))
    for row in evaluation.plans.itertuples():
        interval = "" if math.isnan(row.gain_low) else f"{row.gain_low:.{places}f} to {row.gain_high:.{places}f}"
        gain = (f"{row.gain:.{places}f}", interval) if row.Index else ("", "")
        sd = "" if math.isnan(row.sd) else f"{row.sd:.{places}f}"
        rows.append((row.plan, f"{row.mean:.{places}f}", sd, *gain, f"{row.teleports:.1f}", f"{row.collisions:.1f}"))
    if len(grown := evaluation.demands[evaluation.demands.growth].groupby("plan").after.mean()):
        rows = [(*row, f"{grown[row[0]]:.{places}f}") for row in rows]
    print_table([*headings, "Teleports", "Collisions", *[f"With {GROWTH:.0%} more traffic"] * bool(len(grown))], rows)
    if (demands := evaluation.demands)[~demands.growth].demand.nunique() > 1:
        print_demands(demands[demands.plan != evaluation.plans.plan[0]], unit)
    print_limits(evaluation.limits)
    for row in evaluation.plans[evaluation.plans.advice.isin(["keep", "unproven"])].itertuples():
        console().print(f"Warning: {row.plan} is not advised. {row.verdict}", style="yellow")
    for warning in evaluation.warnings:
        console().print(f"Warning: {warning}", style="yellow")
    if "out" in given:
        console().print(f"Report: {given['out'] / 'report.html'}", soft_wrap=True)
    for run in evaluation.runs[evaluation.runs.status != "ok"].itertuples():
        console().print(f"Warning: {run.plan} failed on seed {run.seed}: {run.status}", style="yellow")


@with_flags(EXAMPLE)
def example(name: str, folder: Path, /) -> None:
    """Write out one of the examples.

    Example: so-pyomo example arterial demo
    """
    main_file = write_example(name, folder)
    print(f"Wrote {main_file}")
    if name == "tables":
        simulate = f"python {shlex.quote(main_file.as_posix())} {{plan}} {{seed}}"  # we split this, and no shell
        print("Next: so-pyomo optimize", shell_command([folder, "--budget", 20, "--command", simulate]))
    elif name == "counts":
        print("Next: so-pyomo import counts", shell_command([main_file, "--network", folder / "street.net.xml"]))
    elif name == "tandem":
        print("Next: python", shell_command([main_file]))
    elif command := {".sumocfg": "optimize {} --budget 20", ".toml": "fleet tune {}"}.get(main_file.suffix):
        print("Next: so-pyomo", command.format(shell_command([main_file])))


def _about_signal(signal: Any) -> str:
    facts = [f"{signal.flow_veh_h} veh/h"]
    if signal.left_alone_because:
        facts.append(f"left alone: {signal.left_alone_because}")
    else:
        span = f"varies from {signal.min_cycle_s:g} to {signal.max_cycle_s:g} s"
        span += f" in steps of {signal.cycle_step_s} s" if signal.cycle_step_s > 1 else ""
        cycle = [f"cycle {signal.cycle_s:g} s, {span if signal.min_cycle_s < signal.max_cycle_s else 'kept'}"]
        cycle.append(f"offset {signal.offset_s:g} s, {'varies' if signal.offset_varies else 'kept'}")
        if signal.half_cycle:
            cycle.append("half its group's cycle")
        if signal.group != signal.signal:
            cycle.append(f"in step with {signal.group}")
        facts += KINDS[signal.control].described(cycle)
    return "; ".join(facts)


def _about_phase(phase: Any) -> str:
    settings = phase.settings_that_vary.replace(" ", ", ")
    if phase.varies:
        return f"varies, at least {phase.min_green_s:g} s" + (f"; with {settings}" if settings else "")
    if settings and phase.min_s and not math.isnan(phase.min_s):
        return f"fixed; tuned: {settings}"
    return f"fixed: {phase.held_because}" if phase.held_because else ""


def _figure(value: float | str | None) -> str:
    return value if isinstance(value, str) else "" if value is None or math.isnan(value) else f"{value:g}"
