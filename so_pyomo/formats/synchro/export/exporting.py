"""`export synchro`."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from so_pyomo.arguments import documented
from so_pyomo.control.program import SHEET, Program
from so_pyomo.control.sheets.safety import short_times
from so_pyomo.errors import InputError
from so_pyomo.files.output import newest, read_json, text_fingerprint, write_bytes
from so_pyomo.files.owned import ours, require_ours, writing
from so_pyomo.formats.synchro.arguments import EXPORT
from so_pyomo.formats.synchro.export.fields import Cells, changed_cells
from so_pyomo.formats.synchro.export.safety import forbidden_changes, unsafe_lights
from so_pyomo.formats.synchro.export.searched import require_searched, scenario_names
from so_pyomo.formats.synchro.export.tuned import tuned_sheet
from so_pyomo.formats.synchro.importing import SOURCE
from so_pyomo.formats.synchro.model import Model
from so_pyomo.formats.timing_sheet.reading import read_timing_sheet
from so_pyomo.formats.timing_sheet.table import same_timings
from so_pyomo.scenarios.folder import RECORD
from so_pyomo.simulators.sumo.build.plan_file import plan_xml
from so_pyomo.simulators.sumo.read.plan import read_plan
from so_pyomo.simulators.sumo.read.scenario import Scenario, read_scenario
from so_pyomo.simulators.sumo.simulator import SumoSimulator
from so_pyomo.stored.migration import read_summary
from so_pyomo.stored.rejection import REASONS
from so_pyomo.stored.sheet_columns import TIMING_SHEET

Programs = Mapping[str, Program]
_EDITED = "{} is not the plan that the search judged, so no verdict holds for it. Run `so-pyomo evaluate` on it."


@dataclass(frozen=True)
class Exported:
    file: Path
    signals: list[str]  # those whose timings changed
    advice: str  # of the search: adopt, keep or unproven; unproven for a plan that was edited since
    verdict: str
    warnings: list[str] = field(default_factory=list)  # about the timing sheet


@documented(EXPORT)
def export_synchro(
    results: str | Path,
    out: str | Path,
    *,
    scenario: str | Path | None = None,
    sheet: str | Path | None = None,
    overwrite: bool = False,
) -> Exported:
    """Write the UTDF file that a scenario was imported from again, with the timings that a search found."""
    folder, target = Path(results), Path(out)
    if not (folder / "summary.json").is_file():
        raise InputError(f"{folder}: holds no summary.json. Give the --out of `so-pyomo optimize`.")
    summary = read_summary(folder)
    if summary.get("kind") != "signals" or not summary.get("plan_file"):
        raise InputError(f"{folder}: holds no signal plan. Give the --out of a search that found one.")
    if because := summary["rejected_because"]:
        cure = "Keep the existing timings, or search again with a larger --budget or other constraints."
        raise InputError(f"{folder}: the plan {REASONS[because]}, so it is rejected and is not exported. {cure}")
    if not (plan := newest(folder / summary["plan_file"])).is_file():
        raise InputError(f"{plan}: is missing. Repeat the search with --resume, which writes it again.")
    imported = _imported_folder(folder, summary["scenario"], scenario)
    _require_free(target, imported, folder, overwrite)
    if sheet and target.resolve() == Path(sheet).resolve():
        raise InputError(f"{target}: is an input, and the export would replace it. Choose another --out.")
    read = read_scenario(imported / scenario_names(imported)[0])
    summary = read_summary(folder, partial(plan_xml, read))
    require_searched(imported, folder, summary)
    is_judged = text_fingerprint(plan.read_text(encoding="utf-8", errors="replace")) == summary["plan_fingerprint"]
    programs = read_plan(read, plan)
    sheet_file, warnings = _sheet_to_export(folder, sheet, is_judged), list[str]()
    if sheet_file:
        geometry = SumoSimulator(read).geometry()
        edited, warnings = read_timing_sheet(sheet_file, read.programs, geometry)
        if not same_timings(read.programs, edited, programs, geometry):
            if not (sheet or is_judged):
                raise InputError(
                    f"{sheet_file}: was edited, and so was {plan.name}. To export the sheet, give --sheet."
                )
            plan, programs, is_judged = sheet_file, edited, False
    content, signals = with_timings(imported, read, plan, programs, summary["options"]["min_green"])
    with writing(target.parent, [target.name]):
        write_bytes(target, content)
    if is_judged:
        return Exported(target, signals, summary["advice"], summary["verdict"], warnings)
    return Exported(target, signals, "unproven", _EDITED.format(plan), warnings)


def with_timings(
    imported: Path, scenario: Scenario, plan: Path, programs: Programs, min_green_s: float
) -> tuple[bytes, list[str]]:
    """Give an import's UTDF file with these programs' timings, and the signals that change. Errors name `plan`."""
    record = read_json(imported / RECORD)
    model = Model(imported / SOURCE, record.get("nodes", ()), left_hand=record.get("left_hand", False))
    changes = _changes(model, scenario, plan, programs, min_green_s)
    cells = {cell: value for own in changes.values() for cell, value in own.items()}
    return model.file.rewritten(cells), [name for name, own in changes.items() if own]


def _sheet_to_export(results: Path, given: str | Path | None, plan_is_as_written: bool) -> Path | None:
    """Choose the sheet that is given, or else the results' own, unless only the plan's file was edited."""
    if given:
        return Path(given)
    path = newest(results / TIMING_SHEET)
    return path if path.is_file() and (plan_is_as_written or not ours(results, [TIMING_SHEET])) else None


def _imported_folder(results: Path, searched: str, given: str | Path | None) -> Path:
    """Find the imported scenario. The search saved its path as typed, often from a directory above its results."""
    places = [Path(given)] if given else [base / searched for base in (Path(), *results.absolute().parents)]
    for place in places:
        if ((folder := place if place.is_dir() else place.parent) / RECORD).is_file() and (folder / SOURCE).is_file():
            return folder
    raise InputError(
        f"{given or searched}: is not a scenario that `so-pyomo import synchro` wrote. "
        "If it has moved, give its folder with --scenario."
    )


def _require_free(target: Path, imported: Path, results: Path, overwrite: bool) -> None:
    if target.is_dir():
        raise InputError(f"{target}: is a folder. Give --out a file.")
    if not target.exists():
        return
    is_ours = (
        target.resolve().parent in (imported.resolve(), results.resolve()) and b"RECORDNAME" not in target.read_bytes()
    )
    if is_ours or target.read_bytes() == (imported / SOURCE).read_bytes():
        raise InputError(f"{target}: is an input, and the export would replace it. Choose another --out.")
    if not overwrite:
        raise InputError(f"{target}: exists. Choose another --out, or add --overwrite.")
    require_ours(target.parent, [target.name])


def _changes(model: Model, scenario: Scenario, plan: Path, programs: Programs, min_green_s: float) -> dict[str, Cells]:
    """Give each signal's new cells. Refuse a plan that the format cannot hold, or that fails the safety check."""
    changes, refusals, hazards = {}, [], []
    for name, program in programs.items():
        try:
            if name not in model.lights:
                raise InputError("the file has no such controller. Leave it out with --signals")
            lights, old = model.lights[name], scenario.programs[name]
            tuned = tuned_sheet(lights.sheet, model.programs[name].parameters[SHEET], old, program)
            changes[name] = changed_cells(model.file, lights.sheet, tuned, lights.links)
        except InputError as error:
            refusals.append(f"\n  Signal {name}: {error}.")
            continue
        found = [
            *forbidden_changes(model.programs[name], lights.sheet, tuned, bool(changes[name])),
            *(hazard.described for hazard in short_times(lights.sheet, tuned, min_green_s)),
        ]
        found = found or unsafe_lights(old, program, tuned, min_green_s, scenario.step_s)
        hazards += [f"\n  Signal {name}: {each}." for each in found]
    if refusals:
        raise InputError(f"{plan.parent}: the plan has changes that the export cannot hold.{''.join(refusals)}")
    if hazards:
        raise InputError(f"{plan}: fails the safety check. Correct these, or search again.{''.join(hazards)}")
    return changes
