"""Bays, channels and left-hand traffic, as sumolib and plain sumo see them."""

import json
import re
import subprocess

import pytest
import sumolib

import so_pyomo
from so_pyomo.formats.synchro.model import Model
from so_pyomo.simulators.sumo.binary import find_tool
from tests.formats.synchro.example import EXAMPLE, edited, imported, network_of, rows_of, saved

FOOT_M = 0.3048


def mirrored(path):
    """The same streets in a mirror that swaps east and west, so that each left turn is a right turn."""
    rows, section = rows_of(path), None
    for row in filter(None, rows):
        section = row[0] if row[0].startswith("[") else section
        if section == "[Nodes]" and row[0].isdecimal():
            row[2] = str(-int(row[2]))
        elif section in ("[Links]", "[Lanes]") and row[0] == "RECORDNAME":
            row[2:] = [name.translate(str.maketrans("EWLR", "WERL")) for name in row[2:]]
        elif row[0] == "Shared":
            row[2:] = [{"1": "2", "2": "1"}.get(code, code) for code in row[2:]]
    return saved(path.with_name("mirrored.csv"), rows)


def links_of(result):
    """Each link's lanes, its state, its light in each phase, and the links that it yields to."""
    network, links = network_of(result), {}
    for node in (node for node in network.getNodes() if not node.getID().startswith("stand-in.")):
        for link in node.getConnections():
            programs = network.getTLS(link.getTLSID()).getPrograms().values() if link.getTLSID() else ()
            lights = [phase.state[link.getTLLinkIndex()] for program in programs for phase in program.getPhases()]
            foes = {foe.getFromLane().getID() for foe in node.getConnections() if node.forbids(foe, link)}
            length_m = round(link.getFromLane().getLength() / 2)
            links[link.getFromLane().getID(), link.getToLane().getID()] = lights or link.getState(), foes, length_m
    return links


def test_left_hand_traffic_is_the_mirror_of_right_hand_traffic(tmp_path):
    path = edited(tmp_path, {"Lanes, Right Channeled, 1": {"EBR": 3}, "Lanes, Right Channeled, 3": {"NBR": 2}})
    right, left = imported(path, tmp_path / "right"), imported(mirrored(path), tmp_path / "left", left_hand=True)
    assert links_of(left) == links_of(right)
    assert left.notes == []
    assert network_of(left).getEdge("11_1").getLane(0).getOutgoing()[0].getDirection() == "l"
    assert (
        network_of(left).getEdge("11_1").getLane(0).getShape()[-1][1] < 0
    )  # the mirror makes it westbound, on the south side
    models = Model(path), Model(mirrored(path), left_hand=True)
    crossings = [[row.crossing_s for row in model.lights["1"].sheet.phases.values()] for model in models]
    assert crossings[0] == crossings[1] and any(crossings[0])


def test_lanes_that_suggest_the_other_side_get_a_note(tmp_path):
    assert "If so, add --left-hand." in " ".join(imported(mirrored(edited(tmp_path, {})), tmp_path / "a").notes)
    assert "If so, leave out --left-hand." in " ".join(imported(EXAMPLE, tmp_path / "b", left_hand=True).notes)


def test_the_export_reads_a_left_hand_file_as_the_import_did(tmp_path):
    result = imported(mirrored(edited(tmp_path, {})), tmp_path / "out", nodes="1", left_hand=True, minutes=3)
    assert json.loads((tmp_path / "out" / "import.json").read_text())["left_hand"] is True
    so_pyomo.optimize(result.scenario, out=tmp_path / "results", budget=3, validate=0)
    tuned = so_pyomo.export_synchro(tmp_path / "results", tmp_path / "tuned.csv").file
    lanes = [
        rows[rows.index(["[Lanes]"]) : rows.index(["[Timeplans]"])]
        for rows in map(rows_of, (tuned, tmp_path / "mirrored.csv"))
    ]
    assert lanes[0] == lanes[1]


# Node 1's eastbound lanes are a right turn, two through lanes and a left turn.
@pytest.mark.parametrize(
    ("storage", "storage_lanes", "feeds"),
    [
        ({"EBL": 0, "EBT": 150, "EBR": 150}, {"EBT": 1}, [[0, 1, 2], [3]]),
        ({"EBL": 0, "EBT": 150, "EBR": 0}, {"EBT": 1}, [[0, 1], [2], [3]]),
        ({"EBL": 150, "EBR": 0}, {"EBL": 2}, [[0], [1, 2, 3]]),
        ({"EBL": 150, "EBR": 150}, {"EBL": 9, "EBR": 0}, None),
    ],
    ids=["through bay", "bay between full lanes", "second storage lane", "every lane"],
)
def test_every_storage_lane_is_a_bay(tmp_path, storage, storage_lanes, feeds):
    path = edited(tmp_path, {"Lanes, Storage, 1": storage, "Lanes, StLanes, 1": storage_lanes})
    network = network_of(imported(path, tmp_path / "out", nodes="1"))
    assert network.getEdge("11_1").getLaneNumber() == 4
    assert network.hasEdge("11_1.1") == bool(feeds)
    if feeds:
        lanes = network.getEdge("11_1.1").getLanes()
        assert [[link.getToLane().getIndex() for link in lane.getOutgoing()] for lane in lanes] == feeds
        assert network.getEdge("11_1").getLength() == pytest.approx(150 * FOOT_M, abs=2)


def test_each_channel_is_what_the_file_says(tmp_path):
    """The turn has no green in the file, and merges with a busy road."""
    stopped, lost_s = {}, {}
    for code, name in enumerate(("yield", "free", "stop", "signal"), start=1):
        changes = {"Lanes, Right Channeled, 3": {"NBR": code}, "Lanes, Allow RTOR, 3": {"NBR": 0}}
        changes |= {"Lanes, Volume, 3": {"NBR": 200, "NBL": 0, "EBT": 1200}}
        result = imported(edited(tmp_path, changes), tmp_path / name, nodes="3", minutes=8)
        trips = tmp_path / name / "trips.xml"
        command = [find_tool("sumo"), "-c", result.scenario, "--tripinfo-output", trips]
        assert "collision" not in subprocess.run(command, check=True, capture_output=True, text=True).stderr
        turns = [trip for trip in sumolib.xml.parse(str(trips), "tripinfo") if re.match("32_3", trip.departLane)]
        stopped[name] = sum(int(trip.waitingCount) > 0 for trip in turns) / len(turns)
        lost_s[name] = sum(float(trip.timeLoss) for trip in turns) / len(turns)
        (link,) = network_of(result).getEdge("32_3").getLane(0).getOutgoing()
        assert bool(link.getTLSID()) == (name == "signal")
    assert 0 == stopped["free"] < stopped["yield"] < stopped["stop"] == 1
    assert lost_s["free"] < lost_s["yield"] < lost_s["signal"]


def test_a_turn_whose_own_phase_lets_oncoming_traffic_run_gets_a_note(tmp_path):
    (note,) = Model(edited(tmp_path, {"Lanes, PermPhase1, 1": {"EBT": 1}})).notes.lines()
    assert note.startswith("Looks wrong: protected turns yield") and "1 WBL in phase 1" in note


def test_start_overrules_offset(tmp_path):
    result = imported(edited(tmp_path, {"Timeplans, Offset, 3": {"DATA": 50}}), tmp_path / "out", nodes="3")
    (program,) = network_of(result).getTLS("3").getPrograms().values()
    assert (float(program.getOffset()), program.getPhases()[0].name) == (20, "2+6")
    assert "Start gives the offset: 3 (20 s, not 50 s)." in " ".join(result.notes)
