"""Seeds that repeat exactly. A search and its validation draw from ranges that do not overlap."""

import numpy as np

_RANGE = 10**9  # two of these fit SUMO's signed 32-bit seed


def search_seed(seed: int, index: int) -> int:
    return _RANGE + (_first(seed) + index) % _RANGE


def fresh_seeds(seed: int, count: int) -> list[int]:
    return [(_first(seed) + index) % _RANGE for index in range(count)]


def _first(seed: int) -> int:
    return int(np.random.default_rng(seed).integers(_RANGE))
