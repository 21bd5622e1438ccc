"""`bonmin-embedded`. A node on which IPOPT cannot start would crash the whole process."""

from itertools import product

import pyomo.environ as pyo
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from so_pyomo.errors import InputError
from so_pyomo.solvers import Solver
from tests.solvers.problems import build, point


def with_integers(model, *places):
    for place in places:
        model.x[place].domain = pyo.Integers
    return model


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.floats(-4, 4), st.floats(-4, 4), st.integers(-3, 6))
def test_it_finds_the_best_of_all_whole_points(a, b, most):
    def cost(x, y):
        return (x - a) ** 2 + 3 * (y - b) ** 2 + x * y

    model = with_integers(build([0, 0], cost, lambda x, y: [2 * x + 3 * y <= most], [(-5, 5)] * 2), 0, 1)
    pyo.assert_optimal_termination(pyo.SolverFactory("bonmin-embedded").solve(model))
    best = min(cost(x, y) for x, y in product(range(-5, 6), repeat=2) if 2 * x + 3 * y <= most)
    assert model.cost() == pytest.approx(best, abs=1e-4) and all(value % 1 == 0 for value in point(model))


@pytest.mark.parametrize("repeats", [1, 2, 5])
def test_equations_may_leave_no_freedom_once_the_integers_are_chosen(repeats, capfd):
    model = build([50, 0], lambda c, k: pyo.exp((c - 51) ** 2 / 100), lambda c, k: [c == 7 * k for _ in range(repeats)])
    assert Solver("bonmin-embedded").solve(with_integers(model, 1)).ok
    assert point(model) == pytest.approx([49, 7]) and capfd.readouterr() == ("", "")


def test_a_branch_on_which_the_model_is_undefined_is_passed_over():
    model = build([3, 3], lambda x, k: (x - 2.4) ** 2 - 0.001 * pyo.log(k - 2.2), lambda x, k: [x == k])
    report = Solver("bonmin-embedded").solve(with_integers(model, 1))
    assert report.ok and point(model) == pytest.approx([3, 3])


@pytest.mark.parametrize(("seconds", "status"), [(60, "infeasible"), (0, "maxTimeLimit")])
def test_a_failure_leaves_the_model_alone(seconds, status):
    model = with_integers(build([1, 1], lambda x, k: x**2, lambda x, k: [x == 2 * k, (0.5, x, 1.5)]), 1)
    assert Solver("bonmin-embedded").solve(model, seconds).status == status and point(model) == [1, 1]


def test_a_solver_without_integers_says_which_one_has_them():
    with pytest.raises(InputError, match="choose bonmin-embedded"):
        Solver().solve(with_integers(build([1], lambda k: (k - 0.4) ** 2), 0))
