"""One junction's movements, and the lanes that each of them uses."""

import math
import re
from dataclasses import dataclass, replace
from enum import Enum
from itertools import groupby

from so_pyomo.formats.synchro.read.lines import MOVEMENT
from so_pyomo.formats.synchro.read.notes import Notes
from so_pyomo.formats.synchro.read.percentages import read_growth, read_heavy_share
from so_pyomo.formats.synchro.read.utdf import Table

TURNS = ("R2", "R", "T", "L", "L2", "U")  # from the kerb
_MIRRORED = str.maketrans("LR", "RL")
MOST_LANES = 12
MOST_VEH_H = 100_000
_SHARES_LEFT, _SHARES_RIGHT = (1, 3), (2, 3)
_FREE_PHASE = -1
_SIGNALLED_CHANNEL = 4

Road = tuple[str, str]  # the nodes that it leaves and enters


class Channel(Enum):
    """A channel takes a turn past the junction's own control. The values are those of Right Channeled."""

    YIELD = 1
    FREE = 2
    STOP = 3


@dataclass(frozen=True)
class LaneGroup:
    node: str
    name: str  # such as NBL
    up: str
    dest: str
    lanes: tuple[int, ...] = ()  # at the stop line, counted from the kerb
    count_veh_h: float = 0.0
    heavy_share: float = 0.0
    protected: tuple[int, ...] = ()  # the phases that serve it
    permitted: tuple[int, ...] = ()
    is_free: bool = False  # of the signal
    turns_on_red: bool = False
    channel: Channel | None = None
    left_hand: bool = False

    @property
    def turn(self) -> str:
        """Name the turn as in right-hand traffic: R keeps to the kerb, and L crosses the oncoming traffic."""
        return _turn(self.name, self.left_hand)[0]

    @property
    def approach(self) -> Road:
        return self.up, self.node

    @property
    def exit(self) -> Road:
        return self.node, self.dest

    @property
    def phases(self) -> tuple[int, ...]:
        return self.protected + self.permitted

    def __str__(self) -> str:
        return f"{self.node} {self.name}"


def approach_columns(table: Table, left_hand: bool = False) -> dict[str, list[str]]:
    """Group the movements' columns by direction, each in order from the kerb."""
    columns = [name for name in table.columns("Up Node") if re.fullmatch(MOVEMENT, name)]
    columns.sort(key=lambda name: (name[:2], TURNS.index(_turn(name, left_hand))))
    return {direction: list(own) for direction, own in groupby(columns, lambda name: name[:2])}


def note_unplaced_counts(table: Table, notes: Notes) -> None:
    placed = {column for own in approach_columns(table).values() for column in own}
    for column in table.columns("Volume"):
        if column not in placed and table.number("Volume", column):
            notes.add("Left out: counts with no Up Node, or in a column that is no movement", f"{table.node} {column}")


def lane_lengths(table: Table, columns: list[str], left_hand: bool) -> list[float]:
    """List an approach's lane lengths from the kerb, in the file's unit. A lane that is no bay is endless.

    A column's StLanes are counted from its outer side. As in Synchro, those beyond its own Lanes are its neighbours'.
    """
    counts = [_lanes(table, column) for column in columns]
    lengths, spilled = [math.inf] * sum(counts), [math.inf] * sum(counts)
    for place, column in enumerate(columns):
        if storage := table.number("Storage", column, 0):
            first, own = sum(counts[:place]), counts[place]
            is_outer = _turn(column, left_hand)[0] in "RT"
            inwards = range(first, len(lengths)) if is_outer else range(first + own - 1, -1, -1)
            for n, lane in enumerate(inwards[: table.whole("StLanes", column, own)]):
                (lengths if n < own else spilled)[lane] = storage
    lengths = [other if length == math.inf else length for length, other in zip(lengths, spilled, strict=True)]
    longest = max(lengths, default=0)
    return [math.inf if length == longest else length for length in lengths]


def read_movements(table: Table, columns: list[str], left_hand: bool, notes: Notes) -> list[LaneGroup]:
    """Read the movements of one approach that have a lane. A U-turn that nobody makes is left out."""
    movements, used = [], _lanes_used(table, columns, left_hand)
    for column in columns:
        if count := table.number("Volume", column, 0, high=MOST_VEH_H):
            count = round(count * read_growth(table, column, notes), 6)
        if not (used[column] and table.text("Dest Node", column)):
            if count:
                notes.add("Left out: counted movements with no lane or no exit", f"{table.node} {column}")
            continue
        if column[2] == "U" and not (count or _lanes(table, column)):
            continue
        up, dest = (str(table.whole(record, column)) for record in ("Up Node", "Dest Node"))
        heavy_share = read_heavy_share(table, column, notes)
        movement = LaneGroup(table.node, column, up, dest, tuple(used[column]), count, heavy_share, left_hand=left_hand)
        hosts = [other for other in columns if _lanes(table, other) and set(used[other]) & set(used[column])]
        movements.append(_with_control(movement, table, hosts))
    return movements


def _turn(column: str, left_hand: bool) -> str:
    return column[2:].translate(_MIRRORED) if left_hand else column[2:]


def _lanes(table: Table, column: str) -> int:
    return table.whole("Lanes", column, 0, high=MOST_LANES)


def _lanes_used(table: Table, columns: list[str], left_hand: bool) -> dict[str, list[int]]:
    """List each movement's lanes. A shared lane serves its neighbours on that side, up to the first with its own."""
    own, first = {}, 0
    for column in columns:
        own[column] = list(range(first, first := first + _lanes(table, column)))
    used = {column: list(lanes) for column, lanes in own.items()}
    outwards, inwards = (_SHARES_LEFT, _SHARES_RIGHT) if left_hand else (_SHARES_RIGHT, _SHARES_LEFT)
    for place, column in enumerate(columns):
        shared = table.whole("Shared", column, 0, high=3)
        sides = (columns[:place][::-1], outwards, 0), (columns[place + 1 :], inwards, -1)
        for neighbours, codes, end in sides if own[column] else ():
            for neighbour in neighbours:
                needs_it = not own[neighbour] and not used[neighbour] and table.number("Volume", neighbour, 0)
                if shared in codes or needs_it:
                    used[neighbour].append(own[column][end])
                if own[neighbour]:
                    break
    return {column: sorted(set(lanes)) for column, lanes in used.items()}


def _with_control(movement: LaneGroup, table: Table, hosts: list[str]) -> LaneGroup:
    """Add a movement's phases and its turn on red. One with no phase of its own goes with the lane that it shares."""

    def phases(record: str, column: str) -> tuple[int, ...]:
        numbers = (table.whole(f"{record}{n}", column, 0, low=_FREE_PHASE) for n in range(1, 5))
        return tuple(dict.fromkeys(filter(None, numbers)))

    column = movement.name
    protected, permitted = phases("Phase", column), phases("PermPhase", column)
    if not (protected or permitted):
        permitted = tuple(n for host in hosts for record in ("Phase", "PermPhase") for n in phases(record, host))
    at_kerb = movement.turn == "R"
    if at_kerb and 0 < (code := table.whole("Right Channeled", column, 0, high=4)) < _SIGNALLED_CHANNEL:
        return replace(movement, is_free=True, channel=Channel(code))
    if _FREE_PHASE in protected + permitted:
        return replace(movement, is_free=True, channel=Channel.FREE if at_kerb else None)
    turns_on_red = at_kerb and table.is_on("Allow RTOR", column)
    permitted = tuple(n for n in dict.fromkeys(permitted) if n not in protected)
    return replace(movement, protected=protected, permitted=permitted, turns_on_red=turns_on_red)
