"""CSV tables as spreadsheets save them: any separator, decimal commas, title rows, headers in another case."""

import csv
import math
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from so_pyomo.errors import InputError
from so_pyomo.files.output import without_guard
from so_pyomo.files.text import open_text

_SEPARATORS = ",;\t|"
_MOST_TITLE_LINES = 50  # a judgement
_DECIMAL_OR_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_NUMBER_WITH_DECIMAL_MARK = {
    ".": re.compile(r"[+-]?([1-9]\d{0,2}([, '’]\d{3})+|\d*)(\.\d*)?([eE][+-]?\d+)?"),
    ",": re.compile(r"[+-]?([1-9]\d{0,2}([. '’]\d{3})+|\d*)(,\d*)?([eE][+-]?\d+)?"),
}

Spellings = Mapping[str, Sequence[str]]  # the names that each column may have, by the option that overrides them


@dataclass(frozen=True)
class Header:
    """Where a table starts, and how its fields are separated."""

    separator: str
    line: int  # counted from 1
    names: list[str]

    def covers(self, fields: Sequence[str]) -> bool:
        """Whether all of a row's text is under a name. Programs differ in the empty fields that they end it with."""
        return not any(fields[len(self.names) :])


@dataclass(frozen=True)
class Row:
    path: Path
    line: int
    fields: Mapping[str, str]  # by the caller's spelling of each column; one that the file lacks is empty
    decimal_mark: str | None  # None when the file does not show which one it uses

    def text(self, column: str) -> str:
        return without_guard(self.fields[column])

    def number(self, column: str, default: float | None = None) -> float:
        """A finite number. An empty field gives `default`, or an error when there is none."""
        field = _plain_number(self.text(column))
        if not field:
            if default is None:
                raise self.error(column, "is empty. Give a number.")
            return default
        mark = _mark_shown(field) or self.decimal_mark
        if mark is None and (unclear := _DECIMAL_OR_THOUSANDS.fullmatch(field)):
            whole = field.replace(unclear[1], "")
            raise self.error(column, f"'{field}' could be a decimal or thousands. Write {field}0 or {whole}.")
        mark = mark or "."
        if _NUMBER_WITH_DECIMAL_MARK[mark].fullmatch(field) and re.match(r"[+-]?[.,]?\d", field):
            value = float(re.sub(rf"[^\deE+\-{mark}]", "", field).replace(",", "."))
            if math.isfinite(value):
                return value
        raise self.error(column, f"'{field}' is not a number. Give a plain number, without a unit.")

    def error(self, column: str, message: str) -> InputError:
        """The error to raise about this row's field."""
        return InputError(f"{self.path}, row {self.line}, column '{column}': {message}")


def read_table(path: Path, required: Sequence[str], optional: Sequence[str] = ()) -> list[Row]:
    """The rows under the header that names the `required` columns. Blank rows and other columns are passed over."""
    header = header_naming(path, required)
    places = {name: find_column(path, header.names, [name]) for name in (*required, *optional)}
    if missing := [name for name in required if places[name] is None]:
        raise InputError(
            f"{path}: has no column '{missing[0]}' (found: {', '.join(header.names)}). "
            f"Start the table with a row that names the columns {', '.join(required)}."
        )
    return _rows(path, header, places)


def first_rows(path: Path, known_column: str, count: int) -> list[Row]:
    """Every column of the first rows. The rest of the file is not read."""
    header = header_naming(path, [known_column])
    return _rows(path, header, {name: place for place, name in enumerate(header.names)}, count)


def column_key(name: str) -> str:
    """What two spellings of one column's name have in common."""
    return re.sub(r"[\W_]+", "", name.casefold())


def header_naming(path: Path, columns: Iterable[str]) -> Header:
    """The header that names most of these columns."""
    known = {column_key(name) for name in columns}
    return find_header(path, lambda keys: len(known.intersection(keys)))


def find_header(path: Path, count_known: Callable[[Collection[str]], int]) -> Header:
    """The line and separator that give most known column keys, and then most columns."""
    with open_text(path) as file:
        lines = [line[: csv.field_size_limit()] for line in islice(file, _MOST_TITLE_LINES)]
    candidates = [
        Header(separator, number, [name.strip() for name in next(_split([line], separator))])
        for number, line in enumerate(lines, start=1)
        if line.strip() and not re.fullmatch(r'"?sep=.{0,2}', line.strip(), re.IGNORECASE)
        for separator in _SEPARATORS
    ]
    if not candidates:
        raise InputError(f"{path}: is empty. Give a table whose first row names its columns.")
    return max(candidates, key=lambda h: (count_known([column_key(name) for name in h.names]), len(h.names)))


def find_column(path: Path, names: Sequence[str], spellings: Sequence[str]) -> int | None:
    """The place among `names` of the first of `spellings` that is there."""
    for spelling in spellings:
        places = [place for place, name in enumerate(names) if column_key(name) == column_key(spelling)]
        # `simulator_s` and `simulators` share a key, yet are two columns.
        places = [place for place in places if names[place].casefold() == spelling.casefold()] or places
        if len(places) > 1:
            raise InputError(f"{path}: has the column '{spelling}' more than once. Keep one of them.")
        if places:
            return places[0]
    return None


def require_columns(path: Path, names: Sequence[str], columns: Spellings) -> list[int]:
    """The place of each column among `names`."""
    places = []
    for option, spellings in columns.items():
        place = find_column(path, names, spellings)
        if place is None:
            raise InputError(
                f"{path}: has no column {' or '.join(spellings)}. "
                f"Name the right one with --{option.replace('_', '-')}. It has: {', '.join(names)[:600]}."
            )
        places.append(place)
    return places


def cleaned(row: Iterable[str]) -> list[str]:
    """Without the spaces and the invisible marks that programs leave around a field."""
    return [field.strip().strip("\x1a\ufeff\u200b") for field in row]


def _split(lines: Iterator[str] | list[str], separator: str) -> Iterator[list[str]]:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _rows(path: Path, header: Header, places: Mapping[str, int | None], count: int | None = None) -> list[Row]:
    records = [
        (line, {name: "" if place is None else fields[place] for name, place in places.items()})
        for line, fields in _records(path, header, count)
    ]
    mark = _decimal_mark([field for _, fields in records for field in fields.values()], header.separator)
    return [Row(path, line, fields, mark) for line, fields in records]


def _records(path: Path, header: Header, count: int | None) -> Iterator[tuple[int, list[str]]]:
    """Each row that is not blank, with its number in a spreadsheet, and as wide as the header."""
    width = len(header.names)
    with open_text(path) as file:
        try:
            rows = list(islice(_split(islice(file, header.line, None), header.separator), count))
        except csv.Error as error:
            raise InputError(f"{path}: cannot be read as CSV ({error}). Look for an unclosed quote.") from None
    for line, row in enumerate(rows, start=header.line + 1):
        fields = cleaned(row)
        if not header.covers(fields):
            raise InputError(
                f"{path}, row {line}: has {len(fields)} cells under {width} column names. "
                f"Put quotes around a cell that holds a {header.separator!r}."
            )
        if any(fields) and fields != header.names:
            yield line, fields + [""] * (width - len(fields))


def _plain_number(field: str) -> str:
    return re.sub(r"\s", " ", field).replace("\N{MINUS SIGN}", "-")


def _mark_shown(field: str) -> str | None:
    """The decimal mark of a number that can be read in one way only."""
    marks = [mark for mark, pattern in _NUMBER_WITH_DECIMAL_MARK.items() if pattern.fullmatch(field)]
    return marks[0] if len(marks) == 1 else None


def _decimal_mark(fields: list[str], separator: str) -> str | None:
    """How to read a field such as 1.234: as the other fields show, or else as is usual with this separator."""
    numbers = [_plain_number(field) for field in fields]
    if shown := {_mark_shown(number) for number in numbers} - {None}:
        return shown.pop() if len(shown) == 1 else None
    unclear = {match[1] for number in numbers if (match := _DECIMAL_OR_THOUSANDS.fullmatch(number))}
    usual = "," if separator == ";" else "."
    return usual if unclear <= {usual} else None
