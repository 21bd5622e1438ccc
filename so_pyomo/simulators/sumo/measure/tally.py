"""The objectives of one run, and whose delay it was, summed up as the trips stream past."""

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence

from so_pyomo.simulators.sumo.measure.people import People
from so_pyomo.simulators.sumo.measure.survey import SHORTEST_PERIOD_S
from so_pyomo.simulators.sumo.read.network.road_index import RoadIndex
from so_pyomo.simulators.sumo.run.outputs import Trip
from so_pyomo.traffic.measurement import LinkTimes, Totals
from so_pyomo.traffic.network import MovementId, movement_name


class Tally:
    """A tally counts the vehicles that were due after the warm-up; with an area, only their time inside it.

    Waiting to enter is time on the first road, and a vehicle that is stuck has the time so far, so that neither
    gridlock nor keeping traffic out can look like a gain.
    """

    def __init__(
        self,
        roads: RoadIndex,
        area: Collection[str] | None,
        begin_s: float,
        warm_up_s: float,
        people: People,
        counts_people: bool,
        keeps_trips: bool = False,
        followers: Sequence[Callable[[Trip, Sequence[float]], None]] = (),
    ) -> None:
        """Each of the `followers` gets every counted trip that has a route, and its time loss on each road."""
        self._followers = followers
        self.counted: list[tuple[Trip, float, float]] = []  # if it keeps them: each with its delay and travel time
        self._keeps_trips, self._stops, self.kept_out = keeps_trips, 0, 0
        self.people, self._counts_people = people, counts_people
        self.roads, self.area, self.start_s = roads, area, begin_s + warm_up_s
        self._warms_up = warm_up_s > 0
        self._vehicles = self._delay_s = self._travel_s = 0.0
        self._present_s, self._last_due_s = 0.0, self.start_s
        self._movements_s: dict[MovementId, float] = defaultdict(float)
        self._links: dict[str, list[float]] = defaultdict(lambda: [0.0, 0.0, 0.0, 0.0])  # count, Σt, Σt², Σdelay
        self._entry_waits_s: dict[tuple[str, MovementId | None], float] = defaultdict(float)
        self._blocking_s: dict[tuple[str, MovementId | None], float] = defaultdict(float)  # still on the first road
        self._kept_out: list[Trip] = []

    def counts(self, due_s: float) -> bool:
        return due_s >= self.start_s or not self._warms_up

    def add(self, trip: Trip) -> None:
        self._last_due_s = max(self._last_due_s, trip.due_s)
        if self.people.is_ridden(trip):
            self.people.add_ridden(trip, self._losses_on_the_way_s(trip))
        if not self.counts(trip.due_s):  # it still takes up space after the warm-up
            self._present_s += self._time_after_start_s(trip)
        elif trip.edges:
            self._follow(trip)
        elif trip.duration_s <= 0:
            self._kept_out.append(trip)
        elif self.area is None:  # the routes were not asked for
            self._count_whole(trip)

    def finish(self) -> None:
        """Add the persons, and the vehicles that never got in. With no route, those follow the ones that waited."""
        # A road can fill and stay full before anyone has had to wait.
        waits_s = self._entry_waits_s or (self._blocking_s if self._kept_out else {})
        waited_s, kept_out_s = sum(waits_s.values()), sum(t.depart_delay_s for t in self._kept_out)
        sums = len(self._kept_out), kept_out_s, sum(trip.depart_delay_s**2 for trip in self._kept_out), kept_out_s
        weighted_s = sum(self._weight(trip) * trip.depart_delay_s for trip in self._kept_out)
        shares = {
            entry: wait_s / waited_s for entry, wait_s in waits_s.items() if self.area is None or entry[0] in self.area
        }
        for (road, movement), share in shares.items():
            self._links[road] = [old + share * new for old, new in zip(self._links[road], sums, strict=True)]
            if movement:
                self._movements_s[movement] += share * weighted_s
        inside = 1.0 if self.area is None else sum(shares.values())
        self._vehicles += inside * len(self._kept_out)
        self._delay_s += inside * kept_out_s
        self._travel_s += inside * kept_out_s
        self.kept_out = round(inside * len(self._kept_out))
        for trip in self._kept_out:
            self.people.add_vehicle(trip, trip.depart_delay_s, inside)
        for place in range(self.kept_out):  # with an area, as many as its share, spread evenly over the waits
            trip = self._kept_out[place * len(self._kept_out) // self.kept_out]
            self._keep(trip, trip.depart_delay_s, trip.depart_delay_s)
        self.people.add_persons(self.counts)

    @property
    def vehicles(self) -> int:
        return round(self._vehicles)

    @property
    def demand_period_s(self) -> float:
        return max(self._last_due_s - self.start_s, SHORTEST_PERIOD_S)

    def totals(self, end_s: float | None, emissions: Mapping[str, tuple[float, ...]] | None = None) -> Totals:
        """Sum up the run. With no end time, the period is that of the demand, which is the same for every plan."""
        period_s = max((self._last_due_s if end_s is None else end_s) - self.start_s, 1.0)
        present_s = self._travel_s + self._present_s
        classes = self.people.classes().values()
        people = sum(own.people for own in classes), sum(own.person_delay_s for own in classes)
        links = self.links().values()
        co2_g = None if emissions is None else sum(emissions.get(trip.id, (0.0,))[0] for trip, _, _ in self.counted)
        times_s = self._delay_s, self._travel_s, present_s, period_s
        return Totals(self._vehicles, *times_s, links, *people, self._stops, co2_g)

    def movement_delays_s(self) -> dict[str, float]:
        return {movement_name(movement): round(total_s, 2) for movement, total_s in sorted(self._movements_s.items())}

    def links(self) -> dict[str, LinkTimes]:
        links = {}
        for road, (count, total_s, squares, delay_s) in sorted(self._links.items()):
            variance = max(squares / count - (total_s / count) ** 2, 0.0)
            links[road] = LinkTimes(
                round(count), round(total_s / count, 4), round(variance**0.5, 4), round(delay_s / count, 4)
            )
        return links

    def _count_whole(self, trip: Trip) -> None:
        self._vehicles += 1
        self._delay_s += trip.time_loss_s + trip.depart_delay_s
        self._travel_s += trip.duration_s + trip.depart_delay_s
        self.people.add_vehicle(trip, trip.time_loss_s + trip.depart_delay_s)
        self._keep(trip, trip.time_loss_s + trip.depart_delay_s, trip.duration_s + trip.depart_delay_s)

    def _keep(self, trip: Trip, delay_s: float, travel_s: float) -> None:
        """Record a counted trip. SUMO does not say where a vehicle stopped, so its stops count wherever they were."""
        self._stops += trip.stops
        if self._keeps_trips:
            self.counted.append((trip, delay_s, travel_s))

    def _weight(self, trip: Trip) -> float:
        return self.people.load(trip) if self._counts_people else 1.0

    def _losses_on_the_way_s(self, trip: Trip) -> list[float]:
        if self.area is None or not trip.edges:
            return []
        first_s, *others_s = self._times_on_roads_s(trip)[1]
        return [first_s - trip.depart_delay_s, *others_s]

    def _time_after_start_s(self, trip: Trip) -> float:
        if self.area is None:
            return max(trip.due_s + trip.depart_delay_s + trip.duration_s - self.start_s, 0.0)
        leaving_s = [max(time_s, self.start_s) for time_s in _leaving_times_s(trip)]
        stays = zip(trip.edges, [self.start_s, *leaving_s], leaving_s, strict=False)
        return sum(left_s - entered_s for road, entered_s, left_s in stays if road in self.area)

    def _follow(self, trip: Trip) -> None:
        """Share the trip's time loss among its roads, and charge each road's to the next signal on the way."""
        edges, area, links = trip.edges, self.area, self._links
        times_s, losses_s = self._times_on_roads_s(trip)
        for follow in self._followers:
            follow(trip, losses_s)
        pending_s, first, last, inside = 0.0, None, None, False
        weight, inside_s, travel_s = self._weight(trip), 0.0, 0.0
        for index, time_s in enumerate(times_s):
            road = edges[index]
            if area is None or road in area:
                link, loss_s = links[road], losses_s[index]
                link[0] += 1
                link[1] += time_s
                link[2] += time_s * time_s
                link[3] += loss_s
                pending_s += loss_s
                if area is not None:
                    inside = True
                    inside_s += loss_s
                    self._delay_s += loss_s
                    self._travel_s += time_s
                    travel_s += time_s
            if index + 1 < len(edges) and (movement := (road, edges[index + 1])) in self.roads.signalled:
                self._movements_s[movement] += weight * pending_s
                pending_s, first, last = 0.0, first or movement, movement
        rest = zip(edges[len(times_s) :], edges[len(times_s) + 1 :], strict=False)
        if last := next((movement for movement in rest if movement in self.roads.signalled), last):
            self._movements_s[last] += weight * pending_s
        if trip.depart_delay_s > 0:
            self._entry_waits_s[edges[0], first or last] += trip.depart_delay_s
        if not trip.exit_times_s and trip.time_loss_s > 0:
            self._blocking_s[edges[0], first or last] += trip.time_loss_s
        if area is None:
            self._count_whole(trip)
        elif inside:
            self._vehicles += 1
            self.people.add_vehicle(trip, inside_s)
            self._keep(trip, inside_s, travel_s)

    def _times_on_roads_s(self, trip: Trip) -> tuple[list[float], list[float]]:
        """Return the time and the time loss on each road that the vehicle reached."""
        leaving_s, edges, free_time_s = _leaving_times_s(trip), trip.edges, self.roads.free_time_s
        entered_s = trip.due_s + trip.depart_delay_s
        times_s = [left - entered for entered, left in zip([entered_s, *leaving_s], leaving_s, strict=False)]
        free_s = [self.roads.times_s.get(edges[0], 0.0), *map(free_time_s, edges, edges[1 : len(times_s)])]
        extra_s = [time - free if time > free else 1e-6 for time, free in zip(times_s, free_s, strict=True)]
        scale = trip.time_loss_s / sum(extra_s)
        losses_s = [scale * extra for extra in extra_s]
        times_s[0] += trip.depart_delay_s
        losses_s[0] += trip.depart_delay_s
        return times_s, losses_s


def _leaving_times_s(trip: Trip) -> list[float]:
    """List when a vehicle left each road. The end of the run stands in for the road that it is still on."""
    if len(trip.exit_times_s) >= len(trip.edges):
        return trip.exit_times_s[: len(trip.edges)]
    return [*trip.exit_times_s, trip.due_s + trip.depart_delay_s + trip.duration_s]
