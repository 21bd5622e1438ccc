"""Every odd scenario is read, retimed and run as plain `sumo` has it."""

import pickle
import shutil
from itertools import accumulate

import pytest

from so_pyomo.control.controllers.kinds import controller_of
from so_pyomo.control.program import Timing
from so_pyomo.simulators.sumo.build.plan_file import plan_xml
from so_pyomo.simulators.sumo.read.scenario import read_scenario, unpack
from tests.simulators.sumo.builders import assert_same_delays, plain_states, plain_sumo, snapshot, trips_of
from tests.simulators.sumo.odd_scenarios import ODD


def existing_plan(scenario):
    signals = map(controller_of, scenario.programs.values())
    return {
        signal.id: signal.timing([], signal.program.offset_s) for signal in signals if not signal.left_alone_because
    }


@pytest.mark.parametrize("name", ODD)
def test_a_run_equals_plain_sumo_and_leaves_the_folder_alone(name, tmp_path):
    folder = tmp_path / "scenario"
    config = ODD[name](folder)
    before = snapshot(folder)
    scenario = pickle.loads(pickle.dumps(read_scenario(config)))
    trips = trips_of(scenario, {})
    assert snapshot(folder) == before
    assert_same_delays(trips, plain_sumo(config, 3))
    assert all(len(trip.edges) == len(trip.exit_times_s) > 0 for trip in trips if trip.finished)

    packed = scenario.pack()
    shutil.rmtree(folder)
    assert trips_of(unpack(packed, tmp_path / "worker"), existing_plan(scenario)) == trips


@pytest.mark.parametrize(
    "name",
    [
        *("plain", "several_programs", "only_an_offset", "offset_of_an_idle_program", "offset_begin", "includes"),
        *("begin_inside_a_cycle", "fractional_durations", "clock_times", "our_own_plan", "joined_signals", "utf16"),
    ],
)
def test_signals_show_what_was_read_and_then_what_was_planned(name, tmp_path):
    config = ODD[name](tmp_path)
    scenario = read_scenario(config)
    old = existing_plan(scenario)
    new = {signal: Timing((9, *timing.durations_s[1:]), 14) for signal, timing in old.items()}
    for timings, text in ((old, ""), (new, plan_xml(scenario, new))):
        seen = plain_states(config, text)
        assert seen.keys() == timings.keys()
        for signal, timing in timings.items():
            ends_s = list(zip(accumulate(timing.durations_s), scenario.programs[signal].phases, strict=True))
            for time_s, state in seen[signal]:
                into_cycle_s = (time_s - timing.offset_s) % timing.cycle_s
                assert state == next(phase.state for end_s, phase in ends_s if into_cycle_s < end_s), time_s
