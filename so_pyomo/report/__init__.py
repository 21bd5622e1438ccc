"""A folder of results as one page that needs no other file."""

from importlib import import_module
from pathlib import Path

from so_pyomo.arguments import Argument, documented

PAGE, DRAWINGS = "report.html", "drawings.json"
UNITS = Argument(
    "metric, or us for feet and mph in a report of signals.", str, "NAME", "as the Synchro file, or metric"
)
REPORT = {"folder": Argument("The --out of another command.", Path, "DIR"), "units": UNITS}


@documented(REPORT)
def write_report(folder: str | Path, *, units: str | None = None) -> Path:
    """Write report.html into the folder of a search, a study or a fleet command, from that folder alone."""
    from so_pyomo.report.page import write_page  # matplotlib loads only when a page is wanted

    return write_page(Path(folder), units)


def load_report() -> None:
    """Import the report's modules, which takes about as long as drawing and can be done while simulations run."""
    import_module("so_pyomo.report.page")
    import_module("so_pyomo.report.signals.page")
