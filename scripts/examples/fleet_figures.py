"""Draw the plots of docs/fleet.md from the folders that its commands write.

Usage: python scripts/examples/fleet_figures.py tuned sized replayed docs/images
"""

import sys
from pathlib import Path

import pandas as pd

from so_pyomo.files.output import read_json
from so_pyomo.report.fleet import plots as fleet_plots


def main(tuned: Path, sized: Path, replayed: Path, out: Path) -> None:
    tuning, sizing = read_json(tuned / "summary.json"), read_json(sized / "summary.json")
    curve = pd.read_csv(sized / "curve.csv")
    figures = {
        "comparison": fleet_plots.comparison_figure(pd.read_csv(tuned / "comparison.csv"), tuning["weight"]),
        "regions": fleet_plots.regions_figure(pd.read_csv(tuned / "comparison_by_region.csv")),
        "intervals": fleet_plots.intervals_figure(pd.read_csv(tuned / "by_interval.csv")),
        "size": fleet_plots.size_figure(curve, sizing["target_share"], sizing["fewest_possible"], sizing["vehicles"]),
        "replay": fleet_plots.days_figure(pd.read_csv(replayed / "by_day.csv")),
    }
    for name, figure in figures.items():
        figure.savefig(out / f"fleet-{name}.png", dpi=100)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
