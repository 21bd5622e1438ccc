"""The sections that a search's page shares with the page of several plans."""

from collections.abc import Mapping
from pathlib import Path, PureWindowsPath
from typing import Any

import pandas as pd

from so_pyomo.report.folder import Saved, read_frame
from so_pyomo.report.signals import movement_tables
from so_pyomo.report.signals.streets import Streets
from so_pyomo.report.signals.time_space import directions
from so_pyomo.traffic.counts import GOOD_GEH, GOOD_SHARE
from so_pyomo.traffic.measurement import LEVEL_LIMITS_S
from so_pyomo.units import UNITS, labelled, places_for

MOST_WORSE = 12  # rows that are listed ahead of the signals' own tables


def shared_sections(
    folder: Path,
    summary: Saved,
    geometry: Mapping[str, Any] | None,
    labels: Mapping[str, str],
    approaches: Mapping[str, pd.DataFrame],
    movements: Mapping[str, pd.DataFrame],
    corridor: Mapping[str, list[dict[str, Any]]],
    time_spaces: Mapping[str, list[Any]],
) -> dict[str, Any]:
    """The tables are by plan, and each compares that plan with the existing one."""
    streets, units = Streets(geometry), UNITS[summary["units"]]
    file = PureWindowsPath(summary["scenario"]).name or summary["scenario"]  # this splits at either slash
    approach_rows, movement_rows = map(movement_tables.rows_of, (approaches, movements))

    def name_of(road: str) -> str:
        return f"{geometry['headings'].get(road, '')} {streets.of_road.get(road, '')}".strip() if geometry else ""

    return {
        "name": streets.title() or file,
        "file": file,
        "streets": streets,
        "units": units,
        "labelled": labelled,
        "places_for": places_for,
        "warnings": list(map(streets.about_signals, summary["warnings"])),
        "has_geometry": geometry is not None,
        "label_of": labels,
        "place_of": {signal: place for place, signal in enumerate(labels, start=1)},
        "junctions": movement_tables.junctions(approach_rows, movement_rows),
        "movement_count": len(movement_rows),
        "row_count": len(movement_rows or approach_rows),
        "worse": movement_tables.worse(movement_rows or approach_rows, list(approaches)[-1]),
        "most_worse": MOST_WORSE,
        "worse_by_s": movement_tables.WORSE_BY_S,
        "spills_back_share": movement_tables.SPILLS_BACK_SHARE,
        "level_limits_s": LEVEL_LIMITS_S,
        "max_delay": summary["options"].get("max_delay"),
        "directions": directions(time_spaces, corridor, labels, name_of, units),
    } | count_section(folder)


def count_section(folder: Path) -> dict[str, Any]:
    return {
        "counts": rows(folder / "count_check.csv", ["node", "movement"], ["count_veh_h", "simulated_veh_h", "geh"]),
        "good_geh": GOOD_GEH,
        "good_share": GOOD_SHARE,
    }


def limit_rows(folder: Path) -> list[dict[str, Any]]:
    figures = ["at_most", "at_least", "mean", "low", "high", "seeds"]
    return rows(folder / "limits.csv", ["plan", "limit", "unit", "status"], figures) or []


def rows(path: Path, texts: list[str], numbers: list[str]) -> list[dict[str, Any]] | None:
    """Give a table's rows, or None if the folder lacks it."""
    return read_frame(path, texts, numbers).to_dict("records") if path.exists() else None
