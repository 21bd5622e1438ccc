"""The five separate files of older versions, made here from the example's combined file."""

import pytest

import so_pyomo
from so_pyomo import InputError
from so_pyomo.formats.synchro.importing import peak_hour_factors
from so_pyomo.formats.synchro.model import Model
from tests.formats.synchro.example import EXAMPLE, imported, rows_of, saved

NAMES = ["LAYOUT.csv", "LANES.csv", "PHASING.csv", "TIMING.csv", "VOLUME.csv"]


def section(name):
    rows = [*rows_of(), []]
    first = rows.index([f"[{name}]"]) + 2
    return rows[first : rows.index([], first)]


def tables():
    """The layout names neighbours, the lanes have no nodes or counts, and only the plan has the true greens."""
    links, lanes, phases = section("Links"), section("Lanes"), section("Phases")
    ups = {row[1]: row[2:] for row in links if row[0] == "Up ID"}
    layout = [[node, kind, x, y, *ups[node]] for node, kind, x, y, *_ in section("Nodes")[1:]]
    by_direction = {row[1]: dict(zip(links[0], row, strict=False)) for row in links if row[0] == "Speed"}
    speeds = [["Speed", node, *(by_direction[node].get(name[:2], "") for name in lanes[0][2:])] for node in "1235"]
    plans = []
    for node, offset_s in (("1", 2), ("2", 79), ("3", 20)):
        times = [row[2:] for row in phases if row[1] == node and row[0] in ("MaxGreen", "Yellow", "AllRed")]
        plans.append(["AM", node, *(own[0] and sum(map(int, own)) for own in zip(*times, strict=True)), 90, offset_s])
    return {
        "LAYOUT.csv": [["Layout Data"], ["INTID", "TYPE", "X", "Y", "SID", "NID", "WID", "EID"], *layout],
        "LANES.csv": [row for row in lanes if row[0] not in ("Up Node", "Dest Node", "Volume")] + speeds,
        "PHASING.csv": [[*row[:2], *["7"] * 8] if row[0] == "MaxGreen" else row for row in phases],
        "TIMING.csv": [["PLANID", "INTID", *(f"S{n}" for n in range(1, 9)), "CL", "OFF", "LD", "REF"], *plans],
        "VOLUME.csv": [
            ["60 Minute Counts"],
            ["DATE", "TIME", *lanes[0][1:]],
            *(["5/4/2021", "1700", *row[1:]] for row in lanes if row[0] == "Volume"),
        ],
    }


def written(folder, files, names=NAMES, **dialect):
    for name, rows in zip(names, files.values(), strict=False):
        saved(folder / name, rows, **dialect)
    return folder


def read(path):
    model = Model(path)
    roads = {road: (link.speed_m_s, link.lane_lengths_m) for road, link in model.streets.links.items()}
    return model.demands_veh_h, roads, {name: lights.sheet.phases for name, lights in model.lights.items()}


@pytest.mark.parametrize("given", ["", *NAMES])
def test_the_folder_or_any_file_gives_what_the_combined_file_does(tmp_path, given):
    assert read(written(tmp_path, tables()) / given) == read(EXAMPLE)


def test_names_and_separators_may_vary(tmp_path):
    names = ["main st layout.DAT", "Lane.txt", "phases.dat", "Timings_AM.Csv", "volumes.tsv"]
    (tmp_path / "timing notes.txt").write_text("Retimed in May.")
    assert read(written(tmp_path, tables(), names, delimiter="\t")) == read(EXAMPLE)


def test_each_file_may_write_its_numbers_in_its_own_way(tmp_path):
    files = tables()
    files["PHASING.csv"][1:] = [
        [*row[:2], *(cell and f"{cell}.0" for cell in row[2:])] for row in files["PHASING.csv"][1:]
    ]
    layout = [[{"1200": "1.200", "2900": "2.900"}.get(cell, cell) for cell in row] for row in files["LAYOUT.csv"]]
    saved(written(tmp_path, files) / "LAYOUT.csv", layout, delimiter=";")
    assert Model(tmp_path).streets.points == Model(EXAMPLE).streets.points
    assert Model(tmp_path).lights["3"].sheet.is_pretimed


def test_the_plan_gives_the_offset_the_order_and_the_control(tmp_path):
    files = tables()
    files["TIMING.csv"][1] += ["2357", "26+"]
    model = Model(written(tmp_path, files))
    sheet = model.lights["1"].sheet
    assert (sheet.offset_s, sheet.reference) == (2, (2, 6))
    assert sheet.starts_s[2] < sheet.starts_s[1] and sheet.starts_s[5] < sheet.starts_s[6]
    assert [each.kind.name for each in model.programs.values()] == ["coordinated NEMA"] * 2 + ["fixed-time"]
    assert model.notes.lines()[0].startswith("Assumed: feet")


@pytest.mark.parametrize("name", NAMES)
def test_a_missing_file_is_named(tmp_path, name):
    (written(tmp_path, tables()) / name).unlink()
    with pytest.raises(InputError, match=rf"lacks {name} \([^(]*\)\. Put all five"):
        Model(tmp_path)


def test_among_several_files_of_a_kind_the_given_one_chooses(tmp_path):
    files = tables()
    written(tmp_path, files, [*NAMES[:3], "am_timing.csv", "am_volume.csv"])
    files["TIMING.csv"][1][11] = 44
    written(tmp_path, files, [*NAMES[:3], "pm_timing.csv", "pm_volume.csv"])
    assert [Model(tmp_path / f"{time}_volume.csv").lights["1"].sheet.offset_s for time in ("am", "pm")] == [2, 44]
    with pytest.raises(InputError, match=r"several TIMING files: am_timing\.csv, pm_timing\.csv\. Give the one"):
        Model(tmp_path)


def test_four_quarters_give_the_volume_and_the_peak_hour_factor(tmp_path):
    files = tables()
    quarters = zip(("1645", "17:00", "5:15 PM", "1730"), (100, 200, 100, 100), strict=True)
    rows = [["5/4/2021", time, 1, count] for time, count in quarters] + [["5/5/2021", "800", 2, 150]]
    files["VOLUME.csv"] = [["15 Minute Counts"], ["DATE", "TIME", "INTID", "EBT"], *rows]
    factors = peak_hour_factors(Model(written(tmp_path, files)))
    assert [(each.count_veh_h, factor) for each, factor in factors.items()] == [(500, 0.62), (600, 1)]


@pytest.mark.parametrize(
    ("name", "row", "place", "cell", "words"),
    [
        ("TIMING.csv", None, 0, "PM", r"row 5: node 3 has several plans \(AM, PM\)\. Keep only"),
        ("VOLUME.csv", None, 0, "5/5/2021", "row 7: node 5 has 2 counts, from 5/4/2021 1700 to 5/5/2021 1700.*Keep"),
        ("VOLUME.csv", None, 1, "1800", "row 7: node 5 has 2 counts"),
        ("VOLUME.csv", 3, 4, "many", "row 4: .*column NBT: 'many' is not a number"),
        ("LANES.csv", 1, 3, "two", "row 2: .*column NBT: 'two' is not a number"),
        ("LAYOUT.csv", 2, 4, "99", "row 3, column 'SID': cannot be 99"),
        ("LAYOUT.csv", 2, 2, "#REF!", "row 3.*X.*spreadsheet's error"),
        ("TIMING.csv", 1, 2, "3", "row 2, column 'S1': leaves no green"),
        ("TIMING.csv", 1, 11, "soon", "row 2: .*Offset.*'soon' is not a number"),
    ],
)
def test_a_fault_is_named_in_the_users_own_file(tmp_path, name, row, place, cell, words):
    rows = (files := tables())[name]
    rows += [list(rows[-1])] * (row is None)
    rows[row or -1][place] = cell
    with pytest.raises(InputError, match=f"{name}, {words}"):
        Model(written(tmp_path, files))


def test_the_export_is_a_combined_file_and_the_inputs_stay(tmp_path):
    folder = written(tmp_path, tables())
    before = [(folder / name).read_bytes() for name in NAMES]
    result = imported(folder, tmp_path / "out", nodes="3", minutes=3)
    so_pyomo.optimize(result.scenario, out=tmp_path / "results", budget=4, validate=0)
    exported = so_pyomo.export_synchro(tmp_path / "results", tmp_path / "tuned.csv")
    assert read(exported.file)[:2] == read(EXAMPLE)[:2]
    assert exported.signals == ["3"] and read(exported.file)[2]["3"] != read(EXAMPLE)[2]["3"]
    assert [(folder / name).read_bytes() for name in NAMES] == before
