"""The mean of the total link travel time against its SD: for the plans of a search, and the settings of a study."""

from collections.abc import Mapping
from itertools import cycle
from pathlib import Path
from typing import Any

import pandas as pd
from markupsafe import Markup
from matplotlib.axes import Axes

from so_pyomo.intervals import half_width
from so_pyomo.report.figures import BLUE, GREY, ORANGE, legend_above, panel, svg
from so_pyomo.report.folder import read_frame
from so_pyomo.traffic.objectives import OBJECTIVES

FIGURES = ["mean_s", "sd_s"]
DESCRIPTION = "The mean of the total link travel time against its SD"
CLOSE_UP = 1.1  # times the median run's figures; a judgement. Poor plans squeeze the good ones into a corner
_LABELS = {"xlabel": "Mean (s)", "ylabel": "SD (s)"}
_MARKERS = {"o": "●", "s": "■", "^": "▲", "v": "▼"}


def of_search(folder: Path, objective: str, compares: bool) -> dict[str, Any] | None:
    if not _is_of_links(objective) or (runs := _read(folder)).empty:
        return None
    searched, (before, after) = runs[runs.plan == "search"], _validated(runs)
    plans = {"before": before, "after": after} if compares else {"existing plan": before}
    plans = {name: own for name, own in plans.items() if len(own)}
    near = searched[(searched[FIGURES] <= CLOSE_UP * searched[FIGURES].median()).all(axis=1)]
    return {
        "plot": _runs_plot(searched, plans, DESCRIPTION),
        "close_up": _runs_plot(near, dict(list(plans.items())[-1:]), "Close up") if len(near) < len(searched) else None,
        "rows": [_row("New plan", before, after)] if "after" in plans else [],
    }


def of_study(folder: Path, cells: pd.DataFrame, styles: Mapping[str, Mapping[str, Any]]) -> list[dict[str, Any]]:
    """Plot each scenario's trade-off. The existing plan is not drawn: it would squeeze the settings into one spot."""
    found = []
    for scenario, own in cells.groupby("scenario", sort=False) if any(map(_is_of_links, cells.objective)) else ():
        (figure, axes), rows = panel(4.8, 3.3), []
        for (setting, same), marker in zip(own.groupby("setting", sort=False), cycle(_MARKERS), strict=False):
            validated = (_validated(_read(folder / name)) for name in same.folder)
            if not (pairs := [pair for pair in validated if len(pair[0])]):
                continue
            # The runs of one plan are not independent evidence about the setting that found it.
            by_search = (pd.DataFrame([runs.mean() for runs in side]) for side in zip(*pairs, strict=True))
            before, after = pairs[0] if len(pairs) == 1 else by_search
            colour = styles[setting]["color"]
            _mark(axes, after, color=colour, marker=marker)
            rows.append(_row(str(setting), before, after) | {"colour": colour, "marker": _MARKERS[marker]})
        axes.set(**_LABELS)
        if rows:
            found.append({"scenario": scenario, "plot": svg(figure, DESCRIPTION), "rows": rows})
    return found


def _runs_plot(searched: pd.DataFrame, plans: Mapping[str, pd.DataFrame], description: str) -> Markup:
    figure, axes = panel(4.8, 3.3)
    axes.plot(searched.mean_s, searched.sd_s, "o", color=ORANGE, mfc="none", ms=4.5, label="a run of the search")
    for name, runs in plans.items():
        colour, marker = (BLUE, "s") if name == "after" else (GREY, "D")
        _mark(axes, runs, color=colour, marker=marker, label=name)
    axes.set(**_LABELS)
    legend_above(axes)
    return svg(figure, description)


def _is_of_links(objective: str) -> bool:
    return objective in OBJECTIVES and OBJECTIVES[objective].needs == "links"


def _read(folder: Path) -> pd.DataFrame:
    """Read the runs' link times. There may be none, since a study may be sent on without its cells."""
    if not (path := folder / "link_times.csv").exists():
        return pd.DataFrame(columns=["plan", "seed", *FIGURES])
    return read_frame(path, ["plan"], ["seed", *FIGURES]).dropna()


def _validated(runs: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the figures before and after, on the seeds that both finished."""
    before, after = (runs[runs.plan == plan].set_index("seed")[FIGURES] for plan in ("before", "after"))
    return before.align(after, join="inner", axis=0)


def _mark(axes: Axes, sample: pd.DataFrame, **style: Any) -> None:
    x, y = sample.mean_s, sample.sd_s
    axes.errorbar(x.mean(), y.mean(), half_width(y), half_width(x), ms=6, lw=1.2, ls="none", zorder=3, **style)


def _row(name: str, before: pd.DataFrame, after: pd.DataFrame) -> dict[str, Any]:
    figures = [
        {"before": before[f].mean(), "after": after[f].mean(), "half_width": half_width(after[f] - before[f])}
        for f in FIGURES
    ]
    return {"name": name, "figures": figures}
