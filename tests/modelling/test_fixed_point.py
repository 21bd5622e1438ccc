import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from so_pyomo.modelling.fixed_point import fixed_point


@settings(max_examples=30, deadline=None, derandomize=True)
@given(st.integers(0, 10**6), st.integers(1, 8), st.floats(0.1, 0.995))
def test_a_slow_linear_map_reaches_the_solution_of_its_equations(seed, size, contraction):
    rng = np.random.default_rng(seed)
    shares, inflow = contraction * rng.dirichlet(np.ones(size), size), rng.uniform(0, 500, size)
    point, converged = fixed_point(lambda flows: inflow + flows @ shares, inflow, 1e-7)
    assert converged and point == pytest.approx(np.linalg.solve(np.eye(size) - shares.T, inflow), rel=1e-5)


def test_a_map_without_a_fixed_point_gives_a_finite_point_and_says_so():
    point, converged = fixed_point(lambda x: np.where(x < 3, x + 1 + x**2, np.nan), np.zeros(1), 1e-7)
    assert not converged and np.isfinite(point).all()
