"""Every odd scenario goes through a whole search, and plain `sumo` confirms the plan that comes out."""

from statistics import mean

import pytest

import so_pyomo
from tests.simulators.sumo.builders import plain_sumo, snapshot, write_scenario
from tests.simulators.sumo.odd_scenarios import ODD


def search_and_confirm(config, out, scenario=None, **options):
    before = snapshot(config.parent)
    result = so_pyomo.optimize(scenario or config, budget=3, validate=0, out=out, objective="delay", **options)
    assert snapshot(config.parent) == before
    assert list(result.runs.status) == ["ok"] * 3
    best = result.runs.iloc[-1]
    best = result.runs[result.runs.objective == best.best_objective].iloc[0]  # so short a search ran it once
    trips = plain_sumo(config, best.seed, plan=out / "plan.add.xml").values()
    assert mean(float(trip["timeLoss"]) + float(trip["departDelay"]) for trip in trips) == pytest.approx(best.objective)
    return result


@pytest.mark.parametrize("name", ODD)
def test_the_plan_has_in_plain_sumo_the_delay_that_the_search_saw(name, tmp_path):
    search_and_confirm(ODD[name](tmp_path / "scenario"), tmp_path / "out")


@pytest.mark.parametrize(("control", "kind"), [("keep", "actuated"), ("fixed", "static")])
def test_actuated_signals_stay_so_unless_asked(control, kind, tmp_path):
    config = ODD["actuated_network"](tmp_path / "scenario")
    result = so_pyomo.optimize(config, budget=3, validate=0, control=control, min_green=7)
    assert result.plan_text.count(f'type="{kind}"') == result.plan_text.count("<tlLogic") > 0


def test_a_network_and_routes_in_place_of_a_configuration(tmp_path):
    config = write_scenario(tmp_path / "scenario", options={"end": None})
    search_and_confirm(config, tmp_path / "out", config.with_name("a.net.xml"), routes=[config.with_name("a.rou.xml")])
