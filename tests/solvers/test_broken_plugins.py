import os
import subprocess
import sys

import pyomo.environ as pyo
import pytest

from so_pyomo import InputError
from so_pyomo.solvers import Solver, engine
from so_pyomo.solvers.availability import usable_solvers


@pytest.mark.parametrize(
    ("code", "said"),
    [
        ("from json import no_such_name", "ImportError: cannot import name"),
        ("raise SystemExit('licence expired')", "SystemExit: licence expired"),
        ("class Panic(BaseException): pass\nraise Panic('at [/lib.rs]')", "Panic: at"),
    ],
)
def test_a_plugin_that_fails_on_import_is_named_with_its_error(tmp_path, monkeypatch, code, said):
    (tmp_path / "pyomo_pounce.py").write_text(code)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "pyomo_pounce", raising=False)
    with pytest.raises(InputError, match=f"'pounce' is installed but broken \\({said}.*pip install pyomo-pounce"):
        Solver("pounce")


def test_a_plugin_that_fails_when_asked_is_a_no_and_the_others_work(monkeypatch):
    class Unlicensed:
        def available(self, exception_flag):
            raise OSError("no licence server")

    monkeypatch.setitem(pyo.SolverFactory._cls, "baron", Unlicensed)
    rows = {name: (usable, note) for name, usable, note in usable_solvers()}
    assert (rows["baron"][0], rows["ipopt-embedded"][0]) == (False, True)
    assert "OSError: no licence server" in rows["baron"][1]


def test_a_broken_casadi_says_how_to_install_it_again(monkeypatch):
    monkeypatch.setattr(engine, "load_plugin", lambda _: __import__("casadi_without_its_library"))
    with pytest.raises(InputError, match="force-reinstall casadi"):
        Solver()


def test_the_command_prints_a_no_row(tmp_path):
    (tmp_path / "pyomo_pounce.py").write_text("raise RuntimeError('see [/docs]')")
    path = os.pathsep.join([str(tmp_path), *sys.path])
    command = [sys.executable, "-m", "so_pyomo", "solvers"]
    done = subprocess.run(command, env=os.environ | {"PYTHONPATH": path}, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    assert ["pounce", "no"] in [line.split()[:2] for line in done.stdout.splitlines()]
    assert "[/docs]" in done.stdout
