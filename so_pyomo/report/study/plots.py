"""Figures that compare a study's settings on one scenario."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from so_pyomo.report.figures import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, SKY, VERMILION, panel
from so_pyomo.report.signals.search_plots import finish_cdf, finish_progress

_COLOURS = (BLUE, ORANGE, GREEN, VERMILION, SKY, PURPLE, INK)
_DASHES = ((), (4, 1.5), (1, 1.2), (5, 1.2, 1, 1.2))  # 4 and 7 share no factor, so 28 settings differ
EXISTING_STYLE: dict[str, Any] = {"color": GREY, "dashes": (), "lw": 3.5, "alpha": 0.45}

Styles = Mapping[str, Mapping[str, Any]]  # by setting


def line_style(number: int) -> dict[str, Any]:
    return {"color": _COLOURS[number % len(_COLOURS)], "dashes": _DASHES[number % len(_DASHES)], "lw": 1.7, "alpha": 1}


def cdf_figure(replications: pd.DataFrame, styles: Styles, label: str, with_existing: bool) -> Figure:
    figure, axes = panel(4.8, 3.3)
    before, after = (replications[replications.plan == plan] for plan in ("before", "after"))
    if with_existing and len(before):
        axes.ecdf(before.drop_duplicates("fresh_seed").value, **EXISTING_STYLE)  # the settings share these runs
    for setting, runs in after.groupby("setting", sort=False):
        axes.ecdf(runs.value, **styles[setting])
    finish_cdf(axes, label)
    return figure


def progress_figure(progress: pd.DataFrame, styles: Styles, label: str) -> Figure:
    """Plot the mean best value once every seed has a plan. A search that stopped early keeps its last value."""
    figure, axes = panel(4.8, 3.3)
    for setting, runs in progress.groupby("setting", sort=False):
        best = runs.pivot_table(index="run", columns="seed", values="best").ffill().mean(axis=1, skipna=False)
        axes.step(best.index, best, where="post", marker="o", ms=3, markevery=[len(best) - 1], **styles[setting])
    finish_progress(axes, label, progress.best)
    return figure
