"""The metamodel for an estimate that a user has put in the place of ours."""

from collections.abc import Sequence

import numpy as np

from so_pyomo.modelling.problem import Point
from so_pyomo.search.history import Run
from so_pyomo.search.metamodels.by_parts import ByParts
from so_pyomo.search.metamodels.fit import fit_metamodel


class Rescaled(ByParts):
    """The estimate may have any unit, so α's prior is the factor that makes it right at the run that counts most."""

    def _fit_whole(self, states: Point, runs: Sequence[Run], weights: Point, with_estimate: bool) -> None:
        regressors, nearest = self.objective.regressors(states), np.argmax(weights)
        values, seeds = np.array([run.outcome.value for run in runs]), [run.stream for run in runs]
        level = abs(values[nearest]) or 1.0
        factor = level / (abs(regressors[nearest, 0]) or level)
        # Nothing says that the estimate knows a jam's size, so a run's error counts as a share of its value.
        weights = weights * level / np.maximum(np.abs(values), level)
        estimates = factor * regressors[:, 0] if with_estimate else None
        alpha, beta = fit_metamodel(estimates, regressors[:, 1:], values, weights, seeds, self.constants.prior_weight)
        self.objective.parameters = np.append(alpha * factor, beta)
