"""A controller with numbered phases has two programs: the one that is tuned, and the stand-in that SUMO runs."""

from dataclasses import replace

from so_pyomo.control.controllers.nema.stand_ins import with_stand_ins, without_stand_ins
from so_pyomo.control.program import FIXED_TIME, SHEET, Kind, Program, kind_with
from so_pyomo.control.sheets.intervals import interval_program, sheet_of_intervals
from so_pyomo.control.sheets.record import SheetRecord
from so_pyomo.control.sheets.rings import fits_nema, ring_program, sheet_of_rings
from so_pyomo.control.sheets.sheet import TimingSheet

PRETIMED_RINGS = FIXED_TIME._replace(has_rings=True)


def kind_for(sheet: TimingSheet, has_detectors: bool, is_coordinated: bool) -> Kind:
    """Choose the controller of SUMO's that comes closest to running these rings."""
    if not has_detectors or len(sheet.phases) == 1:
        return PRETIMED_RINGS
    return kind_with("NEMA" if fits_nema(sheet) else "actuated", is_coordinated)._replace(has_rings=True)


def can_run_as_nema(sheet: TimingSheet) -> bool:
    """Say whether SUMO's NEMA controller runs these rings, today or once `--control actuated` gives them detectors."""
    return kind_for(sheet, has_detectors=True, is_coordinated=sheet.has_offset).logic == "NEMA"


def kinds_for(today: Program, sheet: TimingSheet) -> dict[str, Kind]:
    """List, by name, the kinds of control that a sheet may ask of a signal."""
    now = today.kind
    cycles, free = dict.fromkeys([False, now.keeps_a_cycle]), kind_with(now.logic, False, now.has_force_offs)
    if not sheet.has_stages:
        others = [kind_for(sheet, detectors, cycle) for detectors in (False, True) for cycle in cycles]
        return {kind.name: kind for kind in (sheet.kind, *(others if SHEET in today.parameters else [free]))}
    others = [kind_with(logic, cycle, now.has_force_offs) for logic in ("actuated", "delay_based") for cycle in cycles]
    return {kind.name: kind for kind in (now, *([free] if today.branches else [FIXED_TIME, *others]))}


def program_of(sheet: TimingSheet, base: Program) -> Program:
    """Give `base`, which has the signal's links, a sheet's phases. Only two rings can be tuned."""
    return ring_program(sheet, base) if sheet.has_two_rings else interval_program(sheet, base)


def as_simulated(program: Program) -> Program:
    """Return what SUMO is given for a program."""
    if program.kind.has_rings and program.kind.logic != "NEMA":
        return interval_program(sheet_of_rings(program), program)
    return with_stand_ins(program)


def as_keyed_in(program: Program) -> Program:
    """Undo `as_simulated`. Intervals that somebody has changed so that no sheet gives them stay as they are."""
    if program.kind.has_rings:
        return without_stand_ins(program)
    if not (record := SheetRecord.of(program)) or program.branches or program.untunable_because:
        return program
    try:
        sheet = sheet_of_intervals(program, record, [program.phases[n].duration_s for n in program.order])
        made = interval_program(sheet, program)
    except (ValueError, IndexError):
        return program
    is_same = (made.phases, made.parameters.get("max-gap")) == (program.phases, program.parameters.get("max-gap"))
    return ring_program(sheet, replace(program, phases=())) if is_same and sheet.has_two_rings else program
