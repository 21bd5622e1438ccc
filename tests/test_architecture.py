import ast
import subprocess
import sys
from pathlib import Path

import pytest

import so_pyomo

PACKAGE = Path(so_pyomo.__file__).parent
# A module may import from its own package, and from any in a later row.
LAYERS = [
    {"cli"},
    {"study"},
    {"workflow"},
    {"report"},
    {"cluster"},
    {"sumo", "external", "fleet"},
    {"signals"},
    {"queueing", "search"},
    {"solvers"},
    {"files", "examples"},
    {"errors"},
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


def test_every_public_name_loads():
    assert all(getattr(so_pyomo, name).__name__ == name for name in so_pyomo.__all__)
