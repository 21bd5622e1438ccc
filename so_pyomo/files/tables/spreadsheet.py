"""This reads tables as spreadsheets save them: CSV with any separator or a workbook, with titles and in any case."""

import csv
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice, tee
from pathlib import Path
from typing import Any

from so_pyomo.errors import InputError
from so_pyomo.files.tables.row import Row, decimal_mark
from so_pyomo.files.tables.workbook import is_workbook, read_sheets
from so_pyomo.files.text import open_text

_SEPARATORS = ",;\t|"
_MOST_TITLE_LINES = 50  # a judgement

Spellings = Mapping[str, Sequence[str]]  # the names that each column may have, by the option that overrides them


@dataclass(frozen=True)
class Header:
    """A header says where a table starts, and how its fields are separated."""

    separator: str
    line: int  # counted from 1
    names: list[str]
    sheet: str | None = None  # of a workbook, which has no separator
    encoding: str | None = None  # if the user stated one

    def count_known(self, keys: set[str]) -> int:
        return len(keys.intersection(map(column_key, self.names)))

    def covers(self, fields: Sequence[str]) -> bool:
        """Tell whether all of a row's text is under a name. Programs differ in the empty fields that end a row."""
        return not any(fields[len(self.names) :])


def read_table(path: Path, required: Sequence[str], optional: Sequence[str] = ()) -> list[Row]:
    """Read the rows under the header that names the `required` columns, without blank rows and other columns."""
    header = header_naming(path, required)
    places = {name: find_column(path, header.names, [name]) for name in (*required, *optional)}
    if missing := [name for name in required if places[name] is None]:
        raise InputError(
            f"{path}: has no column '{missing[0]}' (found: {', '.join(header.names)}). "
            f"Start the table with a row that names the columns {', '.join(required)}."
        )
    return read_rows(path, header, places)


def first_rows(path: Path, known_column: str, count: int) -> list[Row]:
    """Read every column of the first rows. The rest of the file is not read."""
    header = header_naming(path, [known_column])
    return read_rows(path, header, {name: place for place, name in enumerate(header.names)}, count)


def column_key(name: str) -> str:
    """Return what two spellings of one column's name have in common."""
    return re.sub(r"[\W_]+", "", name.casefold())


def header_naming(path: Path, columns: Iterable[str], encoding: str | None = None) -> Header:
    """Find the header that names most of these columns."""
    known = {column_key(name) for name in columns}
    if is_workbook(path):
        return _workbook_header(path, known)
    with open_text(path, encoding) as file:
        return replace(text_header(path, file, known), encoding=encoding)


def text_header(path: object, file: Iterable[str], known: set[str]) -> Header:
    """Find the line and separator that give most of the `known` column keys, and then most columns."""
    lines = [line[: csv.field_size_limit()] for line in islice(file, _MOST_TITLE_LINES)]
    candidates = [
        Header(separator, number, [name.strip() for name in next(_split([line], separator))])
        for number, line in enumerate(lines, start=1)
        if line.strip() and not re.fullmatch(r'"?sep=.{0,2}', line.strip(), re.IGNORECASE)
        for separator in _SEPARATORS
    ]
    if not candidates:
        raise InputError(f"{path}: is empty. Give a table whose first row names its columns.")
    return max(candidates, key=lambda header: (header.count_known(known), len(header.names)))


def find_column(path: object, names: Sequence[str], spellings: Sequence[str]) -> int | None:
    """Find the place among `names` of the first of `spellings` that is there."""
    for spelling in spellings:
        places = [place for place, name in enumerate(names) if column_key(name) == column_key(spelling)]
        # `simulator_s` and `simulators` share a key, yet are two columns.
        places = [place for place in places if names[place].casefold() == spelling.casefold()] or places
        if len(places) > 1:
            raise InputError(f"{path}: has the column '{spelling}' more than once. Keep one of them.")
        if places:
            return places[0]
    return None


def require_columns(path: object, names: Sequence[str], columns: Spellings) -> list[int]:
    """Find the place of each column among `names`."""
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
    """Strip the spaces and the invisible marks that programs leave around each field."""
    return [field.strip().strip("\x1a\ufeff\u200b") for field in row]


def read_rows(path: Path, header: Header, places: Mapping[str, int | None], count: int | None = None) -> list[Row]:
    """Read the fields at these places, under the caller's names."""
    chosen = [
        (line, {name: "" if place is None else fields[place] for name, place in places.items()})
        for line, fields in records(path, header, count)
    ]
    mark = decimal_mark([field for _, fields in chosen for field in fields.values()], header.separator)
    return [Row(path, line, fields, mark) for line, fields in chosen]


def records(path: Path, header: Header, count: int | None = None) -> Iterator[tuple[int, list[str]]]:
    """Yield each row that is not blank, with its number in a spreadsheet, and as wide as the header."""
    width = len(header.names)
    if header.sheet is None:
        rows = _csv_rows(path, header, count)
    else:
        rows = ((line, row[:width]) for line, row in read_sheets(path)[header.sheet].items() if line > header.line)
    for line, fields in islice(rows, count):
        if any(fields) and fields != header.names:
            yield line, fields + [""] * (width - len(fields))


def split_rows(name: object, lines: Iterable[str], header: Header, line: int) -> Iterator[tuple[list[str], str]]:
    """Yield each row's fields and its text. `line` is the first one's number, for the refusal of a stray quote."""
    lines, copy = tee(lines)
    rows, start = _split(lines, header.separator), 0
    try:
        for row in rows:
            spanned = list(islice(copy, rows.line_num - start))
            if any("\n" in field for field in row):
                list(_split(spanned, header.separator, strict=True))
                # The lines of a real cell share one row's separators, so only one of them can look like a whole row.
                if sum(text.count(header.separator) >= len(header.names) - 1 for text in spanned) > 1:
                    raise csv.Error
            yield cleaned(row), "".join(spanned)
            start = rows.line_num
    except csv.Error:
        raise InputError(f"{name}, line {line + start}: a quote is never closed. Close it, or remove it.") from None


def _split(lines: Iterable[str], separator: str, strict: bool = False) -> Any:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def _csv_rows(path: Path, header: Header, count: int | None) -> Iterator[tuple[int, list[str]]]:
    with open_text(path, header.encoding) as file:
        rows = list(islice(split_rows(path, islice(file, header.line, None), header, header.line + 1), count))
    for line, (fields, _) in enumerate(rows, start=header.line + 1):
        if not header.covers(fields):
            raise InputError(
                f"{path}, row {line}: has {len(fields)} cells under {len(header.names)} column names. "
                f"Put quotes around a cell that holds a {header.separator!r}."
            )
        yield line, fields


def _workbook_header(path: Path, known: set[str]) -> Header:
    """Find the header on the sheet that names most known columns. Of several, only the file's namesake will do."""
    headers = []
    for sheet, rows in read_sheets(path).items():
        if candidates := [Header("", line, row, sheet) for line, row in islice(rows.items(), _MOST_TITLE_LINES)]:
            headers.append(max(candidates, key=lambda header: (header.count_known(known), len(header.names))))
    if not headers:
        raise InputError(f"{path}: is empty. Give a table whose first row names its columns.")
    most = max(header.count_known(known) for header in headers)
    best = [header for header in headers if header.count_known(known) == most]
    best = [header for header in best if column_key(header.sheet or "") == column_key(path.stem)] or best
    if len(best) > 1 and most:
        raise InputError(
            f"{path}: the sheets '{best[0].sheet}' and '{best[1].sheet}' both hold this table. "
            f"Name the right one '{path.stem}', or remove the other."
        )
    return best[0]
