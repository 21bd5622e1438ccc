"""This module reads a row of a table, with numbers as people write them: decimal commas, thousands, and NA for none."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

from so_pyomo.errors import InputError
from so_pyomo.files.output import without_guard
from so_pyomo.files.tables.error_values import UNCALCULATED, is_error_value
from so_pyomo.files.tables.workbook import StoredNumber

DECIMAL_OR_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_NUMBER_WITH_DECIMAL_MARK = {
    ".": re.compile(r"[+-]?([1-9]\d{0,2}([, '’]\d{3})+|\d*)(\.\d*)?([eE][+-]?\d+)?"),
    ",": re.compile(r"[+-]?([1-9]\d{0,2}([. '’]\d{3})+|\d*)(,\d*)?([eE][+-]?\d+)?"),
}
# What R, pandas, databases and typists put in a cell that has no value.
WORDS_FOR_NO_VALUE = {"na", "n/a", "n.a.", "<na>", "nan", "null", "none", "\\n"}
_NO_VALUE = {"", "-", "--", "–", "—", *WORDS_FOR_NO_VALUE}


class CellError(InputError):
    """A cell's value does not fit its column. `place` is the file and the column."""

    place: tuple[Path, str]


@dataclass(frozen=True)
class Row:
    path: Path
    line: int
    fields: Mapping[str, str]  # by the caller's spelling of each column; one that the file lacks is empty
    decimal_mark: str | None  # None when the file does not show which one it uses

    def text(self, column: str) -> str:
        """Return the field as it stands, since an id may be NA. A lost value fits no column, so is no CellError."""
        if (field := self.fields[column]) == UNCALCULATED:
            cure = "Recalculate and save it in a spreadsheet."
            raise InputError(self.about(column, f"is a formula with no stored value. {cure}"))
        if is_error_value(field):
            cure = "Widen the column, and save it again." if field.startswith("##") else "Give the value that it lost."
            raise InputError(self.about(column, f"'{field}' is a spreadsheet's error. {cure}"))
        return without_guard(field)

    def entry(self, column: str) -> str:
        """Return the text of a field that may be left out. NA and its like are empty."""
        return self.text(column) if has_value(self.fields[column]) else ""

    def number(self, column: str, default: float | None = None) -> float:
        """Return a finite number. An empty field gives `default`, or an error when there is none."""
        if not (field := _plain_number(self.entry(column))):
            if default is None:
                written = f" ('{self.text(column)}')" if self.text(column) else ""
                raise self.error(column, f"is empty{written}. Give a number.")
            return default
        mark = "." if isinstance(self.fields[column], StoredNumber) else _mark_shown(field) or self.decimal_mark
        if mark is None and (unclear := DECIMAL_OR_THOUSANDS.fullmatch(field)):
            whole = field.replace(unclear[1], "")
            raise self.error(column, f"'{field}' could be a decimal or thousands. Write {field}0 or {whole}.")
        mark = mark or "."
        if _NUMBER_WITH_DECIMAL_MARK[mark].fullmatch(field) and re.match(r"[+-]?[.,]?\d", field):
            value = float(re.sub(rf"[^\deE+\-{mark}]", "", field).replace(",", "."))
            if math.isfinite(value):
                return value
        raise self.error(column, f"'{field}' is not a number. Give a plain number, without a unit.")

    def about(self, column: str, message: str) -> str:
        return f"{self.path}, row {self.line}, column '{column}': {message}"

    def error(self, column: str, message: str) -> CellError:
        """Make the error to raise about this row's field."""
        error = CellError(self.about(column, message))
        error.place = self.path, column
        return error


def has_value(field: str) -> bool:
    return field.casefold() not in _NO_VALUE


def decimal_mark(fields: Iterable[str], separator: str) -> str | None:
    """Decide how to read a field such as 1.234: as the other fields show, or else as is usual with this separator."""
    numbers = [_plain_number(field) for field in fields if not isinstance(field, StoredNumber)]
    if shown := {_mark_shown(number) for number in numbers} - {None}:
        return shown.pop() if len(shown) == 1 else None
    unclear = {match[1] for number in numbers if (match := DECIMAL_OR_THOUSANDS.fullmatch(number))}
    usual = "," if separator == ";" else "."
    return usual if unclear <= {usual} else None


def _plain_number(field: str) -> str:
    return re.sub(r"\s", " ", field).replace("\N{MINUS SIGN}", "-")


def _mark_shown(field: str) -> str | None:
    """Return the decimal mark of a number that can be read in one way only."""
    marks = [mark for mark, pattern in _NUMBER_WITH_DECIMAL_MARK.items() if pattern.fullmatch(field)]
    return marks[0] if len(marks) == 1 else None
