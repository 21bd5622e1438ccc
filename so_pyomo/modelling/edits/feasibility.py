"""Finding out, before the search, whether it has a point to start from."""

import math
from collections.abc import Callable, Iterator
from itertools import islice

import numpy as np

from so_pyomo.errors import InputError
from so_pyomo.modelling.edits.conflicts import Conflicts
from so_pyomo.modelling.edits.undefined import CURE
from so_pyomo.modelling.problem import Candidate, Point
from so_pyomo.modelling.subproblem import Subproblem

EXTRA_STARTS = 3
MOST_DRAWS = 100  # to find those starts where the constraints are defined; a draw needs no solve

Warn = Callable[[str], None]


def require_feasible(conflicts: Conflicts, warn: Warn) -> Candidate:
    """Find a feasible point, near the existing one if possible. The subproblem keeps it, for when other starts fail."""
    subproblem = conflicts.subproblem
    for start in _starts(subproblem):
        if found := subproblem.feasible_near(start):
            break
    else:
        raise InputError(conflicts.explanation())
    subproblem.known_feasible, existing = found, subproblem.problem.existing
    if start is not existing and (fault := subproblem.fault_at(subproblem.equations.sweep(existing)[0])):
        warn(f"{fault}. The search starts from a drawn point instead. {CURE}")
    return found


def require_estimate(subproblem: Subproblem, state: Point) -> None:
    """Require that the estimate has a value at a point that is run and fitted, whatever it breaks."""
    if not subproblem.has_estimate(state):
        fault = subproblem.fault_at(state) or "The estimate is undefined"
        raise InputError(
            f"{fault}. The first run is made there, and the fit needs its estimate. Make it defined there."
        )


def require_objective(subproblem: Subproblem, start: Candidate, warn: Warn) -> None:
    """No point compares as better than one whose objective is NaN or -∞, so the search would never leave it."""
    value = float(subproblem.objective(start.state))
    if not (fault := subproblem.fault_at(start.state, slopes=math.isfinite(value))):
        return
    if math.isnan(value) or value == -math.inf:
        raise InputError(f"{fault}, where the search starts. {CURE}")
    if not subproblem.can_leave(start):
        warn(f"{fault}, where the search starts. Samples run until one is better than that start. {CURE}")


def _starts(subproblem: Subproblem) -> Iterator[Point]:
    problem, equations, rng = subproblem.problem, subproblem.equations, np.random.default_rng(0)
    if np.all(equations.lower <= equations.upper):
        yield problem.existing
        draws = (problem.draw(rng) for _ in range(MOST_DRAWS))
        yield from islice(draws, EXTRA_STARTS)
        if not subproblem.is_defined(problem.existing):
            yield from islice(filter(subproblem.is_defined, draws), EXTRA_STARTS)
