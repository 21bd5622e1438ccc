"""Roads by their ids, for following routes."""

from collections import defaultdict

from so_pyomo.simulators.sumo.read.network.roads import Connection, Roads


class RoadIndex:
    def __init__(self, roads: Roads) -> None:
        self.lanes = roads.lanes
        self.lanes_of: dict[str, list[str]] = {}
        for lane in roads.lanes.values():
            self.lanes_of.setdefault(lane.edge, []).append(lane.id)
        self.times_s = {
            road: min(roads.lanes[lane].length_m / max(roads.lanes[lane].speed_m_s, 0.1) for lane in lanes)
            for road, lanes in self.lanes_of.items()
        }
        connections: dict[tuple[str, str], dict[str, Connection]] = defaultdict(dict)
        for connection in roads.connections:
            connections[connection.from_edge, connection.to_edge].setdefault(connection.from_lane, connection)
        self.connections = dict(connections)  # by pair of roads, then by the lane that they leave
        self.signalled = {pair for pair, links in connections.items() if any(c.signal for c in links.values())}
        self._step_times_s = {
            pair: min(link.crossing_time_s for link in links.values()) + self.times_s[pair[1]]
            for pair, links in connections.items()
        }

    def road_length_m(self, road: str) -> float:
        return self.lanes[self.lanes_of[road][0]].length_m

    def free_time_s(self, road: str, next_road: str) -> float:
        """Return the time from the end of one road to the end of the next, at the speed limit."""
        return self._step_times_s.get((road, next_road)) or self.times_s.get(next_road, 0.0)

    def control(self, road: str, next_road: str, lane: str) -> tuple[str | None, int | None]:
        connection = self.connections[road, next_road][lane]
        return connection.signal, connection.link_index
