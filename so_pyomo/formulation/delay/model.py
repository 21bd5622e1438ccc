"""The delay of each signalled movement, as a weighted sum of terms that see the cycle and the offsets.

The weights start at what traffic theory says. Each run then corrects them, movement by movement.
"""

import math

import pyomo.environ as pyo

from so_pyomo.control.layout import Layout
from so_pyomo.formulation.delay.terms import TermBuilder, timed_movements
from so_pyomo.formulation.queues.formulas import Value
from so_pyomo.formulation.timings import lane_capacity_veh_h
from so_pyomo.search.problem import Part, Term
from so_pyomo.traffic.network import Movement, MovementId, Network, movement_name

USUAL_DELAY_S = 20.0
MOST_BOTTLENECKS = 5
# Each term's prior weight, how far the weight may plausibly be from that, and its lower bound.
PRIORS = {
    "red": (1.0, 0.4, 0.2),
    "red_at_max": (0.05, 0.1, 0.0),
    "yield": (1.0, 1.5, 0.0),
    "jam": (0.5, 0.3, 0.4),
    "overflow": (0.5, 0.6, 0.0),
    "overflow_80": (0.0, 0.4, 0.0),
    "overflow_60": (0.0, 0.2, 0.0),
    "overflow_40": (0.0, 0.1, 0.0),
    "bottleneck": (0.0, 0.5, 0.0),
    "platoon": (1.0, 0.4, 0.0),
    "platoon_lag": (0.0, 0.3, -math.inf),
    "constant": (4.0, 8.0, -math.inf),
    "cycle": (0.0, 0.03, -math.inf),
    "split": (0.0, 10.0, -math.inf),
}


def add_delay_model(model: pyo.ConcreteModel, layout: Layout, network: Network) -> list[Part]:
    movements = [m for m in timed_movements(layout, network) if network.is_in_area(m)]
    add_lane_saturation(model, layout, network, movements)
    builder = TermBuilder(model, layout, network)
    terms = {movement.id: builder.terms(movement) for movement in movements}
    add_bottleneck_terms(terms, network)
    index = [(*movement, name) for movement in terms for name in terms[movement]]
    model.movements = pyo.Set(dimen=2, initialize=list(terms))
    model.flow = pyo.Param(model.movements, initialize={movement.id: movement.flow_veh_h for movement in movements})
    model.delay_term = pyo.Expression(index, rule=lambda _, road, next_road, name: terms[road, next_road][name])
    model.delay_weight = pyo.Param(index, mutable=True, initialize=lambda _, _road, _next, name: _prior(name)[0])

    parts = {}
    for movement in movements:
        keys = [(*movement.id, name) for name in terms[movement.id]]
        weighted = [Term(model.delay_term[key], model.delay_weight[key], *_prior(key[2])) for key in keys]
        vehicles = movement.flow_veh_h * network.period_min / 60
        parts[movement.id] = Part(movement_name(movement.id), weighted, 0.25 + 7.5 / math.sqrt(vehicles), USUAL_DELAY_S)

    @model.Expression(model.movements)
    def delay(_: pyo.Block, road: str, next_road: str) -> Value:
        return sum(term.weight * term.expression for term in parts[road, next_road].terms)

    return list(parts.values())


def add_lane_saturation(model: pyo.ConcreteModel, layout: Layout, network: Network, movements: list[Movement]) -> None:
    model.lanes = pyo.Set(initialize=list(dict.fromkeys(lane for m in movements for lane in m.lane_flows_veh_h)))
    model.capacity = pyo.Expression(model.lanes, rule=lambda m, lane: lane_capacity_veh_h(m, layout, network, lane))
    model.saturation = pyo.Expression(model.lanes, rule=lambda m, lane: network.flow_veh_h[lane] / m.capacity[lane])


def add_bottleneck_terms(terms: dict[MovementId, dict[str, Value]], network: Network) -> None:
    """A long queue also holds up traffic that is bound elsewhere. The runs show whose."""
    jams_s = {movement: pyo.value(own["jam"]) for movement, own in terms.items()}
    jammed = [movement for movement in terms if jams_s[movement] > USUAL_DELAY_S]
    jammed.sort(key=lambda movement: -jams_s[movement] * network.movements[movement].flow_veh_h)
    worst: dict[str, MovementId] = {}  # by road
    for movement in jammed:
        worst.setdefault(movement[0], movement)
    for rank, source in enumerate(list(worst.values())[:MOST_BOTTLENECKS]):
        for movement, own in terms.items():
            if movement != source:
                own[f"bottleneck_{rank}"] = terms[source]["jam"]


def _prior(name: str) -> tuple[float, float, float]:
    return PRIORS[name if name in PRIORS else name.rpartition("_")[0]]
