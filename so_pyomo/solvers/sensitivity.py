"""This module says how fast an optimum's objective changes as some of its bounds move."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from pyomo.common.collections import ComponentMap
from scipy import sparse
from scipy.optimize import linprog

from so_pyomo.solvers.engine import SolverStop

BINDING = 1e-5  # a bound this near binds, and so does one whose multiplier is larger than its slack


class Sensitivity:
    """Where rules repeat each other, many sets of multipliers fit one optimum, and a solver returns any of them.

    The true slope in one direction is the largest that any such set gives (Gauvin's theorem), which is a small LP.
    """

    def __init__(self, stop: SolverStop) -> None:
        problem, part = stop.problem, stop.problem.part
        values, varying = problem.at(stop.point), part.has_variables
        self._places = ComponentMap((each, n) for n, each in enumerate([*part.constraints, *part.variables]))
        figures = np.append(values[part.bodies], stop.point)
        lower, upper = map(np.append, (values[part.lower], values[part.upper]), problem.variable_bounds)
        multipliers = np.append(np.zeros(len(varying)), stop.bound_multipliers)
        multipliers[np.flatnonzero(varying)] = stop.constraint_multipliers
        self._at = {
            -1: figures - lower < np.maximum(BINDING, -multipliers),
            1: upper - figures < np.maximum(BINDING, multipliers),
        }
        self._binding = np.flatnonzero(self._at[-1] | self._at[1])
        of_rows = sparse.eye_array(len(varying), format="csc")[:, varying]
        slopes = of_rows @ part.derivatives.jacobian(part.derivatives.at(values))[1:]
        self._normals = sparse.vstack([slopes, sparse.eye_array(len(stop.point))], format="csr")[self._binding].T
        self._gradient = self._normals @ multipliers[self._binding]

    def has(self, component: Any) -> bool:
        return component in self._places

    def slope(self, moves: Iterable[tuple[Any, int, int]]) -> float:
        """Give the rise of the minimised objective for a unit of all these moves, or NaN if nothing could follow them.

        A move is a constraint or a variable, its lower (-1) or upper (1) bound, and the direction in which that goes.
        """
        steps = np.zeros(len(self._at[1]))
        for component, side, direction in moves:
            if self._at[side][self._places[component]]:
                steps[self._places[component]] = direction
        if not steps.any():
            return 0.0
        bounds = np.column_stack([np.where(self._at[side], side * np.inf, 0.0)[self._binding] for side in (-1, 1)])
        found = linprog(steps[self._binding], A_eq=self._normals, b_eq=self._gradient, bounds=bounds)
        return -found.fun if found.success else math.nan
