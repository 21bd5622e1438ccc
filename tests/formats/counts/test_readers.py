"""Each layout of the same counts gives the same table."""

import csv
import math
from datetime import date, datetime, time

import openpyxl
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from so_pyomo import InputError
from so_pyomo.files.tables.timestamps import Clock
from so_pyomo.formats.counts.reading import read_counts
from so_pyomo.traffic.counts import when

TIMES = ["07:00", "07:15", "07:30"]
COUNTS = {"NBL": [1, 0, 3], "NBT": [40, 50, 1200], "EBR": [7, 8, 9]}
EXPECTED = {
    (f"{at} on 2025-03-18", "passenger", name): own[row] for name, own in COUNTS.items() for row, at in enumerate(TIMES)
}


def save(path, rows, separator=","):
    if path.suffix == ".xlsx":
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        book.save(path)
    else:
        with path.open("w", newline="", encoding="utf-8") as file:
            csv.writer(file, delimiter=separator).writerows(rows)
    return path


def cells(table):
    return {
        (when(minute), kind, approach + turn): count
        for (kind, approach, turn), own in table.bins.items()
        for minute, count in own.items()
    }


def read(tmp_path, rows, name="c.csv", separator=",", notes=None, **clock):
    (table,) = read_counts([save(tmp_path / name, rows, separator)], Clock(**clock), [] if notes is None else notes)
    return table


def values(row):
    return [own[row] for own in COUNTS.values()]


def plain(dates=("2025-03-18",) * 3, times=TIMES, heading="time"):
    return [["junction", "date", heading, *COUNTS], *(["J", dates[n], times[n], *values(n)] for n in range(3))]


def miovision():
    def block(label, counts):
        return [
            [label],
            ["Entry", "South", "", "West"],
            ["Direction", "Northbound", "", "Eastbound"],
            ["Start Time", "Left", "Thru", "Right"],
            *([f"3/18/2025 {at.lstrip('0')}", *counts(row)] for row, at in enumerate(TIMES)),
        ]

    lights = block("Lights", lambda row: [max(count - 1, 0) for count in values(row)])
    vans = block("Work Vans", lambda row: [min(count, 1) for count in values(row)])
    return [["Summary"], ["Bin Size", "15 minutes"], ["Location", "J"], *lights, *vans, *block("Total", values)]


def gridsmart():
    summary = [["", "Right", "Through", "Left"], ["Northbound", "", 1290, 4], ["Eastbound", 24]]
    header = [["", "Northbound", "", "", "Eastbound", "Unassigned"], ["", "L", "", "T", "R", "R", "T"]]
    rows = [[at, values(n)[0] or "", "", *values(n)[1:], 5, 900] for n, at in enumerate(TIMES)]
    return [["Intersection", "", "J"], ["Date", "", "3/18/2025"], *summary, *header, *rows, ["Total", 4, "", 1290, 24]]


def long_form():
    words = {"L": "LT", "T": "THRU", "R": "RT"}
    rows = [
        ["J", f"2025-03-18 {at}:00", name[:2], words[name[2]], "Car", own[n]]
        for name, own in COUNTS.items()
        for n, at in enumerate(TIMES)
        if own[n]
    ]
    return [["Intersection Name", "dt_bin", "Direction", "Movement Type", "Vehicle Classification", "Count"], *rows]


def synchro():
    rows = [["3/18/2025", f'="{at.replace(":", "")}"', "J", *values(n), ""] for n, at in enumerate(TIMES)]
    return [["Turning Movement Count"], ["15 Minute Counts"], ["DATE", "TIME", "INTID", *COUNTS], *rows]


def with_title(rows):
    return [["Survey for the retiming"], [], *(each for row in rows for each in (row, [""] * 9))]


SAVED = {
    "as it is": ("c.csv", ",", lambda rows: rows),
    "semicolons": ("c.csv", ";", lambda rows: rows),
    "tabs": ("c.txt", "\t", lambda rows: rows),
    "capitals": ("c.csv", ",", lambda rows: [[str(cell).upper() for cell in row] for row in rows]),
    "a title and empty rows": ("c.csv", ",", with_title),
    "an empty column": ("c.csv", ",", lambda rows: [["", *row] for row in rows]),
    "thousands": ("c.csv", ";", lambda rows: [["1.200" if cell == 1200 else cell for cell in row] for row in rows]),
    "a workbook": ("c.xlsx", ",", lambda rows: [[str(c).strip('="') if "=" in str(c) else c for c in r] for r in rows]),
}


@pytest.mark.parametrize("saved", SAVED)
@pytest.mark.parametrize("layout", [plain, miovision, gridsmart, long_form, synchro])
def test_every_layout_survives_a_spreadsheet(tmp_path, layout, saved):
    name, separator, change = SAVED[saved]
    table = read(tmp_path, change(layout()), name, separator)
    assert (table.site.name, table.minutes, cells(table)) == ("J", 15, EXPECTED)


@pytest.mark.parametrize(
    "day",
    [
        "3/18/2025",
        "18/03/2025",
        "18.03.25",
        "18-Mar-25",
        "Tuesday, March 18, 2025",
        "20250318",
        "45734",
        date(2025, 3, 18),
    ],
)
def test_dates(tmp_path, day):
    assert cells(read(tmp_path, plain([day, "", ""]), "c.xlsx" if isinstance(day, date) else "c.csv")) == EXPECTED


@pytest.mark.parametrize(
    ("heading", "times"),
    [
        ("time", ["7:00 AM", "7:15 a.m.", "7:30:00am"]),
        ("time", ["700", "715", "730"]),
        ("time", ["7.00", "7.15", "7h30"]),
        ("time", ["0.291666667", "0.302083333", "0.3125"]),
        ("time", ["07:00-07:15", "07:15 - 07:29", "0730-0745"]),
        ("time", ["06:59:59.999", "07:15:00", "07:30:00"]),
        ("time", [time(7), time(7, 15), datetime(2025, 3, 18, 7, 30)]),
        ("End time", ["07:15", "07:30", "07:45"]),
        ("period ending", ["07:15", "07:30", "07:45"]),
    ],
)
def test_times(tmp_path, heading, times):
    table = read(tmp_path, plain(times=times, heading=heading), "c.csv" if isinstance(times[0], str) else "c.xlsx")
    assert (table.minutes, cells(table)) == (15, EXPECTED)


@pytest.mark.parametrize("last", ["24:00", "00:00"])
def test_a_day_from_one_to_midnight_is_stamped_at_its_ends(tmp_path, last):
    rows = [["2025-03-18", f"{hour}:00" if hour < 24 else last, hour, 1] for hour in range(1, 25)]
    found = cells(read(tmp_path, [["date", "time", "NBT", "SBT"], *rows]))
    assert [found[f"{hour:02}:00 on 2025-03-18", "passenger", "NBT"] for hour in range(24)] == list(range(1, 25))


def test_an_undated_count_runs_past_midnight(tmp_path):
    found = cells(read(tmp_path, [["time", "NBT", "SBT"], ["23:45", 1, 1], ["00:00", 2, 2], ["00:15", 3, 3]]))
    assert found["00:15 on day 2", "passenger", "NBT"] == 3


@pytest.mark.parametrize(
    ("times", "clock"),
    [
        (["11:00Z", "11:15Z", "11:30Z"], {"time_zone": "America/Detroit"}),
        (["11:00", "11:15", "11:30"], {"time_zone": "America/Detroit", "utc": True}),
        ([f"2025-03-18T{at}:00-04:00" for at in TIMES], {}),
    ],
)
def test_time_zones(tmp_path, times, clock):
    assert cells(read(tmp_path, plain(times=times), **clock)) == EXPECTED


def days_of(tmp_path, dates, **clock):
    rows = [[day, at, 1, 2] for day in dates for at in TIMES]
    table = read(tmp_path, [["date", "time", "NBT", "SBT"], *rows], **clock)
    return sorted({when(minute)[-10:] for minute in table.bins.index})


def test_the_order_of_day_and_month_comes_from_the_other_dates_or_is_asked_for(tmp_path):
    assert days_of(tmp_path, ["3/4/2025", "3/5/2025"]) == ["2025-03-04", "2025-03-05"]
    assert days_of(tmp_path, ["4/3/2025", "5/3/2025"]) == ["2025-03-04", "2025-03-05"]
    assert days_of(tmp_path, ["3/4/2025", "5/6/2025"], date_order="day-first") == ["2025-04-03", "2025-06-05"]
    with pytest.raises(InputError, match=r"row 2: '3/4/2025' may be 2025-03-04 or 2025-04-03.*--date-order"):
        days_of(tmp_path, ["3/4/2025", "5/6/2025"])


@pytest.mark.parametrize("missing", ["", "*", "n/a", "-"])
def test_a_missing_count_is_not_zero(tmp_path, missing):
    rows = plain()
    rows[2][4] = missing
    assert math.isnan(cells(read(tmp_path, rows))["07:15 on 2025-03-18", "passenger", "NBT"])


def test_classes_and_pedestrians_stay_apart(tmp_path):
    header = [["", "From North", "", "", ""], ["Start Time", "Thru", "Right on Red", "Peds CW", "Peds CCW"]]
    blocks = {"Lights": [9, 2, 0, 0], "Articulated Trucks": [3, 0, 0, 0], "Pedestrians": [0, 0, 4, 1]}
    rows = [row for label, own in blocks.items() for row in ([label], *header, ["07:00-07:15", *own])]
    found = {key[1:]: count for key, count in cells(read(tmp_path, rows)).items() if count}
    assert found == {
        ("passenger", "SBT"): 9,
        ("passenger", "SBR"): 2,
        ("trailer", "SBT"): 3,
        ("pedestrian", "SBPED"): 5,
    }


def test_a_class_may_be_a_column_or_part_of_a_name(tmp_path):
    by_name = [["time", "nb_cars_t", "nb_truck_t", "NB Total"], ["7:00", 9, 2, 11], ["7:15", 8, 0, 8]]
    by_column = [["time", "class", "NB Thru"], ["7:00", "cars", 9], ["7:00", "HGV", 2], ["7:15", "Cars", 8]]
    found = cells(read(tmp_path, by_name))
    assert found == cells(read(tmp_path, by_column)) and sorted(found.values()) == [0, 2, 8, 9]


def test_a_workbook_may_have_a_sheet_for_each_junction(tmp_path):
    book = openpyxl.Workbook()
    for name in ("Elm & Oak", "Elm & Ash"):
        sheet = book.create_sheet(name)
        for row in plain():
            sheet.append(row[1:])
    book.save(path := tmp_path / "c.xlsx")
    assert {each.site.name: cells(each) for each in read_counts([path], Clock(), [])} == dict.fromkeys(
        ("Elm & Oak", "Elm & Ash"), EXPECTED
    )


def test_a_misspelt_column_is_named(tmp_path):
    rows, notes = plain(), []
    rows[0][3] = "NLB"
    read(tmp_path, rows, notes=notes)
    assert notes == ["c.csv: these columns name no movement, and are not used: NLB."]


def test_edge_relations(tmp_path):
    (path := tmp_path / "c.xml").write_text(
        '<data><interval id="trucks" begin="7:00:00" end="26100"><edgeRelation from="a" to="b" count="5"/></interval>'
        '<interval id="am" begin="26100" end="27000"><edgeRelation from="a" to="c" count="7"/></interval></data>'
    )
    (table,) = read_counts([path], Clock(), [])
    assert {key: count for key, count in cells(table).items() if count} == {
        ("07:00", "truck", "ab"): 5,
        ("07:15", "passenger", "ac"): 7,
    }


HEADER = ["time", "NBT", "SBT"]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([HEADER, ["7:00", 1, -2], ["7:15", 1, 2]], "row 2, column 'SBT': a count cannot be -2"),
        ([HEADER, ["7:00", 1, "#REF!"], ["7:15", 1, 2]], "row 2, column 'SBT': '#REF!' is a spreadsheet's error"),
        ([HEADER, ["7:00", 1, 2], ["7:75", 1, 2]], "row 3: '7:75' is no time"),
        ([HEADER, ["7:00", 1, 2], ["7:15", 1, 2], ["7:00", 1, 3]], "row 4: counts 07:00 again, with other numbers"),
        ([HEADER, ["7:00", 1, 2]], "does not show how long"),
        ([HEADER, ["7:00", 1, 2], ["7:01", 1, 2]], "has bins of 1 minutes"),
        ([HEADER, ["12:45", 1, 2], ["1:00", 1, 2]], "row 3: 1:00 follows 12:00"),
        ([HEADER, ["7:00-7:15", 1, 2], ["7:00-8:00", 4, 8]], "row 3: has a bin of 60 minutes among bins of 15"),
        ([["15 Minute Counts"], HEADER, *([f"{hour}:00", 1, 2] for hour in range(7, 11))], "says 15 minutes"),
        ([HEADER, ["2025-03-18 11:00Z", 1, 2], ["2025-03-18 11:15Z", 1, 2]], "its times are UTC. Give --time-zone"),
        ([["junction", "NBT", "SBT"], ["J", 1, 2]], "row 1: has no column of times"),
        ([["time", "NBT", "NBT"], ["7:00", 1, 2]], "has the column 'NBT' more than once"),
        ([["", "North", "", "South"], ["time", "L", "T", "L"], ["7:00", 1, 2, 3]], "'North' above it may be"),
        ([["time", "class", "NBT"], ["7:00", "tractors", 1]], "'tractors' is no class"),
        ([["a", "b"], [1, 2]], "holds no turning counts"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_named(tmp_path, rows, message):
    with pytest.raises(InputError, match=rf"c\.csv.*{message}"):
        read(tmp_path, rows)


@settings(max_examples=40, derandomize=True, deadline=None, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(data=st.data(), minutes=st.sampled_from([5, 10, 15, 20, 30, 60]), start=st.integers(0, 15))
def test_rows_in_any_order_keep_their_times(tmp_path, data, minutes, start):
    counts = data.draw(st.lists(st.integers(0, 3000), min_size=2, max_size=8))
    stamps = [f"{at // 60:02}:{at % 60:02}" for at in range(60 * start, 60 * start + minutes * len(counts), minutes)]
    rows = data.draw(st.permutations([[at, count, 1] for at, count in zip(stamps, counts, strict=True)]))
    table = read(tmp_path, [HEADER, *rows])
    assert table.minutes == minutes and [cells(table)[at, "passenger", "NBT"] for at in stamps] == counts


def test_real_deliveries_add_up_to_their_own_totals(shared):
    paths = [shared / "counts/chattanooga/Shallowford+Gunbarrel_07112023.xls", shared / "counts/windsor/Totten.csv"]
    gridsmart, miovision = read_counts(paths, Clock(), [])
    assert gridsmart.bins.sum().groupby(level=1).sum().to_dict() == {"NB": 12286, "EB": 16760, "SB": 5992, "WB": 9762}
    rows = [row for row in csv.reader(paths[1].read_text().splitlines()) if row[0][:1].isdigit()]
    assert miovision.bins.to_numpy(int).sum() == sum(int(cell) for row in rows for cell in row[1:])
    assert miovision.site.position == (42.28574518, -83.05701204) and len(miovision.bins) == 31 * 96
