import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, linalg, stats

from so_pyomo.formulation.traffic_models.queues.formulas import (
    full_probability,
    mean_length,
    power_sums,
    sojourn_moments,
)

CASES = [(rho, k) for rho in (0.05, 0.7, 1 - 1e-9, 1.0, 1.3, 4.0) for k in (1, 2, 7, 24)]


def chain_distribution(intensity, capacity):
    """The stationary distribution, from the generator matrix alone."""
    generator = np.diag([intensity] * capacity, 1) + np.diag([1.0] * capacity, -1)
    generator -= np.diag(generator.sum(axis=1))
    vector = linalg.null_space(generator.T)[:, 0]
    return vector / vector.sum()


@pytest.mark.parametrize(("intensity", "capacity"), CASES)
def test_spillback_and_queue_length_match_the_markov_chain(intensity, capacity):
    chain = chain_distribution(intensity, capacity)
    assert full_probability(intensity, capacity) == pytest.approx(chain[-1], abs=1e-10)
    assert mean_length(intensity, capacity) == pytest.approx(chain @ np.arange(capacity + 1), abs=1e-9)


@pytest.mark.parametrize(("intensity", "capacity"), CASES)
def test_sojourn_moments_match_numerical_integration(intensity, capacity):
    service_s, found = 2.5, chain_distribution(intensity, capacity)[:-1]
    times = np.linspace(0, 250, 20001)
    density = found @ stats.gamma.pdf(times, np.arange(1, capacity + 1)[:, None], scale=service_s) / found.sum()
    expected = [integrate.simpson(times**power * density, x=times) for power in (1, 2)]
    assert sojourn_moments(intensity, capacity, service_s) == pytest.approx(expected, rel=1e-6)


@settings(derandomize=True, deadline=None)
@given(st.floats(0, 5), st.integers(1, 101))
def test_doubling_gives_the_plain_sums(intensity, count):
    expected = [sum(n**power * intensity**n for n in range(count)) for power in range(3)]
    assert power_sums(intensity, count) == pytest.approx(expected, rel=1e-10)


@settings(derandomize=True, deadline=None)
@given(st.floats(0.01, 5), st.integers(1, 100))
def test_littles_law_holds(intensity, capacity):
    admitted = intensity * (1 - full_probability(intensity, capacity))
    assert admitted * sojourn_moments(intensity, capacity, 1.0)[0] == pytest.approx(mean_length(intensity, capacity))
