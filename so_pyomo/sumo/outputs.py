"""Reading what one run of SUMO wrote."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from so_pyomo.errors import InputError, SimulationError
from so_pyomo.sumo.xml_stream import Attributes, read_events


class Trip(NamedTuple):
    id: str
    vehicle_type: str
    due_s: float  # when it wanted to depart
    depart_delay_s: float
    time_loss_s: float
    duration_s: float
    stop_s: float  # at planned stops
    finished: bool
    edges: list[str]  # the whole final route; empty if it never departed, or routes were not asked for
    exit_times_s: list[float]  # one for each edge that it has left


def read_trips(tripinfo: Path, vehroute: Path | None, stopped_s: float) -> Iterator[Trip]:
    routes = _read_routes(vehroute) if vehroute else iter(())
    read_ahead: dict[str, Attributes] = {}  # the two files are in nearly the same order
    for tag, trip in _elements(tripinfo):
        if tag != "tripinfo":
            continue
        vehicle, depart_s, delay_s = trip["id"], float(trip["depart"]), float(trip["departDelay"])
        while depart_s >= 0 and vehicle not in read_ahead and (found := next(routes, None)):
            read_ahead[found[0]] = found[1]
        route = read_ahead.pop(vehicle, {})
        yield Trip(
            vehicle,
            trip["vType"],
            (depart_s if depart_s >= 0 else stopped_s) - delay_s,
            delay_s,
            float(trip["timeLoss"]),
            float(trip["duration"]),
            float(trip["stopTime"]),
            float(trip["arrival"]) >= 0 and not trip.get("vaporized"),
            route.get("edges", "").split(),
            [float(time) for time in route.get("exitTimes", "").split() if time[0] != "-"],
        )


def read_lane_counts(lanedata: Path) -> dict[str, float]:
    return {
        lane["id"]: float(lane.get("left", 0)) + float(lane.get("arrived", 0))
        for tag, lane in _elements(lanedata)
        if tag == "lane"
    }


def read_statistics(statistics: Path) -> dict[str, Attributes]:
    return dict(_elements(statistics))


def last_arrival_s(tripinfo: Path) -> float | None:
    """Trips are written as they end, so the end of the file is enough."""
    with tripinfo.open("rb") as file:
        file.seek(max(0, tripinfo.stat().st_size - 2**16))
        return max(map(float, re.findall(rb' arrival="([\d.]+)"', file.read())), default=None)


def _read_routes(vehroute: Path) -> Iterator[tuple[str, Attributes]]:
    vehicle = ""
    for tag, attributes in _elements(vehroute):
        if tag == "vehicle":
            vehicle = attributes["id"]
        elif tag == "route":
            yield vehicle, attributes


def _elements(path: Path) -> Iterator[tuple[str, Attributes]]:
    try:
        for tag, attributes, _ in read_events(path):
            if attributes is not None:
                yield tag, attributes
    except InputError:
        raise SimulationError(f"SUMO left {path.name} incomplete. Is the disk of {path.parent.parent} full?") from None
