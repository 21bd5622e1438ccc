"""Routes that make each turning count, in the mean and in the peak quarter.

Two layers of traffic add up. One is steady at the rate outside the peak, and the other runs only in the peak quarter.
"""

import math
from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement

from so_pyomo.formats.synchro.network import NetworkDraft
from so_pyomo.formats.synchro.read.movements import LaneGroup, Road
from so_pyomo.formats.synchro.read.streets import Streets
from so_pyomo.scenarios.routes import arrivals, decomposed, ends

GAP_M = 2.5  # SUMO's, which Synchro counts in a vehicle's length
PEAK = (0.25, 0.5)  # as shares of the period: the roads have filled by then, and its queues have time to clear
MOST_DRAWS = 50_000  # of turns, a judgement: a larger network's trips are drawn in groups, so that it has fewer routes

Route = tuple[Road, ...]


class Layer(NamedTuple):
    kind: str  # of vehicle
    is_peak: bool


class CountedRoutes:
    """`routes` has each layer's trips in an hour-long period, so the layers add up to the counts."""

    def __init__(
        self, streets: Streets, demands_veh_h: Mapping[LaneGroup, float], peak_hour_factors: Mapping[LaneGroup, float]
    ) -> None:
        self._streets = streets
        self.counted = [node for node, own in streets.movements.items() if any(each.count_veh_h for each in own)]
        self._leaving: dict[Road, list[LaneGroup]] = defaultdict(list)
        for movement in (each for own in streets.movements.values() for each in own):
            self._leaving[movement.approach].append(movement)
        layers: dict[Layer, dict[Route, int]] = defaultdict(lambda: defaultdict(int))
        for movement in (each for node in self.counted for each in streets.movements[node]):
            shares = _layers(demands_veh_h[movement], movement.heavy_share, peak_hour_factors.get(movement, 1.0))
            for layer, count in shares.items():
                layers[layer][movement.approach, *self._onward(movement.exit)] += count
        group = max(math.ceil(sum(demands_veh_h.values()) / MOST_DRAWS), 1)
        self.routes = {layer: decomposed(turns, group) for layer, turns in layers.items()}

    def root(self, network: NetworkDraft, period_s: float, lengths_m: dict[str, float]) -> Element:
        """Build the route file's root element."""
        root = Element("routes")
        for kind, length_m in lengths_m.items():
            vehicle_class, length_m = "truck" if kind == "heavy" else "passenger", max(length_m - GAP_M, 2.0)
            SubElement(root, "vType", id=kind, vClass=vehicle_class, length=f"{length_m:.1f}", minGap=str(GAP_M))
        for layer in sorted(self.routes, key=lambda each: each.is_peak):  # SUMO drops a flow that is out of order
            begin, end = PEAK if layer.is_peak else (0, 1)
            for place, (route, count) in enumerate(sorted(self.routes[layer].items())):
                flow = {"id": f"{layer.kind}{'_peak' * layer.is_peak}_{place}", "type": layer.kind}
                flow |= arrivals(begin * period_s, end * period_s, count / (end - begin))
                flow |= ends(starts_mid_block=route[0][0] in self._streets.movements)
                edges = [edge.id for road in route[:-1] for edge in network.edges[road]]
                edges.append(network.edges[route[-1]][0].id)
                SubElement(SubElement(root, "flow", flow), "route", edges=" ".join(edges))
        return root

    def _onward(self, road: Road) -> Route:
        """Follow a road to the next counted junction. Traffic goes straight through those without counts."""
        route = [road]
        while route[-1][1] not in self.counted and (movements := self._leaving.get(route[-1])):
            main = max(movements, key=lambda each: (each.turn == "T", len(each.lanes), each.turn == "R"))
            if main.exit in route:
                break
            route.append(main.exit)
        return tuple(route)


def _layers(veh_h: float, heavy_share: float, peak_hour_factor: float) -> dict[Layer, int]:
    """Split a count V. The peak's layer has n vehicles in a quarter hour, so (V - n) + 4 n = V / PHF."""
    count, heavy = round(veh_h), round(veh_h * heavy_share)
    peak = round(count * (1 / peak_hour_factor - 1) / 3)
    heavy_peak = round(peak * heavy / count) if count else 0
    return {
        Layer("car", False): count - heavy - (peak - heavy_peak),
        Layer("heavy", False): heavy - heavy_peak,
        Layer("car", True): peak - heavy_peak,
        Layer("heavy", True): heavy_peak,
    }
