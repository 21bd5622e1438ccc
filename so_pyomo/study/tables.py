"""The tables and the summary of a study, gathered from its cells' folders."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from so_pyomo.files.output import FORMAT, newest, without_guard, write_csv, write_json
from so_pyomo.report.folder import read_frame
from so_pyomo.results.verdict import failed_solves
from so_pyomo.stored.rejection import REASONS
from so_pyomo.stored.validation import by_seed
from so_pyomo.study.cell_folder import finished_summary
from so_pyomo.study.cells import Cell
from so_pyomo.study.design import Design
from so_pyomo.study.statistics import cdf_table, comparisons_table

TABLES = ("results", "replications", "progress", "cdf", "comparisons")
NOT_RUN = "not run"
_FIGURES = ["before", "after", "gain", "gain_low", "gain_high", "runs", "simulator_s", "solver_s", "search_s"]
_OF_THE_SOLVER = ("iterations", "variables", "constraints")
# Each cell's table, by the names that its columns have there and here. `objective` and `seed` are taken here.
_REPLICATIONS = {"plan": "plan", "seed": "fresh_seed", "objective": "value", "teleports": "teleports"}
_PROGRESS = {"run": "run", "objective": "value", "best_objective": "best"}

Finished = Sequence[tuple[Cell, dict[str, Any]]]


def write_tables(design: Design, cells: Sequence[Cell], failures: Mapping[Path, str], out: Path) -> pd.DataFrame:
    """Write the tables and the summary, and return the results. `failures` is by the cell's folder."""
    summaries = [_cell_summary(cell, out) for cell in cells]
    finished = [(cell, summary) for cell, summary in zip(cells, summaries, strict=True) if summary]
    rows = [_row(cell, s, failures.get(cell.folder, NOT_RUN)) for cell, s in zip(cells, summaries, strict=True)]
    results = pd.DataFrame(rows).astype(dict.fromkeys(_FIGURES, float) | {"runs": "Int64", "failed_solves": "Int64"})
    results = results.astype(dict.fromkeys(_OF_THE_SOLVER, "Int64"))
    keys = list(_keys(cells[0]))
    replications = _gathered(finished, out, "validation.csv", keys, _REPLICATIONS)
    tables = {
        "results": results,
        "replications": replications,
        "progress": _gathered(finished, out, "runs.csv", keys, _PROGRESS),
        "cdf": cdf_table(replications),
        "comparisons": comparisons_table(replications, {cell.setting.name: cell.measure for cell in cells}),
    }
    for name in TABLES:
        write_csv(out / f"{name}.csv", tables[name])
    write_json(out / "summary.json", _summary(design, results, finished), FORMAT)
    return results


def read_comparisons(out: Path) -> pd.DataFrame:
    return pd.read_csv(newest(out / "comparisons.csv"), converters={"scenario": without_guard})


def _cell_summary(cell: Cell, out: Path) -> dict[str, Any] | None:
    """Give a finished cell's summary, with what its own tables add."""
    if (summary := finished_summary(cell, out)) is None:
        return None
    runs = read_frame(out / cell.folder / "runs.csv", ["solver_status", "solve_failed"], [])
    failed = failed_solves(runs.assign(solve_failed=runs.solve_failed.str.lower() == "true"))
    return summary | {
        "solves": int((runs.solver_status != "").sum()),
        "failed_solves": len(failed),
        "first_failed_solve": next(iter(failed), None),
    }


def _keys(cell: Cell) -> dict[str, Any]:
    return {"scenario": cell.scenario_name, "seed": cell.seed, **cell.setting.labels, "setting": cell.setting.name}


def _row(cell: Cell, summary: dict[str, Any] | None, failure: str) -> dict[str, Any]:
    figures, objective = dict(summary or {}), cell.options.chosen_objective
    figures["gain_low"], figures["gain_high"] = figures.get("gain_interval_95") or (None, None)
    return {
        **_keys(cell),
        "status": "ok" if summary else failure,
        "objective": objective.name,
        "unit": objective.unit,
        **{name: figures.get(name) for name in _FIGURES},
        "folder": cell.folder.as_posix(),
        **{name: figures.get(name) for name in ("meets_limits", "failed_solves", "rejected_because", *_OF_THE_SOLVER)},
    }


def _gathered(finished: Finished, out: Path, name: str, keys: list[str], columns: dict[str, str]) -> pd.DataFrame:
    rows = []
    for cell, _ in finished:
        own = pd.read_csv(newest(out / cell.folder / name), usecols=list(columns))
        if "seed" in columns:  # a row for each demand
            own = by_seed(own)
        rows += [_keys(cell) | row for row in own.rename(columns=columns).to_dict("records")]
    return pd.DataFrame(rows, columns=[*keys, *columns.values()]).astype({"value": float})


def _summary(design: Design, results: pd.DataFrame, finished: Finished) -> dict[str, Any]:
    objectives = results.objective.unique()
    shared = objectives[0] if len(objectives) == 1 else None
    return {
        "kind": "study",
        "study": design.file and str(design.file),
        "scenarios": list(design.scenarios),
        "seeds": design.seeds,
        "grid_keys": list(design.settings[0].labels),
        "settings": [setting.name for setting in design.settings],
        "objective": shared,
        "unit": shared and results.unit.iloc[0],
        "cells": len(results),
        "cells_ok": len(finished),
        "warnings": [*_solve_warnings(finished), *_plan_warnings(finished), *_mixed_versions(finished)],
    }


def _solve_warnings(finished: Finished) -> Iterator[str]:
    for name in dict.fromkeys(cell.setting.name for cell, summary in finished if summary["failed_solves"]):
        own = [summary for cell, summary in finished if cell.setting.name == name]
        failed, solves = (sum(summary[count] for summary in own) for count in ("failed_solves", "solves"))
        first = next(summary["first_failed_solve"] for summary in own if summary["failed_solves"])
        effect = " Its figures are those of random sampling. Check the solver and its options." * (failed == solves)
        count = f"{failed} of {solves} subproblems were not solved ({first})"
        yield f"{name}: {count}, so samples ran in their place.{effect}"


def _plan_warnings(finished: Finished) -> Iterator[str]:
    """Warn of rejected plans, killed runs, the edit's own warnings, and limits that are not shown to be met."""
    rejected = Counter((cell.setting.name, s["rejected_because"]) for cell, s in finished if s["rejected_because"])
    for (name, because), count in rejected.items():
        reason = REASONS[because]
        yield f"{name}: in {count} of its cells the plan {reason}, and is rejected. Its figures still count here."
    if killed := sum(summary["killed_runs"] for _, summary in finished):
        yield f"The machine killed {killed} of the runs. Run the study again to make those."
    yield from dict.fromkeys(f"{cell.setting.name}: {text}" for cell, s in finished for text in s["edit_warnings"])
    unmet = Counter(cell.setting.name for cell, summary in finished if summary["meets_limits"] is False)
    for name, count in unmet.items():
        yield f"{name}: the plan is not shown to meet the limits in {count} of its cells."


def _mixed_versions(finished: Finished) -> Iterator[str]:
    seen: dict[str, set[str]] = {}
    for _, summary in finished:
        for name, version in summary["versions"].items():
            seen.setdefault(name, set()).add(version)
    for name, versions in seen.items():
        if len(versions) > 1:
            yield f"The cells ran on different versions of {name}: {', '.join(sorted(versions))}."
