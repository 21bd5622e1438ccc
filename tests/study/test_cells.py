import shutil
from functools import partial

import pytest

from so_pyomo import InputError, run_study
from so_pyomo.study.cells import plan_cells
from so_pyomo.study.design import read_design
from tests.simulators.sumo.builders import write_scenario

TOP = 'scenarios = ["a.sumocfg"]\n'


@pytest.fixture
def folders(tmp_path):
    scenario = write_scenario(tmp_path / "city")
    return lambda **study: [cell.folder for cell in plan_cells(read_design({"scenarios": [scenario], **study}))]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('senarios = ["a.sumocfg"]', "Did you mean 'scenarios'"),
        ("", "'scenarios' must list paths"),
        ('scenarios = ["a.sumocfg", "b.sumocfg"]', "b.sumocfg"),
        (TOP + "budget = 5", "Move it under"),
        (TOP + "seeds = 3", "List whole numbers"),
        (TOP + "seeds = [1, -1]", "List whole numbers"),
        (TOP + "seeds = [1, 1]", "lists 1 twice"),
        (TOP + "grid = 1", "must be a table"),
        (TOP + "[options]\nbudgt = 5", "Did you mean 'budget'"),
        (TOP + "[options]\nseeds = [1]", "top of the file"),
        (TOP + "[grid]\nseed = [1, 2]", "seeds = "),
        (TOP + '[grid]\nmethod = "polynomial"', "in brackets"),
        (TOP + "[grid]\nmethod = []", "in brackets"),
        (TOP + '[grid]\nmethod = ["metamodel", "polynomal"]', "with method=polynomal: --method cannot be"),
        (TOP + '[grid]\nsolver = ["ipopt-embedded", "no-such"]', "no-such"),
        (TOP + '[grid]\nsignals = ["A", "Z"]', "with signals=Z"),
        (TOP + '[grid]\nedit_model = ["", "missing.py"]', "missing.py"),
        (TOP + "[grid]\nconstant = [{}, {nonsense = 1}]", "nonsense"),
        (TOP + "[options]\nbudget = 3\n[grid]\nbudget = [4]", "in both"),
    ],
)
def test_a_mistake_anywhere_stops_the_study_before_it_writes(tmp_path, text, message):
    write_scenario(tmp_path)
    (file := tmp_path / "study.toml").write_text(text)
    with pytest.raises(InputError, match=message) as error:
        run_study(file, out=tmp_path / "out")
    assert str(error.value).startswith(str(file))
    assert not (tmp_path / "out").exists()


def test_lists_and_tables_in_the_grid(tmp_path):
    (file := tmp_path / "study.toml").write_text(
        TOP + '[options]\nconstant = {a = 1}\nroutes = ["r.xml"]\n'
        '[grid]\nvary = [["splits", "cycle"]]\nconstant = [{}, {b = 2}]'
    )
    plain, changed = read_design(file).settings
    assert (plain.name, changed.name) == ("vary=splits,cycle constant=default", "vary=splits,cycle constant=b=2")
    assert changed.options == {
        "constant": {"a": 1, "b": 2},
        "routes": [tmp_path / "r.xml"],
        "vary": ["splits", "cycle"],
    }


def test_a_grown_grid_keeps_its_folders(folders):
    old = folders(options={"min_green": 6})
    grid = {"min_green": [6.0, 7], "method": ["metamodel", "polynomial"], "objective": ["delay"], "vary": [["splits"]]}
    new = folders(seeds=[1, 2], grid=grid)
    assert new[:1] == old and len(set(new)) == 8


def test_folders_follow_the_content_of_files_and_not_their_place(folders, tmp_path):
    (edit := tmp_path / "edit.py").write_text("def edit(model): pass")
    first = folders(options={"edit_model": edit})
    moved = shutil.copytree(tmp_path / "city", tmp_path / "moved")
    assert folders(scenarios=[moved / "a.sumocfg"], options={"edit_model": shutil.copy(edit, moved)}) == first
    edit.write_text("def edit(model): return")
    second = folders(options={"edit_model": edit})
    write_scenario(tmp_path / "city", demand='<flow id="f" from="wA" to="Be" end="99" number="9"/>')
    assert len({*first, *second, *folders(options={"edit_model": edit})}) == 3


def test_edit_functions_differ_by_what_they_capture(folders):
    def cap(model, longest_s):
        pass

    def capping(longest_s):
        return lambda model: cap(model, longest_s)

    edits = [capping(30), capping(40), partial(cap, longest_s=30), partial(cap, longest_s=40), capping(30)]
    names = [folders(options={"edit_model": edit})[0] for edit in edits]
    assert len(set(names)) == 4 and names[0] == names[-1]
