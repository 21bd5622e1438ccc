"""Drawing the service rates of a queueing network, after Tay and Osorio (§2.3 to 2.5).

The intensities have the joint density κ₁ - Σ E[Nᵢ] on [0, ρ̂] (Eq. 10), and are drawn one after the other from
their conditional cdfs. Eq. 16 and 18 are used divided by Π ρ̂, which shrinks towards 0 in a large network.
"""

from collections.abc import Mapping
from functools import cache

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import cumulative_simpson

from so_pyomo.formulation.traffic_models.queues.formulas import full_probability, mean_length
from so_pyomo.formulation.traffic_models.queues.network import QueueNetwork

HIGHEST_INTENSITY = 0.999  # ρ̂
GRID = np.linspace(0, HIGHEST_INTENSITY, 2001)


@cache
def length_integral(capacity: int) -> NDArray[np.float64]:
    """Return h of Eq. 21 on GRID. Its series converges slowly near ρ = 1, so E[N] is integrated numerically."""
    return cumulative_simpson(mean_length(GRID, capacity), x=GRID, initial=0)


class Intensities:
    """Draw each queue's intensity once, given those before it and averaged over those after it."""

    def __init__(self, capacity: Mapping[str, int]) -> None:
        self.capacity = capacity
        self.drawn: dict[str, float] = {}
        self._free_storage = sum(capacity[queue] - self._average_length(queue) for queue in capacity)

    def cdf(self, queue: str) -> NDArray[np.float64]:
        """Return a queue's conditional cdf on GRID (Eq. 16 or 18)."""
        mass = (self._free_storage + self._average_length(queue)) * GRID - length_integral(self.capacity[queue])
        return mass / mass[-1]

    def draw(self, queue: str, quantile: float, lowest: float, highest: float) -> None:
        """Inverting the cdf between the bounds gives what redrawing until they hold would, in one step."""
        intensity = min(lowest, HIGHEST_INTENSITY)
        if intensity < min(highest, HIGHEST_INTENSITY):
            cdf = self.cdf(queue)
            first, last = np.interp([lowest, highest], GRID, cdf)
            intensity = float(np.interp(first + quantile * (last - first), cdf, GRID))
        self.drawn[queue] = intensity
        self._free_storage += self._average_length(queue) - mean_length(intensity, self.capacity[queue])

    def _average_length(self, queue: str) -> float:
        return float(length_integral(self.capacity[queue])[-1]) / HIGHEST_INTENSITY


def draw_service_rates(
    network: QueueNetwork, ranges: Mapping[str, tuple[float, float]], rng: np.random.Generator
) -> dict[str, float]:
    """Follow Algorithms 1 and 2 up to step 3c. `ranges` holds each queue's least and greatest service rate.

    All the demand is taken to arrive, so that turning vehicles away never excuses a short green.
    """
    intensities, rates = Intensities(network.capacity), {}
    spillback: dict[str, float] = {}
    for queue in downstream_first(network):
        ahead = {target: share for target, share in network.downstream[queue].items() if target in spillback}
        blocked = sum(share * spillback[target] for target, share in ahead.items())
        blocking = blocked * sum(intensities.drawn[target] for target in ahead)  # the second term of Eq. 8b
        arrivals, (least, greatest) = network.free_flow[queue], ranges[queue]
        intensities.draw(queue, rng.random(), arrivals / greatest + blocking, arrivals / least + blocking)  # Eq. 25, 26
        spillback[queue] = full_probability(intensities.drawn[queue], network.capacity[queue])
        own = intensities.drawn[queue] - blocking
        rates[queue] = max(arrivals / own, least) if own > arrivals / greatest else greatest  # Eq. B.39
    return rates


def downstream_first(network: QueueNetwork) -> list[str]:
    """Put each queue after those that it feeds, except for the one turn that closes each loop."""
    order: list[str] = []
    seen: set[str] = set()
    stack = [(queue, False) for queue in network.queues]
    while stack:
        queue, explored = stack.pop()
        if explored:
            order.append(queue)
        elif queue not in seen:
            seen.add(queue)
            stack += [(queue, True), *((target, False) for target in network.downstream[queue])]
    return order
