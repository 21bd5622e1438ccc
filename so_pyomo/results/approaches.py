"""Each approach before and after, over the validation's seeds."""

from collections.abc import Mapping, Sequence

import pandas as pd

from so_pyomo.intervals import half_width
from so_pyomo.simulators.runner import Record
from so_pyomo.traffic.geometry import Geometry
from so_pyomo.traffic.measurement import Approach, level_of_service

_MEASURES = {
    "volume_veh_h": "volume_{}_veh_h",
    "delay_s": "delay_{}_s",
    "queue_95_m": "queue_95_{}_m",
    "volume_to_capacity": "volume_to_capacity_{}",
    "spillback_share": "spillback_share_{}",
}
_PLANS = ("before", "after")


def approaches_table(checks: Mapping[str, Sequence[Record]], geometry: Geometry | None) -> pd.DataFrame:
    """Average each approach's figures over the seeds on which it had traffic under both plans."""
    before, after = (_by_seed(checks.get(plan, [])) for plan in _PLANS)
    pairs = before.merge(after, on=["seed", "signal", "approach", "storage_m"], suffixes=("_before", "_after"))
    pairs["delay_change_s"] = pairs.delay_s_after - pairs.delay_s_before
    names = {f"{measure}_{plan}": name.format(plan) for measure, name in _MEASURES.items() for plan in _PLANS}
    grouped = pairs.rename(columns=names).groupby(["signal", "approach"])
    table = grouped[["storage_m", *names.values(), "delay_change_s"]].mean()
    table["delay_change_ci_s"] = grouped.delay_change_s.agg(half_width)
    table = table.round(3).reset_index()
    table.insert(2, "heading", [geometry.headings.get(road, "") if geometry else "" for road in table.approach])
    for plan in _PLANS:
        table[f"level_of_service_{plan}"] = [level_of_service(delay_s) for delay_s in table[f"delay_{plan}_s"]]
    return table


def _by_seed(records: Sequence[Record]) -> pd.DataFrame:
    rows = [
        (record.seed, road, *approach)
        for record in records
        if record.measurement
        for road, approach in record.measurement.approaches.items()
    ]
    numbers = dict.fromkeys(["seed", "storage_m", *_MEASURES], float)
    return pd.DataFrame(rows, columns=["seed", "approach", *Approach._fields]).astype(numbers)
