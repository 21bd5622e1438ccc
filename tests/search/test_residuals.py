import numpy as np
import pytest

from so_pyomo.search.metamodels.residuals import model_error

PLACES = np.repeat([0.0, 2.0], 10) + np.linspace(0, 0.02, 20)  # two tight clusters
DISTANCES = np.abs(np.subtract.outer(PLACES, PLACES))
NOISE = np.random.default_rng(0).normal(size=20)


def test_close_points_pool_their_runs_so_one_lucky_run_does_not_win():
    residuals = np.repeat([1.5, -1.5], 10) + NOISE
    residuals[3] = residuals.min() - 0.5
    error, _ = model_error(residuals, DISTANCES, range(20))
    assert error[10:].max() < error[:10].min()


def test_a_seed_effect_is_not_taken_for_the_models_error():
    seeds = np.tile([1, 2], 10)
    error, _ = model_error(10.0 * seeds + 0.3 * NOISE, DISTANCES, seeds.tolist())
    assert np.ptp(error) == pytest.approx(0, abs=0.5)
