"""Rules on what the runs correct, such as a delay. A point that met one may break it after the next fit."""

from collections.abc import Sequence

import numpy as np
from pyomo.common.collections import ComponentSet

from so_pyomo.modelling.equations import TOLERANCE
from so_pyomo.modelling.leaves import leaves
from so_pyomo.modelling.problem import Candidate
from so_pyomo.modelling.subproblem import Subproblem
from so_pyomo.solvers import Evaluator
from so_pyomo.solvers.nlp.compiled import violation


class FittedRules:
    """A rule with a free variable of the user's is left out, since only a solve could say whether it still holds."""

    def __init__(self, subproblem: Subproblem) -> None:
        equations, weights = subproblem.equations, ComponentSet(subproblem.problem.fitted_weights)
        made_of = ((n, list(leaves(each.body))) for n, each in enumerate(equations.constraints) if not each.equality)
        rows = [
            row
            for row, own in made_of
            if any(leaf in weights for leaf in own) and not any(leaf in equations.undefined for leaf in own)
        ]
        self._bodies = rows and Evaluator([equations.constraints[row].body for row in rows], equations.variables)
        self._bounds = equations.body_lower[rows], equations.body_upper[rows]
        self._excess: dict[Candidate, float] = {}

    def __bool__(self) -> bool:
        return bool(self._bodies)

    def judge(self, candidates: Sequence[Candidate]) -> None:
        """Judge the points by the fit as it now stands."""
        if self._bodies:
            excess = violation(self._bodies(np.array([each.state for each in candidates])), *self._bounds)
            self._excess = dict(zip(candidates, np.maximum(excess - TOLERANCE, 0).sum(axis=1).tolist(), strict=True))

    def excess(self, candidate: Candidate) -> float:
        return self._excess.get(candidate, 0.0)
