"""Cells that finish, but with failed solves, a rejected plan or killed runs."""

import json
import subprocess
import sys

import pandas as pd

import so_pyomo
from tests.simulators.command import toy
from tests.workflow.test_rejected_plans import WORSE, command_with


def design(command, **more):
    return {"scenarios": [str(toy.FOLDER)], "options": {"command": command, "budget": 4, "validate": 2}, **more}


def test_failed_solves_are_counted_and_said(tmp_path):
    (study := tmp_path / "study.toml").write_text(
        f"scenarios = [{json.dumps(str(toy.FOLDER))}]\n"
        f"[options]\ncommand = {json.dumps(toy.COMMAND)}\nbudget = 4\nvalidate = 2\n"
        "[grid]\nsolver_option = [{}, { max_iter = 0 }]\n"
    )
    words = [sys.executable, "-m", "so_pyomo", "study", study, "--out", tmp_path / "out", "--workers", "1"]
    said = subprocess.run(words, capture_output=True, text=True).stdout
    assert list(pd.read_csv(tmp_path / "out" / "results.csv").failed_solves) == [0, 3]
    for text in (said, (tmp_path / "out" / "report.html").read_text(encoding="utf-8")):
        assert "Failed solves" in text and text.count("3 of 3 subproblems were not solved") == 1


def test_a_rejected_plan_is_marked(tmp_path):
    results = so_pyomo.run_study(design(command_with(tmp_path, WORSE)), out=tmp_path / "out")
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert list(results.rejected_because) == ["worse"]
    assert "with a rejected plan in 1 of its 1 cell" in page and ">Rejected</em>" in page


def test_a_cell_with_a_killed_run_is_taken_up_again(tmp_path):
    study, out = design(command_with(tmp_path, "if run == 6: os.kill(os.getpid(), 9)")), tmp_path / "out"
    for missing in (1, 0):
        so_pyomo.run_study(study, out=out)
        assert pd.read_csv(out / "replications.csv").value.isna().sum() == missing
        assert ("The machine killed 1 of the runs" in (out / "summary.json").read_text()) == bool(missing)
