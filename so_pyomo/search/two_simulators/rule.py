"""Choosing the large or the small simulator for each trial plan (Osorio and Selvam, §2.2 and 2.6)."""

import math
from collections.abc import Callable

import numpy as np

from so_pyomo.modelling.problem import Point, Problem
from so_pyomo.search.metamodels.fit import fit_with_prior
from so_pyomo.solvers import Evaluator

# Judgements. With the published 0.001, the noise of a few runs would set the polynomial.
PRIOR_WEIGHT, POLYNOMIAL_PRIOR_WEIGHT = 0.1, 0.5  # the first is for the analytical error's factor and the constant
FEWEST_TO_DOUBT = 4  # gaps, before the largest may be a chance jam

Gaps = list[tuple[Point, float]]


class SmallOnly:
    paired_points = 0

    def small_will_do(self, point: Point, gaps: Gaps) -> bool:
        return True


class ErrorRule:
    """Errors are shares of `scale`, the simulated objective of the existing plan."""

    def __init__(
        self,
        problem: Problem,
        analytical_error: Callable[[Point], float | None],
        scale: float,
        threshold: float,
        paired_points: int,
    ) -> None:
        self.analytical_error, self.scale, self.threshold = analytical_error, scale or 1.0, threshold
        self.paired_points = paired_points  # samples that both simulators run before the first step
        variables = [coordinate.variable for coordinate in problem.coordinates]
        self._basis = Evaluator(list(problem.model.polynomial_basis.values()), variables)
        self._origin = self._basis(problem.existing)
        self._known: dict[bytes, float | None] = {}

    def small_will_do(self, point: Point, gaps: Gaps) -> bool:
        """Say whether the expected error is below the threshold (Eq. 5)."""
        return self.threshold > 0 and self.expected_error(point, gaps) < self.threshold

    def expected_error(self, point: Point, gaps: Gaps) -> float:
        """Give Eq. 6, fitted by Eq. 23. With nothing to fit it is the analytical error; without that, infinite."""
        if (here := self._terms(point)) is None:
            return math.inf
        known = [(terms, gap / self.scale) for other, gap in gaps if (terms := self._terms(other)) is not None]
        design = np.array([terms for terms, _ in known]).reshape(len(known), len(here))
        errors, prior = np.array([error for _, error in known]), np.eye(len(here))[0]
        if len(errors) >= FEWEST_TO_DOUBT:  # either simulator may jam by chance, so it takes two to show an error
            errors = np.minimum(errors, np.sort(errors)[-2])
        lowest = np.where(prior, 0, -np.inf)
        prior_weights = np.where(np.arange(len(here)) < 2, PRIOR_WEIGHT, POLYNOMIAL_PRIOR_WEIGHT)
        weights = fit_with_prior(design, errors, np.ones(len(known)), prior, prior_weights, lowest)
        return float(weights @ here)

    def _terms(self, point: Point) -> Point | None:
        """Give ẽ, 1, and the polynomial's other terms, measured from the existing plan."""
        if point.tobytes() not in self._known:
            self._known[point.tobytes()] = self.analytical_error(point)
        error = self._known[point.tobytes()]
        return None if error is None else np.concatenate([[error, 1.0], (self._basis(point) - self._origin)[1:]])
