import ast
import inspect
import re
import subprocess
import sys
from dataclasses import fields
from pathlib import Path

import pytest

import so_pyomo
from so_pyomo.arguments import typed
from so_pyomo.workflow.choices.arguments import OPTIONS
from so_pyomo.workflow.choices.options import Options

PACKAGE = Path(so_pyomo.__file__).parent
# A module may import from its own package, and from any in a later row.
LAYERS = [
    {"cli"},
    {"study"},
    {"workflow"},
    {"results"},
    {"report", "formats"},
    {"stored", "scenarios"},
    {"simulators", "fleet"},
    {"formulation"},
    {"control"},
    {"traffic", "search"},
    {"modelling"},
    {"solvers"},
    {"files", "examples"},
    {"measures", "units"},
    {"errors", "arguments", "intervals"},
]
ROW = {name: row for row, names in enumerate(LAYERS) for name in names}


def imported_packages(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("so_pyomo."):
            yield node.module.split(".")[1]


@pytest.mark.parametrize("package", sorted(name for name in ROW if (PACKAGE / name).is_dir()))
def test_imports_point_one_way(package):
    imported = {(path.name, name) for path in (PACKAGE / package).rglob("*.py") for name in imported_packages(path)}
    assert [(file, name) for file, name in imported if name != package and ROW[name] <= ROW[package]] == []


def test_the_command_line_starts_without_the_heavy_libraries():
    code = "import sys, so_pyomo.cli.main; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert not {"numpy", "pandas", "pyomo", "casadi", "scipy", "numba", "matplotlib"} & set(loaded)


def test_only_controllers_and_the_simulators_files_know_the_kinds_of_control():
    kinds = re.compile(r"\b(ACTUATED|FIXED_TIME|Actuated|FixedTime)\b|\.actuated\b")
    knowing = {path.relative_to(PACKAGE) for path in PACKAGE.rglob("*.py") if kinds.search(path.read_text("utf-8"))}
    assert {path.parts[0] for path in knowing} == {"control", "simulators"}


def test_only_controllers_and_sumos_own_files_test_what_a_kind_of_control_does():
    tests = re.compile(r"\.logic\b|\b(keeps_a_cycle|has_detectors|has_force_offs)\b")
    testing = [path.relative_to(PACKAGE) for path in PACKAGE.rglob("*.py") if tests.search(path.read_text("utf-8"))]
    assert [path for path in testing if not path.as_posix().startswith(("control/", "simulators/sumo/"))] == []


@pytest.mark.parametrize("name", [name for name in so_pyomo.__all__ if name[0].islower() or name == "Search"])
def test_help_explains_every_argument(name):
    public = getattr(so_pyomo, name)
    names = set(inspect.signature(public).parameters) - {"options"}
    if name in ("optimize", "build_model"):
        names |= {field.name for field in fields(Options)}
    assert names <= set(re.findall(r"^    (\w+): \S", public.__doc__, re.MULTILINE))


def test_the_defaults_that_help_shows_are_the_real_ones():
    real = Options().to_json() | {"min_cycle": 30, "max_cycle": 120, "vary": "splits", "scale": 1}
    shown = {name: typed(argument.default) for name, argument in OPTIONS.items() if real.get(name) and argument.default}
    assert shown == {name: real[name] for name in shown}


def test_every_public_name_loads():
    assert all(getattr(so_pyomo, name).__name__ == name for name in so_pyomo.__all__)
