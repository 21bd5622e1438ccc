from dataclasses import replace

import numpy as np
import pyomo.environ as pyo
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from so_pyomo.formulation.traffic_models.queues.lanes import merge_into_queues
from so_pyomo.traffic.network import Lane, Network, Turn
from tests.formulation.corridor import EVERYTHING, corridor, subproblem_of


def best_plan(subproblem):
    problem = subproblem.problem
    start = subproblem.complete(problem.existing)
    subproblem.place(problem.existing, 10.0)
    status, state = subproblem.minimize(start, 4, np.random.default_rng(0))
    assert state is not None, status
    return problem.plan(subproblem.runnable(state[: len(start.point)]).point)


@pytest.mark.parametrize("traffic_model", ["delay", "compact", "full"])
@pytest.mark.parametrize("objective", ["delay", "travel-time", "vehicles", "reliability", "link-time-sd"])
def test_the_busier_road_gets_more_green(traffic_model, objective):
    for timing in best_plan(subproblem_of(corridor(main=700, side=150), traffic_model, objective)).values():
        assert timing.durations_s[0] > timing.durations_s[2]
        assert timing.cycle_s == 60


@pytest.mark.parametrize("traffic_model", ["delay", "compact", "full"])
def test_a_second_solver_finds_the_same_plan(traffic_model):
    ours, theirs = (subproblem_of(corridor(), traffic_model, solver=name) for name in ("ipopt-embedded", "pounce"))
    assert best_plan(ours) == best_plan(theirs)


@pytest.mark.parametrize("traffic_model", ["compact", "full"])
def test_the_queueing_models_solve_at_three_times_the_capacity(traffic_model):
    plan = best_plan(subproblem_of(corridor((4, 4, 4), main=3500, side=1900), traffic_model))
    assert all(timing.cycle_s == 60 and min(timing.durations_s[::2]) >= 5 for timing in plan.values())


def test_the_wait_at_red_is_websters_uniform_delay_plus_the_stops():
    model = subproblem_of(corridor(main=600)).model
    red, ratio = 33 / 60, 600 / 1800
    assert pyo.value(model.delay_term["m0", "m1", "red"]) == pytest.approx((60 * red**2 / 2 + 6 * red) / (1 - ratio))


def test_offsets_follow_the_platoon():
    plan = best_plan(subproblem_of(corridor((20, 35)), vary=("offsets",)))
    offsets = {name: plan[name].offset_s if name in plan else 0 for name in "012"}
    assert (offsets["1"] - offsets["0"]) % 60 == pytest.approx(20, abs=7)
    assert (offsets["2"] - offsets["1"]) % 60 == pytest.approx(35, abs=7)


def test_heavier_traffic_gets_a_longer_cycle():
    light, heavy = (best_plan(subproblem_of(corridor(main=q, side=q / 2), vary=EVERYTHING)) for q in (300, 1000))
    assert light["0"].cycle_s == light["1"].cycle_s < heavy["0"].cycle_s == heavy["1"].cycle_s


@pytest.fixture(scope="module")
def everything():
    return subproblem_of(corridor((15, 400)), vary=EVERYTHING, greens_s={"1": 35})


@settings(derandomize=True, deadline=None, max_examples=50)
@given(st.integers(0, 10**6))
def test_every_rounded_draw_is_safe_and_survives_the_trip_through_a_plan(everything, seed):
    problem = everything.problem
    point = problem.nearest_runnable(problem.draw(np.random.default_rng(seed)))
    plan = problem.plan(point)
    assert everything.complete(point).feasible
    assert plan["0"].cycle_s == plan["1"].cycle_s
    for timing in plan.values():
        assert timing.durations_s[1::2] == (3, 3)
        assert all(green >= 5 and green == int(green) for green in timing.durations_s[::2])
        assert 30 <= timing.cycle_s <= 120 and 0 <= timing.offset_s < timing.cycle_s
    assert problem.point(plan) == pytest.approx(point)


def test_draws_are_uniform():
    problem, rng = subproblem_of(corridor()).problem, np.random.default_rng(0)
    greens = [problem.plan(problem.draw(rng))["0"].durations_s[0] for _ in range(500)]
    assert stats.kstest(greens, "uniform", (5, 44)).pvalue > 0.01


def test_offsets_a_turn_apart_are_the_same_point(everything):
    problem = everything.problem
    turned = problem.existing + problem.circular
    assert problem.circular.any()
    assert problem.distance(turned, problem.existing) == pytest.approx(0, abs=1e-12)


def test_a_stub_joins_the_lane_that_it_continues_and_no_flow_is_lost():
    lane = Lane("long", "long", 70.0, 50.0)
    lanes = [replace(lane, id="first", entering_veh_h=500.0), lane, replace(lane, id="stub", length_m=7.0)]
    lanes.append(replace(lane, id="exit"))
    turns = [Turn("first", "long", 500.0), Turn("long", "stub", 400.0), Turn("stub", "exit", 400.0, "A", 0)]
    queues = merge_into_queues(Network(tuple(lanes), tuple(turns)))
    assert queues.of_lane["long"] == "stub"
    assert queues.capacity["stub"] == 9
    assert queues.free_flow == pytest.approx({"first": 500, "stub": 400, "exit": 400})
