"""A plan's changes to a controller's sheet, made in the sheet that the UTDF file holds."""

from collections.abc import Iterable
from dataclasses import replace

from so_pyomo.control.controllers.detectors import has_range
from so_pyomo.control.program import GREEN, SHEET, Program
from so_pyomo.control.sheets.intervals import intervals_of
from so_pyomo.control.sheets.reading import sheet_of
from so_pyomo.control.sheets.sheet import TimingSheet
from so_pyomo.errors import InputError

_CARRIED = ("yellow_s", "red_s", "min_green_s", "passage_s", "recall")


def tuned_sheet(in_file: TimingSheet, recorded: str, old: Program, new: Program) -> TimingSheet:
    """Raise InputError if the file cannot hold the change from `old` to `new`.

    `recorded` is the parameter in which an import records the file's sheet. A program may have lost its own.
    """
    before, after = (sheet_of(replace(each, parameters={SHEET: recorded} | each.parameters)) for each in (old, new))
    if before is None or after is None or before.has_stages or after.has_stages:
        raise InputError("its phases have lost their numbers. Export a plan that `optimize` wrote")
    if not (new.kind.has_rings or _runs(new, after, old)):
        raise InputError("its lights or detectors do not follow from a timing sheet. Edit timing_sheet.csv instead")
    phases = {}
    for number, now in after.phases.items():
        if was := before.phases.get(number):
            changes = {name: getattr(now, name) for name in _CARRIED if getattr(now, name) != getattr(was, name)}
            now = replace(in_file.phases[number], place=now.place, state=now.state, **changes)
        phases[number] = replace(now, green_s=round(after.splits_s[number] - now.clearance_s, 3))
    reference = tuple(number for number in in_file.reference if number in phases) or after.reference
    sheet = replace(in_file, kind=after.kind, phases=phases, reference=reference, start_s=after.start_s)
    return sheet if sheet.has_offset else sheet.with_offset(in_file.offset_s)  # it has no clock, so its Offset stays


def _runs(program: Program, sheet: TimingSheet, old: Program) -> bool:
    """Say whether some intervals show a sheet's greens, and keep the settings of `old` that no sheet shows."""
    shown = _greens(phase.state for phase in program.phases if phase.duration_s)
    return shown == _greens(each.state for each in intervals_of(sheet)) and _settings(program) <= _settings(old)


def _greens(states: Iterable[str]) -> set[str]:
    return {state.replace("s", "r") for state in states if "y" not in state and set(state) & set(GREEN)}


def _settings(program: Program) -> set[object]:
    minimums = (
        (phase.name, phase.min_duration_s) for phase in program.phases if phase.max_duration_s and has_range(phase)
    )
    gaps = (item for item in program.parameters.items() if item[0] in ("max-gap", "jam-threshold"))
    return {program.kind.name, *minimums, *gaps}
