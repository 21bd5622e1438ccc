"""Single fields of the tables, read with messages that name them, and written so that they read back exactly."""

import re
from collections.abc import Collection, Iterable, Sequence
from typing import Any

import pandas as pd

from so_pyomo.errors import suggest
from so_pyomo.files.output import with_guard
from so_pyomo.files.tables.row import Row

_ANSWERS = {"yes": True, "true": True, "1": True, "no": False, "false": False, "0": False}
_SIGNED_ID = re.compile(r"[+-][\w#.:-]*")  # with these characters, a spreadsheet can call nothing


def name(row: Row, column: str) -> str:
    if not row.text(column):
        raise row.error(column, "is empty. Give an id.")
    return row.text(column)


def known_name(row: Row, column: str, known: Collection[str], table: str) -> str:
    if (text := name(row, column)) not in known:
        if text.endswith(".0") and text[:-2].isdigit() and text[:-2] in known:
            return text[:-2]  # as pandas saves a column of numbers that has empty cells
        same_letters = [other for other in known if other.casefold() == text.casefold()]
        raise row.error(column, f"'{text}' is not in {table}. {suggest(text, same_letters or known)}")
    return text


def positive(row: Row, column: str, default: float | None = None) -> float:
    if (number := row.number(column, default)) <= 0:
        raise row.error(column, f"is {number:g}. Give a number above 0.")
    return number


def not_negative(row: Row, column: str, default: float | None = None) -> float:
    if (number := row.number(column, default)) < 0:
        raise row.error(column, f"is {number:g}. Give 0 or more.")
    return number


def index(row: Row, column: str) -> int:
    if (number := not_negative(row, column)) % 1:
        raise row.error(column, f"is {number:g}. Give a whole number, counted from 0.")
    return int(number)


def yes_or_no(row: Row, column: str, default: bool = False) -> bool:
    if (text := row.entry(column).casefold()) and text not in _ANSWERS:
        raise row.error(column, f"is '{row.text(column)}'. Write yes or no.")
    return _ANSWERS.get(text, default)


def shared(rows: Iterable[Row], column: str, read: Any, default: Any) -> Any:
    """Read a value that holds for all these rows. It may stand in one of them, or be repeated."""
    given = [row for row in rows if row.entry(column)]
    for row in given:
        if read(row, column) != read(given[0], column):
            raise row.error(column, f"differs from row {given[0].line}. Make them equal, or leave one empty.")
    return read(given[0], column) if given else default


def table_text(columns: Sequence[str], rows: Iterable[Sequence[Any]], guarded: bool = True) -> str:
    """Write a table as CSV. Simulators read it too, so even a `guarded` one keeps an id such as -5 or -E1#2."""
    cells = [[_cell(value, guarded) for value in row] for row in rows]
    return pd.DataFrame(cells, columns=list(columns), dtype=object).to_csv(index=False, lineterminator="\n")


def _cell(value: Any, guarded: bool) -> Any:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, str):
        return with_guard(value) if guarded and not _SIGNED_ID.fullmatch(value) else value
    return int(value) if isinstance(value, float) and value.is_integer() else value
