"""What SUMO's NEMA controller is given in place of a sheet's settings, so that it acts as a real controller does.

Only SUMO's files hold these values. Each is noted in a parameter, so that reading a file gives the settings back.
"""

from dataclasses import replace

from so_pyomo.control.controllers.nema.cabinet import Cabinet
from so_pyomo.control.controllers.nema.rings import Rings, numbers_in, phase_starts_s, split_s
from so_pyomo.control.program import CABINET, SHEET, YIELD_POINT, Phase, Program
from so_pyomo.control.sheets.rings import sheet_of_rings
from so_pyomo.control.sheets.sheet import SheetPhase

STAND_IN = "stand-in:"  # starts our parameters that note a stand-in
_MORE_RED = f"{STAND_IN}red:"
_TIMES = {"minDur": "min_duration_s", "vehext": "passage_s"}
_ADDED = _TYPE, _AGAIN = "controllerType", "reservicePhases"  # parameters that no sheet gives
_PARAMETERS = ("barrierPhases", "barrier2Phases", "minRecall", "maxRecall", _TYPE, _AGAIN)
_FOR = " for "  # in a note, between the stand-in and the setting
ROOM_S = 1.0  # SUMO skips a phase whose minimum does not fit before its force-off, once times are rounded to steps
SHORTEST_PASSAGE_S = 0.1  # with none, SUMO ends a green while a vehicle is still on the detector

Rows = dict[int, SheetPhase]  # by the program's index


def with_stand_ins(program: Program) -> Program:
    """Only a program that was made from a sheet has any. Another means whatever SUMO makes of it."""
    if program.kind.logic != "NEMA" or SHEET not in program.parameters:
        return program
    rows = {row.indices[0]: row for row in sheet_of_rings(program).phases.values()}
    cleared = _with_equal_clearances(program)
    given = _with_walks(cleared, rows)
    if CABINET in program.parameters:
        given = _with_dual_entry(_with_passage_times(given), rows)
    if CABINET in program.parameters and program.kind.keeps_a_cycle:
        given = _with_yield_point(_with_recalls(given))
    return replace(given, parameters=given.parameters | _notes(cleared, given))


def without_stand_ins(program: Program) -> Program:
    """A stand-in that somebody has edited stays as they wrote it."""
    if not any(key.startswith(STAND_IN) for key in program.parameters):
        return program

    def setting(key: str, text: str) -> str:
        given, _, own = program.parameters.get(STAND_IN + key, "").partition(_FOR)
        return own if STAND_IN + key in program.parameters and given == text else text

    phases = []
    for phase in program.phases:
        for name, field in _TIMES.items():
            if (own := setting(f"{name}:{phase.number}", text := _text(getattr(phase, field)))) != text:
                phase = replace(phase, **{field: float(own) if own else None})  # type: ignore[arg-type]
        more_s = float(program.parameters.get(f"{_MORE_RED}{phase.number}", 0))
        phases.append(_with_more_red(phase, -more_s) if more_s else phase)
    kept = {key: setting(key, text) for key, text in program.parameters.items() if not key.startswith(STAND_IN)}
    kept = {key: text for key, text in kept.items() if text or key not in _ADDED}
    return _in_step(replace(program, phases=tuple(phases), parameters=kept), program)


def steadied(program: Program) -> Program:
    """Keep SUMO's coordinated controller in its main phases when they are due, also in very light traffic.

    It rests in a side street unless they are on recall. And it leaves them out of turn for as long as their minimum,
    if that outlasts another phase's split or, with their clearance, their own green.
    """
    if program.kind.logic != "NEMA" or not program.kind.keeps_a_cycle or Rings.fault_of(program):
        return program
    rings, phases = Rings.of(program), list(program.phases)
    for index in rings.coordinated:
        own = phases[index]
        limit_s = min(_shortest_split_s(program), (own.max_duration_s or 0.0) - own.yellow_s - own.red_s) - ROOM_S
        phases[index] = replace(own, min_duration_s=min(own.min_duration_s or 0.0, round(max(limit_s, ROOM_S), 3)))
    main = {phases[index].number or 0 for index in rings.coordinated}
    given = _also_listing(replace(program, phases=tuple(phases)), "minRecall", main)
    notes = _notes(program, given)
    for key in notes.keys() & program.parameters.keys():  # the note goes on naming the sheet's own setting
        notes[key] = notes[key].partition(_FOR)[0] + _FOR + program.parameters[key].partition(_FOR)[2]
    return replace(given, parameters=given.parameters | notes)


def yields_by_phase(program: Program) -> bool:
    """SUMO's TS2 controller does, but would hold a lagging turn beyond its force-off until the next phase is due."""
    return program.kind.logic == "NEMA" and YIELD_POINT in program.parameters and not _before_lagging_turns(program)


def called_with(program: Program, numbers: set[int]) -> set[int]:
    """Return the side street's phases that follow a leading turn, and that the other ring's `numbers` also call.

    Without a call on such a phase, SUMO would hold that turn beyond its force-off until the other ring is done.
    """
    entered = numbers_in(program, "barrierPhases") if program.kind.keeps_a_cycle else []
    called = set()
    for side in Rings.of(program).sides:
        rings = [[program.phases[index].number or 0 for index in ring] for ring in side]
        for own, other in (rings, rings[::-1]):
            calling = {n for n in other if n == other[-1] or n % 2 == 0}  # not a leading turn, whose number is odd
            if len(own) > 1 and own[-1] in entered and numbers & calling:
                called.add(own[-1])
    return called


def _before_lagging_turns(program: Program) -> set[int]:
    """Return the numbers of the coordinated phases that another follows before the barrier."""
    rings = Rings.of(program)
    firsts = (ring[0] for side in rings.sides for ring in side if len(ring) > 1 and ring[0] in rings.coordinated)
    return {program.phases[index].number or 0 for index in firsts}


def _with_equal_clearances(program: Program) -> Program:
    """SUMO ends both rings' greens together at a barrier, so the one that clears sooner gets more red."""
    phases, notes = list(program.phases), {}
    for group in Rings.of(program).sides:
        last = {ring[-1]: phases[ring[-1]] for ring in group}
        clearance_s = max(phase.yellow_s + phase.red_s for phase in last.values())
        for index, phase in last.items():
            spare_s = (phase.max_duration_s or 0.0) - (phase.min_duration_s or 0.0)
            if (more_s := round(min(clearance_s - phase.yellow_s - phase.red_s, spare_s), 3)) > 0:
                phases[index], notes[f"{_MORE_RED}{phase.number}"] = _with_more_red(phase, more_s), f"{more_s:g}"
    return replace(program, phases=tuple(phases), parameters=program.parameters | notes)


def _with_more_red(phase: Phase, more_s: float) -> Phase:
    green_s = round((phase.max_duration_s or phase.duration_s) - more_s, 3)
    return replace(phase, duration_s=green_s, max_duration_s=green_s, red_s=round(phase.red_s + more_s, 3))


def _with_walks(program: Program, rows: Rows) -> Program:
    """A walk is a minimum green, unless a push button calls it in a phase that vehicles call too."""
    cabinet, phases, filled = Cabinet.of(program), list(program.phases), set[int]()
    for index, row in rows.items():
        phase = phases[index]
        is_by_chance = cabinet and phase.number in cabinet.buttons and phase.serves_traffic
        if row.has_walk_recall or (row.pedestrian_calls_per_h and not is_by_chance):
            min_s = min(row.pedestrian_s, round((phase.max_duration_s or 0.0) - ROOM_S, 3))
            if min_s > (phase.min_duration_s or 0.0):
                phases[index] = replace(phase, min_duration_s=min_s)
            if cabinet and row.has_walk_recall and min_s < row.pedestrian_s:
                filled.add(phase.number or 0)
    return _also_listing(replace(program, phases=tuple(phases)), "maxRecall", filled)


def _with_passage_times(program: Program) -> Program:
    phases = (
        replace(p, passage_s=max(p.passage_s or 0.0, SHORTEST_PASSAGE_S)) if p.number else p for p in program.phases
    )
    return replace(program, phases=tuple(phases))


def _with_dual_entry(program: Program, rows: Rows) -> Program:
    """A ring that has no call beyond a barrier enters the phase that these parameters name for it."""
    parameters = dict(program.parameters)
    for key in parameters.keys() & {"barrierPhases", "barrier2Phases"}:
        for side in Rings.of(program).sides:
            if any(program.phases[index].number in numbers_in(program, key) for index in side[0]):
                entered = (next((n for n in ring[::-1] if rows[n].has_dual_entry), ring[-1]) for ring in side)
                parameters[key] = ",".join(str(program.phases[index].number) for index in entered)
    return replace(program, parameters=parameters)


def _with_recalls(program: Program) -> Program:
    """A real controller always returns to its coordinated phases. SUMO would rest in a turn that lags them."""
    if again := _before_lagging_turns(program):
        program = _also_listing(replace(program, parameters={_AGAIN: ""} | program.parameters), _AGAIN, again)
    always = {*numbers_in(program, "minRecall"), *numbers_in(program, "maxRecall")}
    return _also_listing(
        program, "minRecall", called_with(program, always) | set(numbers_in(program, "coordinatePhases"))
    )


def _with_yield_point(program: Program) -> Program:
    """SUMO's Type 170 controller yields once in a cycle.

    Its TS2 takes late calls for as long as the coordinated minimum, even for a phase whose force-off has passed.
    """
    if not yields_by_phase(program):
        return _in_step(replace(program, parameters=program.parameters | {_TYPE: "Type170"}), program)
    rings, phases = Rings.of(program), list(program.phases)
    late_s = _shortest_split_s(program) - ROOM_S
    for index in rings.coordinated:
        phases[index] = replace(
            phases[index], min_duration_s=min(phases[index].min_duration_s or 0.0, round(late_s, 3))
        )
    return replace(program, phases=tuple(phases))


def _shortest_split_s(program: Program) -> float:
    rings = Rings.of(program)
    return min((split_s(program.phases[n]) for n in rings.phases if n not in rings.coordinated), default=ROOM_S)


def _in_step(new: Program, old: Program) -> Program:
    """Move the offset so that no phase moves, since the two types of controller count it to different moments."""
    if new.parameters.get(_TYPE) == old.parameters.get(_TYPE) or Rings.fault_of(old):
        return new
    first = Rings.of(old).phases[0]
    return replace(new, offset_s=round(new.offset_s + phase_starts_s(old)[first] - phase_starts_s(new)[first], 3))


def _also_listing(program: Program, key: str, numbers: set[int]) -> Program:
    if key not in program.parameters or numbers <= (listed := set(numbers_in(program, key))):
        return program
    return replace(program, parameters=program.parameters | {key: ",".join(map(str, sorted(listed | numbers)))})


def _notes(own: Program, given: Program) -> dict[str, str]:
    texts = {key: (given.parameters.get(key, ""), own.parameters.get(key, "")) for key in _PARAMETERS}
    for phases in zip(given.phases, own.phases, strict=True):
        for name, field in _TIMES.items():
            texts[f"{name}:{phases[0].number}"] = _text(getattr(phases[0], field)), _text(getattr(phases[1], field))
    return {STAND_IN + key: _FOR.join(pair) for key, pair in texts.items() if pair[0] != pair[1]}


def _text(time_s: float | None) -> str:
    return "" if time_s is None else f"{time_s:g}"
