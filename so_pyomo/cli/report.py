"""`so-pyomo report`."""

from pathlib import Path
from typing import Annotated

import typer


def report(
    folder: Annotated[
        Path,
        typer.Argument(metavar="DIR", help="The --out of a search, a study or a fleet command.", show_default=False),
    ],
) -> None:
    """Make report.html again from a folder of results. It needs neither the scenario nor SUMO.

    Example: so-pyomo report out
    """
    from so_pyomo.report import write_report

    print(f"Report: {write_report(folder)}")
