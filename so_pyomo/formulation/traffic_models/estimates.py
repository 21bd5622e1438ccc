"""What the traffic models share: the quantities from which an objective makes its estimate."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable

import pyomo.environ as pyo

from so_pyomo.control.layout import Layout
from so_pyomo.control.program import GREEN
from so_pyomo.formulation.traffic_models.block import TrafficBlock
from so_pyomo.formulation.traffic_models.fitted import MEAN_DELAY, add_fitted_estimate
from so_pyomo.formulation.traffic_models.lights import Lights
from so_pyomo.formulation.traffic_models.pedestrians import add_walk_delay
from so_pyomo.modelling.components import shared
from so_pyomo.modelling.edits.editing import users_expression
from so_pyomo.modelling.lagging import LaggedSystem
from so_pyomo.modelling.problem import Component, Outcome, Part, Value
from so_pyomo.traffic.network import Movement, MovementId, Network
from so_pyomo.traffic.objectives import PriorShares

Weights = dict[MovementId, dict[int, float]]  # by movement and link index


def turn_weights(network: Network, by_people: bool) -> Weights:
    """Count the vehicles, or the people, in each hour, by movement and link."""
    weights: Weights = {movement: defaultdict(float) for movement in network.movements}
    for turn in network.turns:
        if turn.signal is not None and turn.link_index is not None:
            own = weights[network.lane[turn.from_lane].road, network.lane[turn.to_lane].road]
            own[turn.link_index] += turn.flow_veh_h * (max(turn.occupancy, 1e-6) if by_people else 1.0)
    return weights


class TrafficModel(ABC):
    """A traffic model fills a block from the timings of the block's model, and a network with one demand's flows."""

    lagged: LaggedSystem | None = None

    def __init__(
        self, block: pyo.Block, layout: Layout, network: Network, by_people: bool, first: Outcome | None = None
    ) -> None:
        """With `by_people`, a movement's delay is the mean over its people. Fitted estimates start from `first`."""
        self._first = first
        self.block, self.layout, self.network, self.parts = block, layout, network, list[Part]()
        self.lights = Lights(block, layout, network)
        self.weights = turn_weights(network, by_people)
        self._lanes = [lane for lane in network.lanes if lane.in_area]
        self.moving_veh = sum(network.flow_veh_h[lane.id] * lane.free_time_s for lane in self._lanes) / 3600
        self.entering_veh_h = network.entering_area_veh_h or 1.0
        self.delayed_veh = self._fill()

    @abstractmethod
    def _fill(self) -> Value:
        """Add this model's own components, and return the mean number of delayed vehicles."""

    @abstractmethod
    def link_delay_s(self) -> Value:
        """Return the mean delay, summed over the area's links."""

    @abstractmethod
    def link_variance_s2(self) -> Value:
        """Return the variance of the travel time, summed over the area's links."""

    @abstractmethod
    def delayed_riders(self) -> Value:
        """Return the people in the delayed vehicles."""

    def movement_delays_s(self) -> dict[str, Value]:
        """Return each movement's delay by the name of its part, if the model has such delays."""
        return {}

    def stopped_share(self, movement: Movement) -> Value:
        lights = self.lights.as_usual(movement.signal, movement.link_index)
        return sum(share for state, share in lights if state[movement.link_index] not in GREEN)

    def fitted(self, key: str, shares: PriorShares) -> Value:
        block, network, per_vehicle = self.block, self.network, 1 / self.entering_veh_h
        movements = [m for m in network.movements.values() if m.signal in self.lights and network.is_in_area(m)]
        stopped_veh_h = sum(m.flow_veh_h * self.stopped_share(m) for m in movements)
        stops = shared(block, ("stops", "mean"), per_vehicle * stopped_veh_h)
        delays_s = {MEAN_DELAY: shared(block, ("delay", "mean"), 3600 * per_vehicle * self.delayed_veh)}
        delays_s |= self.movement_delays_s()
        estimate, part = add_fitted_estimate(block, key, shares, self._first, delays_s, stops)
        self.parts.append(part)
        return estimate

    def users(self, estimate: Callable[[Component], Value], what: str) -> Value:
        is_first = isinstance(self.block, TrafficBlock) and self.block.is_first
        return users_expression(self.block.model() if is_first else self.block, estimate, what)

    def person_delay_s(self) -> Value:
        waiting, parts = add_walk_delay(self.block, self.lights, self.network)
        self.parts += parts
        return 3600 * (self.delayed_riders() + waiting) / (self.network.people_per_h or self.entering_veh_h)

    def link_time_mean_s(self) -> Value:
        return self.link_delay_s() + sum({lane.road: lane.free_time_s for lane in self._lanes}.values())

    def link_time_sd_s(self) -> Value:
        """The variance has a variable of its own; under the root it would make the Hessian dense."""
        block, variance = self.block, shared(self.block, ("link_variance", "total"), self.link_variance_s2())
        doc = "Only for the objectives `reliability` and `link-time-sd` [s²]"
        block.link_time_variance = pyo.Var(bounds=(1e-6, None), initialize=100.0, doc=doc)
        doc = "link_time_variance = the sum of the links' variances (Chen, Osorio and Santos, Eq. 12) [s²]"
        block.variance_equation = pyo.Constraint(expr=block.link_time_variance == variance, doc=doc)
        return pyo.sqrt(block.link_time_variance)
