import math

import pyomo.environ as pyo
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from so_pyomo.formulation.traffic_models.route_choice.equations import OUTSIDE, Pair, Path, add_route_choice_model
from so_pyomo.formulation.traffic_models.route_choice.equilibrium import Equilibrium
from so_pyomo.solvers import Solver


def model_of(rates, capacity, pairs, sensitivity_per_min):
    model = pyo.ConcreteModel()
    model.queues = pyo.Set(initialize=list(rates))
    model.service_rate = pyo.Param(model.queues, initialize=rates)
    add_route_choice_model(model, dict.fromkeys(rates, capacity), pairs, sensitivity_per_min)
    return model


def fork(demand_veh_h, free_times_s, weights=(1, 1)):
    roads = [({"start": 1}, {queue: 1}) for queue in ("short", "long")]
    return [Pair(demand_veh_h, tuple(map(Path, roads, free_times_s, weights)))]


def by_ipopt(model):
    model.nothing = pyo.Objective(expr=0)
    return Solver().solve(model).ok


def by_sweeps(model):
    return Equilibrium(model).solve()


@pytest.mark.parametrize(("solve", "tolerance"), [(by_ipopt, 1e-4), (by_sweeps, 5e-3)])
def test_a_fork_solved_by_hand(solve, tolerance):
    """900 veh/h split 600 to 300. With space for 60, the queues are M/M/1: N = ρ/(1 - ρ) and T = 1/(μ - λ).

    queue   λ    μ     N    T     T - 0.5 s · N
    start   900  1800  1    4 s   3.5 s
    short   600  900   2    12 s  11 s
    long    300  1200  1/3  4 s   3.83 s

    The costs are 30 + 3.5 + 11 = 44.5 s and 67.17 + 3.5 + 3.83 = 74.5 s. At κ = 2 ln 2 a minute, half a minute
    makes the odds 2 to 1, which is the split that we began with.
    """
    model = model_of({"start": 1800, "short": 900, "long": 1200}, 60, fork(900, (30, 67 + 1 / 6)), 2 * math.log(2))
    assert solve(model)
    assert [flow.value for flow in model.path_flow.values()] == pytest.approx([600, 300], rel=tolerance)
    assert [cost.value for cost in model.path_cost.values()] == pytest.approx([44.5, 74.5], rel=tolerance)
    assert pyo.value(model.turn_share["start", "short"]) == pytest.approx(2 / 3, rel=tolerance)
    assert pyo.value(model.queue_length["short"]) == pytest.approx(2, rel=3 * tolerance)


def test_without_sensitivity_the_weights_decide():
    model = model_of({"start": 1800, "short": 300, "long": 1200}, 20, fork(400, (30, 500), weights=(1, 3)), 0)
    assert by_sweeps(model)
    assert [flow.value for flow in model.path_flow.values()] == pytest.approx([100, 300])


def test_a_road_is_shared_among_its_queues_and_some_vehicles_meet_none():
    turns = Path(({"a": 0.25, "b": 0.75}, {"c": 0.4}, {"d": 1}), 0).turns
    expected = {(OUTSIDE, "a"): 0.25, (OUTSIDE, "b"): 0.75, ("a", "c"): 0.1, ("b", "c"): 0.3}
    assert turns == pytest.approx(expected | {("a", "d"): 0.15, ("b", "d"): 0.45, ("c", "d"): 0.4})


@settings(derandomize=True, max_examples=15, deadline=None)
@given(st.floats(100, 1200), st.floats(300, 1200), st.floats(0.2, 2))
def test_less_green_sends_drivers_the_other_way_and_loses_none(demand_veh_h, rate_veh_h, sensitivity_per_min):
    flows = []
    for short_veh_h in (rate_veh_h, 0.7 * rate_veh_h):
        rates = {"start": 1800, "short": short_veh_h, "long": 1800}
        model = model_of(rates, 30, fork(demand_veh_h, (30, 60)), sensitivity_per_min)
        assert by_sweeps(model)
        flows.append([flow.value for flow in model.path_flow.values()])
        assert sum(flows[-1]) == pytest.approx(demand_veh_h, rel=5e-3)
    assert flows[1][0] < flows[0][0]
