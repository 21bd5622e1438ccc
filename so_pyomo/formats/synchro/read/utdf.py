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
from so_pyomo.files.tables.error_values import is_error_value
from so_pyomo.files.tables.row import DECIMAL_OR_THOUSANDS, WORDS_FOR_NO_VALUE, Row, decimal_mark, has_value
from so_pyomo.files.tables.spreadsheet import column_key
from so_pyomo.files.tables.workbook import is_workbook
from so_pyomo.files.text import WESTERN, as_saved, encoding_of
from so_pyomo.formats.synchro.read.lines import (
    DIRECTION,
    MOVEMENT,
    PHASE,
    Origin,
    has_stray_cells,
    is_remark,
    read_lines,
    section_title,
)
from so_pyomo.formats.synchro.read.separate.combining import combined_lines
from so_pyomo.formats.synchro.read.separate.files import SeparateFile, as_separate, find_files

SECTIONS = {
    "Network": "the units",
    "Nodes": "the junctions' positions",
    "Links": "the roads between junctions",
    "Lanes": "the lanes and counts",
    "Timeplans": "the cycles and offsets",
    "Phases": "the phases' times",
}
# The columns that hold values, by section. Any other, such as one of remarks, is passed over.
_COLUMNS = {"Links": DIRECTION, "Lanes": f"{MOVEMENT}|PED|HOLD", "Timeplans": "DATA", "Phases": PHASE}
_COLUMNS |= {"Network": "DATA", "Nodes": "TYPE|X|Y"}
# Nobody gives these to three decimals alone, so 1,300 or 1.300 is a number of thousands. A node's row has no name.
_LARGE = ("Volume", "Distance", "Storage", "Up ID", "Up Node", "Dest Node", "Curve Pt X", "Curve Pt Y", "")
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
        return UtdfRow(*self.file.origin(line, self.section), {column: text}, self._decimal_mark(name, text), where)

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

    def _decimal_mark(self, name: str, text: str) -> str | None:
        is_open = self.file.decimal_mark is None or (name == "Volume" and not self.file.has_decimals)
        if is_open and name in _LARGE and (number := DECIMAL_OR_THOUSANDS.fullmatch(text)):
            return "." if number[1] == "," else ","
        return self.file.decimal_mark

    def _is_unknown(self, name: str, text: str) -> bool:
        """NA marks a value that somebody did not know, unless a program has put it in all the empty cells."""
        return text.casefold() in WORDS_FOR_NO_VALUE and self.file.has_empty_cells and name != "Name"


class Utdf:
    def __init__(self, path: Path) -> None:
        """Read a combined file, or the five separate files by their folder or by any one of them."""
        self.path, self.sections = path, dict[str, dict[str, Table]]()
        self.other_sections: list[str] = []
        self.other_columns: set[str] = set()  # those that hold numbers
        self.separate_files: list[Path] = []
        self._origins: dict[int | str, Origin] = {}  # by line or section, where the separate files were combined
        self._separator, self.lines = (",", {}) if path.is_dir() else read_lines(path)
        if (given := as_separate(path, self._separator, self.lines)) or path.is_dir():
            self._combine(find_files(path.parent if given else path, given))
        texts = (each for each in self.separate_files or [path] if not is_workbook(each))
        self.encoding_guessed = WESTERN in map(encoding_of, texts)
        cells = {cell for row in self.lines.values() for cell in row}
        self.decimal_mark = decimal_mark(cells, self._separator)
        self.has_decimals = any(re.fullmatch(r"\d*[.,]\d\d?|0[.,]\d+", cell) for cell in cells)
        self.has_empty_cells = any("" in row for row in self.lines.values())
        self._read_sections()
        if not self.sections:
            raise InputError(f"{path}: is not a UTDF file: it has no section such as [Lanes]. {_EXPORT_AGAIN}")
        if missing := [f"[{name}] ({about})" for name, about in SECTIONS.items() if not self.sections.get(name)]:
            raise InputError(f"{path}: lacks {', '.join(missing)}. {_EXPORT_AGAIN}")

    def table(self, section: str, node: str = "") -> Table:
        return self.sections[section].get(node) or Table(self, section, node)

    def origin(self, line: int, section: str = "") -> Origin:
        """Find where the user has a line. A row that is missing has line 0."""
        return self._origins.get(line or section) or Origin(self.path, line)

    def rewritten(self, changes: Mapping[Cell, float | None]) -> bytes:
        """Return the file with these cells changed or emptied, and every other byte kept.

        A workbook becomes CSV, and so do separate files.
        """
        by_line: dict[int, dict[int, str]] = defaultdict(dict)
        for (line, place), value in changes.items():
            by_line[line][place] = "" if value is None else f"{value:g}".replace(".", self.decimal_mark or ".")
        is_made = self.separate_files or is_workbook(self.path)
        text, encoding = (self._as_csv(), "utf-8") if is_made else as_saved(self.path)
        parts = re.split(r"(\r\n|\r|\n)", text)
        for line, cells in by_line.items():
            parts[2 * line - 2] = _with_cells(parts[2 * line - 2], cells, self._separator)
        return "".join(parts).encode(encoding)

    def _as_csv(self) -> str:
        rows = (self.lines.get(line, ()) for line in range(1, max(self.lines) + 1))
        csv.writer(text := io.StringIO()).writerows([" ".join(cell.splitlines()) for cell in row] for row in rows)
        return text.getvalue()

    def _combine(self, files: Mapping[str, SeparateFile]) -> None:
        self.separate_files, self._separator, self.lines = [file.path for file in files.values()], ",", {}
        for line, (cells, origin) in enumerate(combined_lines(files), start=1):
            if cells:
                self.lines[line], self._origins[section_title(cells) or line] = cells, origin

    def _place(self, line: int) -> str:
        return "{}, row {}".format(*self.origin(line))

    def _read_sections(self) -> None:
        known, section, names = {column_key(name): name for name in SECTIONS}, None, list[str]()
        header: dict[str, int] = {}
        for line, cells in self.lines.items():
            if title := section_title(cells):
                section, names = known.get(column_key(title)), []
                self.other_sections += [] if section else [f"[{title}]"]
            elif section and {"recordname", "intid"}.intersection(map(column_key, cells[:1] if names else cells)):
                self._require_names(line, cells)
                names = [column_key(cell).upper() for cell in cells]
                header = self._header(section, line, names)
            elif section and names and not is_remark(cells):
                self._require_names(line, cells[: names.index("INTID" if section == "Nodes" else "RECORDNAME") + 1])
                self._add_row(section, line, cells, header, names)

    def _require_names(self, line: int, names: list[str]) -> None:
        """Refuse a row or a column that has lost its name, since it would be passed over with all its values."""
        for place, name in enumerate(names, start=1):
            if is_error_value(name):
                raise InputError(
                    f"{self._place(line)}, column {place}: has a spreadsheet's error or an uncalculated formula "
                    "in place of a name. Type the name."
                )

    def _header(self, section: str, line: int, names: list[str]) -> dict[str, int]:
        needed = {"Network": ["RECORDNAME"], "Nodes": ["INTID"]}.get(section, ["RECORDNAME", "INTID"])
        place = f"{self.path}, row {line}: the header of [{section}]"
        if not set(needed) <= set(names):
            raise InputError(f"{place} must have {' and '.join(needed)}. {_EXPORT_AGAIN}")
        header = {name: place for place, name in enumerate(names) if re.fullmatch(_COLUMNS[section], name)}
        if twice := [name for name in header if names.count(name) > 1]:
            raise InputError(f"{place} has the column {twice[0]} twice. Keep one of them.")
        return header

    def _add_row(self, section: str, line: int, cells: list[str], header: dict[str, int], names: list[str]) -> None:
        fields = dict(zip(names, cells, strict=False))
        name = "" if section == "Nodes" else fields.get("RECORDNAME", "")
        node = "" if section == "Network" else fields.get("INTID", "")
        if section != "Network" and not node.isdecimal():
            record = UtdfRow(self.path, line, {"INTID": node}, self.decimal_mark, f"[{section}] {name}".strip())
            if (number := record.number("INTID")) != int(number) or number < 0:
                raise record.error("INTID", f"cannot be {node}. Give the node's number.")
            node = str(int(number))
        node, key = node.lstrip("0") or node, column_key(name)
        table = self.sections.setdefault(section, {}).setdefault(node, Table(self, section, node))
        where = f"{self._place(line)}: [{section}] {name or 'a row with no name'} at node {node or 'none'}"
        if (earlier := table.rows.get(key)) and self.lines[earlier[0]] != cells:
            other = self.origin(earlier[0]).line
            raise InputError(f"{where} is also in row {other}, with other values. Keep one of them.")
        is_text = section in ("Network", "Nodes") or key == "name"  # Synchro does not quote a comma in a name
        if not is_text and has_stray_cells(cells, len(names)):
            raise InputError(f"{where} has more cells than the header has columns. Look for a stray separator.")
        table.rows[key] = line, header
        for column in fields.keys() - header.keys() - {"RECORDNAME", "INTID"} if not is_text else ():
            if fields[column].isdecimal():
                self.other_columns.add(f"[{section}] {column or 'with no name'}")


def _with_cells(line: str, new: Mapping[int, str], separator: str) -> str:
    cells = re.split(rf'{re.escape(separator)}(?=(?:[^"]*"[^"]*")*[^"]*$)', line)
    cells += [""] * (max(new) + 1 - len(cells))
    for place, text in new.items():
        cells[place] = f'"{text}"' if separator in text or '"' in cells[place] else text
    return separator.join(cells)
