"""The table of each phase's times, before and after."""

from collections.abc import Mapping, Sequence
from itertools import zip_longest
from typing import Any

import pandas as pd

from so_pyomo.control.controllers.controller import PLACES, SETTINGS, Controller
from so_pyomo.control.controllers.kinds import baseline_of, controller_of, retimed
from so_pyomo.control.phasing.alternatives import with_phasing
from so_pyomo.control.program import Phase, Plan
from so_pyomo.simulators.runner import Record

_NO_PHASE: dict[str, Any] = dict.fromkeys((*PLACES, *SETTINGS))


def timings_table(
    signals: Mapping[str, Controller], plan: Plan, runs: Mapping[str, Sequence[Record]] | None = None
) -> pd.DataFrame:
    """List each phase's times before and after. With detectors, the durations are maximum greens or splits.

    A phase that is left out has no place and lasts 0 s. So it was, before, with a new one.
    """
    rows = []
    for name, signal in signals.items():
        existing = controller_of(signal.program)
        new = controller_of(retimed(signal.program, plan[name])) if name in plan else existing
        old = baseline_of(signal, new) if name in plan else existing
        sheets = {"before": existing.sheet(), "after": new.sheet()}
        tuned = with_phasing(signal, new.program.phasing)
        for index, (was, phase) in enumerate(zip_longest(signal.program.phases, tuned.program.phases)):
            was = was or Phase(0.0, "")
            if not (was.duration_s or phase.duration_s):  # merged into the one before
                continue
            before, after = (sheet[index] if index < len(sheet) else _NO_PHASE for sheet in sheets.values())
            row = {
                "signal": name,
                "phase": index,
                "state": phase.state if phase.duration_s else was.state,
                "varies": index in tuned.shortest_s,
                "actuated": new.program.kind.columns["actuated"],
                "duration_before_s": old.existing_s[index] if was.duration_s else 0.0,
                "duration_after_s": new.existing_s[index],
                "cycle_before_s": _cycle_s(old),
                "cycle_after_s": _cycle_s(new),
                "offset_before_s": old.offset_s,
                "offset_after_s": new.offset_s,
                "min_green_s": tuned.shortest_s.get(index),
                "actuated_before": existing.program.kind.columns["actuated"],
                "control_before": existing.program.kind.name,
                "control_after": new.program.kind.name,
            }
            row |= {column: (after if phase.duration_s else before | {"place": None})[column] for column in PLACES}
            for which, sheet in (("before", before), ("after", after)):
                row |= {column_of(column, which): sheet[column] for column in SETTINGS}
                row |= _greens((runs or {}).get(which, ()), name, index, which)
            row |= {"state_before": was.state, "place_before": before["place"]}
            row |= {column_of(column, "before"): before[column] for column in ("yellow_s", "red_s")}
            rows.append(row)
    return pd.DataFrame(rows)


def column_of(setting: str, plan: str) -> str:
    """Name a setting's column for one plan, such as least_before_s."""
    name, _, unit = setting.rpartition("_")
    return f"{name}_{plan}_{unit}"


def _cycle_s(signal: Controller) -> float:
    steps = signal.rings[0]
    return round(sum(step.seconds if step.phase is None else signal.existing_s[step.phase] for step in steps), 3)


def _greens(runs: Sequence[Record], signal: str, phase: int, plan: str) -> dict[str, Any]:
    measured = (run.measurement.greens.get(signal, {}).get(phase) for run in runs if run.measurement)
    greens = [each for each in measured if each]
    served = sum(each.served for each in greens)
    return {
        f"mean_green_{plan}_s": round(sum(g.mean_s * g.served for g in greens) / served, 1) if served else None,
        f"max_out_{plan}_share": round(sum(g.max_outs for g in greens) / served, 3) if served else None,
    }
