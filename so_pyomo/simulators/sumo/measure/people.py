"""The delay of one run by class, and the people who bear it. docs/scenarios.md gives the rules."""

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence

from so_pyomo.simulators.sumo.measure.walks import Walks
from so_pyomo.simulators.sumo.read.network.footways import Light
from so_pyomo.simulators.sumo.read.scenario import Scenario
from so_pyomo.simulators.sumo.run.outputs import Trip
from so_pyomo.simulators.sumo.run.persons import Person, Ride, Walk
from so_pyomo.traffic.measurement import ClassDelay

WALKING = "pedestrian"


class People:
    """This sums a run's delay by class. SUMO's persons are counted one by one, and everyone else with their vehicle."""

    def __init__(
        self,
        scenario: Scenario,
        persons: Sequence[Person],
        occupancy: Mapping[str, float],
        area: Collection[str] | None,
    ) -> None:
        self._travellers, self._persons, self._occupancy, self._area = scenario.travellers, persons, occupancy, area
        stages = [stage for person in persons for stage in person.stages]
        self._walks = Walks(scenario.footways, area, (stage for stage in stages if isinstance(stage, Walk)))
        self._ridden_s: dict[str, float] = {}  # by each vehicle that a ride took or names
        for ride in (stage for stage in stages if isinstance(stage, Ride)):
            for name in (ride.vehicle,) if ride.vehicle else ride.lines:
                self._ridden_s[name] = self._ridden_s.get(name, 0.0) + ride.duration_s
        self._vehicles: dict[str, tuple[Trip, Sequence[float]]] = {}
        self._sums: dict[str, list[float]] = defaultdict(lambda: [0.0, 0.0, 0.0, 0.0])  # as in ClassDelay
        self._counted_walks: list[Walk] = []
        self.pedestrians_due_s: list[float] = []
        # Each person's id, when they were due, their delay and that on foot, and whether they walk and ride.
        self.counted: list[tuple[str, float, float, float, bool, bool]] = []

    def class_of(self, trip: Trip) -> str:
        return self._travellers.class_of(trip.vehicle_type)

    def is_ridden(self, trip: Trip) -> bool:
        return trip.id in self._ridden_s

    def load(self, trip: Trip) -> float:
        """Count everyone in the vehicle, on average over its trip."""
        if trip.duration_s > 0:
            return self._unseen_in(trip) + self._ridden_s.get(trip.id, 0.0) / trip.duration_s
        return self._unseen_in(trip) + trip.has_device("person")

    def add_vehicle(self, trip: Trip, delay_s: float, share: float = 1.0) -> None:
        people = share * self._unseen_in(trip)
        sums = self._sums[self.class_of(trip)]
        sums[0] += share
        sums[1] += share * delay_s
        sums[2] += people
        sums[3] += people * delay_s

    def add_ridden(self, trip: Trip, losses_s: Sequence[float]) -> None:
        """Keep a vehicle whose riders may count even where it does not. Only an area needs the loss on each road."""
        self._vehicles[trip.id] = trip, losses_s

    def add_persons(self, counts: Callable[[float], bool]) -> None:
        """Add the persons, after the vehicles. `counts` is asked with the time when each was due."""
        for person in self._persons:
            if person.due_s is not None and counts(person.due_s):
                self._add_person(person, person.due_s, self._wait_to_start_s(person))

    def classes(self) -> dict[str, ClassDelay]:
        return {name: ClassDelay(*sums) for name, sums in sorted(self._sums.items()) if any(sums)}

    def crossings(self) -> dict[Light, float]:
        return self._walks.crossings(self._counted_walks)

    def _unseen_in(self, trip: Trip) -> float:
        """Count occupants who are not SUMO persons. The files decide, so a bus that its riders miss gains nobody."""
        travellers = self._travellers
        traits = travellers.traits_of(trip.id)
        has_riders = travellers.has_persons and (
            traits.takes_riders or trip.has_device("person") or (travellers.hails_taxis and trip.has_device("taxi"))
        )
        if has_riders or traits.person_number:
            return traits.person_number
        return self._occupancy.get(self.class_of(trip), 1.0)

    def _wait_to_start_s(self, person: Person) -> float:
        """Return a person's wait to start. SUMO books none for one who starts in a vehicle that waits to get in."""
        first = next(iter(person.stages), None)
        if person.starts_aboard and isinstance(first, Ride) and (trip := self._vehicle_of(first)):
            return trip.depart_delay_s
        return person.depart_delay_s

    def _add_person(self, person: Person, due_s: float, wait_s: float) -> None:
        delays_s: dict[str, float] = defaultdict(float)
        for stage in person.stages:
            if isinstance(stage, Ride):
                if (delay_s := self._ride_delay_s(stage, wait_s)) is not None:
                    delays_s[self._class_of_ride(stage)] += delay_s
            elif self._walks.is_inside(stage):
                delays_s[WALKING] += self._walks.delay_s(stage) + wait_s * self._walks.starts_inside(stage)
                self._counted_walks.append(stage)
            wait_s = 0.0
        for name, delay_s in delays_s.items():
            self._sums[name][2] += 1 / len(delays_s)
            self._sums[name][3] += delay_s
        if delays_s:
            modes = WALKING in delays_s, bool(delays_s.keys() - {WALKING})
            self.counted.append((person.id, due_s, sum(delays_s.values()), delays_s.get(WALKING, 0.0), *modes))
        if WALKING in delays_s:
            self._sums[WALKING][0] += 1
            self._sums[WALKING][1] += delays_s[WALKING]
            self.pedestrians_due_s.append(due_s)

    def _vehicle_of(self, ride: Ride) -> Trip | None:
        return next((self._vehicles[name][0] for name in (ride.vehicle, *ride.lines) if name in self._vehicles), None)

    def _class_of_ride(self, ride: Ride) -> str:
        trip = self._vehicle_of(ride)
        return self.class_of(trip) if trip else self._travellers.class_of_line(ride.lines)

    def _ride_delay_s(self, ride: Ride, wait_to_start_s: float) -> float | None:
        """Return a ride's delay, or None outside the area. Waits count, or holding a bus back would spare riders."""
        trip, losses_s = self._vehicles.get(ride.vehicle, (None, ()))
        wait_s, loss_s = wait_to_start_s + ride.waiting_s, ride.time_loss_s
        if loss_s is None:  # the most that it can be
            loss_s = min(ride.duration_s, trip.time_loss_s) if trip else 0.0
        if (area := self._area) is None:
            return wait_s + loss_s
        edges = trip.edges if trip else []
        first = edges.index(ride.from_edge) if ride.from_edge in edges else 0
        last = edges.index(ride.to_edge, first) if ride.to_edge in edges[first:] else len(edges)
        ridden = edges[first : last + 1] or [ride.from_edge, ride.to_edge]
        if not any(edge in area for edge in ridden):
            return None
        losses_s = losses_s[first : last + 1]
        inside_s = sum(part_s for edge, part_s in zip(ridden, losses_s, strict=False) if edge in area)
        return wait_s * (ridden[0] in area) + loss_s * inside_s / (sum(losses_s) or 1.0)
