"""Each signal's approaches and movements under the existing plan and one or more others."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from so_pyomo.report.folder import read_frame
from so_pyomo.traffic.measurement import BUSY_VEH_H, level_of_service

WORSE_BY_S = 1.0  # a judgement: less is not worth a reader's attention
SPILLS_BACK_SHARE = 0.05  # of the cycles; from here on, the 95th-percentile queue passes the storage
EXISTING = "before"
_MEASURES = {
    "volume": "volume_{}_veh_h",
    "delay": "delay_{}_s",
    "queue": "queue_95_{}_m",
    "ratio": "volume_to_capacity_{}",
    "spillback": "spillback_share_{}",
    "on_green": "arrivals_on_green_{}",
}
_HEADINGS = ("EB", "WB", "NB", "SB")  # Synchro's order


@dataclass(frozen=True)
class Row:
    """A row is a movement or an approach, with its figures by plan."""

    signal: str
    name: str
    road: str
    storage_m: float
    of: dict[str, dict[str, Any]]


@dataclass(frozen=True)
class Junction:
    approaches: list[tuple[Row, list[Row]]]  # each with its movements
    of: dict[str, dict[str, Any]]  # its totals, by plan

    def most_delayed(self, plan: str) -> Row | None:
        busy = (row for _, own in self.approaches for row in own if row.of[EXISTING]["volume"] >= BUSY_VEH_H)
        return max((row for row in busy if plan in row.of), key=lambda row: row.of[plan]["delay"], default=None)


def read_table(path: Path, name: str, more: Sequence[str] = ()) -> pd.DataFrame:
    """Read approaches.csv or movements.csv, whose column `name` names a row. A missing file has no rows."""
    texts = ["signal", "approach", name, "level_of_service_before", "level_of_service_after", "starved", *more]
    figures = [column.format(plan) for column in _MEASURES.values() for plan in ("before", "after")]
    numbers = ["storage_m", "delay_change_s", "delay_change_ci_s", *figures]
    if not path.exists():
        return pd.DataFrame(columns=[*texts, *numbers, "name"])
    table = read_frame(path, texts, numbers, optional=["starved", *figures[-2:]])
    return table.assign(name=table[name])


def rows_of(tables: Mapping[str, pd.DataFrame]) -> list[Row]:
    """Join the tables of each plan against the existing one. Where a plan has no row, it has no figures."""
    rows: dict[tuple[str, str, str], Row] = {}
    for plan, table in tables.items():
        for each in table.to_dict("records"):
            key = each["signal"], each["name"], each["approach"]
            row = rows.setdefault(key, Row(*key, each["storage_m"], {EXISTING: _figures(each, "before")}))
            row.of.setdefault(plan, _figures(each, "after") | _change(each))
    return list(rows.values())


def junctions(approaches: Sequence[Row], movements: Sequence[Row]) -> dict[str, Junction]:
    by_road: dict[str, list[Row]] = {}
    by_signal: dict[str, list[Row]] = {}
    for row in movements:
        by_road.setdefault(row.road, []).append(row)
    for row in sorted(
        approaches, key=lambda row: (_HEADINGS.index(row.name) if row.name in _HEADINGS else 9, row.name)
    ):
        by_signal.setdefault(row.signal, []).append(row)
    return {
        signal: Junction([(row, by_road.get(row.road, [])) for row in rows], _totals(rows))
        for signal, rows in by_signal.items()
    }


def worse(rows: Sequence[Row], plan: str) -> list[Row]:
    """List the rows that got worse: those that break --max-delay, and then those that lose the most time."""
    found = (row for row in rows if row.of.get(plan, {}).get("is_worse"))
    return sorted(found, key=lambda row: (not (own := row.of[plan])["starved"], -own["change"] * own["volume"]))


def _figures(row: Mapping[str, Any], plan: str) -> dict[str, Any]:
    figures = {name: row[column.format(plan)] for name, column in _MEASURES.items()}
    return figures | {"level": row[f"level_of_service_{plan}"], "overflows": figures["spillback"] >= SPILLS_BACK_SHARE}


def _change(row: Mapping[str, Any]) -> dict[str, Any]:
    change_s, margin_s = row["delay_change_s"], row["delay_change_ci_s"]
    return {
        "change": change_s,
        "margin": margin_s,
        "is_worse": change_s >= WORSE_BY_S,
        "beyond_noise": abs(change_s) > margin_s,
        "starved": row["starved"].lower() == "true",
    }


def _totals(rows: Sequence[Row]) -> dict[str, dict[str, Any]]:
    totals: dict[str, dict[str, Any]] = {}
    for plan in dict.fromkeys(plan for row in rows for plan in row.of):
        own = [row.of[plan] for row in rows if plan in row.of]
        volume = sum(each["volume"] for each in own)
        delay_s = sum(each["volume"] * each["delay"] for each in own) / (volume or 1)
        totals[plan] = {"volume": volume, "delay": delay_s, "level": level_of_service(delay_s), "margin": math.nan}
        totals[plan]["change"] = delay_s - totals[EXISTING]["delay"]
    return totals
