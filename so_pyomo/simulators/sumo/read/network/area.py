"""The area of interest, from the signals and edges that the user names."""

from collections import defaultdict
from collections.abc import Sequence

from so_pyomo.errors import InputError, suggest
from so_pyomo.simulators.sumo.read.network.road_index import RoadIndex
from so_pyomo.simulators.sumo.read.scenario import Scenario

APPROACH_M = 250.0  # a judgement: some 35 queued cars


def area_roads(scenario: Scenario, roads: RoadIndex, names: Sequence[str]) -> frozenset[str]:
    """List the area's roads: each named edge, and a named signal's exits and approaches as far as a queue may reach."""
    feeders = defaultdict(list)
    for road, next_road in roads.connections:
        if (road, next_road) not in roads.signalled:
            feeders[next_road].append(road)
    area: set[str] = set()
    for name in names:
        if name in scenario.programs:
            links = [link for link in scenario.roads.connections if link.signal == name]
            area |= {link.to_edge for link in links}
            area |= _approaches(roads, feeders, {link.from_edge for link in links})
        elif name in roads.lanes_of:
            area.add(name)
        else:
            known = [*scenario.programs, *roads.lanes_of]
            raise InputError(f"{scenario.path}: has no signal or edge '{name}' for --area. {suggest(name, known)}")
    return frozenset(area)


def _approaches(roads: RoadIndex, feeders: dict[str, list[str]], heads: set[str]) -> set[str]:
    reached_m = dict.fromkeys(heads, 0.0)  # from each road's end to the signal
    frontier = list(heads)
    while frontier:
        road = frontier.pop()
        behind_m = reached_m[road] + roads.lanes[roads.lanes_of[road][0]].length_m
        for feeder in feeders[road]:
            if behind_m < reached_m.get(feeder, APPROACH_M):
                reached_m[feeder] = behind_m
                frontier.append(feeder)
    return set(reached_m)
