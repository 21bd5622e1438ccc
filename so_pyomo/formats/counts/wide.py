"""Tables with a column for each movement: Miovision's, GridSmart's, Synchro's volume file, and a plain sheet.

A movement is named in one cell, such as NBL, or by a turn under an approach that spans several columns.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from so_pyomo.errors import InputError
from so_pyomo.files.tables.spreadsheet import column_key
from so_pyomo.formats.counts.blocks import OF_A_SITE, Block, Titles, plain, time_cells, timed_roles
from so_pyomo.formats.counts.cells import Sheet, cell, counts_in
from so_pyomo.formats.counts.words import (
    Column,
    approach_of,
    class_of,
    is_compass_point,
    is_total,
    movement_of,
    roles_of,
    turn_of,
)

_HEADER_ROWS = 3  # above the turns: Miovision has the entry and the direction, and others have the street
_DIGIT = re.compile(r"\d")


@dataclass
class _Table:
    sheet: Sheet
    titles: Titles
    roles: dict[str, int]
    columns: dict[int, tuple[str, Column]]  # by place, each with its name
    unread: dict[int, str]  # the other columns that have a name
    blank_is_zero: bool
    rows: dict[int, list[str]] = field(default_factory=dict)

    def takes(self, row: list[str]) -> bool:
        time = cell(row, self.roles.get("start", self.roles.get("end")))
        return bool(_DIGIT.search(time)) and any(cell(row, place) for place in (*self.columns, *self.unread))


def read_wide(sheets: Sequence[Sheet], notes: list[str]) -> Iterator[Block]:
    tables, titles = list[_Table](), Titles()
    for sheet in sheets:
        titles = replace(titles, label=sheet.name if class_of(sheet.name) else "")
        table, above = None, list[list[str]]()
        for line, row in sheet.rows.items():
            if table and table.takes(row):
                table.rows[line], above = row, []
            elif found := _table(sheet, line, row, above[-_HEADER_ROWS:], titles):
                _require_a_class(found, tables, above, line)
                tables.append(table := found)
                above = []
            else:
                titles = titles.after(row)
                above.append(row)
    has_sheets = len({table.sheet.name for table in tables if table.rows}) > 1
    for table in tables:
        # In a workbook with a sheet for each junction, its name may be all that says which.
        if has_sheets and not (class_of(name := table.sheet.name) or re.match(r"sheet|\d+\W\w+\W\d+$", name.lower())):
            table.titles = replace(table.titles, facts={**table.titles.facts, "sheet": name})
        _note_unread(table, notes)
        yield from _blocks(table)


def _table(sheet: Sheet, line: int, row: list[str], above: list[list[str]], titles: Titles) -> _Table | None:
    """Start a table if this row names movements."""
    place = f"{sheet.path}, row {line}"
    columns = {n: (name, column) for n, name in enumerate(row) if len(name) < 50 and (column := movement_of(name))}
    turns = {n: turn for n, name in enumerate(row) if (turn := turn_of(name))}
    approaches = _approaches(place, above, len(row)) if len(turns) > max(len(columns), 1) else {}
    if approaches:
        named = ((n, approaches.get(n), turn) for n, turn in turns.items())
        columns = {n: (f"{approach} {row[n]}", Column("", approach, turn)) for n, approach, turn in named if approach}
    if not columns or any(text.isdecimal() for text in row):
        return None
    roles = timed_roles([name if n not in columns else "" for n, name in enumerate(row)])
    if not roles.keys() & {"start", "end"}:
        if len(columns) == 1:
            return None
        if not min(columns) or min(columns) - 1 in roles.values():
            raise InputError(f"{place}: has no column of times. Add one named 'time', with cells such as 07:00-07:15.")
        roles["start"] = min(columns) - 1
    names = [name.casefold() for name, _ in columns.values()]
    if twice := next((name for name, _ in columns.values() if names.count(name.casefold()) > 1), None):
        cure = "Put each approach's name over the first of its turns." if approaches else "Keep one of them."
        raise InputError(f"{place}: has the column '{twice}' more than once. {cure}")
    unread = {n: name for n, name in enumerate(row) if name and n not in columns and n not in roles.values()}
    is_gridsmart = bool(approaches) and all(len(row[n]) == 1 for n in columns)
    return _Table(sheet, titles, roles, columns, unread, is_gridsmart)


def _approaches(place: str, above: list[list[str]], width: int) -> dict[int, str | None]:
    """Give each column's approach. A name holds until the next, and "Unassigned" or "Total" is no approach."""
    rows = [row for row in reversed(above) if not any(text.isdecimal() for text in row)]
    labels = [next((role for role in ("heading", "leg") if role in roles_of(row)), None) for row in rows]
    for row, label in [*((row, None) for row in rows), *zip(rows, labels, strict=True)]:
        if any(found := [approach_of(text, label) for text in row]):
            starts = [max((n for n in range(min(end, len(row))) if row[n]), default=0) for end in range(1, width + 1)]
            return {column: found[start] for column, start in enumerate(starts)}
    if bare := next((text for row in rows for text in row if is_compass_point(text)), None):
        raise InputError(
            f"{place}: '{bare}' above it may be where traffic comes from, or where it goes. "
            f"Write 'From {bare}' or '{bare}bound', and the others likewise."
        )
    return {}


def _require_a_class(table: _Table, earlier: list[_Table], above: list[list[str]], line: int) -> None:
    """Refuse a block whose title is not a class that we know, since it would pass for more of the block before."""
    alone = [filled[0] for row in above if len(filled := [text for text in row if text]) == 1]
    is_unknown = alone and not any(class_of(text) or is_total(text) or _DIGIT.search(text) for text in alone)
    if is_unknown and table.titles.label and earlier and table.titles == earlier[-1].titles:
        raise unknown_class(table.sheet.path, line, alone[-1])


def unknown_class(path: Path, line: int, label: str) -> InputError:
    return InputError(
        f"{path}, row {line}: '{label}' is no class of traffic that we know. "
        "Call it cars, trucks, articulated trucks, buses, bicycles or pedestrians."
    )


def _note_unread(table: _Table, notes: list[str]) -> None:
    unread = [
        name
        for place, name in table.unread.items()
        if not (is_total(name) or turn_of(name) or column_key(name) in ("id", "year", "month", "weekday", "dow"))
        and any(cell(row, place).lstrip("0").isdecimal() for row in table.rows.values())
    ]
    if unread:
        notes.append(f"{table.sheet.path.name}: these columns name no movement, and are not used: {', '.join(unread)}.")


def _blocks(table: _Table) -> Iterator[Block]:
    """Split a table by site and class. A site, a class or a date that is left blank is that of the row above."""
    path, roles, groups = table.sheet.path, table.roles, defaultdict[tuple[str, ...], dict[int, list[str]]](dict)
    keys, last = [roles[role] for role in (*OF_A_SITE, "class") if role in roles], dict[int, str]()
    filled = [*keys, *(roles[role] for role in ("date",) if role in roles)]
    for line, row in table.rows.items():
        if any(is_total(cell(row, roles.get(role))) for role in ("date", "start")):
            continue
        for place in (place for place in filled if place < len(row)):
            row[place] = last[place] = row[place] or last.get(place, "")
        groups[tuple(plain(cell(row, place)) for place in keys)][line] = row
    columns = dict(table.columns.values())
    for own in groups.values():
        lines, rows = list(own), list(own.values())
        label = cell(rows[0], roles.get("class")) or table.titles.label
        if label and not class_of(label):
            raise unknown_class(path, lines[0], label)
        site = table.titles.site(path, rows[0], roles)
        if column_key(site.name) in ("total", "totals", "all"):
            continue
        cells = [[cell(row, place) for place in table.columns] for row in rows]
        values = counts_in(path, lines, list(columns), cells)
        if table.blank_is_zero and not (values == 0).any():
            values[np.array(cells) == ""] = 0
        yield Block(site, label, table.titles, lines, time_cells(rows, roles), columns, values, "class" in roles)
