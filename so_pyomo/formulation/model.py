"""The Pyomo model of a signal problem: timings, a traffic model, and its estimate of the objective."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from types import MappingProxyType

from so_pyomo.control.layout import Layout
from so_pyomo.formulation.problem import SignalProblem
from so_pyomo.formulation.rules.safety_rules import GuardedModel
from so_pyomo.formulation.timings import add_timings
from so_pyomo.formulation.traffic_models.block import add_traffic_block
from so_pyomo.formulation.traffic_models.delay.variance import approach_of_links, measured_variances_s2
from so_pyomo.formulation.traffic_models.delay.with_queues import DelayWithQueues
from so_pyomo.formulation.traffic_models.estimates import TrafficModel, turn_weights
from so_pyomo.formulation.traffic_models.fitted import MEAN_DELAY
from so_pyomo.formulation.traffic_models.pedestrians import PEDESTRIANS
from so_pyomo.formulation.traffic_models.queues.model import CompactModel, FullModel
from so_pyomo.measures import Limit
from so_pyomo.modelling.caps import add_caps
from so_pyomo.modelling.components import Expression
from so_pyomo.modelling.limit_model import add_limits
from so_pyomo.modelling.objective import add_metamodel, add_trust_region
from so_pyomo.modelling.problem import Cap, Outcome, Part, SimulatedLimit
from so_pyomo.traffic.demand import Traffic, of_demand
from so_pyomo.traffic.measurement import BUSY_VEH_H, Measurement, approach_delay_name, green_name, max_out_name
from so_pyomo.traffic.network import Network, movement_name
from so_pyomo.traffic.objectives import Objective

TRAFFIC_MODELS: dict[str, type[TrafficModel]] = {"delay": DelayWithQueues, "compact": CompactModel, "full": FullModel}


def build_problem(
    layout: Layout,
    demands: Sequence[Traffic],
    traffic_model: str,
    objective: Objective,
    radius: float,
    limits: Mapping[Limit, Objective] = MappingProxyType({}),
    max_delay_s: float | None = None,
    model: GuardedModel | None = None,
) -> SignalProblem:
    """Fill an empty `model`, or a new one. The estimate is the mean over the demands, and each must meet the limits."""
    model = GuardedModel() if model is None else model
    add_timings(model, layout)
    filled = []
    for network, first in demands:
        outcome, block = Observer(network, objective)(first) if first else None, add_traffic_block(model)
        filled.append(TRAFFIC_MODELS[traffic_model](block, layout, network, objective.counts_people, outcome))
    doc = "T, the traffic model's value of `--objective`, as a mean over the demands [the objective's]"
    model.estimate = Expression(expr=sum(map(objective.estimate, filled)) / len(filled), doc=doc)
    bounds, parts = [], list[Part]()
    for place, (traffic, (_, first)) in enumerate(zip(filled, demands, strict=True)):
        for each, measured in limits.items():
            name, value = f"{each.name}, demand {place + 1}" if place else each.name, first and first.values[each.key]
            key, estimate = of_demand(each.key, place), measured.estimate(traffic)
            bounds.append(SimulatedLimit(name, key, each.bound, each.sign, estimate, value or 0.0))
        parts += (_of_demand(part, place) for part in (*traffic.lights.greens.parts, *traffic.parts))
    lagged = [each.lagged for each in filled if each.lagged]
    problem = SignalProblem(model, layout, filled[0].lights, parts, bounds, lagged, _caps(demands, max_delay_s))
    add_metamodel(problem)
    add_trust_region(problem, radius)
    add_limits(problem)
    add_caps(problem)
    return problem


def _caps(demands: Sequence[Traffic], max_delay_s: float | None) -> list[Cap]:
    """A movement's part also has what its vehicles lose before the approach, so the cap is on a figure of its own."""
    return [
        Cap(of_demand(approach_delay_name(name), place), max_delay_s, of_demand(name, place))
        for place, (_, first) in enumerate(demands)
        for name, figures in (first.approach_delays if first else {}).items()
        if max_delay_s and figures.volume_veh_h >= BUSY_VEH_H
    ]


def _of_demand(part: Part, place: int) -> Part:
    terms = [term._replace(reported_as=of_demand(term.reported_as, place)) for term in part.terms]
    return replace(part, name=of_demand(part.name, place), terms=terms)


class Observer:
    """Turn runs into what the search takes. A part is a delay for each of those whom the model expects."""

    def __init__(self, network: Network, objective: Objective, place: int = 0) -> None:
        """`place` is that of the network's demand among the model's."""
        self._place = place
        per_h = {
            movement_name(m): sum(own.values()) for m, own in turn_weights(network, objective.counts_people).items()
        }
        per_h[PEDESTRIANS] = sum(crossing.flow_per_h for crossing in network.crossings)
        self._expected = {name: flow * network.period_min / 60 for name, flow in per_h.items() if flow}
        self._objective = objective.key
        self._approach_of = approach_of_links(network) if objective.needs == "links" else None
        entering_veh_h, movements = network.entering_area_veh_h or 1.0, network.movements.values()
        self._shares = {movement_name(m.id): m.flow_veh_h / entering_veh_h for m in movements if network.is_in_area(m)}

    def __call__(self, measurement: Measurement) -> Outcome:
        totals_s = dict(measurement.movement_delays_s)
        if pedestrians := measurement.classes.get("pedestrian"):
            totals_s[PEDESTRIANS] = pedestrians.delay_s
        parts = {name: totals_s[name] / count for name, count in self._expected.items() if name in totals_s}
        parts |= {approach_delay_name(name): each.delay_s for name, each in measurement.approach_delays.items()}
        parts |= measurement.values  # for the limits, and for estimates that are scaled to fit
        if measurement.movement_delays_s:
            parts[MEAN_DELAY] = sum(share * parts.get(name, 0.0) for name, share in self._shares.items())
        if self._approach_of is not None:
            parts |= measured_variances_s2(measurement.links, self._approach_of)
        for signal, phases in measurement.greens.items():
            for phase, greens in ((phase, greens) for phase, greens in phases.items() if greens.served):
                parts[green_name(signal, phase)] = greens.mean_s
                parts[max_out_name(signal, phase)] = greens.max_outs / greens.served
        return Outcome(measurement.values[self._objective], {of_demand(k, self._place): v for k, v in parts.items()})
