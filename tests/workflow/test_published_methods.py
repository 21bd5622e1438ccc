import json
import shutil
import time

import pytest
from typer.testing import CliRunner

from so_pyomo import optimize, write_example
from so_pyomo.cli.main import app
from so_pyomo.errors import InputError
from so_pyomo.simulators.sumo.simulator import SumoSimulator
from so_pyomo.workflow.two_simulators import small_scenario
from tests.simulators.sumo.builders import snapshot, write_scenario

BOTH = {"area": "centre", "simulators": "both", "paired_plans": 1, "error_threshold": 1e6, "validate": 0}
STEPS = ["step", "seed", "objective", "simulator"]
STARVE = "def edit(model):\n    model.green['centre', 0].setub(8)\n"


@pytest.fixture(scope="module")
def toy(tmp_path_factory):
    return write_example("two-routes", tmp_path_factory.mktemp("toy"))


@pytest.fixture(scope="module")
def tiny(tmp_path_factory):
    return write_scenario(tmp_path_factory.mktemp("tiny"))


@pytest.fixture(scope="module")
def searched(toy, tmp_path_factory):
    out = tmp_path_factory.mktemp("out")
    return optimize(toy, out=out, report=False, budget=7, **BOTH | {"validate": 1}), out


@pytest.fixture
def own_cut(searched, tmp_path):
    return shutil.copytree(searched[1] / "small-scenario", tmp_path / "own") / "small.sumocfg"


def test_both_simulators_run_and_are_counted(searched):
    result, out = searched
    runs, used = result.runs, result.summary["simulators"]
    assert list(runs.step[:3]) == ["existing", "pair", "pair"]
    assert list(runs.simulator[:3]) == ["large", "small", "large"]
    assert set(runs.simulator[runs.step == "trial"]) == {"small"}
    assert {name: each["runs"] for name, each in used.items()} == runs.simulator.value_counts().to_dict()
    assert sum(each["simulator_s"] for each in used.values()) == pytest.approx(result.summary["simulator_s"], abs=0.01)
    entries = [json.loads(line) for line in (out / "journal.jsonl").read_text().splitlines()[1:]]
    checks = [entry for entry in entries if entry["key"].startswith("check")]
    assert checks and not any(entry.get("simulator") for entry in checks)


def test_a_threshold_of_0_keeps_trials_on_the_large_one(toy, own_cut):
    runs = optimize(toy, budget=6, small_scenario=own_cut, **BOTH | {"error_threshold": 0}).runs
    assert set(runs.simulator[runs.step == "trial"]) == {"large"}


def test_small_only_needs_no_folder(toy):
    before = snapshot(toy.parent)
    result = optimize(toy, area="centre", simulators="small", budget=5, validate=0)
    assert list(result.runs.simulator) == ["large"] + ["small"] * 4
    assert set(result.runs.status) == {"ok"}
    assert snapshot(toy.parent) == before


def test_resuming_takes_the_same_steps_and_cuts_again_only_if_it_must(toy, searched, tmp_path, monkeypatch):
    options = BOTH | {"out": tmp_path, "report": False}
    optimize(toy, budget=4, **options)
    (tmp_path / "small-scenario" / "small.rou.xml").unlink()
    optimize(toy, budget=5, resume=True, **options)
    monkeypatch.setattr(small_scenario, "cut_scenario", lambda *_: pytest.fail("the cut was there"))
    assert optimize(toy, budget=7, resume=True, **options).runs[STEPS].equals(searched[0].runs[STEPS])


def test_on_new_seeds_the_cut_takes_the_traffic_of_the_large_run(toy, tmp_path):
    """The plan starves the main road, and its drivers take the bypass."""
    (edit := tmp_path / "edit.py").write_text(STARVE)
    options = BOTH | {"paired_plans": 0, "constant": {"recheck_every": 1}, "edit_model": edit, "budget": 9}
    optimize(toy, out=tmp_path / "out", report=False, **options)
    entries = [json.loads(line) for line in (tmp_path / "out" / "journal.jsonl").read_text().splitlines()[1:]]
    runs = [entry | entry["measurement"] for entry in entries if "measurement" in entry]
    first, (large, twin, *_) = runs[0], [run for run in runs if run["seed"] == runs[0]["seed"] + 1]
    assert (large.get("simulator"), twin["simulator"], twin["plan"]) == (None, "small", large["plan"])
    assert abs(large["vehicles"] - first["vehicles"]) > 40
    assert twin["vehicles"] == pytest.approx(large["vehicles"], abs=5)


def test_two_workers_take_the_same_steps_when_resumed_and_on_a_slow_large_simulator(tiny, tmp_path, monkeypatch):
    options = BOTH | {"area": "A", "workers": 2, "constant": {"recheck_every": 2}, "report": False}
    whole = optimize(tiny, budget=14, **options).runs
    assert "large" in set(whole.simulator[4:9])
    run = SumoSimulator.run

    def slowly(simulator, plan, seed, detail, demand):
        time.sleep(0.5 * (detail == "traffic"))
        return run(simulator, plan, seed, detail, demand)

    monkeypatch.setattr(SumoSimulator, "run", slowly)
    optimize(tiny, budget=9, out=tmp_path, **options)
    assert optimize(tiny, budget=14, out=tmp_path, resume=True, **options).runs[STEPS].equals(whole[STEPS])


def test_a_users_own_small_scenario_is_used_and_must_not_change(toy, searched, own_cut, tmp_path):
    options = BOTH | {"out": tmp_path / "out", "report": False, "small_scenario": own_cut}
    assert optimize(toy, budget=7, **options).runs[STEPS].equals(searched[0].runs[STEPS])
    assert not (tmp_path / "out" / "small-scenario").exists()
    own_cut.write_text(own_cut.read_text().replace("1200", "900"))
    with pytest.raises(InputError, match=r"cannot be resumed, because .*small\.sumocfg"):
        optimize(toy, budget=8, resume=True, **options)


def test_a_small_scenario_must_have_the_same_signals(toy, tiny, own_cut):
    with pytest.raises(InputError, match="has no signal 'centre'"):
        optimize(toy, small_scenario=tiny, **BOTH)
    programs = own_cut.with_name("small.add.xml")
    programs.write_text(programs.read_text().replace('"38"', '"30"'))
    with pytest.raises(InputError, match="signal 'centre' has other phases"):
        optimize(toy, small_scenario=own_cut, **BOTH)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"area": None}, "Name signals or edges with --area"),
        ({"budget": 3}, "the start and the paired plans take 3 runs"),
        ({"method": "analytic"}, "saves nothing with --method analytic"),
        ({"command": "simulate {plan}"}, "is for SUMO scenarios"),
        ({"simulators": "two"}, "--simulators cannot be 'two'"),
        ({"error_threshold": -1}, "--error-threshold cannot be -1"),
        ({"small_scenario": "missing.sumocfg"}, "missing.sumocfg: no such file"),
    ],
)
def test_bad_options_are_refused_before_anything_is_written(toy, tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        optimize(toy, out=tmp_path / "out", **BOTH | options)
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(("share", "samples"), [(0.5, 3), (1, 6)])
def test_the_sample_share_is_kept(tiny, share, samples):
    options = {"preset": "paper", "traffic_model": "compact", "objective": "vehicles", "sampler": "inverse-cdf"}
    runs = optimize(tiny, budget=7, validate=0, sample_share=share, **options).runs
    assert (runs.step == "sample").sum() == samples


@pytest.mark.parametrize(
    "options",
    [
        {"preset": "paper", "objective": "reliability", "start": "random", "warm_up": 30},
        {"method": "polynomial", "traffic_model": "compact", "objective": "link-time-sd", "replications": 2},
        {"vary": "splits,cycle,offsets", "objective": "vehicles", "sample_share": 0.5, "workers": 2},
    ],
    ids=["paper", "polynomial", "offsets"],
)
def test_the_methods_combine(tiny, options):
    together = BOTH | {"area": "A", "sampler": "inverse-cdf", "budget": 10, "validate": 1}
    result = optimize(tiny, **together | options)
    assert list(result.runs.status) == ["ok"] * 10
    assert "small" in set(result.runs.simulator[result.runs.step == "trial"])
    assert result.summary["after"] > 0


def test_the_command_says_what_each_simulator_did(toy, own_cut, tmp_path):
    flags = "--area centre --simulators both --paired-plans 1 --error-threshold 0 --route-sensitivity 2 --budget 5"
    arguments = [str(toy), *flags.split(), "--validate", "0", "--small-scenario", str(own_cut), "--out", str(tmp_path)]
    printed = CliRunner().invoke(app, ["optimize", *arguments], catch_exceptions=False).stdout
    assert "The large simulator made 3 runs" in printed
    assert "The small simulator made 2 runs in" in printed
