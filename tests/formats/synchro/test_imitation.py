"""In plain `sumo`, an imported controller answers traffic and pedestrians as the real one would."""

import math
import subprocess
from xml.etree import ElementTree

import pytest

from scripts.benchmarks.synchro import WARM_UP_S, actuated_greens, greens_in_traffic, shown_states, sumo
from so_pyomo.simulators.sumo.binary import find_tool
from tests.formats.synchro.example import edited, imported, only_phases, same_for

CYCLE_S = 90
SIDE_STREET = ("NBL", "NBT", "NBR", "SBL", "SBT", "SBR")
LAGGING_LEFT = {
    "Phases, BRP, 1": {"D1": 112, "D2": 111},
    "Phases, Start, 1": {"D1": 30, "D2": 0, "D3": 46, "D4": 60, "D5": 0, "D6": 18, "D7": 46, "D8": 60},
    "Phases, End, 1": {"D1": 46, "D2": 30, "D3": 60, "D4": 0, "D5": 18, "D6": 46, "D7": 60, "D8": 0},
}
SIDE_TURNS_LAG = {
    "Phases, BRP, 1": {"D3": 212, "D4": 211, "D7": 222, "D8": 221},
    "Phases, Start, 1": {"D3": 60, "D4": 30, "D7": 60, "D8": 30},
    "Phases, End, 1": {"D3": 74, "D4": 60, "D7": 74, "D8": 60},
}
DUAL_ENTRY = {"Phases, DualEntry, 1": {"D4": 1, "D8": 1}}
# Signal 1 stops both roads for a phase that only pedestrians use.
PEDESTRIAN_PHASE = {
    "Lanes, Phase1, 1": dict.fromkeys(("EBL", "EBT", "WBL", "WBT", "NBL", "NBT", "SBL", "SBT"), 1),
    "Lanes, PermPhase1, 1": {"EBR": 1},
    "Lanes, Volume, 1": dict.fromkeys((*SIDE_STREET, "EBL", "WBL"), 0) | {"EBT": 200, "WBT": 200},
    "Timeplans, Reference Phase, 1": {"DATA": 1},
    **only_phases(
        1,
        MaxGreen={1: 54, 2: 24},
        Recall={1: 3, 2: 0},
        Walk={2: 7},
        DontWalk={2: 13},
        PedCalls={2: 30},
        **same_for((1, 2), MinGreen=5, VehExt=2, Yellow=4, AllRed=2),
    ),
}


def side_street(**volumes):
    """Little traffic on the main street keeps the runs short."""
    return {"Lanes, Volume, 1": dict.fromkeys(SIDE_STREET, 0) | {"EBT": 100, "WBT": 100} | volumes}


def scenario_of(folder, changes, minutes=30):
    path = edited(folder, changes)
    return path, imported(path, folder / "out", nodes=[1], minutes=minutes, overwrite=True).scenario


def greens_of(folder, changes, minutes=30):
    """By phase, each whole green's start and length."""
    greens, end_s = greens_in_traffic(*scenario_of(folder, changes, minutes), seed=1)
    return {int(n): [(a, b - a) for a, b in own if a > WARM_UP_S and b < end_s] for (_, n), own in greens.items()}


def lengths(greens):
    return [length_s for _, length_s in greens]


@pytest.mark.parametrize("volumes", [{}, {"NBT": 20}], ids=["no side street", "a quiet one"])
@pytest.mark.parametrize("yield_point", [0, 2])
def test_a_lagging_turn_ends_by_its_force_off(volumes, yield_point, tmp_path):
    changes = LAGGING_LEFT | side_street(**volumes) | {"Timeplans, Yield, 1": {"DATA": yield_point}}
    greens = greens_of(tmp_path, changes)
    assert len(greens[1]) > 8
    assert all(start_s % CYCLE_S == 30 and length_s <= 12 for start_s, length_s in greens[1])
    assert bool(greens[8]) == bool(volumes)
    assert len({(start_s - 24) // CYCLE_S for start_s, _ in greens[5]}) == len(greens[5])  # once in a cycle


def test_dual_entry_runs_the_through_phase_and_not_the_turn_that_lags_it(tmp_path):
    greens = greens_of(tmp_path, SIDE_TURNS_LAG | DUAL_ENTRY | side_street(NBT=200))
    assert greens[4] == greens[8] != []
    assert greens[3] == greens[7] == []


def test_with_dual_entry_a_lagging_turn_is_still_served_when_called(tmp_path):
    path, scenario = scenario_of(tmp_path, SIDE_TURNS_LAG | DUAL_ENTRY | side_street(NBT=200, NBL=150))
    found = actuated_greens(path, scenario, seeds=1)
    assert found["1", "3"][0] > 5 and found["1", "7"][0] == 0
    assert max(overrun_s for *_, overrun_s in found.values()) <= 0


def test_a_leading_turn_does_not_wait_for_the_other_rings_through_phase(tmp_path):
    greens = greens_of(tmp_path, DUAL_ENTRY | side_street(NBL=60) | {"Phases, Recall, 1": {"D8": 3}})
    assert 5 <= max(lengths(greens[3])) <= 10


@pytest.mark.parametrize(("yield_point", "start_s"), [(0, 30), (2, 36)], ids=["single", "by phase"])
def test_the_yield_point_says_when_a_phase_may_start(yield_point, start_s, tmp_path):
    changes = side_street() | {"Phases, Recall, 1": {"D4": 1, "D8": 1}, "Timeplans, Yield, 1": {"DATA": yield_point}}
    assert {start % CYCLE_S for start, _ in greens_of(tmp_path, changes, minutes=10)[4]} == {start_s}


def test_a_yield_point_that_is_not_imitated_gets_a_note(tmp_path):
    result = imported(edited(tmp_path, {"Timeplans, Yield, 1": {"DATA": 1}}), tmp_path / "out", nodes=[1])
    assert "In SUMO, the yield point is by phase and not flexible. Nodes: 1." in result.notes


def test_a_lane_that_only_yields_calls_and_extends_its_phase(tmp_path):
    changes = {"Lanes, Phase1, 1": {"NBL": ""}, "Lanes, PermPhase1, 1": {"NBL": 8}} | side_street(NBL=150)
    greens = greens_of(tmp_path, changes)
    assert len(greens[8]) > 12 and max(lengths(greens[8])) > 10


def loop(column, feet):
    return {"Lanes, DetectPos1, 1": {column: feet}, "Lanes, DetectSize1, 1": {column: 6}}


def test_a_loop_lies_where_the_file_says_and_strands_nobody(tmp_path):
    _, scenario = scenario_of(tmp_path, loop("NBT", 224) | side_street(NBT=30))
    network = ElementTree.parse(scenario.with_name("synchro.net.xml"))
    (element,) = (e for e in network.iter("laneAreaDetector") if 1 < float(e.get("endPos")) - float(e.get("pos")) < 2)
    road = element.get("lane").split(".")[0]
    pieces = {e.get("id"): e[0] for e in network.iter("edge") if e.get("id").split(".")[0] == road}
    stop_line, start = (
        tuple(map(float, pieces[edge].get("shape").split()[end].split(",")))
        for edge, end in ((road, -1), (element.get("lane").rpartition("_")[0], 0))
    )
    assert math.dist(start, stop_line) - float(element.get("endPos")) == pytest.approx(224 * 0.3048, abs=1)
    sumo(scenario, "--tripinfo-output", trips := tmp_path / "trips.xml", "--tripinfo-output.write-unfinished")
    own = [trip for trip in ElementTree.parse(trips).iter("tripinfo") if trip.get("departLane").startswith(road)]
    waits_s = [float(trip.get("waitingTime")) for trip in own]
    assert len(waits_s) > 5 and max(waits_s) < CYCLE_S + 10


def test_a_set_back_detector_calls_a_protected_turn_only_for_a_queue(tmp_path):
    changes = {"Lanes, PermPhase1, 1": {"NBL": 8}} | DUAL_ENTRY | side_street(NBL=20)
    at_the_line, set_back = (greens_of(tmp_path, changes | loop("NBL", feet), minutes=40)[3] for feet in (0, 60))
    assert len(set_back) < len(at_the_line) / 2


@pytest.mark.parametrize("calls_per_h", [20, 100])
@pytest.mark.parametrize("passage_s", [0.5, 3])
def test_a_walk_comes_as_often_as_it_is_called_and_lasts_its_time(calls_per_h, passage_s, tmp_path):
    changes = {"Phases, PedCalls, 1": {"D8": calls_per_h}, "Phases, VehExt, 1": {"D8": passage_s}}
    greens_s = lengths(greens_of(tmp_path, changes | side_street() | {"Phases, Recall, 1": {"D8": 1}}, minutes=120)[8])
    walks_s = [green_s for green_s in greens_s if green_s != 5]
    assert 5 + 13 <= min(walks_s) <= max(walks_s) <= 5 + 13 + 1
    assert len(walks_s) / len(greens_s) == pytest.approx(1 - math.exp(-calls_per_h * CYCLE_S / 3600), abs=0.12)


@pytest.mark.parametrize(("recall", "clearance_s"), [(2, 13), (4, 13), (2, 19)])
def test_a_recalled_walk_comes_in_every_cycle(recall, clearance_s, tmp_path):
    changes = {"Phases, Recall, 1": {"D8": recall}, "Phases, DontWalk, 1": {"D8": clearance_s}}
    assert lengths(greens_of(tmp_path, changes | side_street(), minutes=11)[8]) == [5 + clearance_s] * 3


def test_a_pedestrian_phase_runs_when_called_and_each_seed_has_other_calls(tmp_path):
    _, scenario = scenario_of(tmp_path, PEDESTRIAN_PHASE, minutes=90)
    starts_s = []
    for seed in range(2):
        switches = shown_states(scenario, ("--seed", seed))["1"]
        starts_s.append([time_s for time_s, state in switches if state[1] == "y"])
    assert starts_s[0] != starts_s[1]
    assert sum(map(len, starts_s)) / 120 == pytest.approx(1 - math.exp(-30 * CYCLE_S / 3600), abs=0.12)


def test_calls_are_in_no_output_and_a_run_with_no_end_time_ends(tmp_path):
    _, scenario = scenario_of(tmp_path, PEDESTRIAN_PHASE, minutes=10)
    outputs = {f"--{name}-output": tmp_path / f"{name}.xml" for name in ("tripinfo", "vehroute", "fcd")}
    command = [find_tool("sumo"), "-c", scenario, "--end", "-1", *(each for pair in outputs.items() for each in pair)]
    assert b"stand-in" not in subprocess.run(command, capture_output=True, check=True, timeout=60).stderr
    for path in outputs.values():
        assert "stand-in" not in path.read_text(encoding="utf-8")
