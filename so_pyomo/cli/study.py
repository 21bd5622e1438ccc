"""`so-pyomo study`."""

import math
from pathlib import Path
from typing import Any

import typer

import so_pyomo
from so_pyomo.cli.flags import with_flags
from so_pyomo.cli.printing import console, print_table, resumable
from so_pyomo.units import labelled
from so_pyomo.workflow.choices.arguments import STUDY

MOST_COMPARISONS = 15


@with_flags(STUDY)
def study(study: Path, /, out: Path = Path("out"), **given: Any) -> None:
    """Optimise every combination of scenarios, seeds and options, and compare them. Runs only what is missing.

    Example: so-pyomo study study.toml --out results
    """
    from so_pyomo.files.output import read_json
    from so_pyomo.study.tables import read_comparisons

    with resumable(f"What had finished is in {out}. Run the same command to carry on.") as progress:
        results = so_pyomo.run_study(study, out=out, progress=progress, **given)
    output, tests = console(), read_comparisons(out)
    for scenario, cells in results.groupby("scenario", sort=False):
        output.print(f"\n{scenario}", style="bold")
        _print_settings(cells)
        _print_tests(tests[tests.scenario == scenario], cells.seed.nunique())
    output.print()
    failed = results[results.status != "ok"]
    for status, cells in failed.groupby("status", sort=False):
        first, more = cells.iloc[0], f" and {len(cells) - 1} more" if len(cells) > 1 else ""
        output.print(f"Failed: {first.scenario}, seed {first.seed}, {first.setting}{more}: {status}", style="red")
    for warning in read_json(out / "summary.json")["warnings"]:
        output.print(f"Warning: {warning}", style="yellow")
    done = len(results) - len(failed)
    output.print(f"{done} of {len(results)} cells are done: {out / 'results.csv'}", soft_wrap=True)
    if (page := out / "report.html").exists():
        output.print(f"Report: {page}", soft_wrap=True)
    if len(failed):
        raise typer.Exit(1)


def _print_settings(cells: Any) -> None:
    units, rows = cells.unit.unique(), []
    for setting, own in cells.groupby("setting", sort=False):
        figures = own.before.mean(), own.after.mean(), own.after.std(), own.simulator_s.mean(), own.solver_s.mean()
        done = f"{(own.status == 'ok').sum()}/{len(own)}"
        rows.append((setting, done, *map(_figure, figures), str(own.failed_solves.sum())))
    unit = " or ".join(filter(None, units))
    means = [labelled("Before", unit), labelled("After", unit), "SD", "Simulator (s)", "Solver (s)"]
    print_table(["Setting", "Cells", *means, "Failed solves"], rows)


def _print_tests(tests: Any, seeds: int) -> None:
    from so_pyomo.intervals import SIGNIFICANCE as LEVEL

    tests = tests[tests.seed.isna() if seeds > 1 else tests.seed.notna()].dropna(subset="p_value")
    tests = tests[(tests.against == "existing") | (tests.gain > 0)].sort_values("p_value")  # each pair stands twice
    if tests.empty:
        return
    console().print(f"\nOne-sided t-tests, paired by {'search' if seeds > 1 else 'fresh'} seed")
    rows = (
        (t.setting, t.against, _figure(t.gain), str(t.pairs), f"{t.p_value:.2g}", "yes" if t.p_value < LEVEL else "no")
        for t in tests.head(MOST_COMPARISONS).itertuples()
    )
    print_table(["Setting", "Against", "Gain", "Pairs", "p", f"p < {LEVEL}"], rows)
    if len(tests) > MOST_COMPARISONS:
        console().print(f"comparisons.csv has {len(tests) - MOST_COMPARISONS} more.")


def _figure(value: float) -> str:
    return "" if math.isnan(value) else f"{value:.2f}"
