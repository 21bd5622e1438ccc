"""What an editor and a type checker know of the public functions."""

import re
import subprocess
import sys
from dataclasses import fields
from importlib.metadata import version
from pathlib import Path

import so_pyomo
from so_pyomo.workflow.choices.arguments import EVALUATE
from so_pyomo.workflow.choices.keywords import SearchOptions, SimulationOptions
from so_pyomo.workflow.choices.options import Options

ROOT = Path(__file__).parents[1]
PROGRAM = """import so_pyomo
so_pyomo.optimize("x", budget=10, vary="splits,cycle", signals=["A"], limits=[so_pyomo.Limit("stops", at_most=2)])
so_pyomo.evaluate("x", "plan.add.xml", replications=3, warm_up=60, seed=None).unit + so_pyomo.__version__
so_pyomo.optimize("x", budgett="ten")
so_pyomo.optimize("x", budget="ten")
so_pyomo.build_model("x", control="fixd")
so_pyomo.inspect("x", varry="cycle")
so_pyomo.evaluate("x", budget=3)
"""


def test_the_keywords_are_the_options():
    assert SearchOptions.__optional_keys__ == {field.name for field in fields(Options)}
    named = {"scenario", "plans", "replications", "out", "overwrite", "progress"}
    assert SimulationOptions.__optional_keys__ == EVALUATE.keys() - named


def test_mypy_rejects_a_wrong_option_and_no_right_one(tmp_path):
    (program := tmp_path / "program.py").write_text(PROGRAM)
    checked = subprocess.run([sys.executable, "-m", "mypy", program], cwd=ROOT, capture_output=True, text=True)
    assert re.findall(r"program\.py:(\d+): error", checked.stdout, re.MULTILINE) == list("45678"), checked.stdout


def test_the_version_is_the_installed_one():
    assert so_pyomo.__version__ == version("so_pyomo")
