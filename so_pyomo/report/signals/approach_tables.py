"""The approaches by signal, and those that got worse."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from so_pyomo.report.folder import read_frame
from so_pyomo.traffic.measurement import level_of_service

WORSE_BY_S = 1.0  # a judgement: less is not worth a reader's attention
SPILLS_BACK_SHARE = 0.05  # of the cycles; from here on, the 95th-percentile queue is cut off by the road's length
_PAIRS = ("volume_{}_veh_h", "delay_{}_s", "queue_95_{}_m", "volume_to_capacity_{}", "spillback_share_{}")
_PLANS = ("before", "after")


@dataclass(frozen=True)
class Junction:
    """A junction holds one signal's approaches, and their totals by plan."""

    approaches: list[dict[str, Any]]
    volume_veh_h: dict[str, float]
    delay_s: dict[str, float]
    level: dict[str, str]


def read_approaches(path: Path) -> pd.DataFrame:
    texts = ["signal", "approach", "heading", *(f"level_of_service_{plan}" for plan in _PLANS)]
    numbers = ["storage_m", "delay_change_s", "delay_change_ci_s", *(n.format(plan) for n in _PAIRS for plan in _PLANS)]
    table = read_frame(path, texts, numbers)
    return table.assign(
        worse=table.delay_change_s >= WORSE_BY_S,
        beyond_noise=table.delay_change_s.abs() > table.delay_change_ci_s,
        added_veh_h=table.delay_change_s * table.volume_after_veh_h / 3600,
    )


def worse_approaches(approaches: pd.DataFrame) -> list[dict[str, Any]]:
    return approaches[approaches.worse].sort_values("added_veh_h", ascending=False).to_dict("records")


def junctions(approaches: pd.DataFrame) -> dict[str, Junction]:
    found = {}
    for signal, rows in approaches.groupby("signal"):
        volumes = {plan: rows[f"volume_{plan}_veh_h"] for plan in _PLANS}
        delays_s = {plan: rows[f"delay_{plan}_s"] @ volume / (volume.sum() or 1) for plan, volume in volumes.items()}
        found[signal] = Junction(
            rows.sort_values("heading", kind="stable").to_dict("records"),
            {plan: volume.sum() for plan, volume in volumes.items()},
            delays_s,
            {plan: level_of_service(delay_s) for plan, delay_s in delays_s.items()},
        )
    return found
