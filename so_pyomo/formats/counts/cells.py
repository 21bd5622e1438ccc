"""The cells of a count file, as CSV or as a workbook, and the counts that they spell."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from so_pyomo.errors import InputError
from so_pyomo.files.tables.row import DECIMAL_OR_THOUSANDS, Row, decimal_mark
from so_pyomo.files.tables.spreadsheet import header_naming, split_rows
from so_pyomo.files.tables.workbook import StoredNumber, is_workbook, read_sheets
from so_pyomo.files.text import open_text

MOST_MB = 60  # a judgement: three years of one junction by class, which take about 1 GB to read
_HEADINGS = ("time", "start time", "date", "direction", "NBL", "NBT", "SBT", "EBT", "WBT", "left", "right", "thru", "T")
_NOT_COUNTED = ("*", "?")  # beside a table's usual words for no value


class Sheet(NamedTuple):
    path: Path
    name: str  # empty for CSV
    rows: dict[int, list[str]]  # those that are not blank, by their number


def read_cells(path: Path) -> list[Sheet]:
    if is_workbook(path):
        return [Sheet(path, name, rows) for name, rows in read_sheets(path).items()]
    if path.stat().st_size > MOST_MB * 10**6:
        raise InputError(f"{path}: is over the limit of {MOST_MB} MB for a file of counts. Keep only the weeks to use.")
    header = header_naming(path, _HEADINGS)
    with open_text(path) as lines:
        rows = enumerate((fields for fields, _ in split_rows(path, lines, header, 1)), start=1)
        return [Sheet(path, "", {line: fields for line, fields in rows if any(fields)})]


def cell(row: Sequence[str], place: int | None) -> str:
    return row[place] if place is not None and place < len(row) else ""


def counts_in(path: Path, lines: Sequence[int], names: Sequence[str], cells: Sequence[Sequence[str]]) -> np.ndarray:
    """Read rows of cells as counts. A cell without a value is NaN."""
    texts = {text for row in cells for text in row}
    mark = decimal_mark(texts, "")
    # Counts are whole, so 1.200 is thousands unless some other cell shows decimals.
    is_whole = not any(re.search(r"\d[.,]\d", text) and not DECIMAL_OR_THOUSANDS.fullmatch(text) for text in texts)
    row, values = Row(path, 0, {}, mark), dict[str, float]()
    for line, own in zip(lines, cells, strict=True):
        for name, text in zip(names, own, strict=True):
            if text not in values:
                is_grouped = is_whole and not isinstance(text, StoredNumber) and DECIMAL_OR_THOUSANDS.fullmatch(text)
                field = re.sub("[.,]", "", text) if is_grouped else "" if text in _NOT_COUNTED else text
                values[text] = _count(replace(row, line=line, fields={name: field}), name)
    return np.array([[values[text] for text in own] for own in cells], np.float32).reshape(len(cells), len(names))


def _count(row: Row, name: str) -> float:
    if (count := row.number(name, math.nan)) < 0 or count > 10**9:
        raise row.error(name, f"a count cannot be {count:g}. Correct it, or write * if it is not known.")
    return count
