"""What a cabinet's links show in each phase, and so which detector calls which phase."""

from dataclasses import replace

from so_pyomo.control.controllers.nema.cabinet import (
    LONGEST_PASSAGE_S,
    STAND_IN_ID,
    Cabinet,
    Detector,
    button_name,
    part_id,
)
from so_pyomo.control.controllers.nema.rings import numbers_in, recalled
from so_pyomo.control.controllers.nema.stand_ins import called_with
from so_pyomo.control.program import GREEN, Program
from so_pyomo.control.sheets.intervals import IN_GREEN, IN_RED, colours_by_name

_OWN_PARAMETERS = (STAND_IN_ID, "vTypes", "latchingDetectors", "detector-length")

States = dict[int, str]  # by phase number


def wired(program: Program) -> Program:
    """Add the cabinet's links to a program that is already as SUMO runs it."""
    if not (cabinet := Cabinet.of(program)):
        return program
    letters, parameters = (_in_rings if program.kind.logic == "NEMA" else _in_intervals)(program, cabinet)
    phases = (replace(phase, state=phase.state + own) for phase, own in zip(program.phases, letters, strict=True))
    return replace(program, phases=tuple(phases), parameters=program.parameters | parameters)


def unwired(program: Program) -> Program:
    if not (cabinet := Cabinet.of(program)):
        return program
    phases = tuple(replace(phase, state=phase.state[: cabinet.street_links]) for phase in program.phases)
    parameters = {key: text for key, text in program.parameters.items() if not key.startswith(_OWN_PARAMETERS)}
    return replace(program, phases=phases, parameters=parameters)


def calling_lanes(program: Program) -> dict[int, str]:
    """Give, by link, the cabinet's lanes whose detectors call a NEMA phase."""
    if not (cabinet := Cabinet.of(program)):
        return {}
    lanes = {cabinet.street_links + n: part_id(program.id, f"inputs_{n}") for n in range(len(cabinet.detectors))}
    return lanes | {cabinet.gate_and_door(n)[1]: part_id(program.id, button_name(n), "door_0") for n in cabinet.buttons}


def usual_phases(links: tuple[int, ...], states: States) -> set[int]:
    """Return the phases that a lane usually calls: those that give one of its links priority, or else any green."""
    return _showing("G", links, states) or _showing("g", links, states)


def _in_intervals(program: Program, cabinet: Cabinet) -> tuple[list[str], dict[str, str]]:
    """Only the lamps have a use here. The other links stay green, so that no stand-in vehicle waits."""
    if not program.kind.has_detectors:
        return ["g" * cabinet.size] * len(program.phases), {}
    letters = []
    for colours in colours_by_name(list(program.phases)):
        lamps = "".join("G" if colours.get(n) == IN_GREEN else colours.get(n, IN_RED) for n in cabinet.lamps)
        letters.append(("g" * len(cabinet.detectors) + lamps).ljust(cabinet.size, "g"))
    lanes = (part_id(program.id, button_name(n), part) for n in cabinet.buttons for part in ("gate_0", "door_0"))
    return letters, dict.fromkeys(lanes, "NO_DETECTOR")


def _in_rings(program: Program, cabinet: Cabinet) -> tuple[list[str], dict[str, str]]:
    phases = {phase.number: phase for phase in program.phases if phase.number and phase.duration_s}
    calls = _calls(program, cabinet, {number: phase.state for number, phase in phases.items()})
    links = [dict.fromkeys(_with_followers(program, own), "G") for own in calls]
    links += [{number: "G"} for number in cabinet.lamps]
    for number in cabinet.buttons:
        links += [dict.fromkeys(_opening_the_gate(program, number), "g")]
        door = dict.fromkeys(_with_followers(program, {number}), "G")
        links += [door if number in phases else dict.fromkeys(phases, "g")]
    letters = ["".join(own.get(phase.number or 0, "r") for own in links) for phase in program.phases]

    parameters = {part_id(program.id, f"inputs_{n}"): part_id(program.id, "detector", n) for n in range(len(calls))}
    for number in (number for number in cabinet.buttons if number in phases):
        passage_s = min(int(phases[number].passage_s or 0), LONGEST_PASSAGE_S)
        name = button_name(number)
        parameters[part_id(program.id, name, "door_0")] = part_id(program.id, name, passage_s)
    if calls:  # SUMO also puts a detector at every stop line. No vehicle has this type, so those see none.
        parameters |= {"vTypes": STAND_IN_ID + "none", "detector-length": "0.5"}
    if locking := _locking(cabinet, calls):
        parameters["latchingDetectors"] = ",".join(map(str, sorted(locking)))
    return letters, parameters


def _calls(program: Program, cabinet: Cabinet, states: States) -> list[set[int]]:
    """List the phases of each detector. Whatever phases a plan has, each has a detector, and no vehicle is stranded."""
    calls = [
        usual_phases(each.links, states) if each.phases is None else states.keys() & each.phases
        for each in cabinet.detectors
    ]
    sure = {program.phases[index].number or 0 for index in recalled(program)}
    undetected = states.keys() - sure.union(*calls)
    for detector, own in zip(cabinet.detectors, calls, strict=True):
        if detector.is_at_stop_line:
            own |= undetected & _showing(GREEN, detector.links, states)
            own |= _lacking(detector, own | sure, states)
    return calls


def _lacking(detector: Detector, served: set[int], states: States) -> set[int]:
    """Find a phase for each link that would otherwise wait for ever. A turn on red never does."""
    waiting = (link for link in detector.links if not _showing("s", (link,), states))
    unserved = [(link,) for link in waiting if not served & _showing(GREEN, (link,), states)]
    return {n for link in unserved for n in _showing("g", link, states) or _showing("G", link, states)}


def _locking(cabinet: Cabinet, calls: list[set[int]]) -> set[int]:
    """Find the phases that must remember a call, since a vehicle stops beyond the detector that made it."""
    detectors = list(zip(cabinet.detectors, calls, strict=True))
    lacking = {each.links: own for each, own in detectors if each.phases == ()}
    return {n for each, own in detectors if not each.is_at_stop_line for n in own & lacking.get(each.links, set())}


def _showing(letters: str, links: tuple[int, ...], states: States) -> set[int]:
    return {number for number, state in states.items() if any(state[link] in letters for link in links)}


def _with_followers(program: Program, numbers: set[int]) -> set[int]:
    """A call also extends, so it reaches no phase whose longer passage time would hold the barrier."""
    passages_s = {phase.number: phase.passage_s or 0.0 for phase in program.phases}
    pairs = ((own, other) for own in numbers for other in called_with(program, {own}))
    return numbers | {other for own, other in pairs if passages_s[other] <= passages_s[own]}


def _opening_the_gate(program: Program, number: int) -> set[int]:
    """A call that comes during the green waits for the next one. A phase that is held anyway keeps none waiting."""
    rings = [set(numbers_in(program, ring)) for ring in ("ring1", "ring2")]
    is_held = number in numbers_in(program, "maxRecall") + numbers_in(program, "coordinatePhases")
    own = next((ring for ring in rings if number in ring), None)
    return rings[0] | rings[1] if is_held or own is None else own - {number}
