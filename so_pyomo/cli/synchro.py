"""`so-pyomo import synchro` and `so-pyomo export synchro`."""

import textwrap
from collections import Counter
from pathlib import Path
from typing import Any

import typer

import so_pyomo
from so_pyomo.cli.flags import with_flags
from so_pyomo.cli.printing import console
from so_pyomo.formats.synchro.arguments import EXPORT, IMPORT

NOTE_WIDTH = 230  # two lines

importing = typer.Typer(no_args_is_help=True, help="Make a SUMO scenario from another tool's file.")
exporting = typer.Typer(no_args_is_help=True, help="Write a tuned plan in another tool's format.")


@importing.command("synchro")
@with_flags(IMPORT)
def import_synchro(file: Path, /, out: Path = Path("scenario"), **given: Any) -> None:
    """Make a SUMO scenario from Synchro's UTDF files.

    Example: so-pyomo import synchro UTDF.csv --nodes 35,34,36 --out scenario
    """
    from so_pyomo.formats.synchro.importing import COUNTS, NOTES
    from so_pyomo.traffic.counts import GOOD_GEH

    imported, output = so_pyomo.import_synchro(file, out, **given), console()
    kinds = ", ".join(f"{count} {kind}" for kind, count in Counter(imported.controls.values()).most_common())
    output.print(f"Signals: {kinds or 'none'}.")
    for note in imported.notes:
        output.print(textwrap.shorten(note, NOTE_WIDTH, placeholder=f" and more in {NOTES}."), style="yellow")
    geh, table = imported.counts.geh, f"The table is {out / COUNTS}."
    if geh.notna().any():
        good = f"{(geh < GOOD_GEH).sum():,} of {len(geh):,} counted movements"
        output.print(f"In one run of SUMO, GEH is under {GOOD_GEH:g} for {good}. {table}", style="bold")
        if given.get("minutes", 60) < 60:
            output.print("GEH is meant for a whole hour. In less, chance alone makes some movements miss it.")
    elif len(geh):
        output.print(f"The counts were not checked in SUMO. A search does that, and so does --simulate. {table}")
    output.print(f"Scenario: {imported.scenario}", soft_wrap=True)


@exporting.command("synchro")
@with_flags(EXPORT)
def export_synchro(results: Path, /, out: Path = Path("tuned.csv"), **given: Any) -> None:
    """Write the imported UTDF file again, with the timings that a search found.

    Example: so-pyomo export synchro results --out tuned.csv
    """
    exported, output = so_pyomo.export_synchro(results, out, **given), console()
    output.print(f"Signals with new timings: {', '.join(exported.signals) or 'none'}.")
    if exported.signals and exported.advice != "adopt":
        output.print(f"Warning: this plan is not advised. {exported.verdict}", style="yellow")
    for warning in exported.warnings:
        output.print(f"Warning: {warning}", style="yellow")
    output.print(f"File: {exported.file}", soft_wrap=True)
