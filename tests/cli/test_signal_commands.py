import inspect
import re
import subprocess
import sys
from dataclasses import fields
from pathlib import Path

import pytest

from so_pyomo.cli.optimize import optimize
from so_pyomo.search.settings import Constants
from so_pyomo.workflow.choices.options import Options
from tests.simulators.sumo.builders import logic, write_scenario

REFERENCE = (Path(__file__).parents[2] / "docs" / "reference.md").read_text(encoding="utf-8")


def so_pyomo(*arguments):
    return subprocess.run([sys.executable, "-m", "so_pyomo", *map(str, arguments)], capture_output=True, text=True)


@pytest.fixture(scope="module")
def scenario(tmp_path_factory):
    poor = logic((40, 3, 12, 3)) + logic((40, 3, 12, 3), id="B", green='minDur="9" maxDur="9"')
    return write_scenario(tmp_path_factory.mktemp("[bold]x"), additional=poor)


def test_optimize_prints_the_evidence_and_evaluate_repeats_it(scenario, tmp_path):
    searched = so_pyomo("optimize", scenario, "--budget", 3, "--validate", 3, "--out", tmp_path)
    before, after = re.search(r"from ([\d.]+) s to ([\d.]+) s.*95% interval", searched.stdout).groups()
    assert "Signal B was left alone: no green can vary." in searched.stdout
    assert "search 3/3 best so far" in searched.stderr
    compared = so_pyomo("evaluate", scenario, tmp_path / "plan.add.xml", "--replications", 3).stdout.splitlines()
    means = [float(line.split()[1]) for line in compared[1:]]
    assert means == pytest.approx([float(before), float(after)], abs=0.06)


def test_inspect_says_what_varies_and_why_not(scenario):
    shown = so_pyomo("inspect", scenario, "--min-green", 7).stdout
    assert "varies, at least 7 s" in shown and "fixed: yellow" in shown and "left alone: no green can vary" in shown


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--signals", "[red]Z"], "[bold]x0/a.sumocfg: has no signal '[red]Z'"),
        (["--solver-option", "max_iter"], "KEY=VALUE"),
        (["--edit-model", "missing.py"], "missing.py"),
    ],
)
def test_bad_input_gets_one_message_and_status_2(scenario, tmp_path, arguments, message):
    result = so_pyomo("optimize", scenario, "--out", tmp_path / "out", *arguments)
    assert (result.returncode, len(result.stderr.splitlines())) == (2, 1)
    assert message in result.stderr


def test_each_option_has_a_flag_and_a_row_in_the_reference():
    names = {field.name for field in fields(Options)}
    assert names <= set(inspect.signature(optimize).parameters)
    assert [name for name in names if f"`--{name.replace('_', '-')}" not in REFERENCE] == []
    assert [name for name in Constants.model_fields if f"| `{name}` |" not in REFERENCE] == []
