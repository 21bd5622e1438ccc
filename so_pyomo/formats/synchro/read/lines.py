"""The lines of a UTDF file as cells, also after a spreadsheet has saved it."""

import csv
import re
from pathlib import Path
from typing import NamedTuple

from so_pyomo.files.lines import MOST_IN_A_ROW
from so_pyomo.files.tables.error_values import is_error_value
from so_pyomo.files.tables.spreadsheet import cleaned
from so_pyomo.files.tables.workbook import is_workbook, read_sheets
from so_pyomo.files.text import read_text

DIRECTION = "NB|SB|EB|WB|NE|NW|SE|SW"
MOVEMENT = f"({DIRECTION})(R2|R|T|L|L2|U)"
PHASE = r"D[1-9]\d*"
_AFTER_A_HEADERS_NAME = re.compile(r'(?:RECORD[ _-]?NAME|INT[ _-]?ID)[" \xa0]*([,;\t|])', re.IGNORECASE)


class Origin(NamedTuple):
    """An origin is the place that a message names."""

    path: Path
    line: int = 0  # unless it is the whole file


def read_lines(path: Path) -> tuple[str, dict[int, list[str]]]:
    """Return the separator and the rows that are not blank. Each line stands alone, so a quote swallows no other."""
    if is_workbook(path):
        sheets = list(read_sheets(path).values()) or [{}]
        return ",", max(sheets, key=lambda rows: (sum(map(bool, map(section_title, rows.values()))), len(rows)))
    text = read_text(path, MOST_IN_A_ROW)
    found = _AFTER_A_HEADERS_NAME.search(text)
    separator, lines = found[1] if found else ",", {}
    for number, line in enumerate(text.split("\n"), start=1):
        line = line.rstrip(f"{separator} ")[: csv.field_size_limit()]
        cells = cleaned(next(csv.reader([line], delimiter=separator, skipinitialspace=True), []))
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            lines[number] = cells
    return separator, lines


def section_title(cells: list[str]) -> str | None:
    title = re.fullmatch(r"\[(.+)\]", next(filter(None, cells), ""))
    return title[1] if title else None


def is_remark(cells: list[str]) -> bool:
    """Say whether a row is words that somebody typed between the data, and not values that have run into one cell."""
    text = cells[-1]
    return not (any(cells[:-1]) or re.search(r"^\d+$|[,;\t|]\d|( +[\d.]+){3}", text) or is_error_value(text))


def has_stray_cells(cells: list[str], columns: int) -> bool:
    """Say whether values lie beyond the header's columns. Words there are a remark, and have shifted nothing."""
    return any(cell and not re.search(r"[^\W\d]{2}", cell) for cell in cells[columns:])
