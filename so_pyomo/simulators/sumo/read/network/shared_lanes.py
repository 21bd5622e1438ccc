"""Which links feed a lane that both directions use, and which only carry on traffic that their own signal let in."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import product

from so_pyomo.control.program import SignalHead
from so_pyomo.simulators.sumo.read.network.roads import Connection, RoadLane, Roads

REACH_M = 500.0  # a judgement: a stop line further upstream than this does not meter a lane


class Upstream:
    def __init__(self, roads: Roads) -> None:
        self._roads = roads
        self._into: dict[str, list[Connection]] = defaultdict(list)
        self._exits: dict[str, set[str]] = defaultdict(set)
        for connection in roads.connections:
            if connection.turn != "U-turn":
                self._into[connection.to_edge].append(connection)
                self._exits[connection.from_edge].add(connection.to_edge)
        self._lengths_m = {lane.edge: lane.length_m for lane in roads.lanes.values()}

    def opposed_links(self) -> set[tuple[SignalHead, SignalHead]]:
        """Find each pair of links that sends traffic into one lane from its two ends, in both orders."""
        by_ends: dict[tuple[object, object], list[RoadLane]] = defaultdict(list)
        for lane in self._roads.lanes.values():
            by_ends[_place(lane.shape[0]), _place(lane.shape[-1])].append(lane)
        shared = set(self._roads.bidirectional)
        for (start, end), lanes in by_ends.items():
            shared |= {(a.edge, b.edge) for a, b in product(lanes, by_ends.get((end, start), ())) if _coincide(a, b)}
        pairs = {pair for edges in shared for pair in product(*map(self._sources, edges))}
        return {(a, b) for pair in pairs for a, b in (pair, pair[::-1]) if a != b}

    def inner_links(self) -> dict[str, frozenset[int]]:
        """Find, by signal, the links whose traffic has all passed another of its links just before."""
        inner, entering = defaultdict[str, set[int]](set), defaultdict[str, set[int]](set)
        for each in self._roads.connections:
            if each.signal is not None and each.link_index is not None:
                is_inner = self._signals_feeding(each.from_edge) == {each.signal}
                (inner if is_inner else entering)[each.signal].add(each.link_index)
        return {signal: frozenset(inner[signal] - links) for signal, links in entering.items()}

    def _signals_feeding(self, edge: str) -> set[str | None]:
        """Find the signals at the start of an edge's road. Any junction ends it, so a way round the block is none."""
        passed = {edge}
        while len(before := {each.from_edge for each in self._into[edge]} - passed) == 1:
            goes_on = all(each.signal is None and each.turn == "through" for each in self._into[edge])
            if len(self._exits[previous := before.pop()]) > 1 or not goes_on:
                break
            passed.add(edge := previous)
        return {each.signal for each in self._into[edge]}

    def _sources(self, edge: str) -> Iterator[SignalHead]:
        """Yield the last link that each way to the edge passes, within reach."""
        waiting, seen = [(edge, 0.0)], {edge}
        for road, distance_m in waiting:
            for each in self._into[road] if distance_m <= REACH_M else ():
                if each.signal is not None and each.link_index is not None:
                    yield SignalHead(each.signal, each.link_index)
                elif each.from_edge not in seen:
                    seen.add(each.from_edge)
                    waiting.append((each.from_edge, distance_m + self._lengths_m[each.from_edge]))


def _coincide(first: RoadLane, second: RoadLane) -> bool:
    """Say whether two lanes are drawn on top of each other, as they may be without being declared bidirectional."""
    return first.edge != second.edge and [*map(_place, first.shape)] == [*map(_place, second.shape[::-1])]


def _place(point: tuple[float, float]) -> tuple[int, int]:
    return round(point[0]), round(point[1])
