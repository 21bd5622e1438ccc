"""A network of finite queues. Rates are in vehicles per hour."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve


@dataclass(frozen=True)
class QueueNetwork:
    capacity: dict[str, int]  # vehicles that each queue holds
    demand: dict[str, float]  # from outside
    downstream: dict[str, dict[str, float]]  # turning shares; what they leave of 1 exits

    @cached_property
    def queues(self) -> list[str]:
        return list(self.capacity)

    @cached_property
    def upstream(self) -> dict[str, dict[str, float]]:
        sources: dict[str, dict[str, float]] = {queue: {} for queue in self.queues}
        for source, targets in self.downstream.items():
            for target, share in targets.items():
                sources[target][source] = share
        return sources

    @cached_property
    def routing(self) -> sparse.csr_array:
        """Return the turning shares, from row to column, in the order of `queues`."""
        index = {queue: position for position, queue in enumerate(self.queues)}
        matrix = sparse.dok_array((len(index), len(index)))
        for source, targets in self.downstream.items():
            for target, share in targets.items():
                matrix[index[source], index[target]] = share
        return matrix.tocsr()

    @cached_property
    def free_flow(self) -> dict[str, float]:
        """Return the arrival rates when nothing is turned away."""
        conservation = sparse.eye_array(len(self.queues), format="csc") - self.routing.T
        rates = spsolve(conservation.tocsc(), np.array([self.demand[queue] for queue in self.queues]))
        return dict(zip(self.queues, np.atleast_1d(rates).tolist(), strict=True))
