"""`so-pyomo import synchro` and `so-pyomo export synchro`."""

from collections import Counter
from pathlib import Path
from typing import Any

import so_pyomo
from so_pyomo.cli.flags import with_flags
from so_pyomo.cli.printing import console, print_import
from so_pyomo.formats.synchro.arguments import EXPORT, IMPORT


@with_flags(IMPORT)
def import_synchro(file: Path, /, out: Path = Path("scenario"), **given: Any) -> None:
    """Make a SUMO scenario from Synchro's UTDF files.

    Example: so-pyomo import synchro UTDF.csv --nodes 35,34,36 --out scenario
    """
    imported, output = so_pyomo.import_synchro(file, out, **given), console()
    kinds = ", ".join(f"{count} {kind}" for kind, count in Counter(imported.controls.values()).most_common())
    output.print(f"Signals: {kinds or 'none'}.")
    print_import(imported, is_short=given.get("minutes", 60) < 60)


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
