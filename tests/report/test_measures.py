"""The report's measures, against queueing arithmetic and plain `sumo`."""

from statistics import mean

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from so_pyomo.simulators.sumo.measure.time_space import STRAIGHT_WITHIN_M, _simplified
from so_pyomo.simulators.sumo.read.scenario import read_scenario
from so_pyomo.simulators.sumo.simulator import SumoSimulator
from so_pyomo.traffic.corridor import busiest_corridor
from so_pyomo.traffic.measurement import Probe, level_of_service
from tests.simulators.sumo.builders import logic, network, plain_states, plain_sumo, write_scenario
from tests.simulators.sumo.odd_scenarios import ODD

SEED = 1  # that of plain_states
CAR_M, GAP_M = 5.0, 2.5
ONE_SIGNAL = (("B", 'type="priority"'),)


def probed(config, **options):
    simulator = SumoSimulator(read_scenario(config), **options)
    surveyed = simulator.run({}, SEED, "survey").network
    return simulator.run({}, SEED, Probe(busiest_corridor(surveyed), traces=True))


def clockwork(folder, origin, destination, headway_s, end_s=1200):
    """Like drivers at even headways. A's main road has 30 s of green in 90."""
    demand = f"""<vType id="even" sigma="0" speedDev="0"/>
    <flow id="f" type="even"
        from="{origin}" to="{destination}" end="{end_s}" period="{headway_s}" departSpeed="max"/>"""
    net, program = network(node_attributes=ONE_SIGNAL), logic((54, 3, 30, 3))
    return write_scenario(folder, net=net, demand=demand, additional=program, options={"end": None})


def test_even_arrivals_give_the_textbook_figures(tmp_path):
    config = clockwork(tmp_path, "wA", "AB", headway_s=10, end_s=1800)
    approach = probed(config).approaches["wA"]
    assert approach.volume_veh_h == pytest.approx(360, rel=0.01)
    assert approach.volume_to_capacity == pytest.approx(360 / (1800 * 30 / 90), rel=0.03)
    # Six cars arrive in the red, and a seventh may stop before the queue has moved off.
    assert 6 * (CAR_M + GAP_M) - GAP_M <= approach.queue_95_m <= 7 * (CAR_M + GAP_M)
    assert approach.spillback_share == 0
    trips = plain_sumo(config, SEED).values()
    whole_delay_s = mean(float(trip["timeLoss"]) + float(trip["departDelay"]) for trip in trips)
    assert whole_delay_s - 3 < approach.delay_s <= whole_delay_s  # speeding up again counts on the next road


def test_a_queue_is_followed_back_through_a_junction_without_a_signal(tmp_path):
    measurement = probed(clockwork(tmp_path, "eB", "Aw", headway_s=3))
    approach, lanes = measurement.approaches["BA"], read_scenario(tmp_path / "a.sumocfg").roads.lanes
    assert approach.storage_m == pytest.approx(lanes["BA_0"].length_m + lanes["eB_0"].length_m, abs=0.1)
    assert approach.queue_95_m > approach.storage_m - CAR_M - GAP_M
    assert approach.spillback_share > 0.8
    assert approach.volume_to_capacity == pytest.approx(1200 / 600, rel=0.05)


def test_the_warm_up_is_left_out_of_the_queues(tmp_path):
    rush = '<flow id="rush" from="wA" to="AB" end="60" period="2"/>'
    rush += '<flow id="f" from="wA" to="AB" begin="400" end="800" period="30"/>'
    config = write_scenario(tmp_path, demand=rush, additional=logic((54, 3, 30, 3)), options={"end": 800})
    assert probed(config).approaches["wA"].queue_95_m > 80
    assert probed(config, warm_up_s=400).approaches["wA"].queue_95_m < 25


@pytest.mark.parametrize("name", ["begin_inside_a_cycle", "actuated_network"])
def test_the_diagram_has_the_lights_of_plain_sumo_and_nobody_runs_a_red(name, tmp_path):
    config = ODD[name](tmp_path)
    there, back = probed(config).time_spaces
    assert [line.signal for line in there.stop_lines] == [line.signal for line in back.stop_lines][::-1]
    states, connections, crossings = plain_states(config), read_scenario(config).roads.connections, 0
    eastbound = next(trace for trace in (there, back) if trace.stop_lines[0].signal == "A")
    for line, movement in zip(eastbound.stop_lines, [("wA", "AB"), ("AB", "Be")], strict=True):
        index = next(link.link_index for link in connections if (link.from_edge, link.to_edge) == movement)
        shown = {time_s: state[index] for time_s, state in states[line.signal]}
        for time_s in range(int(eastbound.start_s), int(eastbound.end_s)):
            assert [letter for at_s, letter in line.changes if at_s <= time_s][-1] == shown[time_s]
        for times_s, distances_m in (np.array(points).T for points in eastbound.trajectories):
            if distances_m[0] < line.distance_m < distances_m[-1] - 5:
                passed_s = round(eastbound.start_s + np.interp(line.distance_m + 3, distances_m, times_s))
                assert {shown.get(passed_s + slack_s) for slack_s in range(-3, 3)} != {"r"}
                crossings += 1
    assert crossings > 30


def test_a_phase_name_that_sumo_writes_unescaped_is_no_obstacle(tmp_path):
    config = write_scenario(tmp_path, additional=logic((54, 3, 30, 3), green='name="a &amp; &lt;b"'))
    lights = next(line for line in probed(config).time_spaces[0].stop_lines if line.signal == "A")
    assert lights.changes[1:3] == [(57, "G"), (87, "y")]


def test_probing_does_not_change_the_traffic(tmp_path):
    config = write_scenario(tmp_path, options={"device.rerouting.probability": 0.5})
    delays_s = [float(trip["timeLoss"]) + float(trip["departDelay"]) for trip in plain_sumo(config, SEED).values()]
    assert probed(config).values["delay"] == pytest.approx(mean(delays_s))


def test_a_mesoscopic_run_has_no_queue_lengths(tmp_path):
    measurement = probed(write_scenario(tmp_path, options={"mesosim": "true", "meso-junction-control": "true"}))
    assert measurement.approaches["wA"].delay_s > 0
    assert (measurement.approaches["wA"].queue_95_m, measurement.time_spaces) == (None, [])


@pytest.mark.parametrize("left", [False, True])
def test_headings_and_the_side_of_the_road(left, tmp_path):
    config = write_scenario(tmp_path, net=network("--lefthand") if left else network())
    geometry = SumoSimulator(read_scenario(config)).geometry()
    assert [geometry.headings[road] for road in ("wA", "nA", "BA", "sA")] == ["EB", "SB", "WB", "NB"]
    assert geometry.drives_on_left == left


def test_levels_of_service_include_their_upper_limit():
    assert "".join(map(level_of_service, [0, 10, 10.1, 20, 35, 35.1, 55, 80, 80.1])) == "AABBCDDEF"


@settings(derandomize=True, max_examples=50, deadline=None)
@given(st.lists(st.integers(0, 30), min_size=2, max_size=60))
def test_a_simplified_trajectory_stays_near_every_sample(steps_m):
    points = [(2 * index, int(distance_m)) for index, distance_m in enumerate(np.cumsum(steps_m))]
    (times_s, distances_m), kept = np.array(points).T, np.array(_simplified(points))
    assert np.abs(np.interp(times_s, *kept.T) - distances_m).max() <= STRAIGHT_WITHIN_M + 1e-9
