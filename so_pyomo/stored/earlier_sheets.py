"""Part of the migration from format 1: the timing sheet of results that hold only timings.csv."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import pandas as pd

from so_pyomo.control.program import GREEN, KINDS, YELLOW
from so_pyomo.stored.sheet_columns import COLUMNS, PLANS, column_of, is_number

_RENAMED = {"least_{}_s": "min_green_s", "mean_green_{}_s": "mean_green_s", "max_out_{}_share": "max_out_share"}
_RENAMED |= {f"{name}_{{}}_s": f"{name}_s" for name in ("passage", "force_off", "jam_threshold")}
_RENAMED |= {"detector_range_{}_m": "detector_range_m"}
_TEXTS = ["signal", "state", "state_before", "actuated", "actuated_before", "control_before", "control_after", "ring"]
_NUMBERS = ["phase", "place", "place_before", "nema_phase", "barrier", "yellow_s", "red_s"]
_PAIRED = ("duration_{}_s", "cycle_{}_s", "offset_{}_s", *_RENAMED)


def sheet_from_timings(read: Callable[[Sequence[str], Sequence[str]], pd.DataFrame]) -> pd.DataFrame:
    """`read` gives these columns of text and of numbers from timings.csv."""
    timings, rows = read(_TEXTS, [*_NUMBERS, *(name.format(plan) for name in _PAIRED for plan in PLANS)]), []
    for signal, phases in timings.groupby("signal", sort=False):
        by_index: dict[int, dict[str, Any]] = {}
        for plan in PLANS:
            for phase, values in _settings(phases, plan):
                is_stage = pd.isna(phase.nema_phase)
                row = {"signal": signal, "phase": len(by_index) + 1 if is_stage else phase.nema_phase}
                row |= {"kind": "stage" if is_stage else "phase", "index": f"{phase.phase:g}"}
                row = by_index.setdefault(phase.phase, row | {column_of("split_s", each): 0.0 for each in PLANS})
                row |= {column_of(name, plan): value for name, value in values.items()}
        rows += sorted(by_index.values(), key=lambda row: row["phase"])
    table = pd.DataFrame(rows, columns=COLUMNS)
    texts = [name for name in COLUMNS if not is_number(name) and not name.startswith(("barrier", "ring", "position"))]
    return table.astype(dict.fromkeys(texts, object)).fillna(dict.fromkeys(texts, ""))


def _settings(phases: pd.DataFrame, plan: str) -> Iterator[tuple[pd.Series, dict[str, Any]]]:
    """Yield each green of a plan with its settings. The phases that follow a stage's green are its change."""
    if plan == "before" and phases.place_before.notna().any():
        phases = phases.assign(place=phases.place_before, state=phases.state_before)
    running = [row for _, row in phases[phases.place.notna()].sort_values("place").iterrows()]
    greens = [place for place, row in enumerate(running) if _is_green(row)]
    for position, (start, end) in enumerate(
        zip(greens, [*greens[1:], len(running) + sum(greens[:1])], strict=False), 1
    ):
        phase, *change = (running * 2)[start:end]
        times_s = [(bool(set(each.state) & set(YELLOW)), each[f"duration_{plan}_s"]) for each in change]
        yellow_s, red_s = (sum(s for is_yellow, s in times_s if is_yellow == wanted) for wanted in (True, False))
        values = {new: phase[old.format(plan)] for old, new in _RENAMED.items()} | {"ring": 1, "barrier": 1}
        if pd.notna(phase.nema_phase):
            yellow_s, red_s = phase.yellow_s, phase.red_s
            values |= {"ring": int(phase.ring[0]), "barrier": phase.barrier}
        green_s, control = phase[f"duration_{plan}_s"], phase[f"control_{plan}"]
        values |= {"max_green_s": green_s, "yellow_s": yellow_s, "red_clearance_s": red_s, "position": position}
        values |= {"split_s": round(green_s + yellow_s + red_s, 3), "control": control}
        values |= {"movements": " ".join(f"link{n}" for n, letter in enumerate(phase.state) if letter in GREEN)}
        if KINDS[control].times_splits:
            values |= {"cycle_s": phase[f"cycle_{plan}_s"], "offset_s": phase[f"offset_{plan}_s"]}
        yield phase, values


def _is_green(phase: pd.Series) -> bool:
    return pd.notna(phase.nema_phase) or bool(set(phase.state) & set(GREEN) and not set(phase.state) & set("yYu"))
