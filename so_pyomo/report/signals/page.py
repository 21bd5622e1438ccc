"""What the page of a signal search shows."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from so_pyomo.report import DRAWINGS, trade_off
from so_pyomo.report.figures import svg
from so_pyomo.report.folder import Saved, read_frame
from so_pyomo.report.signals import search_plots
from so_pyomo.report.signals.keyed_in import KeyedIn, read_keyed_in
from so_pyomo.report.signals.movement_tables import read_table
from so_pyomo.report.signals.network_map import maps
from so_pyomo.report.signals.sections import limit_rows, rows, shared_sections
from so_pyomo.report.signals.time_space import read_corridor
from so_pyomo.report.signals.timing_sheets import read_sheets
from so_pyomo.report.wording import command_again, counted, number
from so_pyomo.stored.rejection import REJECTED_TIMINGS
from so_pyomo.stored.sheet_columns import REJECTED_SHEET, TIMING_SHEET
from so_pyomo.stored.validation import DEMAND_FIGURES, by_seed
from so_pyomo.traffic.demand import GROWTH
from so_pyomo.traffic.objectives import PersonDelay
from so_pyomo.units import labelled, places_for

_ESTIMATES = ("delay_before{}_s", "delay_after{}_s", "delay_change{}_s", "person_hours_saved{}")
_MODE_FIGURES = ["count", "people", *(name.format(part) for name in _ESTIMATES for part in ("", "_ci"))]
_INCIDENTS = ["teleports", "collisions", "emergency_stops"]
_PROTECTION = ["signal", "road", "turn", "links", "before", "after", "against_guideline"]
_VOLUMES = ["turn_veh_h", "opposing_veh_h", "product", "guideline"]
LEAST_PRICE = 0.0005  # the page shows three decimals
ROUNDING_S = 1.0  # of slack, that a rule may get when the plan is put in whole seconds


def content(folder: Path, summary: Saved) -> dict[str, Any]:
    drawings = Saved(folder / DRAWINGS)
    geometry = drawings["geometry"]
    timings, sheet = (REJECTED_TIMINGS, REJECTED_SHEET) if summary["rejected_file"] else ("timings.csv", TIMING_SHEET)
    keyed_in = read_keyed_in(folder / sheet, summary["sheet_fingerprint"])
    sheets = read_sheets(folder / timings, keyed_in, geometry, summary["phases"])
    labels = {sheet.signal: sheet.label for sheet in sheets}
    validation = read_frame(folder / "validation.csv", ["plan"], ["seed", "objective", *_INCIDENTS], _INCIDENTS[-1:])
    validation = by_seed(validation)
    links = read_frame(folder / "links.csv", ["plan", "link"], ["vehicles", "delay_s", "travel_time_sd_s"])
    approaches = read_table(folder / "approaches.csv", "heading")
    movements = read_table(folder / "movements.csv", "movement")
    changed, validated = any(sheet.changed for sheet in sheets), summary["before"] is not None
    compares = changed and validated
    plans = ["before", "after"] if compares else ["before"]
    corridor = {"after": read_corridor(folder / "corridor.csv")}
    traces = {plan: drawings["time_spaces"].get(plan, []) for plan in plans}
    shared = shared_sections(
        folder, summary, geometry, labels, {"after": approaches}, {"after": movements}, corridor, traces
    )
    queues = movements if len(movements) else approaches
    return shared | {
        "objective": summary["objective_title"],
        "places": places_for(summary["before"], summary["unit"]),
        "limits": [row for row in limit_rows(folder) if row["plan"] == "before" or changed],
        "demands": _demands(folder / "demands.csv"),
        "growth": f"{GROWTH:.0%}",
        "cycles": _cycles(folder / "cycles.csv"),
        "rules": _priced(rows(folder / "constraints.csv", ["name", "kind"], ["slack", "price"]) or []),
        "rule_titles": _rule_titles(keyed_in, labels),
        "trade": trade_off.of_search(folder, summary["objective"], compares),
        "verdict": _verdict(summary),
        "advice": summary["advice"],
        "rejected": summary["rejected_because"],
        "whose": _whose_hours(summary),
        "changed": changed,
        "validated": validated,
        "compares": compares,
        "plans": plans,
        "plan_titles": {"before": "before" if changed else "existing plan", "after": "after"},
        "maps": maps(geometry, links, queues, labels, compares, shared["units"]) if geometry else [],
        "sheets": sheets,
        "setting_of": lambda signal, name: list(keyed_in[signal].of_signal(name)) if signal in keyed_in else [None],
        "protection": rows(folder / "protection.csv", _PROTECTION, _VOLUMES),
        "modes": rows(folder / "modes.csv", ["mode", "classes", "worse_off"], _MODE_FIGURES),
        "hazards": rows(folder / "safety.csv", ["plan", "signal", "finding"], []),
        "by_seed": _by_seed(validation),
        "command": command_again(summary["command_line"], folder),
        **_evidence(folder, summary, validation, compares),
    }


def _cycles(path: Path) -> list[dict[str, Any]]:
    found = rows(path, ["is_plan"], ["cycle_s", "estimate", "signals"]) or []
    return [row | {"is_plan": row["is_plan"].lower() == "true"} for row in found]


def _demands(path: Path) -> list[dict[str, Any]]:
    found = rows(path, ["demand", "growth"], list(DEMAND_FIGURES)) or []
    return [row | {"growth": row["growth"].lower() == "true"} for row in found if len(found) > 1]


def _priced(rules: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Keep the user's rules, and those of ours that hold the plan back. The dearest come first."""
    shown = (
        rule
        for rule in rules
        if rule["kind"] in ("edit", "limit") or (rule["price"] >= LEAST_PRICE and rule["slack"] <= ROUNDING_S)
    )
    return sorted(shown, key=lambda rule: (rule["kind"] not in ("edit", "limit"), -abs(np.nan_to_num(rule["price"]))))


def _rule_titles(keyed_in: Mapping[str, KeyedIn], labels: Mapping[str, str]) -> dict[str, str]:
    """Give the minimum greens their phases' numbers on the sheet. Each key is Pyomo's name, without its quotes."""
    return {
        f"minimum_green[{signal},{index}]": f"The minimum green of {kind} {phase:g} at signal {labels[signal]}"
        for signal, own in keyed_in.items()
        for index, kind, phase in zip(own.rows["index"], own.rows.kind, own.rows.phase, strict=True)
    }


def _verdict(summary: Saved) -> str:
    """Word the verdict. The hours saved are claimed only for a plan whose gain is beyond noise."""
    whose = _whose_hours(summary)
    if summary["advice"] != "adopt" or (hours := summary[f"{whose}_hours_saved"]) is None:
        return summary["verdict"]
    effect = f"{'saves' if hours >= 0 else 'adds'} {number(abs(hours))} {whose}-hours of delay"
    period = counted(summary["period_min"], "minute")
    return f"{summary['verdict']} The new plan {effect} in {period} of traffic."


def _whose_hours(summary: Saved) -> str:
    return "person" if summary["objective"] == PersonDelay.name else "vehicle"


def _by_seed(validation: pd.DataFrame) -> list[dict[str, Any]]:
    before, after = (validation[validation.plan == plan] for plan in ("before", "after"))
    return before.merge(after, on="seed", suffixes=("_before", "_after")).to_dict("records")


def _evidence(folder: Path, summary: Saved, validation: pd.DataFrame, compares: bool) -> dict[str, Any]:
    runs = read_frame(folder / "runs.csv", ["step", "simulator"], ["run", "objective", "predicted", "best_objective"])
    # A plan's runs on one seed follow each other, and only their mean over the demands is predicted.
    rounds = runs.groupby((runs.run - 1) // len(summary["demands"]))
    runs = (
        rounds.last().assign(objective=rounds.objective.agg(lambda own: own.mean(skipna=False))) if len(runs) else runs
    )
    measured, label = runs.dropna(subset="objective"), labelled(summary["objective_title"], summary["unit"])
    predicted = measured[measured.simulator != "small"].dropna(subset="predicted")
    plots = {}
    if validation.objective.notna().any():
        figure = search_plots.cdf_figure(validation, label, compares)
        plots["cdf"] = svg(figure, "Empirical cdfs of the validation runs")
    if len(measured):
        plots["progress"] = svg(search_plots.progress_figure(runs, label), "The objective of each run of the search")
    if len(predicted):
        figure = search_plots.prediction_figure(predicted, summary["unit"])
        plots["prediction"] = svg(figure, "The model's predictions against the simulator")
    return {"plots": plots, "prediction_error": (predicted.predicted - predicted.objective).abs().median()}
