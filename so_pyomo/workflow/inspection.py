"""`inspect`: each signal, what will vary, what will not, and why."""

from pathlib import Path
from typing import Any

import pandas as pd

from so_pyomo.workflow.options import parse_options
from so_pyomo.workflow.runner import Runner
from so_pyomo.workflow.setup import Setup
from so_pyomo.workflow.signal_search import survey


def inspect(scenario: str | Path, **options: Any) -> pd.DataFrame:
    """A row for each phase. Makes one run, to see which signals are used and which run in step.

    The options are the flags of `so-pyomo inspect`, with underscores.
    """
    setup = Setup(scenario, parse_options(options))
    with Runner(setup.simulator, workers=1) as runner:
        network = survey(runner, setup.options.seed).network
    assert network is not None
    layout = setup.layout(network)
    rows = []
    for name, signal in layout.signals.items():
        shortest_cycle_s, longest_cycle_s = layout.cycle_ranges_s.get(name, (signal.cycle_s, signal.cycle_s))
        for index, phase in enumerate(signal.program.phases):
            rows.append(
                {
                    "signal": name,
                    "actuated": signal.actuated,
                    "flow_veh_h": round(sum(movement.flow_veh_h for movement in network.movements_at.get(name, []))),
                    "left_alone_because": signal.left_alone_because or "",
                    "group": layout.leader.get(name, name),
                    "cycle_s": signal.cycle_s,
                    "min_cycle_s": shortest_cycle_s,
                    "max_cycle_s": longest_cycle_s,
                    "offset_s": signal.program.offset_s,
                    "offset_varies": layout.offset_varies(name),
                    "phase": index,
                    "state": phase.state,
                    "duration_s": signal.durations_s[index],
                    "varies": index in signal.shortest_s,
                    "min_green_s": signal.shortest_s.get(index, float("nan")),
                    "held_because": signal.held_because.get(index, ""),
                }
            )
    return pd.DataFrame(rows)
