"""Which roads a junction's counted movements use. A count names them by the compass, which streets seldom follow."""

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import cache

import numpy as np
from scipy.optimize import linear_sum_assignment

from so_pyomo.control.program import MOVEMENTS
from so_pyomo.errors import InputError
from so_pyomo.scenarios.streets.graph import RoadGraph, bearing, turned
from so_pyomo.scenarios.streets.junctions import Junction
from so_pyomo.traffic.counts import BEARINGS, CROSSING, TURNS

# All are judgements. Angles and costs are in degrees.
WIDEST = 70.0  # between a name and the road that it is given to
LACKING = 90.0  # what it costs that an approach has no way for any of its traffic
NARROW = 50.0  # and that the busiest approach has no lanes, beside the widest road
CLEARLY_BETTER = 8.0  # for each approach that the next best reading gives another road
SLIP_M = 150.0  # from the junction, within which a slip lane starts and ends

Way = tuple[str, ...]


class Legs:
    """This holds the roads of one junction's approaches and movements, by the names that its count gives them."""

    def __init__(self, graph: RoadGraph, junction: Junction, counted: Collection[str]) -> None:
        """`counted` has the nodes of every junction that has a count."""
        self._graph, self.junction = graph, junction
        signals = {node for node, signal in graph.signal_at.items() if signal != junction.signal}
        self._stops = (signals | set(counted)) - junction.nodes
        self.bearings = {road: graph.bearing(road, enters=True) for road in junction.approaches}
        self._exits = {road: graph.bearing(road, enters=False) for road in junction.exits}
        self._way = cache(self._find_way)
        self.approaches: dict[str, str] = {}
        self.movements: dict[str, Way] = {}  # an approach's all start on one road; a crossing has its two sidewalks

    def place(self, volumes: Mapping[tuple[str, str], float], given: Mapping[str, str]) -> None:
        """Give roads to the approaches and turns of `volumes`. The user may have `given` some approaches theirs."""
        turns: dict[str, dict[str, float]] = defaultdict(dict)
        for (approach, turn), volume in volumes.items():
            turns[approach] |= {turn: volume} if turn != CROSSING else {}
        for road in given.values():
            if road not in self.bearings:
                raise InputError(f"no approach is the road '{road}'. They are {self._listed(self.bearings)}.")
        known = {name: road for name, road in self._as_its_file_names_them().items() if road not in given.values()}
        self.approaches = {name: road for name, road in (known | dict(given)).items() if name in turns}
        self.approaches |= self._fitted({name: own for name, own in turns.items() if sum(own.values())})
        free = [road for road in self.bearings if road not in self.approaches.values()]
        idle = [name for name, own in turns.items() if own and name not in self.approaches]
        self.approaches |= _assigned(idle, free, self._off_course, lambda _: 45.0)[1]
        for name, road in self.approaches.items():
            ways = {name + turn: way for turn, way in self._turns(road, turns[name]).items()}
            self.movements |= self._from_one_road(road, ways)
        self._place_crossings([approach for approach, turn in volumes if turn == CROSSING])

    def name(self, ways: Collection[Way]) -> None:
        """Name movements that a count gave by their roads."""
        roads = list(dict.fromkeys(way[0] for way in ways))
        named = _assigned(
            roads, list(BEARINGS), lambda r, n: self._off_course(n, r) + 25 * (n[1] != "B"), lambda _: 999
        )
        for road, approach in named[1].items():
            self.approaches[approach], own = road, {way[-1]: way for way in ways if way[0] == road}
            angles = {end: turned(self.bearings[road], self._graph.bearing(end, enters=False)) for end in own}
            costs = {(e, t): abs(turned(TURNS[t], angles[e])) + 30 * (len(t) > 1) for e in own for t in TURNS}
            turns = _assigned(list(own), list(TURNS), lambda *pair: costs[pair], lambda _: 999)[1]  # noqa: B023
            self.movements |= {approach + turn: own[end] for end, turn in turns.items()}

    def _fitted(self, turns: Mapping[str, Mapping[str, float]]) -> dict[str, str]:
        """Fit the approaches to the roads by their bearings, their widths, and the turns that they allow."""
        names = [name for name in turns if name not in self.approaches]
        roads = [road for road in self.bearings if road not in self.approaches.values()]
        totals = {name: sum(own.values()) for name, own in turns.items()}
        lanes = {road: self._graph.roads[road].lanes for road in self.bearings}

        def cost(name: str, road: str) -> float:
            if (angle := self._off_course(name, road)) > WIDEST:
                return math.inf
            placed = sum(turns[name][turn] for turn in self._turns(road, turns[name]))
            narrowness = 1 - lanes[road] / max(lanes.values())
            return (
                angle
                + LACKING * (1 - placed / totals[name])
                + NARROW * narrowness * totals[name] / max(totals.values())
            )

        least, best = _assigned(names, roads, cost, lambda _: WIDEST + LACKING)
        for name, road in best.items():

            def elsewhere(own: str, other: str, name: str = name, road: str = road) -> float:
                is_alike = own == name and abs(turned(self.bearings[road], self.bearings[other])) < 30
                return math.inf if is_alike else cost(own, other)

            total, other = _assigned(names, roads, elsewhere, lambda _: WIDEST + LACKING)
            if name in other and total - least < CLEARLY_BETTER * len(other.items() - best.items()):
                raise InputError(
                    f"its streets run between the points of the compass, so {name} may be "
                    f'{self._listed([road, other[name]], " or ")}. Say which, as in --match "PLACE:{name}={road}".'
                )
        return best

    def _turns(self, road: str, volumes: Mapping[str, float]) -> dict[str, Way]:
        """Fit an approach's turns to the exits, also those that it may not take, and give the ways that there are."""

        def cost(turn: str, end: str) -> float:
            angle = abs(turned(TURNS[turn], turned(self.bearings[road], self._exits[end])))
            return math.inf if angle > (30 if turn == "U" else WIDEST) else angle + 10 * (not self._way(road, end))

        total = sum(volumes.values()) or 1.0
        exits = _assigned(list(volumes), list(self._exits), cost, lambda turn: 85 + 100 * volumes[turn] / total)[1]
        return {turn: way for turn, end in exits.items() if (way := self._way(road, end))}

    def _find_way(self, road: str, end: str) -> Way | None:
        """Find the way from an approach to an exit: by a slip lane if it has one, or else through the junction."""
        graph, nodes, centre = self._graph, self.junction.nodes, self._graph.positions[self.junction.id]
        before, after = graph.straight(road, SLIP_M, self._stops, back=True), graph.straight(end, SLIP_M, self._stops)

        def is_on_the_way(other: str) -> bool:
            return other in before or other in after or {*graph.roads[other][:2]} <= nodes

        def may_be_a_slip(other: str) -> bool:
            to = graph.roads[other].end
            is_near = to not in self._stops and math.dist(centre, graph.positions[to]) < SLIP_M
            return is_on_the_way(other) or (is_near and graph.is_one_way(other) and other not in self._exits)

        inside = graph.shortest(road, end, lambda other: {*graph.roads[other][:2]} <= nodes)
        if not 30 < abs(turned(self.bearings[road], self._exits[end])) < 150 or set(before) & set(after):
            return inside and inside[1]
        through, around = (graph.shortest(before[-1], after[-1], each) for each in (is_on_the_way, may_be_a_slip))
        if not around or (inside and through and around[0] > through[0] - 5):
            return inside and inside[1]
        way = around[1]
        first = max(place for place, each in enumerate(way) if each in before)
        return way[first : min(place for place, each in enumerate(way) if each in after) + 1]

    def _from_one_road(self, road: str, ways: Mapping[str, Way]) -> dict[str, Way]:
        """Start an approach's ways where the first slip lane leaves it, since drivers choose there."""
        before = self._graph.straight(road, SLIP_M, self._stops, back=True)
        fork = max((before.index(way[0]) for way in ways.values()), default=0)
        return {name: (*before[fork : before.index(way[0]) : -1], *way) for name, way in ways.items()}

    def _place_crossings(self, approaches: Sequence[str]) -> None:
        crossings = {str(each): each for each in self._graph.crossings(self.junction.nodes)}
        points = [self._graph.positions[node] for node in self.junction.nodes]
        centre = np.mean(points, axis=0).tolist()

        def cost(name: str, crossing: str) -> float:
            heading = self.bearings[self.approaches[name]] if name in self.approaches else BEARINGS[name]
            return abs(turned(heading, bearing(crossings[crossing].middle, centre)))

        for name, crossing in _assigned(approaches, list(crossings), cost, lambda _: 50.0)[1].items():
            self.movements[name + CROSSING] = crossings[crossing].sidewalks

    def _as_its_file_names_them(self) -> dict[str, str]:
        """A signal that came from Synchro has the engineer's own names for its approaches."""
        graph, signal, named = self._graph, self.junction.signal, {}
        names = graph.logics.running[signal].parameters.get(MOVEMENTS, "").split() if signal else []
        for road in self.bearings if names else ():
            for link in (each for end in self._exits for each in graph.links.get((road, end), ())):
                if link.link_index is not None and link.link_index < len(names):
                    named[names[link.link_index].rpartition(":")[2][:2]] = road
        return named

    def _off_course(self, name: str, road: str) -> float:
        return abs(turned(BEARINGS[name], self.bearings[road]))

    def _listed(self, roads: Collection[str], between: str = ", ") -> str:
        return between.join(f"{road} ({self.bearings[road]:.0f}°)" for road in roads)


def _assigned(
    names: Sequence[str], options: Sequence[str], cost: Callable[[str, str], float], without: Callable[[str], float]
) -> tuple[float, dict[str, str]]:
    """Give each name its own option, or none at the cost of going `without`, for the least total."""
    costs = np.array([[*(cost(name, each) for each in options), *[without(name)] * len(names)] for name in names])
    rows, columns = linear_sum_assignment(costs.reshape(len(names), len(options) + len(names)))
    chosen = {names[row]: options[n] for row, n in zip(rows, columns, strict=True) if n < len(options)}
    return sum(costs[row, n] for row, n in zip(rows, columns, strict=True)), chosen
