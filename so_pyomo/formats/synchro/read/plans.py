"""Reads each controller's timing sheet from [Timeplans] and [Phases]."""

import re
from dataclasses import replace
from itertools import count, takewhile

from so_pyomo.control.sheets.programs import PRETIMED_RINGS, kind_for
from so_pyomo.control.sheets.sheet import (
    END_OF_RED,
    END_OF_WALK,
    FIRST_GREEN,
    LAST_GREEN,
    MAX_RECALL,
    RECALLS,
    START_OF_YELLOW,
    TOLERANCE_S,
    Place,
    SheetPhase,
    TimingSheet,
)
from so_pyomo.formats.synchro.read.notes import Notes
from so_pyomo.formats.synchro.read.utdf import Table, Utdf

PRETIMED, RUNS_FREE, COORDINATED = 0, 2, 3  # of Control Type. 1 runs free too.
REFERENCED_TO = (LAST_GREEN, START_OF_YELLOW, END_OF_RED, FIRST_GREEN, END_OF_WALK)
LONGEST_S = 3600


def read_controllers(file: Utdf) -> dict[str, list[str]]:
    """Read the nodes that each controller runs."""
    controllers, runs = {}, dict[str, str]()
    for name, table in sorted(file.sections["Timeplans"].items(), key=lambda item: int(item[0])):
        listed = takewhile(bool, (table.whole(f"Node {place}", default=0) for place in count()))
        controllers[name] = list(dict.fromkeys(map(str, listed))) or [name]
        for place, node in enumerate(controllers[name]):
            if node not in file.sections["Nodes"]:
                raise table.error(f"Node {place}", "DATA", f"node {node} is not in [Nodes]. Correct it.")
            if runs.setdefault(node, name) != name:
                raise table.error(f"Node {place}", "DATA", f"controller {runs[node]} also runs node {node}. Keep one.")
    return controllers


def read_sheet(file: Utdf, name: str, notes: Notes) -> TimingSheet:
    """A controller that runs free with every phase on maximum recall is pretimed, and keeps its offset."""
    settings, table = file.table("Timeplans", name), file.table("Phases", name)
    columns = [column for column in table.columns("MaxGreen") if re.fullmatch(r"D[1-9]\d*", column)]
    phases = {int(column[1:]): _phase(table, column) for column in columns if table.number("MaxGreen", column)}
    if not phases:
        raise table.error("MaxGreen", "D1", "no phase has a value. Is the file cut short? Export it again.")
    reference = tuple(n for n in divmod(settings.whole("Reference Phase", default=0), 100) if n in phases)
    control_type, referenced_to = settings.whole("Control Type", high=3), settings.whole("Referenced To", high=4)
    if not reference and control_type in (PRETIMED, COORDINATED):
        notes.add("Looks wrong: the Reference Phase has no times. The first barrier's last phases are used", name)
    sheet = TimingSheet(name, PRETIMED_RINGS, dict(sorted(phases.items())), reference, REFERENCED_TO[referenced_to])
    sheet = replace(sheet, reference=reference or tuple(ring[-1] for ring in sheet.barrier_groups[0]))
    is_held = all(phase.recall == MAX_RECALL for phase in phases.values()) and control_type != COORDINATED
    sheet = replace(sheet, kind=kind_for(sheet, control_type != PRETIMED and not is_held, control_type == COORDINATED))
    sheet = _placed_by_start(sheet.with_offset(settings.number("Offset", low=-LONGEST_S)), table, notes)
    _check(sheet, settings, table, notes)
    return sheet


def _phase(table: Table, column: str) -> SheetPhase:
    def seconds(record: str, default: float | None = None) -> float:
        return table.number(record, column, default, high=LONGEST_S)

    return SheetPhase(
        place=Place(*map(int, str(table.whole("BRP", column, low=111, high=999)))),
        green_s=seconds("MaxGreen"),
        yellow_s=seconds("Yellow"),
        red_s=seconds("AllRed"),
        min_green_s=seconds("MinGreen"),
        passage_s=seconds("VehExt", 0),
        recall=RECALLS[table.whole("Recall", column, high=4)],
        walk_s=seconds("Walk", 0),
        pedestrian_clearance_s=seconds("DontWalk", 0),
        pedestrian_calls_per_h=table.number("PedCalls", column, 0),
        min_split_s=seconds("MinSplit", 0),
        has_fixed_force_off=table.is_on("InhibitMax", column),
        has_dual_entry=table.is_on("DualEntry", column),
    )


def _placed_by_start(sheet: TimingSheet, table: Table, notes: Notes) -> TimingSheet:
    """Synchro lets Start overrule Offset. So do we, where every phase's Start agrees on another offset."""
    starts_s = {n: table.number("Start", f"D{n}", low=-LONGEST_S) for n in sheet.phases if table.text("Start", f"D{n}")}
    firsts_s = [start_s - sheet.starts_s[number] for number, start_s in starts_s.items()]
    if not (sheet.has_offset and firsts_s) or sheet.same_time(firsts_s[0], sheet.start_s):
        return sheet
    if not all(sheet.same_time(first_s, firsts_s[0]) for first_s in firsts_s):
        return sheet
    moved = replace(sheet, start_s=round(firsts_s[0] % sheet.cycle_s, 3))
    place = f"{sheet.signal} ({moved.offset_s:g} s, not {sheet.offset_s:g} s)"
    notes.add("Looks wrong: Start and Offset disagree. As in Synchro, Start gives the offset", place)
    return moved


def _check(sheet: TimingSheet, settings: Table, table: Table, notes: Notes) -> None:
    """Check the sheet against the fields that say the same thing again, and note where they differ."""
    if abs((cycle_s := settings.number("Cycle Length", default=sheet.cycle_s)) - sheet.cycle_s) > TOLERANCE_S:
        place = f"{sheet.signal} ({sheet.cycle_s:g} s, not {cycle_s:g} s)"
        notes.add("Looks wrong: the splits do not add up to the Cycle Length. Their sum is used", place)
    for number, phase in sheet.phases.items():
        start_s, place = sheet.on_the_clock(sheet.starts_s[number]), f"{sheet.signal} D{number}"
        for record, time_s in (("Start", start_s), ("End", start_s + sheet.splits_s[number])):
            if not sheet.same_time(table.number(record, f"D{number}", time_s, low=-LONGEST_S), time_s):
                text = "Looks wrong: Start and End do not follow from the offset and splits, which are used"
                notes.add(text, sheet.signal)
        if phase.pedestrian_s > sheet.green_s(number) + TOLERANCE_S:
            notes.add("Looks wrong: greens that are shorter than Walk and DontWalk. No plan shortens them", place)
        if phase.min_split_s > sheet.splits_s[number] + TOLERANCE_S:
            notes.add("Looks wrong: splits that are shorter than MinSplit. No plan shortens them", place)
        if (phase.min_green_s or 0.0) > sheet.green_s(number) + TOLERANCE_S:
            notes.add("Looks wrong: MinGreen is above MaxGreen, which is used", place)
