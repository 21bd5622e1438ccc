"""The migration from format 1, which releases 0.1 to 0.4 wrote, to format 2. No other code knows format 1.

Results are migrated in memory as they are read. A journal is rewritten, in one step, when its search is resumed.
"""

import hashlib
import inspect
import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from so_pyomo.control.program import Plan, Program, kind_of
from so_pyomo.errors import InputError
from so_pyomo.files.output import FORMAT, newest, read_json, text_fingerprint
from so_pyomo.files.tables.spreadsheet import read_table
from so_pyomo.search.journal import JOURNAL, Journal
from so_pyomo.stored.earlier_sheets import sheet_from_timings
from so_pyomo.stored.plain_commands import erase_secrets, is_plain, plain_commands, without_secrets
from so_pyomo.stored.rejection import REASONS, fails_too_often
from so_pyomo.stored.sheet_columns import TIMING_SHEET
from so_pyomo.traffic.demand import AS_GIVEN
from so_pyomo.traffic.measurement import Measurement
from so_pyomo.traffic.objectives import OBJECTIVES

Json = dict[str, Any]
_KINDS = ("signals", "study")  # of the folders that have a format 2
RETIRED_OPTIONS = ("fixed_time",)  # a study file may still hold these
# Each pattern matches the columns that a table of format 1 may lack.
_LATER_COLUMNS = {
    "timings.csv": r"(?!(signal|phase|state|min_green_s|actuated\w*|(duration|cycle|offset)_\w+)$)",
    "results.csv": "rejected_because|failed_solves",
    "runs.csv": "solve_failed",
}


def migrated_options(options: Mapping[str, Any]) -> Json:
    """Turn `fixed_time` into `control`. Where it contradicts `control` it stays, so that it is refused."""
    rest = {name: value for name, value in options.items() if name != "fixed_time"}
    if str(options.get("fixed_time")).lower() in ("none", "false", "0"):
        return rest
    return rest | {"control": "fixed"} if rest.get("control") in (None, "keep", "fixed") else dict(options)


def read_summary(folder: Path, plan_text: Callable[[Plan], str] | None = None) -> Json:
    """Read a folder's summary.json. A search of format 1 gets a `plan_fingerprint` only if `plan_text` is given."""
    summary = read_json(folder / "summary.json")
    if summary["format"] == FORMAT or summary.get("kind") not in _KINDS:
        return summary
    summary = without_secrets(summary, plain_commands(folder)) | {"format": FORMAT}
    if summary["kind"] == "study" or not {"options", "objective", "command_line", "plan_file"} <= summary.keys():
        return summary  # whoever reads a damaged summary says what it lacks
    later: Json = dict.fromkeys(["rejected_because", "rejected_file", "plan_fingerprint", "utdf_fingerprint"])
    later |= dict.fromkeys(
        ["sheet_fingerprint", "meets_limits", "person_hours_saved", "person_hours_saved_interval_95"]
    )
    later |= {
        "phases": {},
        "edit_warnings": [],
        "killed_runs": 0,
        "files": {},
        "demands": [AS_GIVEN.name],
        "assumptions": [],
    }
    later |= dict.fromkeys(["before_with_growth", "after_with_growth"])
    later["objective_title"] = getattr(OBJECTIVES.get(summary["objective"]), "title", summary["objective"])
    if plan_text:  # the journal knows the inputs, and the plan that it validated last is the one that was judged
        from so_pyomo.simulators.runner import recorded_checks  # a report loads no simulator

        journal = Journal(folder / JOURNAL)
        plans = [run.plan for run in recorded_checks(journal) if isinstance(run.plan, dict) and run.plan]
        later["plan_fingerprint"] = text_fingerprint(plan_text(plans[-1] if plans else {}))
        later["files"] = (journal.header or {}).get("files", {})
    if "rejected_because" not in summary and (because := _rejected_because(folder, summary)):
        verdict = f"The new plan {REASONS[because]}, so it is rejected. Keep the old plan."
        summary |= {"rejected_because": because, "advice": "keep", "verdict": verdict}
    command_line = summary["command_line"].replace(" --fixed-time", " --control fixed")
    return later | summary | {"options": migrated_options(summary["options"]), "command_line": command_line}


def _rejected_because(folder: Path, summary: Json) -> str | None:
    """Judge by its figures a plan from before plans were rejected."""

    def statuses(table: str, plan: str) -> list[str]:
        rows = read_table(newest(folder / table), ["plan", "status"]) if (folder / table).is_file() else []
        return [row.text("status") for row in rows if row.text("plan") == plan]

    if summary.get("passes_safety_check") is False:
        return "unsafe"
    if summary.get("meets_limits") is False:
        plan, limits = folder / (summary["plan_file"] or ""), statuses("limits.csv", "after")
        if (not plan.is_file() or b"<tlLogic" in plan.read_bytes()) and ("broken" in limits or not limits):
            return "breaks_limit"
    before, after = (statuses("validation.csv", plan) for plan in ("before", "after"))
    if fails_too_often(len(after) - after.count("ok"), len(before) - before.count("ok"), len(after)):
        return "runs_fail"
    return "worse" if (summary.get("gain") or 0.0) < 0 and "broken" not in statuses("limits.csv", "before") else None


def migrated_table(
    path: Path,
    columns: Sequence[str],
    read: Callable[[list[str]], pd.DataFrame],
    read_other: Callable[..., pd.DataFrame],
) -> pd.DataFrame:
    """Give a table of a results folder. `read` takes the columns that may be missing, and leaves those empty.

    `read_other` takes another table's path, and its columns of text and of numbers.
    """
    if not _is_format_1(path.parent):
        return read([])
    if path.name == TIMING_SHEET:
        return sheet_from_timings(partial(read_other, path.with_name("timings.csv")))
    table = read([name for name in columns if re.match(_LATER_COLUMNS.get(path.name, "$"), name)])
    if path.name == "timings.csv":
        if table["place"].isna().all():
            table["place"] = table["phase"]
        for control, actuated in (("control_before", "actuated_before"), ("control_after", "actuated")):
            kinds = [kind_of(text.lower() == "true").name for text in table[actuated]]
            table[control] = table[control].where(table[control] != "", kinds)
    if "solve_failed" in columns:
        table["solve_failed"] = [str(status.startswith("failed")) for status in table["solver_status"]]
    if commands := plain_commands(path.parent):
        table = table.apply(lambda column: column.map(partial(without_secrets, commands=commands, key=column.name)))
    return table


def columns_to_migrate(path: Path) -> list[str]:
    """Name the columns that `migrated_table` fills in, where a table of format 1 lacks them."""
    filled = {"timings.csv": ["place", "control_before", "control_after"], "runs.csv": ["solve_failed"]}
    return filled.get(path.name, []) if _is_format_1(path.parent) else []


def _is_format_1(folder: Path) -> bool:
    with suppress(InputError):  # a study's cell may lack its summary
        summary = read_json(folder / "summary.json")
        return summary["format"] < FORMAT and summary.get("kind") in _KINDS
    return False


def stored_objective(folder: Path) -> Json:
    """Give the objective that a search of release 0.1 goes on with: `delay` was then the default for people too."""
    then = (Journal(folder / JOURNAL).header or {}).get("options", {})
    return {"objective": "delay"} if then.get("objective") == "delay" and "occupancy" not in then else {}


def keeps_half_cycles(folder: Path) -> bool:
    """Say whether a stored search may. Up to release 0.4, which had no `cycle_step` either, no search kept them."""
    then = Journal(folder / JOURNAL).header
    return not then or "cycle_step" in then.get("options", {})


def migrated_header(then: Json, now: Json, edit: Any) -> Json:
    """Give a journal's header in format 2. `now` is the resuming search's, and stands in for what was not recorded."""
    if then["format"] == FORMAT:
        return then
    options = migrated_options(without_secrets(then["options"], list(filter(is_plain, [then["options"]["command"]]))))
    if callable(edit) and options["edit_model"] == _by_source(edit):
        options["edit_model"] = now["options"]["edit_model"]
    return then | {"format": FORMAT, "options": options, "scripts": then.get("scripts", now["scripts"])}


def migrate_journal(journal: Journal, header: Json, programs: Mapping[str, Program]) -> None:
    """Rewrite a journal of format 1 under its migrated header. `programs` are those that the search tunes."""
    from so_pyomo.simulators.runner import CHECK, RECORD, check_key  # a report loads no simulator

    if not (then := journal.header) or then["format"] == FORMAT:
        return
    commands, entries = list(filter(is_plain, [then["options"]["command"]])), {}
    if commands or then["options"]["scheduler"]:
        erase_secrets(journal.path.parent, commands)
    for key, stored in journal.entries.items():
        entry = without_secrets(stored, commands) if commands else stored
        if entry.pop("cheap", False):
            entry["simulator"] = "small"
        for signal, timing in entry.get("plan", {}).items():
            if signal in programs and "phasing" not in timing:
                _merge_steps(timing["durations_s"], programs[signal])
        entries[check_key(RECORD.validate_python(entry)) if key.startswith(f"{CHECK} ") else key] = entry
    journal.rewrite(header, entries)


def outdated(measured: Sequence[Measurement | None]) -> list[bool]:
    """Say which validation runs cannot be set beside the rest: format 1 measured no movements, and other approaches."""
    is_mixed = any(each and each.movements for each in measured)
    return [is_mixed and bool(each and each.approaches and not each.movements) for each in measured]


def _merge_steps(durations_s: list[float], program: Program) -> None:
    """A green that is written in steps had a time for each step. Its first phase now takes the time of them all."""
    for index in reversed(range(1, min(len(durations_s), len(program.phases)))):
        if not program.phases[index].duration_s:
            durations_s[index - 1 : index + 1] = durations_s[index - 1] + durations_s[index], 0.0


def migrate_cells(
    cells: Path, digest: str, digest_of: Callable[[Json, Any], str], deciding: Json, command: str | None, edit: Any
) -> None:
    """Rename the folders of a study's setting that has a command, an edit function or fixed-time control.

    `digest_of` names a setting by its deciding options and by its code, and `digest` is its name today.
    """
    then = deciding | ({"command": command} if command else {})
    spellings = [then := then | ({"edit_model": _by_source(edit)} if callable(edit) else {})]
    if then.get("control") == "fixed":
        flagged = then | {"fixed_time": True}
        spellings += [flagged, {name: value for name, value in flagged.items() if name != "control"}]
    for former in {digest_of(spelling, _captured(edit)) for spelling in spellings} - {digest}:
        for folder in list(cells.glob(f"*-{former}-seed*")):
            if not (target := folder.with_name(folder.name.replace(former, digest))).exists():
                if command:
                    erase_secrets(folder, [command])
                folder.rename(target)


def _by_source(edit: Callable[[Any], Any]) -> str:
    """Format 1 named an edit function by a hash of its source."""
    code = b""
    with suppress(OSError, TypeError):
        code = inspect.getsource(edit).encode()
    return f"{getattr(edit, '__name__', type(edit).__name__)} ({hashlib.sha256(code).hexdigest()[:12]})"


def _captured(edit: Any) -> Any:
    """Describe the values that an edit function reads, as they went into the name of a cell of format 1."""
    if isinstance(edit, partial):
        return [_by_source(edit.func), _captured(edit.func), re.sub(r" at 0x[0-9a-fA-F]+", "", repr(edit))]
    read = getattr(edit, "__dict__", None)
    if inspect.isfunction(edit):
        outside = inspect.getclosurevars(edit)
        values = sorted({**outside.globals, **outside.nonlocals}.items())
        read = [edit.__code__.co_consts, edit.__defaults__, edit.__kwdefaults__, values]
    return re.sub(r" at 0x[0-9a-fA-F]+", "", repr(read))
