"""Only a plan that may be used leaves a search, and runs that fail count against their plan."""

import json
import subprocess
import sys
from dataclasses import replace

import pandas as pd
import pyomo.environ as pyo
import pytest

import so_pyomo
from so_pyomo.measures import Limit
from so_pyomo.results.comparison import Comparison, FailedRuns
from so_pyomo.results.evidence import Gain
from so_pyomo.results.verdict import verdict
from so_pyomo.search.seeds import fresh_seeds
from so_pyomo.stored.migration import read_summary
from so_pyomo.traffic.objectives import Delay
from tests.simulators.command import toy
from tests.simulators.sumo.builders import logic, write_scenario

# The existing plan scores 50 and any other 40, unless `rules.py` beside this says otherwise.
SIMULATOR = """
import os, pathlib, signal, sys
here, seed = pathlib.Path(__file__).parent, int(sys.argv[2])
text = open(sys.argv[1]).read()
if not (here / "first").exists():
    (here / "first").write_text(text)
new = text != (here / "first").read_text()
with (here / "calls").open("a") as calls:
    print(new, seed, file=calls)
run = len((here / "calls").read_text().splitlines())
value = 50 - 10 * new
exec((here / "rules.py").read_text())
print(value)
"""
WORSE = "value = 60 if new and seed in fresh else value"
MAIN_ROAD = '<flow id="east" from="wA" to="Be" begin="0" end="240" probability="0.2"/>'
SIDE_ROAD = '<flow id="side" from="nA" to="As" begin="0" end="240" probability="0.02"/>'


def command_with(folder, rules):
    (folder / "simulate.py").write_text(SIMULATOR)
    (folder / "rules.py").write_text(f"fresh = {list(fresh_seeds(1, 10))}\n{rules}")
    return toy.python_command(folder / "simulate.py")


def search(folder, rules="", **options):
    usual = {"out": folder / "out", "resume": True, "budget": 3, "validate": 4, "workers": 1}
    return toy.optimize(command=command_with(folder, rules), **usual | options)


def calls(folder):
    return len((folder / "calls").read_text().splitlines())


def assert_rejected(result, folder, because):
    assert (result.summary["rejected_because"], result.summary["advice"]) == (because, "keep")
    assert (folder / "out" / "plan.csv").read_text() == result.plan_text == (folder / "first").read_text()
    assert (folder / "out" / "rejected.csv").read_text() == result.rejected_text != result.plan_text
    timings, rejected = (pd.read_csv(folder / "out" / name) for name in ("timings.csv", "rejected_timings.csv"))
    assert timings.duration_after_s.equals(timings.duration_before_s)
    assert not rejected.duration_after_s.equals(rejected.duration_before_s)


def test_a_plan_that_is_worse_in_validation_is_rejected_everywhere(tmp_path):
    result = search(tmp_path, WORSE, report=True)
    assert_rejected(result, tmp_path, "worse")
    assert (result.before, result.after) == (50, 60)
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert '<em class="flag">Rejected</em>' in page and "The plan is <code>" not in page and "Entered by" not in page
    words = ["optimize", toy.FOLDER, "--command", command_with(tmp_path, WORSE), "--out", tmp_path / "out", "--resume"]
    words += ["--budget", 3, "--validate", 4, "--workers", 1]
    said = subprocess.run([sys.executable, "-m", "so_pyomo", *map(str, words)], capture_output=True, text=True).stdout
    assert f"Rejected plan, not for use: {tmp_path / 'out' / 'rejected.csv'}" in said and "\nPlan: " not in said


def test_resuming_without_validation_or_stopping_does_not_bring_a_rejected_plan_back(tmp_path):
    rejected = search(tmp_path, WORSE).rejected_text
    assert_rejected(search(tmp_path, WORSE, validate=0), tmp_path, "worse")

    def stop(event):
        if event.stage == "validate":
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        search(tmp_path, f"{WORSE}\nvalue = 90 if new else value", budget=4, progress=stop)
    assert json.loads((tmp_path / "out" / "summary.json").read_text())["stop_reason"] == "interrupted"
    assert (tmp_path / "out" / "rejected.csv").read_text() == rejected
    assert (tmp_path / "out" / "plan.csv").read_text() == (tmp_path / "first").read_text()


def test_the_rejected_file_goes_once_the_plan_may_be_used(tmp_path):
    rules = "value = 51 if new and seed in fresh[:2] else value"
    rejected = search(tmp_path, rules, validate=2).rejected_text
    result = search(tmp_path, rules, validate=10)
    assert (result.summary["advice"], result.plan_text, result.rejected_text) == ("adopt", rejected, None)
    assert not (tmp_path / "out" / "rejected.csv").exists() and result.rejected_timings.empty


def met(model):
    model.mine = pyo.Constraint(expr=model.green["mill", 0] >= 6)


def broken(model):
    model.green["mill", 0].setub(model.green["mill", 0].value - 3)


@pytest.mark.parametrize(
    ("options", "stands"),
    [
        ({"edit_model": broken}, True),
        ({"max_cycle": 50, "vary": "splits,cycle"}, True),
        ({"min_green": 40, "vary": "splits,cycle"}, True),
        ({"edit_model": broken, "start": "random"}, True),
        ({"edit_model": met}, False),
        ({"max_cycle": 150, "vary": "splits,cycle", "start": "random"}, False),
        ({"edit_model": met, "start": "random"}, False),
    ],
)
def test_only_a_rule_that_the_old_plan_breaks_excuses_a_loss(options, stands, tmp_path):
    result = search(tmp_path, WORSE, **options)
    assert result.summary["gain"] == -10
    assert result.summary["rejected_because"] == (None if stands else "worse")
    assert (result.plan_text != (tmp_path / "first").read_text()) == stands


def test_our_own_minimum_green_is_no_rule_of_the_users(tmp_path):
    def harmless(model):
        model.green["A", 2].setub(100)

    config = write_scenario(tmp_path, demand=MAIN_ROAD.replace("0.2", "0.4"), additional=logic((1, 3, 23, 3)))
    result = so_pyomo.optimize(config, signals="A", budget=2, validate=2, edit_model=harmless)
    assert result.summary["advice"] == "keep" and "tlLogic" not in result.plan_text


@pytest.mark.parametrize(
    ("fails", "advice", "because"),
    [
        ("new and seed in fresh[:7]", "keep", "runs_fail"),
        ("new and seed in fresh", "keep", "runs_fail"),
        ("new and seed in fresh[:1]", "unproven", None),
        ("seed in fresh[:7]", "unproven", None),
        ("seed in fresh[:1]", "adopt", None),
        ("not new and seed in fresh[:3]", "adopt", None),
    ],
)
def test_failed_validation_runs_count_against_their_plan(fails, advice, because, tmp_path):
    result = search(tmp_path, f"assert not ({fails})", validate=10)
    assert (result.summary["advice"], result.summary["rejected_because"]) == (advice, because)
    older = {key: value for key, value in result.summary.items() if key != "rejected_because"}
    (tmp_path / "out" / "summary.json").write_text(json.dumps(older | {"format": 1}))
    assert read_summary(tmp_path / "out")["rejected_because"] == because
    if result.before is not None:
        plan = tmp_path / "out" / (result.summary["rejected_file"] or "plan.csv")
        row = so_pyomo.evaluate(toy.FOLDER, plan, command=toy.python_command(tmp_path / "simulate.py")).plans.iloc[1]
        assert (row.advice, None if pd.isna(row.rejected_because) else row.rejected_because) == (advice, because)


@pytest.mark.parametrize("ending", ["os.kill(os.getpid(), 9)", "os.kill(os.getpid(), 15)", "sys.exit(137)"])
def test_a_killed_run_is_made_again_in_the_search_and_in_validation(ending, tmp_path):
    first = search(tmp_path, f"if run in (3, 5): {ending}")
    assert (first.summary["killed_runs"], first.summary["advice"], calls(tmp_path)) == (2, "unproven", 11)
    second = search(tmp_path)
    assert set(second.runs.status) == set(second.validation.status) == {"ok"}
    assert (second.summary["killed_runs"], second.summary["advice"]) == (0, "adopt")


@pytest.mark.parametrize("ending", ["sys.exit(1)", "os.kill(os.getpid(), signal.SIGSEGV)"])
def test_a_run_that_crashed_is_not(ending, tmp_path):
    search(tmp_path, f"if run in (3, 5): {ending}")
    second = search(tmp_path)
    assert (calls(tmp_path), (second.runs.status != "ok").sum(), (second.validation.status != "ok").sum()) == (11, 1, 1)


def test_an_unsafe_plan_is_rejected_without_validation(tmp_path):
    def too_short(model):
        model.minimum_green.deactivate()
        model.green["A", 0].fix(2)

    config = write_scenario(tmp_path, demand=MAIN_ROAD, additional=logic((40, 3, 12, 3)))
    result = so_pyomo.optimize(config, signals="A", budget=2, validate=0, edit_model=too_short, out=tmp_path / "out")
    assert result.summary["rejected_because"] == "unsafe"
    assert "tlLogic" not in (tmp_path / "out" / "plan.add.xml").read_text()
    assert '<phase duration="2"' in (tmp_path / "out" / "rejected.add.xml").read_text()


def test_a_plan_that_breaks_a_limit_is_rejected(tmp_path):
    config = write_scenario(tmp_path, demand=MAIN_ROAD + SIDE_ROAD, additional=logic((40, 3, 12, 3)))
    limits = [Limit("delay", at_most=1)]
    result = so_pyomo.optimize(config, signals="A", budget=3, validate=2, limits=limits, out=tmp_path / "out")
    assert result.summary["gain"] > 0 and result.summary["rejected_because"] == "breaks_limit"
    assert "tlLogic" not in result.plan_text and "tlLogic" in result.rejected_text


def test_a_plan_that_costs_people_time_is_not_advised(tmp_path):
    buses = '<vType id="bus" vClass="bus"/><flow id="bus" type="bus" from="nA" to="As" end="240" period="23"/>'
    config = write_scenario(tmp_path, demand=MAIN_ROAD + buses, additional=logic((34, 3, 20, 3)))
    result = so_pyomo.optimize(config, signals="A", budget=3, validate=6, occupancy="bus=200")
    assert result.summary["gain_interval_95"][0] > 0 > result.summary["person_hours_saved_interval_95"][1]
    assert result.summary["advice"] == "keep" and "person-hours" in result.verdict


@pytest.mark.parametrize(
    ("changes", "advice"),
    [
        ({}, "adopt"),
        ({"gain": Gain(5, 50, 48, -1, 5)}, "unproven"),
        ({"gain": Gain(5, 50, 52, -5, 1)}, "keep"),
        ({"gain": Gain(5, 50, 52, -5, 1), "existing_breaks_a_rule": True}, "unproven"),
        ({"person_hours_saved": Gain(5, 10, 11, -3, 1)}, "adopt"),
        ({"failed": FailedRuns(10, frozenset({1, 2}), frozenset({3}))}, "unproven"),
    ],
)
def test_the_advice(changes, advice):
    assert verdict(Delay(), True, replace(Comparison(Gain(5, 50, 40, 8, 12)), **changes))[0] == advice
