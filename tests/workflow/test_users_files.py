"""Only files that we wrote are ever replaced or deleted."""

import re
import shutil
from pathlib import Path

import pytest
from typer.testing import CliRunner

import so_pyomo
from so_pyomo import InputError
from so_pyomo.cli.main import app
from tests.simulators.command import toy
from tests.simulators.sumo.builders import write_scenario

STORED = Path(__file__).parents[1] / "stored"
MINE = "road,limit\nmain,50\n"
FLEET = """vehicles = 2
weight = 0.5
regions = ["a", "b"]
[[interval]]
requests_per_hour = [[0, 3], [1, 0]]
travel_minutes = [[5, 10], [10, 5]]
"""


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file() and path.name != ".lock"}


def assert_refused(path, write, folder=None):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(MINE)
    before = contents(folder or path.parent)
    with pytest.raises(InputError, match=re.escape(f"{path.name}, which so-pyomo did not write")):
        write()
    assert contents(folder or path.parent) == before


def run(*words):
    CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)


@pytest.mark.parametrize("flag", ["overwrite", "resume"])
@pytest.mark.parametrize(
    "name", ["limits.csv", "plan.csv", "rejected.csv", "runs.new-1.csv", "report.html", "summary.json", "journal.jsonl"]
)
def test_a_search_refuses_a_users_file_before_any_run(tmp_path, name, flag):
    assert_refused(tmp_path / name, lambda: toy.optimize(out=tmp_path, progress=pytest.fail, **{flag: True}))


def test_a_result_that_was_edited_is_the_users(tmp_path):
    toy.optimize(out=tmp_path, budget=1)
    assert_refused(tmp_path / "plan.csv", lambda: toy.optimize(out=tmp_path, overwrite=True))
    (tmp_path / "plan.csv").rename(tmp_path / "mine.csv")
    assert len(toy.optimize(out=tmp_path, budget=2, overwrite=True).runs) == 2
    assert (tmp_path / "mine.csv").read_text() == MINE


def test_a_file_that_appears_during_a_search_is_kept_and_so_are_the_runs(tmp_path):
    with pytest.raises(InputError, match=r"limits\.csv, which so-pyomo did not write"):
        toy.optimize(out=tmp_path, budget=2, progress=lambda at: at.done and (tmp_path / "limits.csv").write_text(MINE))
    assert (tmp_path / "limits.csv").read_text() == MINE and len(toy.proposed_plans(tmp_path)) == 1


def test_the_small_scenarios_folder(tmp_path):
    scenario, out = write_scenario(tmp_path), tmp_path / "out"

    def search():
        so_pyomo.optimize(
            scenario, out=out, simulators="small", area="A", budget=2, validate=0, overwrite=True, report=False
        )

    search()
    (out / ".so-pyomo.json").unlink()
    search()
    assert_refused(out / "small-scenario/small.net.xml", search, out)


@pytest.mark.parametrize("search", ["0.1/fixed-time", "0.4/phases"])
def test_an_older_search_is_overwritten_but_not_a_users_file_in_it(tmp_path, search):
    folder = shutil.copytree(STORED / search, tmp_path / "stored")

    def again():
        return so_pyomo.optimize(
            folder / "a.sumocfg", out=folder / "results", overwrite=True, budget=1, validate=0, report=False
        )

    assert_refused(folder / "results/limits.csv", again)
    (folder / "results/limits.csv").unlink()
    assert len(again().runs) == 1


def test_an_import_keeps_a_users_notes(tmp_path):
    older = shutil.copytree(STORED / "0.4/synchro/scenario", tmp_path / "older")
    source = shutil.copy(older / "synchro.utdf", tmp_path)
    so_pyomo.import_synchro(source, older, minutes=1, overwrite=True)
    for folder in (older, tmp_path / "new"):
        assert_refused(folder / "notes.txt", lambda out=folder: so_pyomo.import_synchro(source, out, overwrite=True))


def test_fleet_commands_keep_a_users_policy(tmp_path):
    (file := tmp_path / "two.toml").write_text(FLEET)
    out = shutil.copytree(STORED / "0.1/tuned", tmp_path / "out")
    assert_refused(out / "policy.csv", lambda: run("fleet", "optimal", file, "--out", out, "--overwrite"))
    run("fleet", "simulate", file, "--hours", 20, "--out", out, "--overwrite")
    assert (out / "policy.csv").read_text() == MINE and not (out / "history.csv").exists()
    assert_refused(file, lambda: run("fleet", "from-trips", tmp_path / "trips.csv", "--out", file, "--overwrite"))


def test_a_study_and_a_report_keep_a_users_file(tmp_path):
    folder = shutil.copytree(STORED / "0.4", tmp_path / "stored") / "study"
    assert_refused(folder / "report.html", lambda: so_pyomo.write_report(folder))
    (folder / "report.html").unlink()
    assert_refused(folder / "cdf.csv", lambda: so_pyomo.run_study(folder.with_suffix(".toml"), out=folder))
