"""How much traffic a lane can serve under a signal's lights."""

import math
from collections.abc import Callable, Sequence
from typing import Any

from so_pyomo.traffic.network import Network

PROTECTED, YIELDING = "GO", "gso"  # the letters that let traffic go
OPPOSING_FLOW_SCALE_VEH_H = 800.0  # a gap of 4.5 s in a Poisson stream of q has the chance exp(-q / 800)
LEAST_YIELDING_RATE = 0.2  # a judgement: some turn at the end of the green, however dense the opposing traffic
LEAST_GREEN_SHARE = 0.005  # a turn that is never green would otherwise divide by zero

# For a signal and a link index: each state, and its share of the time as a number or a Pyomo expression.
Lights = Callable[[str, int], Sequence[tuple[str, Any]]]


def discharge_rate(network: Network, signal: str, state: str, link_index: int, road: str) -> float:
    """Return the share of the saturation flow that a link gets in a state. A permissive green waits for gaps."""
    if state[link_index] not in YIELDING:
        return float(state[link_index] in PROTECTED)
    others = [m for m in network.movements_at[signal] if m.id[0] != road and state[m.link_index] == "G"]
    if signal in network.foes:
        others = [movement for movement in others if movement.link_index in network.foes[signal].get(link_index, ())]
    gaps = math.exp(-sum(movement.flow_veh_h for movement in others) / OPPOSING_FLOW_SCALE_VEH_H)
    return max(gaps, LEAST_YIELDING_RATE)


def lane_capacity_veh_h(network: Network, lights: Lights, lane_id: str) -> Any:
    """Return a lane's capacity (Chen, Osorio and Santos, Eq. 43). Turns that share it take up its time in turn."""
    lane = network.lane[lane_id]
    flows: dict[object, float] = {}  # turns with the same lights are one
    greens = []
    for turn in network.turns_from[lane_id]:
        if turn.signal is not None and turn.link_index is not None and (ring := lights(turn.signal, turn.link_index)):
            rates = [discharge_rate(network, turn.signal, state, turn.link_index, lane.road) for state, _ in ring]
            if (key := (turn.signal, ring[0][0], *rates)) not in flows:
                shares = (rate * share for rate, (_, share) in zip(rates, ring, strict=True) if rate)
                greens.append(sum(shares) if any(rates) else LEAST_GREEN_SHARE)
            flows[key] = flows.get(key, 0.0) + turn.flow_veh_h
    if len(greens) <= 1:
        return lane.saturation_veh_h * (greens[0] if greens else 1)
    total = sum(flows.values())
    return lane.saturation_veh_h / sum(flow / total / green for flow, green in zip(flows.values(), greens, strict=True))
