"""A controller's sheet and its other settings as a program, and the simulation step that it needs."""

from collections.abc import Iterable

from so_pyomo.control.controllers.nema.rings import numbers_in
from so_pyomo.control.program import CYCLE_STEP, KEEP_MINIMUMS, LEFT_ALONE, LOCKED, MASTER, MOVEMENTS, Program
from so_pyomo.control.sheets.programs import as_simulated, program_of
from so_pyomo.formats.synchro.lights import ControllerLights
from so_pyomo.formats.synchro.read.notes import Notes
from so_pyomo.formats.synchro.read.utdf import Table

SHORT_STEP_S = 0.5  # of a scenario whose times are not whole
EXACT_STEP_S = 0.1  # the file has tenths
ROOM_S = 2 * SHORT_STEP_S  # that rounding to short steps can take from a phase


def imported_program(lights: ControllerLights, settings: Table, detector_m: float, notes: Notes) -> Program:
    """`settings` are the controller's rows of [Timeplans]."""
    sheet = lights.sheet
    names = (str(each).replace(" ", ":") if len(lights.nodes) > 1 else each.name for each in lights.links)
    parameters = {MOVEMENTS: " ".join(names), KEEP_MINIMUMS: "true", CYCLE_STEP: "5"}  # agencies count in fives
    parameters |= dict.fromkeys(("detector-length", "detector-length-leftTurnLane"), f"{detector_m:.1f}")
    for key, record in ((LOCKED, "Lock Timings"), (MASTER, "Master")):
        parameters |= {key: "true"} if settings.is_on(record, "DATA") else {}
    if not sheet.has_two_rings:
        parameters[LEFT_ALONE] = "it has more than two rings"
    if not (sheet.is_pretimed or sheet.is_nema):
        text = "SUMO's NEMA controller cannot hold these rings. They run as actuated stages, and skip none"
        notes.add(text, sheet.signal)
    return program_of(sheet, Program(sheet.signal, (), parameters=parameters))


def step_s_for(program: Program) -> float:
    """Choose the simulation step. An actuated controller rounds each time up to a step, and those errors add up.

    SUMO then skips a NEMA phase whose minimum no longer fits before its force-off.
    """
    program = as_simulated(program)
    if _are_multiples(times_s := program.stepped_times_s, 1.0):
        return 1.0
    coordinated = numbers_in(program, "coordinatePhases")
    forced_off = [phase for phase in program.phases if coordinated and phase.number not in coordinated]
    has_room = all(phase.duration_s - (phase.min_duration_s or 0.0) >= ROOM_S - 1e-6 for phase in forced_off)
    return SHORT_STEP_S if has_room or _are_multiples(times_s, SHORT_STEP_S) else EXACT_STEP_S


def _are_multiples(times_s: Iterable[float], step_s: float) -> bool:
    return not any(round(time_s, 3) % step_s for time_s in times_s)
