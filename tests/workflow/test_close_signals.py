"""Signals that stand a few car lengths apart are timed as one."""

import pytest

import so_pyomo
from tests.simulators.sumo.builders import FLOWS, logic, plain_states, write_scenario
from tests.simulators.sumo.test_incidents import close_network

UNLIKE = logic((30, 3, 30, 3)) + logic((20, 3, 25, 3), 'type="static" offset="17"', id="B")
EVERYTHING = {"vary": "splits,cycle,offsets,detectors", "validate": 0}


@pytest.mark.parametrize("control", ["keep", "actuated", "best"])
def test_whoever_passes_one_meets_a_green_at_the_other(tmp_path, control):
    config = write_scenario(tmp_path, net=close_network(14), additional=UNLIKE)
    result = so_pyomo.optimize(config, control=control, budget=4, **EVERYTHING)
    assert result.timings.cycle_after_s.nunique() == 1 and set(result.timings.control_after) == {"fixed-time"}
    states = plain_states(config, result.plan_text)
    eastbound = [(a[10] == "G", b[10] == "G") for (_, a), (_, b) in zip(states["A"], states["B"], strict=True)]
    assert sum(a and b for a, b in eastbound) > 0.75 * sum(a for a, _ in eastbound)
    assert any("timed as one" in text for text in result.summary["warnings"]) == (control == "actuated")


def test_they_share_a_cycle_however_little_traffic_passes_between_them(tmp_path):
    sides = "".join(
        f'<flow id="{a}" from="{a}" to="{b}" end="240" probability="0.2"/>' for a, b in (("nA", "As"), ("NB", "BS"))
    )
    demand = sides + '<flow id="few" from="wA" to="Be" end="240" number="2"/>'
    for distance_m, groups in ((14, 1), (45, 2)):
        config = write_scenario(tmp_path, net=close_network(distance_m), demand=demand, additional=UNLIKE)
        assert so_pyomo.inspect(config, vary="splits,cycle").group.nunique() == groups


def test_the_user_is_told_when_the_options_keep_them_apart(tmp_path):
    config = write_scenario(tmp_path, net=close_network(14), demand=FLOWS, additional=UNLIKE)
    warnings = so_pyomo.optimize(config, budget=2, validate=0).summary["warnings"]
    assert [text for text in warnings if "'A' and 'B'" in text and "drift" in text]
