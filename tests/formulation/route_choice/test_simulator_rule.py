import math
from dataclasses import replace

import numpy as np
import pytest

from so_pyomo.control.program import Timing
from so_pyomo.examples import write_example
from so_pyomo.formulation.traffic_models.route_choice.choice_sets import UNDRIVEN_SHARE, choice_sets
from so_pyomo.formulation.traffic_models.route_choice.rerouting import Rerouting
from so_pyomo.search.two_simulators.rule import ErrorRule
from so_pyomo.simulators.sumo.simulator import SumoSimulator
from so_pyomo.traffic.demand import Traffic
from so_pyomo.traffic.objectives import TravelTime
from so_pyomo.workflow.choices.options import parse_options
from so_pyomo.workflow.setup import Setup


def plan(green_s):
    return {"centre": Timing((green_s, 3, 54 - green_s, 3), 0)}


@pytest.fixture(scope="module")
def toy(tmp_path_factory):
    scenario = write_example("two-routes", tmp_path_factory.mktemp("toy"))
    setup = Setup(scenario, parse_options({"area": "centre", "simulators": "both"}))
    network = setup.simulator.run({}, 1, "survey").network
    return setup, network, setup.problem([Traffic(network)])


def test_the_toys_drivers_really_reroute(toy):
    everywhere = SumoSimulator(toy[0].simulator.scenario)
    links = [everywhere.run(plan(green_s), 1, "links").links for green_s in (8, 46)]
    on_bypass = [[each[road].vehicles if road in each else 0 for road in ("a-b", "c-d")] for each in links]
    assert on_bypass[0][0] > on_bypass[1][0] + 80
    assert on_bypass[1][1] > on_bypass[0][1] + 30


def test_the_model_keeps_the_simulated_flows_and_then_follows_the_green(toy):
    _, network, problem = toy
    rerouting = Rerouting(problem, network, TravelTime(), 1.0)

    def flows_veh_h(green_s):
        assert rerouting.error(problem.point(plan(green_s))) is not None
        return [flow.value for flow in rerouting.large.model.path_flow.values()][:2]

    driven = sorted((route.flow_veh_h for route in network.routes if route.roads[0] == "A-a"), reverse=True)
    assert sorted(flows_veh_h(16), reverse=True) == pytest.approx(driven, rel=0.01)
    assert abs(flows_veh_h(32)[0] - flows_veh_h(16)[0]) > 200


def test_the_analytical_error_is_large_where_the_cut_is_wrong(toy):
    setup, network, problem = toy
    small, error = setup.small.open(1, None), Rerouting(problem, network, TravelTime(), 1.0).error
    for green_s, is_wrong in ((10, True), (16, False), (49, True)):
        large_s, small_s = (
            each.run(plan(green_s), 1, "value").values["travel-time"] for each in (setup.simulator, small)
        )
        assert (abs(large_s - small_s) > 20) == is_wrong
        assert (error(problem.point(plan(green_s))) > 0.25) == is_wrong


def test_a_way_round_the_area_is_offered_though_nobody_of_that_pair_took_it(toy):
    network = toy[1]
    direct = next(route for route in network.routes if "a-centre" in route.roads)
    (pair,) = choice_sets(replace(network, routes=(direct,)), network.lane)
    assert {"a-b_0" in path.roads[1]: path.weight for path in pair.paths} == {False: 1, True: UNDRIVEN_SHARE}


def test_before_any_paired_run_the_analytical_error_decides(toy):
    problem = toy[2]
    for error, small in ((0.05, True), (0.15, False), (None, False)):
        assert ErrorRule(problem, lambda _, e=error: e, 80, 0.1, 0).small_will_do(problem.existing, []) == small


def test_the_fit_recovers_an_error_of_its_own_form(toy):
    problem = toy[2]

    def analytical(point):
        return abs(math.sin(12 * point[0]))

    def true_error(point):
        return 0.4 * analytical(point) + 0.05 + 0.2 * point[0]

    points = [problem.point(plan(green_s)) for green_s in np.arange(5, 50, 2.0)]
    rule, unseen = ErrorRule(problem, analytical, 80, 0.1, 0), problem.point(plan(30))
    gaps = [(point, 80 * true_error(point)) for point in points]
    assert rule.expected_error(unseen, gaps) == pytest.approx(true_error(unseen), abs=0.01)


def test_paired_runs_overrule_a_model_that_sees_no_error(toy):
    point = toy[2].existing
    assert not ErrorRule(toy[2], lambda _: 0.0, 80, 0.1, 0).small_will_do(point, [(point, 20.0)])


def test_one_chance_jam_is_no_error_but_two_are(toy):
    point, rule = toy[2].existing, ErrorRule(toy[2], lambda _: 0.0, 80, 0.1, 0)
    assert rule.small_will_do(point, [(point, gap) for gap in (0.0, 2.0, 150.0, 1.0)])
    assert not rule.small_will_do(point, [(point, gap) for gap in (0.0, 90.0, 150.0, 1.0)])
