"""What the page of several plans shows. Its tables are a search's, with a column `plan` in front."""

from collections.abc import Iterator, Mapping
from functools import partial
from itertools import count, product
from pathlib import Path
from string import ascii_uppercase
from typing import Any

import pandas as pd

from so_pyomo.report import DRAWINGS
from so_pyomo.report.folder import Saved, read_frame
from so_pyomo.report.signals import movement_tables
from so_pyomo.report.signals.keyed_in import KeyedIn, read_sheet_table, timing_lines
from so_pyomo.report.signals.movement_tables import EXISTING
from so_pyomo.report.signals.sections import limit_rows, shared_sections
from so_pyomo.report.signals.time_space import read_corridor
from so_pyomo.report.signals.timing_sheets import labels_of
from so_pyomo.stored.sheet_columns import TIMING_SHEET
from so_pyomo.traffic.demand import GROWTH
from so_pyomo.units import places_for

_TEXTS, _FIGURES = ["plan", "advice", "verdict", "passes_safety_check"], ["mean", "gain", "gain_high"]


def content(folder: Path, summary: Saved) -> dict[str, Any]:
    rows = read_frame(folder / "plans.csv", _TEXTS, [*_FIGURES, "teleports", "collisions"]).to_dict("records")
    keys = dict(zip((row["plan"] for row in rows), _letters(), strict=False))

    def by_plan(table: pd.DataFrame) -> dict[str, pd.DataFrame]:
        return {key: table[table.plan == name] for name, key in keys.items()}

    sheets = {
        plan: {str(signal): KeyedIn(own) for signal, own in table.groupby("signal", sort=False)}
        for plan, table in by_plan(read_sheet_table(folder / TIMING_SHEET, ["plan"])).items()
    }
    approaches, movements = (
        by_plan(movement_tables.read_table(folder / f"{table}.csv", name, ["plan"]))
        for table, name in (("approaches", "heading"), ("movements", "movement"))
    )
    corridor, drawings = read_corridor(folder / "corridor.csv", ("plan",)), Saved(folder / DRAWINGS)
    shared = shared_sections(
        folder,
        summary,
        drawings["geometry"],
        labels_of(list(sheets[EXISTING])),
        approaches,
        movements,
        {key: [row for row in corridor if row["plan"] == name] for name, key in keys.items()},
        {keys[name]: traces for name, traces in drawings["time_spaces"].items()},
    )
    return shared | {
        "plans": list(keys.values()),
        "plan_titles": {key: "Existing" if key == EXISTING else key for key in keys.values()},
        "of_plan": {keys[row["plan"]]: row for row in rows},
        "places": places_for(rows[0]["mean"], summary["unit"]),
        "limits": [row | {"plan": keys[row["plan"]]} for row in limit_rows(folder)],
        "demands": _demands(by_plan(read_frame(folder / "demands.csv", ["plan", "demand", "growth"], ["after"]))),
        "modes": _modes(by_plan(read_frame(folder / "modes.csv", ["plan", "mode"], ["delay_after_s"]))),
        "setting_of": lambda signal, name: [own[signal].of_signal(name)[1] for own in sheets.values()],
        "timings_of": partial(timing_lines, sheets),
    }


def _letters() -> Iterator[str]:
    yield EXISTING
    yield from ("".join(letters) for size in count(1) for letters in product(ascii_uppercase, repeat=size))


def _demands(tables: Mapping[str, pd.DataFrame]) -> dict[str, dict[str, float]]:
    """A single demand is the objective's own row, so only its growth is listed."""
    found: dict[str, dict[str, float]] = {}
    for plan, table in tables.items():
        grows = table.growth.str.lower() == "true"
        for row, is_grown in zip(table.itertuples(), grows, strict=True):
            if (~grows).sum() > 1:
                found.setdefault(f"On {row.demand}" + f", which is {GROWTH:.0%} more" * is_grown, {})[plan] = row.after
            elif is_grown:
                found.setdefault(f"With {GROWTH:.0%} more traffic", {})[plan] = row.after
    return found


def _modes(tables: Mapping[str, pd.DataFrame]) -> dict[str, dict[str, float]]:
    found: dict[str, dict[str, float]] = {}
    for plan, table in tables.items():
        for mode, delay_s in zip(table["mode"], table.delay_after_s, strict=True):
            found.setdefault(mode, {})[plan] = delay_s
    return found if len(found) > 1 else {}
