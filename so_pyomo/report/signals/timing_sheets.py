"""Each signal's page: its timing sheet, and the old and new lights as bars."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate, groupby
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from so_pyomo.control.program import KINDS, Kind
from so_pyomo.control.sheets.movements import TURN_LETTERS
from so_pyomo.report.folder import read_frame
from so_pyomo.report.signals.keyed_in import KeyedIn
from so_pyomo.report.signals.stages import StageDiagram, stages_of
from so_pyomo.report.wording import ranges
from so_pyomo.stored.sheet_columns import PLANS

LONGEST_LABEL = 4  # a longer id would cover the map, so the signals are numbered instead
_ASPECTS = {"G": "green", "g": "yield", "s": "yield", "y": "yellow", "Y": "yellow", "u": "yellow", "r": "red"}
_AS_BEFORE = {"state_before": "state", "place_before": "place"}


class Span(NamedTuple):
    aspect: str
    start_s: float
    length_s: float


@dataclass(frozen=True)
class Group:
    """A signal group is the links that always show the same light."""

    movements: str
    aspects: list[str]  # in each phase; if the phases change, those of before follow

    def spans(self, timing: "SheetTimes") -> list[Span]:
        phases = zip(self.aspects[timing.first_aspect :], timing.starts_s, timing.durations_s, strict=False)
        runs = [list(run) for _, run in groupby(phases, key=lambda phase: phase[0])]
        return [Span(run[0][0], run[0][1], sum(length_s for *_, length_s in run)) for run in runs]


@dataclass(frozen=True)
class SheetTimes:
    durations_s: list[float]
    cycle_s: float
    kind: Kind
    first_aspect: int = 0

    @property
    def starts_s(self) -> list[float]:
        return list(accumulate(self.durations_s[:-1], initial=0.0))


@dataclass(frozen=True)
class Sheet:
    signal: str
    label: str
    keyed_in: KeyedIn | None  # a signal with no green has nothing to key in
    before: SheetTimes
    after: SheetTimes
    groups: list[Group]
    stages: list[list[list[StageDiagram]]]  # before and after, by ring; none unless the phases change

    @property
    def changed(self) -> bool:
        return self.before != self.after or bool(self.keyed_in and self.keyed_in.changed)

    def stage_number(self, index: str) -> str:
        """Give the number on the sheet of the stage that a phase of the program starts."""
        own = self.keyed_in
        numbers = dict(zip(own.rows["index"], own.rows.phase, strict=True)) if own and own.has_stages else {}
        return f"{numbers[index]:g}" if index in numbers else index

    def in_stages(self, change: str) -> str:
        """Word a change of phases with those numbers."""
        if not (self.keyed_in and self.keyed_in.has_stages):
            return change
        return re.sub(r"(?<= )\d+\b", lambda found: self.stage_number(found[0]), change).replace("phase", "stage")

    @property
    def scale_s(self) -> float:
        return max(self.before.cycle_s, self.after.cycle_s)

    @property
    def ticks_s(self) -> range:
        step_s = next((step for step in (10, 20, 30, 60) if self.scale_s <= 9 * step), int(self.scale_s / 4))
        return range(0, int(0.95 * self.scale_s) + 1, step_s)


def aspect(letter: str) -> str:
    return _ASPECTS.get(letter, "off")


def labels_of(signals: Sequence[str]) -> dict[str, str]:
    numbered = any(len(signal) > LONGEST_LABEL for signal in signals)
    return {signal: str(number) if numbered else signal for number, signal in enumerate(signals, start=1)}


def read_sheets(
    path: Path, keyed_in: Mapping[str, KeyedIn], geometry: Mapping[str, Any] | None, rephased: Collection[str] = ()
) -> list[Sheet]:
    """`path` is the table of each phase's lights and times."""
    times = [f"{time}_{plan}_s" for time in ("duration", "cycle") for plan in PLANS]
    texts = [
        "signal",
        "state",
        "state_before",
        "actuated",
        "actuated_before",
        "control_before",
        "control_after",
        "ring",
    ]
    timings = read_frame(path, texts, ["phase", *times, "place", "place_before", "nema_phase", "barrier"])
    labels = labels_of(list(dict.fromkeys(timings.signal)))
    links, headings = (geometry["links"], geometry["headings"]) if geometry else ({}, {})
    sheets = []
    for signal, rows in timings.groupby("signal", sort=False):
        phases = _in_order(rows)
        before, states, stages = _timing(phases, "before"), phases.state.tolist(), []
        if signal in rephased and geometry:
            old = _in_order(rows.assign(**{new: rows[old] for old, new in _AS_BEFORE.items()}))
            before, states = _timing(old, "before", len(states)), states + old.state.tolist()
            stages = [stages_of(old, "before", signal, geometry), stages_of(phases, "after", signal, geometry)]
        groups, label = _groups(states, links.get(signal, []), headings), labels[signal]
        sheets.append(Sheet(signal, label, keyed_in.get(signal), before, _timing(phases, "after"), groups, stages))
    return sheets


def _in_order(rows: pd.DataFrame) -> pd.DataFrame:
    """Give the phases that run, in their order."""
    return rows[rows.place.notna()].sort_values(["ring", "place", "phase"])


def _timing(phases: pd.DataFrame, plan: str, first_aspect: int = 0) -> SheetTimes:
    first, durations_s = phases.iloc[0], phases[f"duration_{plan}_s"].tolist()
    return SheetTimes(durations_s, first[f"cycle_{plan}_s"], KINDS[first[f"control_{plan}"]], first_aspect)


def _groups(states: Sequence[str], links: Sequence[Any], headings: Mapping[str, str]) -> list[Group]:
    indices: dict[tuple[str, ...], list[int]] = defaultdict(list)
    for index, letters in enumerate(zip(*states, strict=False)):
        indices[tuple(map(aspect, letters))].append(index)
    groups = []
    for aspects, own in indices.items():
        if movements := _movements([link for link in links if link[0] in own], headings):
            groups.append(Group(movements, list(aspects)))
        elif not links:  # a simulator of the user's knows its lights by their numbers alone
            groups.append(Group(f"light {ranges(own)}", list(aspects)))
    return groups


def _movements(links: Sequence[Any], headings: Mapping[str, str]) -> str:
    """Name the movements of some links, such as "EB TR, WB TR"."""
    turns: dict[str, set[str]] = defaultdict(set)
    for _, road, turn in links:
        turns[headings.get(road, "crossing")].add(turn)
    names = (
        heading + " " + "".join(letter for turn, letter in TURN_LETTERS.items() if turn in own)
        for heading, own in turns.items()
    )
    return ", ".join(name.strip().replace(" ", "\N{NO-BREAK SPACE}") for name in names)
