"""This module reads tables that people made, with a note on whatever is guessed, passed over or unusual."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TypeVar

from so_pyomo.errors import InputError
from so_pyomo.files.tables.row import CellError, Row, has_value
from so_pyomo.files.tables.spreadsheet import Header, find_column, header_naming, read_rows, records
from so_pyomo.files.text import WESTERN, encoding_of
from so_pyomo.simulators.command.columns import in_unit, may_mean, stem, surely_means
from so_pyomo.simulators.command.plausible import question_values

Read = TypeVar("Read")


class Reader:
    def __init__(self, declined: Mapping[tuple[Path, str], str] | None = None) -> None:
        self.notes: list[str] = []
        self.guessed: dict[tuple[Path, str], str] = {}  # the file's name for an optional column, by file and column
        self._declined = declined or {}  # why a column is not to be guessed

    def rows(
        self, path: Path, required: Sequence[str], optional: Sequence[str] = (), of_crossings: bool = False
    ) -> list[Row]:
        columns = (*required, *optional)
        header = header_naming(path, [*columns, *map(stem, columns)])
        if header.sheet is None and encoding_of(path) == WESTERN:
            self.notes.append(
                f"{path}: is not UTF-8, and was read as Windows-1252. If ids look wrong, save it as UTF-8."
            )
        places = {column: find_column(path, header.names, [column]) for column in columns}
        for column in columns:
            if places[column] is None:
                places[column] = self._guess(path, header, column, column in optional)
        if missing := [column for column in required if places[column] is None]:
            raise InputError(_about_missing(path, header, places, missing[0], required))
        self._note_passed_over(path, header, places)
        rows = [row for row in read_rows(path, header, places) if any(map(has_value, row.fields.values()))]
        self.notes += question_values(rows, of_crossings)
        return rows

    def _guess(self, path: Path, header: Header, column: str, is_optional: bool) -> int | None:
        fitting = [place for place, name in enumerate(header.names) if surely_means(name, column)]
        if len(fitting) != 1 or (path, column) in self._declined:
            return None
        name = header.names[fitting[0]]
        self.notes.append(f"{path}: the column '{name}' is read as '{column}'{in_unit(column)}.")
        if is_optional:
            self.guessed[path, column] = name
        return fitting[0]

    def _note_passed_over(self, path: Path, header: Header, places: Mapping[str, int | None]) -> None:
        """Note unread columns that are like ours. One such as lane_width is unrelated if lane has values of its own."""
        filled = {place for _, fields in records(path, header) for place, text in enumerate(fields) if has_value(text)}
        unfilled = [column for column, place in places.items() if place not in filled]
        for name in (header.names[place] for place in sorted(filled) if place not in places.values()):
            column = next((column for column in places if surely_means(name, column)), None) or may_mean(name, unfilled)
            if column is None:
                continue
            if (path, column) in self._declined:
                cure = f"It would be '{column}', but for this: {self._declined[path, column]}"
            elif places[column] is None:
                cure = f"If it is '{column}', give it that name{in_unit(column)}."
            else:
                cure = f"If it is '{column}', move its values to that column{in_unit(column)}."
            self.notes.append(f"{path}: the column '{name}' is not read. {cure}")


def read_with_notes(read: Callable[[Reader], Read]) -> tuple[Read, Reader]:
    """Read, and read again without any guessed column whose cells do not fit, such as a `period` of "AM peak"."""
    declined: dict[tuple[Path, str], str] = {}
    while True:
        reader = Reader(declined)
        try:
            return read(reader), reader
        except CellError as error:
            if error.place not in reader.guessed:
                raise
            declined[error.place] = str(error).removeprefix(f"{error.place[0]}, ")


def _about_missing(
    path: Path, header: Header, places: Mapping[str, int | None], column: str, required: Sequence[str]
) -> str:
    spare = [name for place, name in enumerate(header.names) if place not in places.values()]
    if near := [name for name in spare if may_mean(name, [column])]:
        cure = f"If '{near[0]}' is that column, give it that name{in_unit(column)}."
    else:
        cure = f"Start the table with a row that names the columns {', '.join(required)}."
    return f"{path}: has no column '{column}' (found: {', '.join(header.names)[:600]}). {cure}"
