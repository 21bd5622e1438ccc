"""A network of finite queues. Rates are in vehicles per hour."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve


@dataclass(frozen=True)
class QueueNetwork:
    capacity: dict[str, int]  # vehicles that each queue holds
    demand: dict[str, float]  # from outside
    downstream: dict[str, dict[str, float]]  # turning shares; what they leave of 1 exits
    of_lane: dict[str, str] = field(default_factory=dict)  # the queue that took most of each lane
    start_veh_h: dict[str, float] | None = None  # stands for `free_flow` if demand and shares are Pyomo expressions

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
    def free_flow(self) -> dict[str, float]:
        """Return the arrival rates when nothing is turned away."""
        if self.start_veh_h is not None:
            return self.start_veh_h
        index = {queue: position for position, queue in enumerate(self.queues)}
        routing = sparse.dok_array((len(index), len(index)))
        for source, targets in self.downstream.items():
            for target, share in targets.items():
                routing[index[source], index[target]] = share
        conservation = sparse.eye_array(len(index), format="csc") - routing.tocsr().T
        rates = spsolve(conservation.tocsc(), np.array([self.demand[queue] for queue in self.queues]))
        return dict(zip(self.queues, np.atleast_1d(rates).tolist(), strict=True))
