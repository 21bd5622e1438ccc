"""Coordinated signals that run free: by `--coordination free`, and by a schedule's choice for the night."""

import subprocess
from itertools import groupby
from xml.etree import ElementTree

import pandas as pd
import pyomo.environ as pyo
import pytest

import so_pyomo
from so_pyomo.simulators.sumo.binary import find_tool
from tests.simulators.sumo.test_changes import EW, NS, stages
from tests.workflow.counts.streets import eight_phases, with_turn_lanes

PROGRAMS = {
    "NEMA": eight_phases(True, **{"walk-time:2": 14}),
    "actuated": stages("coordinated", [NS, EW], [45, 30], 0),
}
QUICK = {"validate": 0, "report": False}


def crossing(folder, kind, main_veh_h):
    """Each half hour has its flow on the main road, and a third of that on the other."""
    with_turn_lanes(folder)
    flows = (
        f'<flow id="{a}{n}" from="{a}-J" to="J-{b}" begin="{1800 * n}" end="{1800 * n + 1800}" '
        f'period="exp({flow / 3600 / (3 if a in "ew" else 1)})"/>'
        for n, flow in enumerate(main_veh_h)
        for a, b in ("ns", "sn", "ew", "we")
    )
    (folder / "x.rou.xml").write_text(f"<routes>{''.join(flows)}</routes>")
    (folder / "city.add.xml").write_text(f"<additional>{PROGRAMS[kind]}</additional>")
    files = {"net-file": "x.net.xml", "route-files": "x.rou.xml", "additional-files": "city.add.xml"}
    options = "".join(f'<{k} value="{v}"/>' for k, v in (files | {"end": 1800 * len(main_veh_h)}).items())
    (folder / "x.sumocfg").write_text(f"<configuration>{options}</configuration>")
    return folder / "x.sumocfg"


def lights(config, plan):
    folder = config.parent
    (folder / "lights.add.xml").write_text('<additional><timedEvent type="SaveTLSStates" dest="l.xml"/></additional>')
    command = [find_tool("sumo"), "-c", config, "-a", f"city.add.xml,{plan},lights.add.xml"]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    return [each.get("state") for each in ElementTree.parse(folder / "l.xml").getroot()]


def green_ends_s(states, link=1):
    return [time_s for time_s in range(1, len(states)) if states[time_s - 1][link] + states[time_s][link] == "Gy"]


@pytest.mark.parametrize("kind", PROGRAMS)
def test_a_signal_that_is_set_free_keeps_no_cycle_and_its_sheet_says_so(kind, tmp_path):
    config, out = crossing(tmp_path, kind, [90]), tmp_path / "out"
    result = so_pyomo.optimize(config, coordination="free", vary="splits,cycle", budget=3, out=out, **QUICK)
    assert set(zip(result.timings.control_before, result.timings.control_after, strict=True)) == {
        (f"coordinated {kind}", kind)
    }
    assert any("backup prevention" in each for each in result.summary["warnings"]) == (kind == "NEMA")
    states = lights(config, out / "plan.add.xml")
    assert len({end_s % result.timings.cycle_before_s[0] for end_s in green_ends_s(states)}) > 10
    if kind == "NEMA":  # its pedestrians were sure of their time under coordination
        assert min([len(list(own)) for letter, own in groupby(s[1] for s in states) if letter == "G"][1:-1]) >= 14
    means = so_pyomo.evaluate(config, [out / "plan.add.xml", out / "timing_sheet.csv"], replications=2).plans["mean"]
    assert means[1] == means[2] < means[0]


def test_a_synchro_controller_that_is_set_free_is_exported_as_that(tmp_path):
    so_pyomo.write_example("synchro", tmp_path)
    scenario = so_pyomo.import_synchro(tmp_path / "UTDF.csv", tmp_path / "streets", minutes=10).scenario
    options = {"scale": 0.15, "coordination": "free", "budget": 3, "out": tmp_path / "out"}
    result = so_pyomo.optimize(scenario, **options, **QUICK)
    assert "NEMA" in set(result.timings.control_after) - set(result.timings.control_before)
    exported = so_pyomo.export_synchro(tmp_path / "out", tmp_path / "new.csv").file
    files = [tmp_path / "out" / "plan.add.xml", tmp_path / "out" / "timing_sheet.csv", exported]
    means = so_pyomo.evaluate(scenario, files, scale=0.15, replications=2).plans["mean"]
    assert means[1] == means[2] == means[3] < means[0]


@pytest.fixture(scope="module")
def day(tmp_path_factory):
    return crossing(tmp_path_factory.mktemp("night"), "NEMA", [60, 60, 600, 600])


def test_a_schedule_runs_free_while_the_traffic_is_light(day):
    out = day.with_name("out")
    result = so_pyomo.schedule(day, vary="splits,cycle", budget=11, validate=2, out=out, workers=2)
    assert list(result.schedule.start) in (["00:00", "00:45"], ["00:00", "01:00"])
    assert [pd.read_csv(out / name).control_after[0] for name in result.plans.sheet] == ["NEMA", "coordinated NEMA"]
    assert list(result.schedule.runs_free) == [True, False] and "1, running free" in (out / "report.html").read_text()
    assert (result.summary["runs"], result.summary["passes_safety_check"]) == (11, True)
    cycle_s, ends_s = result.timing_sheets[2].cycle_after_s[0], green_ends_s(lights(day, out / "plan.add.xml"))
    assert len({s % cycle_s for s in ends_s if s < 2700}) > 10
    assert len({s % cycle_s for s in ends_s if s > 4000}) < 10
    again = so_pyomo.schedule(day, vary="splits,cycle", budget=11, validate=2, out=out, workers=2, resume=True)
    assert (again.plan_text, again.summary["runs"]) == (result.plan_text, 11)


def fixed_cycle(model):
    model.ninety = pyo.Constraint(expr=model.cycle["J"] == 90)


@pytest.mark.parametrize("options", [{"coordination": "keep"}, {"edit_model": fixed_cycle}])
def test_no_plan_runs_free_where_the_user_forbids_it(day, options):
    result = so_pyomo.schedule(day, vary="splits,cycle", budget=11, workers=2, **options, **QUICK)
    assert {sheet.control_after[0] for sheet in result.timing_sheets.values()} == {"coordinated NEMA"}
