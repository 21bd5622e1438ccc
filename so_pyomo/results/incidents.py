"""The incidents that are commoner under a new plan than under the existing one, in words."""

import math
from collections import Counter
from collections.abc import Sequence
from statistics import fmean
from typing import NamedTuple

from so_pyomo.simulators.runner import Record
from so_pyomo.traffic.measurement import EMERGENCY_STOPS, Measurement
from so_pyomo.traffic.objectives import Objective

KEPT_OUT_SHARE = 0.01  # a judgement: of the vehicles; a few are always waiting to enter when a run ends


class Rise(NamedTuple):
    kind: str
    text: str
    is_grave: bool  # it leaves a gain unproven


def rises(objective: Objective, before: Sequence[Record], after: Sequence[Record], has_new_phases: bool) -> list[Rise]:
    """A rise is grave if the noise of the existing plan's count does not explain it, so any is where that is 0.

    Under the same phases, more emergency stops are only a warning.
    """
    old, new = ([run.measurement for run in runs if run.measurement] for runs in (before, after))
    found = []
    for kind in dict.fromkeys(kind for run in new for kind in run.incidents):
        was, now = ([run.incidents[kind] for run in runs if kind in run.incidents] for runs in (old, new))
        if was and (rise := fmean(now) - fmean(was)) > 0:
            text = f"more {kind}: {fmean(now):.1f} a run against {fmean(was):.1f}{_where(kind, new)}"
            is_grave = rise > math.sqrt(sum(was)) / len(was) and (has_new_phases or kind != EMERGENCY_STOPS)
            found.append(Rise(kind, text, is_grave))
    return found + (_kept_out(old, new) if old and new and not objective.counts_waiting else [])


def _where(kind: str, runs: Sequence[Measurement]) -> str:
    counts = sum((Counter(run.incidents_at.get(kind, {})) for run in runs), Counter[str]())
    return "".join(f", most at signal '{signal}'" for signal, _ in counts.most_common(1))


def _kept_out(old: Sequence[Measurement], new: Sequence[Measurement]) -> list[Rise]:
    """An objective that leaves out waiting may take it for a gain when vehicles never get in."""
    was, now, kind = fmean(m.kept_out for m in old), fmean(m.kept_out for m in new), "vehicles that never get in"
    rose = now - was > KEPT_OUT_SHARE * fmean(m.vehicles or 0 for m in old)
    return [Rise(kind, f"more {kind}: {now:.1f} a run against {was:.1f}", True)] * rose
