"""Reads the sections, rows and cells of a UTDF file, also after a spreadsheet has saved it."""

import csv
import io
import math
import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from so_pyomo.errors import InputError
from so_pyomo.files.lines import MOST_IN_A_ROW
from so_pyomo.files.tables.error_values import is_error_value
from so_pyomo.files.tables.row import WORDS_FOR_NO_VALUE, Row, decimal_mark, has_value
from so_pyomo.files.tables.spreadsheet import cleaned, column_key
from so_pyomo.files.tables.workbook import is_workbook, read_sheets
from so_pyomo.files.text import WESTERN, as_saved, encoding_of, read_text

SECTIONS = {
    "Network": "the units",
    "Nodes": "the junctions' positions",
    "Links": "the roads between junctions",
    "Lanes": "the lanes and counts",
    "Timeplans": "the cycles and offsets",
    "Phases": "the phases' times",
}
DIRECTION = "NB|SB|EB|WB|NE|NW|SE|SW"
MOVEMENT = f"({DIRECTION})(R2|R|T|L|L2|U)"
_SEPARATORS = ",;\t|"
_EXPORT_AGAIN = "In Synchro, write the combined UTDF file, with all its sections."

Cell = tuple[int, int]  # the line, and the place in it


@dataclass(frozen=True)
class UtdfRow(Row):
    where: str  # the section, the record and the node

    def about(self, column: str, message: str) -> str:
        row = f", row {self.line}" if self.line else ""
        return f"{self.path}{row}: {self.where}, column {column}: {message}"


@dataclass
class Table:
    """Holds one node's rows in one section. A record or a cell that the file lacks is empty."""

    file: "Utdf"
    section: str
    node: str
    rows: dict[str, tuple[int, dict[str, int]]] = field(default_factory=dict)  # by record: its line and its columns

    def record(self, name: str, column: str) -> UtdfRow:
        line, place = self.cell(name, column) or (0, 0)
        cells = self.file.lines.get(line, ())
        text = cells[place] if place < len(cells) else ""
        text = text[1:] if text.startswith("*") else text  # marks a value that overrides Synchro's own
        where = " ".join(filter(None, (f"[{self.section}]", name, self.node and f"at node {self.node}")))
        return UtdfRow(self.file.path, line, {column: text}, self.file.decimal_mark, where)

    def cell(self, name: str, column: str) -> Cell | None:
        line, places = self.rows.get(column_key(name), (0, {}))
        return (line, places[column]) if column in places else None

    def columns(self, name: str) -> list[str]:
        """List the columns in which the record has a value, or has lost one, which is refused when it is read."""
        cells = {column: self.written(name, column) for column in self.rows.get(column_key(name), (0, {}))[1]}
        return [column for column, text in cells.items() if has_value(text) or self._is_unknown(name, text)]

    def written(self, name: str, column: str) -> str:
        """Return the cell as it stands, even if that is a spreadsheet's error."""
        return self.record(name, column).fields[column]

    def text(self, name: str, column: str = "DATA") -> str:
        record = self.record(name, column)
        if self._is_unknown(name, text := record.fields[column]):
            raise record.error(column, f"'{text}' is no value. Give the value, or empty the cell if there is none.")
        return record.entry(column)

    def number(
        self, name: str, column: str = "DATA", default: float | None = None, low: float = 0, high: float = math.inf
    ) -> float:
        if not self.text(name, column) and default is not None:
            return default
        if not low <= (value := self.record(name, column).number(column)) <= high:
            wanted = f"from {low:,g} to {high:,.0f}" if high < math.inf else f"of {low:g} or more"
            raise self.error(name, column, f"cannot be {value:g}. Give a number {wanted}.")
        return value

    def whole(
        self, name: str, column: str = "DATA", default: int | None = None, low: int = 0, high: float = math.inf
    ) -> int:
        if (value := self.number(name, column, default, low, high)) != int(value):
            raise self.error(name, column, f"cannot be {value:g}. Give a whole number.")
        return int(value)

    def is_on(self, name: str, column: str) -> bool:
        words = {"true": True, "yes": True, "false": False, "no": False}
        text = self.text(name, column).lower()
        return words[text] if text in words else self.number(name, column, 0, low=-1) != 0

    def error(self, name: str, column: str, message: str) -> InputError:
        return self.record(name, column).error(column, message)

    def _is_unknown(self, name: str, text: str) -> bool:
        """NA marks a value that somebody did not know, unless a program has put it in all the empty cells."""
        return text.casefold() in WORDS_FOR_NO_VALUE and self.file.has_empty_cells and name != "Name"


class Utdf:
    def __init__(self, path: Path) -> None:
        self.path, self.sections = path, dict[str, dict[str, Table]]()
        self.other_sections: list[str] = []
        self._separator, self.lines = _read_lines(path)
        self.encoding_guessed = not is_workbook(path) and encoding_of(path) == WESTERN
        self.decimal_mark = decimal_mark({cell for row in self.lines.values() for cell in row}, self._separator)
        self.has_empty_cells = any("" in row for row in self.lines.values())
        self._read_sections()
        if not self.sections:
            raise InputError(f"{path}: is not a UTDF file: it has no section such as [Lanes]. {_EXPORT_AGAIN}")
        if missing := [f"[{name}] ({about})" for name, about in SECTIONS.items() if not self.sections.get(name)]:
            raise InputError(f"{path}: lacks {', '.join(missing)}. {_EXPORT_AGAIN}")

    def table(self, section: str, node: str = "") -> Table:
        return self.sections[section].get(node) or Table(self, section, node)

    def rewritten(self, changes: Mapping[Cell, float | None]) -> bytes:
        """Return the file with these cells changed or emptied, and every other byte kept. A workbook becomes CSV."""
        by_line: dict[int, dict[int, str]] = defaultdict(dict)
        for (line, place), value in changes.items():
            by_line[line][place] = "" if value is None else f"{value:g}".replace(".", self.decimal_mark or ".")
        text, encoding = (self._as_csv(), "utf-8") if is_workbook(self.path) else as_saved(self.path)
        parts = re.split(r"(\r\n|\r|\n)", text)
        for line, cells in by_line.items():
            parts[2 * line - 2] = _with_cells(parts[2 * line - 2], cells, self._separator)
        return "".join(parts).encode(encoding)

    def _as_csv(self) -> str:
        rows = (self.lines.get(line, ()) for line in range(1, max(self.lines) + 1))
        csv.writer(text := io.StringIO()).writerows([" ".join(cell.splitlines()) for cell in row] for row in rows)
        return text.getvalue()

    def _read_sections(self) -> None:
        known, section, header = {column_key(name): name for name in SECTIONS}, None, None
        for line, cells in self.lines.items():
            if title := re.fullmatch(r"\[(.+)\]", cells[0]):
                section, header = known.get(column_key(title[1])), None
                self.other_sections += [] if section else [title[0]]
            elif section and column_key(cells[0]) in ("recordname", "intid"):
                self._require_names(line, cells)
                header = self._header(section, line, cells)
            elif section and header:
                self._require_names(line, cells[:1])
                self._add_row(section, line, cells, header)

    def _require_names(self, line: int, names: list[str]) -> None:
        """Refuse a row or a column that has lost its name, since it would be passed over with all its values."""
        for place, name in enumerate(names, start=1):
            if is_error_value(name):
                raise InputError(
                    f"{self.path}, row {line}, column {place}: has a spreadsheet's error or an uncalculated formula "
                    "in place of a name. Type the name."
                )

    def _header(self, section: str, line: int, cells: list[str]) -> dict[str, int]:
        names = [cell.upper() for cell in cells]
        needed = {"Network": ["RECORDNAME"], "Nodes": ["INTID"]}.get(section, ["RECORDNAME", "INTID"])
        place = f"{self.path}, row {line}: the header of [{section}]"
        if names[: len(needed)] != needed:
            raise InputError(f"{place} must start with {', '.join(needed)}. {_EXPORT_AGAIN}")
        if twice := [name for name in names if name and names.count(name) > 1]:
            raise InputError(f"{place} has the column {twice[0]} twice. Keep one of them.")
        return {name: place for place, name in enumerate(names) if name and name not in needed}

    def _add_row(self, section: str, line: int, cells: list[str], header: dict[str, int]) -> None:
        name, node = {"Network": (cells[0], ""), "Nodes": ("", cells[0])}.get(section, [*cells, ""][:2])
        if section != "Network" and not node.isdecimal():
            record = UtdfRow(self.path, line, {"INTID": node}, self.decimal_mark, f"[{section}] {name}".strip())
            if (number := record.number("INTID")) != int(number) or number < 0:
                raise record.error("INTID", f"cannot be {node}. Give the node's number.")
            node = str(int(number))
        node, key = node.lstrip("0") or node, column_key(name)
        table = self.sections.setdefault(section, {}).setdefault(node, Table(self, section, node))
        where = f"{self.path}, row {line}: [{section}] {name} at node {node or 'none'}"
        if (earlier := table.rows.get(key)) and self.lines[earlier[0]] != cells:
            raise InputError(f"{where} is also in row {earlier[0]}, with other values. Keep one of them.")
        is_text = section in ("Network", "Nodes") or key == "name"  # Synchro does not quote a comma in a name
        if len(cells) > max(header.values(), default=0) + 1 and not is_text:
            raise InputError(f"{where} has more cells than the header has columns. Look for a stray separator.")
        table.rows[key] = line, header


def _read_lines(path: Path) -> tuple[str, dict[int, list[str]]]:
    """Return the separator and the rows that are not blank. Each line stands alone, so a quote swallows no other."""
    if is_workbook(path):
        sheets = list(read_sheets(path).values()) or [{}]
        return ",", max(sheets, key=lambda rows: sum(row[0].startswith("[") for row in rows.values()))
    text = read_text(path, MOST_IN_A_ROW)
    found = re.search(rf'^[^\w\n]*?RECORDNAME"? *([{_SEPARATORS}])', text, re.IGNORECASE | re.MULTILINE)
    separator, lines = found[1] if found else ",", {}
    for number, line in enumerate(text.split("\n"), start=1):
        line = line.rstrip(f"{separator} ")[: csv.field_size_limit()]
        cells = cleaned(next(csv.reader([line], delimiter=separator, skipinitialspace=True), []))
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            lines[number] = cells
    return separator, lines


def _with_cells(line: str, new: Mapping[int, str], separator: str) -> str:
    cells = re.split(rf'{re.escape(separator)}(?=(?:[^"]*"[^"]*")*[^"]*$)', line)
    cells += [""] * (max(new) + 1 - len(cells))
    for place, text in new.items():
        cells[place] = f'"{text}"' if separator in text or '"' in cells[place] else text
    return separator.join(cells)
