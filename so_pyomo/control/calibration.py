"""Raising the saturation flow of lanes that a run shows to serve more than the usual figure."""

from collections.abc import Mapping
from dataclasses import replace

from so_pyomo.control.layout import Layout
from so_pyomo.control.program import Program
from so_pyomo.control.safety import as_it_is
from so_pyomo.formulation.timings import lane_capacity_veh_h
from so_pyomo.traffic.network import Network


def with_measured_saturation(
    network: Network, programs: Mapping[str, Program], peak_flows_veh_h: Mapping[str, float]
) -> Network:
    """Each lane can serve at least its share of the most that was seen to leave its road.

    A saturation flow is never lowered here, since a lane that served little may have been blocked from ahead.
    """
    layout = Layout({name: as_it_is(p, "measured") for name, p in programs.items()}, frozenset(), [], {}, {})
    lanes = dict(network.lane)
    fixed_time = {turn.from_lane for turn in network.turns if turn.signal and not programs[turn.signal].actuated}
    for lane in map(network.lane.__getitem__, fixed_time):
        served = peak_flows_veh_h.get(lane.road, 0.0) * network.flow_veh_h[lane.id] / network.road_flow_veh_h[lane.road]
        if (load := served / lane_capacity_veh_h(None, layout, network, lane.id)) > 1:
            lanes[lane.id] = replace(lane, saturation_veh_h=round(lane.saturation_veh_h * load, 0))
    return replace(network, lanes=tuple(lanes.values()))
