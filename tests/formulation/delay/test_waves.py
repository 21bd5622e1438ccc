import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from so_pyomo.formulation.traffic_models.delay import waves

TIMES = (np.arange(20_000) + 0.5) / 20_000


def red_of(start, length):
    return [waves.Red(length, waves.phasors_at(start), waves.phasors_at(start + length))]


def as_complex(series):
    return np.array([complex(phasor.real, phasor.imag) for phasor in series])


def transform(profile, sign):
    return np.array([np.mean(profile * np.exp(sign * 2j * np.pi * k * TIMES)) for k in waves.HARMONICS])


@settings(derandomize=True, deadline=None, max_examples=30)
@given(st.floats(0, 1), st.floats(0.1, 0.8))
def test_the_wait_series_is_the_transform_of_the_wait(start, length):
    into_red = (TIMES - start) % 1
    wait = np.where(into_red < length, 80 * (length - into_red) + 6, 0)
    assert as_complex(waves.waits(red_of(start, length), 80, 6)) == pytest.approx(transform(wait, 1), abs=0.01)


@settings(derandomize=True, deadline=None, max_examples=30)
@given(st.floats(0, 1), st.floats(0.1, 0.5))
def test_the_departure_series_is_close_to_that_of_a_queue_discharging(start, length):
    ratio, into_red = 0.2, (TIMES - start) % 1
    leaving = np.select([into_red < length, into_red < length / (1 - ratio)], [0, 1 / ratio], 1)
    assert as_complex(waves.departures(red_of(start, length), ratio)) == pytest.approx(transform(leaving, -1), abs=0.02)
