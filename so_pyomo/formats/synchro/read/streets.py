"""The nodes and roads of a UTDF file, or of a corridor in it, in metres."""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import BPoly
from sumolib.geomhelper import polyLength

from so_pyomo.errors import InputError, suggest
from so_pyomo.formats.synchro.read.movements import (
    MOST_LANES,
    LaneGroup,
    Road,
    approach_columns,
    lane_lengths,
    note_unplaced_counts,
    read_movements,
)
from so_pyomo.formats.synchro.read.notes import Notes
from so_pyomo.formats.synchro.read.utdf import Table, Utdf

SIGNAL, END, BEND, UNSIGNALISED = range(4)  # a node's TYPE
FOOT_M, MILE_M = 0.3048, 1609.344
CURVE_PIECES = 8
_FARTHEST = 10**9

Point = tuple[float, float]


@dataclass(frozen=True)
class Street:
    name: str
    length_m: float  # between the nodes' centres
    speed_m_s: float
    lane_lengths_m: tuple[float, ...]  # from the kerb; endless unless it is a bay
    sign: int = 0  # at an unsignalised junction: 1 for stop, and 2 for yield


class Streets:
    """Streets are a file's nodes and roads. Traffic passes through `junctions`, and the other `points` are ends."""

    def __init__(
        self,
        file: Utdf,
        chosen: Collection[str],
        controllers: Mapping[str, list[str]],
        notes: Notes,
        left_hand: bool = False,
    ) -> None:
        """Read the streets of the `chosen` nodes, or else of all. `controllers` has the nodes that each one runs."""
        self._file, self._notes, self.left_hand = file, notes, left_hand
        is_metric = file.table("Network").whole("Metric", high=1)
        self.unit_m, self._speed_unit_m_s = (1.0, 1 / 3.6) if is_metric else (FOOT_M, MILE_M / 3600)
        self.types = {node: table.whole("", "TYPE") for node, table in file.sections["Nodes"].items()}
        self._directions = self._read_directions()
        self.neighbours: dict[str, set[str]] = defaultdict(set)
        for road in self._directions:
            self.neighbours[road[0]].add(road[1])
            self.neighbours[road[1]].add(road[0])
        kept = self._corridor(chosen, controllers) if chosen else self.types
        self.junctions = [n for n in sorted(kept, key=int) if self.types[n] != END and len(self.neighbours[n]) > 1]
        inner = set(self.junctions)
        links = {road: self._link(road, road[1] in inner) for road in self._directions if inner.intersection(road)}
        self.links = {road: link for road, link in links.items() if link.lane_lengths_m}
        self.points = {node: self._point(node) for node in sorted({n for road in links for n in road}, key=int)}
        self._check_lengths()
        self.movements = {node: self._movements(node) for node in self.junctions}

    def bearing(self, node: str, towards: str) -> float:
        """Return the direction in which a road leaves a node, in radians anticlockwise from the x axis.

        Left-hand streets are seen in a mirror, so the rules of right-hand traffic hold for every bearing.
        """
        (x, y), (far_x, far_y) = self.points[node], self._curve_point((towards, node)) or self.points[towards]
        return math.atan2(y - far_y if self.left_hand else far_y - y, far_x - x)

    def shape(self, road: Road) -> list[Point]:
        """Return a road's line. A curve is a cubic Bézier, and each direction has the control point near its end."""
        start, end = (self.points[node] for node in road)
        first, second = self._curve_point((road[1], road[0])), self._curve_point(road)
        if not (first or second):
            return [start, end]
        controls = np.array([start, first or start, second or end, end])
        return [(x, y) for x, y in BPoly(controls[:, None], [0, 1])(np.linspace(0, 1, CURVE_PIECES + 1)).tolist()]

    def _read_directions(self) -> dict[Road, str]:
        directions = {}
        for node, table in sorted(self._file.sections["Links"].items(), key=lambda item: int(item[0])):
            for direction in sorted(table.columns("Up ID")):
                road = str(table.whole("Up ID", direction)), node
                if unknown := [end for end in road if end not in self.types]:
                    raise table.error("Up ID", direction, f"node {unknown[0]} is not in [Nodes]. Add it there.")
                if road in directions or road[0] == node:
                    raise table.error("Up ID", direction, f"cannot be {road[0]} again. Give each road its own node.")
                directions[road] = direction
        return directions

    def _corridor(self, chosen: Collection[str], controllers: Mapping[str, list[str]]) -> set[str]:
        """Add to the chosen nodes those on their controllers, and the bends and unsignalised nodes that lie between."""
        junctions = [node for node, kind in self.types.items() if kind != END]
        for node in chosen:
            if node not in junctions:
                raise InputError(f"{self._file.path}: has no junction {node} for --nodes. {suggest(node, junctions)}")
        named = {*chosen, *(node for own in controllers.values() if set(own) & set(chosen) for node in own)}
        kept = set(named)
        for start in named:
            paths = {start: [start]}
            for node in (queue := [start]):
                for onward in sorted(self.neighbours[node] - paths.keys()):
                    paths[onward] = [*paths[node], onward]
                    if onward in named:
                        kept.update(paths[onward])
                    elif self.types[onward] not in (SIGNAL, END):
                        queue.append(onward)
        for node in sorted(kept - set(chosen), key=int):
            self._notes.add("Added to --nodes, since they lie between them or share a controller", node)
        return kept

    def _point(self, node: str) -> Point:
        return self._point_in(self._file.table("Nodes", node), ("", "X"), ("", "Y"))

    def _point_in(self, table: Table, *cells: tuple[str, str]) -> Point:
        x, y = (self.unit_m * table.number(*cell, low=-_FARTHEST, high=_FARTHEST) for cell in cells)
        return x, y

    def _link(self, road: Road, with_bays: bool) -> Street:
        table, lanes, direction = (
            self._file.table("Links", road[1]),
            self._file.table("Lanes", road[1]),
            self._directions[road],
        )
        listed = table.whole("Lanes", direction, high=MOST_LANES)
        columns = approach_columns(lanes, self.left_hand).get(direction, [])
        lengths = lane_lengths(lanes, columns, self.left_hand) if columns else [math.inf] * listed
        if with_bays and len(lengths) != listed:
            self._notes.add(
                "Looks wrong: [Links] and [Lanes] differ in lanes. [Lanes] is used", f"{road[1]} {direction}"
            )
        return Street(
            table.text("Name", direction),
            self.unit_m * table.number("Distance", direction, 0),
            self._speed_unit_m_s * table.number("Speed", direction, low=1 if lengths else 0, high=200),
            tuple(self.unit_m * length for length in lengths if with_bays or length == math.inf),
            max((lanes.whole("SignControl", column, 0) for column in columns), default=0),
        )

    def _curve_point(self, road: Road) -> Point | None:
        table, direction = self._file.table("Links", road[1]), self._directions.get(road, "")
        cells = ("Curve Pt X", direction), ("Curve Pt Y", direction)
        point = self._point_in(table, *cells) if table.text(*cells[0]) else None
        return point if point != self.points[road[1]] else None

    def _check_lengths(self) -> None:
        for (up, node), link in self.links.items():
            if math.dist(self.points[up], self.points[node]) < 1:
                table = self._file.table("Nodes", node)
                raise table.error("", "X", f"its neighbour {up} is in the same place. Move one of them.")
            if link.length_m and abs(link.length_m / polyLength(self.shape((up, node))) - 1) > 0.1:
                place = f"{node} {self._directions[up, node]}"
                self._notes.add("Looks wrong: Distance does not fit the nodes' positions. Distance is used", place)

    def _movements(self, node: str) -> list[LaneGroup]:
        table, movements = self._file.table("Lanes", node), []
        for direction, columns in approach_columns(table, self.left_hand).items():
            for movement in read_movements(table, columns, self.left_hand, self._notes):
                if self._directions.get(movement.approach) != direction:
                    raise table.error(
                        "Up Node", movement.name, f"is not the Up ID of {direction} in [Links]. Correct it."
                    )
                if movement.dest not in self.neighbours[node]:
                    raise table.error("Dest Node", movement.name, "is no neighbour in [Links]. Correct it.")
                if movement.exit in self.links:
                    movements.append(movement)
                elif movement.count_veh_h:
                    self._notes.add("Left out: counted movements with no lane or no exit", str(movement))
        note_unplaced_counts(table, self._notes)
        if table.columns("Up Node"):
            return movements
        if self.types[node] == SIGNAL:
            raise InputError(
                f"{self._file.path}: [Lanes] has no Up Node for the signal at node {node}. Export it again."
            )
        return self._straight_on(node)

    def _straight_on(self, node: str) -> list[LaneGroup]:
        """Make through movements for a bend, or for a junction whose lanes the file does not give."""
        movements = []
        for up in sorted(self.neighbours[node]):
            exits = sorted(other for other in self.neighbours[node] - {up} if (node, other) in self.links)
            if exits and (link := self.links.get((up, node))):
                dest = min(exits, key=lambda other: math.cos(self.bearing(node, other) - self.bearing(node, up)))
                lanes = tuple(range(len(link.lane_lengths_m)))
                movements.append(LaneGroup(node, f"{self._directions[up, node][:2]:X<2}T", up, dest, lanes))
        return movements
