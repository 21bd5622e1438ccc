"""The arguments of --command and the password of --scheduler are neither written nor printed."""

import json
import shlex
from pathlib import Path

import pytest

import so_pyomo
from so_pyomo import InputError, SimulationError
from so_pyomo.files.quoting import split_command
from so_pyomo.files.secrets import sealed_command, shown_command, without_arguments
from so_pyomo.study.cells import deciding_options, plan_cells
from so_pyomo.study.design import read_design
from so_pyomo.workflow.choices.options import parse_options
from so_pyomo.workflow.choices.repeat import command_line
from tests.simulators.command import toy
from tests.simulators.sumo.builders import write_scenario
from tests.stored_files import as_format_1, move_to_former_name

KEY = "Zebra-4711"
SCRIPT = """import sys
green = float(open(sys.argv[-2]).read().split()[1].split(",")[2])
if green != 36:
    sys.exit(f"refused: {sys.argv}")
print(green)
"""


@pytest.fixture
def command(tmp_path):
    (script := tmp_path / "sim.py").write_text(SCRIPT)
    return toy.python_command(script, f"--key={KEY}")


def holding_the_key(folder):
    return [path.name for path in folder.rglob("*") if path.is_file() and KEY in f"{path}{path.read_text('utf-8')}"]


def as_release_04_wrote(folder, command):
    """Put the plain command back where it used to stand."""
    (folder / ".so-pyomo.json").unlink()
    for path in folder.glob("[!.]*.*"):
        text = path.read_text("utf-8").replace(sealed_command(command), json.dumps(command)[1:-1])
        text = text.replace(shlex.quote(shown_command(command)), json.dumps(shlex.quote(command))[1:-1])
        path.write_text(text.replace("refused:", f"refused: {KEY}"), "utf-8")
    as_format_1(folder)
    assert {"journal.jsonl", "summary.json", "runs.csv"} <= set(holding_the_key(folder))


def test_a_search_holds_no_argument_and_still_knows_its_command(command, tmp_path):
    result = toy.optimize(command=command, out=(out := tmp_path / "out"), budget=2, report=True)
    assert "refused:" in result.runs.status[1] and "sim.py" in result.runs.status[1]
    assert holding_the_key(out) == []
    with pytest.raises(InputError, match="--command was") as error:
        toy.optimize(command=command.replace(KEY, KEY + "2"), out=out, resume=True)
    assert KEY not in str(error.value)
    assert len(toy.optimize(command=command, out=out, budget=3, resume=True).runs) == 3


def test_an_older_search_loses_its_key_and_gains_its_script(command, tmp_path):
    toy.optimize(command=command, out=(out := tmp_path / "out"), budget=2)
    as_release_04_wrote(out, command)
    page = so_pyomo.write_report(out).read_text("utf-8")
    assert "refused:" in page and KEY not in page
    with pytest.raises(InputError, match="--command was") as error:
        toy.optimize(command=command.replace(KEY, "other"), out=out, resume=True)
    assert KEY not in str(error.value)
    assert len(toy.optimize(command=command, out=out, budget=3, resume=True).runs) == 3
    assert holding_the_key(out) == []
    (tmp_path / "sim.py").write_text("print(1)")
    with pytest.raises(InputError, match=r"sim\.py has changed"):
        toy.optimize(command=command, out=out, resume=True)


def test_a_study_holds_no_argument_and_keeps_an_older_cell(command, tmp_path):
    study = {"scenarios": [toy.FOLDER], "options": {"budget": 2, "validate": 1}, "grid": {"command": [command]}}
    first = so_pyomo.run_study(study, out=(out := tmp_path / "out"))
    assert list(first.status) == ["ok"] and holding_the_key(out) == []
    (cell,) = plan_cells(read_design(study))
    older = move_to_former_name(out, cell, deciding_options(cell.options) | {"command": command})
    as_release_04_wrote(older, command)
    assert list(so_pyomo.run_study(study, out=out).search_s) == list(first.search_s)
    assert holding_the_key(out) == []


@pytest.mark.parametrize(
    "arguments",
    ["--key hunter", "--key=hunter", "-khunter", "KEY=hunter", "-c 'sim --key hunter {plan}'", "x://me:hunter@b"],
)
def test_a_key_is_hidden_however_it_is_passed(arguments):
    assert without_arguments("Refused 'hunter'.", split_command(arguments)) == "Refused '***'."


@pytest.mark.parametrize(
    "given",
    [
        ["python", KEY, "{plan}"],
        f"KEY={KEY} python {{plan}}",
        f"'python --key {KEY}' {{plan}}",
        toy.python_command("-c", "import sys; print(sys.argv[1] + 'x' * 195)", KEY),
        toy.python_command("-c", "import sys, json; print(json.dumps({'objective': 1, sys.argv[1]: 2}))", KEY),
    ],
)
def test_no_error_quotes_a_key(given):
    with pytest.raises((InputError, SimulationError)) as error:
        toy.optimize(command=given)
    assert KEY[-4:] not in str(error.value)


def test_a_schedulers_password_is_not_stored():
    options = parse_options({"scheduler": f"wss://me:{KEY}@head.invalid:8786?token={KEY}"})
    assert options.to_json()["scheduler"] == "wss://***@head.invalid:8786?***"
    assert KEY not in command_line(Path("a.sumocfg"), options) + repr(options)


def test_a_schedulers_password_is_not_printed(tmp_path):
    with pytest.raises(InputError, match=r"tcp://\*\*\*@localhost:no-port: cannot be used") as error:
        so_pyomo.evaluate(write_scenario(tmp_path), scheduler=f"tcp://me:{KEY}@localhost:no-port")
    assert KEY not in str(error.value)
