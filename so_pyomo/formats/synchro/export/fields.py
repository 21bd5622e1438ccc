"""The cells of a UTDF file that another timing sheet changes."""

import math
from collections.abc import Iterator, Sequence

from so_pyomo.control.program import GREEN
from so_pyomo.control.sheets.sheet import RECALLS, TimingSheet
from so_pyomo.errors import InputError
from so_pyomo.formats.synchro.read.movements import LaneGroup
from so_pyomo.formats.synchro.read.plans import COORDINATED, PRETIMED, RUNS_FREE
from so_pyomo.formats.synchro.read.utdf import Cell, Table, Utdf

Cells = dict[Cell, float | None]  # None empties a cell
MOST_PHASES_OF_A_MOVEMENT = 4  # of each kind
_DERIVED = ("Start", "End", "Yield", "Local", "Cycle", "Offset")
_NEEDED = ("BRP", "MinGreen", "MaxGreen", "Yellow", "AllRed", "VehExt", "Recall")
_OF_A_NEW_PHASE = ("TimeBeforeReduce", "TimeToReduce", "DualEntry", "InhibitMax")  # these start at 0


def changed_cells(file: Utdf, old: TimingSheet, new: TimingSheet, links: Sequence[LaneGroup]) -> Cells:
    """`links` has the movement of each letter of the sheets' states."""
    settings, table = file.table("Timeplans", old.signal), file.table("Phases", old.signal)
    before, after = (dict(_values(sheet, old, table)) for sheet in (old, new))
    cells = _served_by(file, old, new, links)
    if before == after:
        return cells
    for (record, column), value in after.items():
        source = settings if column == "DATA" else table
        is_derived = record.startswith(_DERIVED) and source.text(record, column)
        is_stale = is_derived or value != before.get((record, column))
        if is_stale and value != source.number(record, column, -1, low=-math.inf):
            if cell := source.cell(record, column):
                cells[cell] = value
            elif record in _NEEDED:
                raise InputError(f"[Phases] has no cell for its {record} in column {column}. Add the row or column")
    for number in old.phases.keys() - new.phases.keys():
        emptied = (table.cell(record, f"D{number}") for record in table.rows if record != "brp")
        cells |= dict.fromkeys(filter(None, emptied))
    return cells | _unused_places(table, new)


def _values(sheet: TimingSheet, old: TimingSheet, table: Table) -> Iterator[tuple[tuple[str, str], float]]:
    yield ("Cycle Length", "DATA"), sheet.cycle_s
    yield ("Offset", "DATA"), sheet.offset_s
    yield ("Control Type", "DATA"), PRETIMED if sheet.is_pretimed else COORDINATED if sheet.has_offset else RUNS_FREE
    for number, phase in sheet.phases.items():
        column, was, passage_s = f"D{number}", old.phases.get(number), phase.passage_s or 0.0
        values: dict[str, float] = {"BRP": _code(sheet, number), "MinGreen": phase.min_green_s or 0.0}
        values |= {"MaxGreen": sheet.green_s(number), "Yellow": phase.yellow_s, "AllRed": phase.red_s}
        values |= {"VehExt": passage_s, "Recall": RECALLS.index(phase.recall)}
        if was is None:
            values |= dict.fromkeys(_OF_A_NEW_PHASE, 0)
            values |= {"MinGap": passage_s, "MinSplit": round(values["MinGreen"] + phase.clearance_s, 3)}
        elif (gap_s := table.number("MinGap", column, -1)) >= 0:  # it equals VehExt where gaps are not reduced
            values["MinGap"] = passage_s if gap_s == was.passage_s else min(gap_s, passage_s)
        # Yield170 is where DontWalk starts, in the phases that the file says so of.
        yields_s = [table.number(record, column, 0, low=-math.inf) for record in ("Yield", "Yield170")]
        early_s = 0 if old.same_time(*yields_s) else phase.pedestrian_clearance_s
        start_s, yield_s = sheet.starts_s[number], sheet.starts_s[number] + sheet.green_s(number)
        for record, time_s in (("Start", start_s), ("Yield", yield_s), ("Yield170", yield_s - early_s)):
            values[record] = sheet.on_the_clock(time_s)
            values[f"Local{record}"] = sheet.on_the_clock(time_s - sheet.offset_s)
        values["End"] = sheet.on_the_clock(start_s + sheet.splits_s[number])
        yield from (((record, column), value) for record, value in values.items())


def _code(sheet: TimingSheet, number: int) -> int:
    return int("".join(map(str, sheet.phases[number].place)))


def _unused_places(table: Table, sheet: TimingSheet) -> Cells:
    """A phase that does not run has a BRP code too. It gets a free position if a phase that runs takes its own."""
    unused = [column for column in table.columns("BRP") if column.upper() not in {f"D{n}" for n in sheet.phases}]
    codes = {column: int(text) for column in unused if (text := table.written("BRP", column)).isdecimal()}
    running, cells = {_code(sheet, number) for number in sheet.phases}, Cells()
    taken = running | set(codes.values())
    for column, code in codes.items():
        if code in running and (cell := table.cell("BRP", column)):
            cells[cell] = free = next(each for each in range(code // 10 * 10 + 1, 1000) if each not in taken)
            taken.add(free)
    return cells


def _served_by(file: Utdf, old: TimingSheet, new: TimingSheet, links: Sequence[LaneGroup]) -> Cells:
    """Give the phases of each movement whose greens change."""
    cells = Cells()
    for movement in dict.fromkeys(links):
        before, after = (_greens(sheet, links, movement) for sheet in (old, new))
        if before == after:
            continue
        kept = {number for number, letter in after.items() if before.get(number) == letter}
        protected = [n for n, letter in after.items() if (n in movement.protected if n in kept else letter == "G")]
        lists = {"Phase": protected, "PermPhase": [number for number in after if number not in protected]}
        table, column = file.table("Lanes", movement.node), movement.name
        if table.number("DetectPhase1", column, 0, low=-1):
            lists["DetectPhase"] = (protected or lists["PermPhase"])[:1]
        for record, numbers in lists.items():
            for place in range(MOST_PHASES_OF_A_MOVEMENT):
                name, number = f"{record}{place + 1}", numbers[place] if place < len(numbers) else None
                if (number or 0) != table.number(name, column, 0, low=-1):
                    if not (cell := table.cell(name, column)):
                        raise InputError(f"[Lanes] has no row {name} for node {movement.node}. Add one")
                    cells[cell] = number
    return cells


def _greens(sheet: TimingSheet, links: Sequence[LaneGroup], movement: LaneGroup) -> dict[int, str]:
    """Find a movement's letter in each phase that serves it."""
    own = [link for link, each in enumerate(links) if each == movement]
    letters = {number: {phase.state[link] for link in own} for number, phase in sheet.phases.items()}
    if any(len(shown) > 1 and shown & set(GREEN) for shown in letters.values()):
        raise InputError(f"the lanes of {movement} show different lights, and the file has one phase for all of them")
    return {number: min(shown) for number, shown in letters.items() if shown & set(GREEN)}
