from itertools import groupby
from xml.etree import ElementTree

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from so_pyomo.control.program import Timing
from so_pyomo.simulators.sumo.build.plan_file import plan_xml
from so_pyomo.simulators.sumo.read.scenario import read_scenario
from tests.simulators.sumo.builders import STATES, plain_states, plain_sumo, write_scenario
from tests.simulators.sumo.odd_scenarios import ODD


def lengths_s(steps, state):
    """Of each whole showing of the state."""
    return [len(list(run)) for shown, run in groupby(steps, key=lambda step: step[1]) if shown == state][1:-1]


def test_an_empty_plan_changes_nothing(tmp_path):
    config = write_scenario(tmp_path)
    (tmp_path / "plan.xml").write_text(plan_xml(read_scenario(config), {}))
    assert plain_sumo(config, 1, plan=tmp_path / "plan.xml") == plain_sumo(config, 1)


@pytest.mark.parametrize("name", ["actuated_with_settings", "actuated_with_a_later_offset", "delay_based"])
def test_an_actuated_plan_limits_greens_that_still_vary(name, tmp_path):
    config = ODD[name](tmp_path)
    scenario = read_scenario(config)
    text = plan_xml(scenario, {"A": Timing((9, 3, 10, 3), scenario.programs["A"].offset_s, actuated=True)})
    assert max(lengths_s(plain_states(config)["A"], STATES[2])) > 10
    steps = plain_states(config, text)["A"]
    assert max(lengths_s(steps, STATES[2])) == 10
    assert min(lengths_s(steps, STATES[0])) == 6


def test_an_actuated_signal_can_become_fixed_time(tmp_path):
    config = ODD["actuated_with_settings"](tmp_path)
    steps = plain_states(config, plan_xml(read_scenario(config), {"A": Timing((11, 3, 25, 3), 0)}))["A"]
    assert [set(lengths_s(steps, state)) for state in STATES] == [{11}, {3}, {25}, {3}]


def test_names_are_kept_and_limits_widen_to_fit(tmp_path):
    scenario = read_scenario(ODD["static_with_limits"](tmp_path))
    phases = ElementTree.fromstring(plan_xml(scenario, {"A": Timing((8, 3, 42, 3), 0)})).findall(".//phase")
    assert [(phase.get("minDur"), phase.get("maxDur"), phase.get("name")) for phase in phases[::2]] == [
        ("8", "32", "a & b"),
        ("10", "42", "a & b"),
    ]


@settings(derandomize=True, max_examples=6, deadline=None)
@given(st.tuples(*[st.integers(1, 900).map(lambda tenths: tenths / 10)] * 4), st.integers(-200, 200))
def test_a_plan_reads_back_as_the_next_input(tmp_path_factory, durations_s, offset_s):
    folder = tmp_path_factory.mktemp("plan")
    text = plan_xml(read_scenario(write_scenario(folder)), {"B": Timing(durations_s, offset_s)})
    again = read_scenario(write_scenario(folder, files={"p.xml": text}, options={"a": "p.xml"}))
    assert tuple(phase.duration_s for phase in again.programs["B"].phases) == durations_s
    assert again.programs["B"].offset_s == offset_s
    assert 'programID="so-pyomo-2"' in plan_xml(again, {"B": Timing(durations_s, 0)})
