"""The cheapest empty moves that fill every region to its level (Eq. 12), compiled.

Eq. 12 is a transportation problem. The sources are the idle vehicles of each region, less its reserve. Each region
needs enough of them to reach its level, and gets its own for nothing. So no region sends more than it has, which
Eq. 13 does not ensure.
"""

from typing import NamedTuple

import numpy as np

from so_pyomo.fleet.compiling import compiled


class Workspace(NamedTuple):
    """A workspace holds arrays that are made once, since the event loop solves millions of these problems."""

    moves: np.ndarray  # the answer, by origin and destination; the diagonal counts vehicles that must stay
    counts: np.ndarray
    amounts: np.ndarray


def workspace(regions: int) -> Workspace:
    return Workspace(np.zeros((regions, regions), np.int32), np.zeros((7, regions), np.int64), np.zeros((4, regions)))


# Rows of Workspace.counts and Workspace.amounts.
_FREE, _WANTED, _SPARE, _SERVES, _FED_BY, _SOURCE_DONE, _SINK_DONE = range(7)
_SOURCE_PRICE, _SINK_PRICE, _SOURCE_DISTANCE, _SINK_DISTANCE = range(4)


@compiled
def share_out(idle: np.ndarray, inbound: np.ndarray, levels: np.ndarray, reserve: int, wanted: np.ndarray) -> None:
    """Set `wanted` to each region's shortfall. If Eq. 11 fails, the spare vehicles go to the largest shortfalls."""
    spare = missing = 0
    for i in range(len(idle)):
        excess = idle[i] + inbound[i] - levels[i]
        wanted[i] = max(-excess, 0)
        missing += wanted[i]
        spare += max(min(excess, idle[i] - reserve), 0)
    if missing <= spare:
        return
    wanted[:] = 0
    for _ in range(spare):
        neediest, largest = 0, 0
        for i in range(len(idle)):
            shortfall = levels[i] - idle[i] - inbound[i] - wanted[i]
            if shortfall > largest:
                neediest, largest = i, shortfall
        wanted[neediest] += 1


@compiled
def plan_moves(
    idle: np.ndarray, inbound: np.ndarray, levels: np.ndarray, reserve: int, travel: np.ndarray, work: Workspace
) -> None:
    """Fill `work.moves` by successive shortest paths, starting from "everybody stays"."""
    moves, counts, amounts = work
    share_out(idle, inbound, levels, reserve, counts[_WANTED])
    moves[:] = 0
    for i in range(len(idle)):
        counts[_FREE, i] = max(idle[i] - reserve, 0)
        counts[_SPARE, i] = max(min(counts[_FREE, i], idle[i] + inbound[i] - levels[i]), 0)
        moves[i, i] = counts[_FREE, i] - counts[_SPARE, i]
        amounts[_SOURCE_PRICE, i] = amounts[_SINK_PRICE, i] = 0.0
    for sink in range(len(idle)):
        while counts[_WANTED, sink] > 0:
            source = _nearest_spare(sink, travel, moves, counts, amounts)
            _augment(source, sink, moves, counts)


@compiled
def _nearest_spare(start: int, travel: np.ndarray, moves: np.ndarray, counts: np.ndarray, amounts: np.ndarray) -> int:
    """Find a sink's nearest spare vehicle by Dijkstra's algorithm, over costs that the prices keep non-negative."""
    size = len(moves)
    for i in range(size):
        amounts[_SOURCE_DISTANCE, i] = np.inf
        counts[_SOURCE_DONE, i] = counts[_FREE, i] == 0
        counts[_SINK_DONE, i] = 0
    source, distance = -1, 0.0
    while source < 0 or counts[_SPARE, source] == 0:
        # A source with nothing to spare can still give up a vehicle, if the sink that had it finds another.
        for sink in range(size):
            if counts[_SINK_DONE, sink] or not (sink == start if source < 0 else moves[source, sink] > 0):
                continue
            counts[_SINK_DONE, sink], counts[_FED_BY, sink], amounts[_SINK_DISTANCE, sink] = 1, source, distance
            for i in range(size):
                cost = 0.0 if i == sink else travel[i, sink]
                through = distance + cost + amounts[_SOURCE_PRICE, i] - amounts[_SINK_PRICE, sink]
                if not counts[_SOURCE_DONE, i] and through < amounts[_SOURCE_DISTANCE, i]:
                    amounts[_SOURCE_DISTANCE, i], counts[_SERVES, i] = through, sink
        distance = np.inf
        for i in range(size):
            if not counts[_SOURCE_DONE, i] and amounts[_SOURCE_DISTANCE, i] < distance:
                source, distance = i, amounts[_SOURCE_DISTANCE, i]
        counts[_SOURCE_DONE, source] = 1
    for i in range(size):
        amounts[_SOURCE_PRICE, i] += max(distance - amounts[_SOURCE_DISTANCE, i], 0.0)
        if counts[_SINK_DONE, i]:
            amounts[_SINK_PRICE, i] += distance - amounts[_SINK_DISTANCE, i]
    return source


@compiled
def _augment(first: int, last: int, moves: np.ndarray, counts: np.ndarray) -> None:
    """Send as many as fit along the augmenting path, from the source `first` to the sink `last`."""
    amount = min(counts[_SPARE, first], counts[_WANTED, last])
    sink = counts[_SERVES, first]
    while sink != last:
        source = counts[_FED_BY, sink]
        amount = min(amount, moves[source, sink])
        sink = counts[_SERVES, source]
    counts[_SPARE, first] -= amount
    counts[_WANTED, last] -= amount
    source = first
    while source >= 0:
        sink = counts[_SERVES, source]
        moves[source, sink] += amount
        source = counts[_FED_BY, sink]
        if source >= 0:
            moves[source, sink] -= amount
