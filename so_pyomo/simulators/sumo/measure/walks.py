"""The delay of walks, and the crossings that they call for."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable

from so_pyomo.simulators.sumo.read.network.footways import Footways, Leg, Light
from so_pyomo.simulators.sumo.run.persons import Walk


class Walks:
    """This measures walks. A junction is inside the area when one of its roads ends there, as its queue then is."""

    def __init__(self, footways: Footways, area: Collection[str] | None, walks: Iterable[Walk]) -> None:
        self._footways, self._area = footways, area
        self._junctions = {footways.edges[road].end for road in area or () if road in footways.edges}
        finished = [(walk.time_loss_s, walk) for walk in walks if walk.time_loss_s is not None]
        slowed_s = sum(max(loss_s - walk.waiting_s, 0.0) for loss_s, walk in finished)
        self._slowed_share = slowed_s / max(sum(sum(walk.times_s) - walk.waiting_s for _, walk in finished), 1.0)

    def is_inside(self, walk: Walk) -> bool:
        """Say whether a walk's whole route touches the area, however far the pedestrian got along it."""
        if self._area is None:
            return True
        junctions = (leg.junction for leg in self._legs(walk))
        return any(edge in self._area for edge in walk.edges) or not self._junctions.isdisjoint(junctions)

    def starts_inside(self, walk: Walk) -> bool:
        return self._area is None or any(edge in self._area for edge in walk.edges[:1])

    def delay_s(self, walk: Walk) -> float:
        """Return a walk's delay. An unfinished one has only its standing time, and is slowed like finished ones."""
        loss_s = walk.time_loss_s
        if loss_s is None:
            loss_s = walk.waiting_s + self._slowed_share * (sum(walk.times_s) - walk.waiting_s)
        return loss_s if self._area is None or not loss_s else loss_s * self._share_inside(walk, self._area)

    def crossings(self, walks: Iterable[Walk]) -> dict[Light, float]:
        """Count the pedestrians at each light from their routes, so that those who never got across count too."""
        turns = Counter(
            (edge, leg.junction, next_edge)
            for walk in walks
            for edge, next_edge, leg in zip(walk.edges, walk.edges[1:], self._legs(walk)[1:], strict=False)
            if self._area is None or leg.junction in self._junctions
        )
        counts: dict[Light, float] = defaultdict(float)
        for turn, count in turns.items():
            for light, share in self._footways.lights(*turn).items():
                counts[light] += count * share
        return counts

    def _legs(self, walk: Walk) -> list[Leg]:
        return self._footways.legs(walk.edges, walk.from_m, walk.to_m) if walk.is_routed else []

    def _share_inside(self, walk: Walk, area: Collection[str]) -> float:
        inside_s, total_s = 0.0, 1e-9
        legs = self._legs(walk)
        junctions = [*(leg.junction for leg in legs[1:]), ""]  # after each edge
        for edge, leg, junction, time_s in zip(walk.edges, legs, junctions, walk.times_s, strict=False):
            extra_s = max(time_s - leg.length_m / max(walk.speed_m_s, 0.1), 1e-6)
            total_s += extra_s
            # What is lost on the way to a signal is mostly the wait at it.
            if junction in self._junctions or (edge in area and junction not in self._footways.signalled):
                inside_s += extra_s
        return inside_s / total_s
