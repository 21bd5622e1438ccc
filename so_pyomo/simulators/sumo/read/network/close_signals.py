"""Signals that stand so close that the road between them holds no queue."""

from collections import defaultdict

from so_pyomo.simulators.sumo.read.network.roads import Connection, Roads

CLOSE_M = 30.0  # a judgement: four cars


def close_signals(roads: Roads) -> dict[str, frozenset[str]]:
    """Give each signal the others that it is close to, also by way of a third."""
    leaving: dict[str, list[Connection]] = defaultdict(list)
    for link in roads.connections:
        leaving[link.from_edge].append(link)
    lengths_m = {lane.edge: lane.length_m for lane in roads.lanes.values() if lane.allows_cars}
    clusters: dict[str, frozenset[str]] = {}
    for signal, first in dict.fromkeys((link.signal, link.to_edge) for link in roads.connections if link.signal):
        waiting, seen = [(first, 0.0)], {first}
        for road, before_m in waiting:
            if (distance_m := before_m + lengths_m.get(road, CLOSE_M + 1)) > CLOSE_M:
                continue
            for link in leaving[road]:
                if link.signal and link.signal != signal:
                    joined = frozenset().union(*(clusters.get(name, {name}) for name in (signal, link.signal)))
                    clusters |= dict.fromkeys(joined, joined)
                elif not link.signal and link.to_edge not in seen:
                    seen.add(link.to_edge)
                    waiting.append((link.to_edge, distance_m + link.crossing_time_s * _speed_m_s(roads, link)))
    return {signal: cluster - {signal} for signal, cluster in clusters.items()}


def _speed_m_s(roads: Roads, link: Connection) -> float:
    return min(roads.lanes[lane].speed_m_s for lane in (link.from_lane, link.to_lane))
