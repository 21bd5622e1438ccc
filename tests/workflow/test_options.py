import re
import shlex
from pathlib import Path

import numpy as np
import pyomo.environ as pyo
import pytest
from sumolib.net.lane import SUMO_VEHICLE_CLASSES, SUMO_VEHICLE_CLASSES_DEPRECATED
from typer.testing import CliRunner

import so_pyomo
from so_pyomo import InputError
from so_pyomo.cli.main import app
from so_pyomo.search.settings import Constants
from so_pyomo.study.design import read_design
from so_pyomo.workflow.choices.options import Options, parse_options
from so_pyomo.workflow.choices.repeat import command_line

NUMBERS = [name for name, kind in Options.__annotations__.items() if kind in (int, float, float | None)]


@pytest.fixture
def from_flags(monkeypatch):
    def parse(flags):
        given = {}

        def record(scenario, *, out, progress, **options):
            given.update(options)
            raise InputError("far enough")

        monkeypatch.setattr(so_pyomo, "optimize", record, raising=False)
        CliRunner().invoke(app, ["optimize", "city.sumocfg", *shlex.split(flags)])
        return parse_options(given)

    return parse


@pytest.mark.parametrize(
    ("given", "groups"),
    [
        (["1", "2"], [["1", "2"]]),
        ((1, 2), [["1", "2"]]),
        ("1,2", [["1", "2"]]),
        (0, [["0"]]),
        (["1,2", "3,4"], [["1", "2"], ["3", "4"]]),
        (["1,2", "3"], [["1", "2"], ["3"]]),
        ([["1", "2"], ["3", "4"]], [["1", "2"], ["3", "4"]]),
        ([["1"], ["2"]], [["1"], ["2"]]),
    ],
)
def test_groups_in_python_and_in_the_repeated_command(from_flags, given, groups):
    options = parse_options({"group": given})
    assert options.to_json()["group"] == groups
    assert from_flags(command_line(Path("x"), options).removeprefix("so-pyomo optimize x")) == options


def test_each_group_flag_is_a_group(from_flags):
    assert from_flags("--group 1 --group 2").group == (("1",), ("2",))


@pytest.mark.parametrize("name", NUMBERS)
@pytest.mark.parametrize("value", [True, False, np.True_, -1, float("nan"), "many"])
def test_only_a_number_passes_for_a_number(name, value):
    with pytest.raises(InputError, match=f"--{name.replace('_', '-')} cannot be .*Give a"):
        parse_options({name: value})


@pytest.mark.parametrize("name", [name for name in NUMBERS if name != "seed"])
def test_every_number_has_an_upper_limit_that_help_states(name):
    with pytest.raises(InputError) as error:
        parse_options({name: 10**30})
    limit = re.search(r"to [\d,]+\.$", str(error.value))[0]
    entry = re.search(rf"^    {name}: .*(\n        .*)*", so_pyomo.optimize.__doc__, re.MULTILINE)[0]
    assert limit in " ".join(entry.split())


def test_numbers_may_be_spelt_in_any_way():
    options = parse_options({"budget": "20", "validate": 10_000.0, "seed": np.int64(3), "min_green": "7.5"})
    assert (options.budget, options.validate, options.seed, options.min_green) == (20, 10_000, 3, 7.5)
    with pytest.raises(InputError, match="whole number"):
        parse_options({"budget": 2.5})


@pytest.mark.parametrize("constant", [{"patience": True}, {"prior_weight": 1e300}, {"locality": 1e-300}])
def test_constants_have_limits(constant):
    with pytest.raises(InputError, match=f"constant '{next(iter(constant))}'.*Give"):
        Constants().changed(constant)


@pytest.mark.parametrize("value", [True, 10**9])
def test_search_evaluate_and_study_have_limits_too(value, tmp_path):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(bounds=(0, 1))
    with pytest.raises(InputError, match="replications cannot be"):
        so_pyomo.Search(model, model.x, replications=value)
    with pytest.raises(InputError, match="--replications cannot be"):
        so_pyomo.evaluate("city.sumocfg", replications=value)
    with pytest.raises(InputError, match="--workers cannot be"):
        so_pyomo.run_study({}, out=tmp_path, workers=value)


def test_routes_are_split_at_commas_outside_the_names_of_files(from_flags, tmp_path, monkeypatch):
    (folder := tmp_path / "am,pm").mkdir()
    (folder / "cars,vans.xml").touch()
    text, names = "a.xml, cars,vans.xml,b.xml", ["a.xml", "cars,vans.xml", "b.xml"]
    (folder / "study.toml").write_text(f'scenarios = ["a.net.xml"]\n[options]\nroutes = "{text}"')
    (setting,) = read_design(folder / "study.toml").settings
    assert parse_options(setting.options).routes == tuple(folder / name for name in names)
    monkeypatch.chdir(folder)
    assert from_flags(f"--routes '{text}' --routes c.xml").routes == tuple(map(Path, [*names, "c.xml"]))


def test_occupancy_as_flags_text_or_a_mapping(from_flags):
    options = from_flags("--occupancy 'passenger=1.2, bus=30' --occupancy truck=0")
    assert options.occupancy == {"bus": 30, "passenger": 1.2, "truck": 0}
    assert parse_options({"occupancy": {"truck": 0, "bus": 30, "passenger": 1.2}}) == options
    assert command_line(Path("x"), options).endswith("--occupancy bus=30 --occupancy passenger=1.2 --occupancy truck=0")
    study = {"scenarios": ["x"], "options": {"occupancy": "bus=9,truck=0"}, "grid": {"occupancy": [{"bus": 30}]}}
    assert read_design(study).settings[0].options == {"occupancy": {"bus": 30, "truck": 0}}


def test_occupancy_takes_every_class_that_sumo_has():
    people = dict.fromkeys(SUMO_VEHICLE_CLASSES - SUMO_VEHICLE_CLASSES_DEPRECATED, 2)
    assert parse_options({"occupancy": people}).occupancy == people


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ("car=1", "Did you mean 'passenger'"),
        ("buss=30", "Did you mean 'bus'"),
        ("passenger=1,2", "with a point for decimals"),
        ("bus=30,bus=40", "both 30 and 40"),
        ("bus=-1", "from 0 to 5,000"),
        ({"bus": True}, "cannot be True"),
        (30, "Write it like"),
    ],
)
def test_a_wrong_occupancy_is_refused(given, message):
    with pytest.raises(InputError, match=message):
        parse_options({"occupancy": given})
