"""Each count gets to its own junction, approach and turn."""

import pytest

import so_pyomo
from so_pyomo import InputError, import_counts, import_synchro, write_example
from so_pyomo.scenarios.streets.names import street_name, streets_in
from tests.workflow.counts.streets import MOVEMENTS, STREET, both_ways, cross, network, planned, quarters, sheet

EACH_ITS_OWN = {name: number for number, name in enumerate(MOVEMENTS, start=1)}
FROM = {"NB": "s", "SB": "n", "EB": "w", "WB": "e"}


def turn_of(movement):
    start = FROM[movement[:2]]
    return f"{start}-J", f"J-{'nesw'[('nesw'.index(start) + {'L': 1, 'T': 2, 'R': 3}[movement[2]]) % 4]}"


def imported(tmp_path, net, rows, **options):
    return import_counts(sheet(tmp_path / "c.csv", rows), net, tmp_path / "out", overwrite=True, **options)


@pytest.mark.parametrize(("degrees", "options"), [(0, []), (38, []), (-38, []), (20, ["--lefthand"])])
def test_every_movement_takes_its_own_turn(tmp_path, degrees, options):
    result = imported(tmp_path, cross(tmp_path, degrees, "nesw", *options), quarters("J", EACH_ITS_OWN))
    assert planned(result.scenario) == pytest.approx({turn_of(m): 4 * n for m, n in EACH_ITS_OWN.items()}, rel=1e-3)
    assert result.matches.set_index("approach").bearing_deg["EB"] == 90 + degrees


def test_a_diagonal_junction_is_asked_about(tmp_path):
    net, rows = cross(tmp_path, 45), quarters("J", EACH_ITS_OWN)
    with pytest.raises(InputError, match=r"between the points of the compass, so NB may be .* --match"):
        imported(tmp_path, net, rows)
    result = imported(tmp_path, net, rows, match=["J:NB=s-J"])
    assert planned(result.scenario)[turn_of("WBL")] == pytest.approx(4 * EACH_ITS_OWN["WBL"], rel=1e-3)


def test_a_diagonal_tee_is_settled_by_its_turns(tmp_path):
    counts = {"EBT": 50, "EBR": 10, "WBT": 40, "WBL": 5, "NBL": 7, "NBR": 8, "SBT": 0}
    result = imported(tmp_path, cross(tmp_path, 45, "esw"), quarters("J", counts))
    assert dict(zip(result.matches.approach, result.matches.road, strict=True)) == {
        "EB": "w-J",
        "WB": "e-J",
        "NB": "s-J",
    }


def test_what_the_network_lacks_is_named_and_the_wrong_junction_refused(tmp_path):
    net = cross(tmp_path, 0, "esw")
    result = imported(tmp_path, net, quarters("J", {"EBT": 50, "EBL": 3, "EBU": 0, "WBT": 40, "NBL": 5, "SBR": 2}))
    assert result.notes == ["The network lacks these movements at J. Of its 400 vehicles, left out: EBL 12, SBR 8."]
    with pytest.raises(InputError, match=r"c\.csv: 'J' at junction J: most of its traffic has no way there"):
        imported(tmp_path, net, quarters("J", {"NBT": 50, "SBT": 40, "EBT": 5}))


def test_a_right_turn_takes_its_slip_lane(tmp_path):
    nodes = {"J": (0, 0), "n": (0, 200), "e": (200, 0), "s": (0, -200), "w": (-200, 0), "a": (0, -50), "b": (50, 0)}
    edges = both_ways(("n", "J"), ("w", "J"), ("s", "a"), ("a", "J"), ("e", "b"), ("b", "J"))
    result = imported(tmp_path, network(tmp_path, nodes, [*edges, ("a", "b")]), quarters("J", EACH_ITS_OWN))
    flows = planned(result.scenario)
    assert (flows["s-a", "a-b"], flows["a-J", "J-b"], flows["a-J", "J-n"]) == pytest.approx((12, 0, 8), rel=1e-3)
    assert result.counts.set_index("movement").simulated_veh_h["NBR"] > 0


def test_a_divided_road_is_one_junction(tmp_path):
    nodes = {"J1": (0, 10), "J2": (0, -10), "n": (0, 200), "s": (0, -200)}
    nodes |= {"w1": (-200, 10), "e1": (200, 10), "w2": (-200, -10), "e2": (200, -10)}
    edges = [*both_ways(("n", "J1"), ("J1", "J2"), ("J2", "s")), ("e1", "J1"), ("J1", "w1"), ("w2", "J2"), ("J2", "e2")]
    net = network(tmp_path, nodes, edges, "--tls.join")
    flows = planned(imported(tmp_path, net, quarters("J1", EACH_ITS_OWN)).scenario)
    assert (flows["J2-J1", "J1-w1"], flows["J1-J2", "J2-e2"]) == pytest.approx((4 * 1, 4 * 4), rel=1e-3)  # NBL and SBL


@pytest.mark.parametrize(
    ("place", "match", "found_by"),
    [
        ("2", (), "id"),
        ("002", (), "id"),
        ("0417) MAIN ST. at School Rd", (), "street names"),
        ("School Dr / N Main Street", (), "street names"),
        ("Camera 7", {"camera 7": 2}, "--match"),
        ("Camera 7", ["c.csv=2"], "--match"),
    ],
)
def test_a_count_finds_its_junction(tmp_path, place, match, found_by):
    result = imported(tmp_path, STREET, quarters(place, EACH_ITS_OWN), match=match)
    assert set(zip(result.matches.junction, result.matches.found_by, strict=True)) == {("2", found_by)}


@pytest.mark.parametrize(
    ("place", "match", "message"),
    [
        ("Main St & Oak Rd", (), r"fits no junction. Give --match .* 1 \(Main Street, Mill Lane\); 2 \("),
        ("Main St & Mill Ln / School Rd", (), "fits 2 junctions"),
        ("1", ["1=9"], "the network has no junction '9'"),
        ("1", ["Oak=1"], "no count has that place or file"),
        ("1", ["1"], "write it as NAME=JUNCTION"),
        ("1", ["1:NB=nowhere"], "no approach is the road 'nowhere'"),
    ],
)
def test_what_cannot_be_placed_is_refused(tmp_path, place, match, message):
    with pytest.raises(InputError, match=message):
        imported(tmp_path, STREET, quarters(place, EACH_ITS_OWN), match=match)
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("counted", "mapped", "fits"),
    [
        ("Napier Rd", "Napier Drive", True),
        ("First Ave", "1st Avenue", True),
        ("Hauptstr.", "Hauptstraße", True),
        ("St Clair Av W", "Saint Clair Avenue West", True),
        ("1st St", "1st Avenue", False),
        ("5th St N", "5th Street South", False),
        ("Oak Village Dr", "Oak Drive", False),
    ],
)
def test_street_names(counted, mapped, fits):
    assert bool(streets_in(counted)[0].likeness(street_name(mapped))) == fits


def test_edge_relations_name_their_movements(tmp_path):
    relations = [("w-J", "J-e", 90), ("w-J", "J-n", 10), ("s-J", "J-e", 30), ("w-J", "gone", 1)]
    lines = "".join(f'<edgeRelation from="{a}" to="{b}" count="{count}"/>' for a, b, count in relations)
    (path := tmp_path / "c.xml").write_text(f'<data><interval begin="25200" end="27000">{lines}</interval></data>')
    result = import_counts(path, cross(tmp_path), tmp_path / "out")
    assert dict(zip(result.counts.movement, result.counts.count_veh_h, strict=True)) == {
        "EBT": 180,
        "EBL": 20,
        "NBR": 60,
    }
    assert result.period == "07:00-07:30" and "w-J to gone" in result.notes[0]


def test_a_synchro_import_keeps_its_names_and_can_still_be_exported(tmp_path):
    utdf = write_example("synchro", tmp_path / "demo")
    before = import_synchro(utdf, tmp_path / "synchro", minutes=1)
    counts = before.counts[before.counts.node == "1"]
    rows = quarters(1, dict(zip(counts.movement, (counts.count_veh_h / 4).round(), strict=True)))
    result = imported(tmp_path, tmp_path / "synchro", rows[:2])
    keys = ["node", "movement", "road", "next_road"]
    assert sorted(result.counts[keys].to_numpy().tolist()) == sorted(counts[keys].to_numpy().tolist())
    found = so_pyomo.optimize(result.scenario, budget=3, validate=0, out=tmp_path / "results", report=False)
    assert found.summary["left_alone"] == {"2": "it has no counts", "3": "it has no counts"}
    assert found.summary["units"] == "us"
    assert (
        so_pyomo.export_synchro(tmp_path / "results", tmp_path / "tuned.csv").file.read_text().startswith("[Network]")
    )
