"""The event loop of a replay, compiled: recorded requests with their own durations, under a rule.

Of events in the same second, arrivals come first, then a change of interval, a timeout, and last the departures.
"""

import heapq
from typing import NamedTuple

import numpy as np

from so_pyomo.fleet.compiling import compiled
from so_pyomo.fleet.control.limited_moves import plan_limited_moves
from so_pyomo.fleet.control.transportation import Workspace, plan_moves
from so_pyomo.fleet.simulation.sample_paths import Control, RequestCounts

# A stretch of the records' time within one date and one interval. The last three fields are filled in by `play_back`.
SPELL = np.dtype(
    [
        *(("start_s", "f8"), ("end_s", "f8"), ("interval", "i8")),
        *(("requests", "i8"), ("lost", "i8"), ("empty_hours", "f8")),
    ]
)


class Departures(NamedTuple):
    """Departures are recorded requests, or the empty trips that the static controller calls for, in order of time."""

    start_s: np.ndarray
    duration_s: np.ndarray
    origin: np.ndarray
    destination: np.ndarray


@compiled
def play_back(
    control: Control,
    idle: np.ndarray,
    requests: Departures,
    sends: Departures,
    spells: np.ndarray,
    travel_hours: np.ndarray,
    tally: RequestCounts,
    work: Workspace,
) -> None:
    """Fill in the tally and the spells. An empty trip counts whole in the spell in which it starts."""
    inbound, missing, spare = np.zeros_like(idle), np.zeros_like(idle), np.zeros_like(idle)
    totals = np.zeros(2, np.int64)  # of `missing` and `spare`
    arrivals = [(np.inf, np.int64(0))]  # a heap of the time and the region of each
    asked = sent = 0
    timeout_s = before_s = -np.inf

    # Inner functions are inlined. Calls that take arrays would cost more than the events themselves.
    def recount(k: int, i: int) -> None:
        excess = idle[i] + inbound[i] - control.levels[k, i]
        lacks, spares = max(-excess, 0), max(min(excess, idle[i] - control.reserve[k]), 0)
        totals[0] += lacks - missing[i]
        totals[1] += spares - spare[i]
        missing[i], spare[i] = lacks, spares

    def depart(k: int, i: int, j: int, arrival_s: float) -> None:
        idle[i] -= 1
        inbound[j] += 1
        heapq.heappush(arrivals, (arrival_s, np.int64(j)))
        recount(k, i)
        recount(k, j)

    def arrive(k: int) -> None:
        _, j = heapq.heappop(arrivals)
        idle[j] += 1
        inbound[j] -= 1
        recount(k, int(j))

    def send(spell: np.void, i: int, j: int, now_s: float) -> None:
        k = spell["interval"]
        depart(k, i, j, now_s + 3600 * travel_hours[k, i, j])
        tally.empty_trips[k, i, j] += 1
        tally.empty_hours[k, i, j] += travel_hours[k, i, j]
        spell["empty_hours"] += travel_hours[k, i, j]

    def rebalance(spell: np.void, now_s: float) -> None:
        k = spell["interval"]
        if len(control.limits.most):
            plan_limited_moves(idle, inbound, control.levels[k], control.reserve[k], control.limits, k, work)
        else:
            plan_moves(idle, inbound, control.levels[k], control.reserve[k], travel_hours[k], work)
        for i in range(len(idle)):
            for j in range(len(idle)):
                for _ in range(work.moves[i, j] if i != j else 0):
                    send(spell, i, j, now_s)

    for spell in spells:
        k, now_s = spell.interval, spell.start_s
        every_s, threshold = np.round(3600 * control.every_hours[k], 6), control.threshold[k]
        while arrivals[0][0] <= now_s:
            arrive(k)
        for i in range(len(idle)):
            recount(k, i)
        timeout_s = min(timeout_s, now_s + every_s) if now_s == before_s else now_s + every_s  # or after a gap
        before_s = spell.end_s
        while True:
            if threshold < totals[0] <= totals[1]:  # Eq. 14 and Eq. 11
                rebalance(spell, now_s)
            request_s = requests.start_s[asked] if asked < len(requests.start_s) else np.inf
            send_s = sends.start_s[sent] if sent < len(sends.start_s) else np.inf
            now_s = min(arrivals[0][0], timeout_s, request_s, send_s)
            if now_s >= spell.end_s:
                break
            if now_s == arrivals[0][0]:
                arrive(k)
            elif now_s == timeout_s:
                timeout_s += every_s
                if min(totals[0], totals[1]) > 0:
                    rebalance(spell, now_s)
            elif now_s == request_s:
                i = requests.origin[asked]
                tally.requests[k, i] += 1
                spell.requests += 1
                if idle[i]:
                    depart(k, i, requests.destination[asked], now_s + requests.duration_s[asked])
                else:
                    tally.lost[k, i] += 1
                    spell.lost += 1
                asked += 1
            else:
                if idle[sends.origin[sent]]:
                    send(spell, sends.origin[sent], sends.destination[sent], now_s)
                sent += 1
