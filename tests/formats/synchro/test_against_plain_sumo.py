"""The benchmark's measures, which share no code with the import."""

from itertools import combinations

import pytest

from scripts.benchmarks.synchro import gehs, green_errors_s, on_maximum_recall, sumo
from tests.formats.synchro.example import EXAMPLE, ONE_CONTROLLER, THREE_SIDES, edited, imported, network_of


def offset(referenced_to, offset_s):
    return {"Timeplans, Referenced To, 1": {"DATA": referenced_to}, "Timeplans, Offset, 1": {"DATA": offset_s}}


LAGGING_TURN = {
    "Phases, BRP, 1": {"D5": 122, "D6": 121},
    "Phases, Start, 1": {"D5": 12, "D6": 74},
    "Phases, End, 1": {"D5": 30, "D6": 12},
    "Timeplans, Offset, 1": {"DATA": 74},
}
TENTHS = {
    "Phases, Yellow, 1": {"D1": 3.2, "D2": 4.3, "D6": 4.3},
    "Phases, MaxGreen, 1": {"D1": 11.8, "D2": 23.7, "D6": 21.7},
}
# Each says the example's Start and End in another way, or gives its own.
PLANS = {
    "as it is": ({}, "coordinated NEMA"),
    "from the last green": (offset(0, 2), "coordinated NEMA"),
    "from the yellow": (offset(1, 24), "coordinated NEMA"),
    "from the end": (offset(2, 30), "coordinated NEMA"),
    "from DontWalk": (offset(4, 15), "coordinated NEMA"),
    "a lagging turn": (
        LAGGING_TURN | {"Phases, AllRed, 1": {"D5": 2}, "Phases, MaxGreen, 1": {"D5": 13}},
        "coordinated NEMA",
    ),
    "tenths": (TENTHS, "coordinated NEMA"),
    "fixed-time": (LAGGING_TURN | {"Timeplans, Control Type, 1": {"DATA": 0}}, "fixed-time"),
    "three sides": (THREE_SIDES, "coordinated actuated"),
    "two nodes on a controller": (ONE_CONTROLLER, "coordinated NEMA"),
}


@pytest.mark.parametrize(("changes", "control"), PLANS.values(), ids=PLANS)
def test_on_maximum_recall_each_green_is_where_the_file_says(changes, control, tmp_path):
    path = on_maximum_recall(edited(tmp_path, changes), tmp_path / "held.csv")
    result = imported(path, tmp_path / "out")
    errors_s = green_errors_s(path, result.scenario)
    assert result.controls["1"] == control
    assert not [note for note in result.notes if note.startswith("Looks wrong")]
    assert len(errors_s) >= 11
    assert max(errors_s.values()) <= 1


def test_at_a_barrier_the_ring_that_clears_sooner_ends_early_by_the_difference(tmp_path):
    path = on_maximum_recall(edited(tmp_path, LAGGING_TURN), tmp_path / "held.csv")
    errors_s = green_errors_s(path, imported(path, tmp_path / "out").scenario)
    assert {phase: error_s for phase, error_s in errors_s.items() if error_s} == {("1", "5"): (4 + 2) - (3 + 1)}


def test_that_measure_sees_a_wrong_offset(tmp_path):
    late = on_maximum_recall(edited(tmp_path, offset(3, 5) | {"Phases, Start, 1": None}), tmp_path / "late.csv")
    path = on_maximum_recall(EXAMPLE, tmp_path / "held.csv")
    assert green_errors_s(path, imported(late, tmp_path / "out").scenario)["1", "2"] == pytest.approx(5, abs=1)


def test_the_flows_match_the_counts(tmp_path):
    result = imported(EXAMPLE, tmp_path, minutes=60)
    found = gehs(EXAMPLE, result.scenario)
    assert len(found) == len(result.counts) == 36
    assert max(found.values()) < 5
    assert result.counts.simulated_veh_h.sum() == pytest.approx(result.counts.count_veh_h.sum(), rel=0.05)


def test_a_controller_that_runs_free_stays_actuated(tmp_path):
    result = imported(edited(tmp_path, {"Timeplans, Control Type, 1": {"DATA": 2}}), tmp_path / "out")
    assert result.controls["1"] == "NEMA"


def conflicts(network):
    for signal in network.getTrafficLights():
        links = {n: next(c for c in a.getOutgoing() if c.getToLane() == b) for a, b, n in signal.getConnections()}
        for phase in signal.getPrograms()["0"].getPhases():
            for a, b in combinations((links[n] for n, letter in enumerate(phase.state) if letter == "G"), 2):
                node = a.getJunction()
                if node == b.getJunction() and a.getFrom() != b.getFrom():
                    yield node.areFoes(a.getJunctionIndex(), b.getJunctionIndex())


def test_no_two_foes_have_priority_even_if_the_file_protects_both(tmp_path):
    both = {"Lanes, Phase1, 3": {"WBL": 6}, "Lanes, PermPhase1, 3": {"WBL": ""}}
    assert set(conflicts(network_of(imported(edited(tmp_path, both), tmp_path / "out")))) == {False}


def test_all_of_tempe_loads_with_no_conflict(shared, tmp_path):
    result = imported(shared / "synchro" / "tempe" / "UTDF.csv", tmp_path, minutes=60)
    assert len(result.controls) == 227
    assert set(conflicts(network_of(result))) == {False}
    assert "mutual conflict" not in sumo(result.scenario, "--end", 1)
