"""The safety check of a plan on its way into a UTDF file. It reads the plan alone, and trusts no earlier verdict."""

from collections.abc import Iterator

from so_pyomo.control.program import LOCKED, MASTER, Program
from so_pyomo.control.safety.audit import Audit, quickest_cycles
from so_pyomo.control.safety.audit_phases import PhaseAudit, has_other_phases
from so_pyomo.control.sheets.intervals import intervals_of
from so_pyomo.control.sheets.sheet import TimingSheet


def forbidden_changes(rules: Program, old: TimingSheet, new: TimingSheet, changes_cells: bool) -> Iterator[str]:
    """`rules` is the program that the file gives."""
    if rules.is_on(LOCKED) and changes_cells:
        yield "its timings change, and Lock Timings is set"
    elif rules.is_on(MASTER) and old.has_offset and not new.same_time(new.offset_s, old.offset_s):
        yield f"its offset becomes {new.offset_s:g} s, and it is the Master"


def unsafe_lights(old: Program, new: Program, sheet: TimingSheet, min_green_s: float, step_s: float) -> list[str]:
    """Audit the program's quickest cycle. Rings have no one cycle, so their new phases are audited at full splits."""
    rephased = has_other_phases(old, new)
    if not new.kind.has_rings:
        hazards = Audit(old, min_green_s, step_s).hazards(quickest_cycles(new), rephased and not old.kind.has_rings)
    elif rephased:
        switches = [(0.0, each.state) for each in intervals_of(sheet)] * 2
        hazards = PhaseAudit(old).hazards([state for _, state in switches])
        hazards += [each for each in Audit(old, min_green_s).hazards(switches) if each.kind == "conflict"]
    else:
        hazards = []
    return [hazard.described for hazard in hazards if not hazard.inherited]
