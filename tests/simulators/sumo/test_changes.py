"""Changes between programs of every kind, read from plain sumo's lights by a check of their own."""

import subprocess
from itertools import groupby, pairwise
from xml.etree import ElementTree

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from so_pyomo.simulators.sumo.binary import find_tool
from so_pyomo.simulators.sumo.build.schedule_file import can_change, schedule_xml
from so_pyomo.simulators.sumo.read.scenario import read_scenario
from so_pyomo.simulators.sumo.simulator import SumoSimulator
from tests.workflow.counts.streets import cross

NS, EW, END_S = "GGgrrrGGgrrr", "rrrGGgrrrGGg", 4000
SPLIT = ["GGGrrrrrrrrr", "rrrGGGrrrrrr", "rrrrrrGGGrrr", "rrrrrrrrrGGG"]  # one approach at a time
LEAST_S, YELLOW_S, RED_S = 7, 4, 2


def stages(kind, states, greens_s, offset_s):
    phases, clock_s, is_coordinated = [], 0, kind == "coordinated"
    for state, green_s in zip(states, greens_s, strict=False):
        limits = f'minDur="{LEAST_S}" maxDur="{green_s + 15}"' * (kind != "static")
        if is_coordinated:
            limits = f'minDur="{LEAST_S}" maxDur="200" latestEnd="{clock_s + green_s}"'
            limits += f' earliestEnd="{green_s}"' * (not clock_s)
        yellow = state.replace("G", "y").replace("g", "y")
        phases += [f'<phase duration="{green_s}" state="{state}" {limits}/>']
        phases += [f'<phase duration="{YELLOW_S}" state="{yellow}"/><phase duration="{RED_S}" state="{"r" * 12}"/>']
        clock_s += green_s + YELLOW_S + RED_S
    more = f'<param key="coordinated" value="true"/><param key="cycleTime" value="{clock_s}"/>' * is_coordinated
    logic = "actuated" if is_coordinated else kind
    return f'<tlLogic id="J" type="{logic}" programID="p" offset="{offset_s}">{"".join(phases)}{more}</tlLogic>'


def nema(greens_s, offset_s, is_coordinated=True):
    states = {2: "GGgrrrrrrrrr", 4: "rrrGGgrrrrrr", 6: "rrrrrrGGgrrr", 8: "rrrrrrrrrGGg"}
    times = f'duration="99" minDur="{LEAST_S}" vehext="3" yellow="{YELLOW_S}" red="{RED_S}"'
    phases = (f'<phase name="{n}" maxDur="{greens_s[n % 4 == 0]}" {times} state="{s}"/>' for n, s in states.items())
    settings = {"ring1": "0,2,0,4", "ring2": "0,6,0,8", "barrierPhases": "4,8", "barrier2Phases": "2,6"}
    settings |= {"minRecall": "2,6", "coordinate-mode": str(is_coordinated).lower()}
    settings["total-cycle-length"] = sum(greens_s[:2]) + 2 * (YELLOW_S + RED_S)
    params = "".join(f'<param key="{key}" value="{value}"/>' for key, value in settings.items())
    return f'<tlLogic id="J" type="NEMA" programID="p" offset="{offset_s}">{params}{"".join(phases)}</tlLogic>'


@st.composite
def programs(draw):
    kind = draw(st.sampled_from(["static", "actuated", "delay_based", "coordinated", "NEMA", "free NEMA"]))
    greens_s, offset_s = draw(st.lists(st.integers(10, 35), min_size=4, max_size=4)), draw(st.integers(0, 30))
    states = draw(st.sampled_from([[NS, EW], [NS, EW], [EW, NS], SPLIT]))
    return nema(greens_s, offset_s, kind == "NEMA") if "NEMA" in kind else stages(kind, states, greens_s, offset_s)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """The scenario's own schedule switches at the times that the new one is due, and between them."""
    cross(folder := tmp_path_factory.mktemp("changes"))
    ways = (("n", "s"), ("s", "n"), ("e", "w"), ("w", "e"))
    flows = (f'<flow id="{a}" from="{a}-J" to="J-{b}" end="{END_S}" period="exp(0.08)"/>' for a, b in ways)
    (folder / "x.rou.xml").write_text(f"<routes>{''.join(flows)}</routes>")
    own = (stages("static", [NS, EW], [s, s], 0).replace('"p"', f'"{name}"') for name, s in (("a", 20), ("b", 31)))
    switches = (f'<wautSwitch time="{time_s}" to="{"ba"[n % 2]}"/>' for n, time_s in enumerate((500, 1000, 2040, 2900)))
    waut = f'<WAUT id="city" refTime="0" startProg="a">{"".join(switches)}</WAUT>'
    waut += '<wautJunction wautID="city" junctionID="J"/>'
    (folder / "city.add.xml").write_text(f"<additional>{''.join(own)}{waut}</additional>")
    (folder / "lights.add.xml").write_text('<additional><timedEvent type="SaveTLSStates" dest="l.xml"/></additional>')
    files = {"net-file": "x.net.xml", "route-files": "x.rou.xml", "additional-files": "city.add.xml", "end": END_S}
    options = "".join(f'<{name} value="{value}"/>' for name, value in files.items())
    (folder / "x.sumocfg").write_text(f"<configuration>{options}</configuration>")
    return folder


def shown(folder, *additional, begin_s=0):
    """Give the program and the lights of each second."""
    command = [
        find_tool("sumo"),
        "-c",
        "x.sumocfg",
        "-a",
        ",".join([*additional, "lights.add.xml"]),
        "-b",
        str(begin_s),
    ]
    assert "Error" not in subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True).stderr
    return [(each.get("programID"), each.get("state")) for each in ElementTree.parse(folder / "l.xml").getroot()]


def faults(states):
    """Find a short green or yellow, and a through movement that starts too soon after one that it crosses."""
    found = []
    for link in range(12):
        runs = [(colour, len(list(own))) for colour, own in groupby(state[link].upper() for state in states)]
        found += [
            f"{link}: green of {seconds}" for colour, seconds in runs[1:-1] if colour == "G" and seconds < LEAST_S
        ]
        found += [
            f"{link}: no yellow" for (a, _), (b, s) in pairwise(runs[:-1]) if a == "G" and (b != "Y" or s < YELLOW_S)
        ]
        found += [f"{link}: yellow after red" for (a, _), (b, _) in pairwise(runs) if a + b == "RY"]
    for time_s in range(RED_S, len(states)):
        for own, crossing in (((1, 7), (4, 10)), ((4, 10), (1, 7))):
            is_clear = all(state[link] == "r" for state in states[time_s - RED_S : time_s + 1] for link in crossing)
            found += [f"no clearance at {time_s}"] * (not is_clear and any(states[time_s][n] == "G" for n in own))
    return found


def written(folder, texts):
    logics = {number: [ElementTree.fromstring(text)] for number, text in enumerate(texts, start=1)}
    scenario = read_scenario(folder / "x.sumocfg")
    assert can_change(scenario, "J", logics)
    text, changes = schedule_xml(scenario, {"J": logics}, [(0, 1), (1000, 2), (2000, 3), (3000, 1)], 5)
    (folder / "plan.add.xml").write_text(text)
    return changes


@settings(max_examples=25, derandomize=True, deadline=None, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(programs(), min_size=3, max_size=3, unique=True))
def test_no_change_cuts_a_green_a_yellow_or_a_clearance(folder, texts):
    changes = written(folder, texts)
    lights = shown(folder, "city.add.xml", "plan.add.xml")
    assert faults([state for _, state in lights[200:]]) == []
    assert [lights[time_s][0] for time_s in (990, 1990, 2990, 3990)] == [f"so-pyomo-plan-{n}" for n in (1, 2, 3, 1)]
    assert all(program.startswith("so-pyomo") for program, _ in lights)
    assert all(0 <= change.start_s % 1000 <= change.end_s % 1000 < 900 for change in changes)


def test_the_file_runs_alike_without_the_old_schedule_and_from_midday(folder):
    written(folder, [nema([20, 30], 9), stages("actuated", [EW, NS], [12, 25], 0), stages("static", SPLIT, [9] * 4, 3)])
    assert shown(folder, "plan.add.xml") == shown(folder, "city.add.xml", "plan.add.xml")
    assert shown(folder, "city.add.xml", "plan.add.xml", begin_s=1700)[0][0] == "so-pyomo-plan-2"


@pytest.mark.parametrize("other", [nema([25, 15], 11), nema([12, 12], 0, False), stages("static", SPLIT, [9] * 4, 3)])
def test_a_controller_that_runs_free_serves_its_side_street_until_just_before_the_change(folder, other):
    free = nema([20, 30], 0, is_coordinated=False)
    written(folder, [free, other, stages("actuated", [NS, EW], [12, 25], 0)])
    states = [state for _, state in shown(folder, "city.add.xml", "plan.add.xml")]
    assert faults(states[200:]) == []
    assert max(len(list(own)) for letter, own in groupby(state[4] for state in states) if letter == "r") < 150
    late = [state for _, state in shown(folder, "city.add.xml", "plan.add.xml", begin_s=3500)]
    assert faults(late) == [] and any(state[4] == "G" for state in late[:90])


def test_the_safety_check_finds_a_plain_switch_and_passes_ours(folder):
    written(folder, [stages("static", [NS, EW], [s, s], s) for s in (22, 27, 33)])
    simulator = SumoSimulator(read_scenario(folder / "x.sumocfg"))
    assert faults([state for _, state in shown(folder, "city.add.xml")])
    hazards = simulator.run({}, 1, "value").hazards
    assert hazards and all(hazard.at_change for hazard in hazards)
    assert simulator.run(folder / "plan.add.xml", 1, "value").hazards == []


def test_a_controller_whose_lights_nothing_foretells_is_not_changed(folder):
    texts = (stages("actuated", SPLIT, [s] * 4, 0).replace("minDur", 'next="1 7" minDur', 1) for s in (20, 30))
    free, other = ([ElementTree.fromstring(text)] for text in texts)
    scenario = read_scenario(folder / "x.sumocfg")
    assert can_change(scenario, "J", {1: free, 2: free}) and not can_change(scenario, "J", {1: free, 2: other})
