"""A search's output folder: starting its journal, or checking that the one there can be resumed."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from so_pyomo.errors import InputError
from so_pyomo.files.folder import existing_outputs, replacing
from so_pyomo.files.owned import keep_list, require_ours
from so_pyomo.files.secrets import sealed
from so_pyomo.report import DRAWINGS, PAGE
from so_pyomo.results.result import TABLES
from so_pyomo.search.journal import JOURNAL, Journal
from so_pyomo.simulators.command.named_files import NamedFiles, named_files
from so_pyomo.stored.migration import migrate_journal, migrated_header
from so_pyomo.stored.rejection import rejected_files
from so_pyomo.workflow.choices.options import FILE_OPTIONS, FREE_ON_RESUME, Options
from so_pyomo.workflow.setup import Setup
from so_pyomo.workflow.two_simulators.small_scenario import CUT_FILES

_READ = "files that the command reads"


def result_files(setup: Setup) -> list[str]:
    """Name the files that a search writes when it ends."""
    plan = setup.simulator.plan_file({})[0]
    return ["summary.json", PAGE, DRAWINGS, plan, *rejected_files(plan), *(f"{name}.csv" for name in TABLES)]


@contextmanager
def opening_journal(setup: Setup, folder: Path, resume: bool, overwrite: bool) -> Iterator[Journal]:
    """Open the journal while the block sets the search up. If a new search fails there, the folder is restored."""
    outputs = [JOURNAL, *result_files(setup)]
    present = [name for name in existing_outputs(folder, outputs, setup.files) if not (resume and name == JOURNAL)]
    require_ours(folder, [*outputs, *(CUT_FILES if setup.small and not setup.small.given else ())])
    named = named_files(setup.options.command)
    header: dict[str, Any] = {
        "scenario": setup.scenario.name,
        "files": setup.simulator.fingerprints,
        "scripts": named.script_hashes(),
        "options": setup.options.to_json(),
    }
    if resume and (then := (journal := Journal(folder / JOURNAL)).header):
        then = migrated_header(then, header, setup.options.edit_model)
        require_same_search(journal, then, header, changed_data(journal, named))
        migrate_journal(journal, then, {name: signal.program for name, signal in setup.signals.items()})
        with _noting_what_is_read(setup, journal, named):
            yield journal
        return
    if present and not overwrite:
        cure = "It has no journal to resume, so add" if resume else "Add --resume to carry on, or"
        raise InputError(f"{folder}: already holds {present[0]}. {cure} --overwrite to start again.")
    keep_list(folder)
    with replacing(folder, outputs):
        journal = Journal(folder / JOURNAL)
        journal.begin(header)
        with _noting_what_is_read(setup, journal, named):
            yield journal


def changed_data(journal: Journal, named: NamedFiles) -> list[str]:
    """Name the files that the command read in the journal's runs, and that now hold something else."""
    then, now = journal.entries.get(_READ, {}).get("files", {}), named.other_hashes()
    names = {sealed(str(path)): path.name for path in named.others}
    return [names.get(key, "a file that --command names") for key in then if then[key] != now.get(key)]


@contextmanager
def _noting_what_is_read(setup: Setup, journal: Journal, named: NamedFiles) -> Iterator[None]:
    """Only the first run, which the block makes, tells the files that a command reads from those that it writes."""
    watch, then = setup.simulator.watch, journal.entries.get(_READ)
    watch.add(path for path in named.others if then and sealed(str(path)) in then["files"])
    yield
    if named.others and then is None:
        read = tuple(path for path in named.others if path.absolute() in watch.check())
        journal.record(_READ, {"files": NamedFiles(others=read).other_hashes()})


def require_same_search(
    journal: Journal, then: dict[str, Any], header: dict[str, Any], also_changed: Sequence[str] = ()
) -> None:
    defaults = Options(preset=then["options"]["preset"]).to_json()
    old_options = defaults | then["options"]  # so a new option needs no new format
    old_files, new_files = (each["files"] | each["scripts"] for each in (then, header))
    changed = [name for name in old_files | new_files if old_files.get(name) != new_files.get(name)]
    changes = [f"{name} has changed" for name in (*changed, *also_changed)]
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
