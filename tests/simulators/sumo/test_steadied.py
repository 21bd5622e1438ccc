"""A change of plan relies on a coordinated NEMA controller showing its main phases on time, even on empty roads."""

import subprocess
from xml.etree import ElementTree

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from so_pyomo.simulators.sumo.binary import find_tool
from so_pyomo.simulators.sumo.build.schedule_file import schedule_xml
from so_pyomo.simulators.sumo.read.plan import read_plan
from so_pyomo.simulators.sumo.read.scenario import read_scenario
from tests.workflow.counts.streets import LINK_OF, eight_phases, with_turn_lanes

END_S, CYCLE_S = 6000, 84


@pytest.fixture(scope="module")
def scenario(tmp_path_factory):
    with_turn_lanes(folder := tmp_path_factory.mktemp("steadied"))
    ways = ((a, b) for a in "nesw" for b in "nesw" if a != b)
    flows = (f'<flow id="{a}{b}" from="{a}-J" to="J-{b}" end="{END_S}" period="exp(0.004)"/>' for a, b in ways)
    (folder / "x.rou.xml").write_text(f"<routes>{''.join(flows)}</routes>")
    (folder / "lights.add.xml").write_text('<additional><timedEvent type="SaveTLSStates" dest="l.xml"/></additional>')
    return read_scenario(folder / "x.net.xml", [folder / "x.rou.xml"])


def program(minimum_s, recall):
    """Phases 2 and 6 are due in the first 20 s of each cycle."""
    logic = ElementTree.fromstring(eight_phases(True, permissive=False, minRecall=recall))
    for phase in logic.iter("phase"):
        phase.set("minDur", str(minimum_s if phase.get("name") in "26" else 5))
    return logic


def late_cycles(folder, text):
    (folder / "p.add.xml").write_text(text)
    command = [find_tool("sumo"), "-n", "x.net.xml", "-r", "x.rou.xml", "-a", "p.add.xml,lights.add.xml"]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    states = [each.get("state") for each in ElementTree.parse(folder / "l.xml").getroot()][1:]
    due = (states[start_s + 2 : start_s + 18] for start_s in range(3 * CYCLE_S, END_S - CYCLE_S, CYCLE_S))
    return sum(any(state[LINK_OF[2]] + state[LINK_OF[6]] != "GG" for state in own) for own in due)


@settings(max_examples=6, derandomize=True, deadline=None)
@given(st.integers(6, 20), st.sampled_from(["", "2,6"]))
def test_the_main_phases_are_on_time_and_the_file_reads_back_as_keyed_in(scenario, minimum_s, recall):
    folder = scenario.path.parent
    assert late_cycles(folder, schedule_xml(scenario, {"J": {1: [program(minimum_s, recall)]}}, [(0, 1)], 5)[0]) == 0
    read = read_plan(scenario, folder / "p.add.xml")["J"]
    assert (read.phases[1].min_duration_s, read.parameters["minRecall"]) == (minimum_s, recall)


def test_as_keyed_in_they_are_not(scenario):
    text = ElementTree.tostring(program(20, ""), encoding="unicode")
    assert late_cycles(scenario.path.parent, f"<additional>{text}</additional>") > 0
