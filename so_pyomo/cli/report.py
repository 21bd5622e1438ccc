"""`so-pyomo report`."""

from pathlib import Path

from so_pyomo.cli.flags import with_flags
from so_pyomo.report import REPORT, write_report


@with_flags(REPORT)
def report(folder: Path, /, units: str | None = None) -> None:
    """Make report.html again from a folder of results. It needs neither the scenario nor SUMO.

    Example: so-pyomo report out
    """
    print(f"Report: {write_report(folder, units=units)}")
