"""The queueing network in the default model. The toy's middle road joins its two signals."""

import shutil

import numpy as np
import pyomo.environ as pyo
import pytest

import so_pyomo
from so_pyomo.modelling.subproblem import Subproblem
from so_pyomo.solvers import Solver
from tests.simulators.command import toy
from tests.workflow.test_controllers import EVERYTHING, KINDS, both


def with_middle_road(folder, length_m):
    shutil.copytree(toy.FOLDER, folder)
    (folder / "lanes.csv").write_text((toy.FOLDER / "lanes.csv").read_text().replace(",280,", f",{length_m},"))
    return folder


def worst_violation(model):
    rules = model.component_data_objects(pyo.Constraint, active=True)
    return -min(min(rule.lslack(), rule.uslack()) for rule in rules)


def test_the_queues_are_those_of_the_compact_model_and_of_the_textbook():
    model, compact = so_pyomo.build_model(toy.FOLDER), so_pyomo.build_model(toy.FOLDER, traffic_model="compact")
    assert so_pyomo.solve_model(model).ok
    for phase, green in compact.green.items():
        green.fix(model.green[phase].value)
    pyo.assert_optimal_termination(pyo.SolverFactory("ipopt-embedded").solve(compact))
    for queue in compact.queues:
        assert model.queue_length[queue]() == pytest.approx(compact.queue_length[queue](), rel=1e-4)
    rho, k = model.intensity["middle_0"].value, 280 // 7
    assert model.spillback["middle_0"].value == pytest.approx((1 - rho) * rho**k / (1 - rho ** (k + 1)), abs=1e-6)
    assert model.queue_length["middle_0"]() == pytest.approx(
        rho / (1 - rho) - (k + 1) * rho ** (k + 1) / (1 - rho ** (k + 1))
    )


@pytest.mark.parametrize("kind", KINDS)
def test_a_cap_on_a_queue_holds_under_each_controller_while_everything_varies(kind, tmp_path):
    model = so_pyomo.build_model(both(tmp_path, KINDS[kind]), vary=EVERYTHING)
    side = model.queue_length[model.queue_of["nA_0"]]
    today = side()
    assert so_pyomo.solve_model(model).ok
    model.cap = pyo.Constraint(expr=side <= 0.9 * min(side(), 1.2 * today))
    assert so_pyomo.solve_model(model).ok and worst_violation(model) < 1e-5


def test_a_short_road_gets_more_green_ahead_of_it_by_a_term_that_is_fitted(tmp_path):
    greens_s = {}
    for length_m in (30, 280):
        model = so_pyomo.build_model(with_middle_road(tmp_path / str(length_m), length_m))
        term = model.delay_term["west", "middle", "spillback"]
        assert term() == pytest.approx(80 * model.spillback["middle_0"].value)
        model.delay_weight["west", "middle", "spillback"] = 1.0
        assert so_pyomo.solve_model(model).ok
        greens_s[length_m] = model.green["park", 0].value
    assert greens_s[30] > greens_s[280]
    result = so_pyomo.optimize(tmp_path / "30", command=toy.COMMAND, budget=3, validate=0)
    assert result.model.delay_weight["west", "middle", "spillback"].value != 0.05


def test_a_step_that_lags_the_far_queues_ends_where_the_whole_system_does(tmp_path):
    model = so_pyomo.build_model(with_middle_road(tmp_path / "tables", 30))
    whole, sizes = model.clone(), []
    pyo.assert_optimal_termination(pyo.SolverFactory("ipopt-embedded").solve(whole))
    solver = Solver(before_each=lambda m: sizes.append(sum(not each.fixed for each in m.intensity.values())))
    subproblem = Subproblem(model.edits_since_built.problem, solver)
    _, state = subproblem.minimize(subproblem.complete(subproblem.problem.existing), 0, np.random.default_rng(0))
    assert sizes == [1] and not any(each.fixed for each in model.intensity.values())
    exact = subproblem.complete(state[: len(subproblem.problem.existing)])
    assert subproblem.objective(exact.state) == pytest.approx(whole.objective(), rel=2e-3)


@pytest.mark.parametrize(
    "edit",
    [
        lambda m: m.intensity["mill_in_0"].setub(0.35),
        lambda m: m.objective.set_value(m.objective.expr + 100 * m.queue_length["mill_in_0"]),
    ],
    ids=["a bound", "an objective"],
)
def test_an_edit_on_a_far_queue_moves_the_plan(edit):
    plain, edited = (so_pyomo.build_model(toy.FOLDER, edit_model=each) for each in (None, edit))
    assert so_pyomo.solve_model(plain).ok and so_pyomo.solve_model(edited).ok
    assert edited.intensity["mill_in_0"].value <= 0.35 < plain.intensity["mill_in_0"].value


def test_an_edit_may_use_a_name_of_the_queues_for_its_own_ends():
    def edit(model):
        model.demand = pyo.Param(initialize=30)
        model.queues = ["mill"]
        model.spillback = pyo.Constraint(expr=model.green["mill", 2] >= model.demand)
        model.add_component("flow_conservation", pyo.Constraint(expr=model.green["park", 2] >= 31))

    result = toy.optimize(edit_model=edit)
    assert not result.summary["edit_warnings"] and worst_violation(result.model) < 1e-5
    assert (result.model.green["mill", 2].value, result.model.green["park", 2].value) == (30, 31)
    assert result.model.component("demand 1").arrival_rate["west_0"].value == pytest.approx(800, rel=0.05)
