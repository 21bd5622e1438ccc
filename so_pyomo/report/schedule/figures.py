"""Volume and delay over the day, with each plan's span."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MultipleLocator

from so_pyomo.report.figures import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, SKY, VERMILION
from so_pyomo.traffic.counts import time_of_day

_SHADES = (SKY, ORANGE, GREEN, PURPLE, VERMILION, GREY)


def day_figure(bins: pd.DataFrame, parts: Sequence[dict[str, Any]]) -> Figure:
    figure = Figure(figsize=(8.4, 4.6))
    figure.subplots_adjust(0.085, 0.08, 0.975, 0.93, hspace=0.12)
    volume, delay = figure.subplots(2, sharex=True)
    edges_h = [*(bins.start_s / 3600), bins.end_s.iloc[-1] / 3600]
    volume.stairs(bins.volume_veh_h, edges_h, color=INK, baseline=None, lw=1.4)
    for column, label, colour, dashes in (("before", "existing", GREY, "--"), ("after", "new", BLUE, "-")):
        if (delays_s := bins[f"delay_{column}_s"]).notna().any():
            delay.plot((bins.start_s + bins.end_s) / 7200, delays_s, color=colour, ls=dashes, lw=1.6, label=label)
    for part in parts:
        span_h, shade = (part["start_s"] / 3600, part["end_s"] / 3600), _SHADES[(int(part["plan"]) - 1) % len(_SHADES)]
        for axes in (volume, delay):
            axes.axvspan(*span_h, color=shade, alpha=0.16, lw=0)
            axes.axvline(span_h[0], color=GREY, lw=0.5)
        name = "Plan " * bool(span_h[1] - span_h[0] > (edges_h[-1] - edges_h[0]) / 14) + part["plan"]
        volume.text(sum(span_h) / 2, 1.03, name, ha="center", transform=volume.get_xaxis_transform())
    volume.set(ylabel="Volume (veh/h)", ylim=(0, None), xlim=(edges_h[0], edges_h[-1]))
    delay.set(ylabel="Mean delay (s)", ylim=(0, None))
    delay.xaxis.set_major_locator(
        MultipleLocator(next(h for h in (0.25, 0.5, 1, 3) if 8 * h >= edges_h[-1] - edges_h[0]))
    )
    delay.xaxis.set_major_formatter(lambda hour, _: time_of_day(60 * hour))
    delay.legend(loc="upper left", ncols=2)
    return figure
