"""`schedule` on a crossing whose traffic turns from north-south to east-west at 08:00."""

import json
import re
import shutil
import subprocess
from statistics import fmean
from xml.etree import ElementTree

import pandas as pd
import pyomo.environ as pyo
import pytest
from typer.testing import CliRunner

import so_pyomo
from so_pyomo.cli.main import app
from so_pyomo.simulators.sumo.binary import find_tool
from tests.workflow.counts.streets import cross, quarters, sheet

NORTH, EAST = {"NBT": 150, "SBT": 130, "EBT": 15, "WBT": 15}, {"NBT": 15, "SBT": 15, "EBT": 150, "WBT": 130}
QUICK = {"budget": 9, "validate": 0, "report": False}


def counted(folder, days):
    """Each date has its traffic before and after 08:00."""
    rows = []
    for date, (early, late) in days.items():
        rows += quarters("J", early, (7,), date=date) + quarters("J", late, (8,), date=date)
    return so_pyomo.import_counts(sheet(folder / "counts.csv", rows), cross(folder), folder / "scenario").scenario


@pytest.fixture(scope="module")
def scenario(tmp_path_factory):
    return counted(tmp_path_factory.mktemp("day"), dict.fromkeys(["2024-03-05", "2024-03-06"], (NORTH, EAST)))


@pytest.fixture(scope="module")
def searched(scenario):
    out = scenario.parent.with_name("out")
    return so_pyomo.schedule(scenario, budget=9, validate=3, out=out, workers=2), out


def parts(result, days="weekday"):
    return [(row.start, row.end, row.plan) for row in result.schedule.itertuples() if row.days == days]


def in_plain_sumo(scenario, folder, *options):
    """Give the mean delay. The lights of each second go to l.xml, if lights.add.xml is loaded."""
    (folder / "lights.add.xml").write_text('<additional><timedEvent type="SaveTLSStates" dest="l.xml"/></additional>')
    trips = ["--tripinfo-output", "t.xml", "--tripinfo-output.write-unfinished", "--tripinfo-output.write-undeparted"]
    subprocess.run([find_tool("sumo"), "-c", scenario, *trips, *options], cwd=folder, check=True, capture_output=True)
    trips = ElementTree.parse(folder / "t.xml").getroot()
    return fmean(float(trip.get("timeLoss")) + float(trip.get("departDelay")) for trip in trips)


def test_the_plan_changes_where_the_traffic_does(searched):
    result, out = searched
    assert parts(result) == [("07:00", "08:00", 1), ("08:00", "09:00", 2)]
    assert result.summary["advice"] == "adopt"
    assert result.summary["runs"] == 9
    assert result.further_plans.saved_h[1] > 10 * result.further_plans.saved_h[2]
    assert len(pd.read_csv(out / "schedule.csv")) == 2


def test_plain_sumo_gives_the_validated_delay_on_a_day_that_the_search_did_not_see(searched, scenario, tmp_path):
    result, out = searched
    run = result.validation.query("plan == 'after'").iloc[0]
    assert re.fullmatch(r"2024-03-0\d\.rou\.xml", run.demand) and run.demand[:10] in result.verdict
    options = "-r", out / "days" / run.demand, "-a", f"{out / 'plan.add.xml'},lights.add.xml", "--seed", str(run.seed)
    assert in_plain_sumo(scenario, tmp_path, *options) == pytest.approx(run.objective, abs=0.01)
    lights = [each.get("state") for each in ElementTree.parse(tmp_path / "l.xml").getroot()]
    north = [fmean(state[1] == "G" for state in hour) for hour in (lights[:3600], lights[3600:])]
    assert north[0] > 0.6 > 0.3 > north[1]


def test_each_sheet_is_its_plan(searched):
    _, out = searched
    for number in (1, 2):
        stretch, own = (out / "plans" / str(number) / name for name in ("stretch.sumocfg", "plan.add.xml"))
        means = so_pyomo.evaluate(stretch, [own, out / f"timing_sheet_{number}.csv"], replications=2).plans["mean"]
        assert means[1] == means[2] < means[0]


def test_evaluate_takes_the_schedule_and_the_report_is_made_again(searched, scenario):
    _, out = searched
    plans = so_pyomo.evaluate(scenario, [out / "plan.add.xml"], replications=3).plans
    assert plans.advice[1] == "adopt"
    assert "<svg" in so_pyomo.write_report(out).read_text(encoding="utf-8")


def test_resuming_repeats_no_run_and_a_larger_budget_keeps_the_times(searched, scenario, tmp_path):
    result, out = searched
    shutil.copytree(out.parent, tmp_path / "moved")
    scenario, out = tmp_path / "moved" / "scenario" / scenario.name, tmp_path / "moved" / "out"
    journals = {path: path.read_bytes() for path in out.rglob("journal.jsonl")}
    options = {"out": out, "workers": 2, "resume": True, "report": False}
    again = so_pyomo.schedule(scenario, budget=9, validate=3, **options)
    assert (again.plan_text, again.after) == (result.plan_text, result.after)
    assert journals == {path: path.read_bytes() for path in journals}
    longer = so_pyomo.schedule(scenario, budget=12, validate=0, **options)
    assert (parts(longer), longer.summary["runs"]) == (parts(result), 12)
    with pytest.raises(so_pyomo.InputError, match="plans"):
        so_pyomo.schedule(scenario, plans=1, budget=12, **options)
    with pytest.raises(so_pyomo.InputError, match="--overwrite"):
        so_pyomo.schedule(scenario, out=out)
    so_pyomo.schedule(scenario, out=out, plans=1, overwrite=True, **QUICK | {"budget": 3})
    assert not [*out.glob("*_2.csv"), *out.glob("plans/2/*.xml")]


def test_the_command_takes_the_times(scenario, tmp_path):
    words = ["schedule", scenario, "--at", "7:40", "--budget", 5, "--validate", 0, "--out", tmp_path]
    done = CliRunner().invoke(app, list(map(str, words)))
    assert done.exit_code == 0, done.output
    assert list(pd.read_csv(tmp_path / "schedule.csv").start) == ["07:00", "07:40"]
    assert json.loads((tmp_path / "summary.json").read_text())["advice"] == "unproven"


def test_edits_hold_in_the_division_and_in_every_plan(scenario):
    def not_at_eight(model):
        model.change["weekday", "08:00"].fix(0)

    def fair(model):
        model.fair = pyo.Constraint(model.green.index_set(), rule=lambda m, *phase: m.green[phase] >= 30)

    result = so_pyomo.schedule(scenario, plans=2, edit_schedule=not_at_eight, edit_model=fair, **QUICK)
    assert parts(result)[0][1] in ("07:45", "08:15")
    for program in ElementTree.fromstring(result.plan_text).iter("tlLogic"):
        greens = [float(phase.get("duration")) for phase in program if "G" in phase.get("state")]
        assert "change" in program.get("programID") or 30 <= min(greens) < max(greens)


def test_a_weekend_that_differs_gets_its_own_schedule(tmp_path):
    scenario = counted(tmp_path, {"2024-03-08": (NORTH, EAST), "2024-03-09": (EAST, EAST)})
    result = so_pyomo.schedule(scenario, out=tmp_path / "out", **QUICK | {"budget": 14})
    assert parts(result, "weekend") == [("07:00", "09:00", parts(result)[1][2])]
    before = in_plain_sumo(scenario, tmp_path, "-r", "out/days/weekend.rou.xml")
    assert in_plain_sumo(scenario, tmp_path, "-r", "out/days/weekend.rou.xml", "-a", "out/weekend.add.xml") < before


def test_a_schedule_that_breaks_a_limit_over_the_day_is_not_for_use(scenario, tmp_path):
    """Only a whole day has this many vehicles."""
    limit = so_pyomo.Limit(lambda run: len(run.trips), name="vehicles", at_most=2000)
    result = so_pyomo.schedule(scenario, limits=[limit], out=tmp_path, **QUICK | {"validate": 2, "budget": 5})
    assert result.summary["rejected_because"] == "breaks_limit"
    assert "tlLogic" not in (tmp_path / "plan.add.xml").read_text()
    assert "tlLogic" in (tmp_path / "rejected.add.xml").read_text()
    assert not list(tmp_path.glob("timing_sheet*"))


def test_a_synchro_import_gets_a_utdf_file_for_each_plan(tmp_path):
    so_pyomo.write_example("synchro", tmp_path)
    imported = so_pyomo.import_synchro(tmp_path / "UTDF.csv", tmp_path / "streets", nodes=[1], minutes=5)
    rows = quarters("1", {"NBT": 60, "SBT": 50, "EBT": 9})[2:] + quarters("1", {"NBT": 5, "EBT": 90}, (8,))[:2]
    scenario = so_pyomo.import_counts(sheet(tmp_path / "c.csv", rows), imported.scenario, tmp_path / "day").scenario
    out = tmp_path / "out"
    result = so_pyomo.schedule(scenario, at="08:00", vary="splits,cycle", out=out, **QUICK | {"validate": 2})
    assert result.summary["passes_safety_check"]
    for number in (1, 2):
        files = [out / f"utdf_{number}.csv", out / f"timing_sheet_{number}.csv"]
        means = so_pyomo.evaluate(scenario, files, replications=2).plans["mean"]
        assert means[1] == means[2] != means[0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"at": "07:10"}, "30 minutes"),
        ({"at": "12:00"}, "outside"),
        ({"at": "soon"}, "--at"),
        ({"plans": 0}, "--plans"),
        ({"plans": 3, "at": "08:00"}, "No schedule meets"),
        ({"budget": 2}, "--budget"),
        ({"resume": True}, "--out"),
    ],
)
def test_what_cannot_be_done_is_named(scenario, options, message):
    with pytest.raises(so_pyomo.InputError, match=message):
        so_pyomo.schedule(scenario, **QUICK | options)


def test_a_short_scenario_points_to_optimize(tmp_path):
    rows = quarters("J", NORTH)[:2]
    scenario = so_pyomo.import_counts(sheet(tmp_path / "c.csv", rows), cross(tmp_path), tmp_path / "s").scenario
    with pytest.raises(so_pyomo.InputError, match="optimize"):
        so_pyomo.schedule(scenario)
