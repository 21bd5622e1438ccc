"""A junction as a counter sees it, which a network may draw as several nodes."""

import math
from collections.abc import Collection
from typing import NamedTuple

from so_pyomo.control.program import MOVEMENTS
from so_pyomo.scenarios.streets.graph import BEARING_M, RoadGraph

# Both are judgements, from one node's centre to the next.
MEDIAN_M = 25.0  # across a divided road
ONE_SIGNAL_M = 45.0


class Junction(NamedTuple):
    id: str  # of the node that it was found by
    nodes: frozenset[str]
    signal: str | None
    approaches: list[str]
    exits: list[str]
    streets: list[str]

    @property
    def described(self) -> str:
        about = [*self.streets[:3], *["no signal"] * (not self.signal)]
        return f"{self.id} ({', '.join(about)})" if about else self.id


def junction_at(graph: RoadGraph, node: str, others: Collection[str] = ()) -> Junction:
    """Gather the nodes that make one junction with this one. The `others` are counted apart."""
    nodes, signal = [node], graph.signal_at.get(node)
    for near in () if signal and MOVEMENTS in graph.logics.running[signal].parameters else nodes:
        for road in (*graph.entering[near], *graph.leaving[near]):
            start, end, *_ = graph.roads[road]
            far, gap_m = start if end == near else end, math.dist(graph.positions[start], graph.positions[end])
            own = graph.signal_at.get(far)
            is_median = graph.is_one_way(road) and gap_m < MEDIAN_M and len(graph.neighbours(far)) > 2
            is_part = (own and own == signal and gap_m < ONE_SIGNAL_M) or (is_median and (not own or not signal))
            if is_part and far not in nodes and far not in others:
                nodes.append(far)
                signal = signal or own
    approaches = [road for each in nodes for road in graph.entering[each] if graph.roads[road].start not in nodes]
    exits = [road for each in nodes for road in graph.leaving[each] if graph.roads[road].end not in nodes]
    chains = [graph.straight(road, BEARING_M, back=road in approaches) for road in (*approaches, *exits)]
    streets = (next(filter(None, (graph.roads[road].street for road in chain)), "") for chain in chains)
    return Junction(node, frozenset(nodes), signal, approaches, exits, list(dict.fromkeys(filter(None, streets))))


def is_junction(graph: RoadGraph, node: str) -> bool:
    return node in graph.signal_at or len(graph.neighbours(node)) > 2
