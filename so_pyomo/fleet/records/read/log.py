"""This module holds the trips that were read, as arrays, with a count of those that were dropped."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from so_pyomo.errors import InputError

ARRAYS = {"start_s": np.float64, "duration_s": np.float32, "origin": np.int32, "destination": np.int32}


@dataclass
class TripLog:
    """A log has an entry in each array for each trip. The ends are numbers of places at first, and then of regions."""

    start_s: np.ndarray = field(init=False)  # since 1970, on the local clock
    duration_s: np.ndarray = field(init=False)
    origin: np.ndarray = field(init=False)
    destination: np.ndarray = field(init=False)
    dropped: Counter[str] = field(default_factory=Counter)  # by reason
    notes: list[str] = field(default_factory=list)
    first_row: str = ""  # shown if nothing is usable

    def __len__(self) -> int:
        return len(self.start_s)

    def take(self, which: np.ndarray) -> None:
        for name in ARRAYS:  # one at a time, to save memory
            setattr(self, name, getattr(self, name)[which])

    def renumber(self, numbers: np.ndarray) -> None:
        """Replace each end's number `n` with `numbers[n]`."""
        self.origin = numbers[self.origin]
        self.destination = numbers[self.destination]

    def drop(self, reason: str, applies: np.ndarray) -> None:
        if count := int(applies.sum()):
            self.dropped[reason] += count
            self.take(~applies)

    def require_trips(self, files: Sequence[Path], cure: str = "Check the columns and the zones.") -> None:
        if not len(self):
            reasons = "; ".join(f"{count:,} {reason}" for reason, count in (+self.dropped).most_common()) or "no rows"
            cure = f"The first row reads: {self.first_row}. {cure}" if self.first_row else "Give a file with trips."
            raise InputError(f"{', '.join(map(str, files))}: has no usable trip ({reasons}). {cure}")
