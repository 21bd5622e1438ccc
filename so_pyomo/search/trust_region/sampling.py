"""When a sampled point runs in place of a trial, to improve the metamodel, and how far from the iterate it lies."""

import math

from so_pyomo.search.history import Request
from so_pyomo.search.trust_region.radius import TrustRegion


class Sampling:
    """A sample from anywhere follows a trial that hardly changed the fit (Osorio and Bierlaire, step 4)."""

    replaces_repeats = True  # whether a sample also runs when the trial has run already

    def __init__(self, threshold: float, may_lead: bool) -> None:
        self.threshold = threshold
        self.may_lead = may_lead  # whether a sample that wins becomes the iterate
        self._stalled = False

    def observe(self, request: Request, accepted: bool, change: float) -> None:
        self._stalled = request.proposal.kind == "trial" and change < self.threshold

    def is_due(self, steps: int, samples: int) -> bool:
        due, self._stalled = self._stalled, False
        return due

    def reach(self, region: TrustRegion) -> float:
        return region.radius if region.conservative else math.inf


class LocalSampling(Sampling):
    """A sample lies inside the trust region, and only follows a trial that was rejected."""

    def observe(self, request: Request, accepted: bool, change: float) -> None:
        super().observe(request, accepted, math.inf if accepted else change)

    def reach(self, region: TrustRegion) -> float:
        return region.radius


class ShareOfSamples(Sampling):
    """`threshold` is the share of the steps that are samples (Tay and Osorio, Algorithm 3)."""

    def is_due(self, steps: int, samples: int) -> bool:
        return samples + 1 <= self.threshold * steps + 1e-9


class NoSampling(Sampling):
    """This rule draws no samples, since the metamodel learns nothing from a run."""

    replaces_repeats = False

    def is_due(self, steps: int, samples: int) -> bool:
        return False
