"""Checks on the values that users give. Each returns the value, or raises an error that names the entry."""

import math
from collections.abc import Collection, Sequence
from numbers import Real
from typing import Any

import numpy as np

from so_pyomo.errors import InputError, suggest

MOST_VEHICLES = 1_000_000  # a judgement: more is surely a typing error
_MOST_STEPS = 1_440  # a day, minute by minute


def number(name: str, value: Any, *, positive: bool = False, most: float = 1e9) -> float:
    wanted = ("above 0" if positive else "of 0 or more") + (f" and at most {most:g}" if most < 1e9 else "")
    if isinstance(value, bool) or not isinstance(value, Real):
        raise InputError(f"{name} is {_shown(value)}. Give a number {wanted}.")
    amount = float(value)
    if not 0 <= amount <= most or (positive and amount == 0):
        raise InputError(f"{name} is {value}. Give a {'smaller ' if amount > 1e9 else ''}number {wanted}.")
    return amount


def whole(name: str, value: Any, *, least: int = 0, most: float = math.inf) -> int:
    if isinstance(value, bool) or not isinstance(value, Real) or not least <= float(value) <= most or value % 1:
        wanted = f"of {least} or more" if most == math.inf else f"from {least} to {most:,}"
        raise InputError(f"{name} is {_shown(value)}. Give a whole number {wanted}.")
    return int(float(value))


def choice(name: str, value: Any, known: Collection[str]) -> str:
    if not isinstance(value, str) or value not in known:
        raise InputError(f"{name} is {_shown(value)}. {suggest(str(value), known)}")
    return value


def one_per_region(name: str, values: Any, regions: Sequence[str], what: str = "entries") -> list[Any]:
    if not isinstance(values, list | tuple | np.ndarray):
        raise InputError(f"{name} is {_shown(values)}. Give a list with one entry for each region.")
    if len(values) != len(regions):
        raise InputError(f"{name} needs {len(regions)} {what}, one for each region, but has {len(values)}.")
    return list(values)


def counts(name: str, values: Any, regions: Sequence[str], each: str) -> np.ndarray:
    """Check a number of vehicles for each region. An error calls one of them "`each` of north"."""
    by_region = zip(regions, one_per_region(name, values, regions), strict=True)
    return np.array([whole(f"{each} of {region}", n, most=MOST_VEHICLES) for region, n in by_region], np.int64)


def matrix(name: str, rows: Any, regions: Sequence[str], *, positive: bool = False) -> np.ndarray:
    """Check a matrix, and return it as a read-only square array with origins as rows."""
    checked = np.empty((len(regions), len(regions)))
    for i, row in enumerate(one_per_region(name, rows, regions, "rows")):
        values = one_per_region(f"{name} row {i + 1} ({regions[i]})", row, regions)
        for j, value in enumerate(values):
            # A week of 300 regions has millions of entries, so the plainly right ones skip the wording of an error.
            if type(value) not in (int, float, np.float64) or not (0 < value <= 1e9 or (value == 0 and not positive)):
                number(f"{name} row {i + 1}, column {j + 1} ({regions[i]} to {regions[j]})", value, positive=positive)
        checked[i] = values
    checked.flags.writeable = False
    return checked


def profile(rows: Any, regions: Sequence[str]) -> np.ndarray:
    """Check a profile, and return it as a read-only array with a row for each step and a column for each region."""
    if not isinstance(rows, list | tuple | np.ndarray) or not 0 < len(rows) <= _MOST_STEPS:
        raise InputError(f"profile must be a list of 1 to {_MOST_STEPS:,} rows, each with a factor for each region.")
    named = ((f"profile row {step}", row) for step, row in enumerate(rows, start=1))
    checked = np.array([[number(name, value) for value in one_per_region(name, row, regions)] for name, row in named])
    if not checked.any(axis=0).all():
        raise InputError(f"profile is 0 in every step for {regions[int(checked.any(axis=0).argmin())]}. Give it a 1.")
    checked.flags.writeable = False
    return checked


def region_names(names: Any) -> tuple[str, ...]:
    if not isinstance(names, list | tuple) or not names:
        raise InputError(f'regions is {_shown(names)}. Give a list of names, such as ["north", "south"].')
    for place, name in enumerate(names):
        if not isinstance(name, str) or not name.strip():
            raise InputError(f"regions entry {place + 1} is {_shown(name)}. Give a name in quotes.")
        if name in names[:place]:
            raise InputError(f"regions has '{name}' twice. Give each region its own name.")
    return tuple(names)


def known_keys(table: Any, known: Collection[str]) -> None:
    if not isinstance(table, dict):
        raise InputError(f"is {_shown(table)}. Give a table with the keys {', '.join(known)}.")
    for key in table:
        if key not in known:
            raise InputError(f"unknown key '{key}'. {suggest(str(key), known)}")


def _shown(value: Any) -> str:
    return "missing" if value is None else repr(value) if isinstance(value, str) else str(value)
