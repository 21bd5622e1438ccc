"""Which of a signal's links cross or merge, from the right of way that the network gives each junction."""

from collections import defaultdict
from itertools import product

from so_pyomo.control.program import Conflicts
from so_pyomo.simulators.sumo.read.xml_stream import Attributes

Link = tuple[str, int]  # a signal, and a place in its states


class ConflictsReader:
    """A visitor of network files. A junction numbers its links by incoming lane, and then in the file's order."""

    def __init__(self) -> None:
        self._functions: dict[str, str] = {}  # by edge
        self._junctions: list[tuple[list[str], dict[int, str]]] = []  # the incoming lanes, and each link's foes
        self._leaving: dict[str, list[list[Link]]] = defaultdict(list)  # by lane: each connection's places
        self._places_of: dict[str, list[Link]] = {}  # by crossing
        self._used: dict[str, set[int]] = defaultdict(set)

    def visit(self, tag: str, attributes: Attributes, parent: str) -> None:
        if tag == "edge" and "function" in attributes:
            self._functions[attributes["id"]] = attributes["function"]
        elif tag == "junction":
            self._junctions.append((attributes.get("incLanes", "").split(), {}))
        elif tag == "request" and parent == "junction":
            self._junctions[-1][1][int(attributes["index"])] = attributes["foes"][::-1]
        elif tag == "connection":
            self._add_connection(attributes)

    def conflicts(self) -> dict[str, Conflicts]:
        """By signal. A link that no connection uses is missing."""
        foes = {signal: {index: set[int]() for index in sorted(used)} for signal, used in self._used.items()}
        for lanes, requests in self._junctions:
            links = [places for lane in lanes for places in self._leaving.get(lane, ())] if requests else []
            for number, places in enumerate(links):
                others = [
                    link
                    for bit, own in zip(requests.get(number, ""), links, strict=False)
                    if bit == "1"
                    for link in own
                ]
                for (signal, index), (other_signal, other) in product(places, others):
                    if signal == other_signal and index != other:
                        foes[signal][index].add(other)
                        foes[signal][other].add(index)
        return {signal: {index: frozenset(own) for index, own in links.items()} for signal, links in foes.items()}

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
