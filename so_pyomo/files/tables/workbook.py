"""The cells of an .xlsx workbook, as text."""

import io
import re
import warnings
import zipfile
from functools import lru_cache
from pathlib import Path
from typing import Any

from so_pyomo.errors import InputError, located
from so_pyomo.files.lines import MOST_IN_A_ROW

# Judgements: a table of 100,000 lanes fits, and a file at the limits is read in about a minute.
MOST_UNPACKED_MB = 100
MOST_CELLS = 2_000_000  # empty ones count, since far-off cells make millions of them
_TOO_MANY_CELLS = f"spans more than {MOST_CELLS:,} cells. Save the table alone, or as CSV."

Sheet = dict[int, list[str]]  # the rows that are not blank, by their number


class StoredNumber(str):
    """A cell that holds a number, so that its point is a decimal point whatever the other cells show."""


class Uncalculated(str):
    """A formula that a script wrote, and no spreadsheet has worked out."""


def is_workbook(path: Path) -> bool:
    """By its content, since programs also save text under this suffix."""
    try:
        with zipfile.ZipFile(path) as archive:
            return "xl/workbook.xml" in archive.namelist()
    except (OSError, ValueError, NotImplementedError, zipfile.BadZipFile):
        return False


def read_sheets(path: Path) -> dict[str, Sheet]:
    """The sheets that are not hidden, by their names."""
    with located(path):
        try:
            _require_small(path.stat().st_size)
            return _sheets(path.read_bytes())
        except InputError:
            raise
        except Exception as error:  # openpyxl passes on whatever its parsers raise
            reason = " ".join(str(error).split())[:200]
            raise InputError(f"cannot be read as a workbook ({reason}). Save it again, as .xlsx or CSV.") from None


@lru_cache(maxsize=1)  # the header and the rows are asked for separately
def _sheets(content: bytes) -> dict[str, Sheet]:
    import openpyxl  # slow to import, and most tables are CSV

    with zipfile.ZipFile(plain := _unpacked(content)) as archive:
        never_calculated = bool(re.search(rb'fullCalcOnLoad="(1|true)"', archive.read("xl/workbook.xml")))
    with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which hold no value
        values, formulas = (
            openpyxl.load_workbook(plain, read_only=True, data_only=stored, keep_links=False)
            for stored in (True, False)
        )
        sheets: dict[str, Sheet] = {sheet.title: {} for sheet in values.worksheets if sheet.sheet_state == "visible"}
        cells = 0
        for name, rows in sheets.items():
            for book in (values, formulas):
                book[name].reset_dimensions()  # some programs state a wrong size
            for line, (stored, written) in enumerate(zip(values[name].rows, formulas[name].rows, strict=True), 1):
                if (cells := cells + max(len(stored), 1)) > MOST_CELLS:
                    raise InputError(_TOO_MANY_CELLS)
                row = [_text(*cell, never_calculated) for cell in zip(stored, written, strict=True)]
                if sum(map(len, row)) > MOST_IN_A_ROW:
                    raise InputError(f"row {line} is over the limit of {MOST_IN_A_ROW:,} characters. Shorten it.")
                while row and not row[-1]:
                    row.pop()
                if row:
                    rows[line] = row
    return sheets


def _require_small(size: int) -> None:
    if size > MOST_UNPACKED_MB * 10**6:
        raise InputError(f"unpacks to more than {MOST_UNPACKED_MB} MB. Save the table alone, or as CSV.")


def _unpacked(content: bytes) -> io.BytesIO:
    """A plain copy for openpyxl. A small file must not fill the memory, by its packing or by XML entities."""
    plain, elements = io.BytesIO(), 0
    with zipfile.ZipFile(io.BytesIO(content)) as archive, zipfile.ZipFile(plain, "w") as copy:
        _require_small(sum(part.file_size for part in archive.infolist()))
        for part in archive.infolist():
            if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise ValueError("no spreadsheet packs it in this way")
            with archive.open(part) as file:
                data = file.read(part.file_size + 1)  # without a size, all that the part really holds is unpacked
            if b"<!ENTITY" in data.replace(b"\0", b""):
                raise ValueError(f"{part.filename} declares XML entities")
            if (elements := elements + data.count(b"<") - data.count(b"</")) > 2 * MOST_CELLS:  # a cell and its value
                raise InputError(_TOO_MANY_CELLS)
            copy.writestr(part.filename, data)
    return plain


def _text(stored: Any, written: Any, never_calculated: bool) -> str:
    value = stored.value
    if written.data_type == "f":
        lacks_value = value is None and stored.data_type != "str"  # "str" is a formula that gave empty text
        if lacks_value or (never_calculated and value == 0):  # XlsxWriter stores 0 for every formula
            return Uncalculated("=")
    if isinstance(value, int | float) and not isinstance(value, bool):
        if "%" in stored.number_format and "%" in re.sub(r'"[^"]*"|\\.', "", stored.number_format):
            return StoredNumber(f"{100 * value:.15g}%")  # as it is shown, and as CSV would have it
        return StoredNumber(f"{value:.15g}" if isinstance(value, float) else value)  # the digits that Excel keeps
    return "" if value is None else str(value).strip().strip("\ufeff\u200b")
