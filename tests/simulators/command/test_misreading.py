"""Whatever the tables nearly say is read, or named in a note."""

import csv
import re
import shutil

import pytest

import so_pyomo
from so_pyomo.errors import InputError
from so_pyomo.simulators.command.simulator import CommandSimulator
from so_pyomo.simulators.command.tables import read_tables
from tests.files.test_workbook import write_workbook
from tests.simulators.command import toy

CROSSING = "signal,link_index,length_m\nmill,1,14\n"


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(toy.FOLDER, tmp_path / "town")


def change(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def add_column(path, name, first, others=""):
    header, row, *rest = path.read_text().splitlines()
    path.write_text("\n".join([f"{header},{name}", f"{row},{first}", *(f"{row},{others}" for row in rest)]))


def only_note(folder):
    (note,) = read_tables(folder).notes
    return note


def content(folder):
    tables = read_tables(folder)
    return tables.network, tables.programs


def simulator(folder, command=None):
    return CommandSimulator(folder, command, objective="delay")


@pytest.mark.parametrize("name", ["min_duration", "minDur", "Min. duration [sec]", "minimum durations"])
def test_a_name_that_lacks_only_its_unit_is_read(folder, name):
    add_column(folder / "phases.csv", name, 17)
    assert read_tables(folder).programs["mill"].phases[0].min_duration_s == 17
    assert f"'{name}' is read as 'min_duration_s', in seconds" in only_note(folder)


def test_required_columns_may_lack_their_units_too(folder):
    change(folder / "lanes.csv", "lane,road,length_m,speed_km_h", "Lane ID,roads,Length,Speed limit (kph)")
    assert content(folder) == content(toy.FOLDER)
    assert len(read_tables(folder).notes) == 4


@pytest.mark.parametrize(
    ("table", "name", "meant"),
    [
        *[("phases", n, "min_duration_s") for n in ("min_duraton_s", "duration_min", "MinGreen", "min_dur_ms")],
        *[("phases", n, "offset_s") for n in ("offset_min", "Offset (%)", "ofset", "offest_s", "signal_offset")],
        *[("lanes", n, "saturation_veh_h") for n in ("saturation_veh_s", "sat", "satuartion", "capacity")],
        *[("lanes", n, "period_min") for n in ("period_s", "period_h")],
        ("phases", "left_alone", "left_alone_because"),
    ],
)
def test_a_slip_or_another_unit_is_named_and_not_read(folder, table, name, meant):
    change(folder / "phases.csv", "offset_s", "unused")
    change(folder / "lanes.csv", "period_min", "unused")
    before = content(folder)
    add_column(folder / f"{table}.csv", name, 17)
    assert content(folder) == before
    assert f"'{name}' is not read. If it is '{meant}'" in only_note(folder)


@pytest.mark.parametrize(("ours", "theirs"), [("length_m", "length_ft"), ("speed_km_h", "Speed (mph)")])
def test_a_required_column_in_another_unit_is_refused(folder, ours, theirs):
    change(folder / "lanes.csv", ours, theirs)
    with pytest.raises(InputError, match=re.escape(f"If '{theirs}' is that column, give it that name, in ")):
        read_tables(folder)


def test_unrelated_columns_and_files_get_no_note(folder):
    for name in ("lane_width", "length_ft", "street name", "bus_share"):
        add_column(folder / "lanes.csv", name, 3)
    for name in ("plan.csv", "lanes_2019.csv", "counts.xlsx", "crossing.png", "~$crossings.xlsx"):
        (folder / name).write_text("x")
    assert read_tables(folder).notes == ()


def test_a_near_column_is_named_beside_our_own(folder):
    add_column(folder / "phases.csv", "offset", 17)
    assert read_tables(folder).programs["mill"].offset_s == 0
    assert "'offset' is not read. If it is 'offset_s', move" in only_note(folder)


@pytest.mark.parametrize(("name", "value"), [("period", "AM peak"), ("saturation", 0.85)])
def test_a_near_column_that_holds_something_else_stops_nothing(folder, name, value):
    change(folder / "lanes.csv", "period_min", "unused")
    before = content(folder)
    add_column(folder / "lanes.csv", name, value)
    assert content(folder) == before
    assert re.search(f"'{name}' is not read.*row 2", only_note(folder))


@pytest.mark.parametrize(("value", "resumes"), [(17, False), ("", True)])
def test_runs_made_without_a_guessed_column_resume_only_if_it_changes_nothing(folder, value, resumes):
    add_column(folder / "phases.csv", "min_duration", value)
    assert (set(simulator(folder).fingerprints) == {"lanes.csv", "turns.csv", "phases.csv"}) == resumes


def test_a_file_in_the_singular_is_read(folder):
    (folder / "Crossing.csv").write_text(CROSSING)
    assert read_tables(folder).programs["mill"].crossing_lengths_m == {1: 14}
    assert "Crossing.csv: is read as crossings.csv" in only_note(folder)


@pytest.mark.parametrize(
    "name", ["crosings.csv", "crossings.csv.txt", "crossings.ods", "ped_crossings.csv", "platoon.csv", "lanes.xlsx"]
)
def test_a_near_file_is_named(folder, name):
    (folder / name).write_text(CROSSING)
    assert content(folder) == content(toy.FOLDER)
    assert f"{name}: is not read" in only_note(folder)


def test_a_guessed_code_page_is_named(folder):
    add_column(folder / "lanes.csv", "street name", "S?d")
    (folder / "lanes.csv").write_bytes((folder / "lanes.csv").read_bytes().replace(b"?", "ü".encode("cp1252")))
    assert "lanes.csv: is not UTF-8, and was read as Windows-1252" in only_note(folder)


def test_a_near_file_is_offered_for_a_missing_table(folder):
    (folder / "turns.csv").rename(folder / "turns (1).csv")
    with pytest.raises(InputError, match=r"has no turns\.csv\. If turns \(1\)\.csv is that table"):
        read_tables(folder)


@pytest.mark.parametrize(
    ("table", "column", "value", "refused", "message"),
    [
        ("lanes", "saturation_veh_h", "1.800", True, "If you mean 1800, write it so"),
        ("lanes", "saturation_veh_h", "30", False, "500 to 3,000 is usual"),
        ("lanes", "speed_km_h", "5000", True, "must be from 0.1 to 1,000"),
        ("lanes", "speed_km_h", "13.89", False, "15 to 150 is usual"),
        ("lanes", "length_m", "0.3", False, "Check the number and its unit"),
        ("lanes", "length_m", "1e9", True, "must be from"),
        ("lanes", "period_min", "3600", False, "5 to 1,440 is usual"),
        ("turns", "flow_veh_h", "1.200", False, "If you mean 1200"),
        ("turns", "flow_veh_h", "1e7", True, "must be from"),
        ("phases", "duration_s", "36000", False, "1 to 300 is usual"),
        ("phases", "duration_s", "1e300", True, "must be from"),
        ("crossings", "length_m", "1400", True, "must be from 0.1 to 500"),
        ("crossings", "length_m", "140", False, "2 to 60 is usual"),
    ],
)
def test_an_implausible_value_is_questioned(folder, table, column, value, refused, message):
    (folder / "crossings.csv").write_text(CROSSING)
    path = folder / f"{table}.csv"
    path.write_text(path.read_text().replace(column, "unused"))
    add_column(path, column, value, "" if column in ("saturation_veh_h", "period_min") else 30)
    expected = re.escape(f"{table}.csv, row 2, column '{column}': '{value}' is read as ") + f".*{re.escape(message)}"
    if refused:
        with pytest.raises(InputError, match=expected):
            read_tables(folder)
    else:
        assert re.search(expected, only_note(folder))


def test_tiny_flows_are_questioned_only_if_all_are(folder):
    change(folder / "turns.csv", ",50,", ",0.5,")
    assert read_tables(folder).notes == ()
    (folder / "turns.csv").write_text("from_lane,to_lane,flow_veh_h,signal,link_index\nwest_0,middle_0,0.22,mill,0")
    assert "'0.22' is read as 0.22 veh/h" in only_note(folder)


@pytest.mark.parametrize("mark", ["NA", "N/A", "NaN", "null", "None", "-"])
def test_na_is_an_empty_cell(folder, mark):
    change(folder / "turns.csv", "100,park,0", "100,,")
    before = content(folder)
    add_column(folder / "phases.csv", "min_duration_s,actuated,left_alone_because", ",,", ",,")
    for path in folder.glob("*.csv"):
        rows = csv.reader(path.read_text().splitlines())
        path.write_text("\n".join(",".join(cell or mark for cell in row) for row in rows))
    assert content(folder) == before


def test_an_id_may_be_na(folder):
    change(folder / "turns.csv", "100,park,0", "100,NA,NA")
    for path in folder.glob("*.csv"):
        path.write_text(re.sub(r"\b(mill|west_0|west)\b", "NA", path.read_text()))
    turns = {turn.flow_veh_h: turn for turn in read_tables(folder).network.turns}
    assert (turns[800].from_lane, turns[800].signal, turns[100].signal) == ("NA", "NA", None)


def test_tables_and_plans_may_be_workbooks(folder):
    for path in list(folder.glob("*.csv")):
        rows = [[int(cell) if cell.isdigit() else cell for cell in row] for row in csv.reader(path.read_text().split())]
        write_workbook(
            path.with_suffix(".xlsx"), Sheet1=rows, **({"Crossings": [["x"]]} if path.stem == "lanes" else {})
        )
        path.unlink()
    assert content(folder) == content(toy.FOLDER)
    assert "the sheet 'Crossings' is not read" in only_note(folder)
    plan = write_workbook(
        folder / "plan.xlsx", plan=[["signal", "phase", "duration_s", "state"], ["mill", 0, 41.5, "Gr"]]
    )
    command = toy.python_command("-c", "import sys; print(open(sys.argv[1]).read().split()[1].split(',')[2])")
    assert list(so_pyomo.evaluate(folder, plan, command=command, replications=1).plans["mean"]) == [36, 41.5]


def test_a_plan_gets_the_same_notes_once(tmp_path):
    (plan := tmp_path / "plan.csv").write_text("signal,phase,duration_s,state,offset\nmill,0,30,Gr,20\n")
    town = simulator(toy.FOLDER, toy.python_command("-c", "print(1)"))
    town.run(plan, 1, "value")
    assert town.notes == (f"{plan}: the column 'offset' is read as 'offset_s', in seconds.",)
    assert town.read_plan(plan)["mill"].offset_s == 20 and len(town.notes) == 1


def test_a_plan_that_changes_nothing_or_has_other_links_is_named(tmp_path):
    town = simulator(toy.FOLDER)
    assert town.read_plan(toy.FOLDER / "phases.csv") == {}
    (plan := tmp_path / "plan.csv").write_text("signal,phase,duration_s,state\nmill,0,30,Grr\n")
    with pytest.raises(InputError, match="'mill' have 3 letters, and 2"):
        town.read_plan(plan)
