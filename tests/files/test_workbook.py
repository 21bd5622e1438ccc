import zipfile
from pathlib import Path

import openpyxl
import pytest

from so_pyomo.errors import InputError
from so_pyomo.files.tables.spreadsheet import read_table
from so_pyomo.fleet.records.read.zones import read_zones

SHEET = "xl/worksheets/sheet1.xml"
HEADER = ["signal", "green_s"]


def write_workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def rewrite(path, old, new, part=SHEET):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    assert old in parts[part]
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in (parts | {part: parts[part].replace(old, new, 1)}).items():
            archive.writestr(name, content)


def greens(path):
    return [(row.line, row.text("signal"), row.number("green_s", 0)) for row in read_table(path, HEADER)]


def test_the_table_is_found_among_titles_notes_and_other_sheets(tmp_path):
    rows = [["March"], [], [None, "Signal", "Green (s)"], [None, 7, 1.234, "a note"], [], [None, "007", "12,5"]]
    path = write_workbook(tmp_path / "t.xlsx", cover=[["Timings"]], data=[*rows, [None, "NA", "N/A"]])
    assert greens(path) == [(4, "7", 1.234), (6, "007", 12.5), (7, "NA", 0)]


def test_of_two_sheets_with_the_table_only_the_files_namesake_is_read(tmp_path):
    sheets = {"am": [HEADER, ["a", 1]], "pm": [HEADER, ["a", 2]]}
    assert greens(write_workbook(tmp_path / "PM.xlsx", **sheets)) == [(2, "a", 2)]
    with pytest.raises(InputError, match="'am' and 'pm' both hold"):
        greens(write_workbook(tmp_path / "day.xlsx", **sheets))


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        (b"><f>6*7</f><v>42</v>", 42),
        (b' t="str"><f>""</f><v></v>', 0),
        (b"><f>6*7</f><v/>", None),
        (b"><f>6*7</f><v>0</v>", None),
    ],
)
def test_a_formula_counts_by_its_stored_value(tmp_path, cell, value):
    path = write_workbook(tmp_path / "t.xlsx", data=[[*HEADER, "unused"], ["a", 5, "=1+1"]])
    rewrite(path, b' t="n"><v>5</v>', cell)
    if value is None:
        with pytest.raises(InputError, match="row 2, column 'green_s': is a formula with no stored value"):
            greens(path)
    else:
        assert greens(path) == [(2, "a", value)]


@pytest.mark.parametrize(
    ("old", "new", "times", "message"),
    [
        (b"<sheetData>", b" ", 101 * 10**6, "unpacks to more than 100 MB"),
        (b"<sheetData>", b"<c/>", 5 * 10**6, "more than 2,000,000 cells"),
        (b"</sheetData>", b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>', 1, "more than 2,000,000 cells"),
        (b"</sheetData>", b'<row r="2000000000"/>', 1, "cannot be read as a workbook"),
        (b"</sheetData>", b"<", 1, "cannot be read as a workbook"),
    ],
)
def test_a_hostile_or_broken_workbook_is_refused(tmp_path, old, new, times, message):
    rewrite(path := write_workbook(tmp_path / "t.xlsx", data=[HEADER, ["a", 5]]), old, new * times + old)
    with pytest.raises(InputError, match=rf"t\.xlsx: .*{message}"):
        greens(path)


def test_one_long_text_in_many_cells_is_refused(tmp_path):
    path = write_workbook(tmp_path / "t.xlsx", data=[HEADER])
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr("xl/sharedStrings.xml", f"<sst><si><t>{'x' * 30_000}</t></si></sst>")
    rewrite(path, b"</sheetData>", b'<row><c t="s"><v>0</v></c></row>' * 4000 + b"</sheetData>")
    with pytest.raises(InputError, match="unpacks to more than 100 MB"):
        greens(path)


def test_an_xls_workbook_is_read_with_its_errors():
    """xlwt wrote the file: a title, the header in row 3, and then these rows."""
    first, lost = read_table(Path(__file__).with_name("greens.xls"), HEADER)
    assert (first.line, first.text("signal"), first.number("green_s")) == (4, "Süd", 1.234)
    with pytest.raises(InputError, match="row 5, column 'green_s': '#DIV/0!' is a spreadsheet's error"):
        lost.number("green_s", 0)


def test_a_zone_table_may_be_a_workbook(tmp_path):
    path = write_workbook(tmp_path / "zones.xlsx", zones=[["LocationID", "Borough"], [7, "North"], [8, "South"]])
    assert read_zones(path, None, None, None)[0].zones == {"North": ["7"], "South": ["8"]}
