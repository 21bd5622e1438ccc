"""The movements on which a new plan breaks --max-delay."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from so_pyomo.intervals import half_width
from so_pyomo.results.evidence import Checks
from so_pyomo.traffic.demand import AS_GIVEN, Demand
from so_pyomo.traffic.geometry import Geometry
from so_pyomo.traffic.measurement import BUSY_VEH_H

# Judgements, as shares of today's delay. A rise is clear if it is beyond noise, or large on most seeds.
NOTICEABLE, LARGE = 0.05, 0.25
MOST_NAMED = 3


class Starved(NamedTuple):
    movement: str  # its pair of roads
    demand: Demand
    before_s: float
    after_s: float


def starved_movements(max_delay_s: float | None, checks: Checks) -> list[Starved]:
    """List the busy movements that pass the limit, or get clearly worse if they are past it today. The worst lead."""
    found = [each for each in _busy(checks) if max_delay_s and _breaks(max_delay_s, *each[2:])]
    means = (Starved(name, demand, float(old.mean()), float(new.mean())) for name, demand, old, new in found)
    return sorted(means, key=lambda each: each.before_s - each.after_s)


def starvation_text(starved: Sequence[Starved], max_delay_s: float | None, geometry: Geometry | None) -> str:
    """Word the breach. The text is empty if there is none."""
    if not (starved and geometry):
        return ""
    named = []
    for each in starved[:MOST_NAMED]:
        signal, name = geometry.movements[each.movement]
        demand = f" on {each.demand.name}" * (each.demand != AS_GIVEN)
        named.append(f"{name} at signal '{signal}' goes from {each.before_s:.0f} s to {each.after_s:.0f} s{demand}")
    more = f"; and {len(starved) - MOST_NAMED} more" * (len(starved) > MOST_NAMED)
    return f"breaks `--max-delay` of {max_delay_s:g} s: {'; '.join(named)}{more}"


def _breaks(limit_s: float, before_s: np.ndarray, after_s: np.ndarray) -> bool:
    if before_s.mean() <= limit_s:
        return bool(after_s.mean() > limit_s)
    rises = (after_s - before_s) / before_s.mean()
    is_beyond_noise = rises.mean() >= NOTICEABLE and rises.mean() > half_width(rises)
    return bool(is_beyond_noise or min(rises.mean(), np.median(rises)) >= LARGE)


def _busy(checks: Checks) -> Iterator[tuple[str, Demand, np.ndarray, np.ndarray]]:
    """Yield each busy movement on each demand, with its delays under both plans on the seeds that both ran."""
    old, new = (
        {
            (run.demand, run.seed): run.measurement.approach_delays
            for run in checks.runs.get(plan, ())
            if run.measurement
        }
        for plan in ("before", "after")
    )
    for demand in dict.fromkeys(demand for demand, _ in old):
        pairs = [(old[key], new[key]) for key in old if key[0] == demand and key in new]
        for name in dict.fromkeys(name for before, _ in pairs for name in before):
            own = np.array(
                [(*before[name], *after[name]) for before, after in pairs if name in before and name in after]
            )
            # Drivers may desert a starved movement, or take to another, so it counts if either plan makes it busy.
            if len(own) and own[:, [0, 2]].mean(axis=0).max() >= BUSY_VEH_H:
                yield name, demand, own[:, 1], own[:, 3]
