"""Finds the five separate files, and reads each as a table."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from so_pyomo.errors import InputError
from so_pyomo.files.tables.row import DECIMAL_OR_THOUSANDS, Row, decimal_mark
from so_pyomo.files.tables.spreadsheet import column_key
from so_pyomo.files.tables.workbook import StoredNumber
from so_pyomo.formats.synchro.read.lines import (
    MOVEMENT,
    PHASE,
    Origin,
    has_stray_cells,
    is_remark,
    read_lines,
    section_title,
)


class Kind(NamedTuple):
    name: str  # a pattern for the part of a file's name that says its kind
    columns: tuple[str, ...]  # patterns for those that its header has beside INTID
    about: str


# A header is of the first kind that it fits.
KINDS = {
    "LAYOUT": Kind("layouts?|nodes?", ("X", "Y", "[NS]?[NSEW]ID"), "the junctions' positions, with X, Y and NID"),
    "LANES": Kind("lanes?", ("RECORDNAME", MOVEMENT), "the lanes, with RECORDNAME and NBT"),
    "PHASING": Kind("phas(ings?|es?)", ("RECORDNAME", PHASE), "the phases' times, with RECORDNAME and D1"),
    "TIMING": Kind("tim(ings?|eplans?)", (r"S\d+",), "the splits and offsets, with S1, CL and OFF"),
    "VOLUME": Kind("vol(umes?)?|counts?", (MOVEMENT,), "the counts, with DATE, TIME and NBT"),
}
_SUFFIXES = (".csv", ".dat", ".txt", ".tsv", ".xlsx", ".xls")


class NewRow(NamedTuple):
    """This is a row for the combined file."""

    record: str
    node: str
    cells: Mapping[str, str]
    origin: Origin


@dataclass(frozen=True)
class SeparateFile:
    path: Path
    kind: str
    title: str  # all that stands above the header
    rows: list[Row]  # with the columns' names in capitals

    def columns(self, pattern: str) -> list[str]:
        return [name for row in self.rows[:1] for name in row.fields if re.fullmatch(pattern, name)]

    def records(self, pattern: str) -> list[NewRow]:
        """List the rows of a file that has a RECORDNAME, as they are."""
        columns = self.columns(pattern)
        return [
            NewRow(row.text("RECORDNAME"), node_in(row), {name: row.fields[name] for name in columns}, origin_of(row))
            for row in self.rows
        ]


def origin_of(row: Row) -> Origin:
    return Origin(row.path, row.line)


def entry(row: Row, column: str) -> str:
    return row.entry(column) if column in row.fields else ""


def node_in(row: Row, column: str = "INTID") -> str:
    if (number := row.number(column)) != int(number) or number < 0:
        raise row.error(column, f"cannot be {number:g}. Give the node's number.")
    return str(int(number))


def as_separate(path: Path, separator: str, lines: Mapping[int, list[str]]) -> SeparateFile | None:
    """Read a file's lines as one of the five files. None if it is none of them, as a combined file is not."""
    if sum(bool(section_title(cells)) for cells in lines.values()) > 1:
        return None
    keys = ((line, [column_key(cell).upper() for cell in cells]) for line, cells in lines.items())
    first, names = next(((line, names) for line, names in keys if "INTID" in names), (0, []))
    fitting = (name for name, kind in KINDS.items() if all(_has(names, pattern) for pattern in kind.columns))
    if not (kind := next(fitting, None)):
        return None
    if twice := [name for name in names if names.count(name) > 1 and re.fullmatch(rf"{MOVEMENT}|[DS]\d+|.*ID", name)]:
        raise InputError(f"{path}, row {first}: the header has the column {twice[0]} twice. Keep one of them.")
    mark, rows = decimal_mark({cell for cells in lines.values() for cell in cells}, separator), []
    for line, cells in lines.items():
        if line > first and cells != lines[first] and not is_remark(cells):
            if kind != "LAYOUT" and has_stray_cells(cells, len(names)):
                cure = "Look for a stray separator."
                raise InputError(f"{path}, row {line}: has more cells than the header has columns. {cure}")
            is_large = kind in ("LAYOUT", "VOLUME") or column_key(cells[0]) in ("volume", "distance", "storage")
            fields = [_without_thousands(cell, mark) if is_large else cell for cell in cells] + [""] * len(names)
            rows.append(Row(path, line, dict(zip(names, fields, strict=False)), mark))
    if not rows:
        raise InputError(f"{path}: has no rows below its header. Write it again from Synchro.")
    return SeparateFile(path, kind, " ".join(" ".join(cells) for line, cells in lines.items() if line < first), rows)


def find_files(folder: Path, given: SeparateFile | None) -> dict[str, SeparateFile]:
    """Find a file of each kind in a folder. Among several, the one that is named like the `given` one is taken."""
    found: dict[str, list[SeparateFile]] = {kind: [] for kind in KINDS}
    for path in sorted(folder.iterdir()):
        is_named = any(re.search(kind.name, path.stem, re.IGNORECASE) for kind in KINDS.values())
        is_table = path.suffix.lower() in _SUFFIXES and path.is_file() and not path.name.startswith((".", "~"))
        if is_named and is_table and (file := as_separate(path, *read_lines(path))):
            found[file.kind].append(file)
    found |= {given.kind: [given]} if given else {}
    if missing := [f"{kind}.csv ({KINDS[kind].about})" for kind, files in found.items() if not files]:
        cure = "Put all five separate files in one folder, or give the path of a combined UTDF file."
        raise InputError(f"{folder}: lacks {', '.join(missing)}. {cure}")
    for kind, files in found.items():
        alike = [file for file in files if given and _rest_of_name(file) == _rest_of_name(given)]
        if len(files) > 1 and len(alike) != 1:
            names = ", ".join(file.path.name for file in files)
            cure = "Give the one to import, or move the others away."
            raise InputError(f"{folder}: has several {kind} files: {names}. {cure}")
        found[kind] = alike or files
    return {kind: files[0] for kind, files in found.items()}


def _without_thousands(cell: str, decimal_mark: str | None) -> str:
    """Drop a mark for thousands before the files are combined, since each may write numbers in its own way."""
    number = None if isinstance(cell, StoredNumber) else DECIMAL_OR_THOUSANDS.fullmatch(cell)
    return cell.replace(number[1], "") if number and decimal_mark != number[1] else cell


def _has(names: Iterable[str], pattern: str) -> bool:
    return any(re.fullmatch(pattern, name) for name in names)


def _rest_of_name(file: SeparateFile) -> str:
    """Return what a file's name says beside its kind, such as AM."""
    return re.sub(KINDS[file.kind].name, "", file.path.name.lower())
