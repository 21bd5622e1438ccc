"""The survey and the tally, against the demand as written and against plain `sumo`."""

from collections import defaultdict
from itertools import pairwise
from statistics import fmean, pvariance
from xml.etree import ElementTree

import pytest

from so_pyomo.simulators.sumo.read.scenario import read_scenario
from so_pyomo.simulators.sumo.simulator import SumoSimulator
from tests.simulators.sumo.builders import logic, plain_sumo, write_scenario

EVEN = """
<flow id="east" from="wA" to="Be" begin="0" end="600" period="6"/>
<flow id="turn" from="nA" to="Be" begin="0" end="600" period="30"/>
"""


def surveyed(config):
    return SumoSimulator(read_scenario(config)).run({}, 1, "survey")


@pytest.fixture(scope="module")
def config(tmp_path_factory):
    return write_scenario(tmp_path_factory.mktemp("even"), demand=EVEN, options={"end": None})


def test_the_network_has_the_flows_of_the_demand(config):
    network = surveyed(config).network
    flows = {"wA_0": 600, "nA_0": 120, "AB_0": 720, "Be_0": 720}
    assert network.flow_veh_h == pytest.approx(flows, rel=0.02)
    assert {platoon.source: platoon.flow_veh_h for platoon in network.platoons} == pytest.approx(
        {("wA", "AB"): 600, ("nA", "AB"): 120}, rel=0.02
    )
    assert all(platoon.travel_s == pytest.approx(120 / 13.89, abs=1) for platoon in network.platoons)


def test_link_times_are_those_of_plain_sumos_routes(config, tmp_path):
    plain_sumo(config, 1, "--vehroute-output", tmp_path / "routes.xml", "--vehroute-output.exit-times")
    times = defaultdict(list)
    for vehicle in ElementTree.parse(tmp_path / "routes.xml").iter("vehicle"):
        flow, number = vehicle.get("id").split(".")
        route, due = vehicle.find("route"), int(number) * {"east": 6, "turn": 30}[flow]
        stays = pairwise([due, *map(float, route.get("exitTimes").split())])
        for edge, (entered, left) in zip(route.get("edges").split(), stays, strict=True):
            times[edge].append(left - entered)
    mean, sd = sum(map(fmean, times.values())), sum(map(pvariance, times.values())) ** 0.5
    values = surveyed(config).values
    expected = [mean, sd, mean + 1.43 * sd]
    assert [values[name] for name in ("link-time-mean", "link-time-sd", "reliability")] == pytest.approx(expected, 1e-4)


def test_vehicles_that_never_get_in_still_count_as_demand_and_as_their_signals_delay(tmp_path):
    starved = write_scenario(tmp_path, demand=EVEN, additional=logic((100, 3, 5, 3)), options={"end": 600})
    measured = surveyed(starved)
    assert sum(trip["depart"] == "-1" for trip in plain_sumo(starved, 1).values()) > 30
    assert measured.network.lane["wA_0"].entering_veh_h == pytest.approx(600, rel=0.03)
    assert sum(measured.movement_delays_s.values()) == pytest.approx(measured.values["delay"] * measured.vehicles, 1e-3)
    assert measured.movement_delays_s["wA>AB"] > 0.9 * sum(measured.movement_delays_s.values())
