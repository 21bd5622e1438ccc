"""Each file in models/ runs on the arterial, and every plan in the journal obeys it."""

from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest

import so_pyomo
from tests.simulators.command.toy import proposed_plans
from tests.simulators.sumo.builders import plain_states, plain_sumo

MODELS = Path(__file__).parent.parent / "models"
COMPACT = {"traffic_model": "compact"}


@pytest.fixture(scope="module")
def arterial(tmp_path_factory):
    config = so_pyomo.write_example("arterial", tmp_path_factory.mktemp("arterial"))
    so_pyomo.inspect(config, export=config.parent / "tables")
    return config


@pytest.fixture
def plans(arterial, tmp_path):
    def search(name, **options):
        edit = MODELS / f"{name}.py"
        so_pyomo.optimize(
            arterial, edit_model=edit, budget=5, sample_share=0.5, validate=0, report=False, out=tmp_path, **options
        )
        found = proposed_plans(tmp_path)
        assert len(found) >= 3
        return found

    return search


def solved(arterial, name=None, **options):
    model = so_pyomo.build_model(arterial.parent / "tables", edit_model=name and MODELS / f"{name}.py", **options)
    assert so_pyomo.solve_model(model).ok
    return model


def test_every_file_has_a_test():
    assert [file.stem for file in MODELS.glob("*.py") if f"test_{file.stem}" not in globals()] == []


def test_pedestrian_minimum(plans, arterial):
    assert all(plan.green["1", 2] >= 19 and plan.green["3", 2] >= 22 for plan in plans("pedestrian_minimum"))
    assert solved(arterial).green["1", 2].value < 19


def test_equal_greens(plans):
    for plan in plans("equal_greens", vary="splits,cycle,offsets"):
        assert (plan.green["2", 0], plan.green["2", 2]) == (plan.green["3", 0], plan.green["3", 2])


def test_green_wave(arterial):
    options = {"vary": "splits,cycle,offsets", "budget": 2, "validate": 0}
    result = so_pyomo.optimize(arterial, edit_model=MODELS / "green_wave.py", **options)
    lights = plain_states(arterial, result.plan_text)
    starts_s = {
        signal: {time_s for (_, was), (time_s, state) in pairwise(steps) if was[0] != state[0] == "G"}
        for signal, steps in lights.items()
    }
    assert len(starts_s["1"]) > 3
    for first_s in sorted(starts_s["1"])[:3]:
        assert all(first_s + 15 * number in starts_s[signal] for number, signal in enumerate("1234"))


def test_worst_delays(arterial, tmp_path):
    options = {"vary": "splits,cycle,offsets", "budget": 4, "validate": 0, "report": False}
    so_pyomo.optimize(arterial, objective=MODELS / "worst_delays.py", out=tmp_path, **options)
    before_s, after_s = (
        np.quantile([delay_of(trip) for trip in plain_sumo(arterial, 7, plan=plan).values()], 0.95)
        for plan in (None, tmp_path / "plan.add.xml")
    )
    assert after_s < 0.8 * before_s


def test_side_road_limits(arterial, tmp_path):
    limits = MODELS / "side_road_limits.py"
    result = so_pyomo.optimize(arterial, limits=limits, budget=3, validate=1, report=False, out=tmp_path)
    trips = plain_sumo(arterial, result.validation.seed[0], plan=tmp_path / "plan.add.xml")
    side_s = np.mean([delay_of(trip) for name, trip in trips.items() if name.startswith("southbound3")])
    after = result.limits[result.limits.plan == "after"]
    assert list(after["limit"]) == ["side road 3", "queue north of 2"]
    assert after["mean"].iloc[0] == pytest.approx(side_s)


def delay_of(trip):
    return float(trip["timeLoss"]) + float(trip["departDelay"])


@pytest.mark.parametrize("options", [{}, COMPACT], ids=["delay", "compact"])
def test_spillback_cap(plans, arterial, options):
    unedited = solved(arterial, **options)
    assert unedited.spillback["3-2_0"].value > 0.005
    for plan in plans("spillback_cap", **options):
        for phase, green in unedited.green.items():
            green.fix(plan.green[phase])
        assert so_pyomo.solve_model(unedited).ok
        assert unedited.spillback["3-2_0"].value <= 0.005


def test_bus_priority(plans, arterial):
    wide = {"vary": "splits,cycle"}
    assert all(plan.cycle["3"] - plan.green["3", 2] <= 45 for plan in plans("bus_priority", **wide))
    with_bus, without = (
        solved(arterial, name, **wide).delay["north3-3", "3-south3"]() for name in ("bus_priority", None)
    )
    assert with_bus < 0.9 * without


def test_service_rate(plans, arterial):
    model = solved(arterial, "service_rate", **COMPACT)
    green_s = model.green["1", 2].value
    assert model.service_rate["north1-1_0"].value == pytest.approx(1600 * (green_s - 3) / 60)
    assert green_s > solved(arterial, **COMPACT).green["1", 2].value
    assert plans("service_rate", **COMPACT)[0].green["1", 2] > solved(arterial, **COMPACT).green["1", 2].value


def test_whole_numbers(plans):
    for plan in plans("whole_numbers", vary="splits,cycle,offsets"):
        assert all(cycle_s % 7 == 0 for cycle_s in plan.cycle.values()) and not 6 < plan.green["3", 2] < 20


def test_queue_cap(plans, arterial):
    def vehicles(model):
        red_s = model.cycle["2"].value - model.green["2", 2].value
        return model.queue_length["north2-2_0"]() + model.arrival_rate["north2-2_0"].value * red_s / 3600

    model = solved(arterial, vary="splits,cycle")
    assert vehicles(model) > 7
    found = plans("queue_cap", vary="splits,cycle")
    assert len({plan.cycle["2"] for plan in found}) > 1
    for plan in found:
        for phase, green in model.green.items():
            green.fix(plan.green[phase])
        assert so_pyomo.solve_model(model).ok and vehicles(model) <= 7.001
