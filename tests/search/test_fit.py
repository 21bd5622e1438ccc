import numpy as np
import pytest

from so_pyomo.modelling.problem import Part, Rows, Term
from so_pyomo.search.metamodels.fit import PartFit, fit_metamodel

RNG = np.random.default_rng(0)
X = RNG.random(30)
BASIS = np.column_stack([np.ones(30), X, X**2])
ESTIMATES = 10 * np.sin(5 * X)


def test_the_fit_is_the_closed_form_of_equation_5():
    values, weights = 2 * ESTIMATES + X + RNG.normal(size=30), 1 / (1 + X)
    design = np.column_stack([ESTIMATES, BASIS]) * weights[:, None]
    expected = np.linalg.solve(design.T @ design + 0.01 * np.eye(4), design.T @ (values * weights) + [0.01, 0, 0, 0])
    alpha, beta = fit_metamodel(ESTIMATES, BASIS, values, weights, list(range(30)), 0.1)
    assert [alpha, *beta] == pytest.approx(expected)


def test_without_an_estimate_alpha_is_zero():
    alpha, beta = fit_metamodel(None, BASIS, 3 - X, np.ones(30), [1] * 30, 1e-4)
    assert [alpha, *beta] == pytest.approx([0, 3, -1, 0], abs=1e-3)


def test_a_seed_effect_is_not_taken_for_a_slope():
    seeds = np.where(X < 0.5, 1, 2)
    _, beta = fit_metamodel(None, BASIS, 3 + 5.0 * (seeds == 2), np.ones(30), seeds.tolist(), 1e-4)
    assert beta[1:] == pytest.approx([0, 0], abs=1e-2)


def test_a_part_moves_from_its_prior_to_the_data_but_not_below_its_bound():
    part = Part("lane", [Term(None, None, 1.0, 1.0), Term(None, None, 1.0, 1.0, lowest=0.0)], noise=0.01, usual=1.0)
    design = np.column_stack([np.ones(30), X])
    assert PartFit(part, Rows(design, 0.5 + 0.2 * X, np.ones(30))).weights == pytest.approx([0.5, 0.2], abs=0.01)
    assert PartFit(part, Rows(design, 0.5 - 0.2 * X, np.ones(30))).weights[1] == 0


def test_a_parts_draws_have_the_covariance_of_the_gaussian_posterior():
    part = Part("lane", [Term(None, None, 0.0, 2.0), Term(None, None, 0.0, 0.5)], noise=3.0, usual=1.0)
    design = np.column_stack([np.ones(30), X])
    fit = PartFit(part, Rows(design, np.zeros(30), np.ones(30)))
    draws = np.array([fit.draw(1.0, RNG) for _ in range(20_000)])
    posterior = np.linalg.inv(design.T @ design / 9 + np.diag([1 / 4, 4]))
    assert np.cov(draws.T) == pytest.approx(posterior, abs=0.015)
