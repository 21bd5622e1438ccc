"""A first look at a signal's alternatives in plain numbers, since a Pyomo model of each takes ten times as long."""

from collections.abc import Sequence

import numpy as np

from so_pyomo.control.controllers.controller import Controller
from so_pyomo.control.controllers.times import Times
from so_pyomo.control.layout import USUAL_CYCLES_S
from so_pyomo.formulation.traffic_models.delay.terms import STOP_LOSS_S, overflow_delay_s
from so_pyomo.formulation.traffic_models.estimates import Weights
from so_pyomo.formulation.traffic_models.lights import red_phases
from so_pyomo.modelling.problem import Point
from so_pyomo.traffic.capacity import discharge_rate, lane_capacity_veh_h
from so_pyomo.traffic.network import Network

CYCLES = 3  # that are tried


def rough_delay(signal: Controller, network: Network, weights: Weights, cycles_s: Sequence[float | None]) -> float:
    """Give the least delay over a few cycles within these limits, with greens that follow the flows, as Webster's."""
    shortest = np.array(list(signal.shortest_s.values()))
    low_s = max(signal.shortest_cycle_s, cycles_s[0] or USUAL_CYCLES_S[0])
    tried_s = np.geomspace(low_s, max(low_s, cycles_s[1] or USUAL_CYCLES_S[1]), CYCLES + 1)[:-1]
    is_kept = not len(shortest) or not ("cycle" in signal.vary or signal.own_cycle_range_s())
    needs, delays = _flow_ratios(signal, network), []
    for cycle_s in [signal.cycle_s] if is_kept else np.ceil(tried_s):
        greens = signal.rounded(np.maximum(needs * cycle_s, 1e-3), shortest, cycle_s) if len(shortest) else shortest
        times = Times(dict(zip(signal.shortest_s, greens, strict=True)), cycle_s, {})
        delays.append(_delay(signal, network, weights, times))
    return min(delays)


def _flow_ratios(signal: Controller, network: Network) -> Point:
    """Give each varying phase the load of its busiest lane. Phases that serve one movement share its load."""
    ratios = np.zeros(len(signal.shortest_s))
    for movement in network.movements_at.get(signal.id, ()):
        states = (signal.program.phases[phase].state for phase in signal.shortest_s)
        rates = np.array([discharge_rate(network, signal.id, s, movement.link_index, movement.id[0]) for s in states])
        load = max(network.flow_veh_h[lane] / network.lane[lane].saturation_veh_h for lane in movement.lane_flows_veh_h)
        ratios = np.maximum(ratios, load * (rates > 0) / (rates.sum() or 1.0))
    return ratios


def _delay(signal: Controller, network: Network, weights: Weights, times: Times) -> float:
    rings = [[(step.state, times.of(step) / times.cycle_s) for step in ring] for ring in signal.rings]

    def lights(_: str, link: int) -> list[tuple[str, float]]:
        return rings[signal.ring_of(link)]

    total = 0.0
    for movement in network.movements_at.get(signal.id, ()):
        ring, link = lights(signal.id, movement.link_index), movement.link_index
        stopped = [not discharge_rate(network, signal.id, state, link, movement.id[0]) for state, _ in ring]
        reds = [sum(ring[step][1] for step in red) for red in red_phases(stopped)]
        delay_s = sum(red * (times.cycle_s * red / 2 + STOP_LOSS_S) for red in reds)
        for lane, own_veh_h in movement.lane_flows_veh_h.items():
            saturation = network.flow_veh_h[lane] / lane_capacity_veh_h(network, lights, lane)
            overflow_s = overflow_delay_s(saturation, network.flow_veh_h[lane], network.period_min / 60, 1.0)
            delay_s += own_veh_h / movement.flow_veh_h * overflow_s
        total += sum(weights[movement.id].values()) * delay_s
    return total
