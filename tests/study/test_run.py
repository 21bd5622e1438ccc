import signal
import subprocess
import sys

import pandas as pd
import psutil
import pytest
from typer.testing import CliRunner

import so_pyomo
from so_pyomo.cli.main import app
from tests.simulators.cluster.loopback import have_ended, wait_until
from tests.simulators.sumo.builders import snapshot, write_scenario

STUDY = """
scenarios = ["city/a.sumocfg"]
seeds = [1, 2]
[options]
budget = 3
validate = 2
[grid]
method = ["metamodel", "polynomial"]
"""


@pytest.fixture(scope="module")
def done(tmp_path_factory):
    """A study that a script without a `__main__` guard has run."""
    folder = tmp_path_factory.mktemp("study")
    write_scenario(folder / "city")
    (folder / "study.toml").write_text(STUDY)
    (folder / "script.py").write_text("import so_pyomo\nso_pyomo.run_study('../study.toml', out='../out', workers=2)")
    subprocess.run([sys.executable, folder / "script.py"], cwd=folder / "city", check=True)
    return folder


def test_a_cell_is_a_plain_search(done):
    results, runs, progress = (pd.read_csv(done / "out" / f"{n}.csv") for n in ("results", "replications", "progress"))
    assert results[["seed", "method", "status"]].to_numpy().tolist() == [
        [seed, method, "ok"] for seed in (1, 2) for method in ("metamodel", "polynomial")
    ]
    alone = so_pyomo.optimize(done / "city/a.sumocfg", budget=3, validate=2, seed=2)
    assert (results.before[2], results.after[2], results.runs[2]) == pytest.approx((alone.before, alone.after, 3))
    assert (done / "out" / results.folder[2] / "plan.add.xml").read_text() == alone.plan_text
    own = "seed == 2 and method == 'metamodel'"
    assert runs.query(own).value.tolist() == pytest.approx(alone.validation.objective.tolist())
    assert progress.query(own).best.tolist() == pytest.approx(alone.runs.best_objective.tolist())
    assert runs.groupby(["seed", "fresh_seed"]).size().tolist() == [4] * 4, "all plans of a seed share fresh seeds"


def test_the_command_prints_a_summary_and_repeats_nothing(done):
    cells = snapshot(done / "out/cells")
    result = CliRunner().invoke(app, ["study", str(done / "study.toml"), "--out", str(done / "out")])
    assert result.exit_code == 0, result.output
    assert "paired by search seed" in result.stdout and "4 of 4 cells are done" in result.stdout
    assert f"{pd.read_csv(done / 'out/results.csv').after[::2].mean():.2f}" in result.stdout
    assert snapshot(done / "out/cells") == cells


def test_a_larger_budget_adds_runs_and_failures_stop_no_other_cell(done, tmp_path):
    first = so_pyomo.run_study(done / "study.toml", out=done / "out").folder[0]
    (done / "crash.py").write_text("import os\ndef edit(model):\n    os._exit(7)")
    (done / "wrong.py").write_text("def edit(model):\n    1 / 0")
    (file := done / "longer.toml").write_text(
        'scenarios = "city/a.sumocfg"\n[options]\nbudget = 4\nvalidate = 2\n'
        '[grid]\nedit_model = ["crash.py", "wrong.py", ""]'
    )
    result = CliRunner().invoke(app, ["study", str(file), "--out", str(done / "out"), "--workers", "1"])
    results = pd.read_csv(done / "out/results.csv")
    assert result.exit_code == 1 and "exit status 7" in result.stdout
    assert "wrong.py, line 2: ZeroDivisionError" in results.status[1] and results.status[2] == "ok"
    old, new = ((done / "out" / folder / "journal.jsonl").read_text() for folder in (first, results.folder[2]))
    assert new.startswith(old), "the times in a repeated run would differ"
    fresh = so_pyomo.optimize(done / "city/a.sumocfg", budget=4, validate=2)
    assert results.after[2] == pytest.approx(fresh.after)


def test_a_file_that_changes_under_a_cell_leaves_no_result(tmp_path):
    scenario = write_scenario(tmp_path)

    def edit(model):
        scenario.write_text(scenario.read_text().replace("260", "250"))

    study = {"scenarios": [scenario], "options": {"budget": 2, "validate": 0, "edit_model": edit}}
    results = so_pyomo.run_study(study, out=tmp_path / "out")
    assert "changed while the study ran" in results.status[0]
    assert not (tmp_path / "out" / results.folder[0]).exists()


def test_other_results_are_not_overwritten(done, tmp_path):
    (tmp_path / "results.csv").write_text("mine")
    with pytest.raises(so_pyomo.InputError, match="no study wrote"):
        so_pyomo.run_study(done / "study.toml", out=tmp_path)
    assert (tmp_path / "results.csv").read_text() == "mine"


@pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")
@pytest.mark.parametrize("stop", ["SIGTERM", "SIGKILL"])  # the command treats the first as Ctrl-C
def test_a_stop_leaves_no_process_and_keeps_the_runs(tmp_path, stop):
    write_scenario(tmp_path / "city")
    (tmp_path / "study.toml").write_text(STUDY.replace("budget = 3", "budget = 500"))
    command = [sys.executable, "-m", "so_pyomo", "study", "study.toml", "--workers", "1"]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as process:
        try:
            journals = wait_until(lambda: [j for j in tmp_path.glob("out/cells/*/*.jsonl") if "run 2" in j.read_text()])
            children = psutil.Process(process.pid).children(recursive=True)
            process.send_signal(getattr(signal, stop))
            errors = process.communicate(timeout=60)[1]
        finally:
            process.kill()
    assert children and wait_until(lambda: have_ended(children), timeout_s=15)
    assert "Traceback" not in errors and "run 2" in journals[0].read_text()
    assert process.returncode == {"SIGTERM": 130, "SIGKILL": -9}[stop]
    assert set(pd.read_csv(tmp_path / "out/results.csv").status) == {"not run"}
