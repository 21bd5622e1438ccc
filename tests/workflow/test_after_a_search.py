"""What a modeller does next: read the model, load the result, and start again from the plan."""

import pickle
import re
from dataclasses import fields

import pandas as pd
import pyomo.environ as pyo
import pytest

import so_pyomo
from so_pyomo.errors import InputError
from tests.simulators.command import toy
from tests.simulators.sumo.builders import logic, snapshot, write_scenario
from tests.test_promises import RELEASES
from tests.workflow.test_controllers import EVERYTHING, KINDS, both

QUICK = {"validate": 0, "report": False}


def wave(model):
    model.wave = pyo.Constraint(expr=model.offset["park"] - model.offset["mill"] == -50)
    model.walk = pyo.Constraint(model.signals, rule=lambda m, s: m.green[s, 2] >= 25)


def greens_of(timings):
    return {(row.signal, row.phase): row.duration_after_s for row in timings[timings.varies].itertuples()}


def test_the_model_holds_the_plan_and_the_fit_and_can_be_changed_and_solved():
    result = toy.optimize(edit_model=wave, vary=toy.EVERYTHING, budget=8)
    model = result.model
    assert model.green.extract_values() == greens_of(result.timings)
    assert model.metamodel() == pytest.approx(result.runs.best_objective.iloc[-1], rel=0.1)
    assert all(min(c.lslack(), c.uslack()) > -1e-5 for c in model.component_data_objects(pyo.Constraint, active=True))
    model.wave.set_value(model.offset["park"] - model.offset["mill"] == 7)
    offsets_s = so_pyomo.solve_model(model).timings.groupby("signal").offset_after_s.first()
    assert (offsets_s["park"] - offsets_s["mill"]) % model.cycle["mill"].value == 7
    assert not result.summary["edit_warnings"] and not model.edits_since_built.warnings


def test_a_result_with_a_local_edit_still_goes_to_another_process():
    result = toy.optimize(
        edit_model=lambda m: m.add_component("c", pyo.Constraint(rule=lambda m: m.green["mill", 2] >= 25))
    )
    copy = pickle.loads(pickle.dumps(result))
    assert copy.model is None and copy.constraints.equals(result.constraints) and result.model is not None


def same_cells(loaded, original):
    cells = [[[None if pd.isna(c) or c == "" else c for c in row] for row in t.values] for t in (loaded, original)]
    return list(loaded) == list(original) and cells[0] == cells[1]


@pytest.mark.parametrize("kind", ["fixed-time", "coordinated NEMA"])
def test_a_loaded_result_is_the_one_that_was_returned(kind, tmp_path):
    config = both(tmp_path, KINDS[kind])
    for path in tmp_path.glob("*.xml"):
        path.write_text(re.sub('( tl|tlLogic id)="A"', r'\1="007"', path.read_text()))
    result = so_pyomo.optimize(config, vary=EVERYTHING, budget=3, validate=2, out=tmp_path / "out", report=False)
    loaded = so_pyomo.load_result(tmp_path / "out")
    assert (loaded.verdict, loaded.after, loaded.plan_text) == (result.verdict, result.after, result.plan_text)
    assert "007" in set(loaded.timings.signal) and loaded.model is None and loaded.runs.accepted.dtype == bool
    tables = [each.name for each in fields(result) if isinstance(getattr(result, each.name), pd.DataFrame)]
    assert [
        n for n in tables if len(getattr(result, n)) and not same_cells(getattr(loaded, n), getattr(result, n))
    ] == []


def test_a_table_that_a_spreadsheet_saved_again_loads_the_same(tmp_path):
    result = toy.optimize(out=tmp_path, edit_model=wave, vary=toy.EVERYTHING)
    result.constraints.to_csv(tmp_path / "constraints.csv", sep=";", decimal=",", index=False, encoding="utf-8-sig")
    assert same_cells(so_pyomo.load_result(tmp_path).constraints, result.constraints)


@pytest.mark.parametrize("folder", [path for each in RELEASES for path in each.glob("*/results")], ids=str)
def test_every_release_s_results_load(folder):
    loaded = so_pyomo.load_result(folder)
    assert list(loaded.runs.objective) == pytest.approx(list(pd.read_csv(folder / "runs.csv").objective))
    assert loaded.plan_text == (folder / "plan.add.xml").read_text() and len(loaded.timings)


def test_another_folder_is_refused(tmp_path):
    with pytest.raises(InputError, match="holds no summary"):
        so_pyomo.load_result(tmp_path)
    with pytest.raises(InputError, match="of the kind 'study'"):
        so_pyomo.load_result(RELEASES[-1] / "study")


@pytest.mark.parametrize(
    ("kind", "control"), [*((kind, "keep") for kind in KINDS), ("fixed-time", "actuated"), ("actuated", "fixed")]
)
def test_a_search_starts_at_the_plan_that_another_ended_with(kind, control, tmp_path):
    config, options = both(tmp_path, KINDS[kind]), {"vary": EVERYTHING, "control": control, **QUICK}
    first = so_pyomo.optimize(config, budget=4, out=tmp_path / "first", **options)
    assert "tlLogic" in first.plan_text
    for name in ("plan.add.xml", "timing_sheet.csv")[: 1 if control == "actuated" else 2]:
        again = so_pyomo.optimize(config, budget=2, start=tmp_path / "first" / name, **options)
        assert list(again.runs.step) == ["existing", "start"] and again.plan_text == first.plan_text


def test_a_start_keeps_the_phases_that_were_chosen(shared, tmp_path):
    config = shared / "scenarios" / "cologne1" / "cologne1.sumocfg"
    first = so_pyomo.optimize(config, vary="cycle,phases", budget=6, out=tmp_path / "first", **QUICK)
    options = {"budget": 2, "start": tmp_path / "first" / "plan.add.xml", **QUICK}
    assert first.summary["phases"]
    assert so_pyomo.optimize(config, vary="cycle,phases", **options).plan_text == first.plan_text
    with pytest.raises(InputError, match="has phases that this search cannot give it"):
        so_pyomo.optimize(config, vary="splits,cycle", **options)


def test_a_changed_edit_starts_next_to_the_plan_and_resumes_only_with_that_plan(tmp_path):
    first = toy.optimize(out=tmp_path / "first", budget=8)
    green_s, start, out = first.model.green["mill", 2].value + 3, tmp_path / "first" / "plan.csv", tmp_path / "second"
    options = {"start": str(start), "out": out, "edit_model": lambda m: m.green["mill", 2].setlb(green_s)}
    assert f"--start {start}" in toy.optimize(budget=2, **options).summary["command_line"]
    (plan,) = toy.proposed_plans(out)
    assert (plan.green["mill", 2], plan.green["park", 2]) == (green_s, first.model.green["park", 2].value)
    assert len(toy.optimize(budget=3, resume=True, **options).runs) == 3
    assert so_pyomo.build_model(toy.FOLDER, start=start).green.extract_values() == greens_of(first.timings)
    start.write_text(start.read_text() + "\n")
    with pytest.raises(InputError, match=r"--start was plan\.csv"):
        toy.optimize(budget=4, resume=True, **options)


def test_a_study_finds_its_start_beside_its_file(tmp_path):
    config = write_scenario(tmp_path, additional=logic())
    (tmp_path / "start.xml").write_text(f"<additional>{logic((25, 3, 25, 3), name='q')}</additional>")
    (tmp_path / "study.toml").write_text(
        f'scenarios = ["{config.name}"]\n[options]\nbudget = 3\nvalidate = 0\n[grid]\nstart = ["existing", "start.xml"]'
    )
    results = so_pyomo.run_study(tmp_path / "study.toml", out=tmp_path / "study", workers=1)
    assert [so_pyomo.load_result(tmp_path / "study" / each).runs.step[1] for each in results.folder] == [
        "trial",
        "start",
    ]
    assert (results[["iterations", "variables", "constraints"]] > 0).all(axis=None)


@pytest.mark.parametrize(
    ("given", "options", "message"),
    [
        (logic((30, 3, 30, 3)), {}, "has a cycle of 66 s, not 56 s. Add cycle to --vary"),
        (logic(attributes='type="static" offset="9"'), {}, "has another offset"),
        (logic((19, 4, 30, 3)), {}, "another time for phase 1"),
        (logic(attributes='type="actuated"', green='minDur="9" maxDur="40"'), {}, "has detectors"),
        (logic((25, 3, 25, 3)), {"signals": "B"}, "left alone here"),
        (None, {}, "is not a file. Give existing, random"),
    ],
)
def test_a_start_that_the_search_could_not_keep_is_refused(given, options, message, tmp_path):
    config, start = write_scenario(tmp_path, additional=logic()), tmp_path / "start.xml"
    if given:
        start.write_text(f"<additional>{given}</additional>".replace('"p"', '"q"'))
    with pytest.raises(InputError, match=f"--start .*start.xml: .*{message}"):
        so_pyomo.optimize(config, start=start, budget=2, **options)


def test_the_start_is_never_overwritten(tmp_path):
    toy.optimize(out=tmp_path)
    before = snapshot(tmp_path)
    with pytest.raises(InputError, match="is an input"):
        toy.optimize(out=tmp_path, overwrite=True, start=tmp_path / "plan.csv")
    assert snapshot(tmp_path) == before
