"""Where roads and signals are, for drawing them."""

from dataclasses import dataclass, field
from typing import NamedTuple

Position = tuple[float, float]  # metres east and north


class SignalLink(NamedTuple):
    """A signal link is one place in a signal's states."""

    link_index: int
    road: str  # empty for a pedestrian crossing
    turn: str  # through, left, right, U-turn or crossing


@dataclass(frozen=True)
class Geometry:
    roads: dict[str, list[Position]]
    junctions: list[tuple[Position, Position]]  # a line from the end of each road to the start of each next one
    signals: dict[str, Position]
    links: dict[str, list[SignalLink]]  # by signal
    headings: dict[str, str]  # by road into a signal: NB, EB, SB or WB, or between them where two would be alike
    drives_on_left: bool = False
    streets: dict[str, str] = field(default_factory=dict)  # by road, where it has a name
    link_names: dict[str, list[str]] = field(default_factory=dict)  # by signal: each link's movement, such as EBL
    movements: dict[str, tuple[str, str]] = field(default_factory=dict)  # by pair of roads: its signal, and that name
