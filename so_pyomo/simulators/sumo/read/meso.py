"""Where a signal's timing has no effect in SUMO's mesoscopic model."""

from collections.abc import Mapping

from so_pyomo.simulators.sumo.read.config import is_on
from so_pyomo.simulators.sumo.read.xml_stream import Attributes

NO_EFFECT = "the configuration sets mesosim, and its approaches have neither junction control nor a tls penalty"
_PENALTIES = {"tlsPenalty": "meso-tls-penalty", "tlsFlowPenalty": "meso-tls-flow-penalty"}


class MesoReader:
    """This visitor finds the signals that the mesoscopic model heeds. An edge type's <meso> overrules the options."""

    def __init__(self, options: Mapping[str, str]) -> None:
        controlled = is_on(options, "meso-junction-control") or is_on(options, "meso-junction-control.limited")
        self._defaults = {name: options.get(option, "0") for name, option in _PENALTIES.items()}
        self._defaults["junctionControl"] = str(controlled)
        self._type = ""
        self._heeds: dict[str, bool] = {}  # by edge type
        self._edge_types: dict[str, str] = {}
        self._approaches: set[tuple[str, str]] = set()  # signals and edges

    def visit(self, tag: str, attributes: Attributes, parent: str) -> None:
        if tag == "type":
            self._type = attributes["id"]
        elif tag == "meso":
            self._heeds[self._type] = _heeds_signals(self._defaults | attributes)
        elif tag == "edge" and "from" in attributes:
            self._edge_types[attributes["id"]] = attributes.get("type", "")
        elif tag == "connection" and attributes.get("tl") and attributes["from"] in self._edge_types:
            self._approaches.add((attributes["tl"], attributes["from"]))

    def heeded_signals(self) -> set[str]:
        by_default = _heeds_signals(self._defaults)
        return {signal for signal, edge in self._approaches if self._heeds.get(self._edge_types[edge], by_default)}


def _heeds_signals(settings: Attributes) -> bool:
    return is_on(settings, "junctionControl") or any(float(settings[name]) > 0 for name in _PENALTIES)
