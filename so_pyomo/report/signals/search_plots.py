"""Figures of the validation runs and of the search."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogFormatter, MaxNLocator, PercentFormatter

from so_pyomo.report.figures import BLUE, GREEN, GREY, INK, ORANGE, legend_above, panel
from so_pyomo.units import labelled

WIDE_RANGE = 8  # beyond this ratio of worst to best, one gridlocked run would flatten all the others
_STEPS = {
    "existing": ("existing", GREY, "D"),
    "trial": ("model's choice", BLUE, "o"),
    "recheck": ("repeat", GREEN, "s"),
}
_OTHER_STEP = ("other", ORANGE, "^")


def cdf_figure(validation: pd.DataFrame, label: str, compares: bool) -> Figure:
    figure, axes = panel()
    for plan, colour, dashes in (("before", GREY, "--"), ("after", BLUE, "-"))[: 1 + compares]:
        if len(values := validation.objective[validation.plan == plan].dropna()):
            axes.ecdf(values, color=colour, ls=dashes, lw=1.8, label=plan if compares else "existing plan")
    finish_cdf(axes, label)
    legend_above(axes)
    return figure


def finish_cdf(axes: Axes, label: str) -> None:
    axes.set(xlabel=label, ylabel="Runs at or below", ylim=(0, 1.02))
    axes.yaxis.set_major_formatter(PercentFormatter(1))


def progress_figure(runs: pd.DataFrame, label: str) -> Figure:
    figure, axes = panel()
    axes.step(runs.run, runs.best_objective, where="post", color=INK, lw=1.2)
    for (name, colour, marker), same in runs.groupby(runs.step.map(lambda step: _STEPS.get(step, _OTHER_STEP))):
        faces = ["none" if small else colour for small in same.simulator == "small"]
        axes.scatter(same.run, same.objective, 20, faces, marker=marker, edgecolors=colour, label=name)
    finish_progress(axes, label, runs.objective)
    legend_above(axes)
    return figure


def finish_progress(axes: Axes, label: str, values: pd.Series) -> None:
    axes.set(xlabel="Simulation runs", ylabel=label)
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))
    if values.min() > 0 and values.max() > WIDE_RANGE * values.min():
        axes.set_yscale("log")
        axes.yaxis.set_major_formatter("{x:g}")
        axes.yaxis.set_minor_formatter(LogFormatter(minor_thresholds=(2, 0.5)))


def prediction_figure(predicted: pd.DataFrame, unit: str) -> Figure:
    figure, axes = panel()
    values = predicted[["predicted", "objective"]].to_numpy()
    margin = 0.08 * (values.max() - values.min()) or 1
    limits = values.min() - margin, values.max() + margin
    axes.plot(limits, limits, color=GREY, ls="--", lw=1, label="exact prediction")
    axes.plot(predicted.predicted, predicted.objective, "o", color=BLUE, ms=4.5, label="one run")
    axes.set(xlim=limits, ylim=limits, xlabel=labelled("Predicted", unit), ylabel=labelled("Simulated", unit))
    legend_above(axes)
    return figure
