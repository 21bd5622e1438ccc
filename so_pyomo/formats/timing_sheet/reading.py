"""A timing sheet that an engineer gives, as the programs that it changes."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from so_pyomo.control.program import Program
from so_pyomo.control.sheets.movements import movement_names
from so_pyomo.control.sheets.programs import program_of
from so_pyomo.control.sheets.reading import sheet_of
from so_pyomo.control.sheets.sheet import TimingSheet
from so_pyomo.control.sheets.stage_program import stage_program
from so_pyomo.errors import InputError, suggest
from so_pyomo.files.tables.near_names import nearest
from so_pyomo.files.tables.row import Row
from so_pyomo.files.tables.spreadsheet import column_key, header_naming, read_table
from so_pyomo.formats.timing_sheet.rows import SignalRows
from so_pyomo.stored.sheet_columns import COLUMNS, SETTINGS, column_of
from so_pyomo.traffic.geometry import Geometry

REQUIRED = ("signal", "phase", "split_after_s")
_READ = [column_of(setting, "after") for setting in SETTINGS]


class SheetPlan(NamedTuple):
    programs: dict[str, Program]  # only those that change
    warnings: list[str]


def is_timing_sheet(path: Path) -> bool:
    """Tell a sheet from a simulator's own plan file, by a column that only a sheet has."""
    try:
        header = header_naming(path, COLUMNS)
    except InputError:
        return path.suffix.lower() in (".xlsx", ".xls")
    return bool(header.count_known({column_key(name) for name in COLUMNS if "_after" in name or "_before" in name}))


def read_timing_sheet(path: Path, programs: Mapping[str, Program], geometry: Geometry | None) -> SheetPlan:
    """Read the columns of the plan "after". A signal without rows, and a setting without a value, stay as they are."""
    plan = SheetPlan({}, [])
    for name, rows in rows_by_signal(path, programs).items():
        if program := changed_program(rows, programs[name], sheet_of(programs[name]), geometry, plan.warnings):
            plan.programs[name] = program
    return plan


def rows_by_signal(
    path: Path, signals: Collection[str], signal_called: Callable[[str], str | None] = lambda _: None
) -> dict[str, list[Row]]:
    """`signal_called` finds a signal by some other name than its id."""
    by_signal: dict[str, list[Row]] = {}
    rows = read_table(path, REQUIRED, [name for name in _READ if name not in REQUIRED])
    _refuse_misspelt_columns(path)
    for row in rows:
        name = _signal(row.text("signal"), signals)
        if (signal := name if name in signals else name and signal_called(name)) not in signals or not signal:
            said = f"the scenario has no signal '{name}'. {suggest(name, signals)}"
            raise row.error("signal", said if name else "is empty. Name the signal in each of its rows.")
        by_signal.setdefault(signal, []).append(row)
    if not by_signal:
        raise InputError(f"{path}: has no row under its column names. Give one for each phase.")
    return by_signal


def changed_program(
    rows: Sequence[Row], program: Program, today: TimingSheet | None, geometry: Geometry | None, warnings: list[str]
) -> Program | None:
    """Apply one signal's rows to its program. Give None if they change nothing."""
    if not today:
        raise rows[0].error("signal", f"signal '{program.id}' has no phases to time. Delete its rows.")
    signal = SignalRows(rows, program, today, movement_names(program, geometry))
    warnings.extend(signal.warnings(sheet := signal.sheet()))
    if not signal.changes_today(sheet):
        return None
    return stage_program(sheet, program) if sheet.has_stages else program_of(sheet, program)


def _signal(text: str, known: Collection[str]) -> str:
    """A spreadsheet takes an id such as 007 for a number, and may save it as 7 or 7.0."""
    if text in known or not re.fullmatch(r"\d+([.,]0+)?", text):
        return text
    alike = [name for name in known if name.isdecimal() and int(name) == int(re.split("[.,]", text)[0])]
    return alike[0] if len(alike) == 1 else text


def _refuse_misspelt_columns(path: Path) -> None:
    """A column whose name is nearly right would be passed over, and its edits with it."""
    names = header_naming(path, REQUIRED).names
    keys, known = set(map(column_key, names)), set(map(column_key, COLUMNS))
    missing = {name: [name] for name in _READ if column_key(name) not in keys}
    for name in names:
        if column_key(name) not in known and (meant := nearest(name, missing)):
            raise InputError(f"{path}: has a column '{name}', and lacks '{meant}'. Rename it, or delete it.")
