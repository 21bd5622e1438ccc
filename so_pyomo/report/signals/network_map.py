"""Maps of the network, each of which sorts the roads into a few classes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from so_pyomo.report.figures import BLUE, GREY, INK, ORANGE, SKY, VERMILION, draw_lines, svg
from so_pyomo.report.folder import read_line
from so_pyomo.report.signals.movement_tables import SPILLS_BACK_SHARE
from so_pyomo.units import Units

MOST_NAMES, NAMES_APART_IN = 14, 0.7
WIDTH_IN, HEIGHTS_IN = 8.6, (2.4, 6.6)
WIDTHS_PT = (1.0, 1.8, 2.8)  # by traffic
_UNUSED, _NEUTRAL, _DARK_BLUE, _DARK_RED = "#e3e6ea", "#b3b9c0", "#003f8f", "#9c1c00"


class Key(NamedTuple):
    text: str
    colour: str
    marker: str = ""  # matplotlib's; a class that has one is also marked beside the stop line


class Scale(NamedTuple):
    limits: Sequence[float]
    keys: Sequence[Key]


CHANGE = Scale(
    (-15, -5, -1, 1, 5, 15),
    [
        *(Key("15 s or more lower", _DARK_BLUE), Key("5–15 s lower", BLUE), Key("1–5 s lower", SKY)),
        Key("within 1 s", _NEUTRAL),
        *(Key("1–5 s higher", ORANGE), Key("5–15 s higher", VERMILION), Key("15 s or more higher", _DARK_RED)),
    ],
)
LEVEL = Scale(
    (5, 15, 35),
    [Key("under 5 s", _NEUTRAL), Key("5–15 s", ORANGE), Key("15–35 s", VERMILION), Key("35 s or more", _DARK_RED)],
)
SPILLBACK = [Key("none", _NEUTRAL), Key("before only", BLUE, "v"), Key("after only", VERMILION, "^")]
SPILLBACK += [Key("before and after", _DARK_RED, "s")]


@dataclass(frozen=True)
class Map:
    title: str
    caption: str
    keys: Sequence[Key]
    drawing: Markup


def maps(
    geometry: Mapping[str, Any],
    links: pd.DataFrame,
    queues: pd.DataFrame,
    labels: Mapping[str, str],
    compares: bool,
    units: Units,
) -> list[Map]:
    """Draw maps of the changes if the two plans can be compared, and else of the existing plan.

    `queues` has the rows of the movements, or of the approaches.
    """
    before, after = (links[links.plan == plan].set_index("link") for plan in ("before", "after"))
    if not (traffic := before.vehicles[before.index.isin(list(geometry["roads"]))]).size:
        return []
    canvas, found = _Canvas(geometry, traffic, labels, units), []
    scale, verb = (CHANGE, "Change in ") if compares else (LEVEL, "")
    for column, name, meaning in (
        ("delay_s", "delay", "Seconds lost by each vehicle on each road"),
        ("travel_time_sd_s", "SD of travel time", "How much the time to drive each road differs between vehicles"),
    ):
        values = (after[column] - before[column] if compares else before[column]).dropna()
        classes = pd.Series(np.digitize(values, scale.limits), values.index)
        title = verb + name if verb else name[0].upper() + name[1:]
        caption = f"{meaning}, {'after minus before' if compares else 'under the existing plan'}."
        found.append(Map(title, caption, scale.keys, svg(canvas.draw(classes, scale.keys), f"Map: {title}")))
    if queues.spillback_share_before.notna().any():
        shares = queues.groupby("approach")[["spillback_share_before", "spillback_share_after"]].max()
        classes = ((shares >= SPILLS_BACK_SHARE) @ np.array([1, 2])).reindex(traffic.index, fill_value=0)
        keys = SPILLBACK if compares else [SPILLBACK[0], SPILLBACK[3]._replace(text="spills back")]
        caption = (
            f"Approaches where a queue fills its bay or the road in {SPILLS_BACK_SHARE:.0%} of the cycles or more."
        )
        drawing = svg(canvas.draw(classes if compares else classes.clip(upper=1), keys), "Map: Spillback")
        found.insert(1, Map("Spillback", caption, keys, drawing))
    return found


class _Canvas:
    """A canvas holds what the maps share: the extent, and each road moved to its side so that both directions show."""

    def __init__(
        self, geometry: Mapping[str, Any], traffic: pd.Series, labels: Mapping[str, str], units: Units
    ) -> None:
        self.units = units
        shapes = {road: np.array(read_line(shape)) for road, shape in geometry["roads"].items()}
        used = np.concatenate([shapes[road] for road in traffic.index])
        self.centre, span_m = (used.min(axis=0) + used.max(axis=0)) / 2, 1.1 * np.ptp(used, axis=0) + 20
        self.height_in = float(np.clip(WIDTH_IN * span_m[1] / span_m[0], *HEIGHTS_IN))
        self.metres_per_in = max(span_m[0] / WIDTH_IN, span_m[1] / self.height_in)
        self.thickness = 1.6 if len(traffic) < 100 else 1.0
        thirds = np.ceil(3 * np.sqrt(traffic / max(traffic.max(), 1))).clip(1, 3)
        self.widths_pt = thirds.map(lambda third: self.thickness * WIDTHS_PT[int(third) - 1])
        side_m = (-1 if geometry["drives_on_left"] else 1) * self.metres_per_in / 72
        self.roads = {
            road: _shifted(shape, side_m * (self.widths_pt.get(road, 0) / 2 + 0.2)) for road, shape in shapes.items()
        }
        self.junctions = list(map(read_line, geometry["junctions"]))
        self.signals = {labels[name]: place for name, place in geometry["signals"].items() if name in labels}
        self.names = _street_names(shapes, geometry.get("streets", {}), traffic, self.metres_per_in)

    def draw(self, classes: pd.Series, keys: Sequence[Key]) -> Figure:
        figure = Figure(figsize=(WIDTH_IN, self.height_in))
        axes = figure.add_axes((0, 0, 1, 1))
        half_m = self.metres_per_in * np.array([WIDTH_IN, self.height_in]) / 2
        low, high = self.centre - half_m, self.centre + half_m
        axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
        axes.set_axis_off()
        draw_lines(axes, self.junctions, color=_UNUSED, lw=1.5 * self.thickness)
        draw_lines(axes, (shape for road, shape in self.roads.items() if road not in classes), color=_UNUSED, lw=0.8)
        roads = pd.DataFrame({"number": classes, "width_pt": self.widths_pt}).dropna()
        for (number, width_pt), same in roads.groupby(["number", "width_pt"]):
            key, lines = keys[int(number)], [self.roads[road] for road in same.index]
            layer = 2 if key.colour == _NEUTRAL else 3
            draw_lines(axes, lines, color=key.colour, lw=width_pt, solid_capstyle="butt", zorder=layer)
            if key.marker:
                places = np.array([self._behind_stop_line(line) for line in lines])
                axes.plot(*places.T, key.marker, color=key.colour, ms=7 * self.thickness, mec="white", zorder=4)
        for name, (x, y), degrees in self.names:
            text = axes.text(x, y, name, ha="center", va="center", size=8, color=GREY, zorder=5, clip_on=True)
            text.set(rotation=degrees, rotation_mode="anchor")
        self._mark_signals(axes)
        self._draw_scale(axes, low)
        return figure

    def _behind_stop_line(self, line: np.ndarray) -> np.ndarray:
        back = line[0] - line[-1]
        return line[-1] + back / (np.hypot(*back) or 1) * 0.1 * self.thickness * self.metres_per_in

    def _mark_signals(self, axes: Axes) -> None:
        places = np.array(list(self.signals.values())).reshape(-1, 2)
        axes.plot(*places.T, "o", ms=5 * self.thickness, mfc="white", mec=INK, mew=1.1, zorder=5)
        step_m = 0.06 * self.thickness * self.metres_per_in
        size = 11 if len(places) <= 12 else 9 if len(places) <= 40 else 7
        for label, place in zip(self.signals, places, strict=True):
            near = places[np.hypot(*(places - place).T) < 0.2 * self.metres_per_in]
            below = bool((near[:, 1] > place[1]).any())  # out of the way of a close neighbour's label
            x, y = place + step_m * np.array([1, -1 if below else 1])
            side = "top" if below else "baseline"
            axes.text(x, y, label, va=side, size=size, weight="bold", color=INK, zorder=6, clip_on=True)

    def _draw_scale(self, axes: Axes, corner: np.ndarray) -> None:
        power = 10 ** np.floor(np.log10(per_in := self.metres_per_in / self.units.metres))
        length = max(step * power for step in (1, 2, 5) if step * power <= per_in)
        (x, y), length_m = corner + 0.08 * self.metres_per_in, length * self.units.metres
        axes.plot([x, x + length_m], [y, y], color=INK, lw=1.5, solid_capstyle="butt")
        axes.text(x + length_m, y, f"\N{NO-BREAK SPACE}{length:,.0f} {self.units.length}", va="center", color=INK)


def _street_names(
    shapes: Mapping[str, np.ndarray], streets: Mapping[str, str], traffic: pd.Series, metres_per_in: float
) -> list[tuple[str, np.ndarray, float]]:
    """Put the names of the busiest streets beside their longest roads, where they keep clear of each other."""
    named = pd.DataFrame({"street": traffic.index.map(streets), "vehicles": traffic}).dropna()
    named["span_m"] = [np.hypot(*(shapes[road][-1] - shapes[road][0])) for road in named.index]
    found: list[tuple[str, np.ndarray, float]] = []
    for street in named.groupby("street").vehicles.max().nlargest(MOST_NAMES).index:
        for road in named[named.street == street].span_m.sort_values(ascending=False).index:
            (start, end), middle = shapes[road][[0, -1]], (shapes[road][len(shapes[road]) // 2 - 1 :][:2]).mean(axis=0)
            angle = (np.arctan2(*(end - start)[::-1]) + 1.4) % np.pi - 1.4  # so that the text is never upside down
            place = middle + 0.14 * metres_per_in * np.array([-np.sin(angle), np.cos(angle)])
            if all(np.hypot(*(place - other)) > NAMES_APART_IN * metres_per_in for _, other, _ in found):
                found.append((street, place, float(np.degrees(angle))))
                break
    return found


def _shifted(shape: np.ndarray, right_m: float) -> np.ndarray:
    along = np.gradient(shape, axis=0)
    along /= np.maximum(np.hypot(*along.T), 1e-9)[:, None]
    return shape + right_m * along[:, ::-1] * (1, -1)
