"""Turning counts, held against the flows of a simulation."""

from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from so_pyomo.traffic.measurement import Measurement

GOOD_GEH, GOOD_SHARE = 5.0, 0.85  # agencies accept a model in which this share of the counts have a lower GEH


class Count(NamedTuple):
    node: str
    movement: str
    road: str
    next_road: str
    count_veh_h: float

    @property
    def key(self) -> str:
        return f"{self.road} {self.next_road}"


def counts_table(counts: Sequence[Count], runs: Sequence[Measurement]) -> pd.DataFrame:
    """Tabulate each count with its GEH and its mean simulated flow, which are empty if no run measured it."""
    table = pd.DataFrame(counts, columns=list(Count._fields)).astype({"count_veh_h": float})
    flows = pd.DataFrame(
        [run.turning_veh_h for run in runs], columns=list({count.key for count in counts}), dtype=float
    )
    simulated = table.assign(key=[count.key for count in counts]).key.map(flows.mean()).astype(float)
    geh = (2 * (simulated - table.count_veh_h) ** 2 / (simulated + table.count_veh_h).clip(lower=1e-9)) ** 0.5
    return table.assign(simulated_veh_h=simulated.round(1), geh=geh.round(2))
