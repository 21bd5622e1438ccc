"""Raising the saturation flow of lanes that the first run shows to serve more than the usual figure."""

from collections.abc import Mapping
from dataclasses import replace

from scipy.optimize import brentq

from so_pyomo.signals.delay_model import overflow_delay_s
from so_pyomo.signals.layout import Layout
from so_pyomo.signals.network import Network, movement_name
from so_pyomo.signals.program import Program
from so_pyomo.signals.safety import as_it_is
from so_pyomo.signals.timing_model import lane_capacity_veh_h

LEAST_SATURATION = 0.8  # below this, the delay says little about the capacity


def with_measured_saturation(
    network: Network, programs: Mapping[str, Program], movement_delays_s: Mapping[str, float]
) -> Network:
    """No lane is taken to be so overloaded that its overflow alone would exceed the delay that was measured.

    A saturation flow is never lowered here, since a long delay may come from further ahead.
    """
    layout = Layout({name: as_it_is(p, "measured") for name, p in programs.items()}, frozenset(), [], {}, {})
    period_h, delays_s = network.period_min / 60, dict[str, float]()
    for movement in network.movements.values():
        each_s = movement_delays_s.get(movement_name(movement.id), 0.0) / (movement.flow_veh_h * period_h)
        for lane, flow in movement.lane_flows_veh_h.items():
            if network.lane[lane].in_area and not programs[movement.signal].actuated:
                delays_s[lane] = delays_s.get(lane, 0.0) + each_s * flow / network.flow_veh_h[lane]
    lanes = dict(network.lane)
    for lane, delay_s in delays_s.items():
        flow = network.flow_veh_h[lane]
        nominal = flow / lane_capacity_veh_h(None, layout, network, lane)
        if nominal > LEAST_SATURATION and overflow_delay_s(nominal, flow, period_h) > delay_s:
            measured = max(_saturation_at(delay_s, flow, period_h, nominal), LEAST_SATURATION)
            lanes[lane] = replace(
                lanes[lane], saturation_veh_h=round(lanes[lane].saturation_veh_h * nominal / measured, 0)
            )
    return replace(network, lanes=tuple(lanes.values()))


def _saturation_at(delay_s: float, flow_veh_h: float, period_h: float, highest: float) -> float:
    return brentq(lambda saturation: overflow_delay_s(saturation, flow_veh_h, period_h) - delay_s, 0, highest)
