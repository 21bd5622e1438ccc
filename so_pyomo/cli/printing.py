"""Tables and the progress bar. Users' text is never read as markup."""

import math
import textwrap
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import typer
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TaskID, TextColumn, TimeRemainingColumn
from rich.table import Column, Table

from so_pyomo.units import amount, labelled, places_for

NOTE_WIDTH = 300  # three lines


def console(stderr: bool = False) -> Console:
    """Make a console that reads no markup, and does not wrap output that goes to a file or a pipe."""
    plain = Console(stderr=stderr, markup=False, highlight=False, emoji=False)
    if not plain.is_terminal:
        plain.width = 10_000
    return plain


def print_table(headings: Sequence[str], rows: Iterable[Sequence[str]], text_columns: int | None = None) -> None:
    """Print a table. The figures after the first `text_columns` are aligned to the right."""
    table = Table(*(Column(heading, overflow="fold") for heading in headings), box=None, pad_edge=False)
    for column in table.columns[text_columns or len(headings) :]:
        column.justify = "right"
    for row in rows:
        table.add_row(*row)
    console().print(table)


def print_limits(limits: Any) -> None:
    rows = []
    for row in limits.sort_values("limit", kind="stable").itertuples():
        places = places_for(row.mean, row.unit)
        bound = f"at least {row.at_least:g}" if math.isnan(row.at_most) else f"at most {row.at_most:g}"
        interval = "" if math.isnan(row.low) else f"{row.low:.{places}f} to {row.high:.{places}f}"
        rows.append((row.limit, row.plan, bound, amount(row.mean, row.unit, places), interval, row.status))
    if rows:
        print_table(["Limit", "Plan", "Bound", "Mean", "95% interval", "Status"], rows)


def print_demands(demands: Any, unit: str) -> None:
    """Print each plan's figures on each demand, if it has any."""
    rows, plans = [], ["Plan"] * ("plan" in demands)
    for row in demands[demands.seeds > 0].itertuples():
        places = places_for(row.before, unit)
        interval = "" if math.isnan(row.gain_low) else f"{row.gain_low:.{places}f} to {row.gain_high:.{places}f}"
        figures = (f"{value:.{places}f}" for value in (row.before, row.after, row.gain))
        rows.append((*(row.plan for _ in plans), row.demand + " (growth)" * row.growth, *figures, interval))
    if rows:
        headings = (labelled(name, unit) for name in ("Before", "After", "Gain"))
        print_table([*plans, "Demand", *headings, "95% interval"], rows, text_columns=len(plans) + 1)


def print_import(imported: Any, is_short: bool = False) -> None:
    """Print an import's notes, how well it meets its counts, and where it is."""
    from so_pyomo.scenarios.folder import NOTES
    from so_pyomo.simulators.sumo.read.counts import counts_file
    from so_pyomo.traffic.counts import GOOD_GEH

    output, geh, table = console(), imported.counts.geh, f"The table is {counts_file(imported.scenario)}."
    for note in imported.notes:
        output.print(textwrap.shorten(note, NOTE_WIDTH, placeholder=f" and more in {NOTES}."), style="yellow")
    if geh.notna().any():
        run = "one run of SUMO" + ", in the busiest hour" * ("begin_s" in imported.counts)
        good = f"{(geh < GOOD_GEH).sum():,} of {len(geh):,} counted movements"
        output.print(f"In {run}, GEH is under {GOOD_GEH:g} for {good}. {table}", style="bold")
        if is_short:
            output.print("GEH is meant for a whole hour. In less, chance alone makes some movements miss it.")
    elif len(geh):
        output.print(f"The counts were not checked in SUMO. A search does that, and so does --simulate. {table}")
    output.print(f"Scenario: {imported.scenario}", soft_wrap=True)


@contextmanager
def progress_bar() -> Iterator[Callable[[Any], None]]:
    """Show a progress bar, and yield a function that takes `Progress` events. In a log file, each is a line."""
    output, tasks = console(stderr=True), dict[str, TaskID]()
    columns = TextColumn("{task.description}"), BarColumn(), MofNCompleteColumn(), TextColumn("{task.fields[best]}")
    with Progress(*columns, TimeRemainingColumn(), console=output, disable=not output.is_terminal) as bar:

        def show(event: Any) -> None:
            best = "" if event.best is None else f"best so far {event.best:.{places_for(event.best, '')}f}"
            if event.stage not in tasks:
                tasks[event.stage] = bar.add_task(event.stage, total=event.total, best="")
            bar.update(tasks[event.stage], completed=event.done, best=best)
            if not output.is_terminal and event.done:
                output.print(f"{event.stage} {event.done}/{event.total} {best}".rstrip())

        yield show


@contextmanager
def resumable(when_stopped: str) -> Iterator[Callable[[Any], None]]:
    """Show a progress bar. After Ctrl-C, say how to carry on, and exit."""
    try:
        with progress_bar() as progress:
            yield progress
    except KeyboardInterrupt:
        console(stderr=True).print(f"Stopped. {when_stopped}")
        raise typer.Exit(130) from None
