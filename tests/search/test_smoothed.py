"""The default search of `minimize`, against finite differences and closed forms."""

import numpy as np
import pyomo.environ as pyo
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import approx_fprime

from so_pyomo import minimize
from so_pyomo.errors import InputError
from so_pyomo.modelling.problem import Coordinate
from so_pyomo.search.any_problem.box import StretchedBox
from so_pyomo.search.metamodels.process import Process, usual_settings
from tests.search.test_general import box, values

few_seeds = settings(max_examples=10, deadline=None, derandomize=True)


def drawn_process(rng):
    points, seeds = rng.normal(size=(12, 3)), np.repeat(range(3), 4)
    process = Process(points, rng.normal(size=12), rng.normal(size=12), seeds, rng.integers(1, 3, 12))
    return process, usual_settings(3) + rng.normal(0, 0.5, 9)


@few_seeds
@given(st.integers(0, 1000))
def test_the_posteriors_gradient_is_its_slope(seed):
    process, at = drawn_process(np.random.default_rng(seed))
    slopes = approx_fprime(at, lambda x: process.negative_log_posterior(x)[0], 1e-5)
    assert process.negative_log_posterior(at)[1] == pytest.approx(slopes, rel=1e-2, abs=1e-2)


@few_seeds
@given(st.integers(0, 1000))
def test_the_derivatives_are_those_of_the_mean(seed):
    process, at = drawn_process(np.random.default_rng(seed))
    process.condition(at)
    point = process.points[0]
    gradient, hessian = process.derivatives(point)
    assert gradient == pytest.approx(approx_fprime(point, lambda x: process.changes(x[None], point)[0][0]), abs=1e-3)
    assert hessian == pytest.approx(approx_fprime(point, lambda x: process.derivatives(x)[0]), abs=1e-3)


def test_the_process_finds_the_estimates_scale_and_leaves_out_the_seeds():
    rng = np.random.default_rng(1)
    points, estimates, seeds = rng.normal(size=(40, 2)), rng.normal(size=40), np.repeat(range(8), 5)
    truth = 0.4 * estimates + points[:, 0] * points[:, 1]
    process = Process(points, estimates, truth + rng.normal(0, 2, 8)[seeds], seeds, np.ones(40))
    process.condition(process.tuned(process.tuned(usual_settings(2))))
    assert process.alpha == pytest.approx(0.4, abs=0.05)
    assert np.std(process.means - truth) < 0.2


@few_seeds
@given(st.integers(0, 1000))
def test_the_pyomo_model_has_the_same_scales_as_the_arrays(seed):
    rng, model = np.random.default_rng(seed), pyo.ConcreteModel()
    bounds = [(-9, 9), (-9, None), (None, 9), (None, None)]
    model.x = pyo.Var(range(4), bounds=lambda _, index: bounds[index], initialize=lambda *_: rng.uniform(-9, 9))
    problem = StretchedBox(model, [Coordinate(x, 1.0, 18.0) for x in model.x.values()], None)
    problem.add_search_components(1.0)
    center, point, gradient, root = problem.existing, rng.uniform(-9, 9, 4), rng.normal(size=4), rng.normal(size=(4, 4))
    model.beta.store_values(dict(enumerate(problem.weights(center, gradient, root + root.T))))
    before, step = pyo.value(model.metamodel), problem.scaled(point) - problem.scaled(center)
    model.x.set_values(dict(enumerate(point)))
    assert pyo.value(model.metamodel) - before == pytest.approx(gradient @ step + step @ root @ step)
    assert pyo.value(model.trust_region_step) == pytest.approx(problem.distance(point, center) ** 2)
    assert problem.unscaled(problem.scaled(point)) == pytest.approx(point)


def test_cross_terms_follow_a_diagonal_valley_where_the_papers_loop_stalls():
    def valley(point, _seed):
        x, y = values(point)
        return 30 * (x - 2 * y) ** 2 + (x + y + 3) ** 2

    model = box()
    default, paper = (minimize(model, model.x, valley, budget=40, preset=p).value for p in ("default", "paper"))
    assert default < min(0.05, paper / 10)


@pytest.mark.parametrize("replications", [1, 4])
def test_a_newsvendor_who_starts_at_the_bound_orders_for_the_mean_and_not_for_one_seed(replications):
    def loss(point, seed):
        order = point["x[0]"]
        return order - 3 * min(order, np.random.default_rng(seed).exponential(0.3))

    model, options = box(1, (0, None), 0), {"budget": 40 * replications, "replications": replications}
    orders = np.array([minimize(model, model.x, loss, seed=seed, **options).point["x[0]"] for seed in (1, 2, 3)])
    assert np.mean(0.9 * (1 - np.exp(-orders / 0.3)) - orders) > 0.8 * (0.6 - 0.3 * np.log(3))


def test_it_does_not_run_off_along_a_plateau():
    model = box(2, (0, None), 1)
    result = minimize(model, model.x, lambda point, _: max(0, 3 - point["x[0]"]), budget=40)
    assert result.value == 0 and result.runs[["x[0]", "x[1]"]].max().max() < 1e4


def test_it_leaves_a_plateau_that_it_starts_on():
    model = box(1, (0, 10), 9)
    assert minimize(model, model.x, lambda point, _: min(9, (point["x[0]"] - 2) ** 2), budget=25).value < 0.1


@pytest.mark.parametrize("factor", [-1, 1e6])
def test_the_runs_overrule_an_estimate_of_the_wrong_sign_or_unit(factor):
    model = box()
    estimate = factor * sum(x**2 for x in model.x.values())
    result = minimize(model, model.x, lambda point, _: ((values(point) - 1) ** 2).sum(), estimate=estimate, budget=30)
    assert result.value < 0.1


def test_a_constant_never_changes_the_algorithm():
    def points(**options):
        model = box()
        return list(
            minimize(model, model.x, lambda point, _: sum(values(point) ** 2), budget=6, **options).runs["x[0]"]
        )

    with pytest.raises(InputError, match="preset='paper'"):
        points(constant={"patience": 1})
    with pytest.raises(InputError, match="no preset 'classic'"):
        points(preset="classic")
    assert points(preset="paper", constant={"patience": 10}) == points(preset="paper") != points()
