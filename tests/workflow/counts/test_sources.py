"""Maps, scenarios and timing sheets as the streets of an import, and the command."""

import subprocess
import sys
from xml.etree import ElementTree

import pytest

import so_pyomo
from so_pyomo import InputError, import_counts
from tests.workflow.counts.streets import MOVEMENTS, STREET, plain_sumo, quarters, sheet

COUNTS = dict.fromkeys(MOVEMENTS, 5) | {"EBT": 60, "WBT": 50}
PLACES = {1: (0, -3), 2: (0, 0), 3: (0, 3), 4: (2, 0), 5: (-2, 0), 6: (0, 6), 7: (2, 3), 8: (-2, 3)}


@pytest.fixture
def osm(tmp_path):
    """High Street has signals at nodes 2 and 3. The south leg at node 2 is a shop's drive."""
    signal = '<tag k="highway" v="traffic_signals"/>'
    nodes = (
        f'<node id="{n}" lat="{48 + north / 1000}" lon="{11 + east / 1000}">{signal * (n in (2, 3))}</node>'
        for n, (north, east) in PLACES.items()
    )
    roads = [("primary", "High Street", 1, 2, 3, 6), ("tertiary", "Elm Road", 4, 2), ("service", "", 2, 5)]
    ways = (
        f'<way id="{10 + n}">{"".join(f"<nd ref={str(ref)!r}/>" for ref in refs)}<tag k="highway" v="{kind}"/>'
        + f'<tag k="name" v="{name}"/>' * bool(name)
        + "</way>"
        for n, (kind, name, *refs) in enumerate([*roads, ("tertiary", "Ash Road", 7, 3, 8)])
    )
    (path := tmp_path / "town.osm").write_text(f'<osm version="0.6">{"".join(nodes)}{"".join(ways)}</osm>')
    return path


def imported(tmp_path, net, rows=None, **options):
    rows = rows or quarters("Elm Rd & High St", COUNTS)[:2]
    return import_counts(sheet(tmp_path / "c.csv", rows), net, tmp_path / "out", overwrite=True, **options)


def lights(scenario, signal):
    """Give each state that plain sumo shows in its first minutes, and when."""
    extra = scenario.parent.parent / "lights.add.xml"
    extra.write_text(
        f'<additional><timedEvent type="SaveTLSSwitchStates" source="{signal}" dest="l.xml"/></additional>'
    )
    plain_sumo(scenario, "-a", extra, "--end", "25500")
    return [(float(e.get("time")), e.get("state")) for e in ElementTree.parse(extra.with_name("l.xml")).getroot()]


@pytest.mark.parametrize(
    ("place", "options", "found_by"),
    [
        ({"junction": "High St @ Elm Rd"}, {}, "street names"),
        ({"junction": "A", "lat": "48.00012", "lon": "11.00010"}, {}, "coordinates"),
        ({"junction": "A"}, {"match": "A=2"}, "--match"),
    ],
)
def test_a_count_on_a_map(tmp_path, osm, place, options, found_by):
    result = imported(tmp_path, osm, [row | place for row in quarters("", COUNTS)[:2]], **options)
    assert set(zip(result.matches.junction, result.matches.found_by, strict=True)) == {("2", found_by)}
    assert len(result.counts) == 12 and len(plain_sumo(result.scenario)) > 200


def test_far_coordinates_get_the_nearest_junctions(tmp_path, osm):
    with pytest.raises(InputError, match=r"fits no junction.* nearest are 2 \(.*\) at 1\d\d m; 3 "):
        imported(tmp_path, osm, quarters("A", COUNTS, lat="48.0015", lon="11.0"))


def test_every_verdict_on_a_map_says_that_before_is_a_guess(tmp_path, osm):
    scenario = imported(tmp_path, osm).scenario
    result = so_pyomo.optimize(scenario, budget=4, validate=2, control="fixed", out=tmp_path / "results")
    said = """"before" is not the street's: at signal 2"""
    assert said in result.verdict and result.summary["advice"] != "adopt" and result.summary["tuned"] == ["2"]
    assert "OpenStreetMap" in (tmp_path / "results" / "report.html").read_text()
    mine = sheet(tmp_path / "mine.csv", [{"signal": 2, "phase": n, "split_after_s": 30} for n in (1, 2)])
    assert said in so_pyomo.evaluate(scenario, mine, replications=2).plans.verdict[1]


def test_the_guessed_timings_can_be_corrected(tmp_path, osm):
    guesses = imported(tmp_path, osm).scenario.with_name("guessed_timings.csv")
    (mine := tmp_path / "mine.csv").write_text(guesses.read_text())
    result = imported(tmp_path, osm, timings=mine)
    assert not guesses.exists() and "not the street's" not in so_pyomo.optimize(result.scenario, budget=2).verdict
    sheet(mine, [{"signal": "Elm Rd & High St", "phase": n, "split_after_s": s} for n, s in ((1, 41), (2, 23))])
    shown = lights(imported(tmp_path, osm, timings=mine).scenario, "2")
    assert {shown[n + 6][0] - shown[n][0] for n in range(1, 6)} == {64}


def rings(**more):
    phases = {1: ("WBL", 15), 2: ("EBT (EBL)", 45), 4: ("SBT (SBL)", 30), 6: ("WBT (WBL)", 60), 8: ("NBT (NBL)", 30)}
    times = {"yellow_after_s": 4, "red_clearance_after_s": 1, "offset_after_s": 20, **more}
    return [{"signal": 2, "phase": n, "movements": m, "split_after_s": s, **times} for n, (m, s) in phases.items()]


@pytest.mark.parametrize("control", ["fixed-time", "coordinated actuated"])
def test_a_controllers_own_rings_replace_the_guess(tmp_path, osm, control):
    scenario = imported(tmp_path, osm, timings=sheet(tmp_path / "t.csv", rings(control_after=control))).scenario
    own = so_pyomo.optimize(scenario, budget=2, validate=0).timing_sheet.query("signal == '2'").set_index("phase")
    assert own.split_before_s.to_dict() == {1: 15, 2: 45, 4: 30, 6: 60, 8: 30} and set(own.offset_before_s) == {20}
    assert own.movements_before[2] == "EBT (EBL) (EBR)"
    if control == "fixed-time":  # phase 6 starts at the offset, beside phase 1
        assert {time_s % 90 for time_s, _ in lights(scenario, "2")[1:]} == {20, 30, 34, 35, 75, 79, 80, 15, 19}


def test_a_sheet_that_never_serves_a_counted_movement_is_refused(tmp_path, osm):
    rows = [row | {"movements": row["movements"].replace(" (NBL)", "")} for row in rings()]
    with pytest.raises(InputError, match=r"t\.csv, row 2.* no phase of this signal serves NBL"):
        imported(tmp_path, osm, timings=sheet(tmp_path / "t.csv", rows))


def test_a_scenario_keeps_its_signals_and_drivers_and_loses_its_traffic(tmp_path):
    (tmp_path / "old.rou.xml").write_text('<routes><vType id="local" tau="1.3"/><trip id="t" depart="0"/></routes>')
    (tmp_path / "tls.xml").write_text('<additional><tlLogic id="1" programID="0" offset="33"/></additional>')
    (tmp_path / "more.add.xml").write_text(
        '<additional><include href="tls.xml"/><flow id="old" from="west-1" to="1-2" period="9"/>'
        '<inductionLoop id="d" lane="1-2_0" pos="9" file="logs/d.xml"/></additional>'
    )
    files = {"net-file": STREET, "route-files": "old.rou.xml", "additional-files": "more.add.xml"}
    options = "".join(
        f'<{name} value="{value}"/>' for name, value in (files | {"scale": 3, "step-length": 0.5}).items()
    )
    (old := tmp_path / "old.sumocfg").write_text(f"<configuration>{options}</configuration>")
    scenario = imported(tmp_path, old, quarters(1, COUNTS)[:2]).scenario
    vehicles = plain_sumo(scenario).findall("vehicle")
    assert {each.get("type") for each in vehicles} == {"local"} and len(vehicles) == pytest.approx(320, rel=0.2)
    assert 'offset="33"' in scenario.with_name("scenario.add.xml").read_text() and "0.5" in scenario.read_text()


def test_the_command_prints_its_matches_and_replaces_nothing_of_the_users(tmp_path):
    counts = sheet(tmp_path / "c.csv", quarters("[b]Main St & Mill Ln", COUNTS))

    def run(*more):
        command = [sys.executable, "-m", "so_pyomo", "import", "counts", counts, "--network", STREET, *more]
        return subprocess.run([*command, "--match", "c=1"], cwd=tmp_path, capture_output=True, text=True)

    said = run().stdout
    assert "[b]Main St & Mill Ln: junction 1, by --match\n  NB heads 0° on Mill Lane" in said
    assert "Peak hours: 07:00-08:00 (640 vehicles counted)" in said and "12 of 12 counted movements" in said
    assert "--overwrite" in run().stderr and run("--overwrite").returncode == 0
    (notes := tmp_path / "scenario" / "notes.txt").write_text("mine")
    assert run("--overwrite").returncode == 2 and notes.read_text() == "mine"
