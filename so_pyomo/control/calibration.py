"""Raising the saturation flow of lanes that a run shows to serve more than the usual figure."""

from collections.abc import Mapping
from dataclasses import replace

from so_pyomo.control.program import FIXED_TIME, Program
from so_pyomo.control.sheets.programs import as_simulated
from so_pyomo.traffic.capacity import lane_capacity_veh_h
from so_pyomo.traffic.network import Network


def with_measured_saturation(
    network: Network, programs: Mapping[str, Program], peak_flows_veh_h: Mapping[str, float]
) -> Network:
    """Each lane can serve at least its share of the most that was seen to leave its road.

    A saturation flow is never lowered here, since a lane that served little may have been blocked from ahead.
    """
    programs = {name: as_simulated(program) for name, program in programs.items()}
    shown = {name: [program.phases[index] for index in program.order] for name, program in programs.items()}

    def lights(signal: str, _: int) -> list[tuple[str, float]]:
        return [(phase.state, phase.duration_s / programs[signal].cycle_s) for phase in shown[signal]]

    lanes = dict(network.lane)
    fixed_time = {turn.from_lane for turn in network.turns if turn.signal and programs[turn.signal].kind == FIXED_TIME}
    for lane in map(network.lane.__getitem__, fixed_time):
        served = peak_flows_veh_h.get(lane.road, 0.0) * network.flow_veh_h[lane.id] / network.road_flow_veh_h[lane.road]
        if (load := served / lane_capacity_veh_h(network, lights, lane.id)) > 1:
            lanes[lane.id] = replace(lane, saturation_veh_h=round(lane.saturation_veh_h * load, 0))
    return replace(network, lanes=tuple(lanes.values()))
