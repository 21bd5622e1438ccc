"""The table of each phase's times, before and after."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from so_pyomo.control.controller import PLACES, SETTINGS, Controller
from so_pyomo.control.kinds import controller_of, retimed
from so_pyomo.control.program import Plan
from so_pyomo.simulators.runner import Record


def timings_table(
    signals: Mapping[str, Controller], plan: Plan, runs: Mapping[str, Sequence[Record]] | None = None
) -> pd.DataFrame:
    """With detectors, the durations are maximum greens or splits. `runs` has those of "before" and "after"."""
    rows = []
    for name, signal in signals.items():
        existing = controller_of(signal.program)
        new = controller_of(retimed(signal.program, plan[name])) if name in plan else existing
        old = signal if name in plan and not new.kind.has_detectors else existing  # converted, its nominal times count
        sheets = {"before": existing.sheet(), "after": new.sheet()}
        for index, phase in enumerate(signal.program.phases):
            if not phase.duration_s:  # merged into the one before
                continue
            row = {
                "signal": name,
                "phase": index,
                "state": phase.state,
                "varies": index in signal.shortest_s,
                "actuated": new.program.kind.has_detectors,
                "duration_before_s": old.existing_s[index],
                "duration_after_s": new.existing_s[index],
                "cycle_before_s": _cycle_s(old),
                "cycle_after_s": _cycle_s(new),
                "offset_before_s": old.program.offset_s,
                "offset_after_s": new.program.offset_s,
                "min_green_s": signal.shortest_s.get(index),
                "actuated_before": existing.program.kind.has_detectors,
                "control_before": existing.program.kind.name,
                "control_after": new.program.kind.name,
            }
            row |= {column: sheets["after"][index][column] for column in PLACES}
            for which, sheet in sheets.items():
                row |= {column_of(column, which): sheet[index][column] for column in SETTINGS}
                row |= _greens((runs or {}).get(which, ()), name, index, which)
            rows.append(row)
    return pd.DataFrame(rows)


def column_of(setting: str, plan: str) -> str:
    """Such as least_before_s."""
    name, _, unit = setting.rpartition("_")
    return f"{name}_{plan}_{unit}"


def _cycle_s(signal: Controller) -> float:
    steps = signal.rings[0]
    return round(sum(step.seconds if step.phase is None else signal.existing_s[step.phase] for step in steps), 3)


def _greens(runs: Sequence[Record], signal: str, phase: int, plan: str) -> dict[str, Any]:
    measured = (run.measurement.greens.get(signal, {}).get(phase) for run in runs if run.measurement and not run.cheap)
    greens = [each for each in measured if each]
    served = sum(each.served for each in greens)
    return {
        f"mean_green_{plan}_s": round(sum(g.mean_s * g.served for g in greens) / served, 1) if served else None,
        f"max_out_{plan}_share": round(sum(g.max_outs for g in greens) / served, 3) if served else None,
    }
