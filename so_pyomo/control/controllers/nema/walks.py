"""What a sheet's pedestrians mean for the green that a phase can expect."""

from so_pyomo.control.controllers.nema.cabinet import Cabinet
from so_pyomo.control.controllers.times import Extension, softly_larger, softly_smaller
from so_pyomo.control.program import Phase, Program
from so_pyomo.control.sheets.record import SheetRecord


def with_walk(limits: Extension, program: Program, phase: Phase) -> Extension:
    """A walk comes by chance where SUMO has a push button for it, and otherwise whenever the phase is served."""
    record, cabinet = SheetRecord.of(program), Cabinet.of(program)
    if not (record and (row := record.phases.get(phase.number or 0)) and row.pedestrian_s):
        return limits
    walk_s = softly_larger(limits.min_s, softly_smaller(row.pedestrian_s, limits.max_s))
    has_button = cabinet and phase.number in cabinet.buttons and program.kind.logic != "actuated"
    if row.has_walk_recall or (row.pedestrian_calls_per_h and not has_button):
        return limits._replace(min_s=walk_s)
    return limits._replace(walk_s=walk_s, calls_per_s=row.pedestrian_calls_per_h / 3600)
