"""Files of format 1 that `stored/` has no example of. test_promises.py opens those that it has."""

import json
import shutil
from pathlib import Path

import pytest

import so_pyomo
from so_pyomo.control.program import Timing
from so_pyomo.files import output
from so_pyomo.simulators.runner import Record, check_key
from so_pyomo.simulators.sumo.simulator import SumoSimulator
from so_pyomo.study.cells import deciding_options, plan_cells
from so_pyomo.study.design import read_design
from tests.simulators.sumo.builders import STATES, logic, snapshot, write_scenario
from tests.stored_files import as_format_1, journal_lines, move_to_former_name, runs_in, write_journal

OPTIONS = {"vary": "splits,cycle,offsets", "budget": 8, "validate": 2}


@pytest.fixture
def stored(tmp_path):
    return shutil.copytree(Path(__file__).parent / "stored/0.1/fixed-time", tmp_path / "stored")


@pytest.fixture
def resume(monkeypatch):
    run = SumoSimulator.run

    def only_with_more_traffic(*arguments):
        return run(*arguments) if arguments[-1].scale > 1 else pytest.fail("a run was repeated")

    def repeating_no_run(scenario, out, **options):
        monkeypatch.setattr(SumoSimulator, "run", only_with_more_traffic)
        return so_pyomo.optimize(scenario, out=out, resume=True, report=False, **options)

    return repeating_no_run


def test_a_report_changes_no_stored_file(stored):
    before = snapshot(stored)
    so_pyomo.write_report(stored / "results").unlink()
    assert snapshot(stored) == before


def test_resuming_writes_format_2(stored, resume):
    resume(stored / "a.sumocfg", stored / "results", **OPTIONS)
    header = journal_lines(stored / "results")[0]
    assert header["format"] == json.loads((stored / "results/summary.json").read_text())["format"] == 2
    assert "fixed_time" not in header["options"]


def test_a_resume_that_is_refused_or_cannot_write_leaves_the_journal(stored, resume, monkeypatch):
    before = (journal := stored / "results/journal.jsonl").read_bytes()
    with pytest.raises(so_pyomo.InputError, match="--seed was 1 and is now 2"):
        resume(stored / "a.sumocfg", journal.parent, seed=2, **OPTIONS)
    monkeypatch.setattr(output, "move", lambda *_: False)  # as when another program holds the file
    with pytest.raises(PermissionError):
        resume(stored / "a.sumocfg", journal.parent, **OPTIONS)
    assert journal.read_bytes() == before


def test_a_later_format_is_refused(stored, resume):
    for name in ("summary.json", "journal.jsonl"):
        path = stored / "results" / name
        path.write_text(path.read_text().replace("1", "3", 1))
    with pytest.raises(so_pyomo.InputError, match=r"summary\.json: format 3 comes from a later so-pyomo"):
        so_pyomo.write_report(stored / "results")
    with pytest.raises(so_pyomo.InputError, match=r"journal\.jsonl: format 3 comes from a later so-pyomo"):
        resume(stored / "a.sumocfg", stored / "results", **OPTIONS)


def test_a_validation_run_is_named_by_its_stored_plan():
    key = check_key(Record({"A": Timing((30.0, 3.0), 0.0), "B": Timing((9.0,), 1.0)}, 7))
    assert key == check_key(Record({"B": Timing((9,), 1), "A": Timing((30, 3), 0)}, 7))
    stored = '{"A": {"durations_s": [30.0, 3.0], "offset_s": 0.0}, "B": {"durations_s": [9.0], "offset_s": 1.0}}'
    assert key == f"check {output.text_fingerprint(stored)} 7"


def test_runs_of_the_small_simulator_stay_so(tmp_path, resume):
    scenario, out = so_pyomo.write_example("two-routes", tmp_path / "toy"), tmp_path / "out"
    options = {"area": "centre", "simulators": "both", "paired_plans": 1, "error_threshold": 1e6}
    options |= {"budget": 5, "validate": 1}
    first, runs = so_pyomo.optimize(scenario, out=out, report=False, **options), runs_in(out)
    as_format_1(out)
    assert any(run.get("cheap") for run in runs_in(out))
    assert list(resume(scenario, out, **options).runs.simulator) == list(first.runs.simulator)
    assert runs_in(out) == runs


def test_the_steps_of_a_green_are_merged(tmp_path, resume):
    states = [STATES[0]] * 10 + [STATES[1]] + [STATES[2]] * 2 + [STATES[3]]
    config = write_scenario(tmp_path, additional=logic([3 if "y" in s else 5 for s in states], states=states))
    options, out = {"signals": "A", "budget": 3, "validate": 1}, tmp_path / "out"
    first, runs = so_pyomo.optimize(config, out=out, report=False, **options), runs_in(out)
    as_format_1(out)
    lines = journal_lines(out)
    for times_s in (line["plan"]["A"]["durations_s"] for line in lines[1:] if line["plan"]):
        times_s[:3] = times_s[0] - 2, 1.0, 1.0
    write_journal(out, lines)
    assert runs_in(out) != runs
    assert resume(config, out, **options).plan_text == first.plan_text
    assert runs_in(out) == runs


def test_a_search_with_fixed_time_resumes_under_control_fixed(tmp_path, resume):
    config, out, options = write_scenario(tmp_path), tmp_path / "out", {"budget": 2, "validate": 1}
    so_pyomo.optimize(config, out=out, control="fixed", report=False, **options)
    as_format_1(out, control="keep", fixed_time=True)
    (summary := out / "summary.json").write_text(summary.read_text().replace("--control fixed", "--fixed-time"))
    assert "--control fixed" in so_pyomo.write_report(out).read_text("utf-8")
    with pytest.raises(so_pyomo.InputError, match="--control was fixed and is now keep"):
        resume(config, out, **options)
    assert len(resume(config, out, control="fixed", **options).runs) == 2


def test_a_study_with_fixed_time_keeps_its_cell(tmp_path):
    config, out = write_scenario(tmp_path), tmp_path / "out"
    text = f"scenarios = ['{config}']\n[options]\nbudget = 2\nvalidate = 1\nfixed_time = true\n"
    (study := tmp_path / "study.toml").write_text(text)
    first = so_pyomo.run_study(study, out=out)
    (cell,) = plan_cells(read_design(study))
    assert list(first.status) == ["ok"] and deciding_options(cell.options) == {"control": "fixed"}
    as_format_1(move_to_former_name(out, cell, {"fixed_time": True}), control="keep", fixed_time=True)
    assert list(so_pyomo.run_study(study, out=out).search_s) == list(first.search_s)
    assert len(list((out / "cells").iterdir())) == 1
