"""A traffic model fills a block, and one model can hold a block for each of several demands."""

import pickle

import pyomo.environ as pyo
import pytest

from so_pyomo.formulation.model import TRAFFIC_MODELS, build_problem
from so_pyomo.formulation.traffic_models.block import add_traffic_block
from so_pyomo.modelling.subproblem import Subproblem
from so_pyomo.solvers import Solver
from so_pyomo.traffic.demand import Traffic
from so_pyomo.traffic.objectives import OBJECTIVES
from tests.formulation.corridor import EVERYTHING, corridor, layout_of

MORNING, EVENING = corridor(main=700, side=150), corridor(main=250, side=600)


def problem_of(network, traffic_model="delay", objective="delay", control="keep"):
    layout = layout_of(MORNING, EVERYTHING, control=control)
    return build_problem(layout, [Traffic(network)], traffic_model, OBJECTIVES[objective](), 10.0)


def with_evening(problem, traffic_model="delay"):
    return TRAFFIC_MODELS[traffic_model](add_traffic_block(problem.model), problem.layout, EVENING, False)


def value_at(problem, point, expression):
    subproblem = Subproblem(problem, Solver())
    candidate = subproblem.complete(point)
    assert candidate.feasible
    subproblem.equations.load(candidate.state)
    return pyo.value(expression)


@pytest.mark.parametrize("traffic_model", TRAFFIC_MODELS)
@pytest.mark.parametrize(("objective", "control"), [("delay", "keep"), ("reliability", "keep"), ("delay", "actuated")])
def test_each_of_two_blocks_estimates_what_a_model_of_its_demand_alone_does(traffic_model, objective, control):
    both, morning, evening = (
        problem_of(each, traffic_model, objective, control) for each in (MORNING, MORNING, EVENING)
    )
    second = OBJECTIVES[objective]().estimate(with_evening(both, traffic_model))
    point = both.existing.copy()
    both.set_times(point, "0", point[both.greens["0"]] + (8, -8), 60, 0)
    alone = [value_at(each, point, each.estimate) for each in (morning, evening)]
    assert [value_at(both, point, each) for each in (both.estimate, second)] == pytest.approx(alone, rel=1e-5)
    assert alone[0] != pytest.approx(alone[1], rel=0.05)


def test_the_best_plan_for_two_demands_lies_between_the_best_for_each():
    def best_split(problem):
        assert Solver().solve(problem.model).ok
        return problem.model.split["0", 0].value

    both = problem_of(MORNING)
    both.model.objective.expr += OBJECTIVES["delay"]().estimate(with_evening(both))
    assert best_split(problem_of(EVENING)) + 0.02 < best_split(both) < best_split(problem_of(MORNING)) - 0.02


def test_only_the_first_blocks_documented_names_are_at_the_root():
    problem = problem_of(MORNING)
    evening = with_evening(problem)
    problem.model.component("demand 1").newer = pyo.Var()
    for model in (problem.model, problem.model.clone(), pickle.loads(pickle.dumps(problem.model))):
        first, second = model.component("demand 1"), model.component("demand 2")
        assert first.delay is model.delay is not second.delay and model.delay["m0", "m1"].name == "delay[m0,m1]"
        assert (model.flow["m0", "m1"], second.flow["m0", "m1"]) == (700, 250)
        assert model.component("newer") is None
    assert pyo.value(evening.users(lambda m: m.flow["m0", "m1"] * m.green["0", 0], "the estimate")) == 250 * 27
