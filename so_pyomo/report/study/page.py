"""What the page of a study shows."""

import shlex
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath
from typing import Any

import pandas as pd
from markupsafe import Markup

from so_pyomo.intervals import SIGNIFICANCE
from so_pyomo.report import trade_off
from so_pyomo.report.figures import svg
from so_pyomo.report.folder import Saved, read_frame
from so_pyomo.report.study import plots as study_plots
from so_pyomo.report.wording import command_again, counted, number
from so_pyomo.stored.rejection import REASONS
from so_pyomo.traffic.objectives import OBJECTIVES
from so_pyomo.units import labelled, places_for

_FIGURES = ["before", "after", "gain", "runs", "simulator_s", "solver_s"]
_KEYS = ["scenario", "setting"]


@dataclass(frozen=True)
class Contest:
    """A contest compares the settings that share a scenario and an objective."""

    scenario: str
    objective: str
    unit: str
    settings: list[dict[str, Any]]
    best: str | None  # None unless all the settings measure the same thing
    finding: str
    tests: list[dict[str, Any]]  # between settings
    plots: dict[str, Markup]
    shows_existing: bool
    one_seed: bool


def content(folder: Path, summary: Saved) -> dict[str, Any]:
    texts, numbers = [*_KEYS, "status", "objective", "unit", "folder"], ["seed", "gain_low", "gain_high", *_FIGURES]
    cells = read_frame(folder / "results.csv", [*texts, "rejected_because"], [*numbers, "failed_solves"])
    replications = read_frame(folder / "replications.csv", [*_KEYS, "plan"], ["fresh_seed", "value"]).dropna()
    progress = read_frame(folder / "progress.csv", _KEYS, ["seed", "run", "best"]).dropna()
    tests = read_frame(folder / "comparisons.csv", [*_KEYS, "against"], ["seed", "pairs", "gain", "p_value"])
    styles = {setting: study_plots.line_style(place) for place, setting in enumerate(cells.setting.unique())}
    contests = []
    for _, own in cells[cells.status == "ok"].groupby(["scenario", "objective"], sort=False):
        tables = [table.merge(own[_KEYS].drop_duplicates()) for table in (replications, progress, tests)]
        contests.append(_contest(own, tables[0], tables[1], _fair_tests(tables[2]), styles))
    study, warnings = summary["study"], list(summary["warnings"])
    if len(failures := cells.status[cells.status != "ok"]):
        warnings.insert(0, f"{len(failures)} of {len(cells)} cells have no result. The first says: {failures.iloc[0]}")
    return {
        "name": PureWindowsPath(study).name if study else folder.resolve().name,
        "warnings": warnings,
        "contests": contests,
        "trades": trade_off.of_study(folder, cells[cells.status == "ok"], styles),
        "styles": styles,
        "existing_style": study_plots.EXISTING_STYLE,
        "cells": cells.to_dict("records"),
        "reasons": REASONS,
        "first_cell": _first_cell(folder, cells),
        "places_for": places_for,
        "significance": SIGNIFICANCE,
        "command": study and command_again(shlex.join(["so-pyomo", "study", study]), folder),
    }


def _first_cell(folder: Path, cells: pd.DataFrame) -> Saved | None:
    """Read a cell's summary for the shared options and versions. The tables may have been sent on without the cells."""
    summaries = (folder / name / "summary.json" for name in cells.folder[cells.status == "ok"])
    return next((Saved(path) for path in summaries if path.is_file()), None)


def _fair_tests(tests: pd.DataFrame) -> pd.DataFrame:
    """Pick the tests over the search seeds. With only one, two plans can still be compared over its fresh seeds."""
    return tests[tests.seed.notna()] if tests.seed.nunique() == 1 else tests[tests.seed.isna()]


def _contest(
    cells: pd.DataFrame,
    replications: pd.DataFrame,
    progress: pd.DataFrame,
    tests: pd.DataFrame,
    styles: study_plots.Styles,
) -> Contest:
    scenario, objective, unit = cells.iloc[0][["scenario", "objective", "unit"]]
    by_setting, between = cells.groupby("setting", sort=False), tests[tests.against != "existing"]
    settings = by_setting[_FIGURES].mean().assign(cells=by_setting.size(), sd=by_setting.after.std())
    settings["failed_solves"] = by_setting.failed_solves.sum(min_count=1)
    settings["rejected"] = (cells.rejected_because != "").groupby(cells.setting).sum()
    settings["p_value"] = tests[tests.against == "existing"].set_index("setting").p_value
    ranked = settings.after.dropna().sort_values(kind="stable")
    comparable = len(between) == len(ranked) * (len(ranked) - 1)
    title = OBJECTIVES[objective].title if objective in OBJECTIVES else objective
    label, plots = labelled(title, unit), {}
    if len(replications):
        plots["cdf"] = svg(study_plots.cdf_figure(replications, styles, label, comparable), "Empirical cdfs")
    if len(progress):
        figure = study_plots.progress_figure(progress, styles, label)
        plots["progress"] = svg(figure, "The objective against the budget")
    return Contest(
        scenario,
        title,
        unit,
        settings.reset_index().to_dict("records"),
        ranked.index[0] if comparable and len(ranked) > 1 and ranked.iloc[0] < ranked.iloc[1] else None,
        _finding(settings.loc[ranked.index], between, unit) if comparable else "The settings cannot all be compared.",
        between[between.gain > 0].to_dict("records"),
        plots,
        shows_existing=comparable and "cdf" in plots,
        one_seed=bool(tests.seed.notna().any()),
    )


def _finding(ranked: pd.DataFrame, between: pd.DataFrame, unit: str) -> str:
    if ranked.empty:
        return "No plan was validated on fresh seeds, so the settings cannot be ranked."
    best = ranked.iloc[0]
    after, before = (f"{number(v, places_for(best.before, unit))} {unit}".rstrip() for v in (best.after, best.before))
    level = f"{after} against the existing plan's {before}"
    if best.rejected:
        level += f", with a rejected plan in {best.rejected:.0f} of its {counted(best.cells, 'cell')}"
    if len(ranked) == 1:
        return f"{best.name} gives {level}."
    if (ties := int((ranked.after == best.after).sum())) > 1:
        return f"{ties} settings tie for the lowest, at {level}."
    beaten = int((between.p_value[between.setting == best.name] < SIGNIFICANCE).sum())
    rivals = len(ranked) - 1
    lead = {0: "may be noise", rivals: "is beyond noise"}.get(
        beaten, f"is beyond noise over {beaten} of {rivals} others"
    )
    return f"{best.name} is lowest, at {level}. Its lead {lead}."
