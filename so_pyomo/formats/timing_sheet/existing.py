"""A timing sheet as the plans that signals run today, whatever their network has guessed."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

from so_pyomo.control.program import GREEN, GUESSED, KEEP_MINIMUMS, MOVEMENTS, Program
from so_pyomo.control.sheets.movements import movement_names
from so_pyomo.control.sheets.programs import PRETIMED_RINGS, kind_for, program_of
from so_pyomo.control.sheets.reading import sheet_of
from so_pyomo.control.sheets.sheet import (
    END_OF_RED,
    END_OF_WALK,
    FIRST_GREEN,
    LAST_GREEN,
    MIN_RECALL,
    START_OF_YELLOW,
    Place,
    SheetPhase,
    TimingSheet,
)
from so_pyomo.files.tables.row import Row
from so_pyomo.formats.timing_sheet.reading import SheetPlan, changed_program, rows_by_signal
from so_pyomo.formats.timing_sheet.rows import MOST_PHASES, SignalRows, seconds_in, text_in, whole_in
from so_pyomo.simulators.sumo.read.scenario import Scenario
from so_pyomo.stored.sheet_columns import column_of
from so_pyomo.traffic.geometry import Geometry

USUAL_MIN_GREEN_S, USUAL_PASSAGE_S = 5.0, 3.0  # for a controller with detectors whose sheet gives none


def read_existing_plans(
    path: Path, scenario: Scenario, geometry: Geometry, signal_called: Callable[[str], str | None]
) -> SheetPlan:
    """Give the program of each signal that has rows. Rows that are not edits of its stages describe it afresh."""
    plan, counted = SheetPlan({}, []), {step for count in scenario.counts for step in pairwise(count.roads)}
    for name, rows in rows_by_signal(path, scenario.programs, signal_called).items():
        program = replace(scenario.programs[name], untunable_because=None)
        if _stand_alone(rows, today := sheet_of(program)):
            used = {n for n, own in program.links.items() if any((e.road, e.next_road) in counted for e in own)}
            plan.programs[name] = _afresh(rows, program, movement_names(program, geometry), used)
        else:
            if program.is_on(GUESSED) and not any(text_in(row, "control") for row in rows):
                rows = _with(rows, {column_of("control", "after"): PRETIMED_RINGS.name})  # not the guess's detectors
            plan.programs[name] = changed_program(rows, program, today, geometry, plan.warnings) or program
    return plan


def _stand_alone(rows: Sequence[Row], today: TimingSheet | None) -> bool:
    if not all(text_in(row, "movements") for row in rows if seconds_in(row, "split_s") != 0):
        return False
    numbers, rings = {_number(row) for row in rows}, {text_in(row, "ring") for row in rows}
    is_placed = all(text_in(row, "position") for row in rows) and rings <= {"", "1"}
    return not today or (today.has_stages and not (is_placed and numbers >= today.phases.keys()))


def _afresh(rows: Sequence[Row], program: Program, names: Sequence[str], used: set[int]) -> Program:
    """`used` are the links that carry counted traffic."""
    names = [re.sub(r"\.\d+$", "", name) for name in names]
    running = {_number(row): row for row in rows if seconds_in(row, "split_s") != 0}
    blank = _blank_sheet(program.id, running or {_number(rows[0]): rows[0]}, len(names))
    base = replace(program, phases=(), parameters={MOVEMENTS: " ".join(names), KEEP_MINIMUMS: "true"})
    settled = dict.fromkeys((column_of("control", "after"), "offset_reference"), "")
    sheet = SignalRows(_with(rows, settled), base, blank, names).sheet()
    sheet = replace(
        sheet, phases={n: replace(p, state=_with_kerb_turns(sheet, n, names)) for n, p in sheet.phases.items()}
    )
    for link in sorted(used):
        if not any(phase.state[link] in GREEN for phase in sheet.phases.values()):
            raise rows[0].error("movements", f"no phase of this signal serves {names[link]}. Add it to one.")
    return program_of(sheet, base)


def _blank_sheet(signal: str, rows: dict[int, Row], links: int) -> TimingSheet:
    """Make the sheet that the rows fill in. It has what they could not change in a controller that we knew."""
    control, said = (
        next(filter(None, (text_in(r, n).lower() for r in rows.values())), "") for n in ("control", "offset_reference")
    )
    is_actuated, places, phases = bool(re.search("actuated|nema|delay", control)), _usual_places(rows), {}
    marked = tuple(number for number, row in rows.items() if text_in(row, "is_reference").lower().startswith("y"))
    reference = (
        marked or tuple(n for n in (2, 6) if n in rows and len({p.ring for p in places.values()}) > 1) or (min(rows),)
    )
    for number, row in rows.items():
        if seconds_in(row, "yellow_s") is None:
            raise row.error(column_of("yellow_s", "after"), "is empty. Give each phase its yellow.")
        place = Place(*(whole_in(row, column_of(n, "after"), 9, old) for n, old in places[number]._asdict().items()))
        walk_s, clearance_s = (seconds_in(row, name) or 0.0 for name in ("walk_s", "pedestrian_clearance_s"))
        phase = SheetPhase(place, 1.0, 0.0, 0.0, "r" * links, walk_s=walk_s, pedestrian_clearance_s=clearance_s)
        if is_actuated:
            phase = replace(phase, min_green_s=USUAL_MIN_GREEN_S, passage_s=USUAL_PASSAGE_S)
        phases[number] = replace(phase, recall=MIN_RECALL) if number in reference else phase
    moments = (moment for moment in (START_OF_YELLOW, END_OF_RED, END_OF_WALK) if moment in said)
    sheet = TimingSheet(
        signal, PRETIMED_RINGS, phases, reference, next(moments, LAST_GREEN if "last" in said else FIRST_GREEN)
    )
    return replace(sheet, kind=kind_for(sheet, is_actuated, "coordinated" in control))


def _usual_places(rows: dict[int, Row]) -> dict[int, Place]:
    """Phases have NEMA's places if both rings then reach each barrier together. Otherwise they run in turn."""
    nema = {n: Place(1 + (n - 1) % 4 // 2, 1 + (n - 1) // 4, 1 + (n - 1) % 2) for n in rows}
    sums_s: dict[tuple[int, int], float] = {}
    for number, place in nema.items():
        sums_s[place[:2]] = sums_s.get(place[:2], 0.0) + (seconds_in(rows[number], "split_s") or 0.0)
    pairs = [
        (sums_s[barrier, 1], sums_s[barrier, 2]) for barrier in (1, 2) if {(barrier, 1), (barrier, 2)} <= sums_s.keys()
    ]
    is_in_turn = set(rows) == set(range(1, len(rows) + 1)) and any(abs(first - second) > 0.1 for first, second in pairs)
    if max(rows) <= 8 and pairs and not is_in_turn:
        return nema
    return {number: Place(1, 1, position) for position, number in enumerate(sorted(rows), start=1)}


def _with_kerb_turns(sheet: TimingSheet, number: int, names: Sequence[str]) -> str:
    """Sheets seldom list right turns and U-turns. Those that no phase has yield beside the through and the left."""
    state = sheet.phases[number].state
    served = {name for phase in sheet.phases.values() for name, e in zip(names, phase.state, strict=True) if e in GREEN}
    going = {name for name, letter in zip(names, state, strict=True) if letter in GREEN}

    def follows(name: str) -> bool:
        leaders = [name[:-1] + turn for turn in {"R": "TL", "U": "L"}.get(name[-1], "") if name[:-1] + turn in served]
        return name not in served and bool(leaders) and leaders[0] in going

    return "".join("g" if follows(name) else letter for name, letter in zip(names, state, strict=True))


def _with(rows: Sequence[Row], fields: Mapping[str, str]) -> list[Row]:
    return [replace(row, fields={**row.fields, **fields}) for row in rows]


def _number(row: Row) -> int:
    return whole_in(row, "phase", MOST_PHASES)
