"""The variance of the time on the links that lead to each stop line, as a weighted sum of terms.

The weights start at what queueing theory says. Each run then corrects them, road by road.
"""

import math
from collections import defaultdict
from collections.abc import Mapping

import pyomo.environ as pyo

from so_pyomo.formulation.traffic_models.delay.terms import STOP_LOSS_S, TermBuilder
from so_pyomo.formulation.traffic_models.lights import red_phases
from so_pyomo.modelling.components import Expressions, Set, expressions, shared
from so_pyomo.modelling.problem import Part, Term, Value
from so_pyomo.traffic.measurement import LinkTimes
from so_pyomo.traffic.network import Movement, MovementId, Network

OTHER_LINKS = "other links"  # those whose traffic meets no signal; no road's id has a space
# Judgements. The error of a variance from n vehicles is about √(2 / n) of it.
USUAL_VARIANCE_S2, LEAST_NOISE_S2 = 400.0, 20.0
ROUNDING = 0.05  # of the corners where a share reaches 0 or 1
# Each term's prior weight, and how far the weight may plausibly be from that: as for the delay's term of that name.
# No weight or term is negative, so neither is a variance.
PRIORS = {
    "constant": (10.0, 100.0),
    "red": (1.0, 0.4),
    "yield": (1.0, 1.5),
    "jam": (0.5, 0.3),
    "overflow": (0.5, 0.6),
    "overflow_80": (0.0, 0.4),
    "overflow_60": (0.0, 0.2),
    "overflow_40": (0.0, 0.1),
    "overflow_usual": (0.1, 0.3),
    "blocked": (0.0, 1.0),
}
LEAST_PRIOR_SHARE = {"red": 0.2, "jam": 0.4}  # or a few calm runs would teach it that starving a road is free
QUEUES = [name for name in PRIORS if name not in ("constant", "red", "yield")]


def red_wait_moments(stopped_share: Value, reds_s: list[Value]) -> tuple[Value, Value]:
    """Return E[W] and E[W²]. A vehicle stops in a red by its length, waits a uniform share of it, and loses a stop."""
    stops = (pyo.sqrt(stopped_share**2 + ROUNDING**2) - pyo.sqrt((stopped_share - 1) ** 2 + ROUNDING**2) + 1) / 2
    chances = [(stops * red_s / sum(reds_s) if len(reds_s) > 1 else stops, red_s) for red_s in reds_s]
    mean = sum(chance * (red_s / 2 + STOP_LOSS_S) for chance, red_s in chances)
    return mean, sum(chance * ((red_s / 2 + STOP_LOSS_S) ** 2 + red_s**2 / 12) for chance, red_s in chances)


def queue_variance_s2(delay_s: Value, red_s: Value, period_s: float) -> Value:
    """Return the variance that an overflow queue with this mean delay adds.

    A short one costs a few vehicles a whole red. A long one grows through the period, so that its waits are uniform,
    and the end of the run cuts them short.
    """
    seen_s = delay_s / (1 + 2 * delay_s / period_s)
    return seen_s * (red_s + seen_s / 3)


def add_link_variance(block: pyo.Block, builder: TermBuilder) -> list[Part]:
    network, at_stop_line = builder.network, defaultdict[str, list[Movement]](list)
    for key in block.movements:
        at_stop_line[key[0]].append(network.movements[key])
    terms = {road: _terms(block, builder, movements) for road, movements in at_stop_line.items()}
    terms[OTHER_LINKS] = {"constant": 1.0}
    values = {(road, name): value for road, own in terms.items() for name, value in own.items()}
    doc = "Each road that has a stop line, and `other links` [-]"
    block.approaches = Set(initialize=list(terms), doc=doc)
    block.variance_term_index = Set(dimen=2, initialize=list(values), doc="Each approach with each of its terms [-]")
    doc = "One cause of the variance of the approach's travel times [s²; `constant` has none]"
    block.variance_term = Expressions(block.variance_term_index, initialize=values, doc=doc)
    priors = {key: PRIORS[key[1]][0] for key in values}
    doc = "Starts at queueing theory's value, and is fitted to the approach's simulated variances [s² for each unit]"
    block.variance_weight = pyo.Param(block.variance_term_index, mutable=True, initialize=priors, doc=doc)

    @expressions(block, block.approaches)
    def variance(b: pyo.Block, road: str) -> Value:
        """Σ variance_weight · variance_term, summed over the links that lead to the stop line [s²]"""
        return sum(b.variance_weight[road, name] * b.variance_term[road, name] for name in terms[road])

    return [_part(block, network, road, list(own)) for road, own in terms.items()]


def approach_of_links(network: Network) -> dict[str, str]:
    """Map each road to the stop line that its busiest way onward reaches first, if that is in the area."""
    flows: dict[MovementId, float] = defaultdict(float)
    for turn in network.turns:
        flows[network.lane[turn.from_lane].road, network.lane[turn.to_lane].road] += turn.flow_veh_h
    onward = dict(sorted(flows, key=flows.__getitem__))  # the busiest comes last, and stays
    heads, approaches = {road for road, _ in network.movements}, {}
    inside = {movement.id[0] for movement in network.movements.values() if network.is_in_area(movement)}
    for first in network.road_flow_veh_h:
        road, passed = first, set()
        while road not in heads and road in onward and road not in passed:
            passed.add(road)
            road = onward[road]
        if road in inside:
            approaches[first] = road
    return approaches


def measured_variances_s2(links: Mapping[str, LinkTimes], approach_of: Mapping[str, str]) -> dict[str, float]:
    """Sum the links' measured variances, by the name of each approach's part."""
    variances: dict[str, float] = defaultdict(float)
    for road, link in links.items():
        variances[variance_name(approach_of.get(road, OTHER_LINKS))] += link.sd_s**2
    return variances


def _terms(block: pyo.Block, builder: TermBuilder, movements: list[Movement]) -> dict[str, Value]:
    """A road's vehicles are a mixture of its movements', so unequal waits at the red add to its variance."""
    flow_veh_h, period_s = sum(each.flow_veh_h for each in movements), 60 * builder.network.period_min
    terms: dict[str, Value] = defaultdict(float, constant=1.0)
    mean_wait_s = 0.0
    for movement in movements:
        share, ring = movement.flow_veh_h / flow_veh_h, builder.usual[movement.id]
        reds = red_phases([not rate for rate in builder.rates[movement.id]])
        reds_s = [
            shared(block, ("red_length", *movement.id, red[0]), ring.length_s * sum(ring.shares[step] for step in red))
            for red in reds
        ]
        if reds_s:
            stopped = shared(block, ("stopped", *movement.id), builder.stopped_share(movement))
            mean_s, square_s2 = red_wait_moments(stopped, reds_s)
            mean_wait_s += share * mean_s
            terms["red"] += share * square_s2
        if (key := (*movement.id, "yield")) in block.delay_term:  # a wait for a gap is about exponential
            terms["yield"] += share * block.delay_term[key] ** 2
        for name in QUEUES:
            if (key := (*movement.id, name)) in block.delay_term:
                terms[name] += share * queue_variance_s2(block.delay_term[key], sum(reds_s), period_s)
    if "red" in terms:
        terms["red"] -= mean_wait_s**2
    return terms


def _part(block: pyo.Block, network: Network, road: str, names: list[str]) -> Part:
    terms = []
    for name in names:
        prior, spread = PRIORS[name]
        lowest = prior * LEAST_PRIOR_SHARE.get(name, 0.0)
        terms.append(Term(block.variance_term[road, name], block.variance_weight[road, name], prior, spread, lowest))
    vehicles = network.road_flow_veh_h.get(road, math.inf) * network.period_min / 60
    noise_s2 = LEAST_NOISE_S2 + USUAL_VARIANCE_S2 * math.sqrt(2 / vehicles)
    return Part(variance_name(road), terms, noise_s2, USUAL_VARIANCE_S2)


def variance_name(road: str) -> str:
    return f"variance of {road}"
