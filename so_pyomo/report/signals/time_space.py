"""Time-space diagrams: a line for each vehicle, and a bar for each stop line's light."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from markupsafe import Markup
from matplotlib.axes import Axes

from so_pyomo.report.figures import GREEN, ORANGE, VERMILION, draw_lines, panel, svg
from so_pyomo.report.folder import read_line
from so_pyomo.report.signals.timing_sheets import aspect

EXIT_M = 80  # shown after the last stop line
_LIGHTS = {"red": (VERMILION, 3.6), "yellow": (ORANGE, 2.5), "green": (GREEN, 1.2), "yield": (GREEN, 1.2)}


@dataclass(frozen=True)
class Direction:
    signals: list[str]  # by label, in the order of driving
    start_s: float
    drawings: dict[str, Markup]  # by plan


def directions(time_spaces: Mapping[str, list[Any]], labels: Mapping[str, str], compares: bool) -> list[Direction]:
    plans = [plan for plan in (("before", "after") if compares else ("before",)) if time_spaces.get(plan)]
    found = []
    for number, traces in enumerate(zip(*(time_spaces[plan] for plan in plans), strict=True)):
        drawings = {}
        for plan, trace in zip(plans, traces, strict=True):
            figure, axes = panel(4.8, 3.5)
            draw_time_space(axes, trace, labels)
            if number:  # the way back runs downwards, so that the signals keep their places
                axes.invert_yaxis()
            drawings[plan] = svg(figure, f"Time-space diagram, {plan}")
        signals = dict.fromkeys(labels.get(signal, signal) for signal, *_ in traces[0]["stop_lines"])
        found.append(Direction(list(signals), traces[0]["start_s"], drawings))
    return found


def draw_time_space(axes: Axes, trace: Mapping[str, Any], labels: Mapping[str, str]) -> None:
    start_s, span_s = trace["start_s"], trace["end_s"] - trace["start_s"]
    places_m = {signal: distance_m for signal, distance_m, _ in trace["stop_lines"]}
    last_m = max(places_m.values(), default=0)
    lines = [line for line in map(read_line, trace["trajectories"]) if line[0][1] <= last_m]
    draw_lines(axes, lines, color="#2b4a6b", lw=0.55, zorder=3)
    bars: dict[str, list[Any]] = {name: [] for name in _LIGHTS}
    for _, distance_m, changes in trace["stop_lines"]:
        for (from_s, letter), (to_s, _) in pairwise([*changes, (trace["end_s"], "")]):
            bars.get(aspect(letter), []).append([(from_s - start_s, distance_m), (to_s - start_s, distance_m)])
    for name, (colour, width_pt) in _LIGHTS.items():
        draw_lines(axes, bars[name], color=colour, lw=width_pt, solid_capstyle="butt")
    for signal, distance_m in places_m.items():
        axes.text(1.015 * span_s, distance_m, labels.get(signal, signal), va="center", weight="bold")
    top_m = min(trace["length_m"], last_m + EXIT_M)
    axes.set(xlim=(0, max(span_s, 1)), ylim=(0, top_m), xlabel="Time (s)", ylabel="Distance (m)")
