"""A controller's sheet and its other settings as a program, and the simulation step that it needs."""

from collections.abc import Iterable, Sequence

from so_pyomo.control.controllers.nema.cabinet import Cabinet, Detector
from so_pyomo.control.controllers.nema.rings import numbers_in
from so_pyomo.control.controllers.nema.stand_ins import yields_by_phase
from so_pyomo.control.controllers.nema.wiring import usual_phases
from so_pyomo.control.program import (
    CYCLE_STEP,
    KEEP_MINIMUMS,
    LEFT_ALONE,
    LOCKED,
    MASTER,
    MOVEMENTS,
    YIELD_POINT,
    Program,
)
from so_pyomo.control.sheets.programs import as_simulated, can_run_as_nema, program_of
from so_pyomo.control.sheets.sheet import TimingSheet
from so_pyomo.formats.synchro.left_alone import why_left_alone
from so_pyomo.formats.synchro.lights import ControllerLights
from so_pyomo.formats.synchro.read.detection import Zone
from so_pyomo.formats.synchro.read.notes import Notes
from so_pyomo.formats.synchro.read.utdf import Table

YIELD_POINTS = SINGLE, FLEXIBLE, BY_PHASE = ("single", "flexible", "by phase")  # in the order of Synchro's choices
SHORT_STEP_S = 0.5  # of a scenario whose times are not whole
EXACT_STEP_S = 0.1  # the file has tenths
ROOM_S = 2 * SHORT_STEP_S  # that rounding to short steps can take from a phase


def imported_program(lights: ControllerLights, settings: Table, zones: Sequence[Zone], notes: Notes) -> Program:
    """`settings` are the controller's rows of [Timeplans]."""
    sheet = lights.sheet
    names = (str(each).replace(" ", ":") if len(lights.nodes) > 1 else each.name for each in lights.links)
    parameters = {MOVEMENTS: " ".join(names), KEEP_MINIMUMS: "true", CYCLE_STEP: "5"}  # agencies count in fives
    parameters |= _yield_point(sheet, settings)
    for key, record in ((LOCKED, "Lock Timings"), (MASTER, "Master")):
        parameters |= {key: "true"} if settings.is_on(record, "DATA") else {}
    if sheet.has_two_rings:
        parameters |= _cabinet(lights, zones).parameter()
    if not (sheet.is_pretimed or sheet.is_nema):
        text = "SUMO's NEMA controller cannot hold these rings. They run as actuated stages, and skip none"
        notes.add(text, sheet.signal)
    if because := why_left_alone(lights):
        parameters[LEFT_ALONE] = because
        notes.add("Not tuned, since SUMO cannot imitate them well enough", f"{sheet.signal} ({because})")
    program = program_of(sheet, Program(sheet.signal, (), parameters=parameters))
    if not sheet.is_pretimed:
        _note_yield_point(program, notes)
    return program


def _yield_point(sheet: TimingSheet, settings: Table) -> dict[str, str]:
    choice = settings.whole("Yield", default=0, high=len(YIELD_POINTS) - 1) if sheet.has_offset else 0
    return {YIELD_POINT: YIELD_POINTS[choice]} if choice else {}


def _cabinet(lights: ControllerLights, zones: Sequence[Zone]) -> Cabinet:
    sheet, states = lights.sheet, {number: phase.state for number, phase in lights.sheet.phases.items()}
    detectors = (
        Detector(z.links, None if set(z.phases) == usual_phases(z.links, states) else z.phases, z.is_at_stop_line)
        for z in zones
    )
    called = (number for number, phase in sheet.phases.items() if phase.pedestrian_calls_per_h and phase.pedestrian_s)
    return Cabinet(
        street_links=len(lights.links),
        lamps=tuple(sheet.phases),
        detectors=tuple(detectors),
        buttons=tuple(called) if can_run_as_nema(sheet) else (),
    )


def _note_yield_point(program: Program, notes: Notes) -> None:
    wanted, given = program.parameters.get(YIELD_POINT, SINGLE), BY_PHASE if yields_by_phase(program) else SINGLE
    if given != wanted:
        notes.add(f"In SUMO, the yield point is {given} and not {wanted}. Nodes", program.id)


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
