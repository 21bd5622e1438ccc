"""The paths that drivers choose between, as sequences of queues."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from itertools import zip_longest

from scipy.sparse import dok_array
from scipy.sparse.csgraph import dijkstra

from so_pyomo.formulation.traffic_models.route_choice.equations import Pair, Path
from so_pyomo.traffic.network import Network, Route

MOST_DRIVEN_PATHS = 3  # for each pair, as in Osorio and Selvam
LONGEST_DETOUR_S = 180.0  # a judgement
UNDRIVEN_SHARE = 0.05  # for a path that nobody took; with none, nobody ever could

Roads = tuple[str, ...]


def choice_sets(network: Network, queues: Collection[str]) -> list[Pair]:
    """Choose the routes of each origin and destination: the busiest, the quickest, and the quickest around the area.

    Trips that have nothing to do with the area keep their routes, which keeps the model small.
    """
    roads = _RoadGraph(network, queues)
    by_ends: dict[tuple[str, str], list[Route]] = defaultdict(list)
    for route in sorted(network.routes, key=lambda route: -route.flow_veh_h):
        by_ends[route.roads[0], route.roads[-1]].append(route)
    area = {lane.road for lane in network.lanes if lane.in_area}
    quickest, around = (roads.quickest(list(by_ends), barred) for barred in ((), area))
    pairs = []
    for ends, routes in by_ends.items():
        demand = sum(route.flow_veh_h for route in routes)
        driven = {route.roads: route.flow_veh_h / demand for route in routes[:MOST_DRIVEN_PATHS]}
        longest_s = roads.free_time_s(routes[0].roads) + LONGEST_DETOUR_S
        found = [way for way in (quickest.get(ends), around.get(ends)) if way and roads.free_time_s(way) <= longest_s]
        ways = dict.fromkeys(found, UNDRIVEN_SHARE) | driven
        if any(area.intersection(way) for way in ways):
            pairs.append(Pair(demand, tuple(roads.path(way, share) for way, share in ways.items())))
        else:
            pairs += [Pair(route.flow_veh_h, (roads.path(route.roads),)) for route in routes]
    return pairs


class _RoadGraph:
    """Hold the roads and turns that carry traffic."""

    def __init__(self, network: Network, queues: Collection[str]) -> None:
        self.queues = queues
        self.times_s = {lane.road: lane.free_time_s for lane in network.lanes}
        self.lane_flows: dict[tuple[str, str | None], dict[str, float]] = defaultdict(lambda: defaultdict(float))
        for lane in network.lanes:
            self.lane_flows[lane.road, None][lane.id] = network.flow_veh_h[lane.id]
        for turn in network.turns:
            movement = network.lane[turn.from_lane].road, network.lane[turn.to_lane].road
            self.lane_flows[movement][turn.from_lane] += turn.flow_veh_h

    def free_time_s(self, way: Roads) -> float:
        return sum(self.times_s[road] for road in way)

    def path(self, way: Roads, weight: float = 1.0) -> Path:
        """Vehicles spread over a road's lanes as did those who made the same turn."""
        steps = []
        for road, next_road in zip_longest(way, way[1:]):
            flows = self.lane_flows.get((road, next_road)) or self.lane_flows[road, None]
            total = sum(flows.values())
            steps.append({lane: flow / total for lane, flow in flows.items() if lane in self.queues})
        return Path(tuple(filter(None, steps)), self.free_time_s(way), weight)

    def quickest(self, ends: Sequence[tuple[str, str]], barred: Collection[str]) -> dict[tuple[str, str], Roads]:
        names = list(self.times_s)
        index = {road: place for place, road in enumerate(names)}
        graph = dok_array((len(names), len(names)))
        for road, next_road in self.lane_flows:
            if next_road is not None and road not in barred and next_road not in barred:
                graph[index[road], index[next_road]] = self.times_s[next_road]
        origins = list(dict.fromkeys(origin for origin, _ in ends))
        _, trees = dijkstra(graph.tocsr(), indices=[index[road] for road in origins], return_predecessors=True)
        before = dict(zip(origins, trees, strict=True))
        ways = {}
        for origin, destination in ends:
            way = [index[destination]]
            while (previous := before[origin][way[-1]]) >= 0:
                way.append(previous)
            if way[-1] == index[origin]:
                ways[origin, destination] = tuple(names[place] for place in reversed(way))
        return ways
