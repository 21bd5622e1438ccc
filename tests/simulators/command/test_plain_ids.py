"""Ids reach a user's simulator as they were written."""

import csv
import shutil

import pytest

import so_pyomo
from so_pyomo.files.output import with_guard
from tests.simulators.command import toy


def town(folder, **new_ids):
    shutil.copytree(toy.FOLDER, folder)
    for table in folder.glob("*.csv"):
        rows = list(csv.reader(table.read_text().splitlines()))
        with table.open("w", newline="") as file:
            csv.writer(file).writerows([new_ids.get(field, field) for field in row] for row in rows)
    return folder


def signals_in(path):
    return {row["signal"] for row in csv.DictReader(path.read_text().splitlines())}


@pytest.mark.parametrize("ids", [("-5", "+7"), ("=A1", "@b"), ("'-5", "-5")])
def test_the_command_gets_plain_ids_and_its_plan_reads_back(ids, tmp_path):
    folder = town(tmp_path / "town", mill=with_guard(ids[0]), park=with_guard(ids[1]))
    code = (
        "import csv, sys; rows = list(csv.DictReader(open(sys.argv[1])))\n"
        f"assert {{row['signal'] for row in rows}} == set({ids!r}); print(100 - float(rows[0]['duration_s']))"
    )
    command = toy.python_command("-c", code)
    result = so_pyomo.optimize(folder, command=command, budget=4, validate=2, out=tmp_path / "out", report=False)
    assert set(result.runs.status) == {"ok"} and result.after < result.before == 64
    assert signals_in(tmp_path / "out/plan.csv") == set(ids)
    assert signals_in(tmp_path / "out/timings.csv") == {f"'{name}" for name in ids}
    again = so_pyomo.evaluate(folder, tmp_path / "out/plan.csv", command=command, replications=1)
    assert list(again.plans["mean"]) == [64, result.after]


def test_a_plan_with_guarded_ids_is_still_read(tmp_path):
    folder = town(tmp_path / "town", mill="-5")
    (plan := tmp_path / "plan.csv").write_text("signal,phase,duration_s,state\n'-5,0,31,Gr\n'-5,1,31,rG\n")
    command = toy.python_command("-c", "import sys; print(open(sys.argv[1]).read().split('-5,0,')[1][:2])")
    assert list(so_pyomo.evaluate(folder, plan, command=command, replications=1).plans["mean"]) == [36, 31]


def test_exported_tables_serve_a_simulator_and_call_nothing_in_a_spreadsheet(tmp_path):
    so_pyomo.inspect(town(tmp_path / "town", mill="-5#1"), export=(tables := tmp_path / "tables"))
    command = toy.python_command(shutil.copy(toy.FOLDER / "simulate.py", tables))
    renamed = so_pyomo.evaluate(tables, command=command, replications=1)
    assert (
        renamed.plans["mean"][0] == so_pyomo.evaluate(toy.FOLDER, command=toy.COMMAND, replications=1).plans["mean"][0]
    )
    so_pyomo.inspect(town(tmp_path / "odd", mill="-SUM(A1)", park="=A1"), export=tmp_path / "guarded")
    assert signals_in(tmp_path / "guarded/phases.csv") == {"'-SUM(A1)", "'=A1"}
