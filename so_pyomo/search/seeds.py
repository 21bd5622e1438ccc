"""Seeds that repeat exactly. A search and its validation draw from ranges that do not overlap."""

import numpy as np

_RANGE = 10**9  # two of these fit SUMO's signed 32-bit seed


class Seeds:
    """Every point gets new seeds, as in the papers."""

    def __init__(self, seed: int, replications: int) -> None:
        self._seed, self._replications, self._used = seed, replications, 0
        self.common: list[int] = []

    def new(self) -> list[int]:
        first, self._used = self._used, self._used + self._replications
        return [search_seed(self._seed, index) for index in range(first, self._used)]

    def next(self) -> list[int]:
        return self.new()

    def renew(self) -> None:
        self.common = []


class CommonSeeds(Seeds):
    """Common random numbers: points share their seeds until they are renewed."""

    def next(self) -> list[int]:
        self.common = self.common or self.new()
        return self.common


def search_seed(seed: int, index: int) -> int:
    return _RANGE + (_first(seed) + index) % _RANGE


def fresh_seeds(seed: int, count: int) -> list[int]:
    return [(_first(seed) + index) % _RANGE for index in range(count)]


def _first(seed: int) -> int:
    return int(np.random.default_rng(seed).integers(_RANGE))
