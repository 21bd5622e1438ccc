"""Choosing the simulator that a scenario and its options call for."""

from pathlib import Path

from so_pyomo.signals.measurement import TrafficSimulator
from so_pyomo.sumo.scenario import read_scenario
from so_pyomo.sumo.simulator import SumoSimulator
from so_pyomo.workflow.options import Options


def open_simulator(scenario: Path, options: Options) -> TrafficSimulator:
    return SumoSimulator(
        read_scenario(scenario, options.routes),
        warm_up_s=options.warm_up,
        area=options.area,
        reliability_ratio=options.reliability_ratio,
        timeout_s=options.run_timeout,
    )
