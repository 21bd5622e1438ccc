"""The stages of each signal whose phases change, as movement arrows."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import pandas as pd

from so_pyomo.report.folder import read_line

# In a box from -50 to 50, for traffic that comes from below and keeps right: each turn's line, and then its head.
_SHAPES = {
    "U-turn": ("M-2 47V36a4 4 0 0 0 -8 0V40", "M-14 39h8l-4 7z"),
    "left": ("M4 47V33q0 -8 -8 -8H-7", "M-6 21v8l-7 -4z"),
    "through": ("M11 47V25", "M7 26h8l-4 -7z"),
    "right": ("M18 47V41q0 -7 7 -7", "M24 30v8l7 -4z"),
}
_MIRRORED = {"left": "right", "right": "left"}
_LOOKS = {"G": "protected", "g": "yielding"}


class Arrow(NamedTuple):
    line: str
    head: str
    transform: str
    look: str  # protected, yielding or stopped


class StageDiagram(NamedTuple):
    name: str
    green_s: float
    arrows: list[Arrow]
    walks: int  # the crossings that are green


def stages_of(phases: pd.DataFrame, plan: str, signal: str, geometry: Mapping[str, Any]) -> list[list[StageDiagram]]:
    """List the stages of each ring. `phases` are a plan's rows of timings.csv, in their order."""
    links, rings = geometry["links"].get(signal, []), []
    for own in _by_ring(phases) or [phases]:
        stages = []
        for (_, row), before in zip(own.iterrows(), [*own.state[-1:], *own.state], strict=False):
            if _starts_a_stage(before, row.state) or pd.notna(row.nema_phase):
                arrows = list(_arrows(row.state, links, geometry))
                stages.append(StageDiagram(_name(row), row[f"duration_{plan}_s"], arrows, _walks(row, links)))
        rings.append(stages)
    return rings


def _by_ring(phases: pd.DataFrame) -> list[pd.DataFrame]:
    """Split the phases into the two rings, each in its order. A program of stages has none."""
    rings = [phases[phases.ring.str.contains(ring)].sort_values(["barrier", "place"]) for ring in "12"]
    return rings if all(len(ring) for ring in rings) else []


def _name(phase: pd.Series) -> str:
    return f"{phase.phase:g}" if pd.isna(phase.nema_phase) else f"Φ{phase.nema_phase:g}"


def _starts_a_stage(before: str, state: str) -> bool:
    steps = zip(before, state, strict=False)
    return not set(state) & set("yYu") and any(new in _LOOKS and old not in (new, "G") for old, new in steps)


def _walks(phase: pd.Series, links: Sequence[Any]) -> int:
    return sum(not road and phase.state[index] in _LOOKS for index, road, _ in links)


def _arrows(state: str, links: Sequence[Any], geometry: Mapping[str, Any]) -> Iterator[Arrow]:
    on_left = geometry["drives_on_left"]
    for road, turn in dict.fromkeys((road, turn) for _, road, turn in links if road in geometry["roads"]):
        letters = {state[index] for index, *way in links if way == [road, turn]}
        (x, y), (next_x, next_y) = read_line(geometry["roads"][road])[-2:]
        transform = f"rotate({math.degrees(math.atan2(next_x - x, next_y - y)):.0f})" + " scale(-1 1)" * on_left
        look = next((_LOOKS[letter] for letter in "gG" if letter in letters), "stopped")
        yield Arrow(*_SHAPES[_MIRRORED.get(turn, turn) if on_left else turn], transform, look)
