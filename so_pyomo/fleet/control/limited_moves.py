"""The moves of one dispatch under restrictions, compiled.

Vehicles go one by one to the largest shortfall that they may reach, each along a cheapest augmenting path. That fills
as much as is allowed, at the least cost. If it takes more moves than the cap on all, the paths with fewest come first.
"""

from typing import NamedTuple

import numpy as np

from so_pyomo.fleet.compiling import compiled
from so_pyomo.fleet.control.transportation import Workspace, plan_moves
from so_pyomo.fleet.restrictions import Restrictions

_WANTED, _SPARE, _FREED_FROM, _FED_BY, _SOURCE_DISTANCE, _SINK_DISTANCE, _IS_NEW = range(7)  # rows of Workspace.counts
# Distances are whole numbers, so that rounding can make no negative cycle.
_STEPS_PER_HOUR, _DEAREST_HOURS, _FAR = 1e6, 1e5, 2**62


class MoveLimits(NamedTuple):
    """These are a fleet's restrictions for each of its intervals. With no entries, there are none."""

    cost_hours: np.ndarray
    most: np.ndarray
    most_in_all: np.ndarray


UNLIMITED = MoveLimits(np.zeros((0, 0, 0)), np.zeros((0, 0, 0)), np.zeros(0))


def move_limits(travel_hours: np.ndarray, restrictions: Restrictions | None) -> MoveLimits:
    if not restrictions:
        return UNLIMITED
    own = restrictions.of_intervals(range(len(travel_hours)))
    return MoveLimits((travel_hours + own.extra_hours).clip(0, _DEAREST_HOURS), own.most, own.most_in_all)


@compiled
def plan_limited_moves(
    idle: np.ndarray, inbound: np.ndarray, levels: np.ndarray, reserve: int, limits: MoveLimits, k: int, work: Workspace
) -> None:
    """Fill `work.moves` for the interval `k`."""
    costs, most, most_in_all, size = limits.cost_hours[k], limits.most[k], limits.most_in_all[k], len(idle)
    plan_moves(idle, inbound, levels, reserve, costs, work)
    sent, is_allowed = 0, True
    for i in range(size):
        for j in range(size):
            if i != j:
                sent += work.moves[i, j]
                is_allowed &= work.moves[i, j] <= most[i, j]
    if is_allowed and sent <= most_in_all:
        return
    for toll in (0, int(4 * size * _STEPS_PER_HOUR * _DEAREST_HOURS)):  # the second outweighs any path's cost
        work.moves[:] = 0
        for i in range(size):
            free, excess = max(idle[i] - reserve, 0), idle[i] + inbound[i] - levels[i]
            work.counts[_WANTED, i], work.counts[_SPARE, i] = max(-excess, 0), max(min(free, excess), 0)
            work.moves[i, i] = free - work.counts[_SPARE, i]
        if _fill(costs, most, most_in_all, toll, work.moves, work.counts):
            return


@compiled
def _fill(
    costs: np.ndarray, most: np.ndarray, most_in_all: float, toll: int, moves: np.ndarray, counts: np.ndarray
) -> bool:
    """Send vehicles until no shortfall can be reached. Return False if the cap on all moves came first."""
    sent = 0
    _find_paths(costs, most, toll, moves, counts)
    while True:
        neediest, best = -1, (_FAR, 0)
        for j in range(len(moves)):
            rank = (counts[_SINK_DISTANCE, j] + toll // 2) // toll if toll else 0, -counts[_WANTED, j]
            if counts[_WANTED, j] and counts[_SINK_DISTANCE, j] < _FAR and rank < best:
                neediest, best = j, rank
        if neediest < 0:
            return True
        is_open, added = _walk(neediest, 0, most, moves, counts)
        if not is_open:  # any path that is still open is still a cheapest one
            _find_paths(costs, most, toll, moves, counts)
        elif sent + added > most_in_all:
            return False
        else:
            _walk(neediest, 1, most, moves, counts)
            sent += added


@compiled
def _find_paths(costs: np.ndarray, most: np.ndarray, toll: int, moves: np.ndarray, counts: np.ndarray) -> None:
    """Find the cheapest path from a spare vehicle to each region, by Bellman and Ford's algorithm."""
    size, goes_on = len(moves), True

    def cost(i: int, j: int) -> int:
        return 0 if i == j else toll + int(_STEPS_PER_HOUR * costs[i, j])

    for i in range(size):
        counts[_IS_NEW, i], counts[_FREED_FROM, i] = counts[_SPARE, i] > 0, -1
        counts[_SOURCE_DISTANCE, i], counts[_SINK_DISTANCE, i] = 0 if counts[_SPARE, i] else _FAR, _FAR
    while goes_on:
        for i in range(size):
            for j in range(size * counts[_IS_NEW, i]):
                through = counts[_SOURCE_DISTANCE, i] + cost(i, j)
                if through < counts[_SINK_DISTANCE, j] and (i == j or moves[i, j] < most[i, j]):
                    counts[_SINK_DISTANCE, j], counts[_FED_BY, j] = through, i
        goes_on = False
        # A region that gets a vehicle frees one that was meant for it, which may be its own.
        for i in range(size):
            counts[_IS_NEW, i] = 0
            for j in range(size):
                if moves[i, j] and counts[_SINK_DISTANCE, j] < _FAR:
                    through = counts[_SINK_DISTANCE, j] - cost(i, j)
                    if through < counts[_SOURCE_DISTANCE, i]:
                        counts[_SOURCE_DISTANCE, i], counts[_FREED_FROM, i], counts[_IS_NEW, i] = through, j, 1
                        goes_on = True


@compiled
def _walk(sink: int, vehicles: int, most: np.ndarray, moves: np.ndarray, counts: np.ndarray) -> tuple[bool, int]:
    """Send `vehicles` along the path to a sink. Say whether it has room for one more, and how many moves that adds."""
    counts[_WANTED, sink] -= vehicles
    is_open, added = True, 0
    while True:
        source = counts[_FED_BY, sink]
        moves[source, sink] += vehicles
        is_open &= source == sink or moves[source, sink] < most[source, sink]
        added += source != sink
        sink = counts[_FREED_FROM, source]
        if sink < 0:
            counts[_SPARE, source] -= vehicles
            return is_open and counts[_SPARE, source] > 0, added
        moves[source, sink] -= vehicles
        is_open &= moves[source, sink] > 0
        added -= source != sink
