"""What a sheet holds and a SUMO program cannot, kept in a parameter of that program."""

from dataclasses import replace
from functools import lru_cache
from typing import Literal

from pydantic import BaseModel, ValidationError

from so_pyomo.control.program import SHEET, Program
from so_pyomo.control.sheets.sheet import SheetPhase, TimingSheet

# A program shows these itself, so that none can go stale. One that runs in stages shows only the first three.
_IN_THE_PROGRAM = {"green_s": 0.0, "yellow_s": 0.0, "red_s": 0.0}
_UNDER_NEMA = {"state": "", "min_green_s": None, "passage_s": None}


class SheetRecord(BaseModel):
    format: Literal[1]
    reference: tuple[int, ...]
    referenced_to: str
    phases: dict[int, SheetPhase]


def sheet_parameter(sheet: TimingSheet) -> dict[str, str]:
    blank = _IN_THE_PROGRAM | (_UNDER_NEMA if sheet.is_nema else {}) | {"indices": ()}
    phases = {number: replace(phase, **blank) for number, phase in sheet.phases.items()}  # type: ignore[arg-type]
    record = SheetRecord(format=1, reference=sheet.reference, referenced_to=sheet.referenced_to, phases=phases)
    return {SHEET: record.model_dump_json(exclude_defaults=True).replace('"', "'")}  # which XML need not escape


def record_of(program: Program) -> SheetRecord | None:
    return read_record(program.parameters[SHEET]) if SHEET in program.parameters else None


@lru_cache(1024)
def read_record(text: str) -> SheetRecord:
    try:
        return SheetRecord.model_validate_json(text.replace("'", '"'))
    except ValidationError:
        raise ValueError(f"the parameter {SHEET} is not as `so-pyomo import` wrote it") from None
