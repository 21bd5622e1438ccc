"""A folder of results as one page that needs no other file."""

from pathlib import Path

PAGE, DRAWINGS = "report.html", "drawings.json"


def write_report(folder: str | Path) -> Path:
    """Write report.html into the folder of a search, a study or a fleet command, from that folder alone."""
    from so_pyomo.report.page import write_page  # matplotlib loads only when a page is wanted

    return write_page(Path(folder))
