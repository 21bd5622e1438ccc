"""This module reads the cells of an .xlsx or .xls workbook as text."""

import io
import re
import zipfile
from collections.abc import Iterable
from datetime import date
from functools import lru_cache, reduce
from pathlib import Path

from python_calamine import CalamineWorkbook, CellError, SheetTypeEnum, SheetVisibleEnum

from so_pyomo.errors import InputError, located
from so_pyomo.files.lines import MOST_IN_A_ROW
from so_pyomo.files.tables.error_values import UNCALCULATED

# Judgements: a table of 100,000 lanes fits, and a file at the limits is read in about a minute.
MOST_UNPACKED_MB = 100
MOST_CELLS = 2_000_000  # empty ones count, since far-off cells make millions of them
_TOO_MANY_CELLS = f"spans more than {MOST_CELLS:,} cells. Save the table alone, or as CSV."
_XLS = b"\xd0\xcf\x11\xe0"
_FILLED_CELL = re.compile(rb"""\sr=["']([A-Z]+)(\d+)["'][^<>]*+(?<!/)>""")
_SHARED_TEXT = re.compile(rb"""\st=["']s["'][^<>]*+>\s*<(?:\w+:)?v>(\d+)""")
_FORMULA = re.compile(rb"<(\w+:|)c\b([^<>]*+)>\s*<\1f\b[^<]*(?:</\1f>\s*)?(?:<\1v ?/>|<\1v>([^<]*)</\1v>)?")

Sheet = dict[int, list[str]]  # the rows that are not blank, by their number


class StoredNumber(str):
    """The cell holds a number, so its point is a decimal point. A percentage is a share: 25% is 0.25."""


def is_workbook(path: Path) -> bool:
    """Tell a workbook by its content, since programs also save text under a workbook's suffix."""
    try:
        with path.open("rb") as file:
            return file.read(len(_XLS)) == _XLS or "xl/workbook.xml" in zipfile.ZipFile(file).namelist()
    except (OSError, ValueError, NotImplementedError, zipfile.BadZipFile):
        return False


def read_sheets(path: Path) -> dict[str, Sheet]:
    """Return the sheets that are not hidden, by their names."""
    with located(path):
        try:
            _require_small(path.stat().st_size)
            return _sheets(path.read_bytes())
        except (InputError, KeyboardInterrupt):
            raise
        except BaseException as error:  # a panic in calamine is no Exception
            reason = " ".join(str(error).split())[:200]
            raise InputError(f"cannot be read as a workbook ({reason}). Save it again, as .xlsx or CSV.") from None


@lru_cache(maxsize=1)  # the header and the rows are asked for separately
def _sheets(content: bytes) -> dict[str, Sheet]:
    book = CalamineWorkbook.from_filelike(io.BytesIO(content) if content.startswith(_XLS) else _checked_copy(content))
    sheets, cells = dict[str, Sheet](), 0
    for about in book.sheets_metadata:
        if about.visible != SheetVisibleEnum.Visible or about.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet, sheets[about.name] = book.get_sheet_by_name(about.name, load_merged_cells=False), {}
        last_row, last_column = sheet.end or (0, 0)
        if (cells := cells + (last_row + 1) * (last_column + 1)) > MOST_CELLS:
            raise InputError(_TOO_MANY_CELLS)
        rows: Iterable[Iterable[object]] = sheet.to_python(skip_empty_area=False, preserve_errors=True)
        for line, values in enumerate(rows, start=1):
            row = [_text(value) for value in values]
            if sum(map(len, row)) > MOST_IN_A_ROW:
                raise InputError(f"row {line} is over the limit of {MOST_IN_A_ROW:,} characters. Shorten it.")
            while row and not row[-1]:
                row.pop()
            if row:
                sheets[about.name][line] = row
    return sheets


def _require_small(size: int) -> None:
    if size > MOST_UNPACKED_MB * 10**6:
        raise InputError(f"unpacks to more than {MOST_UNPACKED_MB} MB. Save the table alone, or as CSV.")


def _checked_copy(content: bytes) -> io.BytesIO:
    """Unpack an .xlsx file for calamine, which would let a small file fill the memory."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        _require_small(sum(part.file_size for part in archive.infolist()))
        if any(part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for part in archive.infolist()):
            raise ValueError("no spreadsheet packs it in this way")
        # Without a size, all that a part really holds would be unpacked.
        parts = {part.filename: archive.open(part).read(part.file_size + 1) for part in archive.infolist()}
    text_sizes = [len(text) for text in re.split(rb"<(?:\w+:)?si\b", parts.get("xl/sharedStrings.xml", b""))[1:]]
    never_calculated = bool(re.search(rb'fullCalcOnLoad="(1|true)"', parts["xl/workbook.xml"]))
    with zipfile.ZipFile(plain := io.BytesIO(), "w") as copy:
        for name, data in parts.items():
            if b"sheetData" in data:
                _require_few_cells(data)
                _require_small(sum(text_sizes[int(cell[1])] for cell in _SHARED_TEXT.finditer(data)))  # a copy each
                data = _FORMULA.sub(lambda formula: _marked(formula, never_calculated), data)
            copy.writestr(name, data)
    plain.seek(0)
    return plain


def _require_few_cells(sheet: bytes) -> None:
    """Refuse far-off cells. Calamine allocates the rectangle around them, and ends the process if it cannot."""
    height, columns = 0, set[bytes]()
    for cell in _FILLED_CELL.finditer(sheet):
        columns.add(cell[1])
        height = max(height, int(cell[2]))
    width = max((reduce(lambda number, letter: 26 * number + letter - 64, name, 0) for name in columns), default=0)
    if height * width > MOST_CELLS or sheet.count(b"<") - sheet.count(b"</") > 2 * MOST_CELLS:  # a cell and its value
        raise InputError(_TOO_MANY_CELLS)


def _marked(formula: re.Match[bytes], never_calculated: bool) -> bytes:
    """Put an error in place of a formula with no value, which calamine would give as a blank."""
    prefix, attributes, value = formula.groups()
    lacks_value = not value and b'"str"' not in attributes  # "str" is a formula that gave empty text
    if not lacks_value and not (never_calculated and value == b"0"):  # XlsxWriter stores 0 for every formula
        return formula[0]
    attributes = re.sub(rb"\st=\S+", b"", attributes)
    return b'<%bc%b t="str"><%bv>%b</%bv>' % (prefix, attributes, prefix, UNCALCULATED.encode(), prefix)


def _text(value: object) -> str:
    if isinstance(value, CellError):
        return value.value
    if isinstance(value, int | float) and not isinstance(value, bool):
        return StoredNumber(f"{value:.15g}")  # the digits that Excel keeps
    if type(value) is date:  # calamine drops a time of midnight
        return f"{value} 00:00:00"
    return str(value).strip().strip("\ufeff\u200b")
