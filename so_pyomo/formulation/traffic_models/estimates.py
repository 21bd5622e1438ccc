"""What the traffic models share: the quantities from which an objective makes its estimate."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable

import pyomo.environ as pyo

from so_pyomo.control.layout import Layout
from so_pyomo.control.program import GREEN
from so_pyomo.formulation.traffic_models.fitted import MEAN_DELAY, add_fitted_estimate
from so_pyomo.formulation.traffic_models.lights import Lights
from so_pyomo.formulation.traffic_models.pedestrians import add_walk_delay
from so_pyomo.modelling.components import shared
from so_pyomo.modelling.edits.editing import users_expression
from so_pyomo.modelling.problem import Component, Outcome, Part, Value
from so_pyomo.traffic.network import Movement, MovementId, Network
from so_pyomo.traffic.objectives import PriorShares

Weights = dict[MovementId, dict[int, float]]  # by movement and link index


def turn_weights(network: Network, by_people: bool) -> Weights:
    """The vehicles, or the people, in each hour."""
    weights: Weights = {movement: defaultdict(float) for movement in network.movements}
    for turn in network.turns:
        if turn.signal is not None and turn.link_index is not None:
            own = weights[network.lane[turn.from_lane].road, network.lane[turn.to_lane].road]
            own[turn.link_index] += turn.flow_veh_h * (max(turn.occupancy, 1e-6) if by_people else 1.0)
    return weights


class TrafficModel(ABC):
    """Adds its components to a model that has the timings."""

    delayed_veh: Value
    first: Outcome | None = None  # the run that fitted estimates start from

    def __init__(self, model: pyo.ConcreteModel, layout: Layout, network: Network, by_people: bool) -> None:
        """With `by_people`, a movement's delay is the mean over its people."""
        self.model, self.layout, self.network, self.parts = model, layout, network, list[Part]()
        self.lights = Lights(model, layout, network)
        self.weights = turn_weights(network, by_people)
        self._lanes = [lane for lane in network.lanes if lane.in_area]
        self.moving_veh = sum(network.flow_veh_h[lane.id] * lane.free_time_s for lane in self._lanes) / 3600
        self.entering_veh_h = network.entering_area_veh_h or 1.0

    @abstractmethod
    def link_delay_s(self) -> Value:
        """The mean delay, summed over the area's links."""

    @abstractmethod
    def link_variance_s2(self) -> Value:
        """The variance of the travel time, summed over them."""

    @abstractmethod
    def delayed_riders(self) -> Value:
        """The people in the delayed vehicles."""

    def movement_delays_s(self) -> dict[str, Value]:
        """By the name of each one's part, if the model has them."""
        return {}

    def stopped_share(self, movement: Movement) -> Value:
        lights = self.lights.as_usual(movement.signal, movement.link_index)
        return sum(share for state, share in lights if state[movement.link_index] not in GREEN)

    def fitted(self, key: str, makeup: PriorShares) -> Value:
        model, per_vehicle = self.model, 1 / self.entering_veh_h
        movements = [
            m for m in self.network.movements.values() if m.signal in self.lights and self.network.is_in_area(m)
        ]
        stops = shared(
            model, ("stops", "mean"), per_vehicle * sum(m.flow_veh_h * self.stopped_share(m) for m in movements)
        )
        delays_s = {MEAN_DELAY: shared(model, ("delay", "mean"), 3600 * per_vehicle * self.delayed_veh)}
        estimate, part = add_fitted_estimate(model, key, makeup, self.first, delays_s | self.movement_delays_s(), stops)
        self.parts.append(part)
        return estimate

    def users(self, estimate: Callable[[Component], Value], what: str) -> Value:
        return users_expression(self.model, estimate, what)

    def person_delay_s(self) -> Value:
        waiting, parts = add_walk_delay(self.model, self.lights, self.network)
        self.parts += parts
        return 3600 * (self.delayed_riders() + waiting) / (self.network.people_per_h or self.entering_veh_h)

    def link_time_mean_s(self) -> Value:
        return self.link_delay_s() + sum({lane.road: lane.free_time_s for lane in self._lanes}.values())

    def link_time_sd_s(self) -> Value:
        """The variance has a variable of its own; under the root it would make the Hessian dense."""
        model, variance = self.model, shared(self.model, ("link_variance", "total"), self.link_variance_s2())
        doc = "Only for the objectives `reliability` and `link-time-sd` [s²]"
        model.link_time_variance = pyo.Var(bounds=(1e-6, None), initialize=100.0, doc=doc)
        doc = "link_time_variance = the sum of the links' variances (Chen, Osorio and Santos, Eq. 12) [s²]"
        model.variance_equation = pyo.Constraint(expr=model.link_time_variance == variance, doc=doc)
        return pyo.sqrt(model.link_time_variance)
