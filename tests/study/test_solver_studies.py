import shutil
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import so_pyomo
from so_pyomo.errors import InputError
from so_pyomo.report.solvers.figures import performance_ratios
from tests.modelling.test_discrete_rules import either
from tests.modelling.test_editing import demand, edit_file
from tests.simulators.command import toy
from tests.simulators.sumo.builders import snapshot
from tests.test_promises import RELEASES

TWO = ["ipopt-embedded", "uno-embedded"]


@pytest.fixture
def search(tmp_path, monkeypatch):
    """An edited search, made with relative paths. Its simulator would now leave a mark if it ran."""
    monkeypatch.chdir(tmp_path)
    so_pyomo.write_example("tables", "tables")
    edit_file(tmp_path, demand("m.green['mill', 2] >= 30", "my_floor"))
    options = {"command": toy.python_command(tmp_path / "tables" / "simulate.py"), "edit_model": "edit.py"}
    result = so_pyomo.optimize("tables", budget=4, validate=0, report=False, out="search", **options)
    (tmp_path / "tables" / "simulate.py").write_text(f"open({str(tmp_path / 'search' / 'ran')!r}, 'w')")
    monkeypatch.chdir(tmp_path / "tables")
    return result


def test_the_command_gives_the_edited_subproblems_to_each_solver_and_only_reads_the_search(search, tmp_path):
    before, out = snapshot(tmp_path / "search"), tmp_path / "out"
    command = [sys.executable, "-m", "so_pyomo", "compare-solvers", tmp_path / "search", "--out", out]
    printed = subprocess.run([*command, *(f"--solver={name}" for name in TWO)], capture_output=True, text=True)
    assert printed.returncode == 0 and "uno-embedded" in printed.stdout, printed.stderr
    assert snapshot(tmp_path / "search") == before
    solves = pd.read_csv(out / "solves.csv")
    assert solves.solved.all() and solves.iterations.min() > 0 and solves.violation.max() < 1e-5
    trials = solves[solves.minimised == "objective"].pivot_table("objective", "run", "solver")
    assert list(trials["uno-embedded"]) == pytest.approx(list(trials["ipopt-embedded"]), rel=1e-3)
    assert trials["ipopt-embedded"][2] == pytest.approx(search.runs.predicted[1], rel=0.01)
    assert len(list(out.glob("subproblems/*.nl"))) == solves.subproblem.max() >= 3
    assert "my_floor" in (out / "subproblems" / "0001.row").read_text().split()
    assert len((out / "subproblems" / "0001.col").read_text().split()) == solves.variables[0]
    assert (out / "report.html").read_text(encoding="utf-8").count("Performance profile:") == 2


@pytest.mark.skipif(not shutil.which("ipopt"), reason="needs the ipopt executable")
def test_a_saved_subproblem_has_the_same_start_and_optimum_in_plain_ipopt(search, tmp_path):
    solves = so_pyomo.compare_solvers(tmp_path / "search", "ipopt-embedded", out=tmp_path / "out")
    last = solves.iloc[-1]
    stem = shutil.copy(tmp_path / "out" / "subproblems" / f"{last.subproblem:04}.nl", tmp_path)
    log = subprocess.run(["ipopt", stem], capture_output=True, text=True, check=True).stdout
    assert f"Number of Iterations....: {last.iterations}\n" in log
    assert float(log.partition("Objective...............:")[2].split()[1]) == pytest.approx(last.objective)


def test_options_and_the_time_limit_reach_a_solver_and_failures_are_listed(search, tmp_path):
    names = ["ipopt-embedded max_iter=1", "sleqp-embedded"]
    solves = so_pyomo.compare_solvers(tmp_path / "search", names, out=tmp_path / "out")
    assert set(solves[solves.solver == names[0]].status) == {"maxIterations"}
    assert "maxIterations" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    with pytest.raises(InputError, match="already holds results"):
        so_pyomo.compare_solvers(tmp_path / "search", TWO, out=tmp_path / "out")
    (mine := tmp_path / "out" / "subproblems" / "0001.sol").write_text("mine")
    solves = so_pyomo.compare_solvers(tmp_path / "search", TWO, out=tmp_path / "out", time_limit=1e-6, overwrite=True)
    assert set(solves.status) == {"maxTimeLimit"} and mine.read_text() == "mine"


def test_an_edit_that_has_changed_or_is_missing_is_refused(search, tmp_path):
    kept = shutil.copy(tmp_path / "edit.py", tmp_path / "tables")
    edit_file(tmp_path, "pass")
    with pytest.raises(InputError, match=r"had another --edit-model than this\. Give the original"):
        so_pyomo.compare_solvers(tmp_path / "search", TWO)
    (tmp_path / "edit.py").unlink()
    with pytest.raises(InputError, match=r"edit\.py, which is not here"):
        so_pyomo.compare_solvers(tmp_path / "search", TWO)
    assert so_pyomo.compare_solvers(tmp_path / "search", TWO, edit_model=kept).solved.all()


def test_only_a_solver_for_integers_gets_the_subproblems_that_have_them(tmp_path):
    toy.optimize(edit_model=either, budget=3, out=tmp_path)
    with pytest.raises(InputError, match="in Python as edit_model="):
        so_pyomo.compare_solvers(tmp_path, TWO)
    solves = so_pyomo.compare_solvers(tmp_path, ["ipopt-embedded", "bonmin-embedded"], edit_model=either)
    statuses = solves[solves.integers > 0].groupby("solver").status.agg(set)
    assert statuses.to_dict() == {"ipopt-embedded": {"takesNoIntegers"}, "bonmin-embedded": {"optimal"}}


@pytest.mark.parametrize("folder", [RELEASES[0] / "fixed-time", RELEASES[-1] / "phases"], ids=["0.1", "phases"])
def test_a_stored_search_is_replayed_and_left_as_it_is(folder, tmp_path):
    folder = shutil.copytree(folder, tmp_path / "stored")
    before = snapshot(folder)
    assert so_pyomo.compare_solvers(folder / "results", TWO, scenario=folder / "a.sumocfg").solved.any()
    assert snapshot(folder) == before


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.lists(st.lists(st.none() | st.floats(0.01, 100), min_size=3, max_size=3), min_size=1, max_size=6))
def test_a_performance_ratio_is_the_cost_over_the_best_and_infinite_for_a_failure(costs):
    rows = [(p, f"s{s}", cost is not None, cost or 0.001) for p, own in enumerate(costs) for s, cost in enumerate(own)]
    ratios = performance_ratios(pd.DataFrame(rows, columns=["subproblem", "solver", "solved", "time_s"]), "time_s", 0)
    expected = [[cost / min(filter(None, own)) if cost else np.inf for cost in own] for own in costs]
    assert ratios.to_numpy() == pytest.approx(np.array(expected))
