"""The people in each vehicle, lane by lane, from the vehicles of one run."""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from itertools import pairwise

from so_pyomo.simulators.sumo.read.network.roads import RoadLane
from so_pyomo.traffic.network import MovementId


class Occupancies:
    def __init__(self) -> None:
        self._vehicles: dict[MovementId, Counter[str]] = defaultdict(Counter)  # by class
        self._people: dict[tuple[MovementId, str], float] = defaultdict(float)

    def add(self, edges: Sequence[str], vehicle_class: str, vehicles: int, people: float) -> None:
        for movement in pairwise(edges):
            self._vehicles[movement][vehicle_class] += vehicles
            self._people[movement, vehicle_class] += people

    def by_lane(self, movement: MovementId, lanes: Collection[RoadLane]) -> dict[str, float]:
        """Estimate lanes' occupancies. Counts lack classes, so a class is taken to keep to its car-free lane."""
        seen = self._vehicles[movement].keys()
        others = seen - {name for lane in lanes if not lane.allows_cars for name in lane.classes}
        return {
            lane.id: self._mean(movement, (others if lane.allows_cars else seen & lane.classes) or seen)
            for lane in lanes
        }

    def _mean(self, movement: MovementId, classes: Collection[str]) -> float:
        vehicles = sum(self._vehicles[movement][name] for name in classes)
        return sum(self._people[movement, name] for name in sorted(classes)) / vehicles if vehicles else 1.0
