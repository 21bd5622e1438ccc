"""Puts the separate files' rows into the sections of a combined file."""

from collections.abc import Iterator, Mapping, Sequence

from so_pyomo.files.tables.spreadsheet import column_key
from so_pyomo.formats.synchro.read.lines import MOVEMENT, Origin
from so_pyomo.formats.synchro.read.separate.files import NewRow, SeparateFile
from so_pyomo.formats.synchro.read.separate.layout import Layout
from so_pyomo.formats.synchro.read.separate.timings import timing_rows
from so_pyomo.formats.synchro.read.separate.volumes import volume_rows

Line = tuple[list[str], Origin]


def combined_lines(files: Mapping[str, SeparateFile]) -> Iterator[Line]:
    """Yield the combined file's lines, each with the place that it comes from. A blank line has no cells."""
    counted = list(volume_rows(files["VOLUME"]))
    replaced = {(row.node, column_key(row.record)) for row in counted}
    lanes = files["LANES"].records(f"{MOVEMENT}|PED|HOLD")
    lanes = [row for row in lanes if (row.node, column_key(row.record)) not in replaced] + counted
    layout = Layout(files["LAYOUT"], lanes)
    settings, phases = timing_rows(files["TIMING"], files["PHASING"])
    units = {"UTDFVERSION": "8", "Metric": "0"}
    network = [NewRow(record, "", {"DATA": text}, Origin(files["LAYOUT"].path)) for record, text in units.items()]
    for section, title, kind, rows in (
        ("Network", "Network Settings", "LAYOUT", network),
        ("Nodes", "Node Data", "LAYOUT", list(layout.nodes())),
        ("Links", "Link Data", "LAYOUT", list(layout.links())),
        ("Lanes", "Lane Group Data", "LANES", [*layout.ends(), *lanes]),
        ("Timeplans", "Timing Plan Settings", "TIMING", settings),
        ("Phases", "Phasing Data", "PHASING", phases),
    ):
        yield from _section(section, title, rows, Origin(files[kind].path))


def _section(name: str, title: str, rows: Sequence[NewRow], origin: Origin) -> Iterator[Line]:
    keys = {"Network": slice(1), "Nodes": slice(1, 2)}.get(name, slice(2))
    columns = list(dict.fromkeys(column for row in rows for column in row.cells))
    yield from ((cells, origin) for cells in ([f"[{name}]"], [title], ["RECORDNAME", "INTID"][keys] + columns))
    for row in sorted(rows, key=lambda row: int(row.node or 0)):
        yield [row.record, row.node][keys] + [row.cells.get(column, "") for column in columns], row.origin
    yield [], origin
