"""A search's output folder: starting its journal, or checking that the one there can be resumed."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from so_pyomo.errors import InputError
from so_pyomo.files.folder import existing_outputs, replacing
from so_pyomo.files.rejection import rejected_name
from so_pyomo.report import DRAWINGS, PAGE
from so_pyomo.results.result import TABLES
from so_pyomo.search.journal import Journal
from so_pyomo.workflow.options import FILE_OPTIONS, FREE_ON_RESUME, Options
from so_pyomo.workflow.setup import Setup

JOURNAL = "journal.jsonl"


@contextmanager
def opening_journal(setup: Setup, folder: Path, resume: bool, overwrite: bool) -> Iterator[Journal]:
    """The block sets the search up. If that fails in a new search, the folder is left as it was found."""
    outputs = [JOURNAL, "summary.json", PAGE, DRAWINGS, plan_file := setup.simulator.plan_file({})[0]]
    outputs += [rejected_name(plan_file)]
    outputs += [f"{name}.csv" for name in TABLES]
    present = [name for name in existing_outputs(folder, outputs, setup.files) if not (resume and name == JOURNAL)]
    header: dict[str, Any] = {
        "scenario": setup.scenario.name,
        "files": setup.simulator.fingerprints,
        "options": setup.options.to_json(),
    }
    if resume and (journal := Journal(folder / JOURNAL)).header:
        _require_same_search(journal, header)
        yield journal
        return
    if present and not overwrite:
        cure = "It has no journal to resume, so add" if resume else "Add --resume to carry on, or"
        raise InputError(f"{folder}: already holds {present[0]}. {cure} --overwrite to start again.")
    with replacing(folder, outputs):
        journal = Journal(folder / JOURNAL)
        journal.begin(header)
        yield journal


def resumed_options(options: Options, folder: Path) -> Options:
    """A journal from before people were counted keeps the objective that was then the default."""
    then = (Journal(folder / JOURNAL).header or {}).get("options", {})
    is_older = options.objective is None and "occupancy" not in then and then.get("objective") == "delay"
    return replace(options, objective="delay") if is_older and options.preset == "default" else options


def _require_same_search(journal: Journal, header: dict[str, Any]) -> None:
    assert journal.header is not None
    old_files, new_files = journal.header["files"], header["files"]
    changes = [f"{name} has changed" for name in old_files | new_files if old_files.get(name) != new_files.get(name)]
    old_options = Options().to_json() | journal.header["options"]  # an older journal lacks the newer options
    changes += [
        f"--{name.replace('_', '-')} was {_shown(old_options[name])} and is now {_shown(value)}"
        for name, value in header["options"].items()
        if name not in FREE_ON_RESUME and name not in FILE_OPTIONS and value != old_options[name]
    ]
    if changes:
        raise InputError(
            f"{journal.path}: cannot be resumed, because {'; '.join(changes)}. "
            "Undo that, choose another --out, or use --overwrite in place of --resume."
        )
    runs = sum(key.startswith("run ") for key in journal.entries)
    if runs > header["options"]["budget"]:
        raise InputError(f"{journal.path}: already holds {runs} runs. Resume with a --budget of at least that.")


def _shown(value: Any) -> str:
    if isinstance(value, list):
        return (" and " if value and isinstance(value[0], list) else ",").join(map(_shown, value)) or "not given"
    return "not given" if value is None or value == {} else str(value)
