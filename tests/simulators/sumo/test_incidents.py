"""Where incidents happened, and which signals stand close."""

from xml.etree import ElementTree

import pytest

from so_pyomo.simulators.sumo.read.scenario import read_scenario
from so_pyomo.simulators.sumo.simulator import SumoSimulator
from tests.simulators.sumo.builders import FLOWS, logic, network, plain_sumo, write_scenario

EASTBOUND = '<flow id="east" from="wA" to="Be" end="700" probability="0.18"/>'


def close_network(distance_m):
    return network(edge_attributes=tuple((edge, f'length="{distance_m}"') for edge in ("AB", "BA")))


def run(config):
    return SumoSimulator(read_scenario(config)).run({}, 3, "movements")


@pytest.mark.parametrize("teleports_after_s", [300, -1])
def test_a_lock_up_is_charged_to_the_signal_at_its_head_and_not_to_those_behind(tmp_path, teleports_after_s):
    stuck = logic((500, 3, 30, 3), id="B")  # the main road is red for 500 s, and fills back through A
    options = {"end": 700, "time-to-teleport": teleports_after_s}
    config = write_scenario(tmp_path, demand=EASTBOUND, additional=stuck, options=options)
    measured = run(config)
    assert (measured.lock_ups, measured.incidents_at["lock-ups"]) == (1, {"B": 1})
    plain_sumo(config, 3, "--statistic-output", tmp_path / "statistics.xml")
    teleports = int(ElementTree.parse(tmp_path / "statistics.xml").find("teleports").get("total"))
    assert sum(measured.incidents_at.get("teleports", {}).values()) == teleports == measured.teleports
    assert ("B" in measured.incidents_at.get("teleports", {})) == (teleports_after_s > 0)


def test_a_long_queue_that_moves_and_a_long_planned_stop_are_no_lock_up(tmp_path):
    bus = '<trip id="bus" depart="0" from="sA" to="An"><stop lane="sA_0" duration="400"/></trip>'
    starved = logic((90, 3, 5, 3))
    config = write_scenario(tmp_path, demand=bus + EASTBOUND, additional=starved, options={"end": 700})
    assert max(float(trip["waitingTime"]) for trip in plain_sumo(config, 3).values()) > 240
    assert run(config).incidents == dict.fromkeys(["teleports", "collisions", "emergency stops", "lock-ups"], 0)


def test_collisions_are_charged_to_their_signal(tmp_path):
    reckless = '<vType id="DEFAULT_VEHTYPE" jmIgnoreFoeProb="1" jmIgnoreFoeSpeed="50" jmIgnoreJunctionFoeProb="1"/>'
    crossing = '<flow id="across" from="NB" to="BS" begin="0" end="240" probability="0.3"/>'
    all_green = logic((30, 30), id="B", states=("G" * 12, "G" * 11 + "g"))
    options = {"collision.check-junctions": "true"}
    measured = run(write_scenario(tmp_path, demand=reckless + FLOWS + crossing, additional=all_green, options=options))
    assert measured.collisions and measured.incidents_at["collisions"]["B"] >= 0.8 * measured.collisions


@pytest.mark.parametrize(("distance_m", "close_to"), [(14, {"B"}), (45, set())])
def test_signals_a_few_cars_apart_are_close(tmp_path, distance_m, close_to):
    programs = read_scenario(write_scenario(tmp_path, net=close_network(distance_m))).programs
    assert programs["A"].close_to == close_to and bool(programs["B"].close_to) == bool(close_to)
