"""What a technician keys in at each signal, from timing_sheet.csv."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from so_pyomo.errors import InputError
from so_pyomo.report.folder import read_frame
from so_pyomo.stored.sheet_columns import COLUMNS, MEASURED, PLANS, SETTINGS, column_of, is_number, sheet_fingerprint

TITLES = {
    "split_s": "Split",
    "min_green_s": "Min green",
    "passage_s": "Passage",
    "max_green_s": "Max green",
    "yellow_s": "Yellow",
    "red_clearance_s": "Red clearance",
    "walk_s": "Walk",
    "pedestrian_clearance_s": "Pedestrian clearance",
    "force_off_s": "Force-off",
    "recall": "Recall",
    "mean_green_s": "Mean green",
    "max_out_share": "Max-outs (%)",
}
_OF_THE_SIGNAL = {"control": "Control", "cycle_s": "Cycle (s)", "offset_s": "Offset (s)"}
_NUMBERS = ["phase", *(column_of(name, plan) for name in (*SETTINGS, *MEASURED) if is_number(name) for plan in PLANS)]

Pair = tuple[Any, Any]  # before and after; None where a plan lacks the setting


class Split(NamedTuple):
    """A split is a phase in a ring-and-barrier diagram. One without a name is a ring's wait for the barrier."""

    name: str
    green_s: float
    yellow_s: float
    red_s: float
    after_a_barrier: bool


@dataclass(frozen=True)
class KeyedIn:
    rows: pd.DataFrame  # one signal's

    @property
    def has_stages(self) -> bool:
        return bool((self.rows.kind == "stage").all())

    @property
    def changed(self) -> bool:
        return any(before != after for name in SETTINGS for before, after in self.of_phases(name))

    @property
    def titles(self) -> dict[str, str]:
        """Return the settings that some phase has. A pretimed green has no maximum, and no mean but itself."""
        shown = {name: title for name, title in TITLES.items() if set(self.of_phases(name)) != {(None, None)}}
        if self.of_phases("mean_green_s") == self.of_phases("max_green_s") and "passage_s" not in shown:
            return {name: title.replace("Max green", "Green") for name, title in shown.items() if name not in MEASURED}
        return shown

    def of_phases(self, name: str) -> list[Pair]:
        before, after = (self.rows[column_of(name, plan)] * (100 if name.endswith("share") else 1) for plan in PLANS)
        return [(_value(name, old), _value(name, new)) for old, new in zip(before, after, strict=True)]

    def of_signal(self, name: str) -> Pair:
        pairs = self.of_phases(name)
        before, after = (next((pair[n] for pair in pairs if pair[n] is not None), None) for n in range(2))
        return before, after

    def order(self, plan: str) -> list[int]:
        running = self.rows[self.rows[column_of("split_s", plan)] > 0]
        return [int(number) for number in running.sort_values(column_of("position", plan)).phase]

    def rings(self, plan: str) -> dict[int, list[Split]]:
        """Lay out each ring's phases, by its number."""
        names = ("barrier", "ring", "position", "split_s", "yellow_s", "red_clearance_s")
        rows = self.rows[["phase", *(column_of(name, plan) for name in names)]].set_axis(["phase", *names], axis=1)
        rows = rows[rows.split_s > 0].sort_values(["barrier", "position"])
        rings: dict[int, list[Split]] = {int(ring): [] for ring in sorted(set(rows.ring))}
        for _, group in rows.groupby("barrier"):
            for ring, splits in rings.items():
                own = [
                    (
                        f"Φ{row.phase:g}",
                        row.split_s - row.yellow_s - row.red_clearance_s,
                        row.yellow_s,
                        row.red_clearance_s,
                    )
                    for row in group[group.ring == ring].itertuples()
                ]
                own = own or [("", 0.0, 0.0, group.groupby("ring").split_s.sum().max())]
                splits += [Split(*each, bool(splits) and not place) for place, each in enumerate(own)]
        return rings


def read_sheet_table(path: Path, more: Sequence[str] = ()) -> pd.DataFrame:
    return read_frame(path, [*more, *(name for name in COLUMNS if name not in _NUMBERS)], _NUMBERS)


def read_keyed_in(path: Path, fingerprint: str | None) -> dict[str, KeyedIn]:
    """Refuse a sheet that was edited, since the page would show it under the verdict on another plan."""
    table = read_sheet_table(path)
    if fingerprint not in (None, sheet_fingerprint(table)):
        raise InputError(
            f"{path}: was edited, so the search's verdict does not hold for it. Run `so-pyomo evaluate` on it. "
            "For the search's report, move it elsewhere, and repeat the search with --resume."
        )
    return {str(signal): KeyedIn(rows) for signal, rows in table.groupby("signal", sort=False)}


def _value(name: str, cell: Any) -> Any:
    return None if pd.isna(cell) or cell == "" else round(cell) if name.endswith("share") else cell


def timing_lines(sheets: Mapping[str, Mapping[str, KeyedIn]], signal: str) -> Iterator[tuple[str, list[Any]]]:
    """Yield each line of a signal's table, with its value under each plan. `sheets` are by plan and signal."""
    own = [each[signal] for each in sheets.values()]
    yield from ((title, [each.of_signal(name)[1] for each in own]) for name, title in _OF_THE_SIGNAL.items())
    splits, movements = (
        [dict(zip(each.rows.phase, each.of_phases(name), strict=True)) for each in own]
        for name in ("split_s", "movements")
    )
    for phase in sorted({phase for each in splits for phase in each}):
        served = next((text for each in movements for text in each.get(phase, ()) if text), "")
        title = f"Split of {'stage' if own[0].has_stages else 'phase'} {phase:g} (s): {served}"
        yield title, [each.get(phase, (None, None))[1] for each in splits]
