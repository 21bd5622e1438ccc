"""The rows of [Nodes] and [Links], and the ends of each movement, from the neighbours that LAYOUT names."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

from so_pyomo.errors import InputError
from so_pyomo.files.tables.row import Row, has_value
from so_pyomo.files.tables.spreadsheet import column_key
from so_pyomo.formats.synchro.read.separate.files import NewRow, SeparateFile, entry, node_in, origin_of

_SIDES = ("N", "NE", "E", "SE", "S", "SW", "W", "NW")  # clockwise, so a side is its place here
_DIRECTIONS = tuple(side.ljust(2, "B") for side in _SIDES)
# By turn: the sides that it may leave by, clockwise from straight on, with the likeliest first.
_EXITS = {"T": (0, -1, 1), "L2": (-3, -2), "R2": (3, 2), "L": (-2, -1, -3), "R": (2, 1, 3), "U": (4,)}
_SIGNAL = "0"  # of TYPE
USUAL_SPEED = "30"  # Synchro's default, in mph

Road = tuple[str, str]


class Layout:
    def __init__(self, file: SeparateFile, lanes: Sequence[NewRow]) -> None:
        """`lanes` are the rows of [Lanes] so far."""
        self._rows = [(node_in(row), row) for row in file.rows]
        self._row = dict(self._rows)
        self._lanes = {(row.node, column_key(row.record)): row for row in lanes}
        self._sides: dict[str, dict[int, str]] = defaultdict(dict)  # by node: its neighbour on each side
        named = [(node, side, other) for node, row in self._rows for side, other in self._neighbours(row)]
        for node, side, other in named:
            self._sides[node][side] = other
        for node, side, other in named:  # an end need not name its junction
            if node not in self._sides[other].values():
                self._sides[other].setdefault((side + 4) % 8, node)
        self._turns = {node: dict(self._movements(node)) for node in self._row}
        for node, row in self._rows:
            if entry(row, "TYPE") == _SIGNAL and len(self._sides[node]) > 1 and not self._turns[node]:
                raise InputError(f"{lanes[0].origin.path}: has no row Lanes for the signal at node {node}. Add it.")

    def nodes(self) -> Iterator[NewRow]:
        for node, row in self._rows:
            yield NewRow("", node, {name: entry(row, name) for name in ("TYPE", "X", "Y")}, origin_of(row))

    def ends(self) -> Iterator[NewRow]:
        """Yield the Up Node and Dest Node of each junction whose lanes do not give them."""
        for node, turns in self._turns.items():
            for place, record in enumerate(("Up Node", "Dest Node")):
                if turns and (node, column_key(record)) not in self._lanes:
                    cells = {column: ends[place] for column, ends in turns.items()}
                    yield NewRow(record, node, cells, origin_of(self._row[node]))

    def links(self) -> Iterator[NewRow]:
        for node, row in self._row.items():
            records: dict[str, dict[str, str]] = defaultdict(dict)
            for side, up in self._sides[node].items():
                road, direction = (up, node), _DIRECTIONS[(side + 4) % 8]
                records["Up ID"][direction] = up
                records["Lanes"][direction] = str(self._lane_count(road))
                records["Name"][direction] = row.fields.get(f"{_SIDES[side]}NAME", "")
                records["Distance"][direction] = self._value(road, "distance")
                speeds = (self._value(each, "speed") for way in (road, road[::-1]) for each in self._onward(way))
                records["Speed"][direction] = next(filter(None, speeds), USUAL_SPEED)
            origin = self._lanes[node, "speed"].origin if (node, "speed") in self._lanes else origin_of(row)
            yield from (NewRow(record, node, cells, origin) for record, cells in records.items())

    def _neighbours(self, row: Row) -> Iterator[tuple[int, str]]:
        for side, column in enumerate(f"{name}ID" for name in _SIDES):
            if entry(row, column) and ((other := node_in(row, column)) != "0" or other in self._row):
                if other not in self._row or other == node_in(row):
                    raise row.error(column, f"cannot be {other}. Give another node that has a row in this file.")
                yield side, other

    def _cells(self, node: str, record: str) -> dict[str, str]:
        row = self._lanes.get((node, record))
        return {column: text for column, text in row.cells.items() if has_value(text)} if row else {}

    def _movements(self, node: str) -> Iterator[tuple[str, Road]]:
        """Yield each movement's column, with the nodes that it comes from and goes to. One with no exit has ""."""
        sides, lanes, volumes = self._sides[node], self._cells(node, "lanes"), self._cells(node, "volume")
        ups, dests = self._cells(node, "upnode"), self._cells(node, "destnode")
        for heading, direction in enumerate(_DIRECTIONS if lanes else ()):
            free = dict(sides)
            for turn, changes in _EXITS.items() if (up := sides.get((heading + 4) % 8)) else ():
                if (column := direction + turn) in lanes or column in volumes:
                    is_used = _whole(lanes.get(column, "")) or _whole(volumes.get(column, ""))
                    exits = ((heading + change) % 8 for change in (changes if is_used else changes[:1]))
                    side = next((side for side in exits if side in free), -1)
                    yield column, (ups.get(column, up or ""), dests.get(column, free.pop(side, "")))

    def _columns(self, road: Road) -> list[str]:
        """List the columns of the movements at a road's end, with the through movement first."""
        return [column for column, (up, _) in self._turns[road[1]].items() if up == road[0]]

    def _value(self, road: Road, record: str) -> str:
        cells = self._cells(road[1], record)
        return next((cells[column] for column in self._columns(road) if cells.get(column, "").strip("0.,")), "")

    def _onward(self, road: Road) -> list[Road]:
        """Follow a road through its bends."""
        roads = [road]
        while not self._turns[node := roads[-1][1]] and len(self._sides[node]) == 2:
            onward = node, next((other for other in self._sides[node].values() if other != roads[-1][0]), node)
            if onward in roads:
                break
            roads.append(onward)
        return roads

    def _lane_count(self, road: Road) -> int:
        """Count a road's lanes. Unless LANES gives them, it has those that enter it, or else those that it leads to."""
        if self._turns[road[1]]:
            return sum(self._lanes_at_end(road))
        first, last = self._onward(road[::-1])[-1][::-1], self._onward(road)[-1]
        if turns := self._turns[first[0]]:
            lanes = self._cells(first[0], "lanes")
            entering = (column for column, (_, dest) in turns.items() if dest == first[1])
            return max((max(_whole(lanes.get(column, "")), 1) for column in entering), default=0)
        if self._turns[last[1]]:
            return max(self._lanes_at_end(last), default=0)
        return 1

    def _lanes_at_end(self, road: Road) -> list[int]:
        lanes = self._cells(road[1], "lanes")
        return [_whole(lanes.get(column, "")) for column in self._columns(road)]


def _whole(text: str) -> int:
    """Read a cell's whole part. A bad cell is 0 here, and is refused with its place when the streets are read."""
    digits = re.match(r"\*?(\d{1,9})", text)
    return int(digits[1]) if digits else 0
