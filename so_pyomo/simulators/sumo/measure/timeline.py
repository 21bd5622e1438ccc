"""A long run, bin by bin. A trip counts in the bin in which it was due."""

from collections.abc import Collection, Mapping

import numpy as np

from so_pyomo.simulators.sumo.measure.people import People
from so_pyomo.simulators.sumo.measure.survey import Survey
from so_pyomo.simulators.sumo.measure.tally import Tally
from so_pyomo.simulators.sumo.read.network.road_index import RoadIndex
from so_pyomo.simulators.sumo.run.outputs import Trip
from so_pyomo.traffic.measurement import DayProbe
from so_pyomo.traffic.network import Network


class Timeline:
    def __init__(self, probe: DayProbe, people: People, pedestrians_heed_signals: bool) -> None:
        self._edges_s = probe.edges_s
        self._surveys = [(*span_s, Survey(people, pedestrians_heed_signals, span_s)) for span_s in probe.surveyed_s]

    def add(self, trip: Trip) -> None:
        for begin_s, end_s, survey in self._surveys:
            if begin_s <= trip.due_s < end_s:
                survey.add(trip)

    def bins(self, tally: Tally) -> list[tuple[int, float]]:
        """Give each bin's vehicles, and the sum of their delays."""
        due_s, delays_s = [trip.due_s for trip, _, _ in tally.counted], [delay_s for _, delay_s, _ in tally.counted]
        vehicles, totals_s = (np.histogram(due_s, self._edges_s, weights=each)[0] for each in (None, delays_s))
        return list(zip(vehicles.tolist(), totals_s.round(1).tolist(), strict=True))

    def networks(
        self, roads: RoadIndex, lane_counts: Mapping[str, float], area: Collection[str] | None
    ) -> list[Network | None]:
        """Drivers are taken to share the lanes in each span as they do over the whole run."""
        return [each.network(roads, lane_counts, area) if each.has_traffic else None for *_, each in self._surveys]
