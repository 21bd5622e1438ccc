"""What the traffic models share: the quantities from which an objective makes its estimate."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import pyomo.environ as pyo

from so_pyomo.search.components import shared
from so_pyomo.search.problem import Part, Value
from so_pyomo.traffic.network import Network


class TrafficModel(ABC):
    """Adds its components to a model that has the timings."""

    delayed_veh: Value
    parts: Sequence[Part] = ()

    def __init__(self, model: pyo.ConcreteModel, network: Network) -> None:
        self.model, self.network = model, network
        self._lanes = [lane for lane in network.lanes if lane.in_area]
        self.moving_veh = sum(network.flow_veh_h[lane.id] * lane.free_time_s for lane in self._lanes) / 3600
        self.entering_veh_h = network.entering_area_veh_h

    @abstractmethod
    def link_delay_moments(self) -> tuple[Value, Value]:
        """The mean and the variance of the delay, summed over the area's links."""

    def link_time_mean_s(self) -> Value:
        return self.link_delay_moments()[0] + sum({lane.road: lane.free_time_s for lane in self._lanes}.values())

    def link_time_sd_s(self) -> Value:
        """The variance has a variable of its own; under the root it would make the Hessian dense."""
        model, variance = self.model, shared(self.model, ("link_variance", "total"), self.link_delay_moments()[1])
        doc = "Only for the objectives `reliability` and `link-time-sd` [s²]"
        model.link_time_variance = pyo.Var(bounds=(1e-6, None), initialize=100.0, doc=doc)
        doc = "link_time_variance = the sum of the links' variances (Chen, Osorio and Santos, Eq. 12) [s²]"
        model.variance_equation = pyo.Constraint(expr=model.link_time_variance == variance, doc=doc)
        return pyo.sqrt(model.link_time_variance)
