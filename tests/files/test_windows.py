"""What Windows does differently, imitated: locked files, code pages, quoting and process groups."""

import json
import os
import subprocess
import sys
import threading
from concurrent.futures import Future
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest

from so_pyomo.cli.scenario import example
from so_pyomo.errors import InputError
from so_pyomo.files import output, process, quoting
from so_pyomo.files.folder import replacing
from so_pyomo.files.output import write_text
from so_pyomo.files.waiting import as_they_end, result_of
from so_pyomo.report.wording import command_again
from so_pyomo.simulators.command import simulator
from tests.simulators.command import toy


@pytest.fixture
def held(monkeypatch):
    """The files in this set can be read, but not replaced, renamed or removed."""
    files = set()

    def refusing(call):
        def checked(*paths, **keywords):
            if files & set(map(Path, paths)):
                raise PermissionError(13, "Access is denied", str(paths[0]))
            return call(*paths, **keywords)

        return checked

    for name in ("replace", "rename", "unlink"):
        monkeypatch.setattr(os, name, refusing(getattr(os, name)))
    monkeypatch.setattr(output, "RETRIES_S", (0,))
    return files


@pytest.fixture
def windows(monkeypatch):
    for module in (process, quoting):
        monkeypatch.setattr(module, "sys", SimpleNamespace(platform="win32"))


def contents(folder):
    return {path.name: path.read_text() for path in folder.iterdir()}


def test_an_open_table_gets_a_spare_until_it_is_closed(held, tmp_path, caplog):
    write_text(table := tmp_path / "runs.csv", "first")
    held.add(table)
    write_text(table, "second")
    assert "The new table is runs.new-1.csv" in caplog.text
    held.add(output.newest(table))
    write_text(table, "third")
    assert contents(tmp_path) == {"runs.csv": "first", "runs.new-1.csv": "second", "runs.new-2.csv": "third"}
    held.remove(table)
    write_text(table, "fourth")
    assert output.newest(table).read_text() == "fourth"
    held.clear()
    write_text(table, "fifth")
    assert contents(tmp_path) == {"runs.csv": "fifth"}


def test_a_file_that_is_held_for_a_moment_is_waited_for(held, tmp_path, monkeypatch):
    held.add(summary := tmp_path / "summary.json")
    with pytest.raises(PermissionError, match=r"summary\.json'"):
        write_text(summary, "new")
    monkeypatch.setattr(output, "RETRIES_S", (0.01,))
    monkeypatch.setattr(output, "time", SimpleNamespace(sleep=lambda seconds: seconds and held.clear()))
    write_text(summary, "new")
    assert contents(tmp_path) == {"summary.json": "new"}


def test_replacing_results_that_are_open(held, tmp_path):
    before = dict.fromkeys(["a.csv", "b.csv", "summary.json"], "old")
    for name, text in before.items():
        write_text(tmp_path / name, text)
    held.add(tmp_path / "summary.json")
    with pytest.raises(InputError, match="Close the program"), replacing(tmp_path, before):
        pass
    assert contents(tmp_path) == before
    held.clear()
    held.add(tmp_path / "b.csv")
    with pytest.raises(InputError, match="bad input"), replacing(tmp_path, before):
        write_text(tmp_path / "b.csv", "new")
        raise InputError("bad input")
    assert contents(tmp_path) == before
    with replacing(tmp_path, before):
        write_text(tmp_path / "b.csv", "new")
    assert contents(tmp_path) == {"b.csv": "old", "b.new-1.csv": "new"}


def test_a_search_ends_with_every_table_open_and_its_report_reads_the_new_ones(held, tmp_path):
    toy.optimize(out=tmp_path, budget=2)
    held.update(tmp_path.glob("*.csv"))
    for table in held:
        table.write_text("what no report could read")
    result = toy.optimize(out=tmp_path, budget=3, validate=2, resume=True, report=True)
    assert list(pd.read_csv(tmp_path / "runs.new-1.csv").objective) == pytest.approx(list(result.runs.objective))
    assert (tmp_path / "plan.new-1.csv").read_text() == result.plan_text and (tmp_path / "report.html").exists()


def in_code_page(*arguments):
    command = [sys.executable, "-m", "so_pyomo", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, check=True, env=os.environ | {"PYTHONIOENCODING": "cp1252"})


def test_an_id_that_the_code_page_lacks_is_escaped(tmp_path):
    for table in toy.FOLDER.glob("*.csv"):
        write_text(tmp_path / table.name, table.read_text().replace("mill", "Łódź"))
    assert "Signal \\u0141ód\\u017a" in in_code_page("inspect", tmp_path).stdout.decode("cp1252")


def test_json_keeps_such_an_id(tmp_path):
    write_text(
        fleet := tmp_path / "fleet.toml",
        (toy.FOLDER.parent / "fleet" / fleet.name).read_text().replace("hills", "Łódź"),
    )
    assert "Łódź" in json.loads(in_code_page("fleet", "bound", fleet, "--json").stdout)["regions"]


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_a_simulator_may_print_in_either_encoding(encoding):
    script = f"import os; os.write(1, {'Köln'.encode(encoding)})"
    assert process.run_process([sys.executable, "-c", script]).stdout == "Köln"


@pytest.mark.parametrize("word", ["a b", "", "C:\\my folder\\", 'say "no" \\"twice\\"'])
def test_quoting_follows_the_rules_by_which_windows_splits(windows, word):
    assert quoting.shell_command([word]) == subprocess.list2cmdline([word])


def test_printed_commands_have_double_quotes(windows, tmp_path, monkeypatch, capsys):
    again = command_again(r"so-pyomo optimize 'C:\city\a.sumocfg' --vary splits,cycle --signals 'A&B'", Path("my out"))
    assert again == r'so-pyomo optimize C:\city\a.sumocfg --vary "splits,cycle" --signals "A&B" --out "my out-again"'
    monkeypatch.chdir(tmp_path)
    example(name="tables", folder=Path("my tables"))
    expected = """optimize "my tables" --budget 20 --command "python 'my tables/simulate.py' {plan} {seed}"\n"""
    assert capsys.readouterr().out.endswith(expected)


def test_backslashes_in_a_command_are_kept(windows):
    words = simulator.CommandSimulator(toy.FOLDER, r"\\host\sim.exe 'C:\My models\new' {plan}", objective="delay").words
    assert words == [r"\\host\sim.exe", r"C:\My models\new", "{plan}"]


def test_a_simulator_gets_a_process_group_of_its_own(windows, monkeypatch):
    def popen(arguments, **keywords):
        raise InterruptedError(keywords)

    monkeypatch.setattr(process, "_die_with_parent", tuple)
    monkeypatch.setattr(subprocess, "Popen", popen)
    with pytest.raises(InterruptedError) as raised:
        process.run_process(["sumo"])
    assert raised.value.args[0]["creationflags"] == 0x200


def test_no_wait_for_a_thread_is_without_a_timeout(monkeypatch):
    timeouts, wait, futures = [], threading.Condition.wait, [Future(), Future(), Future()]
    timers = [threading.Timer(0.1 * (3 - n), future.set_result, [n]) for n, future in enumerate(futures)]
    for timer in timers:
        timer.start()
    monkeypatch.setattr(threading.Condition, "wait", lambda self, s=None: timeouts.append(s) or wait(self, s))
    assert result_of(futures[2]) == 2
    assert sorted(future.result() for future in as_they_end(futures)) == [0, 1, 2]
    assert timeouts and None not in timeouts
