import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats

from so_pyomo.formulation.traffic_models.queues.inverse_cdf import (
    GRID,
    HIGHEST_INTENSITY,
    Intensities,
    downstream_first,
    draw_service_rates,
    length_integral,
)
from so_pyomo.formulation.traffic_models.queues.network import QueueNetwork

CAPACITY = {"a": 2, "b": 5, "c": 3}
TOP = HIGHEST_INTENSITY
PLACES = (300, 1000, 1900)  # on the grid


def length(intensity, capacity):
    """Tay and Osorio, Eq. 7, as printed."""
    power = intensity ** (capacity + 1)
    return intensity / (1 - intensity) - (capacity + 1) * power / (1 - power)


def density(a, b, c):
    return 10 - length(a, 2) - length(b, 5) - length(c, 3)


def mass(*ranges):
    """Of the joint density, by Gauss-Legendre quadrature. A single number conditions on that value."""
    nodes, weights = np.polynomial.legendre.leggauss(40)
    points, total = [], 1.0
    for axis, limits in enumerate(ranges):
        low, high = limits if isinstance(limits, tuple) else (limits, limits)
        shape = [-1 if other == axis else 1 for other in range(3)]
        points.append((low + (high - low) * (nodes + 1) / 2).reshape(shape))
        total = total * weights.reshape(shape) * ((high - low) or 1)
    return (total * density(*points)).sum()


@pytest.mark.parametrize("capacity", [1, 2, 20, 100])
def test_the_integral_of_the_mean_length(capacity):
    for place in (*PLACES, -1):
        exact, _ = integrate.quad(length, 0, GRID[place], args=(capacity,))
        assert length_integral(capacity)[place] == pytest.approx(exact, rel=1e-7)


def test_the_marginal_and_conditional_cdfs_match_quadrature():
    intensities, whole, before = Intensities(CAPACITY), (0, TOP), []
    for queue, quantile in zip(CAPACITY, (0.9, 0.3, 0.5), strict=True):
        after = [whole] * (2 - len(before))
        total = mass(*before, whole, *after)
        exact = [mass(*before, (0, GRID[place]), *after) / total for place in PLACES]
        assert intensities.cdf(queue)[list(PLACES)] == pytest.approx(exact, abs=1e-8)
        assert abs(exact[1] - 0.5) > 0.01  # so a uniform cdf would fail
        intensities.draw(queue, quantile, 0, TOP)
        assert mass(*before, (0, intensities.drawn[queue]), *after) / total == pytest.approx(quantile, abs=1e-6)
        before.append(intensities.drawn[queue])


def test_drawing_between_bounds_is_the_papers_rejection():
    rng = np.random.default_rng(1)
    proposed = rng.uniform(0, TOP, 20_000)
    kept = proposed[(rng.uniform(0, 4, len(proposed)) < 4 - length(proposed, 4)) & (proposed > 300 / 900)]
    network = QueueNetwork({"q": 4}, {"q": 300.0}, {"q": {}})
    drawn = [300 / draw_service_rates(network, {"q": (100, 900)}, rng)["q"] for _ in range(2000)]
    assert stats.ks_2samp(drawn, kept).pvalue > 0.01
    assert stats.kstest(drawn, stats.uniform(1 / 3, TOP - 1 / 3).cdf).pvalue < 1e-4


def test_a_queue_that_no_plan_can_clear_gets_all_it_can():
    network = QueueNetwork({"q": 10}, {"q": 2000.0}, {"q": {}})
    assert draw_service_rates(network, {"q": (100, 900)}, np.random.default_rng(1)) == {"q": 900}


def test_queues_are_drawn_after_those_that_they_feed():
    ahead = {"b": {"d": 1}, "d": {}, "a": {"b": 0.5, "c": 0.5}, "c": {"b": 1}}
    assert downstream_first(QueueNetwork(dict.fromkeys(ahead, 5), {}, ahead)) == ["d", "b", "c", "a"]


@settings(derandomize=True, max_examples=40, deadline=None)
@given(st.lists(st.tuples(st.integers(1, 100), st.floats(1, 3000), st.floats(10, 900)), min_size=2, max_size=6))
def test_rates_stay_in_range_on_a_ring_under_any_load(queues):
    names = [str(number) for number in range(len(queues))]
    capacity, demand, least = (dict(zip(names, column, strict=True)) for column in zip(*queues, strict=True))
    network = QueueNetwork(capacity, demand, {name: {names[place - 1]: 0.6} for place, name in enumerate(names)})
    rates = draw_service_rates(network, {name: (least[name], 1500) for name in names}, np.random.default_rng(0))
    assert all(least[name] <= rates[name] <= 1500 for name in names)
