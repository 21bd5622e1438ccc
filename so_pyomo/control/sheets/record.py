"""What a sheet holds and a SUMO program cannot, kept in a parameter of that program."""

from dataclasses import replace
from typing import Literal

from so_pyomo.control.parameter import JsonParameter
from so_pyomo.control.program import SHEET
from so_pyomo.control.sheets.sheet import SheetPhase, TimingSheet

# A program shows these itself, so that none can go stale. One that runs in stages shows only the first three.
_IN_THE_PROGRAM = {"green_s": 0.0, "yellow_s": 0.0, "red_s": 0.0}
_UNDER_NEMA = {"state": "", "min_green_s": None, "passage_s": None}


class SheetRecord(JsonParameter):
    key = SHEET

    format: Literal[1]
    reference: tuple[int, ...]
    referenced_to: str
    phases: dict[int, SheetPhase]


def sheet_parameter(sheet: TimingSheet) -> dict[str, str]:
    blank = _IN_THE_PROGRAM | (_UNDER_NEMA if sheet.is_nema else {}) | {"indices": ()}
    phases = {number: replace(phase, **blank) for number, phase in sheet.phases.items()}  # type: ignore[arg-type]
    record = SheetRecord(format=1, reference=sheet.reference, referenced_to=sheet.referenced_to, phases=phases)
    return record.parameter()
