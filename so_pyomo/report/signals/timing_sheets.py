"""Each signal's old and new timing: as bars for each signal group, and as a sheet of phases."""

import operator
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, groupby
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from so_pyomo.control.program import KINDS, Kind
from so_pyomo.report.folder import read_frame
from so_pyomo.report.signals import detector_sheets
from so_pyomo.report.signals.detector_sheets import SettingsTable, Split
from so_pyomo.report.signals.stages import StageDiagram, stages_of
from so_pyomo.report.wording import ranges

LONGEST_LABEL = 4  # a longer id would cover the map, so the signals are numbered instead
_ASPECTS = {"G": "green", "g": "yield", "s": "yield", "y": "yellow", "Y": "yellow", "u": "yellow", "r": "red"}
_TURNS = {"U-turn": "U", "left": "L", "through": "T", "right": "R"}
_AS_BEFORE = {"state_before": "state", "place_before": "place", "yellow_before_s": "yellow_s", "red_before_s": "red_s"}


class Span(NamedTuple):
    aspect: str
    start_s: float
    length_s: float


@dataclass(frozen=True)
class Group:
    """A signal group is the links that always show the same light."""

    name: str
    links: list[int]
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
    offset_s: float
    kind: Kind
    rings: list[list[Split]]
    first_aspect: int = 0

    @property
    def starts_s(self) -> list[float]:
        return list(accumulate(self.durations_s[:-1], initial=0.0))


@dataclass(frozen=True)
class Sheet:
    signal: str
    label: str
    before: SheetTimes
    after: SheetTimes
    names: list[str]  # of the phases, in the order in which they run
    states: list[str]
    min_greens_s: list[float]
    groups: list[Group]
    settings: SettingsTable
    retunes_detectors: bool
    was: SheetTimes  # like `before`, but with the phases of before, in their order
    stages: list[list[list[StageDiagram]]]  # before and after, by ring; none unless the phases change

    @property
    def short_name(self) -> str:
        """Shorten the id, since SUMO names a joined signal after all its junctions. The sheet has the whole id."""
        return self.signal if len(self.signal) <= 32 else f"{self.signal[:20]}…{self.signal[-10:]}"

    @property
    def changed(self) -> bool:
        return self.was != self.after or self.retunes_detectors

    @property
    def largest_change_s(self) -> float:
        return max(map(operator.sub, self.after.durations_s, self.before.durations_s), key=lambda s: (abs(s), s))

    @property
    def scale_s(self) -> float:
        return max(self.before.cycle_s, self.after.cycle_s)

    @property
    def ticks_s(self) -> range:
        step_s = next((step for step in (10, 20, 30, 60) if self.scale_s <= 9 * step), int(self.scale_s / 4))
        return range(0, int(0.95 * self.scale_s) + 1, step_s)

    def split_of(self, phase: int) -> Split | None:
        return next((split for ring in self.after.rings for split in ring if split.name == self.names[phase]), None)

    def showing(self, phase: int, *aspects: str) -> str:
        return ", ".join(group.name for group in self.groups if group.aspects[phase] in aspects)


def aspect(letter: str) -> str:
    return _ASPECTS.get(letter, "off")


def read_sheets(path: Path, geometry: Mapping[str, Any] | None, rephased: Collection[str] = ()) -> list[Sheet]:
    times = [f"{time}_{plan}_s" for time in ("duration", "cycle", "offset") for plan in ("before", "after")]
    texts = ["signal", "state", "state_before", "actuated", "actuated_before", "control_before", "control_after"]
    numbers = ["phase", "min_green_s", *times, "place_before", "yellow_before_s", "red_before_s"]
    timings = read_frame(path, texts + detector_sheets.TEXTS, numbers + detector_sheets.NUMBERS)
    numbered = any(len(signal) > LONGEST_LABEL for signal in timings.signal)
    links, headings = (geometry["links"], geometry["headings"]) if geometry else ({}, {})
    sheets = []
    for number, (signal, rows) in enumerate(timings.groupby("signal", sort=False), start=1):
        phases = _in_order(rows)
        before, after = _timing(phases, "before"), _timing(phases, "after")
        states, label = phases.state.tolist(), str(number) if numbered else signal
        was, old_states, stages = before, [], []
        if signal in rephased and geometry:
            old = _in_order(rows.assign(**{new: rows[old] for old, new in _AS_BEFORE.items()}))
            was = replace(_timing(old, "before"), first_aspect=len(states))
            old_states = old.state.tolist()
            stages = [stages_of(old, "before", signal, geometry), stages_of(phases, "after", signal, geometry)]
        groups = _groups(states + old_states, links.get(signal, []), headings)
        names = [detector_sheets.name_of(row) for _, row in phases.iterrows()]
        min_greens_s = phases.min_green_s.tolist()
        settings = detector_sheets.settings_of(phases), detector_sheets.are_retuned(phases)
        sheets.append(Sheet(signal, label, before, after, names, states, min_greens_s, groups, *settings, was, stages))
    return sheets


def _in_order(rows: pd.DataFrame) -> pd.DataFrame:
    """Give the phases that run, in their order."""
    return rows[rows.place.notna()].sort_values(["ring", "place", "phase"])


def _timing(phases: pd.DataFrame, plan: str) -> SheetTimes:
    first = phases.iloc[0]
    kind = KINDS[first[f"control_{plan}"]]
    rings = detector_sheets.rings_of(phases, plan)
    durations_s = phases[f"duration_{plan}_s"].tolist()
    return SheetTimes(durations_s, first[f"cycle_{plan}_s"], first[f"offset_{plan}_s"], kind, rings)


def _groups(states: Sequence[str], links: Sequence[Any], headings: Mapping[str, str]) -> list[Group]:
    indices: dict[tuple[str, ...], list[int]] = defaultdict(list)
    for index, letters in enumerate(zip(*states, strict=False)):
        indices[tuple(map(aspect, letters))].append(index)
    groups = []
    for number, (aspects, own) in enumerate(indices.items(), start=1):
        movements = _movements([link for link in links if link[0] in own], headings)
        groups.append(Group(f"G{number}", own, movements or f"link {ranges(own)}", list(aspects)))
    return groups


def _movements(links: Sequence[Any], headings: Mapping[str, str]) -> str:
    """Name the movements of some links, such as "EB TR, WB TR"."""
    turns: dict[str, set[str]] = defaultdict(set)
    for _, road, turn in links:
        turns[headings.get(road, "crossing")].add(turn)
    names = (heading + " " + "".join(_TURNS[t] for t in _TURNS if t in own) for heading, own in turns.items())
    return ", ".join(name.strip().replace(" ", "\N{NO-BREAK SPACE}") for name in names)
