import math
from xml.etree import ElementTree

import openpyxl
import pytest

import so_pyomo
from so_pyomo.formats.synchro.demand import CountedRoutes
from so_pyomo.formats.synchro.model import Model
from tests.formats.synchro.example import EXAMPLE, edited, imported, network_of, rows_of, saved

FOOT_M = 0.3048


def scenario_of(result):
    """Without netconvert's comment, which has the time."""
    files = (result.scenario.with_name(f"synchro.{kind}") for kind in ("net.xml", "rou.xml", "sumocfg"))
    return [ElementTree.tostring(ElementTree.parse(file).getroot()) for file in files]


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    return imported(EXAMPLE, tmp_path_factory.mktemp("example"))


def turns_by_lane(network, edge):
    return ["".join(sorted(c.getDirection() for c in lane.getOutgoing())) for lane in network.getEdge(edge).getLanes()]


def test_lanes_are_shared_and_bays_have_their_length(example):
    network = network_of(example)
    assert turns_by_lane(network, "11_1") == ["r", "s", "s", "l"]
    assert turns_by_lane(network, "2_1") == ["rs", "s", "l"]
    assert turns_by_lane(network, "22_2") == ["lrs"]
    assert turns_by_lane(network, "51_5") == ["lr"]
    assert [network.getEdge(edge).getLaneNumber() for edge in ("11_1.1", "11_1.2")] == [2, 3]
    assert network.getEdge("11_1").getLength() == pytest.approx(120 * FOOT_M, abs=2)
    assert network.getEdge("2_1").getLength() == pytest.approx(200 * FOOT_M, abs=2)
    assert network.getEdge("11_1").getSpeed() == pytest.approx(35 * 0.44704, abs=0.01)


def test_junctions_keep_their_ids_and_kinds(example):
    network = network_of(example)
    kinds = [network.getNode(node).getType() for node in "12345"]
    assert kinds == ["traffic_light"] * 3 + ["priority", "priority_stop"]
    assert example.controls == {"1": "coordinated NEMA", "2": "coordinated NEMA", "3": "fixed-time"}
    assert example.notes == []


def test_a_metric_file_is_in_metres_and_kilometres_an_hour(tmp_path):
    metric = {"Network, Metric": {"DATA": 1}, "Network, vehLength": {"DATA": 8}, "Network, heavyvehlength": None}
    result = imported(edited(tmp_path, metric), tmp_path / "out")
    network = network_of(result)
    assert math.dist(network.getNode("1").getCoord(), network.getNode("2").getCoord()) == pytest.approx(1200)
    assert network.getEdge("2_1").getLength() == pytest.approx(200, abs=2)
    assert network.getEdge("2_1").getSpeed() == pytest.approx(35 / 3.6, abs=0.01)
    types = ElementTree.parse(result.scenario.with_name("synchro.rou.xml")).iter("vType")
    assert [float(each.get("length")) + 2.5 for each in types] == pytest.approx([8, 45 * FOOT_M], abs=0.1)


def test_both_directions_of_a_curve_follow_one_bezier(tmp_path):
    points = {"3": ("WB", 3200, 250), "31": ("EB", 3700, 300)}
    changes = {f"Links, Curve Pt X, {node}": {side: x} for node, (side, x, _) in points.items()}
    changes |= {f"Links, Curve Pt Y, {node}": {side: y} for node, (side, _, y) in points.items()}
    streets = Model(edited(tmp_path, changes)).streets
    there, back = streets.shape(("3", "31")), streets.shape(("31", "3"))
    middle = [FOOT_M * (a + 3 * b + 3 * c + d) / 8 for a, b, c, d in ((2900, 3200, 3700, 3700), (250, 250, 300, 580))]
    assert there[len(there) // 2] == pytest.approx(middle)
    assert max(map(math.dist, there, reversed(back))) < 1e-6


def test_a_corridor_keeps_what_lies_between_and_ends_in_stubs(tmp_path):
    result = imported(EXAMPLE, tmp_path, nodes=[2, 3])
    network = network_of(result)
    assert list(result.controls) == ["2", "3"]
    assert (network.getNode("1").getType(), network.hasNode("11"), network.hasNode("51")) == ("dead_end", False, True)
    assert result.notes == ["Added to --nodes, since they lie between them or share a controller: 4, 5."]


def test_heavy_vehicles_have_their_share_and_counts_their_growth(tmp_path):
    changes = {"Lanes, HeavyVehicles, 1": {"NBT": 20}, "Lanes, Growth, 1": {"NBT": 150}}
    model = Model(edited(tmp_path, changes))
    routes = CountedRoutes(model.streets, model.demands_veh_h, {}).routes
    assert [routes[kind, False][("13", "1"), ("1", "12")] for kind in ("car", "heavy")] == [252, 63]


def _padded(rows):
    return [row + [""] * (30 - len(row)) for row in rows]


def _as_workbook(path, rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append([float(cell) if cell.lstrip("-").isdecimal() else cell or None for cell in row])
    book.save(path := path.with_suffix(".xlsx"))
    return path


def _with_decimal_commas(rows):
    records = ["Yellow"], ["Allow RTOR"], ["Lanes"]
    return [[*row[:2], *(cell and f"{cell},0" for cell in row[2:])] if row[:1] in records else row for row in rows]


SPREADSHEETS = {
    "padded": lambda path, rows: saved(path, _padded(rows), "utf-8-sig"),
    "semicolons": lambda path, rows: saved(path, _padded(_with_decimal_commas(rows)), "cp1252", delimiter=";"),
    "unicode text": lambda path, rows: saved(path, rows, "utf-16", delimiter="\t"),
    "an empty first column": lambda path, rows: saved(path, [["", *row] for row in rows]),
    "quoted": lambda path, rows: saved(path, rows, quoting=1, lineterminator="\r"),
    "workbook": _as_workbook,
}


@pytest.mark.parametrize("save", SPREADSHEETS.values(), ids=SPREADSHEETS)
def test_a_spreadsheet_changes_nothing(save, example, tmp_path):
    assert scenario_of(imported(save(tmp_path / "saved.csv", rows_of()), tmp_path / "out")) == scenario_of(example)


def test_a_name_stays_text(tmp_path):
    name = '<b>"Café" & Co</b>'
    result = imported(edited(tmp_path, {"Links, Name, 1": {"NB": name}}), tmp_path / "out")
    assert network_of(result).getEdge("13_1").getName() == name


def test_notes_name_what_is_left_out_and_what_looks_wrong(tmp_path):
    changes = {
        "Lanes, Volume, 1": {"EBT": 9000},
        "Lanes, Volume, 2": None,
        "Lanes, BusStops, 3": {"EBT": 6},
        "Phases, Start, 2": {"D4": 5},
        "Timeplans, Cycle Length, 3": {"DATA": 100},
        "Links, Distance, 1": {"NB": 2000},
        "Lanes, Up Node, 3": {"EBR": ""},
    }
    notes = "\n".join(imported(edited(tmp_path, changes), tmp_path / "out").notes)
    for words in (
        "1 EBT (9,000 veh/h on 2 lanes)",
        "No counts, so traffic only goes straight through. Nodes: 2.",
        "Not imported: bus stops. Nodes: 3.",
        "Start and End do not follow from the offset and splits, which are used: 2.",
        "3 (90 s, not 100 s)",
        "Distance is used: 1 NB.",
        "is no movement: 3 EBR.",
    ):
        assert words in notes


@pytest.mark.parametrize(
    ("key", "cells", "words"),
    [
        ("Lanes, Volume, 2", {"EBT": "many"}, r"row \d+: \[Lanes\] Volume at node 2, column EBT: .*many"),
        ("Lanes, Volume, 2", {"EBT": -5}, r"\[Lanes\] Volume at node 2, column EBT: cannot be -5"),
        ("Lanes, Lanes, 1", {"NBT": 1.5}, "Lanes at node 1, column NBT: cannot be 1.5. Give a whole number"),
        ("Lanes, Dest Node, 1", {"NBT": 3}, "Dest Node at node 1, column NBT: is no neighbour"),
        ("Links, Up ID, 1", {"NB": 99}, r"\[Links\] Up ID at node 1, column NB: node 99 is not in \[Nodes\]"),
        ("Lanes, Up Node, 3", None, "has no Up Node for the signal at node 3"),
        ("Nodes, 13", {"Y": 0}, "is in the same place"),
        ("Phases, Yellow, 3", {"D8": ""}, r"\[Phases\] Yellow at node 3, column D8"),
        ("Timeplans, Node 1, 2", {"DATA": 1}, "controller 1 also runs node 1"),
    ],
)
def test_a_bad_cell_is_named_and_nothing_is_written(key, cells, words, tmp_path):
    with pytest.raises(so_pyomo.InputError, match=rf"edited\.csv.*{words}"):
        imported(edited(tmp_path, {key: cells}), tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_a_file_is_told_which_sections_it_lacks(tmp_path):
    rows = rows_of()
    with pytest.raises(so_pyomo.InputError, match=r"lacks \[Network\] .*, \[Nodes\] .*, \[Links\] [^[]*$"):
        imported(saved(tmp_path / "part.csv", rows[rows.index(["[Lanes]"]) :]), tmp_path / "out")


def test_an_unknown_node_is_refused(tmp_path):
    with pytest.raises(so_pyomo.InputError, match="has no junction 11 for --nodes"):
        imported(EXAMPLE, tmp_path, nodes="1,11")


def test_an_earlier_import_and_the_input_are_kept(example):
    folder = example.scenario.parent
    with pytest.raises(so_pyomo.InputError, match="--overwrite"):
        imported(EXAMPLE, folder)
    with pytest.raises(so_pyomo.InputError, match="input"):
        imported(folder / "synchro.utdf", folder, overwrite=True)
