"""What the page of a schedule shows."""

from functools import partial
from pathlib import Path, PureWindowsPath
from typing import Any

from so_pyomo.report import DRAWINGS
from so_pyomo.report.figures import svg
from so_pyomo.report.folder import Saved, read_frame
from so_pyomo.report.schedule.figures import day_figure
from so_pyomo.report.signals.keyed_in import KeyedIn, read_sheet_table, timing_lines
from so_pyomo.report.signals.sections import count_section, rows
from so_pyomo.report.signals.streets import Streets
from so_pyomo.report.signals.timing_sheets import labels_of
from so_pyomo.units import labelled, places_for


def content(folder: Path, summary: Saved) -> dict[str, Any]:
    streets, file = Streets(Saved(folder / DRAWINGS)["geometry"]), PureWindowsPath(summary["scenario"]).name
    parts = rows(folder / "schedule.csv", ["days", "start", "end", "plan", "runs_free"], ["start_s", "end_s"]) or []
    plans = rows(folder / "plans.csv", ["plan", "tuned_on", "changed", "sheet"], ["delay_share", "runs"]) or []
    figures = ["start_s", "end_s", "volume_veh_h", "delay_before_s", "delay_after_s"]
    bins = read_frame(folder / "over_the_day.csv", ["days"], figures)
    sheets = {
        plan["plan"]: {
            str(signal): KeyedIn(own)
            for signal, own in read_sheet_table(folder / Path(plan["sheet"]).name).groupby("signal", sort=False)
        }
        for plan in plans
    }
    for part in parts:
        own = bins[(bins.days == part["days"]) & (bins.start_s >= part["start_s"]) & (bins.end_s <= part["end_s"])]
        weights = own.volume_veh_h * (own.end_s - own.start_s)
        part["volume_veh_h"] = weights.sum() / (part["end_s"] - part["start_s"])
        for plan in ("before", "after"):
            part[plan] = (own[f"delay_{plan}_s"] * weights).sum(min_count=1) / (weights.sum() or 1.0)
    changes = read_frame(folder / "changes.csv", ["days"], ["start_s", "end_s"])
    return count_section(folder) | {
        "name": streets.title() or file,
        "file": file,
        "streets": streets,
        "label_of": labels_of(list(next(iter(sheets.values())))),
        "labelled": labelled,
        "places_for": places_for,
        "warnings": list(map(streets.about_signals, summary["warnings"])),
        "parts_of": {days: [part for part in parts if part["days"] == days] for days in summary["days"]},
        "figure_of": {
            days: svg(day_figure(own, [p for p in parts if p["days"] == days]), f"Volume and delay over the {days}")
            for days, own in bins.groupby("days", sort=False)
        },
        "plans": plans,
        "further": rows(folder / "further_plans.csv", [], ["plans", "estimate_h", "saved_h"]),
        "checked": _checked(folder),
        "change_count": len(changes),
        "limits": rows(folder / "limits.csv", ["days", "plan", "limit", "unit", "status"], ["mean"]),
        "timings_of": partial(timing_lines, sheets),
    }


def _checked(folder: Path) -> list[dict[str, Any]]:
    """Give a row for each whole day, with both schedules' runs of it."""
    texts = ["days", "plan", "seed", "demand"]
    runs = read_frame(folder / "validation.csv", texts, ["objective", "teleports", "collisions"], ["demand"])
    pairs = runs[runs.plan == "before"].merge(
        runs[runs.plan == "after"], on=["days", "seed", "demand"], suffixes=("", "_after")
    )
    return pairs.assign(demand=pairs.demand.str.replace(".rou.xml", "", regex=False)).to_dict("records")
