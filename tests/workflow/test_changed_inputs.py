"""A search knows its own inputs: while it runs, and when it is resumed."""

import json
import re
import shlex
import shutil
import sys
from functools import partial
from pathlib import Path

import pytest

import so_pyomo
from so_pyomo import InputError
from so_pyomo.files.watch import Watch
from tests.simulators.command import toy
from tests.simulators.sumo.builders import logic, write_scenario

SCRIPT = "import sys\nprint(next(line for line in open(sys.argv[-2]) if ',0,' in line).split(',')[2])\n"
PYTHON = shlex.quote(sys.executable) + " -S"


def flow(vehicles):
    return f'<flow id="f" from="wA" to="Be" end="120" number="{vehicles}"/>'


def editing(path, stage, done, old, new):
    def progress(event):
        if (event.stage, event.done) == (stage, done):
            assert old in path.read_text()
            path.write_text(path.read_text().replace(old, new))

    return progress


def runs_in(out):
    entries = map(json.loads, (out / "journal.jsonl").read_text().splitlines())
    return [entry["measurement"] for entry in entries if "measurement" in entry]


@pytest.mark.parametrize(("stage", "done"), [("search", 2), ("validate", 1)])
def test_a_demand_that_is_edited_stops_the_search_and_no_run_of_it_is_kept(tmp_path, stage, done):
    scenario, out = write_scenario(tmp_path, demand=flow(20)), tmp_path / "out"
    routes, options = tmp_path / "a.rou.xml", {"budget": 3, "validate": 3, "report": False}
    with pytest.raises(InputError, match=r"a\.rou\.xml: changed while it was in use"):
        so_pyomo.optimize(scenario, out=out, progress=editing(routes, stage, done, '"20"', '"40"'), **options)
    assert {run["vehicles"] for run in runs_in(out)} == {20} and not (out / "summary.json").exists()
    routes.write_text(routes.read_text().replace('"40"', '"20"'))
    assert set(so_pyomo.optimize(scenario, out=out, resume=True, **options).validation.vehicles) == {20}


def test_the_small_scenario_is_watched_too(tmp_path):
    large, small = (write_scenario(tmp_path / name, demand=flow(20)) for name in ("large", "small"))
    progress = editing(small.with_name("a.rou.xml"), "search", 1, '"20"', '"40"')
    with pytest.raises(InputError, match=r"small.a\.rou\.xml: changed"):
        so_pyomo.optimize(large, simulators="small", small_scenario=small, area="A", budget=4, progress=progress)


@pytest.mark.parametrize(("name", "old", "new"), [("a.rou.xml", '"20"', '"40"'), ("part.xml", '"40"', '"30"')])
def test_evaluate_stops_when_the_scenario_or_a_plan_is_edited(tmp_path, name, old, new):
    scenario = write_scenario(tmp_path, demand=flow(20))
    (tmp_path / "part.xml").write_text(f"<additional>{logic((40, 3, 12, 3))}</additional>")
    (plan := tmp_path / "mine.xml").write_text('<additional><include href="part.xml"/></additional>')
    with pytest.raises(InputError, match=f"{name}: changed"):
        so_pyomo.evaluate(scenario, plan, replications=3, progress=editing(tmp_path / name, "evaluate", 1, old, new))


def test_a_run_during_an_edit_that_was_undone_is_made_again(tmp_path):
    (file := tmp_path / "input").write_text("old")
    seen = []

    def run():
        if not seen:
            file.write_text("new")
        seen.append(file.read_text())
        if len(seen) == 1:
            (other := tmp_path / "saved").write_text("old")
            other.replace(file)
        return seen[-1]

    assert Watch([file]).during(run) == "old" and seen == ["new", "old"]


@pytest.fixture
def town(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(toy.FOLDER, "town")
    Path("package").mkdir()
    files = {
        "sim.py": SCRIPT,
        "package/__main__.py": SCRIPT,
        "outer.py": "import sim\n",
        "launch.py": "import sys; exec(open(sys.argv[1].partition('=')[2]).read())\n",
        "program": f"#!{sys.executable} -S\n{SCRIPT}",
        "model.ini": "speed = 50\n",
    }
    for name, text in files.items():
        Path(name).write_text(text)
    Path("program").chmod(0o755)
    return partial(so_pyomo.optimize, "town", out="out", validate=0, report=False)


@pytest.mark.parametrize(
    ("command", "file"),
    [
        (f"{PYTHON} sim.py", "sim.py"),
        (f"{PYTHON} launch.py --script=sim.py", "sim.py"),
        (f"{PYTHON} -m sim", "sim.py"),
        (f"{PYTHON} -m package", "package/__main__.py"),
        (f"{PYTHON} outer.py", "sim.py"),
        (f"{PYTHON} sim.py --model model.ini", "model.ini"),
        (f"{PYTHON} sim.py", "town/lanes.csv"),
        pytest.param("./program", "program", marks=pytest.mark.skipif(sys.platform == "win32", reason="has a #! line")),
    ],
)
def test_what_a_command_depends_on_stops_a_search_and_its_resume(town, command, file):
    search, text = partial(town, command=command + " {plan} {seed}", budget=3), Path(file).read_text()
    with pytest.raises(InputError, match=f"{re.escape(Path(file).name)}: changed while"):
        search(progress=editing(Path(file), "search", 2, text, text + "\n"))
    with pytest.raises(InputError, match=f"because {re.escape(Path(file).name)} has changed"):
        search(resume=True)
    assert len(runs_in(Path("out"))) == 2
    Path(file).write_text(text)
    assert len(search(resume=True).runs) == 3


def test_a_file_that_the_command_writes_is_no_input(town):
    Path("calls.txt").write_text("earlier\n")
    Path("sim.py").write_text(SCRIPT + "print('x', file=open(sys.argv[1], 'a'))\n")
    for budget in (2, 3):
        town(command=f"{PYTHON} sim.py calls.txt {{plan}} {{seed}}", budget=budget, resume=True)
    assert Path("calls.txt").read_text().split() == ["earlier", "x", "x", "x"]


def test_a_study_runs_its_cells_again_after_an_edit_to_the_script(town):
    study = {
        "scenarios": ["town"],
        "options": {"command": f"{PYTHON} sim.py {{plan}} {{seed}}", "budget": 1, "validate": 1},
    }
    assert so_pyomo.run_study(study, out="study").before[0] == 36
    Path("sim.py").write_text("print(7)")
    assert so_pyomo.run_study(study, out="study").before[0] == 7


def cap(model, longest_s):
    model.green["mill", 0].setub(longest_s)


def test_another_partial_is_another_edit(tmp_path):
    toy.optimize(out=tmp_path, budget=2, edit_model=partial(cap, longest_s=40))
    with pytest.raises(InputError, match="--edit-model was partial"):
        toy.optimize(out=tmp_path, budget=3, resume=True, edit_model=partial(cap, longest_s=30))
    assert len(toy.optimize(out=tmp_path, budget=3, resume=True, edit_model=partial(cap, longest_s=40)).runs) == 3
