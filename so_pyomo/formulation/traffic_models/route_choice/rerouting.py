"""How much the area's objective depends on drivers who change routes (Osorio and Selvam, §2.5)."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import cast

import pyomo.environ as pyo

from so_pyomo.formulation.problem import SignalProblem
from so_pyomo.formulation.traffic_models.queues.lanes import merge_into_queues
from so_pyomo.formulation.traffic_models.route_choice.choice_sets import choice_sets
from so_pyomo.formulation.traffic_models.route_choice.equations import Pair, Path, add_route_choice_model, path_flows
from so_pyomo.formulation.traffic_models.route_choice.equilibrium import Equilibrium
from so_pyomo.modelling.problem import Point
from so_pyomo.solvers import Evaluator
from so_pyomo.traffic.capacity import lane_capacity_veh_h
from so_pyomo.traffic.network import Network
from so_pyomo.traffic.objectives import Estimates, Objective

Rates = Mapping[str, float]


class Rerouting:
    """Compare two queueing models: the whole network with route choice, and the area with today's boundary flows."""

    def __init__(
        self, problem: SignalProblem, network: Network, objective: Objective, sensitivity_per_min: float
    ) -> None:
        capacity = merge_into_queues(network).capacity
        self._queues = list(capacity)
        self._service_rates = Evaluator(
            [lane_capacity_veh_h(network, problem.lights.at_capacity, queue) for queue in capacity],
            [coordinate.variable for coordinate in problem.coordinates],
        )
        pairs, existing = choice_sets(network, capacity), self._rates_at(problem.existing)
        self.large = _AreaEstimate(network, capacity, pairs, objective)
        self._scale = self.large.at(existing)
        _pivot(self.large.model, sensitivity_per_min)
        self.small = _AreaEstimate(network, capacity, _inside(network, self.large.model, pairs), objective)

    def error(self, point: Point) -> float | None:
        """Return ẽ of Eq. 7 as a share of the existing plan's estimate, or None where a model has no solution."""
        rates = self._rates_at(point)
        if not self._scale or (small := self.small.at(rates)) is None or (large := self.large.at(rates)) is None:
            return None
        return abs(large - small) / self._scale

    def _rates_at(self, point: Point) -> Rates:
        return dict(zip(self._queues, self._service_rates(point).tolist(), strict=True))


class _AreaEstimate:
    """Estimate the area's objective from a queueing model with route choice (Eq. 18 or 19)."""

    def __init__(
        self, network: Network, capacity: Mapping[str, int], pairs: Sequence[Pair], objective: Objective
    ) -> None:
        used = {queue for pair in pairs for path in pair.paths for _, queue in path.turns}
        capacity = {queue: storage for queue, storage in capacity.items() if queue in used}
        self.model = model = pyo.ConcreteModel(name="route choice")
        model.queues = pyo.Set(initialize=list(capacity))
        model.service_rate = pyo.Param(model.queues, mutable=True, initialize=1.0)
        add_route_choice_model(model, capacity, pairs, sensitivity_per_min=0.0)
        model.estimate = pyo.Expression(expr=objective.by_vehicles.estimate(cast(Estimates, _Area(model, network))))
        self._equilibrium = Equilibrium(model)

    def at(self, rates: Rates) -> float | None:
        for queue, rate in self.model.service_rate.items():
            rate.value = rates[queue]
        return pyo.value(self.model.estimate) if self._equilibrium.solve() else None


def _pivot(solved: pyo.ConcreteModel, sensitivity_per_min: float) -> None:
    """Let drivers answer to changes in cost, so that the existing plan keeps the flows that were simulated."""
    solved.route_sensitivity = sensitivity_per_min
    for path, bias in solved.path_bias.items():
        bias.value += sensitivity_per_min * solved.path_cost[path].value / 60


class _Area:
    """Hold the quantities that an objective is estimated from. What enters the area is what leaves it."""

    def __init__(self, model: pyo.ConcreteModel, network: Network) -> None:
        area = {queue: flow for queue, flow in model.throughput.items() if network.lane[queue].in_area}
        staying = sum(share * area[a] for (a, b), share in model.turn_share.items() if a in area and b in area)
        self.delayed_veh = sum(model.queue_length[queue] for queue in area)
        self.moving_veh = sum(flow * network.lane[queue].free_time_s / 3600 for queue, flow in area.items())
        self.entering_veh_h = sum(area.values()) - staying if area else 1.0


def _inside(network: Network, solved: pyo.ConcreteModel, pairs: Sequence[Pair]) -> list[Pair]:
    """Return each stretch of a path within the area, with the flow that it has now."""
    flows: dict[tuple[tuple[tuple[str, float], ...], ...], float] = defaultdict(float)
    for path, flow in path_flows(solved, pairs):
        for inside, roads in groupby(path.roads, key=lambda queues: network.lane[next(iter(queues))].in_area):
            if inside:
                flows[tuple(tuple(queues.items()) for queues in roads)] += pyo.value(flow)
    return [Pair(flow, (Path(tuple(map(dict, roads)), 0.0),)) for roads, flow in flows.items()]
