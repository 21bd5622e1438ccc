"""A trust region that stays wide enough for the runs to show more than their noise, and its samples."""

import math

import numpy as np

from so_pyomo.modelling.problem import Point
from so_pyomo.search.history import Request
from so_pyomo.search.metamodels.smoothed import Smoothed
from so_pyomo.search.trust_region.radius import TrustRegion
from so_pyomo.search.trust_region.sampling import Sampling

# Judgements, checked on other seeds than the benchmark's.
LEAST_RADIUS, USUAL_RADIUS, MOST_RADIUS = 0.002, 0.2, 1.0
FIRST_RADIUS = 2.0  # with an estimate, so that the first trial can be its optimum
SHRINK, GROW = 0.7, 1.6
AT_EDGE = 0.2  # a step within this share of the radius was held back by it
UNCLEAR, CLEAR = 1.0, 3.0  # in SDs of the noise
DRAWS = 60  # of which a sample is the most promising
INSIDE = 0.8  # of the way to a bound, at most, for a sample. Many simulators jam at their bounds
FIRST_SAMPLES = 2  # without an estimate


class NoisyRegion(TrustRegion):
    def __init__(self, metamodel: Smoothed) -> None:
        super().__init__(metamodel.constants)
        self.metamodel, self.problem = metamodel, metamodel.problem
        self.radius = USUAL_RADIUS if self.problem.estimate is None else FIRST_RADIUS

    @property
    def _reach(self) -> float:
        return USUAL_RADIUS if self.radius == FIRST_RADIUS else self.radius

    def test_criticality(self, stationarity: float) -> None:
        """Samples go on where the model sees no gain."""

    def observe(self, request: Request, accepted: bool) -> None:
        if request.proposal.kind in ("trial", "sample"):
            radius = self._reach * self._factor(request, accepted)
            self.radius = min(radius, MOST_RADIUS) if radius >= LEAST_RADIUS else USUAL_RADIUS

    def _factor(self, request: Request, accepted: bool) -> float:
        """One run says less of many variables than of few, so it then changes the radius less."""
        proposal, size = request.proposal, len(self.problem.coordinates)
        if accepted:
            return GROW if abs(proposal.length / self._reach - 1) < AT_EDGE else 1.0
        if not self.metamodel.history.runs_of(proposal.candidate):
            return SHRINK
        z_score = self.metamodel.z_score(proposal.candidate)  # None on a plateau
        if proposal.kind == "trial":
            return SHRINK ** (size**-0.5) if z_score is not None and z_score > UNCLEAR else 1.0
        if z_score is None or (z_score < UNCLEAR and self._reach < USUAL_RADIUS):
            return SHRINK ** (-1 / size)
        return SHRINK ** (1 / size) if z_score > CLEAR else 1.0

    def draw(self, rng: np.random.Generator) -> Point:
        """Draw a point in the outer half of the region, as far as the bounds allow."""
        problem, center = self.problem, self.problem.scaled(self.metamodel.iterate)
        steps = rng.standard_normal((DRAWS, len(center)))
        steps *= self._reach * rng.uniform(0.5, 1, (DRAWS, 1)) / np.linalg.norm(steps, axis=1, keepdims=True)
        steps = INSIDE * (problem.scaled(problem.nearest_runnable(problem.unscaled(center + steps / INSIDE))) - center)
        lengths = np.linalg.norm(steps, axis=1)
        return self.metamodel.most_promising(problem.unscaled(center + steps[lengths >= lengths.max() / 3]))


class SamplesBetweenTrials(Sampling):
    """A sample follows a trial that was rejected, and another if the trial was too short to say much of slopes."""

    def __init__(self, has_estimate: bool) -> None:
        super().__init__(0.0, may_lead=True)
        self._owed = 0 if has_estimate else FIRST_SAMPLES

    def observe(self, request: Request, accepted: bool, change: float) -> None:
        if request.proposal.kind == "trial":
            self._owed = (not accepted) + (request.proposal.length < request.radius / 2)

    def is_due(self, steps: int, samples: int) -> bool:
        self._owed -= 1
        return self._owed >= 0

    def reach(self, region: TrustRegion) -> float:
        return math.inf  # the region's own draws lie inside it
