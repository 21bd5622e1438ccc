"""Least-squares fits of the metamodel to the runs so far."""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import lsq_linear

from so_pyomo.modelling.problem import Part, Point, Rows

# A large part also varies much from run to run. Both were tuned on the benchmark.
RELATIVE_NOISE = 0.075
OWN_SIZE_EXPONENT = 0.75  # at 1, a rare jam would count for nothing, and the fit would not steer clear of it


def fit_with_prior(
    design: Point, targets: Point, weights: Point, prior: Point, prior_weights: Point, lowest: Point | float = -np.inf
) -> Point:
    """Minimise |weights · (design x - targets)|² + |prior_weights · (x - prior)|² over x >= lowest."""
    matrix = np.vstack([design * weights[:, None], np.diag(prior_weights)])
    right = np.concatenate([targets * weights, prior * prior_weights])
    return lsq_linear(matrix, right, bounds=(lowest, np.inf), method="bvls").x


def fit_metamodel(
    estimates: Point | None, basis: Point, values: Point, weights: Point, seeds: Sequence[int], prior_weight: float
) -> tuple[float, Point]:
    """Fit α and β of Eq. 5. Without estimates α is 0.

    A seed that several points share gets an intercept of its own, so that its seed effect is not taken for a slope.
    """
    shared = [seed for seed in dict.fromkeys(seeds) if seed != seeds[0] and seeds.count(seed) > 1]
    of_seed = np.equal.outer(seeds, shared).astype(float).reshape(len(seeds), len(shared))
    physical = np.zeros(len(values)) if estimates is None else estimates
    design = np.column_stack([physical, basis, of_seed])
    prior = np.zeros(design.shape[1])
    if estimates is None:  # pulling the intercept to 0 would make the slopes depend on the objective's level
        prior[1] = values[np.argmax(weights)]
    else:
        prior[0] = 1.0
    # The fit leaves the prior only along the runs' rows, so its size is that of the runs, not of the city.
    span = np.linalg.qr(design.T)[0]
    none = np.zeros(span.shape[1])
    fitted = prior + span @ fit_with_prior(design @ span, values - design @ prior, weights, none, none + prior_weight)
    return float(fitted[0]), fitted[1 : 1 + basis.shape[1]]


class PartFit:
    """This holds the weights of a part's terms, and draws from about their posterior.

    Each column of `groups` marks runs that get an intercept of their own.
    """

    def __init__(
        self, part: Part, rows: Rows, transferred: Rows | None = None, groups: np.ndarray | None = None
    ) -> None:
        priors = [(term.prior, term.spread, term.lowest) for term in part.terms]
        self.own_rows = rows
        design, observed, run_weights = (
            map(np.concatenate, zip(rows, transferred, strict=True)) if transferred else rows
        )
        if groups is not None and groups.size:
            design, priors = np.column_stack([design, groups]), priors + [(0.0, part.usual, -np.inf)] * groups.shape[1]
        self.part, self._design, self._observed = part, design, observed
        self._prior, spread, self._lowest = np.array(priors).T
        level = float(np.median(observed))
        self._spread = spread * max(1.0, level / part.usual)
        sizes = np.abs(observed) ** OWN_SIZE_EXPONENT * abs(level) ** (1 - OWN_SIZE_EXPONENT)
        self._errors = (part.noise + RELATIVE_NOISE * sizes) / run_weights
        self.weights = self._fit(observed, self._prior)

    def draw(self, standard_errors: float, rng: np.random.Generator) -> Point:
        """Fit to data and a prior that are shaken by their own errors."""
        noise = standard_errors * self._errors * rng.standard_normal(len(self._errors))
        shift = standard_errors * self._spread * rng.standard_normal(len(self._spread))
        return self._fit(self._observed + noise, self._prior + shift * (self._lowest < self._prior))

    def _fit(self, observed: Point, prior: Point) -> Point:
        fitted = fit_with_prior(self._design, observed, 1 / self._errors, prior, 1 / self._spread, self._lowest)
        return fitted[: len(self.part.terms)]
