"""Setting a finished search up again, so that its journal answers every run."""

import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from so_pyomo.errors import InputError
from so_pyomo.results.loading import read_search_summary
from so_pyomo.search.journal import JOURNAL, Journal
from so_pyomo.simulators.runner import Runner, search_key
from so_pyomo.stored.migration import keeps_half_cycles, migrate_journal, migrated_header
from so_pyomo.traffic.objectives import OBJECTIVES
from so_pyomo.workflow.choices.options import parse_options
from so_pyomo.workflow.setup import Setup
from so_pyomo.workflow.two_simulators.small_scenario import FOLDER

# A folder knows these only by a name and a hash.
_BY_HASH = ("edit_model", "objective", "limits", "start")
_PLAIN: tuple[Any, ...] = (None, [], "existing", "random", *OBJECTIVES)


@contextmanager
def replaying(folder: Path, given: Mapping[str, Any]) -> Iterator[tuple[Setup, Runner]]:
    """Work on a copy of the journal, so that the folder is only read. `given` replaces inputs that it names."""
    summary, journal = read_search_summary(folder), Journal(folder / JOURNAL)
    if journal.header is None or search_key(1) not in journal.entries:
        raise InputError(f"{folder}: has no {JOURNAL} with a run in it. Give the --out of `so-pyomo optimize`.")
    runs = next(number for number in count() if search_key(number + 1) not in journal.entries)
    stored = {name: _within(folder, path) for name, path in summary.get("inputs", {}).items()}
    inputs, then = {"scenario": Path(summary["scenario"])} | stored | dict(given), summary["options"]
    for name in ("scenario", *(name for name in _BY_HASH if then.get(name) not in _PLAIN)):
        if name not in given and not (name in inputs and inputs[name].exists()):
            raise InputError(f"{folder}: its search had {_named(name, then, inputs)}, which is not here. {_cure(name)}")
    scenario = inputs.pop("scenario")
    unused = ["scheduler", "command", *["max_delay"] * bool(then["command"])]  # tables have no such limit
    options = parse_options(then | {"budget": runs} | dict.fromkeys(unused) | inputs)
    setup = Setup(scenario, options, keeps_half_cycles(folder))
    now = {"options": setup.options.to_json(), "scripts": {}}
    header = migrated_header(journal.header, now, options.edit_model)
    for name in _BY_HASH:
        if header["options"].get(name, now["options"][name]) != now["options"][name]:
            raise InputError(f"{folder}: its search had another {_flag(name)} than this. {_cure(name)}")
    if setup.simulator.fingerprints != header["files"]:
        raise InputError(f"{scenario}: is not as it was in the search. {_cure('scenario')}")
    with TemporaryDirectory(prefix="so-pyomo-") as scratch:
        if (folder / FOLDER).is_dir():
            shutil.copytree(folder / FOLDER, Path(scratch, FOLDER))
        copy = Journal(Path(shutil.copyfile(journal.path, Path(scratch, JOURNAL))))
        migrate_journal(copy, header, {name: signal.program for name, signal in setup.signals.items()})
        with Runner(setup.simulator, 1, copy) as runner:
            yield setup, runner


def _within(folder: Path, path: str | list[str]) -> Any:
    return [folder / each for each in path] if isinstance(path, list) else folder / path


def _named(name: str, options: Mapping[str, Any], inputs: Mapping[str, Any]) -> str:
    return f"the {name.removesuffix('_model')} {inputs.get(name) or options[name]}"


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _cure(name: str) -> str:
    return f"Give the original with {_flag(name)}, or in Python as {name}=."
