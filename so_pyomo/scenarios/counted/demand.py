"""A day's counts as SUMO's flows: one for each route, class and bin."""

from collections.abc import Iterator, Mapping, Sequence
from copy import deepcopy
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement

import numpy as np

from so_pyomo.scenarios.counted.periods import Period
from so_pyomo.scenarios.counted.traffic import Column, CountedTraffic, Day
from so_pyomo.scenarios.routes import arrivals, decomposed, ends
from so_pyomo.scenarios.streets.movements import Way
from so_pyomo.traffic.counts import CROSSING, PEDESTRIAN

PARTS = 10  # of a vehicle: a mean of several days is not whole
# All three are judgements.
FARTHEST_M = 3000.0  # to the next counted junction, for traffic to be the same
OUTER_M = 400.0  # that a trip runs before the first count and after the last, so that a queue has room
KERB_M = 5.0  # from the corner, where a walk starts and ends


class Drivers(NamedTuple):
    """This is what a scenario keeps of its old traffic."""

    types: dict[str, Element]  # by vehicle class
    calls: list[Element]  # the stand-ins for an imported controller's push buttons, with their type


class _Turn(NamedTuple):
    roads: Way  # after the one that it starts on
    onward: Way  # from there to the next counted approach, or out of the network
    is_counted_again: bool


class Demand:
    def __init__(self, traffic: CountedTraffic, drivers: Drivers) -> None:
        self._graph, self._movements, self._drivers = traffic.graph, traffic.movements, drivers
        ways = [way for own in traffic.movements.values() for name, way in own.items() if not name.endswith(CROSSING)]
        self._approaches = {way[0] for way in ways}
        self._counted = {self._graph.roads[road].start for way in ways for road in way[1:]}
        self._signals = self._counted | self._graph.signal_at.keys()

    def barred(self, day: Day) -> list[Column]:
        """List what was counted where the network does not let its class go."""
        counted = (column for column, total in zip(day.columns, np.nansum(day.counted, axis=0), strict=True) if total)
        return [each for each in counted if each[1] != PEDESTRIAN and not self._graph.allows(self._way(each), each[1])]

    def routes(self, day: Day, period: Period) -> Element:
        """Build a route file's root element."""
        parts, barred = period.parts(day.step_min), self.barred(day)
        shares = np.array([part.minutes / day.step_min for _, part in parts])[:, None]
        # Rounding the running total keeps a rare movement, which no single bin would.
        totals = np.rint(PARTS * np.cumsum(day.simulated[period.bins(day.step_min)] * shares, axis=0))
        counts, flows, routes = np.diff(totals, axis=0, prepend=0).astype(int), list[Element](), dict[Way, str]()
        kinds = dict.fromkeys(kind for (_, kind, _), total in zip(day.columns, totals[-1], strict=True) if total)
        root = Element("routes")
        for kind in kinds:
            own = [n for n, each in enumerate(day.columns) if each[1] == kind and each not in barred and totals[-1, n]]
            columns, periods = [day.columns[n] for n in own], [part for _, part in parts]
            if kind == PEDESTRIAN:
                flows += self._walks(columns, periods, counts[:, own])
            elif own:
                root.append(self._type(kind))
                flows += self._flows(root[-1].attrib["id"], columns, periods, counts[:, own], routes)
        for roads, name in routes.items():
            SubElement(root, "route", id=name, edges=" ".join(roads))
        root.extend(_for_period(each, period) for each in self._drivers.calls)
        root.extend(sorted(flows, key=lambda flow: float(flow.attrib["begin"])))  # SUMO drops one that is out of order
        return root

    def _type(self, kind: str) -> Element:
        return deepcopy(self._drivers.types.get(kind, Element("vType", id=f"counted_{kind}", vClass=kind)))

    def _flows(
        self, type_id: str, columns: Sequence[Column], parts: Sequence[Period], counts: np.ndarray, ids: dict[Way, str]
    ) -> Iterator[Element]:
        """Yield one class's flows, and add their routes to `ids`."""
        kind, ways = columns[0][1], list(map(self._way, columns))
        turns = {str(place): self._turn(way, kind) for place, way in enumerate(ways)}
        # A step's name has a space, so that it is no road's.
        keys = [(way[0], f" {n}", _next_stop(turns[str(n)], n)) for n, way in enumerate(ways)]
        entries = {way[0]: self._graph.straight(way[0], OUTER_M, self._signals, True, kind)[::-1] for way in ways}
        driven: dict[tuple[str, ...], Mapping[str, str]] = {}
        for part, own in zip(parts, counts.tolist(), strict=True):
            found = decomposed({key: n for key, n in zip(keys, own, strict=True) if n}, PARTS, part.begin_min)
            for place, (steps, count) in enumerate(sorted(found.items())):
                if steps not in driven:
                    roads, attributes = self._route(entries[steps[0]], [turns[step[1:]] for step in steps[1::2]])
                    driven[steps] = {"type": type_id, "route": ids.setdefault(roads, f"route_{len(ids)}"), **attributes}
                timed = arrivals(60 * part.begin_min, 60 * part.end_min, count / PARTS * 60 / part.minutes)
                yield Element("flow", {"id": f"{kind}_{part.begin_min}_{place}", **timed, **driven[steps]})

    def _turn(self, way: Way, kind: str) -> _Turn:
        """Follow a movement to the next counted approach. Traffic goes straight through junctions without counts."""
        ahead = self._graph.straight(way[-1], FARTHEST_M, vehicle_class=kind)
        if (last := next((n for n, road in enumerate(ahead) if road in self._approaches), None)) is not None:
            return _Turn(way[1:], tuple(ahead[1 : last + 1]), True)
        return _Turn(way[1:], tuple(self._graph.straight(way[-1], OUTER_M, self._signals, False, kind)[1:]), False)

    def _route(self, entry: Sequence[str], turns: Sequence[_Turn]) -> tuple[Way, dict[str, str]]:
        """A trip that the next count does not show ends on the road that it turned into."""
        last = turns[-1]
        roads = (*entry, *(road for turn in turns[:-1] for road in (*turn.roads, *turn.onward)), *last.roads)
        starts_mid_block = self._graph.roads[entry[0]].start in self._counted
        return roads + last.onward * (not last.is_counted_again), ends(starts_mid_block, last.is_counted_again)

    def _walks(self, columns: Sequence[Column], parts: Sequence[Period], counts: np.ndarray) -> Iterator[Element]:
        """Half of a crossing's pedestrians go each way."""
        for part, own in zip(parts, counts.tolist(), strict=True):
            for place, (column, count) in enumerate(zip(columns, own, strict=True)):
                for back in (False, True) if count else ():
                    roads = self._way(column)[:: -1 if back else 1]
                    timed = arrivals(60 * part.begin_min, 60 * part.end_min, count / PARTS * 30 / part.minutes)
                    start, end = (self._at_the_corner(road, column[0]) for road in roads)
                    flow = Element("personFlow", timed, id=f"walk_{part.begin_min}_{place}_{back:d}", departPos=start)
                    SubElement(flow, "walk", {"from": roads[0], "to": roads[1], "arrivalPos": end})
                    yield flow

    def _at_the_corner(self, road: str, junction: str) -> str:
        start, end, length_m = self._graph.footways.edges[road]
        at, kerb_m = self._graph.positions, min(KERB_M, length_m / 2)
        gaps_m = [np.hypot(*np.subtract(at[node], at[junction])) for node in (start, end)]
        return f"{kerb_m if gaps_m[0] < gaps_m[1] else length_m - kerb_m:.2f}"

    def _way(self, column: Column) -> Way:
        return self._movements[column[0]][column[2]]


def _next_stop(turn: _Turn, place: int) -> str:
    return (turn.roads + turn.onward)[-1] if turn.is_counted_again else f"out {place}"


def _for_period(call: Element, period: Period) -> Element:
    """As in the import, no call is teleported within the period."""
    call = deepcopy(call)
    if call.tag == "vType":
        call.set("timeToTeleport", str(60 * period.minutes + 1))
    else:
        call.attrib |= {"begin": str(60 * period.begin_min), "end": str(60 * period.end_min)}
    return call
