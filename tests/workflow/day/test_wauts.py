"""`optimize` on a scenario that has a schedule, held against the lights that plain sumo shows."""

import subprocess
from xml.etree import ElementTree

import pandas as pd
import pytest

import so_pyomo
from so_pyomo.simulators.sumo.binary import find_tool
from tests.workflow.counts.streets import cross

STATES = ("GGgrrrGGgrrr", "yyyrrryyyrrr", "rrrGGgrrrGGg", "rrryyyrrryyy")
GREENS_S = {"night": 20, "peak": 50}


def scenario(folder, begin_s, switches, period_s=0):
    cross(folder)
    flows = (f'<flow id="{a}" from="{a}-J" to="J-{b}" end="9000" period="{s}"/>' for a, b, s in ("ns5", "ew9"))
    (folder / "x.rou.xml").write_text(f"<routes>{''.join(flows)}</routes>")
    text = ""
    for name, green_s in GREENS_S.items():
        phases = (f'<phase duration="{4 if "y" in state else green_s}" state="{state}"/>' for state in STATES)
        text += f'<tlLogic id="J" type="static" programID="{name}">{"".join(phases)}</tlLogic>'
    text += f'<WAUT id="city" refTime="0" period="{period_s}" startProg="night">'
    text += "".join(f'<wautSwitch time="{time_s}" to="{to}"/>' for time_s, to in switches.items())
    text += '</WAUT><wautJunction wautID="city" junctionID="J"/>'
    (folder / "city.add.xml").write_text(f"<additional>{text}</additional>")
    files = {"net-file": "x.net.xml", "route-files": "x.rou.xml", "additional-files": "city.add.xml"}
    options = (f'<{k} value="{v}"/>' for k, v in (files | {"begin": begin_s, "end": begin_s + 600}).items())
    (folder / "x.sumocfg").write_text(f"<configuration>{''.join(options)}</configuration>")
    return folder / "x.sumocfg"


def programs_shown(config, *more):
    folder = config.parent
    (folder / "lights.add.xml").write_text('<additional><timedEvent type="SaveTLSStates" dest="l.xml"/></additional>')
    files = ",".join(["city.add.xml", *more, "lights.add.xml"])
    subprocess.run([find_tool("sumo"), "-c", config, "-a", files], cwd=folder, check=True, capture_output=True)
    return {each.get("programID") for each in ElementTree.parse(folder / "l.xml").getroot()}


@pytest.mark.parametrize(
    ("begin_s", "switches", "runs"),
    [
        (0, {1000: "peak"}, "night"),
        (0, {0: "peak", 1000: "night"}, "peak"),
        (1000, {1000: "peak", 1600: "night"}, "peak"),
        (1100, {1000: "peak", 2000: "night"}, "peak"),
        (1100, {1000: "peak", 1300: "peak"}, "peak"),
        (3000, {1000: "peak", 2000: "night"}, "night"),
    ],
)
def test_the_program_of_the_period_is_tuned_and_the_plan_runs_throughout(begin_s, switches, runs, tmp_path):
    config = scenario(tmp_path, begin_s, switches)
    assert programs_shown(config) == {runs}
    result = so_pyomo.optimize(config, budget=3, validate=0, out=tmp_path / "out", report=False)
    assert result.timings.duration_before_s[0] == GREENS_S[runs]
    assert result.runs.objective.min() < result.runs.objective[0]
    assert programs_shown(config, "out/plan.add.xml") == {"so-pyomo"}


@pytest.mark.parametrize(("switches", "period_s"), [({300: "peak"}, 0), ({100: "night", 350: "peak"}, 400)])
def test_a_period_that_spans_a_change_points_to_schedule(switches, period_s, tmp_path):
    config = scenario(tmp_path, 0, switches, period_s)
    assert programs_shown(config) == set(GREENS_S)
    with pytest.raises(so_pyomo.InputError, match="schedule"):
        so_pyomo.optimize(config, budget=3, validate=0)


@pytest.mark.parametrize("peak_yellow_s", [4, 5])
def test_a_plan_starts_from_its_neighbour_unless_their_programs_differ(peak_yellow_s, tmp_path):
    config, city = scenario(tmp_path, 0, {1800: "peak"}), tmp_path / "city.add.xml"
    config.write_text(config.read_text().replace('"600"', '"3600"'))
    night, peak = city.read_text().split('programID="peak"')
    city.write_text(night + 'programID="peak"' + peak.replace('duration="4"', f'duration="{peak_yellow_s}"'))
    options = {"at": "00:30", "vary": "splits,cycle,offsets", "validate": 0, "out": tmp_path / "out", "report": False}
    result = so_pyomo.schedule(config, budget=21, **options)
    steps = [set(pd.read_csv(path).step) for path in tmp_path.glob("out/plans/*/runs.csv")]
    assert sum("start" in own for own in steps) == (peak_yellow_s == 4)
    assert [sheet.yellow_after_s[0] for sheet in result.timing_sheets.values()] == [4, peak_yellow_s]
    assert so_pyomo.schedule(config, budget=23, resume=True, **options).summary["runs"] == 23
