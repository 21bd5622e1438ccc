"""A scenario's geometry: a line for each road, and a compass name for each approach."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from so_pyomo.control.program import MOVEMENTS
from so_pyomo.control.sheets.movements import TURN_LETTERS, movement_names
from so_pyomo.simulators.sumo.read.network.road_index import RoadIndex
from so_pyomo.simulators.sumo.read.scenario import Scenario
from so_pyomo.traffic.geometry import Geometry, Position, SignalLink
from so_pyomo.traffic.network import MovementId, movement_name

_HEADINGS = ("EB", "NEB", "NB", "NWB", "WB", "SWB", "SB", "SEB")

Shapes = Mapping[str, Sequence[Position]]


def read_geometry(scenario: Scenario, roads: RoadIndex) -> Geometry:
    shapes = {road: list(roads.lanes[lanes[-1]].shape) for road, lanes in roads.lanes_of.items()}
    links: dict[str, set[SignalLink]] = defaultdict(set)
    counted, turns = _as_counted(scenario)
    for link in scenario.roads.connections:
        if link.signal is not None and link.link_index is not None:
            turn = turns.get((link.from_edge, link.to_edge), link.turn)
            links[link.signal].add(SignalLink(link.link_index, link.from_edge, turn))
    headings: dict[str, str] = {}
    for its_links in links.values():
        own = _headings({link.road: _angle(shapes[link.road][-2:]) for link in sorted(its_links)})
        headings |= {road: counted.get(road, heading) for road, heading in own.items()}
    for name, program in scenario.programs.items():
        links[name] |= {SignalLink(index, "", "crossing") for index in program.crossing_lengths_m}
    ordered = {name: sorted(its_links) for name, its_links in links.items()}
    junctions = [(shapes[road][-1], shapes[next_road][0]) for road, next_road in roads.connections]
    positions = scenario.roads.signal_positions
    geometry = Geometry(shapes, junctions, positions, ordered, headings, _drives_on_left(scenario, shapes))
    names = {signal: movement_names(program, geometry) for signal, program in scenario.programs.items()}
    streets = {road: street for road, street in scenario.roads.streets.items() if road in shapes}
    return replace(geometry, streets=streets, link_names=names, movements=_movements(scenario, headings, turns, names))


def _as_counted(scenario: Scenario) -> tuple[dict[str, str], dict[MovementId, str]]:
    """Give the heading of each counted road and the turn of each counted step, as the engineer's counts name them."""
    headings, turns = dict[str, str](), dict[MovementId, str]()
    words = {letter: word for word, letter in TURN_LETTERS.items()}
    for count in scenario.counts:
        heading, letter = count.movement[:2].removesuffix("B") + "B", count.movement[2:3]
        if heading in _HEADINGS and letter in words:
            headings[count.road] = heading
            turns |= {} if count.via else {(count.road, count.next_road): words[letter]}
    for count in (count for count in scenario.counts if count.movement[2:] == "T" and count.road in headings):
        headings = dict.fromkeys(count.via.split(), headings[count.road]) | headings
    return headings, turns


def _movements(
    scenario: Scenario,
    headings: Mapping[str, str],
    turns: Mapping[MovementId, str],
    link_names: Mapping[str, Sequence[str]],
) -> dict[str, tuple[str, str]]:
    """Name each movement as its signal's own file does, or else by the compass. A namesake gets a number."""
    found: dict[str, tuple[str, str]] = {}
    namesakes = Counter[tuple[str, str]]()
    for link in scenario.roads.connections:
        key = movement_name((link.from_edge, link.to_edge))
        if link.signal in scenario.programs and link.link_index is not None and key not in found:
            turn = turns.get((link.from_edge, link.to_edge), link.turn)
            name, own = headings[link.from_edge] + TURN_LETTERS[turn], link_names[link.signal]
            if MOVEMENTS in scenario.programs[link.signal].parameters and link.link_index < len(own):
                name = own[link.link_index]
            namesakes[link.signal, name] += 1
            found[key] = link.signal, name + f".{namesakes[link.signal, name]}" * (namesakes[link.signal, name] > 1)
    return found


def _angle(line: Sequence[Position]) -> float:
    return math.atan2(line[-1][1] - line[0][1], line[-1][0] - line[0][0])


def _headings(angles: Mapping[str, float]) -> dict[str, str]:
    """Name the approaches by four points of the compass, or by eight if those tell more of them apart."""
    four = {road: _HEADINGS[2 * (round(2 * angle / math.pi) % 4)] for road, angle in angles.items()}
    eight = {road: _HEADINGS[round(4 * angle / math.pi) % 8] for road, angle in angles.items()}
    return max(four, eight, key=lambda names: len(set(names.values())))


def _drives_on_left(scenario: Scenario, shapes: Shapes) -> bool:
    """Say whether traffic drives on the left. The turn that crosses the oncoming traffic is the longer one."""
    gaps_m: dict[str, list[float]] = {"l": [], "r": []}
    for link in scenario.roads.connections:
        if link.direction in gaps_m:
            gaps_m[link.direction].append(math.dist(shapes[link.from_edge][-1], shapes[link.to_edge][0]))
    left, right = gaps_m["l"], gaps_m["r"]
    return bool(left and right) and sum(left) / len(left) < sum(right) / len(right)
