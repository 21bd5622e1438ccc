"""`run_study`: check every cell, run those that are missing, and write the tables."""

import logging
import threading
from collections.abc import Callable, Generator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from so_pyomo.arguments import documented
from so_pyomo.errors import InputError
from so_pyomo.files.folder import existing_outputs, locked, results_kind
from so_pyomo.files.owned import require_ours, writing
from so_pyomo.files.waiting import as_they_end
from so_pyomo.report import PAGE, write_report
from so_pyomo.simulators.cluster.processes import Processes, usable_cores
from so_pyomo.study.cell_folder import failure_text, finished_summary, inherit_runs, search_cell
from so_pyomo.study.cells import Cell, adopt_stored_cells, plan_cells
from so_pyomo.study.design import read_design
from so_pyomo.study.remote import connect, search_remotely
from so_pyomo.study.tables import TABLES, write_tables
from so_pyomo.workflow.choices.arguments import STUDY
from so_pyomo.workflow.optimize import Progress

OUTPUTS = ("summary.json", PAGE, *(f"{name}.csv" for name in TABLES))
# Fills a cell's folder, unless the last argument turns true first.
CellRunner = Callable[[Cell, Path, Callable[[], bool]], None]


@documented(STUDY)
def run_study(
    study: str | Path | Mapping[str, Any],
    *,
    out: str | Path,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> pd.DataFrame:
    """Run `optimize` for every scenario, seed and combination of the grid. Returns `results.csv`, a row for each.

    Cells that `out` already holds are not run again. A cell that fails says why in its `status`.
    """
    if workers is not None:
        workers = STUDY["workers"].checked("--workers", workers)
    design, folder, tell = read_design(study), Path(out).absolute(), progress or (lambda _: None)
    cells = plan_cells(design)
    _require_own_folder(folder, cells)
    adopt_stored_cells(cells, folder)
    distinct = list({cell.folder: cell for cell in cells}.values())  # two settings may come to the same thing
    missing = [cell for cell in distinct if _has_runs_to_make(cell, folder)]
    failures: dict[Path, str] = {}
    with ExitStack() as stack:
        search, slots = _runner(stack, missing, scheduler)
        stack.enter_context(locked(folder))
        with writing(folder, OUTPUTS):
            (folder / PAGE).unlink(missing_ok=True)  # it shows the tables that are now replaced
            write_tables(design, cells, failures, folder)
        tell(Progress("study", done := len(distinct) - len(missing), len(distinct)))
        try:
            with closing(_run(missing, folder, search, workers or slots)) as outcomes:
                for count, (cell, failure) in enumerate(outcomes, start=done + 1):
                    if failure:
                        failures[cell.folder] = failure
                    tell(Progress("study", count, len(distinct)))
        finally:
            with writing(folder, OUTPUTS):
                results = write_tables(design, cells, failures, folder)
        try:
            write_report(folder)
        except InputError as error:  # the caller should still get the results of hours of work
            logging.getLogger(__name__).warning("The study has no report: %s", error)
    return results


def _has_runs_to_make(cell: Cell, out: Path) -> bool:
    summary = finished_summary(cell, out)
    return summary is None or bool(summary["killed_runs"])


def _require_own_folder(out: Path, cells: Sequence[Cell]) -> None:
    present = existing_outputs(out, OUTPUTS, {file for cell in cells for file in cell.inputs})
    ours = results_kind(out) == "study" if OUTPUTS[0] in present else (out / "cells").is_dir()
    if present and not ours:
        raise InputError(f"{out}: already holds a {present[0]} that no study wrote. Choose another --out.")
    require_ours(out, OUTPUTS)


def _runner(stack: ExitStack, cells: Sequence[Cell], scheduler: str | None) -> tuple[CellRunner, int]:
    """Return the function that runs a cell, on the cluster or here, and how many cells can run at once."""
    if scheduler and cells:
        cluster = stack.enter_context(closing(connect(scheduler, cells)))
        return partial(search_remotely, cluster), cluster.slots
    processes = stack.enter_context(closing(Processes()))

    def search(cell: Cell, folder: Path, cancelled: Callable[[], bool]) -> None:
        processes.call(partial(search_cell, cell, folder), cancelled)

    return search, max(1, usable_cores() // max((cell.options.workers for cell in cells), default=1))


def _run(
    cells: Sequence[Cell], out: Path, search: CellRunner, workers: int
) -> Generator[tuple[Cell, str | None], None, None]:
    """Run the cells, and yield each as it ends, with its failure."""
    stopping = threading.Event()

    def attempt(cell: Cell) -> str | None:
        try:
            inherit_runs(cell, out)
            search(cell, out / cell.folder, stopping.is_set)
        except Exception as error:
            return failure_text(error)
        return None

    pool = ThreadPoolExecutor(workers)
    try:
        started = {pool.submit(attempt, cell): cell for cell in cells}
        for future in as_they_end(started):
            yield started[future], future.result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        stopping.set()
        pool.shutdown()
