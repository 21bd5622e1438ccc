"""Putting each site's counts on the network's junctions and movements."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import pandas as pd

from so_pyomo.errors import InputError, located
from so_pyomo.scenarios.streets.graph import RoadGraph
from so_pyomo.scenarios.streets.junctions import Junction, junction_at
from so_pyomo.scenarios.streets.matching import Match
from so_pyomo.scenarios.streets.movements import Legs, Way
from so_pyomo.traffic.counts import CROSSING, Site, SiteCounts

MOST_VIA_M = 150.0  # a judgement: the roads between an edgeRelation's two are those inside one junction
MATCH_COLUMNS = ["place", "file", "junction", "signal", "found_by", "approach", "road", "street", "bearing_deg"]


class Placed(NamedTuple):
    counts: dict[str, list[SiteCounts]]  # by junction
    movements: dict[str, dict[str, Way]]  # by junction and name
    matches: pd.DataFrame  # a row for each site and approach


def place_counts(
    graph: RoadGraph,
    tables: Sequence[SiteCounts],
    matches: Mapping[Site, Match],
    approaches: Mapping[Site, Mapping[str, str]],
    notes: list[str],
) -> Placed:
    """`approaches` are the roads that the user gave. A site that names its roads has no match."""
    by_node: dict[str, list[SiteCounts]] = defaultdict(list)
    for table in tables:
        parts = _by_roads(graph, table, notes) if table.site.names_roads else [(matches[table.site].node, table)]
        for node, part in parts:
            by_node[node].append(part)
    junctions = {node: junction_at(graph, node, by_node) for node in by_node}
    counted = {node for junction in junctions.values() for node in junction.nodes}
    placed, rows = Placed({}, {}, pd.DataFrame()), []
    for node, own in by_node.items():
        by_roads, by_names = ([table for table in own if table.site.names_roads == each] for each in (True, False))
        if by_roads and by_names:
            files = f"{by_roads[0].site.file} and {by_names[0].site.file}"
            raise InputError(f"{files}: both count junction {node}, by roads and by names. Import one of them.")
        legs = Legs(graph, _alone(graph, junctions[node]) if by_roads else junctions[node], counted)
        with located(f"{own[0].site.file}: '{own[0].site.name}' at junction {node}"):
            if by_roads:
                own = _named(graph, legs, own)
            else:
                _place(legs, own, {name: r for t in own for name, r in approaches.get(t.site, {}).items()}, notes)
        placed.counts[node], placed.movements[node] = own, legs.movements
        for site in dict.fromkeys(table.site for table in own):
            found = site.name, site.file.name, node, legs.junction.signal, matches[site].by if by_names else "roads"
            for name, road in legs.approaches.items():
                rows.append((*found, name, road, graph.roads[road].street, round(legs.bearings[road]) % 360))
    return placed._replace(matches=pd.DataFrame(rows, columns=MATCH_COLUMNS))


def _place(legs: Legs, tables: Sequence[SiteCounts], given: Mapping[str, str], notes: list[str]) -> None:
    volumes = Counter[tuple[str, str]]()
    for table in tables:
        volumes.update(table.bins.sum().groupby(level=[1, 2], sort=False).sum().to_dict())
    legs.place(volumes, given)
    vehicles = {a + turn: volume for (a, turn), volume in volumes.items() if turn != CROSSING and volume}
    lacking = {name: volume for name, volume in vehicles.items() if name not in legs.movements}
    total, node = sum(vehicles.values()), legs.junction.id
    if not vehicles:
        raise InputError("counts no vehicle. Leave it out, or add the file that has its vehicles.")
    if 2 * sum(lacking.values()) > total:
        raise InputError(
            f"most of its traffic has no way there ({', '.join(lacking)}). Give the right junction with --match."
        )
    if lacking:
        named = ", ".join(f"{name} {volume:,.0f}" for name, volume in lacking.items())
        notes.append(f"The network lacks these movements at {node}. Of its {total:,.0f} vehicles, left out: {named}.")
    if walked := [a + t for (a, t), n in volumes.items() if t == CROSSING and n and a + t not in legs.movements]:
        notes.append(
            f"Pedestrians are left out at {node}, since the network lacks their crossings: {', '.join(walked)}."
        )
    if unread := [road for road in legs.junction.approaches if not any(road in way for way in legs.movements.values())]:
        notes.append(
            f"Not counted at {node}, so they only carry traffic from other counts: the roads {', '.join(unread)}."
        )
    if not legs.junction.signal:
        notes.append(f"Junction {node} has a count but no signal. If the street has one, add it to the network.")


def _by_roads(graph: RoadGraph, table: SiteCounts, notes: list[str]) -> list[tuple[str, SiteCounts]]:
    """Split counts that name their roads by junction."""
    by_node, lacking = defaultdict[str, list[tuple[str, str, str]]](list), dict[str, None]()
    for column in table.bins:
        if _way(graph, *column[1:]):
            by_node[graph.roads[column[1]].end].append(column)
        else:
            lacking[" to ".join(column[1:])] = None
    if not by_node:
        raise InputError(f"{table.site.file}: the network has no way from {next(iter(lacking))}. Give the counts' own.")
    if lacking:
        notes.append(f"Left out of {table.site.file.name}, since the network lacks these: {', '.join(lacking)}.")
    return [(node, table._replace(bins=table.bins[columns])) for node, columns in by_node.items()]


def _way(graph: RoadGraph, start: str, end: str) -> Way | None:
    if start not in graph.roads or end not in graph.roads or not graph.roads[start].lanes or start == end:
        return None
    node = graph.positions[graph.roads[start].end]

    def is_near(road: str) -> bool:
        x, y = graph.positions[graph.roads[road].end]
        return (x - node[0]) ** 2 + (y - node[1]) ** 2 < MOST_VIA_M**2

    found = graph.shortest(start, end, is_near)
    return found and found[1]


def _alone(graph: RoadGraph, junction: Junction) -> Junction:
    node = junction.id
    return junction._replace(nodes=frozenset([node]), approaches=graph.entering[node], exits=graph.leaving[node])


def _named(graph: RoadGraph, legs: Legs, tables: Sequence[SiteCounts]) -> list[SiteCounts]:
    ways = {column[1:]: _way(graph, *column[1:]) or () for table in tables for column in table.bins}
    legs.name(list(ways.values()))
    names = {(way[0], way[-1]): (name[:2], name[2:]) for name, way in legs.movements.items()}
    if len(names) < len(ways):
        raise InputError("has more than eight approaches, or eight turns from one. Leave some out.")
    renamed = (pd.MultiIndex.from_tuples([(kind, *names[a, b]) for kind, a, b in table.bins]) for table in tables)
    return [table._replace(bins=table.bins.set_axis(own, axis=1)) for table, own in zip(tables, renamed, strict=True)]
