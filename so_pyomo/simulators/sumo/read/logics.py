"""Which <tlLogic> runs at each signal, by SUMO's rules of loading."""

from dataclasses import dataclass, field
from xml.etree.ElementTree import Element, SubElement

from so_pyomo.control.program import Phase, Program, kind_of
from so_pyomo.simulators.sumo.read.xml_stream import Attributes, seconds

_ACTUATED = ("actuated", "delay_based")
_UNLIMITED_S = 2147483.0  # SUMO's maxDur for a phase that has only a minDur
_REASON_BY_TYPE = {
    "NEMA": "it is a NEMA controller",
    "off": "it is switched off",
    "rail_signal": "it is a rail signal",
    "rail_crossing": "it is a rail crossing",
}


@dataclass
class Logic:
    """A program as it was written, for a plan to copy what it does not change."""

    definition: Element
    amendments: list[Element] = field(default_factory=list)  # later entries with only an offset or parameters

    @property
    def parameters(self) -> dict[str, str]:
        params = (param for entry in (self.definition, *self.amendments) for param in entry.findall("param"))
        return {param.get("key", ""): param.get("value", "") for param in params}

    @property
    def offset(self) -> str:
        return [self.definition, *self.amendments][-1].get("offset", "0")


class LogicsReader:
    """A visitor of network and additional files."""

    def __init__(self, running: dict[str, Logic] | None = None) -> None:
        self.running = running or {}
        self.program_ids: set[str] = set()
        self._loaded = {
            (signal, logic.definition.get("programID", "<unknown>")): logic for signal, logic in self.running.items()
        }
        self._overruled_because: dict[str, str] = {}
        self._logic = self._function = Element("tlLogic")

    def visit(self, tag: str, attributes: Attributes, parent: str) -> None:
        if tag == "tlLogic":
            self._add_logic(attributes)
        elif parent == "tlLogic":
            if tag == "phase":
                read_phase(attributes, actuated=False)  # to fail here, where the line is known
            self._function = SubElement(self._logic, tag, attributes)
        elif parent == "function":
            SubElement(self._function, tag, attributes)
        elif tag == "wautJunction":
            self._overruled_because[attributes["junctionID"]] = "a WAUT switches its programs"
        elif tag == "junction" and attributes.get("type") in ("rail_signal", "rail_crossing"):
            self._add_logic({"id": attributes["id"], "type": attributes["type"], "programID": "0"})

    def visit_saved_state(self, tag: str, attributes: Attributes, parent: str) -> None:
        if tag == "tlLogic":
            self._overruled_because[attributes["id"]] = "its <tlLogic> in the load-state file overrules any plan"

    def programs(
        self, begin_s: float, crossing_lengths_m: dict[str, dict[int, float]], ignored_because: str | None
    ) -> dict[str, Program]:
        programs = {}
        for signal, logic in self.running.items():
            actuated = logic.definition.get("type") in _ACTUATED
            overruled = ignored_because or self._overruled_because.get(signal)
            programs[signal] = Program(
                id=signal,
                phases=tuple(read_phase(phase.attrib, actuated) for phase in logic.definition.findall("phase")),
                offset_s=begin_s if logic.offset == "begin" else seconds(logic.offset),
                kind=kind_of(actuated),
                untunable_because=overruled or _untunable_because(logic.definition),
                crossing_lengths_m=crossing_lengths_m.get(signal, {}),
            )
        return programs

    def _add_logic(self, attributes: Attributes) -> None:
        signal, program_id = attributes["id"], attributes.get("programID", "<unknown>")
        if attributes.get("offset", "begin") != "begin":
            seconds(attributes["offset"])  # to fail here, where the line is known
        self._logic = Element("tlLogic", attributes)
        self.program_ids.add(program_id)
        if earlier := self._loaded.get((signal, program_id)):
            earlier.amendments.append(self._logic)
        else:
            self.running[signal] = self._loaded[signal, program_id] = Logic(self._logic)


def read_phase(phase: Attributes, actuated: bool) -> Phase:
    """In an actuated program, a phase with one end of a range gets the other as SUMO gives it."""
    duration_s = seconds(phase["duration"])
    least_s, most_s = (seconds(phase[name]) if name in phase else None for name in ("minDur", "maxDur"))
    if actuated and least_s is None and most_s is not None:
        least_s = duration_s
    if actuated and most_s is None and least_s is not None:
        most_s = _UNLIMITED_S
    return Phase(duration_s, phase["state"], least_s, most_s)


def _untunable_because(logic: Element) -> str | None:
    kind = "off" if logic.get("programID") == "off" else logic.get("type", "static")
    if kind not in ("static", *_ACTUATED):
        return _REASON_BY_TYPE.get(kind, f"it is a controller of type '{kind}'")
    phases = logic.findall("phase")
    if not phases:
        return "it has no phases"
    for index, phase in enumerate(phases):
        if phase.get("next", "").split() not in ([], [str((index + 1) % len(phases))]):
            return "its phases branch or skip with 'next'"
        if kind in _ACTUATED and any(seconds(phase.get(name, "0")) < 0 for name in ("minDur", "maxDur")):
            return "its conditions compute the limits of its phases"
    return None
