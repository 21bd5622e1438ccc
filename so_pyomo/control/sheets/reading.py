"""Any program's timing sheet."""

from contextlib import suppress

from so_pyomo.control.controllers.kinds import controller_of
from so_pyomo.control.controllers.nema.rings import Rings
from so_pyomo.control.program import Program
from so_pyomo.control.sheets.intervals import sheet_of_intervals
from so_pyomo.control.sheets.record import SheetRecord
from so_pyomo.control.sheets.rings import sheet_of_rings
from so_pyomo.control.sheets.sheet import TimingSheet
from so_pyomo.control.sheets.stages import planned_times_s, sheet_of_stages


def sheet_of(program: Program, today: Program | None = None) -> TimingSheet | None:
    """Stages keep the numbers that they have `today`. A signal with no green, or with broken rings, has no sheet."""
    if program.kind.has_rings:
        return None if Rings.fault_of(program) else sheet_of_rings(program)
    signal = controller_of(program)
    if (record := SheetRecord.of(program)) and not program.branches:
        with suppress(ValueError):
            return sheet_of_intervals(program, record, *planned_times_s(signal))
    return sheet_of_stages(signal, today or program)
