"""Time-space diagrams: the green bands, a bar for each stop line's light, and a faint line for each vehicle."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

from markupsafe import Markup
from matplotlib.axes import Axes

from so_pyomo.report.figures import GREEN, ORANGE, VERMILION, draw_lines, panel, svg
from so_pyomo.report.folder import read_frame, read_line
from so_pyomo.report.signals.timing_sheets import aspect
from so_pyomo.units import UNITS, Units

EXIT_M = 80  # shown after the last stop line
_LIGHTS = {"red": (VERMILION, 4.2), "yellow": (ORANGE, 3.4), "green": (GREEN, 2.6), "yield": (GREEN, 2.6)}
_MEASURES = {"time": "travel_time_{}_s", "stops": "stops_{}", "band": "bandwidth_{}_s"}


@dataclass(frozen=True)
class Direction:
    name: str  # such as "EB Main Street"
    signals: list[str]  # by label, in the order of driving
    start_s: float
    drawings: dict[str, Markup]  # by plan
    figures: dict[str, dict[str, float]]  # by plan; none with a single stop line


def read_corridor(path: Path, more: tuple[str, ...] = ()) -> list[dict[str, Any]]:
    figures = [
        name.format(plan + end) for name in _MEASURES.values() for plan in ("before", "after") for end in ("", "_ci")
    ]
    return read_frame(path, more, ["direction", "length_m", *figures]).to_dict("records") if path.exists() else []


def directions(
    time_spaces: Mapping[str, list[Any]],
    rows: Mapping[str, list[dict[str, Any]]],
    labels: Mapping[str, str],
    name_of: Callable[[str], str],
    units: Units,
) -> list[Direction]:
    """`time_spaces` has the plans to draw, and `rows` those of corridor.csv for each plan but the existing one."""
    plans, found = [plan for plan in time_spaces if time_spaces[plan]], []
    for number, traces in enumerate(zip(*(time_spaces[plan] for plan in plans), strict=True)):
        drawings = {}
        for plan, trace in zip(plans, traces, strict=True):
            figure, axes = panel(4.8, 3.5)
            draw_time_space(axes, trace, labels, units)
            if number:  # the way back runs downwards, so that the signals keep their places
                axes.invert_yaxis()
            drawings[plan] = svg(figure, f"Time-space diagram, {plan}")
        signals = dict.fromkeys(labels.get(signal, signal) for signal, *_ in traces[0]["stop_lines"])
        figures: dict[str, dict[str, float]] = {}
        for plan, own in rows.items():
            for row in (row for row in own if row["direction"] == number + 1):
                figures |= {"before": _figures(row, "before"), plan: _figures(row, "after")}
        name = name_of(traces[0].get("road", ""))
        found.append(Direction(name, list(signals), traces[0]["start_s"], drawings, figures))
    return found


def draw_time_space(
    axes: Axes, trace: Mapping[str, Any], labels: Mapping[str, str], units: Units = UNITS["metric"]
) -> None:
    start_s, span_s, unit_m = trace["start_s"], trace["end_s"] - trace["start_s"], units.metres
    places = [distance_m / unit_m for _, distance_m, _ in trace["stop_lines"]]
    for opens_s, closes_s in trace.get("bands", ()):
        first, last = ([at_s - start_s + time_s for time_s in trace["free_times_s"]] for at_s in (opens_s, closes_s))
        axes.fill_betweenx(places, first, last, color=GREEN, alpha=0.3, lw=0, zorder=1)
    lines = ([(time_s, at_m / unit_m) for time_s, at_m in read_line(text)] for text in trace["trajectories"])
    end = max(places, default=0)
    draw_lines(axes, (line for line in lines if line[0][1] <= end), color="#2b4a6b", alpha=0.3, lw=0.35, zorder=2)
    bars: dict[str, list[Any]] = {name: [] for name in _LIGHTS}
    for place, (_, _, changes) in zip(places, trace["stop_lines"], strict=True):
        for (from_s, letter), (to_s, _) in pairwise([*changes, (trace["end_s"], "")]):
            bars.get(aspect(letter), []).append([(from_s - start_s, place), (to_s - start_s, place)])
    for name, (colour, width_pt) in _LIGHTS.items():
        draw_lines(axes, bars[name], color=colour, lw=width_pt, solid_capstyle="butt", zorder=3)
    for signal, place in {line[0]: place for line, place in zip(trace["stop_lines"], places, strict=True)}.items():
        axes.text(1.015 * span_s, place, labels.get(signal, signal), va="center", weight="bold")
    top = min(trace["length_m"] / unit_m, end + EXIT_M / unit_m)
    axes.set(xlim=(0, max(span_s, 1)), ylim=(0, top), xlabel="Time (s)", ylabel=f"Distance ({units.length})")


def _figures(row: Mapping[str, float], plan: str) -> dict[str, float]:
    figures = {name: row[column.format(plan)] for name, column in _MEASURES.items()}
    margins = {f"{name}_margin": row[column.format(f"{plan}_ci")] for name, column in _MEASURES.items()}
    return figures | margins | {"length_m": row["length_m"], "speed_m_s": row["length_m"] / figures["time"]}
