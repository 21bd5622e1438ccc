"""Rules and estimates are judged by what the runs measured, and not by theory alone."""

import pyomo.environ as pyo
import pytest

import so_pyomo
from tests.stored_files import runs_in


@pytest.fixture(scope="module")
def arterial(tmp_path_factory):
    return so_pyomo.write_example("arterial", tmp_path_factory.mktemp("arterial"))


def capped(most_s):
    return lambda m: m.add_component("cap", pyo.Constraint(m.movements, rule=lambda m, *k: m.delay[k] <= most_s))


def test_a_cap_that_the_existing_plan_meets_is_kept_though_theory_says_that_none_can(arterial, tmp_path):
    so_pyomo.inspect(arterial, export=tmp_path / "tables")
    assert not so_pyomo.solve_model(so_pyomo.build_model(tmp_path / "tables", edit_model=capped(29))).ok
    assert so_pyomo.solve_model(so_pyomo.build_model(arterial, edit_model=capped(29))).ok
    result = so_pyomo.optimize(arterial, edit_model=capped(29), budget=10, validate=0, out=tmp_path / "out")
    assert not result.runs.solve_failed.any() and not result.summary["edit_warnings"]
    assert result.runs.best_objective.iloc[-1] < result.runs.objective[0] and result.constraints.slack.min() >= 0
    totals_s = runs_in(tmp_path / "out")[0]["measurement"]["movement_delays_s"]
    assert max(totals_s[">".join(key)] / (flow / 2) for key, flow in result.model.flow.items()) < 29


def test_a_plan_that_the_runs_show_to_break_a_cap_is_not_the_answer(arterial):
    def edit(model):
        model.cap = pyo.Constraint(expr=model.delay["north1-1", "1-south1"] <= 22)

    for seed in (1, 2, 3):
        result = so_pyomo.optimize(arterial, edit_model=edit, vary="splits,cycle", budget=6, validate=0, seed=seed)
        assert (result.constraints.slack[0] >= -1e-3) != ("Limit" in str(result.summary["edit_warnings"]))
        assert result.model.delay["north1-1", "1-south1"]() <= 22.001


@pytest.mark.parametrize(
    "estimate",
    [lambda m: sum(m.flow[k] * m.delay[k] for k in m.movements), lambda m: 1e-3 * sum(m.queue_length.values())],
    ids=["far too large", "far too small"],
)
def test_an_estimate_of_any_size_is_fitted(estimate, arterial):
    runs = so_pyomo.optimize(
        arterial, edit_model=lambda m: m.estimate.set_value(estimate(m)), budget=8, validate=0
    ).runs
    trials = runs[runs.step == "trial"]
    assert (trials.predicted / trials.objective - 1).abs().median() < 0.25
    assert runs.best_objective.iloc[-1] < 0.9 * runs.objective[0]
