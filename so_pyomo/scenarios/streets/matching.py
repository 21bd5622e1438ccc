"""Finding the junction that each count was made at."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from so_pyomo.errors import InputError, suggest
from so_pyomo.files.tables.spreadsheet import column_key
from so_pyomo.scenarios.streets.graph import RoadGraph
from so_pyomo.scenarios.streets.junctions import Junction, is_junction, junction_at
from so_pyomo.scenarios.streets.names import StreetName, street_name, streets_in
from so_pyomo.simulators.sumo.read.network.roads import Point
from so_pyomo.traffic.counts import Site

NEAR_M = 60.0  # a judgement: a camera stands on a corner, and a map is a few metres off
MOST_CANDIDATES = 6


class Match(NamedTuple):
    node: str
    by: str  # what found it


def named_sites(name: str, sites: Sequence[Site]) -> list[Site]:
    """Find the sites that the user means: by their place, id or file, or by a part of one place's or file's name."""
    key = column_key(name)
    for own in (
        [site for site in sites if name in (site.name, site.id)],
        [site for site in sites if key in map(column_key, (site.name, site.id or site.name))],
        [site for site in sites if key in map(column_key, (site.file.stem, site.file.name, str(site.file)))],
        [site for site in sites if key and key in column_key(site.name) + " " + column_key(site.file.stem)],
    ):
        if len(names := {site.name for site in own}) > 1:
            raise InputError(f"--match {name}: fits '{min(names)}' and '{max(names)}'. Give the place's whole name.")
        if own:
            return own
    raise InputError(f"--match {name}: no count has that place or file. {suggest(name, {s.name for s in sites})}")


class Matcher:
    def __init__(self, graph: RoadGraph, map_nodes: Callable[[str], Point | None]) -> None:
        """`map_nodes` says where a map's node lies, since netconvert joins some and drops others."""
        self._graph, self._map_nodes = graph, map_nodes
        self._nodes = [node for node in graph.positions if is_junction(graph, node)]
        self._of_signal: dict[str, list[str]] = defaultdict(list)
        for node, signal in graph.signal_at.items():
            self._of_signal[signal].append(node)
        self._on_street: dict[str, set[str]] = defaultdict(set)
        for road in graph.roads.values():
            self._on_street["".join(street_name(road.street).core)] |= {road.start, road.end} if road.street else set()

    def match(self, site: Site, point: Point | None, given: str | None) -> Match:
        """`point` is the site's position in the network, and `given` the junction that the user chose."""
        if given is not None:
            if node := self.by_id(given):
                return Match(node, "--match")
            raise InputError(f"--match: the network has no junction '{given}'. {self._candidates(site, point)}")
        node = self.by_id(site.id or site.name) or self.by_id(site.name)
        if node and point and (gap_m := math.dist(point, self._graph.positions[node])) > 2 * NEAR_M:
            raise self._refusal(site, point, f"has the id of a junction that is {gap_m:,.0f} m from its coordinates")
        if node:
            return Match(node, "id")
        if point and (node := self._by_position(point)):
            return Match(node, "coordinates")
        fitting = self._by_streets(site)
        if len(fitting) == 1 and not (point and math.dist(point, self._graph.positions[fitting[0].id]) > 5 * NEAR_M):
            return Match(fitting[0].id, "street names")
        if not point and (node := self.by_id(site.file.stem)) and (not fitting or site.name == site.file.stem):
            return Match(node, "file name")
        raise self._refusal(site, point, f"fits {len(fitting)} junctions" if len(fitting) > 1 else "fits no junction")

    def by_id(self, text: str) -> str | None:
        """Find a node by its id or its signal's. A spreadsheet may have made 7 or 7.0 of 007."""
        graph, plain = self._graph, _plain_id(text)
        for same in (lambda name: name == text, lambda name: _plain_id(name) == plain):
            if len(nodes := [node for node in self._nodes if same(node)]) == 1:
                return nodes[0]
            if len(signals := list(filter(same, self._of_signal))) == 1:
                own = [graph.positions[node] for node in self._of_signal[signals[0]]]
                centre = sum(x for x, _ in own) / len(own), sum(y for _, y in own) / len(own)
                return min(self._of_signal[signals[0]], key=lambda node: math.dist(centre, graph.positions[node]))
        point = self._map_nodes(text)
        return self._by_position(point) if point else None

    def _by_position(self, point: Point) -> str | None:
        """Counts are made at signals, so one that is near wins over a nearer driveway. Two as near leave it open."""
        graph = self._graph
        gaps_m = {node: gap_m for node in self._nodes if (gap_m := math.dist(point, graph.positions[node])) < NEAR_M}
        ranked = sorted(gaps_m, key=lambda node: (gaps_m[node] + 5) * (1 if node in graph.signal_at else 4))
        if not ranked:
            return None
        own, has_signal = junction_at(graph, ranked[0]).nodes, ranked[0] in graph.signal_at
        rivals = (node for node in ranked if node not in own and (node in graph.signal_at) == has_signal)
        rivals = (node for node in rivals if not has_signal or graph.signal_at[node] != graph.signal_at[ranked[0]])
        return None if any(gaps_m[node] < 1.5 * gaps_m[ranked[0]] for node in rivals) else ranked[0]

    def _by_streets(self, site: Site) -> list[Junction]:
        """List the junctions that fit best, of those where two of the site's streets meet."""
        scored = {each.nodes: (each, score) for each, score in self._scored(site) if score[0] > 1}
        best = max((score for _, score in scored.values()), default=None)
        fitting, at = [each for each, score in scored.values() if score == best], self._graph.positions
        widest = max(fitting, key=lambda each: (bool(each.signal), len(each.approaches)), default=None)
        # Slip lanes and the halves of a divided road meet the same streets again, close by.
        return (
            [widest] if widest and all(math.dist(at[e.id], at[widest.id]) < 1.5 * NEAR_M for e in fitting) else fitting
        )

    def _scored(self, site: Site) -> list[tuple[Junction, tuple[int, int]]]:
        """Score each junction on the site's streets, by how many of them it has and how alike their names are."""
        wanted = streets_in(site.name)
        nodes = {node for street in wanted for node in self._on_street.get("".join(street.core), ())}
        junctions = (junction_at(self._graph, node) for node in sorted(nodes) if is_junction(self._graph, node))
        return [(each, _score(wanted, each)) for each in junctions]

    def _refusal(self, site: Site, point: Point | None, fault: str) -> InputError:
        cure = f'Give --match "{site.name}=JUNCTION".'
        return InputError(f"{site.file}: '{site.name}' {fault}. {cure} {self._candidates(site, point)}")

    def _candidates(self, site: Site, point: Point | None) -> str:
        graph, at = self._graph, self._graph.positions
        if point:
            nodes = sorted(self._nodes, key=lambda node: math.dist(point, at[node]))[:MOST_CANDIDATES]
            near = (f"{junction_at(graph, node).described} at {math.dist(point, at[node]):,.0f} m" for node in nodes)
            return f"The nearest are {'; '.join(near)}."
        scores = {each.id: score[0] for each, score in self._scored(site)}
        ranked = sorted(self._nodes, key=lambda node: (-scores.get(node, 0), node not in graph.signal_at))
        ranked = [node for node in ranked if node in graph.signal_at or scores.get(node, 0) > 1] or ranked
        return f"The likeliest are {'; '.join(junction_at(graph, n).described for n in ranked[: 2 * MOST_CANDIDATES])}."


def _score(wanted: Sequence[StreetName], junction: Junction) -> tuple[int, int]:
    likeness: Mapping[tuple[str, ...], int] = {
        own.core: max(own.likeness(street) for street in wanted) for own in map(street_name, junction.streets)
    }
    return sum(map(bool, likeness.values())), sum(likeness.values())


def _plain_id(text: str) -> str:
    return re.sub(r"^0*(\d+)([.,]0+)?$", r"\1", text.strip().casefold())
