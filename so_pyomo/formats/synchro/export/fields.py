"""The cells of a UTDF file that another timing plan changes."""

from collections.abc import Iterator

from so_pyomo.errors import InputError
from so_pyomo.formats.synchro.read.plans import TimingPlan
from so_pyomo.formats.synchro.read.utdf import Cell, Table, Utdf


def changed_cells(file: Utdf, old: TimingPlan, new: TimingPlan) -> dict[Cell, float]:
    settings, table = file.table("Timeplans", old.id), file.table("Phases", old.id)
    if not old.has_offset:  # it has no clock, so its Offset stays
        new = new.with_offset(old.offset_s)
    before, after = (dict(_values(plan, old, table)) for plan in (old, new))
    if before == after:
        return {}
    cells = {}
    for (own, record, column), value in after.items():
        source = settings if own == "Timeplans" else table
        was = source.number(record, column, -1, low=-float("inf"))
        is_derived = record.startswith(("Start", "End", "Yield", "Local", "Cycle")) and source.text(record, column)
        if value != was and (is_derived or value != before[own, record, column]):
            if cell := source.cell(record, column):
                cells[cell] = value
            elif record == "VehExt":
                raise InputError("its passage times change, and [Phases] has no row VehExt for it. Add one")
    return cells


def _values(plan: TimingPlan, old: TimingPlan, table: Table) -> Iterator[tuple[tuple[str, str, str], float]]:
    yield ("Timeplans", "Cycle Length", "DATA"), plan.cycle_s
    yield ("Timeplans", "Offset", "DATA"), plan.offset_s
    places = _places(plan, old, table)
    for number, phase in plan.phases.items():
        column, was = f"D{number}", old.phases[number]
        values = {
            "BRP": places[number],
            "MinGreen": phase.min_s,
            "MaxGreen": plan.green_s(number),
            "Yellow": phase.yellow_s,
        }
        values |= {"AllRed": phase.red_s, "VehExt": phase.passage_s, "Recall": phase.recall}
        if (gap_s := table.number("MinGap", column, -1)) >= 0:  # it equals VehExt where gaps are not reduced
            values["MinGap"] = phase.passage_s if gap_s == was.passage_s else min(gap_s, phase.passage_s)
        # Yield170 is where DontWalk starts, in the phases that the file says so of.
        yields_s = [table.number(record, column, 0, low=-float("inf")) for record in ("Yield", "Yield170")]
        early_s = 0 if old.same_time(*yields_s) else phase.dont_walk_s
        start_s, green_s = plan.starts_s[number], plan.green_s(number)
        for record, time_s in (
            ("Start", start_s),
            ("Yield", start_s + green_s),
            ("Yield170", start_s + green_s - early_s),
        ):
            values |= {record: plan.on_the_clock(time_s), f"Local{record}": plan.on_the_clock(time_s - plan.offset_s)}
        values["End"] = plan.on_the_clock(start_s + plan.splits_s[number])
        yield from ((("Phases", record, column), value) for record, value in values.items())


def _places(plan: TimingPlan, old: TimingPlan, table: Table) -> dict[int, float]:
    """Return each phase's new BRP code. A ring's phases trade positions, and barrier groups trade barriers."""
    codes = {number: table.whole("BRP", f"D{number}") for number in old.phases}
    places: dict[int, float] = {}
    for side, old_side in zip(plan.barrier_groups, old.barrier_groups, strict=True):
        barrier = codes[old_side[0][0]] // 100
        for ring in side:
            places |= zip(ring, sorted(100 * barrier + codes[number] % 100 for number in ring), strict=True)
    return places
