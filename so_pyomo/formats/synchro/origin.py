"""What a report says of a scenario that was imported, and another UTDF file as a plan for it."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from so_pyomo.control.program import MOVEMENTS, Program
from so_pyomo.control.sheets.programs import program_of
from so_pyomo.control.sheets.reading import sheet_of
from so_pyomo.errors import InputError
from so_pyomo.files.output import read_json
from so_pyomo.files.tables.spreadsheet import column_key, header_naming
from so_pyomo.files.text import read_text
from so_pyomo.formats.synchro.importing import SOURCE
from so_pyomo.formats.synchro.model import Model
from so_pyomo.scenarios.folder import NOTES, RECORD, read_record

_HEADINGS = ("RECORDNAME", "INTID")


class Origin(NamedTuple):
    units: str = "metric"
    assumptions: tuple[str, ...] = ()  # and what the import left out or doubted


def read_origin(folder: Path) -> Origin:
    """Read the record beside a scenario. The results do not depend on it, so one that is damaged is passed over."""
    with suppress(InputError, OSError):
        if record := read_record(folder):
            notes = read_text(folder / NOTES).splitlines() if (folder / NOTES).is_file() else []
            return Origin(record.get("units", "metric"), (*record.get("assumptions", ()), *notes))
    return Origin()


def is_utdf(path: Path) -> bool:
    with suppress(InputError):
        return bool(header_naming(path, _HEADINGS).count_known(set(map(column_key, _HEADINGS))))
    return False


def read_utdf_plan(path: Path, folder: Path, programs: Mapping[str, Program]) -> dict[str, Program]:
    """Give the programs that a file's timings change in the scenario in `folder`. Its volumes are not used."""
    if not ((folder / RECORD).is_file() and (folder / SOURCE).is_file()):
        raise InputError(f"{path}: a UTDF file is a plan only for a scenario that `so-pyomo import synchro` wrote.")
    record, changed = read_json(folder / RECORD), {}
    read = Model(path, record.get("nodes", ()), left_hand=record.get("left_hand", False)).programs
    for name, today in programs.items():
        if name not in read or read[name].parameters[MOVEMENTS] != today.parameters.get(MOVEMENTS):
            raise InputError(
                f"{path}: has other lanes at signal '{name}' than the scenario, or lacks its controller. "
                "Only timings can be compared. Import this file as a scenario of its own."
            )
        if (sheet := sheet_of(read[name])) and sheet != sheet_of(today):
            changed[name] = program_of(sheet, today)
    return changed
