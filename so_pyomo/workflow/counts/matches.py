"""`--match`, and the junction of every site."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from so_pyomo.errors import InputError
from so_pyomo.scenarios.streets.graph import RoadGraph
from so_pyomo.scenarios.streets.maps import in_network
from so_pyomo.scenarios.streets.matching import Match, Matcher, named_sites
from so_pyomo.simulators.sumo.read.network.roads import Point
from so_pyomo.traffic.counts import BEARINGS, Site

Pairs = Mapping[str | Path, str | int] | str | Iterable[str]


class Matches:
    def __init__(
        self, graph: RoadGraph, network: Path, map_nodes: Mapping[str, Point], sites: Sequence[Site], given: Pairs
    ) -> None:
        """`network` lies in a folder that may be written to. Every site that cannot be placed is named at once."""

        def map_node(name: str) -> Point | None:
            return in_network(network, [map_nodes[name]], network.parent)[0] if name in map_nodes else None

        self.matcher, sites = Matcher(graph, map_node), [site for site in dict.fromkeys(sites) if not site.names_roads]
        self._graph = graph
        self.approaches: dict[Site, dict[str, str]] = defaultdict(dict)
        chosen, self.by_site, refusals = dict[Site, str](), dict[Site, Match](), []
        for name, value in _pairs(given):
            approach = re.fullmatch(rf"(.+):({'|'.join(BEARINGS)})", name, re.IGNORECASE)
            for site in named_sites(approach[1] if approach else name, sites):
                self.approaches[site] |= {approach[2].upper(): value} if approach else {}
                chosen |= {} if approach else {site: value}
        places = {site: site.position for site in sites if site.position and graph.is_on_the_globe}
        points = (
            dict(zip(places, in_network(network, list(places.values()), network.parent), strict=True)) if places else {}
        )
        for site in sites:
            try:
                self.by_site[site] = self.matcher.match(site, points.get(site), chosen.get(site))
            except InputError as error:
                refusals.append(str(error))
        if refusals:
            raise InputError("\n".join(dict.fromkeys(refusals[:10])))

    def signal(self, name: str) -> str | None:
        """Find a signal by its junction's id, or by the place of its count."""
        counted = (match.node for site, match in self.by_site.items() if name.casefold() == site.name.casefold())
        return self._graph.signal_at.get(self.matcher.by_id(name) or next(counted, ""))


def _pairs(given: Pairs) -> list[tuple[str, str]]:
    if isinstance(given, Mapping):
        return [(str(name), str(value)) for name, value in given.items()]
    pairs = []
    for text in [given] if isinstance(given, str) else given:
        name, _, value = (part.strip() for part in str(text).rpartition("="))
        if not name or not value:
            raise InputError(f"--match {text}: write it as NAME=JUNCTION, where the name is a count's place or file.")
        pairs.append((name, value))
    return pairs
