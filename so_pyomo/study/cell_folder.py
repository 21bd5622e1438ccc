"""One cell's search, and the folder that keeps it."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from so_pyomo.errors import InputError, SimulationError
from so_pyomo.files.output import write_text
from so_pyomo.files.owned import remove_ours
from so_pyomo.search.journal import JOURNAL, Journal
from so_pyomo.simulators.cluster.processes import ProcessDied
from so_pyomo.simulators.command.named_files import named_files
from so_pyomo.simulators.sumo.read.inputs import fingerprint
from so_pyomo.stored.migration import read_summary
from so_pyomo.study.cells import Cell
from so_pyomo.study.design import PATH_OPTIONS
from so_pyomo.traffic.own_objective import Own
from so_pyomo.workflow.optimize import optimize
from so_pyomo.workflow.storage import changed_data


def search_cell(cell: Cell, folder: Path) -> None:
    require_unchanged(inputs := cell.inputs | cell.scripts)
    try:
        optimize(cell.scenario, out=folder, resume=True, report=False, seed=cell.seed, **cell.setting.options)
    finally:
        require_unchanged(inputs, spoilt=folder)


def failure_text(error: Exception) -> str:
    """Say on one line why a cell failed."""
    is_plain = isinstance(error, InputError | SimulationError | ProcessDied)
    return " ".join((str(error) if is_plain else f"{type(error).__name__}: {error}").split())


def finished_summary(cell: Cell, out: Path) -> dict[str, Any] | None:
    try:
        summary = read_summary(out / cell.folder)
    except InputError:
        return None
    # A release that changes a default changes no folder's name.
    now, then = replace(cell.options, edit_model=None).to_json(), summary["options"]
    in_name = ("seed", *PATH_OPTIONS, *(["objective"] if isinstance(cell.options.chosen_objective, Own) else []))
    same = all(then.get(name, value) == value for name, value in now.items() if name not in in_name)
    if (named := named_files(cell.options.command)).others:
        same = same and not changed_data(Journal(out / cell.folder / JOURNAL), named)
    whole = all((out / cell.folder / name).exists() for name in ("runs.csv", "validation.csv"))
    return summary if same and whole and summary["stop_reason"] != "interrupted" else None


def inherit_runs(cell: Cell, out: Path) -> None:
    """A new cell starts from the runs of the same search with a smaller budget or another number of fresh seeds."""
    folder, journals = out / cell.folder, []
    for journal in folder.parent.glob(f"{cell.search_name}-budget*/{JOURNAL}"):
        sizes = re.search(r"-budget(\d+)-validate(\d+)$", journal.parent.name)
        if sizes and int(sizes[1]) <= cell.options.budget:
            journals.append((int(sizes[1]), int(sizes[2]), journal))
    if journals and not folder.exists():
        folder.mkdir()
        write_text(folder / JOURNAL, max(journals)[-1].read_text(encoding="utf-8"))


def require_unchanged(inputs: dict[Path, str], spoilt: Path | None = None) -> None:
    for file, expected in inputs.items():
        if not file.is_file() or fingerprint(file) != expected:
            if spoilt:  # the search may have read the new version, and the folder is named after the old one
                remove_ours(spoilt)
            raise InputError(f"{file}: changed while the study ran. Run the study again.")
