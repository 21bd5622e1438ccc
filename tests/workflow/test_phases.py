"""Searches that choose phases, with the plans checked in plain `sumo`."""

import json
import shutil
from statistics import mean

import pandas as pd
import pyomo.environ as pyo
import pytest
from typer.testing import CliRunner

import so_pyomo
from so_pyomo import InputError
from so_pyomo.cli.main import app
from tests.control.phasing.junctions import flows, junction, links_by_way, nema, scenario_of
from tests.control.phasing.test_alternatives import LAGGING, NET, ONE_LANE
from tests.simulators.sumo.builders import logic, plain_states, plain_sumo

FEW_TURNS = flows(we=450, ew=450, ns=400, sn=400, ne=20, sw=20)
SEARCH = {"vary": "splits,cycle,order,phases", "budget": 9, "validate": 0}
RANGE = 'minDur="6" maxDur="40"'
PROGRAMS = {
    "fixed-time": {},
    "actuated": {"attributes": 'type="actuated"', "green": RANGE},
    "delay-based": {"attributes": 'type="delay_based"', "green": RANGE},
}


def idle_stage(folder, demand=FEW_TURNS, **written):
    """Hardly anybody uses phase 2."""
    program = logic((30, 4, 8, 4, 30, 4), id="C", states=LAGGING, **written)
    return scenario_of(folder, ONE_LANE, demand, additional=program)


def delay_s(config, plan=None):
    trips = [trip for seed in (7, 8) for trip in plain_sumo(config, seed, plan=plan).values()]
    return mean(float(trip["timeLoss"]) + float(trip["departDelay"]) for trip in trips)


def states_of(config, result):
    return {state for _, state in plain_states(config, result.plan_text)["C"]}


@pytest.fixture(scope="module")
def searched(tmp_path_factory):
    config = idle_stage(folder := tmp_path_factory.mktemp("phases"))
    return config, so_pyomo.optimize(config, out=folder / "out", **SEARCH | {"validate": 3}), folder / "out"


def test_an_idle_stage_is_left_out_and_that_beats_the_best_durations(searched):
    config, result, out = searched
    assert result.summary["phases"] == {"C": "without phase 2"}
    assert LAGGING[2] not in states_of(config, result)
    so_pyomo.optimize(config, out=out.parent / "timed", report=False, **SEARCH | {"vary": "splits,cycle"})
    assert delay_s(config, out / "plan.add.xml") < 0.9 * delay_s(config, out.parent / "timed" / "plan.add.xml")


def test_the_results_say_what_changed_for_an_engineer_to_approve(searched):
    _, result, out = searched
    assert result.summary["advice"] == "adopt" and result.summary["passes_safety_check"]
    assert result.verdict.endswith("It changes the protection of 2 turns, which an engineer must approve.")
    turns = pd.read_csv(out / "protection.csv")
    assert list(zip(turns.road, turns.before, turns.after, strict=True)) == [
        (r, "both", "yielding") for r in ("nC", "sC")
    ]
    assert list(turns.opposing_veh_h) == pytest.approx([400, 400], abs=130)
    left_out = result.timings.set_index("phase").loc[2]
    assert (left_out.state, left_out.duration_before_s, left_out.duration_after_s) == (LAGGING[2], 8, 0)
    page = (out / "report.html").read_text(encoding="utf-8")
    assert [page.count(f"{plan}: the movements of phase") for plan in ("Before", "After")] == [3, 2]
    assert "SBL" in page and "must approve" in page.partition("</section>")[0]


def test_evaluate_checks_the_plan_file(searched):
    config, _, out = searched
    plans = so_pyomo.evaluate(config, out / "plan.add.xml", replications=2).plans
    assert plans.passes_safety_check.all() and plans.gain[1] > 0


@pytest.mark.parametrize("stopped_at", [3, 4, 6])
def test_a_search_resumes_to_the_same_plan(searched, tmp_path, stopped_at):
    config, whole, _ = searched
    so_pyomo.optimize(config, out=tmp_path, report=False, **SEARCH | {"budget": stopped_at})
    resumed = so_pyomo.optimize(config, out=tmp_path, resume=True, report=False, **SEARCH)
    assert list(resumed.runs.objective) == list(whole.runs.objective)
    assert resumed.plan_text == whole.plan_text


def test_a_journal_is_followed_where_this_version_would_choose_other_phases(searched, tmp_path):
    config, whole, out = searched
    header, *runs = map(json.loads, (shutil.copytree(out, tmp_path / "out") / "journal.jsonl").read_text().splitlines())
    by_key = {run["key"]: run for run in runs}
    by_key["run 2"]["key"], by_key["run 5"]["key"] = "run 5", "run 2"
    (tmp_path / "out" / "journal.jsonl").write_text("".join(f"{json.dumps(each)}\n" for each in (header, *runs)))
    resumed = so_pyomo.optimize(config, out=tmp_path / "out", resume=True, report=False, **SEARCH | {"budget": 10})
    assert sorted(resumed.runs.objective[:9]) == sorted(whole.runs.objective)
    assert list(resumed.runs.phases[:5] != "") == [False, True, False, False, False]


@pytest.mark.parametrize(
    ("written", "options"),
    [
        (PROGRAMS["actuated"], {}),
        (PROGRAMS["delay-based"], {"workers": 2}),
        (PROGRAMS["actuated"], {"control": "fixed"}),
        ({}, {"control": "actuated", "vary": "cycle,offsets,detectors,phases"}),
        ({"attributes": 'type="actuated"', "more": '<param key="coordinated" value="true"/>'}, {}),
    ],
    ids=["actuated", "delay-based", "made fixed", "given detectors", "coordinated"],
)
def test_each_kind_of_controller_can_lose_the_stage(tmp_path, written, options):
    config = idle_stage(tmp_path, **written)
    if "more" in written:
        text = (path := tmp_path / "a.add.xml").read_text()
        for state, ends in zip(
            LAGGING[::2], ('earliestEnd="28" latestEnd="30"', 'latestEnd="42"', 'latestEnd="76"'), strict=True
        ):
            text = text.replace(f'state="{state}"', f'state="{state}" minDur="5" maxDur="60" {ends}')
        path.write_text(text)
    result = so_pyomo.optimize(config, out=tmp_path / "out", **SEARCH | options)
    assert "without phase 2" in result.summary["phases"]["C"] and result.summary["passes_safety_check"]
    assert LAGGING[2] not in states_of(config, result)
    assert delay_s(config, tmp_path / "out" / "plan.add.xml") < delay_s(config)


@pytest.mark.parametrize("is_nema", [False, True])
def test_a_turn_that_starves_gets_a_phase(tmp_path, is_nema):
    net = junction("--tls.left-green.time", "0", lanes=(1, 3, 1, 3))
    program = nema(net, ("0,2,0,4", "0,6,0,8")) if is_nema else None
    config = scenario_of(tmp_path, net, flows(we=300, ew=1900, wn=400, ns=100, sn=100), additional=program)
    result = so_pyomo.optimize(config, out=tmp_path / "out", **SEARCH | {"vary": "phases", "budget": 14})
    assert ("wC", "yielding", "both") in result.protection[["road", "before", "after"]].itertuples(index=False)
    assert any(state[links_by_way(net)["wn"][0]] == "G" for state in states_of(config, result))
    assert result.summary["passes_safety_check"]


def test_idle_nema_phases_are_left_out(tmp_path):
    demand = flows(we=600, ew=600, ns=400, sn=400, wn=20, es=20)
    config = scenario_of(tmp_path, NET, demand, additional=nema(NET, recall="1,2,4,5,6,8"))
    result = so_pyomo.optimize(config, out=tmp_path / "out", **SEARCH)
    assert 'key="ring1" value="0,2,0,4"' in result.plan_text and 'name="1"' not in result.plan_text
    assert delay_s(config, tmp_path / "out" / "plan.add.xml") < 0.8 * delay_s(config)
    assert (tmp_path / "out" / "report.html").read_text(encoding="utf-8").count("Before: the movements of phase") == 6


def test_the_verdict_says_when_the_guideline_was_ignored(tmp_path):
    config = idle_stage(tmp_path, flows(we=400, ew=400, ns=520, sn=150, sw=170))
    assert "yielding" not in set(so_pyomo.optimize(config, **SEARCH).protection.after)
    result = so_pyomo.optimize(config, ignore_turn_guideline=True, **SEARCH)
    assert result.verdict.endswith("The turn guideline was ignored: it would keep the protection of 1 turn.")
    assert "--ignore-turn-guideline" in result.summary["command_line"]


def test_an_edit_holds_under_other_phases_and_keeps_the_phases_that_it_names(tmp_path):
    def main_road(model):
        model.long_green = pyo.Constraint(expr=model.green["C", 4] >= 33)

    def turn(model):
        model.turn_green = pyo.Constraint(expr=model.green["C", 2] >= 7)

    config = idle_stage(tmp_path)
    result = so_pyomo.optimize(config, edit_model=main_road, **SEARCH)
    assert result.summary["phases"] and f'<phase duration="33" state="{LAGGING[4]}"' in result.plan_text
    result = so_pyomo.optimize(config, edit_model=turn, **SEARCH)
    assert LAGGING[2] in states_of(config, result)
    assert "phase 2 of signal 'C' (turn_green)" in "".join(result.summary["warnings"])


def test_phases_on_which_an_edit_fails_are_refused_by_name(tmp_path):
    def edit(model):
        model.minimum_green["C", 2].deactivate()

    result = so_pyomo.optimize(idle_stage(tmp_path), edit_model=edit, **SEARCH)
    assert "These choices were not tried: signal 'C': without phase 2. " in "".join(result.summary["warnings"])
    assert len(result.runs) == SEARCH["budget"]


def test_inspect_lists_the_alternatives_and_why_others_are_ruled_out(tmp_path):
    config = idle_stage(tmp_path)
    output = CliRunner().invoke(app, ["inspect", str(config), "--vary", "order,phases"]).output
    assert "May try: without phase 2" in output
    assert "Ruled out: without phase 4, since link 3 would never be green" in output
    for pin, because in (("C", "it is pinned"), ("C:8", "link 8 is pinned")):
        table = so_pyomo.inspect(config, vary="phases", pin=pin, alternatives=True)
        assert because in set(table.ruled_out_because) and "" not in set(table.ruled_out_because)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"pin": "D"}, "has no signal 'D' to pin"),
        ({"pin": "C:12"}, "has no link '12' for vehicles.*from 0 to 11"),
        ({"method": "analytic"}, "--method analytic cannot choose phases"),
        ({"traffic_model": "full"}, "Add --traffic-model delay"),
    ],
)
def test_what_cannot_be_done_is_refused(tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        so_pyomo.optimize(idle_stage(tmp_path), **SEARCH | options)
