"""The real command, with a SUMO that counts its runs and can be made to crash or hang on one."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import so_pyomo
from so_pyomo import InputError
from so_pyomo.simulators.sumo.binary import find_tool
from tests.simulators.sumo.builders import logic, snapshot, write_scenario

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX signals and a shell script")
OPTIONS = {"budget": 6, "validate": 0, "vary": "splits,cycle,offsets"}


@pytest.fixture(scope="module")
def scenario(tmp_path_factory):
    return write_scenario(tmp_path_factory.mktemp("scenario"), additional=logic((40, 3, 12, 3)))


@pytest.fixture(scope="module")
def unbroken(scenario):
    return so_pyomo.optimize(scenario, **OPTIONS)


@pytest.fixture
def sumo(tmp_path, monkeypatch):
    class Sumo:
        real, script, log = find_tool("sumo"), tmp_path / "sumo.sh", tmp_path / "pids"

        def on_run(self, number, action):
            self.script.write_text(
                f'#!/bin/sh\nif [ "$1" = -c ]; then echo $$ >> "{self.log}"\n'
                f'if [ $(wc -l < "{self.log}") -eq {number} ]; then {action}; fi; fi\nexec "{self.real}" "$@"\n'
            )
            self.script.chmod(0o755)

        def pids(self):
            return self.log.read_text().split() if self.log.exists() else []

    (fake := Sumo()).on_run(0, "true")
    monkeypatch.setenv("SUMO_BINARY", str(fake.script))
    return fake


def stuck_on_fourth_run(scenario, out, sumo):
    sumo.on_run(4, "exec sleep 120")
    flags = [f"--{name}={value}" for name, value in OPTIONS.items()]
    command = [sys.executable, "-m", "so_pyomo", "optimize", scenario, "--out", out, *flags]
    process = subprocess.Popen(command, stderr=subprocess.PIPE, text=True, preexec_fn=hear_ctrl_c)
    while len(sumo.pids()) < 4:
        assert process.poll() is None, process.stderr.read()
        time.sleep(0.05)
    return process


def hear_ctrl_c():
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # a background job inherits it as ignored


def assert_resumes(scenario, out, unbroken):
    resumed = so_pyomo.optimize(scenario, out=out, resume=True, **OPTIONS)
    assert resumed.plan_text == unbroken.plan_text == (out / "plan.add.xml").read_text()
    assert list(resumed.runs.objective) == list(unbroken.runs.objective)


def test_ctrl_c_writes_the_best_so_far_and_leaves_no_process(scenario, unbroken, sumo, tmp_path):
    process = stuck_on_fourth_run(scenario, out := tmp_path / "out", sumo)
    with pytest.raises(InputError, match="in use by another search"):
        so_pyomo.optimize(scenario, out=out, resume=True, **OPTIONS)
    process.send_signal(signal.SIGINT)
    errors = process.communicate(timeout=60)[1]
    assert process.returncode == 130 and "--resume" in errors and "Traceback" not in errors
    with pytest.raises(ProcessLookupError):
        os.kill(int(sumo.pids()[-1]), 0)
    summary = json.loads((out / "summary.json").read_text())
    assert (summary["runs"], summary["stop_reason"]) == (3, "interrupted")
    assert "tlLogic" in (out / "plan.add.xml").read_text()
    assert_resumes(scenario, out, unbroken)
    assert len(sumo.pids()) == 7


def test_a_search_resumes_after_kill_9_and_a_torn_line(scenario, unbroken, sumo, tmp_path):
    process = stuck_on_fourth_run(scenario, out := tmp_path / "out", sumo)
    process.kill()
    process.communicate()
    with (out / "journal.jsonl").open("a") as journal:
        journal.write('{"key":"run 4","plan":{"A"')
    assert_resumes(scenario, out, unbroken)
    assert len(sumo.pids()) == 7


def test_a_search_resumes_after_a_full_disk(scenario, unbroken, tmp_path, monkeypatch):
    def fill_disk(event):
        def no_space(_):
            raise OSError(28, "No space left on device")

        if event.done == 3:
            monkeypatch.setattr(os, "fsync", no_space)

    with pytest.raises(InputError, match=r"No space left.*--resume"):
        so_pyomo.optimize(scenario, out=tmp_path, progress=fill_disk, **OPTIONS)
    monkeypatch.undo()
    assert_resumes(scenario, tmp_path, unbroken)


def test_resume_starts_with_nothing_and_extends_with_a_larger_budget(scenario, unbroken, sumo, tmp_path):
    so_pyomo.optimize(scenario, out=tmp_path / "out", resume=True, **OPTIONS | {"budget": 3})
    assert_resumes(scenario, tmp_path / "out", unbroken)
    assert len(sumo.pids()) == 6


@pytest.mark.parametrize(("action", "said"), [("echo Error: boom >&2; exit 1", "boom"), ("sleep 120", "timeout")])
def test_a_run_that_crashes_or_hangs_is_recorded_and_the_search_goes_on(scenario, sumo, action, said):
    sumo.on_run(2, action)
    result = so_pyomo.optimize(scenario, budget=4, validate=0, run_timeout=4)
    assert [status == "ok" for status in result.runs.status] == [True, False, True, True]
    assert any(said in warning for warning in result.summary["warnings"])


def test_results_are_not_overwritten_unasked_nor_for_a_search_that_cannot_start(scenario, sumo, tmp_path):
    so_pyomo.optimize(scenario, out=(out := tmp_path / "out"), budget=2, validate=0)
    before = {path: content for path, content in snapshot(out).items() if path.name != ".lock"}
    with pytest.raises(InputError, match="already holds"):
        so_pyomo.optimize(scenario, out=out, budget=2)
    sumo.on_run(3, "exit 1")
    with pytest.raises(so_pyomo.SimulationError):
        so_pyomo.optimize(scenario, out=out, budget=2, overwrite=True)
    assert {path: content for path, content in snapshot(out).items() if path.name != ".lock"} == before
    assert len(so_pyomo.optimize(scenario, out=out, budget=1, validate=0, overwrite=True).runs) == 1


def test_resume_names_what_changed(tmp_path):
    scenario = write_scenario(tmp_path)
    so_pyomo.optimize(scenario, out=tmp_path / "out", budget=1, validate=0)
    with (tmp_path / "a.rou.xml").open("a") as routes:
        routes.write("\n")
    with pytest.raises(InputError, match=r"a\.rou\.xml has changed; --min-green was 5.0 and is now 7.0"):
        so_pyomo.optimize(scenario, out=tmp_path / "out", resume=True, min_green=7)


def test_a_plan_that_is_an_input_is_never_replaced(tmp_path):
    plan = f"<additional>{logic()}</additional>"
    scenario = write_scenario(tmp_path, files={"plan.add.xml": plan}, options={"additional-files": "plan.add.xml"})
    with pytest.raises(InputError, match="is an input"):
        so_pyomo.optimize(scenario, out=tmp_path, overwrite=True)
    assert Path(tmp_path, "plan.add.xml").read_text() == plan
