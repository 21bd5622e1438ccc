import csv
import json
import re
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import so_pyomo
from so_pyomo.control.controllers.kinds import retimed
from so_pyomo.control.program import ACTUATED, Phase, Program, Timing
from so_pyomo.errors import InputError, SimulationError
from so_pyomo.simulators.command.answer import read_answer
from so_pyomo.simulators.command.simulator import CommandSimulator
from tests.simulators.command import toy


def running(code, *words, **options):
    command = toy.python_command("-c", f"import sys\n{code}", *words)
    return CommandSimulator(toy.FOLDER, command, objective="delay", **options)


def wait_until(condition):
    deadline = time.monotonic() + 20
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def has_ended(pid):
    state = subprocess.run(["ps", "-o", "stat=", "-p", pid], capture_output=True, text=True).stdout
    return state.strip()[:1] in ("", "Z")


def test_a_search_finds_a_plan_that_the_command_itself_confirms(tmp_path):
    result = toy.optimize(out=tmp_path, vary=toy.EVERYTHING, validate=3, workers=2, report=True)
    assert result.after < 0.6 * result.before
    for run in result.validation.query("plan == 'after'").itertuples():
        words = [sys.executable, toy.FOLDER / "simulate.py", tmp_path / "plan.csv", str(run.seed)]
        assert f'"objective": {run.objective}' in subprocess.run(words, capture_output=True, text=True).stdout
    evaluation = so_pyomo.evaluate(toy.FOLDER, tmp_path / "plan.csv", command=toy.COMMAND, replications=3)
    assert list(evaluation.plans["mean"]) == pytest.approx([result.before, result.after])


def test_a_bare_number_is_enough_and_failed_runs_are_survived():
    code = (
        "import csv, sys; green = float(next(csv.DictReader(open(sys.argv[1])))['duration_s'])\n"
        "assert green < 50, 'too long'; print('log line'); print(20 + (green - 44) ** 2)"
    )
    result = toy.optimize(command=toy.python_command("-c", code), signals="mill", budget=12)
    assert any("too long" in status for status in result.runs.status)
    assert result.runs.best_objective.iloc[-1] < result.runs.objective[0] - 40


def test_the_plan_lists_every_signal():
    plan = {"park": Timing((40, 4, 32, 4), 7)}
    rows = list(csv.DictReader(running("").plan_file(plan)[1].splitlines()))
    assert [row["duration_s"] for row in rows] == ["36", "4", "36", "4", "40", "4", "32", "4"]
    assert [row["offset_s"] for row in rows] == ["0"] * 4 + ["7"] * 4


def test_an_actuated_plan_sets_maximum_greens():
    program = Program("a", (Phase(20, "G", 5, 40), Phase(3, "y")), kind=ACTUATED)
    assert retimed(program, Timing((12, 3), 0, actuated=True)).phases == (Phase(12, "G", 5, 12), Phase(3, "y"))


def test_arguments_arrive_whole_and_no_shell_reads_them(tmp_path, monkeypatch):
    (spaced := tmp_path / "a b {seed}").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(spaced))
    code = "assert sys.argv[1] == '$HOME; *'; open(sys.argv[2]); print(sys.argv[3])"
    assert running(code, "$HOME; *").run({}, 17, "value").values == {"delay": 17}
    assert not list(spaced.iterdir())


@pytest.mark.parametrize(
    "printed",
    [
        *("41.5", "step 3\r\n 41,5 \r\n\r\n", "4.15E+01", "4.15E+001", "  0.415D+02"),
        *('{"objective": 41.5}', '{log}\n{\n "objective": 41.5\n}', ' {"objective": .415d+002}'),
        '{"objective": 41.5, "movement_delays_s":\n  {"a>b": 1}\n}',
    ],
)
def test_ways_to_print_the_result(printed):
    assert read_answer(printed).objective == 41.5


@pytest.mark.parametrize("count", ["730", "730.0", "730.", "7.3E+002", "7.3D2"])
def test_ways_to_print_the_vehicles(count):
    answer = read_answer(f'{{"objective": 1, "vehicles": {count}, "movement_delays_s": {{"1d2>007": 5}}}}')
    assert (answer.vehicles, answer.movement_delays_s) == (730, {"1d2>007": 5})


@pytest.mark.parametrize("known", [{}, {"mill_in>mill_out": 3}])
def test_an_unknown_movement_gets_one_warning(known):
    simulator = running(f"print({json.dumps({'objective': 1, 'movement_delays_s': {'west->middle': 2, **known}})!r})")
    assert [simulator.run({}, seed, "movements").movement_delays_s for seed in (1, 2)] == [known, known]
    (note,) = simulator.notes
    assert note.endswith("'west->middle': Did you mean 'west>middle'?")


@pytest.mark.parametrize(
    ("printed", "message"),
    [
        ("", "printed nothing"),
        ("41.5\ndone", "printed 'done' last"),
        ("nan", "printed 'nan' last"),
        ("1,234", "printed '1,234' last"),
        ('{"objective": NaN}', "objective: Input should be a finite number"),
        ('{"objective": 1, "delays": {}}', "delays: Extra inputs"),
        ("1e999", "printed '1e999' last"),
        ('{"objective": 1e999}', "objective: Input should be a finite number"),
        ('{"objective": 1, "vehicles": 7.5}', "vehicles: Input should be a valid integer"),
    ],
)
def test_an_unclear_result_is_not_guessed_at(printed, message):
    with pytest.raises(SimulationError, match=re.escape(message)):
        read_answer(printed)


def test_a_crash_shows_the_last_words_even_after_a_number():
    with pytest.raises(SimulationError, match=r"exit status 1\). no licence"):
        running("print(3); sys.exit('no licence')").run({}, 1, "value")


@pytest.mark.skipif(sys.platform == "win32", reason="asks ps")
@pytest.mark.parametrize("ending", ["itself", "timeout", "stop"])
def test_no_process_is_left_behind(ending, tmp_path):
    code = (
        "import os, subprocess; child = subprocess.Popen(['sleep', '60'])\n"
        "with open(sys.argv[1], 'w') as file: file.write(f'{os.getpid()} {child.pid}')\n"
    )
    pids = tmp_path / "pids"
    last = "print(1)" if ending == "itself" else "child.wait()"
    simulator = running(code + last, pids, timeout_s=2 if ending == "timeout" else None)
    with ThreadPoolExecutor(1) as pool:
        run = pool.submit(simulator.run, {}, 1, "value")
        wait_until(lambda: pids.exists() and pids.read_text())
        if ending == "stop":
            simulator.stop()
        error = run.exception(timeout=20)
    assert {"itself": "None", "timeout": "took more than 2 s", "stop": "killed by signal 9"}[ending] in str(error)
    wait_until(lambda: all(map(has_ended, pids.read_text().split())))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"command": None}, "tables need a simulator"),
        ({"command": "python simulate.py"}, "has no {plan}"),
        ({"command": "python 'simulate.py {plan}"}, "Check its quotes"),
        ({"command": "python simulate.py {plan} | tail"}, "without a shell"),
        ({"command": "./no-such-simulator {plan}"}, "is not a program"),
        ({"warm_up": 60}, "--warm-up is for SUMO scenarios"),
    ],
)
def test_a_wrong_command_leaves_no_results(options, message, tmp_path):
    with pytest.raises(InputError, match=re.escape(message)):
        toy.optimize(out=tmp_path, **options)
    assert not (tmp_path / "journal.jsonl").exists()


def test_a_command_needs_tables(tmp_path):
    with pytest.raises(InputError, match="inspect --export"):
        so_pyomo.evaluate(so_pyomo.write_example("arterial", tmp_path), command=toy.COMMAND)


def test_a_plan_for_another_network_is_refused(tmp_path):
    Path(plan := tmp_path / "plan.csv").write_text("signal,phase,duration_s,state\nother,0,30,G\n")
    with pytest.raises(InputError, match=r"signal 'other' is not in phases\.csv"):
        so_pyomo.evaluate(toy.FOLDER, plan, command=toy.COMMAND, replications=1)
