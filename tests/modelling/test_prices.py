"""Prices, against solving the last subproblem again with each rule a little tighter."""

import math

import pyomo.environ as pyo
import pytest
from pyomo.gdp import Disjunction

import so_pyomo
from tests.simulators.command import toy
from tests.simulators.sumo.builders import write_scenario
from tests.workflow.test_controllers import KINDS, both

STEP = 0.01
SIDE, MAIN = ("mill", 2), ("mill", 0)


def optimum(model, solver="ipopt-embedded"):
    pyo.assert_optimal_termination(pyo.SolverFactory(solver).solve(model))
    return model.objective()


def slope(model, tighten):
    before = optimum(model)
    tighten(model)
    return (optimum(model) - before) / STEP


def searched(rule, **options):
    def edit(m):
        m.bound = pyo.Param(mutable=True, initialize=0.0)
        m.rule = pyo.Constraint(expr=rule(m))

    result = toy.optimize(edit_model=edit, **options)
    return result.model, result.constraints.set_index("name")


def one_step(model):
    model.bound = STEP


@pytest.mark.parametrize(
    ("rule", "options"),
    [
        (lambda m: m.green[SIDE] >= 30 + m.bound, {}),
        (lambda m: m.green[MAIN] <= 40 - m.bound, {"vary": "splits,cycle"}),
        (lambda m: m.green[SIDE] >= m.green[MAIN] - 5 + m.bound, {}),
        (lambda m: m.green[MAIN] == 41 + m.bound, {}),
        (lambda m: m.queue_length["mill_in_0"] <= 0.5 - m.bound / 100, {"vary": "splits,cycle"}),
        (lambda m: m.green[SIDE] >= 30 + m.bound, {"traffic_model": "compact"}),
    ],
    ids=["a floor", "a cap", "two greens", "an equality", "a queue", "compact"],
)
def test_the_price_is_the_slope_of_the_optimum(rule, options):
    model, table = searched(rule, **options)
    assert table.slack["rule"] == pytest.approx(min(model.rule.lslack(), model.rule.uslack()), abs=1e-5)
    per_unit = 100 if "queue" in str(model.rule.expr) else 1
    assert abs(table.price["rule"]) > 0.05
    assert table.price["rule"] == pytest.approx(per_unit * slope(model, one_step), rel=0.02)


def test_a_rule_with_slack_costs_nothing():
    model, table = searched(lambda m: m.green[SIDE] >= 6)
    assert tuple(table.loc["rule"]) == ("edit", model.green[SIDE].value - 6, 0)


def test_each_of_two_rules_that_say_the_same_has_the_whole_price():
    def edit(m):
        m.floor = pyo.Constraint(expr=m.green[SIDE] >= 30)
        m.cap = pyo.Constraint(expr=m.green[MAIN] <= 42)

    result = toy.optimize(edit_model=edit)
    expected = slope(result.model, lambda m: m.floor.set_value(m.green[SIDE] >= 30 + STEP))
    assert list(result.constraints.price[:2]) == pytest.approx([expected] * 2, rel=0.02)


def test_bounds_fixed_values_and_our_own_rules_have_prices():
    def edit(m):
        m.green[MAIN].setub(30)
        m.green["park", 2].fix(27)

    result = toy.optimize(edit_model=edit, vary="splits,cycle", min_cycle=70, min_green=20)
    prices = result.constraints.set_index("name").price
    steps = {
        "the bounds of green[mill,0]": lambda m: m.green[MAIN].setub(30 - STEP),
        "the fixed value of green[park,2]": lambda m: m.green["park", 2].fix(27 + STEP),
        "the shortest cycle": lambda m: m.cycle.setlb(70 + STEP),
    }
    for name, step in steps.items():
        assert prices[name] == pytest.approx(slope(result.model.clone(), step), rel=0.02) != 0
    result = toy.optimize(min_green=30)
    expected = slope(result.model, lambda m: m.minimum_green[SIDE].set_value(m.green[SIDE] >= 30 + STEP))
    assert result.constraints.set_index("name").price["minimum_green[mill,2]"] == pytest.approx(expected, rel=0.02)


def test_a_rule_that_cannot_move_alone_has_no_price():
    def edit(m):
        m.floor, m.cap = pyo.Constraint(expr=m.green[SIDE] >= 30), pyo.Constraint(expr=m.green[SIDE] <= 30)

    assert all(map(math.isnan, toy.optimize(edit_model=edit).constraints.price[:2]))


def test_a_disjunction_has_the_price_of_its_chosen_side():
    def edit(m):
        m.either = Disjunction(expr=[[m.green[SIDE] <= 5], [m.green[SIDE] >= 30]])

    result = toy.optimize(edit_model=edit)
    result.model.del_component("either")
    result.model.del_component("either_disjuncts")
    result.model.green[SIDE].setlb(30)
    expected = slope(result.model, lambda m: m.green[SIDE].setlb(30 + STEP))
    assert tuple(result.constraints.iloc[0]) == ("either", "edit", 0, pytest.approx(expected, rel=0.02))


def test_under_detectors_a_rule_is_priced_with_the_minimum_green_that_it_raises(tmp_path):
    def edit(m):
        m.least = pyo.Param(mutable=True, initialize=34.0)
        m.rule = pyo.Constraint(expr=m.green["A", 0] >= m.least)

    config = both(tmp_path, KINDS["actuated"])
    result = so_pyomo.optimize(config, edit_model=edit, vary="splits,detectors", budget=3, validate=0)
    assert result.constraints.slack[0] == 0 and result.model.min_green["A", 0].value == 34
    expected = slope(result.model, lambda m: m.least.set_value(34 + STEP))
    assert result.constraints.price[0] == pytest.approx(expected, rel=0.02) and expected > 0.01


def test_under_detectors_a_held_minimum_green_moves_with_its_rule_too(tmp_path):
    def edit(m):
        m.rule = pyo.Constraint(expr=m.green["A", 0] >= 34)

    result = so_pyomo.optimize(both(tmp_path, KINDS["actuated"]), edit_model=edit, budget=3, validate=0)
    before = so_pyomo.solve_model(result.model).objective
    result.model.rule.set_value(result.model.green["A", 0] >= 35)
    assert result.constraints.price[0] == pytest.approx(so_pyomo.solve_model(result.model).objective - before, rel=0.15)


def test_a_limit_is_priced_in_its_own_unit(tmp_path):
    limit = so_pyomo.Limit(lambda run: run.links.delay_s["nA"], at_most=15, name="side", unit="s")
    result = so_pyomo.optimize(write_scenario(tmp_path), limits=limit, budget=4, validate=0)
    result.model.limit.activate()
    expected = slope(result.model, lambda m: m.limit_margin["side"].set_value(m.limit_margin["side"].value + STEP))
    assert result.constraints.set_index("name").price["side"] == pytest.approx(expected, rel=0.03) and expected > 0.01
