"""Figures of fleet results. Each takes the tables of a result, or the same tables read back from its folder."""

import math
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from so_pyomo.fleet.week import WEEKDAYS, first_of_each_day
from so_pyomo.report.figures import BLUE, GREEN, GREY, ORANGE, SKY, VERMILION

_MOST_DATE_LABELS, _MOST_MARKED_DAYS = 7, 100
_STYLES = ((GREY, "x"), (ORANGE, "s"), (GREEN, "^"), (BLUE, "o"))


def comparison_figure(comparison: pd.DataFrame, weight: float) -> Figure:
    """Plot each rule's cost, split into its two terms."""
    figure, (axes,) = _figure(1.4 + 0.4 * len(comparison))
    places = np.arange(len(comparison))
    lost, empty = weight * comparison["lost_share"], (1 - weight) * comparison["empty_share"]
    margin = comparison["cost_ci"].fillna(0)
    axes.barh(places, lost, 0.65, color=BLUE, label="lost requests")
    axes.barh(places, empty, 0.65, lost, color=ORANGE, label="empty driving")
    axes.errorbar(comparison["cost"], places, xerr=comparison["cost_ci"], fmt="none", color="black", capsize=2)
    for place, cost, end in zip(places, comparison["cost"], comparison["cost"] + margin, strict=True):
        axes.annotate(f"{cost:.4f}", (end, place), xytext=(5, 0), textcoords="offset points", va="center")
    axes.set_yticks(places, comparison["rule"])
    axes.invert_yaxis()
    axes.set(xlabel="Cost, with its 95% interval", xlim=(0, 1.15 * (comparison["cost"] + margin).max() or 1))
    figure.legend(loc="outside upper center", ncols=2, frameon=False)
    return figure


def regions_figure(by_region: pd.DataFrame) -> Figure:
    """Plot lost requests and empty driving by region: under one rule, or under each if there is a `rule` column."""
    regions = list(dict.fromkeys(by_region["region"]))
    figure, panels = _figure(1.6 + 0.4 * len(regions), ncols=2, sharey=True)
    rules = list(by_region.groupby("rule", sort=False)) if "rule" in by_region else [("", by_region)]
    for axes, column in zip(panels, ("lost_share", "empty_share"), strict=True):
        for number, (rule, rows) in enumerate(rules):
            colour, marker = _STYLES[(number - len(rules)) % len(_STYLES)]
            places = np.arange(len(rows)) + 0.16 * (number - (len(rules) - 1) / 2)
            axes.errorbar(rows[column], places, xerr=rows[f"{column}_ci"], fmt=marker, color=colour, label=rule)
        axes.xaxis.set_major_formatter(PercentFormatter(1))
        axes.locator_params(axis="x", nbins=5)
        axes.set_yticks(np.arange(len(regions) - 1) + 0.5, minor=True)
        axes.tick_params(axis="y", which="both", length=0)
        axes.grid(axis="y", which="minor", color="0.88")
    panels[0].set_yticks(range(len(regions)), regions, parse_math=False)
    panels[0].set(xlabel="Requests lost", ylim=(len(regions) - 0.5, -0.5))
    panels[1].set_xlabel("Fleet time driven empty to the region")
    if len(rules) > 1:
        figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=4, frameon=False)
    return figure


def intervals_figure(by_interval: pd.DataFrame) -> Figure:
    """Plot the demand over the day or the week, and how well it is served."""
    if first_of_each_day(by_interval["hours"]):
        return _week_figure(by_interval)
    figure, (demand, shares) = _figure(3.0, ncols=2)
    edges = np.append(0, by_interval["hours"].cumsum())
    demand.stairs(by_interval["requests_per_hour"], edges, fill=True, color="0.7")
    demand.set(xlabel="Hour", ylabel="Requests per hour")
    shares.stairs(by_interval["lost_share"], edges, baseline=None, color=BLUE, lw=2, label="requests lost")
    shares.stairs(by_interval["empty_share"], edges, baseline=None, color=ORANGE, lw=2, ls="--", label="time empty")
    shares.set(xlabel="Hour", ylim=(0, None))
    shares.yaxis.set_major_formatter(PercentFormatter(1))
    figure.legend(loc="outside upper right", ncols=2, frameon=False)
    return figure


def _week_figure(by_interval: pd.DataFrame) -> Figure:
    figure, panels = _figure(4.4, nrows=3, sharex=True)
    edges = np.append(0, by_interval["hours"].cumsum())
    shown = {
        "requests_per_hour": ("Requests/h", "0.7"),
        "lost_share": ("Requests lost", BLUE),
        "empty_share": ("Time empty", ORANGE),
    }
    for axes, (column, (label, colour)) in zip(panels, shown.items(), strict=True):
        axes.stairs(by_interval[column].fillna(0), edges, fill=True, color=colour)
        axes.set(ylabel=label, xlim=edges[[0, -1]])
        axes.set_xticks(24 * np.arange(8), [""] * 8)
        axes.set_xticks(24 * np.arange(7) + 12, WEEKDAYS, minor=True)
        axes.tick_params(axis="x", which="minor", length=0)
    for axes in panels[1:]:
        axes.yaxis.set_major_formatter(PercentFormatter(1))
    return figure


def days_figure(by_day: pd.DataFrame) -> Figure:
    """Plot the service of each recorded day beside the model's promise, and under it the demand that explains it."""
    figure, (service, demand) = _figure(4.4, nrows=2, sharex=True, height_ratios=(2, 1))
    days, edges = np.arange(len(by_day)), np.arange(len(by_day) + 1) - 0.5
    size = 5 if len(days) <= _MOST_MARKED_DAYS else 2
    service.stairs(by_day["promised_share"], edges, baseline=None, color=ORANGE, lw=2, label="promised by the model")
    service.plot(days, by_day["served_share"], "o", color=BLUE, ms=size, label="replayed", clip_on=False, zorder=3)
    service.set(ylabel="Requests served", ylim=(None, min(service.get_ylim()[1], 1.002)))
    service.yaxis.set_major_formatter(PercentFormatter(1))
    demand.bar(days, by_day["requests"], 0.7, color=SKY)
    demand.stairs(by_day["promised_requests"], edges, baseline=None, color=ORANGE, lw=2)
    step = 1 if len(days) < _MOST_DATE_LABELS else 7 * math.ceil(len(days) / (7 * _MOST_DATE_LABELS))
    demand.set_xticks(days[::step], (by_day["weekday"] + "\n" + by_day["date"])[::step], parse_math=False)
    demand.set(ylabel="Requests", xlim=edges[[0, -1]])
    figure.legend(loc="outside upper center", ncols=2, frameon=False)
    return figure


def history_figure(history: pd.DataFrame) -> Figure:
    """Plot the cost of each round's winner, as tuning measured it. Short runs and selection make these optimistic."""
    figure, (axes,) = _figure(3.2)
    for (stage, rows), (colour, marker) in zip(history.groupby("stage", sort=False), _STYLES, strict=False):
        axes.plot(rows["paths"], rows["cost"], marker, color=colour, label=stage)
    axes.set(xlabel="Sample paths built", ylabel="Cost of the round's winner")
    figure.legend(loc="outside upper center", ncols=4, frameon=False)
    return figure


def size_figure(curve: pd.DataFrame, target_share: float, fewest_possible: int, found: int | None) -> Figure:
    figure, (axes,) = _figure(3.4)
    axes.errorbar(curve["vehicles"], curve["served_share"], curve["served_share_ci"], fmt="o-", color=BLUE, ms=4)
    axes.axhline(target_share, color=VERMILION, ls="--", label="target")
    axes.axvline(fewest_possible, color=GREY, ls=":", label=f"bound: {fewest_possible} vehicles")
    if "replayed_share" in curve and curve["replayed_share"].notna().any():
        axes.plot(curve["vehicles"], curve["replayed_share"], "s", color=ORANGE, ms=4, label="in the replay")
    for row in curve[curve["vehicles"] == found].itertuples():
        axes.plot(row.vehicles, row.served_share, "k*", ms=13, zorder=3, label=f"smallest fleet: {row.vehicles:.0f}")
    axes.set(xlabel="Vehicles", ylabel="Requests served")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.legend(loc="lower right", frameon=False)
    return figure


def _figure(height_inches: float, **grid: Any) -> tuple[Figure, list[Axes]]:
    """Make a figure as wide as the page, and its panels. `grid` holds arguments of `Figure.subplots`."""
    figure = Figure(figsize=(8, height_inches), layout="constrained")
    figure.subplots(**grid)
    for axes in figure.axes:
        axes.spines[["top", "right"]].set_visible(False)
    return figure, figure.axes
