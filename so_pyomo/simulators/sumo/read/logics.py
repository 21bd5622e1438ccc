"""Which <tlLogic> runs at each signal, by SUMO's rules of loading."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from xml.etree.ElementTree import Element, SubElement

from so_pyomo.control.controllers.nema.cabinet import Cabinet
from so_pyomo.control.controllers.nema.wiring import unwired
from so_pyomo.control.controllers.offset_reference import OffsetReference
from so_pyomo.control.program import (
    CABINET,
    FIXED_TIME,
    MIN_SPLIT,
    SHEET,
    STANDS_IN_FOR,
    WALK_TIME,
    WALKING_SPEED,
    Kind,
    Phase,
    Program,
    kind_with,
)
from so_pyomo.control.sheets.programs import as_keyed_in
from so_pyomo.control.sheets.record import SheetRecord
from so_pyomo.simulators.sumo.read.config import is_on
from so_pyomo.simulators.sumo.read.next_phases import true_offset_s
from so_pyomo.simulators.sumo.read.wauts import ProgramSwitch, WautsReader
from so_pyomo.simulators.sumo.read.xml_stream import Attributes, seconds
from so_pyomo.traffic.counts import time_of_day

# A phase's attributes that a plan may set, each with its field.
TIMES = {
    "duration": "duration_s",
    "minDur": "min_duration_s",
    "maxDur": "max_duration_s",
    "earliestEnd": "earliest_end_s",
    "latestEnd": "latest_end_s",
    "vehext": "passage_s",
}
_CHANGED = "a WAUT changes its program at {}, so tune it with `so-pyomo schedule`"
_WITH_DETECTORS = ("actuated", "delay_based", "NEMA")
_DEFAULTS_BY_OPTION = {  # the parameters whose default the configuration can set
    "actuated": {"tls.actuated.jam-threshold": "jam-threshold"},
    "delay_based": {"tls.delay_based.detector-range": "detectorRange"},
}
_UNLIMITED_S = 2147483.0  # SUMO's maxDur for a phase that has only a minDur
_REASON_BY_TYPE = {
    "off": "it is switched off",
    "rail_signal": "it is a rail signal",
    "rail_crossing": "it is a rail crossing",
}


@dataclass
class Logic:
    """A logic is a program as it was written, so that a plan can copy what it does not change."""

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
    """This visitor of network and additional files finds the program that runs at each signal."""

    def __init__(self, begin_s: float = 0.0, running: dict[str, Logic] | None = None) -> None:
        self.running, self.wauts, self._begin_s = running or {}, WautsReader(begin_s), begin_s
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
            elif attributes.get("key", "").startswith(WALK_TIME):
                seconds(attributes["value"])
            elif attributes.get("key", "").startswith(MIN_SPLIT):
                float(attributes["value"])
            elif attributes.get("key") == SHEET:
                SheetRecord.read(attributes["value"])
            elif attributes.get("key") == CABINET:
                Cabinet.read(attributes["value"])
            elif attributes.get("key") == WALKING_SPEED and not 0 < float(attributes["value"]) < math.inf:
                raise ValueError(f"{WALKING_SPEED} must be a speed in m/s, above 0")
            elif attributes.get("key") == STANDS_IN_FOR:
                self._read_in_place(attributes["value"])
            self._function = SubElement(self._logic, tag, attributes)
        elif parent == "function":
            SubElement(self._function, tag, attributes)
        elif tag == "WAUT":
            self.wauts.add_waut(attributes)
        elif tag == "wautSwitch":
            self.wauts.add_switch(attributes)
        elif tag == "wautJunction":
            signal, program_id = attributes["junctionID"], self.wauts.add_junction(attributes)
            if program_id == "off":
                self._add_logic({"id": signal, "programID": "off"})
            if logic := self._loaded.get((signal, program_id)):
                self.running[signal] = logic
        elif tag == "junction" and attributes.get("type") in ("rail_signal", "rail_crossing"):
            self._add_logic({"id": attributes["id"], "type": attributes["type"], "programID": "0"})

    def visit_saved_state(self, tag: str, attributes: Attributes, parent: str) -> None:
        if tag == "tlLogic":
            self._overruled_because[attributes["id"]] = "its <tlLogic> in the load-state file overrules any plan"

    def programs(self, options: Mapping[str, str], end_s: float) -> dict[str, Program]:
        """Give the program that each signal starts with. One that a WAUT changes before `end_s` cannot be tuned."""
        programs, changes = {}, self.changes(end_s)
        all_off = "the configuration sets tls.all-off" if is_on(options, "tls.all-off") else None
        for signal, logic in self.running.items():
            program = as_written(signal, logic, self._begin_s, options)
            changed = next((_CHANGED.format(time_of_day(each.time_s / 60)) for each in changes.get(signal, ())), None)
            because = all_off or self._overruled_because.get(signal) or program.untunable_because or changed
            programs[signal] = as_keyed_in(unwired(replace(program, untunable_because=because)))
        return programs

    def changes(self, end_s: float) -> dict[str, list[ProgramSwitch]]:
        """List the switches that take each signal from its first program, or whose time is not known."""
        return {
            s: [each for each in own if self._loaded.get((s, each.program_id)) is not self.running.get(s) or each.waits]
            for s, own in self.wauts.switches(end_s).items()
        }

    def later_programs(self, options: Mapping[str, str], end_s: float) -> dict[str, list[Program]]:
        """Give the programs that WAUTs switch each signal to."""
        later = {}
        for signal, switches in self.wauts.switches(end_s).items():
            known = (self._loaded.get((signal, name)) for name in dict.fromkeys(each.program_id for each in switches))
            later[signal] = [as_keyed_in(unwired(as_written(signal, e, self._begin_s, options))) for e in known if e]
        return later

    def _read_in_place(self, program_id: str) -> None:
        signal, own_id = self._logic.attrib["id"], self._logic.get("programID", "<unknown>")
        if (imitated := self._loaded.get((signal, program_id))) is None:
            raise ValueError(f"no program of this signal before it has the id '{program_id}'")
        self.running[signal] = self._loaded[signal, own_id] = imitated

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


def as_written(signal: str, logic: Logic, begin_s: float, options: Mapping[str, str]) -> Program:
    """Read a logic as SUMO runs it, with any stand-ins."""
    kind, written, parameters = _kind(logic, options), logic.definition.findall("phase"), logic.parameters
    defaults = _DEFAULTS_BY_OPTION.get(kind.logic, {})
    program = Program(
        id=signal,
        phases=tuple(
            _in_program(read_phase(p.attrib, kind.has_detectors), n, len(written), kind, parameters)
            for n, p in enumerate(written)
        ),
        offset_s=begin_s if logic.offset == "begin" else seconds(logic.offset),
        kind=kind,
        parameters={key: options[name] for name, key in defaults.items() if name in options} | parameters,
        has_conditions=_has_conditions(logic.definition),
    )
    because = _untunable_because(logic.definition, program)
    return replace(program, offset_s=true_offset_s(program, begin_s), untunable_because=because)


def read_phase(phase: Attributes, actuated: bool) -> Phase:
    """Read a phase. In an actuated program, one with only one end of a range gets the other as SUMO gives it."""
    times_s = {field: seconds(phase[name]) for name, field in TIMES.items() if name in phase}
    times_s |= {f"{name}_s": seconds(phase[name]) for name in ("yellow", "red") if name in phase}
    if actuated and times_s.keys() & {"min_duration_s", "max_duration_s"}:
        times_s = {"min_duration_s": seconds(phase["duration"]), "max_duration_s": _UNLIMITED_S} | times_s
    name, following = phase.get("name", ""), tuple(map(int, phase.get("next", "").split()))
    number = int(name) if name.isdecimal() and "yellow" in phase else None
    plain = Phase(seconds(phase["duration"]), phase["state"], next=following, number=number, name=name)
    return replace(plain, **times_s)  # type: ignore[arg-type]


def _in_program(phase: Phase, index: int, count: int, kind: Kind, parameters: Mapping[str, str]) -> Phase:
    """Add a phase's walk time, and drop a `next` that changes nothing, as none does under delay-based control."""
    following = tuple(each for each in phase.next if 0 <= each < count and kind.logic != "delay_based")
    walk_s = seconds(parameters.get(WALK_TIME + phase.name, "0"))
    return replace(phase, next=() if following == ((index + 1) % count,) else following, walk_s=walk_s)


def _kind(logic: Logic, options: Mapping[str, str]) -> Kind:
    """Find the kind of control. `coordinated` alone keeps no cycle: the phases need an earliestEnd or a latestEnd."""
    name = logic.definition.get("type", "static")
    if runs_as_fixed_time(logic, options):
        return FIXED_TIME
    if name == "NEMA":
        return kind_with(name, is_on(logic.parameters, "coordinate-mode"))
    has_ends = any({"earliestEnd", "latestEnd"} & set(phase.attrib) for phase in logic.definition.findall("phase"))
    has_ends = has_ends and name != "static"
    return kind_with(name, name == "static" or (has_ends and is_on(logic.parameters, "coordinated")), has_ends)


def runs_as_fixed_time(logic: Logic, options: Mapping[str, str]) -> bool:
    """Say whether SUMO's mesoscopic model runs this actuated controller by showing each phase for its `duration`."""
    return is_on(options, "mesosim") and logic.definition.get("type") in ("delay_based", "NEMA")


def _untunable_because(logic: Element, program: Program) -> str | None:
    name = "off" if logic.get("programID") == "off" else logic.get("type", "static")
    if name not in ("static", *_WITH_DETECTORS):
        return _REASON_BY_TYPE.get(name, f"it is a controller of type '{name}'")
    if name == "NEMA" and not program.kind.has_detectors:
        return "the configuration sets mesosim, under which SUMO runs NEMA phases one by one, without yellows"
    if not program.phases:
        return "it has no phases"
    limits_s = (getattr(phase, field) or 0 for phase in program.phases for field in TIMES.values())
    if name != "static" and any(limit_s < 0 for limit_s in limits_s):
        return "its conditions compute the limits of its phases"
    try:
        OffsetReference.of(program.parameters)
    except ValueError as error:
        return f"its parameters offset-point, offset-phases and offset-delays cannot be read ({error})"
    if program.branches and program.has_conditions:
        return "its conditions choose its next phase"
    return None


def _has_conditions(logic: Element) -> bool:
    return any({"earlyTarget", "finalTarget"} & set(phase.attrib) for phase in logic.findall("phase"))
