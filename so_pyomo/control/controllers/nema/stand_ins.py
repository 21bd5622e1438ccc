"""What SUMO's NEMA controller is given in place of a sheet's settings, so that it acts as a real controller does.

Only SUMO's files hold these values. Each is noted in a parameter, so that reading a file gives the settings back.
"""

from dataclasses import replace

from so_pyomo.control.controllers.nema.rings import Rings
from so_pyomo.control.program import SHEET, Phase, Program
from so_pyomo.control.sheets.rings import sheet_of_rings
from so_pyomo.control.sheets.sheet import REST_IN_WALK, WALK_RECALL

STAND_IN = "stand-in:"  # starts our parameters that note a stand-in
_MORE_RED, _MIN_GREEN = f"{STAND_IN}red:", f"{STAND_IN}minDur:"


def with_stand_ins(program: Program) -> Program:
    """Only a program that was made from a sheet has any. Another means whatever SUMO makes of it."""
    if program.kind.logic != "NEMA" or SHEET not in program.parameters:
        return program
    sheet, phases, notes = sheet_of_rings(program), list(program.phases), {}
    for group in Rings.of(program).sides:
        # SUMO ends both rings' greens together at a barrier, so the one that clears sooner gets more red.
        last = {ring[-1]: phases[ring[-1]] for ring in group}
        clearance_s = max(phase.yellow_s + phase.red_s for phase in last.values())
        for index, phase in last.items():
            spare_s = (phase.max_duration_s or 0.0) - (phase.min_duration_s or 0.0)
            if (more_s := round(min(clearance_s - phase.yellow_s - phase.red_s, spare_s), 3)) > 0:
                phases[index], notes[f"{_MORE_RED}{phase.number}"] = _with_more_red(phase, more_s), f"{more_s:g}"
    for number, row in sheet.phases.items():
        phase = phases[index := row.indices[0]]
        if row.recall in (WALK_RECALL, REST_IN_WALK) or row.pedestrian_calls_per_h:
            min_s = min(row.pedestrian_s, (phase.max_duration_s or 0.0) - 1)
            if min_s > (phase.min_duration_s or 0.0):
                phases[index] = replace(phase, min_duration_s=min_s)
                notes[f"{_MIN_GREEN}{number}"] = f"{phase.min_duration_s or 0:g} {min_s:g}"
    return replace(program, phases=tuple(phases), parameters=program.parameters | notes)


def without_stand_ins(program: Program) -> Program:
    """A minDur that somebody has edited stays as they wrote it."""
    phases, parameters = [], program.parameters
    for phase in program.phases:
        if more_s := parameters.get(f"{_MORE_RED}{phase.number}"):
            phase = _with_more_red(phase, -float(more_s))
        if noted := parameters.get(f"{_MIN_GREEN}{phase.number}"):
            own_s, given_s = map(float, noted.split())
            phase = replace(phase, min_duration_s=own_s) if phase.min_duration_s == given_s else phase
        phases.append(phase)
    kept = {key: text for key, text in parameters.items() if not key.startswith(STAND_IN)}
    return replace(program, phases=tuple(phases), parameters=kept)


def _with_more_red(phase: Phase, more_s: float) -> Phase:
    green_s = round((phase.max_duration_s or phase.duration_s) - more_s, 3)
    return replace(phase, duration_s=green_s, max_duration_s=green_s, red_s=round(phase.red_s + more_s, 3))
