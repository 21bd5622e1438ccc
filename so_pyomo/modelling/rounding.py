"""Rounding that keeps the user's constraints, for when plain rounding breaks one."""

import numpy as np
from pyomo.common.tee import capture_output
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from so_pyomo.modelling.equations import TOLERANCE, Equations
from so_pyomo.modelling.problem import Point, Problem

MOST_NODES = 2000  # a limit in nodes, unlike one in seconds, gives the same answer on every machine


def round_feasibly(problem: Problem, equations: Equations, state: Point, target: Point, margin: float) -> Point | None:
    """From a rounded state, take whole steps to the state nearest `target` that meets the linearised constraints.

    What is broken now must be corrected by `margin` times more than it is broken, to allow for curvature.
    """
    whole = np.flatnonzero([coordinate.whole for coordinate in problem.coordinates])
    size, count = len(state), len(whole)
    if not count:
        return None
    steps = np.append(problem.steps, np.ones(size - len(problem.steps)))
    in_steps = sparse.diags_array(steps, format="csr")
    pick = in_steps[whole]
    unit = sparse.eye_array(count)
    wanted = target[whole] - state[whole]
    slopes, bodies = equations.jacobian(state), equations.bodies(state)
    if not (np.isfinite(bodies).all() and np.isfinite(slopes.data).all()):
        return None
    rows = sparse.hstack([slopes @ in_steps, sparse.csr_array((len(equations.constraints), count))])
    lower, upper = _allowed_steps(equations.lower - state, equations.upper - state, margin)
    row_steps = _allowed_steps(equations.body_lower - bodies, equations.body_upper - bodies, margin)
    integrality = np.zeros(size + count)
    integrality[[*whole, *equations.integers]] = 1
    # The unknowns are every variable's number of steps, then each whole coordinate's distance from the target.
    with capture_output(capture_fd=True):  # HiGHS prints some debugging lines whatever its options say
        result = milp(
            c=np.concatenate([np.zeros(size), np.ones(count)]),
            constraints=[
                LinearConstraint(rows, *row_steps),
                LinearConstraint(sparse.hstack([pick, -unit]), ub=wanted),
                LinearConstraint(sparse.hstack([pick, unit]), lb=wanted),
            ],
            bounds=Bounds(np.append(lower / steps, np.zeros(count)), np.append(upper / steps, np.full(count, np.inf))),
            integrality=integrality,
            options={"node_limit": MOST_NODES, "mip_rel_gap": 0.05},
        )
    return None if result.x is None else state + steps * result.x[:size]


def _allowed_steps(below: Point, above: Point, margin: float) -> tuple[Point, Point]:
    stretch = np.where(above - below > TOLERANCE, 1 + margin, 1.0)
    return np.where(below > 0, below * stretch, below), np.where(above < 0, above * stretch, above)
