"""Choosing the simulator that a scenario and its options call for."""

import math
from dataclasses import replace
from pathlib import Path

from so_pyomo.control.program import CYCLE_STEP
from so_pyomo.errors import InputError, located
from so_pyomo.files.watch import require_unwritten, stamp
from so_pyomo.simulators.command.folder import REQUIRED, files_in, table_of
from so_pyomo.simulators.command.simulator import CommandSimulator
from so_pyomo.simulators.interface import TrafficSimulator
from so_pyomo.simulators.sumo.read.scenario import Scenario, read_scenario
from so_pyomo.simulators.sumo.simulator import SumoSimulator
from so_pyomo.traffic.objectives import PersonDelay
from so_pyomo.traffic.own_objective import Own
from so_pyomo.workflow.choices.arguments import CYCLE_STEPS
from so_pyomo.workflow.choices.options import Options
from so_pyomo.workflow.counts.kept_days import KeptDays, is_day, keeps_counts

_ONLY_FOR_SUMO = {
    "routes": "Give the flows in turns.csv.",
    "demands": "Let your command simulate them all, and print the mean.",
    "scale": "Let your command simulate each level, and print the mean.",
    "max_delay": "Its tables do not say where on its way a vehicle was delayed. Leave it out.",
    "warm_up": "Let your command leave the warm-up out.",
    "area": "Use the column in_area of lanes.csv.",
    "coordination": "Its tables hold no coordinated detectors. Leave it out.",
    "occupancy": "Let your command count the people.",
}


def open_simulator(scenario: Path, options: Options) -> tuple[TrafficSimulator, Options]:
    """Open the scenario's simulator. The options come back with its defaults for the objective and the cycle step."""
    if _holds_tables(scenario, options):
        stamps = {path: stamp(path) for path in files_in(scenario) if table_of(path)}
        simulator = _own(scenario, options)
    else:
        stamps = {scenario: stamp(scenario)}
        demands = _read_demands(scenario, options)
        read = next(iter(demands.values()))
        has_pedestrians = any(each.travellers.has_pedestrians for each in demands.values())
        if has_pedestrians and options.objective is None and options.preset == "default":
            options = replace(options, objective=PersonDelay.name)
        if options.cycle_step is None:
            options = replace(options, cycle_step=_cycle_step(read, str(scenario)))
        simulator = _sumo(demands, options)
        if options.control == "delay-based" and options.control not in simulator.controls:
            raise InputError(
                f"{scenario}: --control delay-based has no effect under mesosim, where SUMO runs it as fixed-time. "
                "Use --control actuated, or turn mesosim off."
            )
        stamps |= {file.path: file.stamp for each in demands.values() for file in each.inputs}
    if options.scheduler:
        from so_pyomo.simulators.cluster.remote import RemoteSimulator

        simulator = RemoteSimulator(simulator, options.scheduler)  # its workers get a copy of the files as they are now
    require_unwritten(stamps)
    return simulator, options


def _read_demands(scenario: Path, options: Options) -> dict[str, Scenario]:
    """Read the scenario with each route file of --demands, by that file's name, or else as it is."""
    if not options.demands:
        return {"": read_scenario(scenario, options.routes, options.walking_speed)}
    demands, kept = {}, None
    for name, file in options.demand_files.items():
        is_a_day = not file.is_file() and keeps_counts(scenario.parent) and is_day(file.name)
        if not (is_a_day or file.is_file()):
            days = ", or counted days such as 2020-01-14" * keeps_counts(scenario.parent)
            raise InputError(f"{file}: is not a file. In --demands, give route files{days}, with commas between them.")
        with located(f"With the demand {file}"):
            if is_a_day:
                kept = kept or KeptDays(scenario.parent)
                demands[name] = kept.scenario(scenario, file.name, options.walking_speed)
            else:
                demands[name] = read_scenario(scenario, options.routes, options.walking_speed, file)
    return demands


def _cycle_step(scenario: Scenario, source: str) -> int | None:
    """Return the step that suits every signal that asks for one."""
    steps_s = [
        CYCLE_STEPS.checked(f"{source}: the parameter {CYCLE_STEP} of signal '{name}'", program.parameters[CYCLE_STEP])
        for name, program in scenario.programs.items()
        if CYCLE_STEP in program.parameters
    ]
    return math.lcm(*steps_s) if steps_s else None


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
        if getattr(options, name) not in (getattr(Options(), name), "none"):
            raise InputError(f"--{name.replace('_', '-')} is for SUMO scenarios, and {folder} holds tables. {cure}")
    if options.chosen_limits or isinstance(options.chosen_objective, Own):
        asked = "--limits" if options.chosen_limits else "An objective of your own"
        raise InputError(
            f"{asked} is for SUMO scenarios, and {folder} holds tables. Let your command print the number to minimise."
        )
    if "detectors" in options.vary or options.control in ("actuated", "delay-based", "best"):
        asked = "--vary detectors" if "detectors" in options.vary else f"--control {options.control}"
        raise InputError(
            f"{asked} is for SUMO scenarios, since the tables in {folder} hold no detectors. Leave it out."
        )
    if options.chooses_phases:
        raise InputError(
            f"Choosing phases is for SUMO scenarios, since the tables in {folder} hold no right of way. "
            "Take order and phases out of --vary."
        )
    return CommandSimulator(
        folder,
        options.command,
        objective=options.chosen_objective.name,
        timeout_s=options.run_timeout,
        walking_speed_m_s=options.walking_speed,
    )


def _sumo(demands: dict[str, Scenario], options: Options) -> TrafficSimulator:
    return SumoSimulator(
        next(iter(demands.values())),
        demands=demands,
        warm_up_s=options.warm_up,
        area=options.area,
        reliability_ratio=options.reliability_ratio,
        timeout_s=options.run_timeout,
        occupancy=options.occupancy,
        counts_people=options.chosen_objective.counts_people,
        min_green_s=options.min_green,
        asked=[options.chosen_objective, *options.chosen_limits.values()],
    )
