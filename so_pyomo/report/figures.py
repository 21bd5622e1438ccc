"""The one look of every figure, and a figure as a piece of a page."""

import io
import re
import threading
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
import numpy as np
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.figure import Figure

# From Okabe and Ito's palette. Shapes, widths and dashes carry the same meaning as the colours.
BLUE, SKY, GREEN = "#0072B2", "#56B4E9", "#009E73"
ORANGE, VERMILION, PURPLE, GREY, INK = "#E69F00", "#D55E00", "#CC79A7", "#666666", "#1c2530"

_STYLE: dict[Any, Any] = {
    "svg.fonttype": "none",  # text stays text
    "svg.hashsalt": "so-pyomo",  # the same results give the same page
    "text.parse_math": False,  # an id may hold dollar signs
    "font.size": 9.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.formatter.useoffset": False,
    "legend.frameon": False,
    "legend.fontsize": 8.5,
}
_STYLE_IS_GLOBAL = threading.Lock()


@contextmanager
def house_style() -> Iterator[None]:
    """Draw in our style, whatever the user's matplotlibrc says, and without changing it for them."""
    with _STYLE_IS_GLOBAL, matplotlib.rc_context(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the browser sets the text, with its own fonts
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_STYLE)
        yield


def panel(width_in: float = 3.8, height_in: float = 3.0) -> tuple[Figure, Axes]:
    """Make a figure small enough to be read on a phone. Fixed margins draw in half the time of a fitted layout."""
    figure = Figure(figsize=(width_in, height_in))
    figure.subplots_adjust(0.78 / width_in, 0.48 / height_in, 1 - 0.3 / width_in, 1 - 0.3 / height_in)
    return figure, figure.subplots()


def legend_above(axes: Axes) -> None:
    axes.legend(
        loc="lower left",
        bbox_to_anchor=(-0.22, 1.015),
        ncols=4,
        borderaxespad=0,
        columnspacing=0.8,
        handletextpad=0.3,
        handlelength=1.5,
    )


def draw_lines(axes: Axes, lines: Iterable[Iterable[Any]], **style: Any) -> None:
    """Draw the lines as one path with gaps, which is far smaller and quicker than a path for each."""
    if points := [point for line in lines for point in (*line, (np.nan, np.nan))]:
        axes.plot(*np.array(points).T, **style)


def svg(figure: Figure, description: str) -> Markup:
    """Turn a figure into SVG for a page. matplotlib escapes the figure's text."""
    output = io.StringIO()
    figure.savefig(
        output, format="svg", transparent=True, metadata=dict.fromkeys(("Creator", "Date", "Format", "Type"))
    )
    drawing = output.getvalue()
    view_box, body = re.findall(r'<svg[^>]* viewBox="([^"]*)"[^>]*>(.*)', drawing, flags=re.DOTALL)[0]
    body = re.sub(r'<g id="[^"]*"', "<g", body)  # each figure numbers its groups from 1, and a page holds many
    body = re.sub(r' d="[^"<>]*"', lambda path: re.sub(r"(\.\d\d)\d+| \n", r"\1", path[0]), body)
    return Markup('<svg role="img" aria-label="{}" viewBox="{}">').format(description, view_box) + Markup(body)
