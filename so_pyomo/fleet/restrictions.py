"""An operator's bans, caps and costs of moves, as data that a rule can hold."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from so_pyomo.errors import InputError, located
from so_pyomo.fleet import checks

_OF_A_MOVE = ("origin", "destination", "most", "extra_hours")
_MOST_EXTRA_HOURS = 1e12


@dataclass(frozen=True, eq=False)
class Restrictions:
    """Each array has one entry for all intervals, or one for each. A cap holds for one dispatch."""

    most: np.ndarray  # by origin and destination; 0 is a ban, and infinity no cap
    most_in_all: np.ndarray
    extra_hours: np.ndarray  # that a move counts for beyond its travel time, when moves are chosen

    @classmethod
    def none(cls, regions: int, intervals: int = 1) -> "Restrictions":
        shape = intervals, regions, regions
        return cls(np.full(shape, np.inf), np.full(intervals, np.inf), np.zeros(shape))

    def __len__(self) -> int:
        return len(self.most)

    def __bool__(self) -> bool:
        return bool(self.bans.any() or self.go_beyond_bans)

    @property
    def bans(self) -> np.ndarray:
        return (self.most == 0) | (self.most_in_all == 0)[:, None, None]

    @property
    def go_beyond_bans(self) -> bool:
        is_capped = np.isfinite(self.most) | np.isfinite(self.most_in_all)[:, None, None]
        return bool(((is_capped | (self.extra_hours != 0)) & ~self.bans).any())

    def of_intervals(self, intervals: Sequence[int]) -> "Restrictions":
        """A day's entries serve for every day of a week."""
        return Restrictions(*(each.take(intervals, axis=0, mode="wrap") for each in vars(self).values()))

    def joined(self, later: "Restrictions") -> "Restrictions":
        """Keep the caps of both. A later cost replaces an earlier one, so that the same edit may be given again."""
        old, new = (each.of_intervals(range(max(len(self), len(later)))) for each in (self, later))
        caps = np.minimum(old.most, new.most), np.minimum(old.most_in_all, new.most_in_all)
        return Restrictions(*caps, np.where(new.extra_hours != 0, new.extra_hours, old.extra_hours))

    def to_dict(self, regions: Sequence[str]) -> dict[str, Any]:
        moves = []
        for i, j in np.argwhere((np.isfinite(self.most) | (self.extra_hours != 0)).any(axis=0)):
            values = regions[i], regions[j], _written(self.most[:, i, j]), _written(self.extra_hours[:, i, j]) or None
            moves.append({name: value for name, value in zip(_OF_A_MOVE, values, strict=True) if value is not None})
        return {"moves": moves, "most_in_all": _written(self.most_in_all)}

    @classmethod
    def from_dict(cls, given: Any, regions: Sequence[str]) -> "Restrictions":
        checks.known_keys(given, ("moves", "most_in_all"))
        if not isinstance(moves := given.get("moves", []), list | tuple):
            raise InputError(f"moves is {moves}. Give a list of tables, each with an origin and a destination.")
        in_all, by_pair = _read("most_in_all", given.get("most_in_all")), {}
        for number, move in enumerate(moves, start=1):
            with located(f"move {number}"):
                checks.known_keys(move, _OF_A_MOVE)
                i, j = (regions.index(checks.choice(name, move.get(name), regions)) for name in _OF_A_MOVE[:2])
                if i == j or (i, j) in by_pair:
                    raise InputError("repeats a region or an earlier move. List each move between two regions once.")
                by_pair[i, j] = [_read(name, move.get(name)) for name in _OF_A_MOVE[2:]]
        lengths = {len(in_all), *(len(values) for own in by_pair.values() for values in own)}
        if len(lengths - {1}) > 1:
            raise InputError("has lists of different lengths. Give one value, or one for each interval.")
        found = cls.none(len(regions), max(lengths))
        found.most_in_all[:] = in_all
        for (i, j), (most, extra_hours) in by_pair.items():
            found.most[:, i, j], found.extra_hours[:, i, j] = most, extra_hours
        return found


def _written(by_interval: np.ndarray) -> Any:
    values = [None if math.isinf(value) else value if value % 1 else int(value) for value in by_interval.tolist()]
    return values[0] if len(set(values)) == 1 else values


def _read(name: str, given: Any) -> list[float]:
    values = given if isinstance(given, list | tuple) and given else [given]
    if name != "extra_hours":
        return [math.inf if each is None else checks.whole(name, each, most=checks.MOST_VEHICLES) for each in values]
    for each in values:
        if each is not None and not (type(each) in (int, float) and abs(each) <= _MOST_EXTRA_HOURS):
            raise InputError(f"{name} is {each!r}. Give a number of hours.")
    return [each or 0.0 for each in values]
