"""The stand-in for a NEMA controller that runs free, held against its settings and against SUMO's own controller."""

import subprocess
from itertools import groupby, pairwise
from statistics import fmean
from xml.etree import ElementTree

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from so_pyomo.simulators.sumo.binary import find_tool
from so_pyomo.simulators.sumo.build.free_rings.elements import ALL_THE_TIME, with_stand_in
from so_pyomo.simulators.sumo.build.free_rings.logic import RingLogic
from so_pyomo.simulators.sumo.build.plan_file import additional_text
from so_pyomo.simulators.sumo.read.scenario import read_scenario
from tests.workflow.counts.streets import LINK_OF, eight_phases, with_turn_lanes

END_S = 1500
FOES = [(2, 4), (2, 8), (6, 4), (6, 8), (1, 2), (5, 6), (3, 4), (7, 8), (1, 3), (1, 4), (5, 7), (5, 8), (3, 2), (7, 6)]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    with_turn_lanes(folder := tmp_path_factory.mktemp("rings"))
    return folder


def run(folder, logic, rate, times_s=ALL_THE_TIME, step_s=1, seed=1):
    """Give the mean delay and the lights of each step. Without `times_s`, the controller is SUMO's own."""
    ways = [(a, b, 1 if a + b in "nsn" else 0.25) for a in "nesw" for b in "nesw" if a != b]
    flows = (f'<flow id="{a}{b}" from="{a}-J" to="J-{b}" end="{END_S}" period="exp({rate * n})"/>' for a, b, n in ways)
    (folder / "x.rou.xml").write_text(f"<routes>{''.join(flows)}</routes>")
    options = {"net-file": "x.net.xml", "route-files": "x.rou.xml", "end": END_S, "step-length": step_s}
    text = "".join(f'<{name} value="{value}"/>' for name, value in options.items())
    (folder / "x.sumocfg").write_text(f"<configuration>{text}</configuration>")
    root, own = ElementTree.Element("additional"), [ElementTree.fromstring(logic)]
    root.extend(with_stand_in(read_scenario(folder / "x.sumocfg"), own, times_s) if times_s else own)
    ElementTree.SubElement(root, "timedEvent", type="SaveTLSStates", dest="l.xml")
    (folder / "p.add.xml").write_text(additional_text(root))
    command = [
        find_tool("sumo"),
        "-c",
        "x.sumocfg",
        "-a",
        "p.add.xml",
        "--tripinfo-output",
        "t.xml",
        "--seed",
        str(seed),
    ]
    assert (
        "actuated tlLogic" not in subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True).stderr
    )
    delay_s = fmean(float(each.get("timeLoss")) for each in ElementTree.parse(folder / "t.xml").getroot())
    return delay_s, [each.get("state") for each in ElementTree.parse(folder / "l.xml").getroot()][1:]


def spans(states, number, step_s=1):
    """List the colours of a phase's own link, each with its time."""
    letters = (state[LINK_OF[number]] for state in states)
    return [(letter, len(list(own)) * step_s) for letter, own in groupby(letters)][1:-1]


@settings(max_examples=6, derandomize=True, deadline=None, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.sampled_from([0.02, 0.1]),
    st.sampled_from([1, 0.5]),
    st.sampled_from(["1,2,3,4", "2,1,3,4", "1,2,4,3"]),
    st.sampled_from(["2,6", "", "2,4,6,8"]),
    st.integers(400, 1200),
)
def test_the_lights_keep_the_settings_and_come_home_in_time(folder, rate, step_s, ring1, recall, until_s):
    logic = eight_phases(False, permissive=False, ring1=ring1, minRecall=recall)
    states = run(folder, logic, rate, [(100, until_s)], step_s)[1]
    for number in LINK_OF:
        own = spans(states, number, step_s)
        assert all(seconds >= 6 for letter, seconds in own if letter == "G")
        assert all((new, seconds) == ("y", 4) for (old, _), (new, seconds) in pairwise(own) if old == "G")
    cleared = int(2 / step_s)
    for a, b in (pair[::way] for pair in FOES for way in (1, -1)):
        for step in (step for step, state in enumerate(states) if state[LINK_OF[a]] == "G"):
            assert all(state[LINK_OF[b]] == "r" for state in states[max(step - cleared, 0) : step + 1])
    rings = RingLogic(read_scenario_with(folder).programs["J"])
    resting = [*states[: int(99 / step_s)], *states[int((until_s + rings.homing_s) / step_s) :]]
    assert set(resting) == {rings.resting_state} != set(states)


def read_scenario_with(folder):
    config = (folder / "x.sumocfg").read_text().replace("<end", '<additional-files value="p.add.xml"/><end')
    (folder / "with.sumocfg").write_text(config)
    return read_scenario(folder / "with.sumocfg")


@pytest.mark.parametrize("rate", [0.02, 0.08])
def test_the_delay_is_that_of_sumos_own_controller(folder, rate):
    logic = eight_phases(False, permissive=False)
    ours, theirs = (fmean(run(folder, logic, rate, own, seed=n)[0] for n in range(3)) for own in (ALL_THE_TIME, ()))
    assert ours == pytest.approx(theirs, rel=0.08)


def test_a_maximum_ends_a_green_and_a_phase_without_a_call_is_skipped(folder):
    held = spans(run(folder, eight_phases(False, minRecall="2,4,6,8", maxRecall="4,8"), 0.001)[1], 4)
    assert {seconds for letter, seconds in held if letter == "G"} == {20}
    assert len(spans(run(folder, eight_phases(False), 0.002)[1], 4)) < len(held) / 2


def test_no_ring_goes_back_into_a_yellow_trap_as_sumos_own_does(folder):
    def traps(times_s):
        states = run(folder, eight_phases(False), 0.05, times_s)[1]
        turns = [(LINK_OF[5], LINK_OF[6]), (LINK_OF[1], LINK_OF[2])]
        return sum(a[turn] + b[turn] + b[oncoming] == "gyG" for a, b in pairwise(states) for turn, oncoming in turns)

    assert traps(()) > 0 == traps(ALL_THE_TIME)


def test_a_file_with_the_stand_in_is_read_as_the_controller(folder):
    run(folder, eight_phases(False), 0.01)
    program = read_scenario_with(folder).programs["J"]
    assert (program.kind.name, program.untunable_because, len(program.phases)) == ("NEMA", None, 8)
