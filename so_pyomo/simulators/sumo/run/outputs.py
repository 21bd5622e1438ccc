"""Reading what one run of SUMO wrote."""

import re
from collections.abc import Iterator
from concurrent.futures import Future
from pathlib import Path
from typing import NamedTuple

from so_pyomo.control.controllers.nema.cabinet import STAND_IN_ID
from so_pyomo.errors import InputError, SimulationError
from so_pyomo.simulators.sumo.read.xml_stream import Attributes, read_events
from so_pyomo.simulators.sumo.run.growing import RunEnd, blocks, incomplete, tail

# SUMO writes one element to a line, with attributes in a fixed order, and allows no id that would need escaping.
# Patterns read that in half the time of an XML parser, and it is the main cost of a run outside SUMO.
_TRIP_FIELDS = (
    *("id", "depart", "departDelay", "arrival", "duration", "routeLength"),
    *("waitingTime", "waitingCount", "stopTime", "timeLoss", "devices", "vType", "vaporized"),
)
_TRIP = re.compile("<tripinfo" + ".*?".join(f' {name}="([^"]*)"' for name in _TRIP_FIELDS))
_EMISSIONS = ("CO2_abs", "CO_abs", "HC_abs", "NOx_abs", "PMx_abs", "fuel_abs")  # in mg
_VEHICLE_OR_ROUTE = re.compile(r'<vehicle id="([^"]*)"(.*)|<route.*? edges="([^"]*)"(?:.*? exitTimes="([^"]*)")?')


class Trip(NamedTuple):
    id: str
    vehicle_type: str
    due_s: float  # when it wanted to depart
    depart_delay_s: float
    time_loss_s: float
    duration_s: float
    stop_s: float  # at planned stops
    waiting_s: float  # standing, other than at those
    stops: int  # how often
    length_m: float  # driven so far
    devices: str
    departed: bool
    finished: bool
    edges: list[str]  # the whole final route; empty if it never departed, or routes were not asked for
    exit_times_s: list[float]  # one for each edge that it has left

    def has_device(self, name: str) -> bool:
        """Say whether the vehicle has a device. It gets "person" and "container" when the first one boards."""
        return f"{name}_{self.id}" in self.devices


Route = tuple[list[str], list[float]]


def read_trips(tripinfo: Path, vehroute: Path | None, ending: Future[RunEnd]) -> Iterator[Trip]:
    """Yield the trips of a run, which may still be under way."""
    routes = _read_routes(vehroute, ending) if vehroute else iter(())
    read_ahead: dict[str, Route] = {}  # the two files are in nearly the same order
    for block in blocks(tripinfo, "</tripinfos>", ending):
        rows = _TRIP.findall(block)
        if len(rows) != block.count("<tripinfo "):
            raise SimulationError("This SUMO writes its trips in a form that so-pyomo cannot read. Use SUMO 1.29.")
        for vehicle, depart, delay, arrival, duration, length, waiting, stops, *others in rows:
            stop, loss, devices, vehicle_type, vaporized = others
            departed, delay_s = depart[0] != "-", float(delay)
            stopped_s, end_s = (0.0, 0.0) if departed else ending.result()  # those that never departed come last
            while departed and vehicle not in read_ahead and (found := next(routes, None)):
                read_ahead[found[0]] = found[1]
            if vehicle_type.startswith(STAND_IN_ID):
                read_ahead.pop(vehicle, None)
                continue
            yield Trip(
                vehicle,
                vehicle_type,
                (float(depart) if departed else stopped_s) - delay_s,
                delay_s if departed else delay_s - (stopped_s - end_s),
                float(loss),
                float(duration),
                float(stop),
                float(waiting),
                int(stops),
                float(length),
                devices,
                departed,
                arrival[0] != "-" and not vaporized,
                *read_ahead.pop(vehicle, ([], [])),
            )


def read_emissions(tripinfo: Path) -> dict[str, tuple[float, ...]]:
    """Read each vehicle's grams of CO2, CO, HC, NOx, PMx and fuel, and its watt-hours of electricity."""
    emitted, vehicle = {}, ""
    for tag, attributes in elements(tripinfo):
        if tag == "tripinfo":
            vehicle = attributes["id"]
        elif tag == "emissions":
            grams = (float(attributes[name]) / 1000 for name in _EMISSIONS)
            emitted[vehicle] = (*grams, float(attributes["electricity_abs"]))
    return emitted


def read_lane_counts(lanedata: Path) -> dict[str, float]:
    return {
        lane["id"]: float(lane.get("left", 0)) + float(lane.get("arrived", 0))
        for tag, lane in elements(lanedata)
        if tag == "lane"
    }


def read_statistics(statistics: Path) -> dict[str, Attributes]:
    return dict(elements(statistics))


def last_arrival_s(tripinfo: Path) -> float | None:
    """Return the time of the last arrival. Trips are written as they end, so the end of the file is enough."""
    return max(map(float, re.findall(r' arrival="([\d.]+)"', tail(tripinfo))), default=None)


def _read_routes(vehroute: Path, ending: Future[RunEnd]) -> Iterator[tuple[str, Route]]:
    vehicle = details = ""
    for block in blocks(vehroute, "</routes>", ending):
        for new_vehicle, new_details, edges, exits in _VEHICLE_OR_ROUTE.findall(block):
            if new_vehicle:
                vehicle, details = new_vehicle, new_details
                continue
            exit_times_s = list(map(float, exits.partition("-")[0].split()))  # -1 stands for an edge not yet left
            yield vehicle, (_driven(edges.split(), len(exit_times_s), details), exit_times_s)


def _driven(edges: list[str], exits: int, vehicle_details: str) -> list[str]:
    """Drop a route's edges before the departure or after the arrival, which SUMO lists all the same."""
    if exits == len(edges):
        return edges
    first, last = (re.search(rf' {name}Edge="(\d+)"', vehicle_details) for name in ("depart", "arrival"))
    return edges[int(first[1]) if first else 0 : int(last[1]) + 1 if last else None]


def elements(path: Path) -> Iterator[tuple[str, Attributes]]:
    try:
        for tag, attributes, _ in read_events(path):
            if attributes is not None:
                yield tag, attributes
    except InputError:
        raise incomplete(path) from None
