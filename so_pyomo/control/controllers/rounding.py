"""Greens in whole seconds that fill a cycle."""

import math

import numpy as np

from so_pyomo.modelling.problem import Point


def whole_seconds(greens: Point, shortest: Point, available_s: float) -> Point:
    """Round greens to fill the time, by largest remainder. If the time is not whole, the first takes the fraction."""
    if not len(greens):
        return greens
    whole_s = math.floor(available_s + 1e-6)
    fraction = np.eye(len(greens))[0] * round(available_s - whole_s, 3)
    exact = stretch(greens - fraction, shortest, whole_s)
    rounded = np.floor(exact + 1e-6)
    rounded[np.argsort((rounded - exact).round(6), kind="stable")[: whole_s - int(rounded.sum())]] += 1
    return rounded + fraction


def stretch(greens: Point, shortest: Point, available_s: float) -> Point:
    """Share out the time above the minimums as `greens` do."""
    spare = np.maximum(greens - shortest, 0) + 1e-9
    return shortest + spare * (available_s - shortest.sum()) / (spare.sum() or 1.0)
