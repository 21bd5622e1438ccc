"""Each movement's figures and the corridor's, against plain `sumo` and closed forms."""

from itertools import pairwise
from statistics import fmean
from xml.etree import ElementTree

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import so_pyomo
from so_pyomo.simulators.sumo.measure.corridor import _both
from so_pyomo.simulators.sumo.read.scenario import read_scenario
from so_pyomo.traffic.measurement import level_of_service
from tests.formats.synchro.example import EXAMPLE, imported
from tests.report.test_measures import ONE_SIGNAL, SEED, clockwork, probed
from tests.simulators.sumo.builders import logic, network, plain_sumo, write_scenario

EVEN = '<vType id="even" sigma="0" speedDev="0"/>'


def flow(name, origin, destination, period_s, end_s=900):
    route = f'from="{origin}" to="{destination}"'
    return f'<flow id="{name}" type="even" {route} end="{end_s}" period="{period_s}" departSpeed="max"/>'


def plain_routes(config, seed):
    """Each vehicle's roads, with the times at which it was due and left each."""
    path = config.parent / "routes.out.xml"
    trips = plain_sumo(config, seed, "--vehroute-output", path, "--vehroute-output.exit-times")
    for vehicle in ElementTree.parse(path).iter("vehicle"):
        route, due_s = vehicle[-1], float(vehicle.get("depart")) - float(trips[vehicle.get("id")]["departDelay"])
        yield route.get("edges").split(), [due_s, *map(float, route.get("exitTimes").split())]


def test_a_movement_has_the_vehicles_that_cross_its_stop_line_and_no_others(tmp_path):
    turns = flow("through", "wA", "AB", 14) + flow("left", "wA", "An", 41) + flow("opposed", "BA", "Aw", 9)
    demand = EVEN + turns + flow("parks", "wA", "wA", 11).replace("/>", ' arrivalPos="10"/>')
    net, program = network(node_attributes=ONE_SIGNAL), logic((34, 3, 40, 3))
    config = write_scenario(tmp_path, net=net, demand=demand, additional=program, options={"end": None})
    result = so_pyomo.evaluate(config, replications=1, out=tmp_path / "out")
    routes, lane = list(plain_routes(config, result.runs.seed[0])), read_scenario(config).roads.lanes["wA_0"]
    rows, everyone = result.movements.set_index("movement"), []
    assert sorted(rows.index) == ["EBL", "EBT", "WBT"]
    for name, after in (("EBT", "AB"), ("EBL", "An")):
        times_s = [left_s - due_s for roads, (due_s, left_s, *_) in routes if roads == ["wA", after]]
        everyone += times_s
        assert rows.volume_before_veh_h[name] == pytest.approx(4 * len(times_s), rel=0.02)
        assert rows.delay_before_s[name] == pytest.approx(fmean(times_s) - lane.length_m / lane.speed_m_s, abs=1.5)
    approach = probed(config).approaches["wA"]
    assert approach.volume_veh_h == pytest.approx(4 * len(everyone), rel=0.02)
    assert approach.delay_s == pytest.approx(fmean(everyone) - lane.length_m / lane.speed_m_s, abs=1.5)
    assert approach.volume_to_capacity < 0.7


def test_even_arrivals_meet_green_in_its_share_of_the_cycle(tmp_path):
    figures = probed(clockwork(tmp_path, "wA", "AB", headway_s=13, end_s=2340)).movements["wA>AB"]
    assert figures.arrivals_on_green == pytest.approx(30 / 90, abs=0.03)


def test_a_movement_over_capacity_is_level_f_whatever_its_delay():
    assert (level_of_service(30, 1.0), level_of_service(30, 1.01)) == ("C", "F")


def test_a_movement_whose_exit_is_blocked_is_not_shown_as_nearly_empty(tmp_path):
    programs = logic((10, 3, 60, 3)) + logic((62, 3, 8, 3), id="B")
    config = write_scenario(tmp_path, demand=EVEN + flow("f", "wA", "Be", 7), additional=programs, options={"end": 900})
    assert probed(config).movements["wA>AB"].volume_to_capacity > 0.55  # its green alone gives 0.36


def test_a_bay_has_the_storage_of_its_file_and_a_through_lane_the_whole_street(tmp_path):
    movements = probed(imported(EXAMPLE, tmp_path, minutes=10).scenario).movements
    assert movements["11_1>1_12"].storage_m == pytest.approx(200 * 0.3048, abs=1)
    assert movements["11_1>1_13"].storage_m == pytest.approx(120 * 0.3048, abs=1)
    through = next(own for name, own in movements.items() if name.startswith("11_1>1_2"))
    assert through.storage_m == pytest.approx(900 * 0.3048, abs=25)


@pytest.mark.parametrize("offset_s", [9, 24, 45])
def test_the_band_is_what_the_offset_leaves_and_the_travel_time_is_plain_sumos(offset_s, tmp_path):
    programs = logic((34, 3, 30, 3)) + logic((34, 3, 30, 3), f'type="static" offset="{offset_s}"', id="B")
    demand = EVEN + flow("east", "wA", "Be", 11) + flow("west", "eB", "Aw", 31)
    config = write_scenario(tmp_path, demand=demand, additional=programs, options={"end": None})
    east, west = probed(config).corridors
    assert east.free_time_s == pytest.approx(120 / 13.89, abs=0.3)
    for figures, late_s in ((east, offset_s - east.free_time_s), (west, -offset_s - west.free_time_s)):
        assert figures.bandwidth_s == pytest.approx(max(30 - min(late_s % 70, -late_s % 70), 0), abs=0.2)
    legs_s = [times_s[2] - times_s[1] for roads, times_s in plain_routes(config, SEED) if roads[0] == "wA"]
    assert east.travel_time_s == pytest.approx(fmean(legs_s), abs=0.1)
    assert east.stops == pytest.approx(fmean(time_s > 18 for time_s in legs_s), abs=0.1)


PERIODS = st.lists(st.integers(0, 60), unique=True, max_size=12).map(lambda ends: list(pairwise(sorted(ends)))[::2])


@settings(derandomize=True, max_examples=100, deadline=None)
@given(PERIODS, PERIODS)
def test_a_band_has_just_the_seconds_that_are_in_both_greens(first, second):
    def seconds(periods):
        return {second for start, end in periods for second in range(start, end)}

    assert seconds(_both(first, second)) == seconds(first) & seconds(second)
