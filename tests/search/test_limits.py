"""Limits in `minimize` and `Search`, on problems whose optimum SciPy gives."""

import numpy as np
import pyomo.environ as pyo
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize

import so_pyomo
from so_pyomo import InputError, Limit


def cost(x):
    return (x[0] - 2) ** 2 + (x[1] - 2) ** 2


def load(x):
    return x[0] ** 2 + x[1] ** 2 + x[0] * x[1] / 2


def box(start=3):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(2), bounds=(-2, 4), initialize=start)
    return model


def simulator(noise=0.0):
    def simulate(point, seed):
        x = list(point.values())
        errors = noise * np.random.default_rng([seed, *(abs(hash(value)) for value in x)]).normal(size=2)
        return {"objective": cost(x) + errors[0], "load": load(x) + errors[1]}

    return simulate


def optimum(bound):
    return minimize(cost, [0, 0], constraints={"type": "ineq", "fun": lambda x: bound - load(x)}).fun


@settings(max_examples=6, deadline=None, derandomize=True)
@given(st.floats(1, 6), st.sampled_from([-1, 3]), st.booleans())
def test_without_noise_the_answer_meets_the_limit_and_is_near_the_optimum(bound, start, has_estimate):
    model = box(start)
    estimate = model.x[0] ** 2 + model.x[1] ** 2 if has_estimate else None
    limit = Limit("load", at_most=bound, estimate=estimate)
    result = so_pyomo.minimize(model, model.x, simulator(), limits=[limit], budget=30)
    assert result.meets_limits and result.limits == {"load": pytest.approx(load(list(result.point.values())))}
    assert result.limits["load"] <= bound and result.value < optimum(bound) + 0.1


def test_with_noise_most_answers_keep_clear_of_the_bound():
    model, limit = box(), Limit(lambda run: -run["load"], at_least=-3, estimate=lambda m: -(m.x[0] ** 2) - m.x[1] ** 2)
    results = [so_pyomo.minimize(model, model.x, simulator(0.1), limits=limit, budget=40, seed=n) for n in range(5)]
    points = [list(result.point.values()) for result in results]
    assert sum(load(point) <= 3 for point in points) >= 4
    assert np.median([cost(point) for point in points]) < optimum(3) + 0.4


def test_a_limit_that_cannot_be_met_gives_the_nearest_point_and_says_so(caplog):
    model = box()
    result = so_pyomo.minimize(model, model.x, simulator(), limits=[Limit("load", at_most=-1)], budget=20)
    assert not result.meets_limits and result.limits["load"] == result.runs["limit load"].min() < 0.1
    assert "No point that was run meets the limits" in caplog.text


def test_trials_may_be_told_late_and_may_fail():
    model = box()
    search = so_pyomo.Search(model, model.x, limits=[Limit("load", at_most=3)], budget=24)
    while trials := [trial for _ in range(3) if (trial := search.ask())]:
        for trial in reversed(trials):
            run = simulator()(trial.point, trial.seed)
            search.tell(trial, {1: None, 6: run | {"load": float("nan")}}.get(trial.number, run))
    result = search.result()
    assert result.meets_limits and list(result.runs.run[result.runs.objective.isna()]) == [1, 6]


@pytest.mark.parametrize(
    ("told", "message"),
    [
        (1.0, "Trial 1 gave 1.0, but the search has limits"),
        ({"load": 1}, "Trial 1 has no 'objective'"),
        ({"objective": 1}, "Trial 1 has no 'load'"),
        ({"objective": 1, "load": [1, 2]}, r"under 'load', gave \[1, 2\]"),
    ],
)
def test_a_run_that_lacks_something_is_refused_and_can_be_told_again(told, message):
    model = box()
    search = so_pyomo.Search(model, model.x, limits=[Limit("load", at_most=3)])
    trial = search.ask()
    with pytest.raises(InputError, match=message):
        search.tell(trial, told)
    search.tell(trial, {"objective": 1, "load": 2})
    assert search.result().limits == {"load": 2}


@pytest.mark.parametrize(
    ("limits", "message"),
    [
        (lambda m: Limit("load"), "needs either at_most or at_least"),
        (lambda m: Limit("load", at_most=1, at_least=0), "state two limits"),
        (lambda m: Limit("load", at_most=float("nan")), "finite number"),
        (lambda m: Limit("load", at_most="3"), "finite number"),
        (lambda m: Limit(3, at_most=3), "Give a function"),
        (lambda m: [Limit("load", at_most=3), Limit("load", at_least=1)], "Two limits are called 'load'"),
        (lambda m: [m.x[0] <= 3], "Give a list of so_pyomo.Limit"),
        (lambda m: Limit("load", at_most=3, estimate=m.x), "The estimate of 'load' must be a single"),
        (lambda m: Limit("load", at_most=3, estimate=pyo.log(m.x[0] - 3.5)), r"estimate of 'load'.* log\(-0.5\)"),
    ],
)
def test_a_bad_limit_is_refused(limits, message):
    model = box()
    with pytest.raises(InputError, match=message):
        so_pyomo.Search(model, model.x, limits=limits(model))
