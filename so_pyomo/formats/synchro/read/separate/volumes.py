"""The hour's volumes in VOLUME, which has a row for each node and time of counting."""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from so_pyomo.errors import InputError
from so_pyomo.files.tables.row import Row
from so_pyomo.formats.synchro.read.lines import MOVEMENT
from so_pyomo.formats.synchro.read.separate.files import NewRow, SeparateFile, entry, node_in, origin_of


def volume_rows(file: SeparateFile) -> Iterator[NewRow]:
    """Yield each node's Volume. Shorter counts add up to their hour, and its quarters also give the PHF."""
    by_node: dict[str, list[Row]] = defaultdict(list)
    for row in file.rows:
        if all(row.fields != other.fields for other in by_node[node_in(row)][-1:]):
            by_node[node_in(row)].append(row)
    stated = re.search(r"([1-9]\d*)[ -]*min", file.title, re.IGNORECASE)
    columns = file.columns(MOVEMENT)
    for node, rows in by_node.items():
        minutes, origin = int(stated[1]) if stated else 60 // len(rows), origin_of(rows[0])
        _require_one_hour(node, rows, minutes)
        if minutes == 60:
            yield NewRow("Volume", node, {name: rows[0].fields[name] for name in columns}, origin)
            continue
        counted = (name for name in columns if any(entry(row, name) for row in rows))
        counts = {name: [_count(row, name) for row in rows] for name in counted}
        hours = minutes * len(rows) / 60
        yield NewRow("Volume", node, {name: f"{sum(own) / hours:g}" for name, own in counts.items()}, origin)
        # As in the Highway Capacity Manual, one PHF serves a whole junction.
        if len(rows) == 4 and any(quarters := [sum(own) for own in zip(*counts.values(), strict=True)]):
            yield NewRow("PHF", node, dict.fromkeys(counts, f"{sum(quarters) / (4 * max(quarters)):.2f}"), origin)


def _require_one_hour(node: str, rows: list[Row], minutes: int) -> None:
    if len(rows) == 1:
        return
    if minutes * len(rows) == 60 and len({entry(row, "DATE") for row in rows}) == 1:
        starts = sorted(map(_minute_of_day, rows))
        if all(later - earlier == minutes for earlier, later in pairwise(starts)):
            return
    first, last = (f"{entry(row, 'DATE')} {entry(row, 'TIME')}".strip() for row in (rows[0], rows[-1]))
    raise InputError(
        f"{rows[1].path}, row {rows[1].line}: node {node} has {len(rows)} counts, from {first} to {last}, "
        "which do not make up one hour. Keep only the rows of the hour to import, in a copy of the folder."
    )


def _minute_of_day(row: Row) -> int:
    time = re.fullmatch(r"(\d\d?):?(\d\d)(:00)? *([AP]M)?", entry(row, "TIME").upper().zfill(3))
    if not time:
        raise row.error("TIME", "is no time of day. Write it as 1715 or 17:15.")
    hour = int(time[1])
    return 60 * (hour % 12 + 12 * (time[4] == "PM") if time[4] else hour) + int(time[2])


def _count(row: Row, column: str) -> float:
    if (count := row.number(column)) < 0:
        raise row.error(column, f"cannot be {count:g}. Give a number of 0 or more.")
    return count
