"""The trust region's radius, and the mode that goes with it."""

from so_pyomo.search.settings import Constants

UNIT_RADIUS = 0.5  # half the range of one coordinate


class TrustRegion:
    def __init__(self, constants: Constants) -> None:
        self.constants = constants
        self.radius = constants.initial_radius
        self.conservative = False  # fit the polynomial alone, and sample inside the region
        self._rejections = 0

    def update(self, accepted: bool, step_length: float) -> None:
        """Step 5."""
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
            self.run_out()

    def run_out(self) -> None:
        """The model sees no way on from here."""
        if self.constants.conservative_mode:
            self.conservative = True
        if self.constants.binding_radius and self.radius <= self.constants.min_radius:
            self.radius = self.constants.initial_radius
