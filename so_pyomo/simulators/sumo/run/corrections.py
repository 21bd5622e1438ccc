"""Where SUMO's list of trips would mislead: vehicles that were never due, and delay that it leaves out."""

import math
from collections.abc import Iterable, Iterator, Sequence

from so_pyomo.simulators.sumo.read.scenario import Scenario
from so_pyomo.simulators.sumo.read.travellers import Travellers
from so_pyomo.simulators.sumo.run.outputs import Trip
from so_pyomo.simulators.sumo.run.persons import Person, Ride

STUCK_AFTER_S = 120.0  # a judgement: longer than a usual red, with the drive along one mesoscopic segment
SLOW_PACE_S_M = 0.2  # a judgement: a bicycle's


def without_untriggered(trips: Iterable[Trip], travellers: Travellers, persons: Sequence[Person]) -> Iterator[Trip]:
    """Drop the vehicles that nobody has come for, which SUMO lists as if they had waited to get in since time 0."""
    own = {  # SUMO makes these for personTrips
        line
        for person in persons
        for stage in person.stages
        if isinstance(stage, Ride)
        for line in stage.lines
        if line.startswith(f"{person.id}_")
    }
    for trip in trips:
        has_started = trip.departed or trip.has_device("person") or trip.has_device("container")
        if has_started or not (travellers.traits_of(trip.id).is_triggered or (trip.id in own and trip.due_s < 1)):
            yield trip


def with_time_stuck(trips: Iterable[Trip]) -> Iterator[Trip]:
    """Add the time loss of stuck vehicles. The mesoscopic model books it only when a vehicle leaves a segment."""
    paces_s_m: dict[str, float] = {}  # the slowest of each type, without delay; finished trips come first
    for trip in trips:
        moving_s = trip.duration_s - trip.stop_s - trip.time_loss_s
        if trip.finished:
            pace_s_m = moving_s / max(trip.length_m, 1.0)
            paces_s_m[trip.vehicle_type] = max(pace_s_m, paces_s_m.get(trip.vehicle_type, 0.0))
        stuck_s = moving_s - trip.length_m * paces_s_m.get(trip.vehicle_type, SLOW_PACE_S_M)
        yield trip._replace(time_loss_s=trip.time_loss_s + stuck_s) if stuck_s > STUCK_AFTER_S else trip


def last_busy_s(scenario: Scenario, trips: Iterable[Trip], persons_until_s: float) -> float:
    """Find the last step before plain `sumo` sees an empty network. It does not wait for what a calibrator may add."""
    busy_s, added = max(persons_until_s, scenario.random_flows_end_s), []
    for trip in trips:
        left_s = trip.due_s + trip.depart_delay_s + trip.duration_s if trip.departed else math.inf
        if scenario.travellers.is_from_calibrator(trip.id):
            added.append((trip.due_s, left_s))
        else:
            busy_s = max(busy_s, left_s)
    for due_s, left_s in sorted(added):
        if due_s <= busy_s:
            busy_s = max(busy_s, left_s)
    return busy_s
