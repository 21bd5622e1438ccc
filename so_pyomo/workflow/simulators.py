"""Choosing the simulator that a scenario and its options call for."""

from pathlib import Path

from so_pyomo.errors import InputError
from so_pyomo.simulators.command.folder import REQUIRED, table_of
from so_pyomo.simulators.command.simulator import CommandSimulator
from so_pyomo.simulators.interface import TrafficSimulator
from so_pyomo.simulators.sumo.read.scenario import read_scenario
from so_pyomo.simulators.sumo.simulator import SumoSimulator
from so_pyomo.workflow.options import Options

_ONLY_FOR_SUMO = {
    "routes": "Give the flows in turns.csv.",
    "warm_up": "Let your command leave the warm-up out.",
    "area": "Use the column in_area of lanes.csv.",
}


def open_simulator(scenario: Path, options: Options) -> TrafficSimulator:
    simulator = _own(scenario, options) if _holds_tables(scenario, options) else _sumo(scenario, options)
    if options.scheduler:
        from so_pyomo.simulators.cluster.remote import RemoteSimulator

        return RemoteSimulator(simulator, options.scheduler)
    return simulator


def _holds_tables(scenario: Path, options: Options) -> bool:
    if scenario.is_file() and table_of(scenario) in REQUIRED:
        raise InputError(f"{scenario}: is one table of several. Give the folder that holds them.")
    if options.command is not None and not scenario.is_dir():
        raise InputError(
            f"{scenario}: is not a folder, and --command needs one with {', '.join(REQUIRED)}. "
            "`so-pyomo inspect --export DIR` writes them for a SUMO scenario."
        )
    return scenario.is_dir() and not (options.command is None and _holds_sumo_alone(scenario))


def _holds_sumo_alone(folder: Path) -> bool:
    return any(folder.glob("*.sumocfg")) and not any(table_of(path) in REQUIRED for path in folder.iterdir())


def _own(folder: Path, options: Options) -> TrafficSimulator:
    for name, cure in _ONLY_FOR_SUMO.items():
        if getattr(options, name):
            raise InputError(f"--{name.replace('_', '-')} is for SUMO scenarios, and {folder} holds tables. {cure}")
    return CommandSimulator(
        folder, options.command, objective=options.chosen_objective.name, timeout_s=options.run_timeout
    )


def _sumo(scenario: Path, options: Options) -> TrafficSimulator:
    return SumoSimulator(
        read_scenario(scenario, options.routes),
        warm_up_s=options.warm_up,
        area=options.area,
        reliability_ratio=options.reliability_ratio,
        timeout_s=options.run_timeout,
    )
