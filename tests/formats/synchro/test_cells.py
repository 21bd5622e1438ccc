"""Cells whose value a spreadsheet has lost, and percentages that are written in other ways."""

import re

import openpyxl
import pytest

from so_pyomo import InputError
from so_pyomo.formats.synchro.model import Model
from tests.formats.synchro.example import EXAMPLE, edited, rows_of, saved

USED = [
    ("Lanes, Volume, 1", "EBT"),
    ("Lanes, Up Node, 1", "EBT"),
    ("Lanes, Growth, 1", "EBT"),
    ("Lanes, Phase1, 1", "EBT"),
    ("Links, Up ID, 1", "EB"),
    ("Phases, MaxGreen, 1", "D4"),
    ("Phases, Walk, 1", "D4"),
]


def line_of(path, key):
    start = key.split(", ")[1:]
    return next(line for line, row in enumerate(rows_of(path), start=1) if row[: len(start)] == start)


def workbook(folder, key, column, value, number_format="General"):
    rows, book = rows_of(path := edited(folder, {key: {column: "here"}})), openpyxl.Workbook()
    for row in rows:
        book.active.append([cell or None for cell in row])
    line = line_of(path, key)
    book.active.cell(line, rows[line - 1].index("here") + 1, value).number_format = number_format
    book.save(folder / "book.xlsx")
    return folder / "book.xlsx"


def through(path):
    """The count and the heavy share of one movement, and the notes."""
    model = Model(path)
    movement = next(each for each in model.streets.movements["1"] if each.name == "EBT")
    return movement.count_veh_h, movement.heavy_share, " ".join(model.notes.lines())


@pytest.mark.parametrize(("key", "column"), USED)
def test_a_lost_value_is_refused_with_its_row_and_column(tmp_path, key, column):
    place = f"row {line_of(edited(tmp_path, {key: {column: 1}}), key)}: .*column {column}: "
    for lost in ("#N/A", "*#N/A", "#NV", "Err:502", "####", "N/A", "NaN", "=B2*2"):
        with pytest.raises(InputError, match=f"{place}'{re.escape(lost.lstrip('*'))}'"):
            Model(edited(tmp_path, {key: {column: lost}}))
    for lost, said in {"#N/A": "'#N/A' is a spreadsheet's error", "=B2*2": "is a formula"}.items():
        with pytest.raises(InputError, match=place + said):
            Model(workbook(tmp_path, key, column, lost))


@pytest.mark.parametrize(("start", "name"), [(["Volume", "1"], "Volume"), (["RECORDNAME", "INTID", "D1"], "D2")])
def test_a_row_or_column_that_has_lost_its_name_is_refused(tmp_path, start, name):
    rows = rows_of()
    row = next(row for row in rows if row[: len(start)] == start)
    row[place := row.index(name)] = "#REF!"
    with pytest.raises(InputError, match=f"row {rows.index(row) + 1}, column {place + 1}: "):
        Model(saved(tmp_path / "a.csv", rows))


def test_na_in_every_empty_cell_is_empty(tmp_path):
    rows = [[cell or "NA" for cell in row] for row in rows_of()]
    assert Model(saved(tmp_path / "a.csv", rows)).demands_veh_h == Model(EXAMPLE).demands_veh_h


@pytest.mark.parametrize(
    ("growth", "count", "is_noted"),
    [("1.1", 550, True), ("1", 500, True), ("110%", 550, False), ("110,5 %", 552.5, False), ("80", 400, False)],
)
def test_growth_may_be_a_factor_or_have_a_percent_sign(tmp_path, growth, count, is_noted):
    found, _, notes = through(edited(tmp_path, {"Lanes, Volume, 1": {"EBT": 500}, "Lanes, Growth, 1": {"EBT": growth}}))
    assert (found, "Growth" in notes) == (count, is_noted)


@pytest.mark.parametrize("growth", ["0", "0.05", "3", "5%", "1.05%", "900%"])
def test_growth_that_cannot_be_meant_is_refused(tmp_path, growth):
    with pytest.raises(InputError, match="Growth at node 1, column EBT"):
        Model(edited(tmp_path, {"Lanes, Growth, 1": {"EBT": growth}}))


@pytest.mark.parametrize(("heavy", "share"), [("0.04", 0.04), ("4%", 0.04), ("0.05%", 0.0005), ("0.5", 0.005)])
def test_heavy_vehicles_may_be_a_share_or_have_a_percent_sign(tmp_path, heavy, share):
    _, found, notes = through(edited(tmp_path, {"Lanes, HeavyVehicles, 1": {"EBT": heavy, "WBT": 3}}))
    assert (found, "HeavyVehicles" in notes) == (pytest.approx(share), heavy == "0.04")


def test_heavy_vehicles_that_could_be_either_are_refused(tmp_path):
    columns = Model(EXAMPLE).file.table("Lanes", "1").columns("HeavyVehicles")
    with pytest.raises(InputError, match=r"Write 0\.2% or 20%"):
        Model(edited(tmp_path, {"Lanes, HeavyVehicles, 1": dict.fromkeys(columns, 0.2)}))


@pytest.mark.parametrize(("value", "number_format", "share"), [(0.04, "0%", 0.04), (25, '0"%"', 0.25)])
def test_a_workbooks_percentage_is_read_as_it_is_shown(tmp_path, value, number_format, share):
    assert through(workbook(tmp_path, "Lanes, HeavyVehicles, 1", "EBT", value, number_format))[1] == share


def test_a_workbooks_percentage_that_could_be_a_plain_number_is_named(tmp_path):
    with pytest.raises(InputError, match=r"column EBT: could be 0\.25% or 25%"):
        Model(workbook(tmp_path, "Lanes, HeavyVehicles, 1", "EBT", 0.25, "0%"))
    assert "100% is read as 1%" in through(workbook(tmp_path, "Lanes, HeavyVehicles, 1", "EBT", 1, "0%"))[2]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_a_file_is_written_back_in_its_own_encoding(tmp_path, encoding):
    content = EXAMPLE.read_text().replace("Main St", "Süd – Ost").encode(encoding)
    (tmp_path / "a.csv").write_bytes(content)
    assert Model(tmp_path / "a.csv").file.rewritten({}) == content
    assert ("Windows-1252" in through(tmp_path / "a.csv")[2]) == (encoding == "cp1252")


def test_an_error_in_a_cell_that_is_not_imported_does_no_harm(tmp_path):
    changes = {"Lanes, Peds, 1": {"EBT": "#DIV/0!"}, "Lanes, SatFlow, 1": {"EBT": "#REF!"}}
    assert Model(edited(tmp_path, changes)).demands_veh_h == Model(EXAMPLE).demands_veh_h


@pytest.mark.parametrize(("volume", "delimiter"), [("1,300", ","), ("1.300", ";"), ("1,300", ";"), ("1,300", "\t")])
def test_a_count_may_have_a_mark_for_thousands(tmp_path, volume, delimiter):
    rows = rows_of(edited(tmp_path, {"Lanes, Volume, 1": {"EBT": volume}}))
    assert through(saved(tmp_path / "a.csv", rows, delimiter=delimiter))[0] == 1300


def test_a_count_with_decimals_is_no_thousands_in_a_file_that_has_others(tmp_path):
    assert through(edited(tmp_path, {"Lanes, Volume, 1": {"EBT": "12.500", "WBT": "560.25"}}))[0] == 12.5


@pytest.mark.parametrize("names", [["Remarks"], ["Notes", "Notes"], [""]])
def test_remarks_are_passed_over_in_every_section(tmp_path, names):
    rows, width = [], 0
    for row in rows_of():
        is_header = row[:1] in (["RECORDNAME"], ["INTID"])
        width = len(row) if is_header else width * (len(row) > 1)
        rows.append(row + [""] * (width - len(row)) + (names if is_header else ["see 2019"] * bool(width)))
        rows += [["Checked on site"]] * is_header
    model = Model(saved(tmp_path / "a.csv", rows))
    assert (model.demands_veh_h, model.programs) == (Model(EXAMPLE).demands_veh_h, Model(EXAMPLE).programs)
    assert model.notes.lines() == []


def test_numbers_that_are_passed_over_are_named(tmp_path):
    rows = [["SBRT" if cell == "SBR" else cell for cell in row] for row in rows_of()]
    assert "columns that UTDF does not have: [Lanes] SBRT." in through(saved(tmp_path / "a.csv", rows))[2]
    for spoilt in (lambda row: [*row, "70"], lambda row: [",".join(row)]):
        rows = [spoilt(row) if row[:2] == ["Volume", "1"] else row for row in rows_of()]
        with pytest.raises(InputError, match=f"row {line_of(EXAMPLE, 'Lanes, Volume, 1')}: "):
            Model(saved(tmp_path / "a.csv", rows))
