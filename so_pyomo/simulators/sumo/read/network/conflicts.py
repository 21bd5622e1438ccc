"""Which of a signal's links cross or merge, from the right of way that the network gives each junction."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import product

from so_pyomo.control.program import Conflicts
from so_pyomo.simulators.sumo.read.xml_stream import Attributes

Link = tuple[str, int]  # a signal, and a place in its states


class ConflictsReader:
    """This visitor finds the conflicts. A junction numbers its links by incoming lane, and then in the file's order."""

    def __init__(self) -> None:
        self._functions: dict[str, str] = {}  # by edge
        self._junctions: list[tuple[list[str], dict[int, tuple[str, str]]]] = []  # the lanes, and the requests
        self._leaving: dict[str, list[list[Link]]] = defaultdict(list)  # by lane: each connection's places
        self._places_of: dict[str, list[Link]] = {}  # by crossing
        self._used: dict[str, set[int]] = defaultdict(set)

    def visit(self, tag: str, attributes: Attributes, parent: str) -> None:
        if tag == "edge" and "function" in attributes:
            self._functions[attributes["id"]] = attributes["function"]
        elif tag == "junction":
            self._junctions.append((attributes.get("incLanes", "").split(), {}))
        elif tag == "request" and parent == "junction":
            self._junctions[-1][1][int(attributes["index"])] = attributes["foes"], attributes["response"]
        elif tag == "connection":
            self._add_connection(attributes)

    def conflicts(self) -> tuple[dict[str, Conflicts], dict[str, Conflicts]]:
        """Return by signal each link's foes, and those that it gives way to. A link with no connection is missing."""
        foes = {signal: {index: set[int]() for index in sorted(used)} for signal, used in self._used.items()}
        unheeded: dict[Link, set[int]] = defaultdict(set)
        for (signal, index), (other_signal, other), gives_way in self._meetings():
            if signal == other_signal and index != other:
                foes[signal][index].add(other)
                unheeded[signal, index].update([] if gives_way else [other])
        return (
            {signal: {n: frozenset(own) for n, own in links.items()} for signal, links in foes.items()},
            {s: {n: frozenset(own - unheeded[s, n]) for n, own in links.items()} for s, links in foes.items()},
        )

    def _meetings(self) -> Iterator[tuple[Link, Link, bool]]:
        """Yield each pair of foes from both sides, and whether the first gives way."""
        for lanes, requests in self._junctions:
            links = [places for lane in lanes for places in self._leaving.get(lane, ())] if requests else []
            if not any(links):
                continue
            foes, yields = (_pairs({number: own[part] for number, own in requests.items()}) for part in range(2))
            for number, other in foes | {pair[::-1] for pair in foes}:
                for pair in product(links[number], links[other]) if max(number, other) < len(links) else ():
                    yield *pair, (number, other) in yields

    def _add_connection(self, link: Attributes) -> None:
        signal, index = link.get("tl", ""), int(link.get("linkIndex", -1))
        places = [(signal, index)] if signal and index >= 0 else []
        if places:
            self._used[signal].add(index)
        source, target = self._functions.get(link["from"]), self._functions.get(link["to"])
        if source == "crossing":  # its other direction has lights of its own
            self._places_of.setdefault(link["from"], []).extend(places)
        elif target == "crossing":
            (own := self._places_of.setdefault(link["to"], [])).extend(places)
            self._leaving[f"{link['from']}_{link['fromLane']}"].append(own)
        elif source != "internal" and "walkingarea" not in (source, target):
            self._leaving[f"{link['from']}_{link['fromLane']}"].append(places)


def _pairs(bits_of: dict[int, str]) -> set[tuple[int, int]]:
    """Return the pairs of links whose bit is set. A request's bits count from the right."""
    return {(number, other) for number, bits in bits_of.items() for other, bit in enumerate(bits[::-1]) if bit == "1"}
