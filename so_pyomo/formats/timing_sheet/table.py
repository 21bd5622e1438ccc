"""Timing sheets as a table, with a row for each signal and numbered phase or stage."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from so_pyomo.control.program import Program
from so_pyomo.control.sheets.movements import movement_names, movements_text
from so_pyomo.control.sheets.reading import sheet_of
from so_pyomo.control.sheets.sheet import TimingSheet
from so_pyomo.stored.sheet_columns import COLUMNS, PLACES, PLANS, column_of
from so_pyomo.traffic.geometry import Geometry
from so_pyomo.traffic.measurement import Greens, Measurement


def timing_sheet_table(
    programs: Mapping[str, Program],
    changed: Mapping[str, Program],
    geometry: Geometry | None,
    runs: Mapping[str, Sequence[Measurement]],
) -> pd.DataFrame:
    """`runs` are those of each plan. A phase that a plan lacks has a split of 0 s in it."""
    rows = []
    for name, today in programs.items():
        names, own = movement_names(today, geometry), {"before": today, "after": changed.get(name, today)}
        sheets = {plan: sheet for plan in PLANS if (sheet := sheet_of(own[plan], today))}
        for number in sorted({number for sheet in sheets.values() for number in sheet.phases}):
            row: dict[str, Any] = {"signal": name, "phase": number}
            for plan, sheet in sheets.items():
                values = settings_of(sheet, number, names)
                if number in sheet.phases:
                    greens = [run.greens.get(name, {}) for run in runs.get(plan, ())]
                    values |= _shown(own[plan], sheet, number, greens)
                    row["index"] = " ".join(map(str, sheet.phases[number].indices))
                row |= {column_of(setting, plan): value for setting, value in values.items()}
            rows.append(row | {"kind": "stage" if sheets["before"].has_stages else "phase"})
    places = {column_of(name, plan): "Int64" for name in PLACES for plan in PLANS}
    return pd.DataFrame(rows, columns=COLUMNS).astype(places)


def same_timings(
    programs: Mapping[str, Program], one: Mapping[str, Program], other: Mapping[str, Program], geometry: Geometry | None
) -> bool:
    """Say whether two plans for these programs have the same sheets."""
    first, second = (timing_sheet_table(programs, each, geometry, {}).drop(columns="index") for each in (one, other))
    return first.equals(second)


def settings_of(sheet: TimingSheet, number: int, names: Sequence[str]) -> dict[str, Any]:
    """Return what a technician keys in for one phase. A setting that its controller lacks is left out."""
    values: dict[str, Any] = {"control": sheet.kind.name, "split_s": 0.0}
    if sheet.has_offset:
        values |= {"cycle_s": sheet.cycle_s, "offset_s": sheet.offset_s, "offset_reference": sheet.reference_text}
    if not (row := sheet.phases.get(number)):
        return values
    values |= {"movements": movements_text(row.state, names), **row.place._asdict()}
    values |= {"split_s": sheet.splits_s[number], "max_green_s": row.max_green_s or sheet.green_s(number)}
    values |= {"min_green_s": row.min_green_s, "yellow_s": row.yellow_s, "red_clearance_s": row.red_s}
    values |= {"is_reference": "yes" if sheet.has_offset and number in sheet.reference else None}
    if row.pedestrian_s:
        values |= {"walk_s": row.walk_s, "pedestrian_clearance_s": row.pedestrian_clearance_s}
    if sheet.is_pretimed or row.min_green_s is None:
        return values
    values |= {"passage_s": row.passage_s, "recall": None if sheet.has_stages else row.recall}
    if sheet.has_offset:
        force_off_s = sheet.starts_s[number] + sheet.green_s(number) - sheet.reference_s
        values["force_off_s"] = round(force_off_s % sheet.cycle_s, 3) % sheet.cycle_s
    return values | {"jam_threshold_s": sheet.jam_threshold_s, "detector_range_m": sheet.detector_range_m}


def _shown(program: Program, sheet: TimingSheet, number: int, runs: Sequence[Mapping[int, Greens]]) -> dict[str, float]:
    """Average the greens that a phase got when it was served. Only detectors make them differ from the sheet's."""
    row = sheet.phases[number]
    if sheet.is_pretimed or row.min_green_s is None:
        return {"mean_green_s": sheet.green_s(number)}
    measured = {index: own for index in row.indices if (own := [run[index] for run in runs if index in run])}
    if not measured:
        return {}
    if per_cycle_s := [each.per_cycle_s for own in measured.values() for each in own if each.per_cycle_s is not None]:
        served, max_outs = (sum(getattr(g, name) for g in measured[row.indices[0]]) for name in ("served", "max_outs"))
        mean = {"mean_green_s": round(sum(per_cycle_s) / len(per_cycle_s), 1)}  # as Synchro's ActGreen
        return mean | ({"max_out_share": round(max_outs / served, 3)} if served else {})
    mean_s = sum(program.phases[index].duration_s for index in row.indices if index not in measured)
    for own in measured.values():
        served = sum(each.served for each in own)
        mean_s += sum(each.mean_s * each.served for each in own) / served
    return {"mean_green_s": round(mean_s, 1), "max_out_share": round(sum(each.max_outs for each in own) / served, 3)}
