"""The trust region: its tests, its radius, and the mode that goes with it."""

from so_pyomo.modelling.problem import Candidate
from so_pyomo.search.history import History, Request
from so_pyomo.search.settings import Constants

UNIT_RADIUS = 0.5  # half the range of one coordinate


class TrustRegion:
    def __init__(self, constants: Constants) -> None:
        self.constants = constants
        self.radius = constants.initial_radius
        self.conservative = False  # fit the polynomial alone, and sample inside the region
        self._rejections = 0

    def test_criticality(self, stationarity: float) -> None:
        """Notice that the model sees no gain near the iterate (step 1)."""
        if stationarity <= self.constants.criticality:
            self._run_out()

    def accepts(self, request: Request, iterate: Candidate, history: History) -> tuple[bool, float | None]:
        """Test a point against the iterate (step 3), and give the ratio of the gain to the predicted gain.

        It takes a real improvement, since the ratio alone is also positive when both gains are negative.
        """
        candidate, predicted_gain = request.candidate, request.proposal.predicted_gain
        if not history.is_proven(candidate) or candidate is iterate:
            return False, None
        if not history.is_proven(iterate):
            return True, None
        old, new = request.structure.merit([iterate, candidate], history.comparable_means(iterate, candidate))
        ratio = float(old - new) / predicted_gain if predicted_gain is not None and predicted_gain > 0 else None
        return bool(new < old) and (ratio or 1) >= self.constants.accept_ratio, ratio

    def observe(self, request: Request, accepted: bool) -> None:
        if request.proposal.kind == "trial":
            self.update(accepted, request.proposal.length)

    def update(self, accepted: bool, step_length: float) -> None:
        """Move the radius (step 5)."""
        constants, size = self.constants, self.radius
        if constants.binding_radius:  # follow the step, but let no single short one close the region
            size = max(min(size, step_length), constants.shrink * min(size, UNIT_RADIUS))
        if accepted:
            self.radius = min(constants.grow * size, constants.max_radius)
            self._rejections, self.conservative = 0, False
            return
        self._rejections += 1
        if self._rejections >= constants.patience:
            self.radius = max(constants.shrink * size, constants.min_radius)
            self._rejections = 0
        if self.radius <= constants.min_radius:
            self._run_out()

    def _run_out(self) -> None:
        """Change the mode or start the radius again, since the model sees no way on from here."""
        if self.constants.conservative_mode:
            self.conservative = True
        if self.constants.binding_radius and self.radius <= self.constants.min_radius:
            self.radius = self.constants.initial_radius
