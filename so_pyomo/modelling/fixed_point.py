"""Solving x = f(x) by damped iteration, with Anderson's acceleration once it has found its basin."""

from collections import deque
from collections.abc import Callable

import numpy as np

from so_pyomo.modelling.problem import Point

# All are judgements. Full steps swing around a ring of full lanes, and damped ones alone creep there.
DAMPING = 0.6
PLAIN_STEPS, MOST_STEPS = 20, 500
MEMORY = 10


def fixed_point(function: Callable[[Point], Point], start: Point, tolerance: float) -> tuple[Point, bool]:
    """Return the fixed point and True, or else the nearest that the iteration came to one, and False."""
    point, scale = start, np.maximum(np.abs(start), 1)
    nearest, least = start, np.inf
    targets, residuals = deque[Point](maxlen=MEMORY + 1), deque[Point](maxlen=MEMORY + 1)
    for step in range(MOST_STEPS):
        change = function(point) - point
        if not np.isfinite(size := np.abs(change).max(initial=0)):
            break
        if size < tolerance:
            return point, True
        if size < least:
            nearest, least = point, size
        targets.append(point := point + DAMPING * change)
        residuals.append(change / scale)
        if step >= PLAIN_STEPS:
            slopes = np.diff(residuals, axis=0)
            weights = np.linalg.lstsq(slopes @ slopes.T, slopes @ residuals[-1])[0]
            guess = point - weights @ np.diff(targets, axis=0)
            point = np.where(guess * point < 0, point, guess)  # a negative flow or load could lead to a false root
    return nearest, False
