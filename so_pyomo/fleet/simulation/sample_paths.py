"""Sample paths: the state of §II-A, the dynamics of Eq. 2–4 and the triggers of §IV, compiled."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from so_pyomo.fleet.compiling import compiled
from so_pyomo.fleet.control.limited_moves import UNLIMITED, MoveLimits, move_limits, plan_limited_moves
from so_pyomo.fleet.control.transportation import Workspace, plan_moves, workspace
from so_pyomo.fleet.rule import PARAMETERS, Rule
from so_pyomo.fleet.simulation.clock import Clock
from so_pyomo.fleet.simulation.ticks import ARRIVAL_IF_FASTER, ARRIVAL_ON_PAIR, INTERVAL, REQUEST, SEND_EMPTY
from so_pyomo.fleet.system import Fleet

NEVER = np.inf
_BLOCKS_BETWEEN_REPORTS = 64  # a judgement: showing progress takes longer than a short block does
_FULL = np.inf  # the `empty_since` of a trip with a passenger
_TRIP = np.dtype([("rate", "f8"), ("empty_since", "f8"), ("origin", "u4"), ("destination", "u4")])
_STATUS = np.dtype(
    [("interval", "i8"), ("driving", "i8"), ("events", "i8"), ("hour", "f8"), ("next_timeout", "f8"), ("is_new", "?")]
)


class Control(NamedTuple):
    """A control holds the parameters of both threshold controllers, by interval. An unused trigger is NEVER."""

    levels: np.ndarray
    reserve: np.ndarray
    threshold: np.ndarray
    every_hours: np.ndarray
    limits: MoveLimits


class State(NamedTuple):
    idle: np.ndarray
    inbound: np.ndarray
    trips: np.ndarray  # the first `driving` of them are under way
    status: np.ndarray


class RequestCounts(NamedTuple):
    """A run tallies requests by interval and origin, and empty driving also by destination."""

    requests: np.ndarray
    lost: np.ndarray
    empty_trips: np.ndarray
    empty_hours: np.ndarray


class SamplePath(NamedTuple):
    control: Control
    state: State
    tally: RequestCounts


def make_control(
    fleet: Fleet,
    levels: object = 0,
    reserve: object = 0,
    threshold: object = NEVER,
    every_minutes: object = NEVER,
    limits: MoveLimits = UNLIMITED,
) -> Control:
    shape = fleet.requests_per_hour.shape
    return Control(
        np.full(shape[:2], levels, np.int64),
        np.full(shape[0], reserve, np.int64),
        np.full(shape[0], threshold, float),
        np.full(shape[0], every_minutes, float) / 60,
        limits,
    )


def control_of(fleet: Fleet, rule: Rule) -> Control:
    names = (name for name in PARAMETERS[rule.controller] if name != "empty_per_hour")
    limits = move_limits(fleet.travel_hours, rule.restrictions)
    return make_control(fleet, **{name: getattr(rule, name) for name in names}, limits=limits)


def idle_at_start(fleet: Fleet) -> np.ndarray:
    """Return each region's idle vehicles at the start: the whole fleet, spread in proportion to the requests."""
    return _spread_by_demand(fleet).copy()


@lru_cache(maxsize=1)  # tuning starts thousands of sample paths of one fleet
def _spread_by_demand(fleet: Fleet) -> np.ndarray:
    demand = np.tensordot(fleet.interval_hours, fleet.requests_per_hour, 1).sum(axis=1).cumsum()
    return np.diff(np.rint(fleet.vehicles * demand / demand[-1]), prepend=0).astype(np.int64)


def empty_tally(fleet: Fleet) -> RequestCounts:
    shape = fleet.requests_per_hour.shape
    return RequestCounts(np.zeros(shape[:2]), np.zeros(shape[:2]), np.zeros(shape), np.zeros(shape))


def start_sample_path(fleet: Fleet, control: Control, clock: Clock) -> SamplePath:
    idle = idle_at_start(fleet)
    status = np.array(
        [(clock.interval, 0, 0, clock.hour, clock.hour + control.every_hours[clock.interval], True)], _STATUS
    )
    trips = np.zeros(fleet.vehicles + 1, _TRIP)  # rounding can make a tick name the trip after the last
    return SamplePath(control, State(idle, np.zeros_like(idle), trips, status), empty_tally(fleet))


def run_sample_paths(
    fleet: Fleet,
    controls: Sequence[Control],
    rng: np.random.Generator,
    *,
    hours: float,
    warm_up_hours: float,
    clock: str,
    empty_per_hour: np.ndarray | None = None,
    on_hour: Callable[[float], object] | None = None,
) -> tuple[list[RequestCounts], int, int]:
    """Run the sample paths. Return each one's tally after the warm-up, and the real events and ticks of them all."""
    ticker = Clock(fleet, clock, rng, -warm_up_hours, empty_per_hour)
    sample_paths = [start_sample_path(fleet, control, ticker) for control in controls]
    trip_rates, work = 1 / fleet.travel_hours, workspace(len(fleet.regions))

    def run_until(hour: float) -> None:
        """Construct all the sample paths concurrently, from the one clock."""
        for block, ticks in enumerate(ticker.ticks_until(hour), start=1):
            for sample_path in sample_paths:
                advance(*sample_path, ticks, fleet.travel_hours, trip_rates, work)
            if on_hour and (block % _BLOCKS_BETWEEN_REPORTS == 0 or ticker.hour >= hour):
                on_hour(ticker.hour)

    run_until(0.0)
    for sample_path in sample_paths:
        for counts in sample_path.tally:
            counts[:] = 0
    run_until(hours)
    events = sum(int(sample_path.state.status["events"][0]) for sample_path in sample_paths)
    return [sample_path.tally for sample_path in sample_paths], events, ticker.tick_count * len(sample_paths)


def shares(fleet: Fleet, tally: RequestCounts, hours: float) -> tuple[float, float]:
    """Return the two terms of Eq. 5: the share of requests lost, and of vehicle time driven empty."""
    return tally.lost.sum() / max(tally.requests.sum(), 1), tally.empty_hours.sum() / (hours * fleet.vehicles)


@compiled
def advance(
    control: Control,
    state: State,
    tally: RequestCounts,
    ticks: np.ndarray,
    travel_hours: np.ndarray,
    trip_rates: np.ndarray,
    work: Workspace,
) -> None:
    """Apply a block of ticks to one sample path. Only the last tick of a block may be an INTERVAL one."""
    idle, inbound, trips, status = state.idle, state.inbound, state.trips, state.status[0]
    k, driving = status.interval, status.driving
    levels, reserve, threshold, rates = control.levels[k], control.reserve[k], control.threshold[k], trip_rates[k]
    requests, lost = tally.requests[k], tally.lost[k]
    empty_trips, empty_hours = tally.empty_trips[k], tally.empty_hours[k]
    events, next_timeout, watching = 0, status.next_timeout, threshold != NEVER
    is_limited = len(control.limits.most) > 0

    # Inner functions are inlined. Calls that take arrays would cost more than the events themselves.
    def depart(driving: int, i: int, j: int, empty_since: float) -> int:
        trip = trips[driving]
        trip.rate, trip.empty_since, trip.origin, trip.destination = rates[i, j], empty_since, i, j
        idle[i] -= 1
        inbound[j] += 1
        return driving + 1

    def rebalance(driving: int, hour: float) -> int:
        if is_limited:
            plan_limited_moves(idle, inbound, levels, reserve, control.limits, k, work)
        else:
            plan_moves(idle, inbound, levels, reserve, travel_hours[k], work)
        for i in range(len(idle)):
            for j in range(len(idle)):
                if work.moves[i, j] and i != j:
                    empty_trips[i, j] += work.moves[i, j]
                    for _ in range(work.moves[i, j]):
                        driving = depart(driving, i, j, hour)
        return driving

    def missing_at(i: int) -> int:
        return max(levels[i] - idle[i] - inbound[i], 0)

    def spare_at(i: int) -> int:
        return max(idle[i] + min(inbound[i] - levels[i], -reserve), 0)

    def totals() -> tuple[int, int]:
        missing = spare = 0
        for i in range(len(idle)):
            missing, spare = missing + missing_at(i), spare + spare_at(i)
        return missing, spare

    missing, spare = totals()
    if status.is_new and threshold < missing <= spare:  # a new interval brings new levels
        driving = rebalance(driving, status.hour)
        missing, spare = totals()
    for n in range(len(ticks)):
        tick = ticks[n]
        while next_timeout <= tick.hour:
            if min(totals()) > 0:
                driving = rebalance(driving, next_timeout)
            next_timeout += control.every_hours[k]
        # Fictitious ticks are the most common and cannot be predicted, so one branch passes over them all.
        trip = trips[tick.trip]
        same_pair = (tick.origin == trip.origin) & (tick.destination == trip.destination)
        ends = (tick.kind == ARRIVAL_IF_FASTER) & (tick.rate < trip.rate) | (tick.kind == ARRIVAL_ON_PAIR) & same_pair
        arrives = ends & (tick.trip < driving)
        if arrives + (tick.kind <= SEND_EMPTY) == 0:
            continue
        if arrives:
            j = trip.destination
            empty_hours[trip.origin, j] += max(tick.hour - trip.empty_since, 0.0)
            spare -= spare_at(j)
            idle[j] += 1
            inbound[j] -= 1
            spare += spare_at(j)
            driving -= 1
            trips[tick.trip] = trips[driving]
        else:
            i, j, has_passenger = tick.origin, tick.destination, tick.kind == REQUEST
            requests[i] += has_passenger
            if idle[i] == 0:
                lost[i] += has_passenger
                events -= not has_passenger
            elif watching and i != j:
                missing, spare = missing - missing_at(i) - missing_at(j), spare - spare_at(i) - spare_at(j)
                driving = depart(driving, i, j, _FULL)
                missing, spare = missing + missing_at(i) + missing_at(j), spare + spare_at(i) + spare_at(j)
            else:
                empty_trips[i, j] += not has_passenger
                spare -= spare_at(i)
                driving = depart(driving, i, j, _FULL if has_passenger else tick.hour)
                spare += spare_at(i)
        events += 1
        if threshold < missing <= spare:  # Eq. 14 and Eq. 11
            driving = rebalance(driving, tick.hour)
            missing, spare = totals()

    last = ticks[-1]
    if last.kind == INTERVAL:
        for trip in trips[:driving]:
            empty_hours[trip.origin, trip.destination] += max(last.hour - trip.empty_since, 0.0)
            trip.empty_since = max(trip.empty_since, last.hour)
            trip.rate = trip_rates[last.origin, trip.origin, trip.destination]
        status.interval = last.origin
        next_timeout = min(next_timeout, last.hour + control.every_hours[last.origin])
    status.driving, status.hour, status.next_timeout = driving, last.hour, next_timeout
    status.is_new = last.kind == INTERVAL
    status.events += events
