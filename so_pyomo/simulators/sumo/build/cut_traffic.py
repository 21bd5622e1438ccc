"""The vehicles and pedestrians that one run of the whole scenario brought to the cut."""

from collections.abc import Callable, Iterator, Sequence
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from so_pyomo.control.controllers.nema.cabinet import Cabinet, signal_of
from so_pyomo.simulators.sumo.build.cut_entries import Entries
from so_pyomo.simulators.sumo.build.cut_network import CutNetwork
from so_pyomo.simulators.sumo.read.scenario import Scenario
from so_pyomo.simulators.sumo.read.xml_stream import read_elements, time_text
from so_pyomo.simulators.sumo.run.launch import SumoOutput
from so_pyomo.simulators.sumo.run.outputs import Trip
from so_pyomo.simulators.sumo.run.persons import Person, Walk


def cut_traffic(scenario: Scenario, network: CutNetwork, run: SumoOutput) -> str:
    """Return the text of the cut's route file, from a run made `with_entries`."""
    entries, root = Entries(scenario, run.folder), Element("routes")
    travellers = [vehicle for trip in run.trips() for vehicle in _vehicles(scenario, network, entries, trip)]
    travellers += [pedestrian for person in run.persons for pedestrian in _pedestrians(network, person)]
    root.extend(_calls(scenario, network))
    root.extend(sorted(travellers, key=lambda each: float(each.attrib["depart"])))
    return xml_text(root)


def xml_text(root: Element) -> str:
    indent(root, "    ")
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, encoding="unicode")}\n'


def _calls(scenario: Scenario, network: CutNetwork) -> list[Element]:
    """List the flows that work the push buttons of the cut's imported controllers."""
    if not any(map(Cabinet.of, scenario.programs.values())):
        return []
    aliases = scenario.options.get("route-files", "").split(",")
    flows = (flow for file in scenario.inputs if file.alias in aliases for flow in read_elements(file.path, ["flow"]))
    return [flow for flow in flows if signal_of(flow.get("id", "")) in network.signals]


def _stretches(network: CutNetwork, edges: Sequence[str], joined: Callable[[str, str], bool]) -> list[range]:
    """Return the places in a route of each pass through the cut."""
    stretches: list[range] = []
    for place, edge in enumerate(edges):
        if edge in network.edges:
            goes_on = stretches and stretches[-1].stop == place and joined(edges[place - 1], edge)
            stretches.append(range(stretches.pop().start if goes_on else place, place + 1))
    return stretches


def _vehicles(scenario: Scenario, network: CutNetwork, entries: Entries, trip: Trip) -> Iterator[Element]:
    """Yield a vehicle for each time that a trip entered the cut. One still on its way goes on to the cut's edge."""
    entered_s = [max(trip.due_s, scenario.begin_s), *trip.exit_times_s]
    kind = trip.vehicle_type.removesuffix(f"@{trip.id}")
    stretches = _stretches(network, trip.edges, lambda edge, _: network.edges[edge][1] in network.junctions)
    for number, places in enumerate(each for each in stretches if each.start < len(entered_s)):
        departure = entries.departure(trip.id, trip.edges[places.start], entered_s[places.start])
        if places.start == 0:  # its wait to enter the network depends on the plan
            departure["depart"] = time_text(entered_s[0])
        vehicle = Element("vehicle", {"id": _numbered(trip.id, number), "type": kind, **departure})
        SubElement(vehicle, "route", edges=" ".join(trip.edges[place] for place in places))
        yield vehicle


def _pedestrians(network: CutNetwork, person: Person) -> Iterator[Element]:
    """Yield a pedestrian for each time that a walk entered the cut. Pedestrians may go either way along a road."""

    def joined(edge: str, next_edge: str) -> bool:
        return bool(network.junctions.intersection(network.edges[edge], network.edges[next_edge]))

    def border_m(edge: str) -> float:
        return -0.1 if network.edges[edge][0] in network.junctions else 0.0  # a negative place counts from the end

    walks = [stage for stage in person.stages if isinstance(stage, Walk) and stage.is_routed]
    passes = [(w, own) for w in walks for own in _stretches(network, w.edges, joined) if own.start < len(w.times_s)]
    for number, (walk, places) in enumerate(passes):
        edges, depart_s = [walk.edges[p] for p in places], (walk.start_s or 0.0) + sum(walk.times_s[: places.start])
        from_m = border_m(edges[0]) if places.start else walk.from_m
        to_m = border_m(edges[-1]) if places.stop < len(walk.edges) else walk.to_m
        pedestrian = Element("person", id=_numbered(person.id, number), depart=time_text(depart_s))
        stage = SubElement(pedestrian, "walk", edges=" ".join(edges), speed=str(walk.speed_m_s))
        for element, name, place_m in ((pedestrian, "departPos", from_m), (stage, "arrivalPos", to_m)):
            if place_m is not None:
                element.set(name, str(place_m))
        yield pedestrian


def _numbered(name: str, number: int) -> str:
    return f"{name}_part{number}" if number else name
