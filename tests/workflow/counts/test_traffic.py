"""The traffic is the counts': on the right days, in each bin, and of each class."""

from datetime import date, timedelta

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import so_pyomo
from so_pyomo import InputError, import_counts
from tests.workflow.counts.streets import MOVEMENTS, STREET, cross, driven, plain_sumo, planned, quarters, sheet

THROUGH = "w-J", "J-e"


@pytest.fixture(scope="module")
def net(tmp_path_factory):
    return cross(tmp_path_factory.mktemp("cross"))


def imported(tmp_path, net, rows, **options):
    return import_counts(sheet(tmp_path / "c.csv", rows), net, tmp_path / "out", overwrite=True, **options)


def test_plain_sumo_drives_the_counts_of_unbalanced_neighbours(tmp_path):
    first = dict.fromkeys(MOVEMENTS, 6) | {"EBT": 100, "WBT": 30}
    second = dict.fromkeys(MOVEMENTS, 9) | {"EBT": 50, "WBT": 70}
    result = imported(tmp_path, STREET, quarters(1, first) + quarters(2, second))
    flows = driven(result.scenario)
    for count in result.counts.itertuples():
        assert count.count_veh_h == 4 * {"1": first, "2": second}[count.node][count.movement]
        assert abs(flows[count.road, count.next_road] - count.count_veh_h) < 3.5 * count.count_veh_h**0.5
    assert len(result.counts) == 24 and (result.counts.geh < 5).all()


@settings(max_examples=8, derandomize=True, deadline=None, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(data=st.data())
def test_each_bin_has_its_own_counts_however_unbalanced(tmp_path, data):
    rows = [
        {"junction": junction, "time": at} | {name: data.draw(st.integers(name == "EBT", 20)) for name in MOVEMENTS}
        for junction in (1, 2)
        for at in ("7:00", "7:05")
    ]
    result = imported(tmp_path, STREET, rows)
    for row, begin_s in zip(rows, (25200, 25500) * 2, strict=True):
        flows = planned(result.scenario, begin_s, begin_s + 300)
        for count in result.counts[result.counts.node == str(row["junction"])].itertuples():
            assert flows[count.road, count.next_road] == pytest.approx(row[count.movement], abs=0.01)


def test_classes_and_pedestrians_are_kept(tmp_path):
    net = cross(tmp_path, 0, "nesw", "--sidewalks.guess", "--crossings.guess")
    counts = {"cars": 40, "trucks": 10, "buses": 3, "bicycles": 5}
    rows = [row for kind, n in counts.items() for row in quarters("J", {"EBT": n, "NBPed": 0}, **{"class": kind})]
    rows += quarters("J", {"EBT": 0, "NBPed": 25}, **{"class": "pedestrians"})
    scenario = imported(tmp_path, net, rows).scenario
    flows = [planned(scenario, kind=kind)[THROUGH] for kind in ("passenger", "truck", "bus", "bicycle")]
    assert flows == pytest.approx([4 * n for n in counts.values()], rel=1e-3)
    walks = [set(walk.get("edges").split()) for walk in plain_sumo(scenario).iter("walk")]
    assert 65 < len(walks) < 135 and all(walk == {"s-J", "J-s"} for walk in walks)


def test_what_the_network_has_no_place_for_is_named(tmp_path):
    net = cross(tmp_path, 0, "nesw", "--default.disallow", "bicycle")
    rows = quarters("J", dict.fromkeys(MOVEMENTS, 5) | {"eb_bikes_t": 2, "NBPed": 4})
    assert imported(tmp_path, net, rows).notes == [
        "Pedestrians are left out at J, since the network lacks their crossings: NBPED.",
        "Left out, since the network bars the class bicycle there: J EBT.",
    ]


def two_weeks():
    """The weekdays count 100, but for a holiday, a day of snow, one with a gap, and one when the counter was off."""
    rows = []
    for day in (date(2025, 12, 22) + timedelta(n) for n in range(14)):
        level = {25: 90, 30: 50}.get(day.day, 100 if day.weekday() < 5 else 30 + day.weekday())
        own = quarters("J", {"EBT": level, "WBT": level}, (7, 8), date=day)
        own[3] |= {23: {"EBT": "*"}, 29: {"EBT": 0, "WBT": 0}}.get(day.day, {})
        rows += own
    return rows


def test_the_typical_weekday_leaves_out_the_odd_days(tmp_path, net):
    result = imported(tmp_path, net, two_weeks())
    assert {str(day): reason for day, reason in result.left_out.items()} == {
        "2025-12-23": "a gap at J",
        "2025-12-25": "Christmas Day",
        "2025-12-29": "a gap at J",
        "2025-12-30": "50% less traffic at J",
        "2026-01-01": "New Year's Day",
    }
    assert len(result.days) == 5 and planned(result.scenario)[THROUGH] == pytest.approx(800, rel=1e-3)


@pytest.mark.parametrize(
    ("days", "count"), [("2025-12-30", 50), ([date(2025, 12, 30), "2025-12-31"], 75), ("sunday", 36)]
)
def test_days_may_be_chosen(tmp_path, net, days, count):
    result = imported(tmp_path, net, two_weeks(), days=days, period="8:00-8:10")
    assert planned(result.scenario)[THROUGH] == pytest.approx(count * 10 / 15, abs=0.1)


def test_other_days_serve_as_demands_and_the_search_resumes(tmp_path, net):
    scenario = imported(tmp_path, net, two_weeks(), period="8:00-8:15").scenario
    before = sorted(path.name for path in scenario.parent.iterdir())
    options = {"demands": "2025-12-31,sunday", "validate": 2, "out": tmp_path / "results", "report": False}
    so_pyomo.optimize(scenario, budget=4, **options)
    runs = so_pyomo.optimize(scenario, budget=6, resume=True, **options).validation
    assert runs.groupby("demand").vehicles.mean().to_dict() == pytest.approx({"2025-12-31": 200, "sunday": 72}, rel=0.3)
    assert sorted(path.name for path in scenario.parent.iterdir()) == before
    with pytest.raises(InputError, match="Nothing was counted on 2024-01-01"):
        so_pyomo.evaluate(scenario, demands="2024-01-01")


def test_the_kept_counts_give_the_same_scenario_again(tmp_path, net):
    first = imported(tmp_path, net, two_weeks(), days="2025-12-23").scenario
    again = import_counts(first.with_name("all_counts.csv"), first.parent, tmp_path / "again", days="2025-12-23")
    assert again.scenario.with_name("scenario.rou.xml").read_text() == first.with_name("scenario.rou.xml").read_text()


def test_junctions_may_be_counted_on_other_days_in_other_bins(tmp_path):
    rows = quarters(1, {"EBT": 50, "WBT": 5}, date="2025-03-11")
    hourly = sheet(
        tmp_path / "d.csv", [{"junction": 2, "date": "2025-04-15", "time": "7:00-8:00", "EBT": 120, "WBT": 4}]
    )
    result = import_counts([sheet(tmp_path / "c.csv", rows), hourly], STREET, tmp_path / "out")
    flows = planned(result.scenario, 25200, 26100)
    assert (flows["west-1", "1-2"], flows["1-2", "2-east"]) == pytest.approx((50, 30), abs=0.01)


@pytest.mark.parametrize(
    ("change", "note"),
    [
        (lambda rows: rows[2].update(EBT="*"), "Missing counts were estimated"),
        (lambda rows: rows.pop(2), "Missing counts were estimated"),
        (lambda rows: rows[2].update(EBT=1000), "Impossible, and so taken as missing: J EBT at 07:30 (1,000)"),
    ],
)
def test_a_gap_or_a_slip_is_filled_and_named(tmp_path, net, change, note):
    change(rows := quarters("J", {"EBT": 100, "WBT": 60, "NBT": 10, "SBT": 10}))
    result = imported(tmp_path, net, rows)
    assert planned(result.scenario, 27000, 27900)[THROUGH] == pytest.approx(100, abs=1) and note in result.notes[0]


def test_an_impossible_movement_is_cut_and_fails_its_check(tmp_path, net):
    result = imported(tmp_path, net, quarters("J", {"EBT": 900, "WBT": 9, "NBT": 9, "SBT": 9})[:2])
    assert (
        planned(result.scenario)[THROUGH] == pytest.approx(750, rel=1e-3) and "J EBT in 07:00-07:30" in result.notes[0]
    )
    assert result.counts.set_index("movement").count_veh_h["EBT"] == 3600


def test_hours_that_nobody_counted_get_no_traffic_and_no_scenario(tmp_path, net):
    rows = quarters("J", {"EBT": 20, "WBT": 20}, (7,)) + quarters("J", {"EBT": 30, "WBT": 20}, (16, 17))
    rows[-3].update(EBT=70)
    rows[-1].update(EBT=31)
    result = imported(tmp_path, net, rows)
    assert (result.period, result.peak_hours) == ("16:00-18:00", {"07:00-08:00": 160, "17:00-18:00": 241})
    assert any("07:00-08:00, 16:00-18:00, and nothing between" in note for note in result.notes)
    assert result.counts.begin_s.tolist() == [17 * 3600] * 2 and (result.counts.geh < 5).all()
    with pytest.raises(InputError, match=r"--period 07:00-09:00 was not counted .* J has 07:00-08:00, 16:00-18:00"):
        imported(tmp_path, net, rows, period="7-9")


def test_a_day_whose_night_comes_at_eight_is_doubted(tmp_path, net):
    rows = [{"junction": "J", "time": f"{h}:00", "EBT": 5 if 6 < h < 11 else 50, "WBT": 1} for h in range(24)]
    assert any("--utc" in note for note in imported(tmp_path, net, rows).notes)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"period": "morning"}, "--period cannot be 'morning'"),
        ({"period": "7:00-25:00"}, "'25:00' is no time of day"),
        ({"days": "14/01/2020"}, "--days cannot be"),
        ({"days": "2020-01-14"}, "Nothing was counted on 2020-01-14"),
        ({"left_hand": True}, "--left-hand is for a map"),
    ],
)
def test_bad_options(tmp_path, net, options, message):
    with pytest.raises(InputError, match=message):
        imported(tmp_path, net, two_weeks(), **options)


def test_windsor_keeps_its_signals_and_meets_its_counts(shared, tmp_path):
    files, scenario = (shared / "counts/windsor").glob("*.csv"), shared / "scenarios/windsor/windsor.sumocfg"
    result = import_counts(files, scenario, tmp_path / "out", period="16:30-17:30")
    assert len(result.counts) == 36 and (result.counts.geh < 5).mean() > 0.9 and date(2020, 1, 1) in result.left_out
    assert result.scenario.with_name("scenario.add.xml").read_text().count("<wautJunction") == 3
