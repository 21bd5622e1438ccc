"""Routes that make each turning count exactly.

Each counted vehicle is a ticket at its stop line. A trip draws a ticket at each stop line that it comes to. Where more
vehicles arrive than were counted, the surplus tickets end a trip, and where fewer arrive, trips start.
"""

import random
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from xml.etree.ElementTree import Element, SubElement

from so_pyomo.formats.synchro.network import NetworkDraft
from so_pyomo.formats.synchro.read.movements import LaneGroup, Road
from so_pyomo.formats.synchro.read.streets import Streets

GAP_M = 2.5  # SUMO's, which Synchro counts in a vehicle's length

Route = tuple[Road, ...]


class CountedRoutes:
    def __init__(self, streets: Streets, demands_veh_h: Mapping[LaneGroup, float]) -> None:
        self._streets, self._demands_veh_h = streets, demands_veh_h
        self.counted = [node for node, own in streets.movements.items() if any(each.count_veh_h for each in own)]
        self._leaving: dict[Road, list[LaneGroup]] = defaultdict(list)
        for movement in (each for own in streets.movements.values() for each in own):
            self._leaving[movement.approach].append(movement)
        self.routes = {"car": Counter(self._trips(heavy=False)), "heavy": Counter(self._trips(heavy=True))}

    def root(self, network: NetworkDraft, period_s: float, lengths_m: dict[str, float]) -> Element:
        """Build the route file's root element. Arrivals are random, so that each seed brings other traffic."""
        root = Element("routes")
        for kind, routes in self.routes.items():
            vehicle_class, length_m = "truck" if kind == "heavy" else "passenger", max(lengths_m[kind] - GAP_M, 2.0)
            SubElement(root, "vType", id=kind, vClass=vehicle_class, length=f"{length_m:.1f}", minGap=str(GAP_M))
            by_start: dict[Road, dict[Route, int]] = defaultdict(dict)
            for route, count in sorted(routes.items()):
                by_start[route[0]][route] = count
            for start, own in by_start.items():
                name = f"{kind}_{'_'.join(start)}"
                choices = SubElement(root, "routeDistribution", id=name)
                for place, (route, count) in enumerate(own.items()):
                    edges = [edge.id for road in route[:-1] for edge in network.edges[road]]
                    edges.append(network.edges[route[-1]][0].id)
                    SubElement(choices, "route", id=f"{name}_{place}", edges=" ".join(edges), probability=str(count))
                flow = {"id": name, "type": kind, "route": name, "begin": "0", "end": f"{period_s:g}"}
                flow |= {"period": f"exp({sum(own.values()) / 3600:.6f})", "departLane": "best", "departSpeed": "avg"}
                flow |= {"departPos": "random_free"} if start[0] in self._streets.movements else {}
                SubElement(root, "flow", flow, arrivalPos="center")
        return root

    def _trips(self, heavy: bool) -> Iterator[Route]:
        tickets: dict[Road, list[Route]] = defaultdict(list)
        arriving: Counter[Road] = Counter()
        for movement in (each for node in self.counted for each in self._streets.movements[node]):
            heavy_count = round(self._demands_veh_h[movement] * movement.heavy_share)
            count = heavy_count if heavy else max(round(self._demands_veh_h[movement]) - heavy_count, 0)
            onward = self._onward(movement.exit)
            tickets[movement.approach] += [onward] * count
            arriving[onward[-1]] += count
        starts = [road for road, own in tickets.items() for _ in range(len(own) - arriving[road])]
        shuffle = random.Random(0).shuffle
        for road, own in tickets.items():
            own += [()] * (arriving[road] - len(own))
            shuffle(own)
        shuffle(starts)
        for start in starts:
            yield self._trip(start, tickets)
        for road, own in list(tickets.items()):  # tickets that go round a block, and that no trip came upon
            while own:
                if len(route := self._trip(road, tickets)) > 1:
                    yield route

    def _trip(self, start: Road, tickets: dict[Road, list[Route]]) -> Route:
        route = [start]
        while (own := tickets.get(route[-1])) and (onward := own.pop()):
            route += onward
        return tuple(route)

    def _onward(self, road: Road) -> Route:
        """Follow a road to the next counted junction. Traffic goes straight through those without counts."""
        route = [road]
        while route[-1][1] not in self.counted and (movements := self._leaving.get(route[-1])):
            main = max(movements, key=lambda each: (each.turn == "T", len(each.lanes), each.turn == "R"))
            if main.exit in route:
                break
            route.append(main.exit)
        return tuple(route)
