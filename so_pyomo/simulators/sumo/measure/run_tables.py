"""One run as tables, for users' own objectives and limits. Each is made only when it is asked for."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from so_pyomo.simulators.sumo.measure.queues import FULL_WITHIN_M
from so_pyomo.simulators.sumo.measure.tally import Tally
from so_pyomo.simulators.sumo.read.network.road_index import RoadIndex
from so_pyomo.simulators.sumo.run.probes import Probed
from so_pyomo.traffic.measurement import LinkTimes
from so_pyomo.traffic.own_objective import EMISSIONS

_TRIPS = {
    **dict.fromkeys(["id", "type", "vclass"], str),
    **dict.fromkeys(["due_s", "depart_s", "arrival_s", "travel_time_s", "delay_s", "waiting_s"], float),
    **{"stops": int, "length_m": float, "people": float, "finished": bool},
    **{"first_link": str, "last_link": str, "route": object},
}
_PERSONS = {"id": str, "due_s": float, "delay_s": float, "walk_delay_s": float, "walks": bool, "rides": bool}


class RunTables:
    """These tables describe one run, and can be made only while its folder lasts."""

    def __init__(self, tally: Tally, probed: Probed, emissions: Mapping[str, tuple[float, ...]] | None) -> None:
        self._tally, self._probed, self._emissions = tally, probed, emissions
        self._made: dict[str, pd.DataFrame] = {}

    def __call__(self, name: str) -> pd.DataFrame:
        """Return a copy of a table, since a user's function may change it."""
        if name not in self._made:
            self._made[name] = {"trips": self._trips, "persons": self._persons, "links": self._links}[name]()
        return self._made[name].copy()

    def _trips(self) -> pd.DataFrame:
        people, rows = self._tally.people, []
        for trip, delay_s, travel_s in self._tally.counted:
            depart_s, route = trip.due_s + trip.depart_delay_s, trip.edges
            times_s = depart_s if trip.departed else math.nan, depart_s + trip.duration_s if trip.finished else math.nan
            rows.append(
                (
                    *(trip.id, trip.vehicle_type, people.class_of(trip)),
                    *(trip.due_s, *times_s, travel_s, delay_s, trip.waiting_s),
                    *(trip.stops, max(trip.length_m, 0.0), people.load(trip), trip.finished),
                    *("".join(route[:1]), "".join(route[-1:]), tuple(route)),
                )
            )
        trips = pd.DataFrame(rows, columns=list(_TRIPS)).astype(_TRIPS)
        if self._emissions is not None:
            amounts = [self._emissions.get(vehicle, (0.0,) * len(EMISSIONS)) for vehicle in trips.id]
            trips = trips.join(pd.DataFrame(amounts, columns=list(EMISSIONS), dtype=float))
        return trips

    def _persons(self) -> pd.DataFrame:
        return pd.DataFrame(self._tally.people.counted, columns=list(_PERSONS)).astype(_PERSONS)

    def _links(self) -> pd.DataFrame:
        roads, used = self._tally.roads, self._tally.links()
        names = sorted(self._tally.area or roads.lanes_of)
        rows = [used.get(road, LinkTimes(0, roads.times_s[road], 0.0, 0.0)) for road in names]
        columns = ["vehicles", "travel_time_mean_s", "travel_time_sd_s", "delay_s"]
        links = pd.DataFrame(rows, index=pd.Index(names, name="link"), columns=columns)
        queues = _Queues(roads, self._probed.queues())
        backs_m = np.array([queues.back_m(road) for road in names]) if queues.samples else np.full((1, 1), math.nan)
        figures = {"queue_mean_m": backs_m.mean(axis=1), "queue_max_m": backs_m.max(axis=1)}
        return links.assign(**{name: np.broadcast_to(values, len(names)) for name, values in figures.items()})


class _Queues:
    """This holds the queues at each sample. One that fills its road goes on into its feeders, up to the last signal."""

    def __init__(self, roads: RoadIndex, samples: Iterable[tuple[float, Mapping[str, float]]]) -> None:
        self._roads, taken = roads, [queues_m for _, queues_m in samples]
        self.samples = len(taken)
        self._own_m: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(self.samples))
        for place, queues_m in enumerate(taken):
            for lane, queue_m in queues_m.items():
                if lane in roads.lanes:  # and not inside a junction
                    own_m = self._own_m[roads.lanes[lane].edge]
                    own_m[place] = max(own_m[place], queue_m)
        self._feeders: dict[str, list[str]] = defaultdict(list)
        for road, next_road in roads.connections.keys() - roads.signalled:
            self._feeders[next_road].append(road)

    def back_m(self, road: str) -> np.ndarray:
        back_m, reached = np.zeros(self.samples), {road}
        waiting = [(road, 0.0, np.ones(self.samples, dtype=bool))]
        for stretch, passed_m, goes_on in waiting:
            length_m = self._roads.road_length_m(stretch)
            own_m = np.minimum(self._own_m[stretch], length_m)
            back_m = np.maximum(back_m, (passed_m + own_m) * (goes_on & (own_m > 0)))
            if (fills := goes_on & (own_m >= length_m - FULL_WITHIN_M)).any():
                feeders = sorted(set(self._feeders[stretch]) - reached)
                reached.update(feeders)
                waiting += [(feeder, passed_m + length_m, fills) for feeder in feeders]
        return back_m
