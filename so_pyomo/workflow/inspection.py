"""`inspect`: each signal, what will vary, what will not, and why."""

import logging
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Unpack

import pandas as pd

from so_pyomo.arguments import documented
from so_pyomo.control.controllers.kinds import controller_of
from so_pyomo.control.layout import Layout
from so_pyomo.errors import InputError
from so_pyomo.results.safety import check_safety
from so_pyomo.simulators.command.simulator import CommandSimulator
from so_pyomo.simulators.command.tables import require_no_tables, write_tables
from so_pyomo.simulators.runner import Record, Runner
from so_pyomo.traffic.demand import Traffic, envelope
from so_pyomo.traffic.network import Network
from so_pyomo.workflow.choices.arguments import INSPECT
from so_pyomo.workflow.choices.keywords import SearchOptions
from so_pyomo.workflow.choices.options import parse_options
from so_pyomo.workflow.setup import Setup
from so_pyomo.workflow.signal_search import survey
from so_pyomo.workflow.structures.phase_choice import alternatives_at, alternatives_table


def find_network(setup: Setup) -> Network:
    return envelope(find_traffic(setup))


def find_traffic(setup: Setup) -> list[Traffic]:
    """Tables say where the traffic goes. A SUMO scenario has to run once on each demand."""
    if isinstance(setup.simulator, CommandSimulator):
        _warn(setup, [])
        return [Traffic(setup.simulator.network)]
    with Runner(setup.simulator, workers=1) as runner:
        demands = survey(runner, setup.options)
    _warn(setup, [Record({}, 0, measurement=each.first) for each in demands])
    return demands


def _warn(setup: Setup, runs: list[Record]) -> None:
    """Log the warnings, since inspecting and building a model return no summary that could hold them."""
    safety = check_safety(setup.simulator.programs, {}, runs, [], setup.options.min_green)
    for warning in (*setup.notes, *safety.warnings()):
        logging.getLogger(__name__).warning("Warning: %s", warning)


@documented(INSPECT)
def inspect(
    scenario: str | Path,
    *,
    export: str | Path | None = None,
    alternatives: bool = False,
    **options: Unpack[SearchOptions],
) -> pd.DataFrame:
    """List the phases. A SUMO scenario runs once, to see which signals are used and which run in step."""
    if alternatives and not parse_options(options).chooses_phases:
        raise InputError("Only order and phases have alternatives. Add one of them to vary.")
    return inspected(scenario, export, options)[alternatives]


def inspected(
    scenario: str | Path, export: str | Path | None, options: Mapping[str, Any]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """List the phases, and the alternatives to them."""
    setup = Setup(scenario, parse_options(options))
    if export is not None:
        require_no_tables(Path(export))
    layout = setup.layout(network := find_network(setup))
    if export is not None:
        write_tables(Path(export), network, setup.simulator.programs)
    found = {
        name: alternatives_at(
            signal if name in layout.tuned else layout.signals[name], network, setup.restrictions[name]
        )
        for name, signal in setup.signals.items()
        if setup.options.chooses_phases
    }
    return _phases_table(layout, network), alternatives_table(found)


def _phases_table(layout: Layout, network: Network) -> pd.DataFrame:
    rows = []
    for name, signal in layout.signals.items():
        shortest_cycle_s, longest_cycle_s = layout.cycle_ranges_s.get(name, (signal.cycle_s, signal.cycle_s))
        described = controller_of(signal.program).sheet()
        for index, phase in enumerate(signal.program.phases):
            if not phase.duration_s:  # merged into the one before
                continue
            rows.append(
                {
                    "signal": name,
                    "actuated": signal.kind.columns["actuated"],
                    "flow_veh_h": round(sum(movement.flow_veh_h for movement in network.movements_at.get(name, []))),
                    "left_alone_because": signal.left_alone_because or "",
                    "group": layout.leader.get(name, name),
                    "cycle_s": signal.cycle_s,
                    "min_cycle_s": shortest_cycle_s,
                    "max_cycle_s": longest_cycle_s,
                    "cycle_step_s": layout.cycle_steps_s.get(name, 1),
                    "half_cycle": name in layout.halves,
                    "offset_s": signal.offset_s,
                    "offset_varies": layout.offset_varies(name),
                    "phase": index,
                    "state": phase.state,
                    "duration_s": signal.durations_s[index],
                    "varies": index in signal.shortest_s,
                    "min_green_s": signal.shortest_s.get(index, float("nan")),
                    "held_because": signal.held_because.get(index, ""),
                    "control": signal.kind.name,
                    **described[index],
                    "settings_that_vary": " ".join(
                        each.name for each in signal.settings if each.varies and each.phase in (None, index)
                    ),
                }
            )
    return pd.DataFrame(rows)
