"""The network that the analytical models see, from the routes and lane counts of one run."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from itertools import pairwise

import numpy as np

from so_pyomo.simulators.sumo.measure.occupancy import Occupancies
from so_pyomo.simulators.sumo.measure.people import People
from so_pyomo.simulators.sumo.read.network.road_index import RoadIndex
from so_pyomo.simulators.sumo.run.outputs import Trip
from so_pyomo.traffic.network import Crossing, Lane, MovementId, Network, Platoon, Route, Turn

# All four are judgements.
SHORTEST_PERIOD_S = 60.0
LEAST_LANE_SHARE = 0.03  # of a movement; less is a stray lane change
BALANCING_ROUNDS = 30
PEAK_MINUTES = 20  # enough cycles that one green more or less hardly shows
_EXIT = ""

Edges = tuple[str, ...]


class Survey:
    """A survey counts trips as they stream past, and builds the network from them."""

    def __init__(
        self, people: People, pedestrians_heed_signals: bool, span_s: tuple[float, float] | None = None
    ) -> None:
        """With a span of time, it is given only the trips that were due in that."""
        self._span_s = span_s
        self._people, self._pedestrians_heed_signals = people, pedestrians_heed_signals
        self._loads: Counter[tuple[Edges, str, float]] = Counter()  # by route, class and people aboard
        self._routes: Counter[Edges] = Counter()
        self._waited_s: dict[str, float] = defaultdict(float)  # to enter, by first road
        self._left: dict[str, Counter[int]] = defaultdict(Counter)  # by road and minute
        self._kept_out = 0
        self._first_s, self._last_s = np.inf, -np.inf

    def add(self, trip: Trip) -> None:
        self._first_s, self._last_s = min(self._first_s, trip.due_s), max(self._last_s, trip.due_s)
        if trip.edges:
            self._routes[route := tuple(trip.edges)] += 1
            self._loads[route, self._people.class_of(trip), self._people.load(trip)] += 1
            self._waited_s[trip.edges[0]] += trip.depart_delay_s
            for road, time_s in zip(trip.edges, trip.exit_times_s, strict=False):
                self._left[road][int(time_s // 60)] += 1
        else:
            self._kept_out += 1

    @property
    def period_s(self) -> tuple[float, float]:
        """Return when the first and the last counted vehicle or pedestrian were due."""
        pedestrians_s = self._people.pedestrians_due_s
        first_s, last_s = min([self._first_s, *pedestrians_s]), max([self._last_s, *pedestrians_s])
        return first_s, last_s

    def peak_flows_veh_h(self) -> dict[str, float]:
        """Return the highest flow that left each road for a sustained time."""
        peaks = {}
        for road, counts in self._left.items():
            by_minute = np.bincount(np.array(list(counts)) - min(counts), list(counts.values()))
            peaks[road] = float(np.convolve(by_minute, np.ones(PEAK_MINUTES)).max()) * 60 / PEAK_MINUTES
        return peaks

    def network(self, roads: RoadIndex, lane_counts: Mapping[str, float], area: Collection[str] | None) -> Network:
        first_s, last_s = self._span_s or self.period_s
        period_s = max(last_s - first_s, SHORTEST_PERIOD_S)
        walks, people, walk_share = self._walks_and_people()
        routes = {route: 3600 * count / period_s for route, count in self._demand(roads).items()}
        entering: dict[str, float] = defaultdict(float)
        onward: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
        for route, flow in routes.items():
            entering[route[0]] += flow
            for road, next_road in pairwise((*route, _EXIT)):
                onward[road][next_road if (road, next_road) in roads.connections else _EXIT] += flow
                if next_road and (road, next_road) not in roads.connections:
                    entering[next_road] += flow
        by_lane = {road: _share_out(roads, road, flows, lane_counts) for road, flows in sorted(onward.items())}
        shares = {
            road: {lane: sum(flows.values()) / sum(onward[road].values()) for lane, flows in lanes.items()}
            for road, lanes in by_lane.items()
        }
        lanes = [
            Lane(
                lane,
                road,
                roads.lanes[lane].length_m,
                _tidy(3.6 * roads.lanes[lane].speed_m_s),
                _tidy(entering[road] * share),
                in_area=area is None or road in area,
            )
            for road in shares
            for lane, share in shares[road].items()
        ]
        aboard = self._occupancies(roads, by_lane)
        turns = [
            Turn(lane, next_lane, _tidy(flow * share), *roads.control(road, next_road, lane), aboard[lane, next_road])
            for road, its_lanes in by_lane.items()
            for lane, flows in its_lanes.items()
            for next_road, flow in flows.items()
            for next_lane, share in shares.get(next_road, {}).items()
        ]
        signalled = Network(tuple(lanes), tuple(turns)).movements
        driven = () if area is None else tuple(Route(route, _tidy(flow)) for route, flow in routes.items())
        crossings = self._people.crossings() if self._pedestrians_heed_signals else {}
        return Network(
            tuple(lanes),
            tuple(turns),
            _platoons(roads, routes, signalled),
            _tidy(period_s / 60),
            driven,
            tuple(
                Crossing(*light, _tidy(3600 * walk_share * count / period_s))
                for light, count in sorted(crossings.items())
            ),
            _tidy(3600 * walks / period_s),
            _tidy(3600 * people / period_s),
        )

    @property
    def has_traffic(self) -> bool:
        return bool(self._routes)

    def _walks_and_people(self) -> tuple[int, float, float]:
        """Count the pedestrians and all the people. Also give the share of the run's pedestrians that those are."""
        due_s = self._people.pedestrians_due_s
        if not self._span_s:
            return len(due_s), sum(own.people for own in self._people.classes().values()), 1.0
        walks = sum(self._span_s[0] <= time_s < self._span_s[1] for time_s in due_s)
        aboard = sum(count * load for (_, _, load), count in self._loads.items())
        return walks, walks + aboard, walks / max(len(due_s), 1)

    def _occupancies(
        self, roads: RoadIndex, by_lane: Mapping[str, Mapping[str, Mapping[str, float]]]
    ) -> dict[tuple[str, str], float]:
        """Return the people in each vehicle, by lane and next road."""
        occupancies, aboard = Occupancies(), {}
        for (route, vehicle_class, load), count in self._loads.items():
            occupancies.add(route, vehicle_class, count, count * load)
        for road, lanes in by_lane.items():
            for next_road in {target for flows in lanes.values() for target in flows} - {_EXIT}:
                used = [roads.lanes[lane] for lane, flows in lanes.items() if next_road in flows]
                for lane, occupancy in occupancies.by_lane((road, next_road), used).items():
                    aboard[lane, next_road] = _tidy(occupancy)
        return aboard

    def _demand(self, roads: RoadIndex) -> dict[Edges, float]:
        """Count vehicles by route. SUMO gives none for those that never got in, so they follow those that waited."""
        starts: Counter[str] = Counter()
        for route, count in self._routes.items():
            starts[route[0]] += count
        waited_s = sum(self._waited_s.values()) or 1.0
        growth = {road: 1 + self._kept_out * self._waited_s[road] / waited_s / starts[road] for road in starts}
        demand: dict[Edges, float] = defaultdict(float)
        for route, count in sorted(self._routes.items()):
            if on_roads := tuple(road for road in route if road in roads.lanes_of):
                demand[on_roads] += count * growth[route[0]]
        return demand


def _share_out(
    roads: RoadIndex, road: str, flows: Mapping[str, float], lane_counts: Mapping[str, float]
) -> dict[str, dict[str, float]]:
    """Share the flow to each next road among the lanes, by iterative proportional fitting to the lanes' counts."""
    lanes, targets = roads.lanes_of[road], list(flows)
    counts = np.array([lane_counts.get(lane, 0.0) + 1e-3 for lane in lanes])
    totals = np.array([flows[target] for target in targets])
    table = np.array([[t == _EXIT or lane in roads.connections[road, t] for t in targets] for lane in lanes], float)
    for _ in range(BALANCING_ROUNDS if len(lanes) > 1 else 1):
        table *= (counts / np.maximum(table.sum(axis=1), 1e-12))[:, None]
        table *= totals / table.sum(axis=0)
    table[table < LEAST_LANE_SHARE * totals] = 0
    table *= totals / table.sum(axis=0)
    return {
        lane: {target: flow for target, flow in zip(targets, row.tolist(), strict=True) if flow}
        for lane, row in zip(lanes, table, strict=True)
        if row.any()
    }


def _platoons(
    roads: RoadIndex, routes: Mapping[Edges, float], signalled: Collection[MovementId]
) -> tuple[Platoon, ...]:
    flows: dict[tuple[MovementId, MovementId], float] = defaultdict(float)
    times_s: dict[tuple[MovementId, MovementId], float] = defaultdict(float)
    for route, flow in routes.items():
        last, travel_s = None, 0.0
        for movement in pairwise(route):
            if movement in signalled:
                if last is not None:
                    flows[last, movement] += flow
                    times_s[last, movement] += flow * travel_s
                last, travel_s = movement, 0.0
            travel_s += roads.free_time_s(*movement)
    return tuple(Platoon(*pair, _tidy(flow), _tidy(times_s[pair] / flow)) for pair, flow in sorted(flows.items()))


def _tidy(number: float) -> float:
    """Round to six digits, so that the exported tables are readable and hold exactly this network."""
    return float(f"{number:.6g}")
