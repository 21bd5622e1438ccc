"""Draw the picture in docs/solvers.md from a solver study's folder.

python scripts/examples/solver_profiles.py DIR
"""

import sys
from pathlib import Path

from matplotlib.figure import Figure

from so_pyomo.report.figures import house_style
from so_pyomo.report.solvers.figures import performance_ratios
from so_pyomo.report.solvers.page import COSTS, draw_profile, read_solves
from so_pyomo.report.study.plots import line_style

PICTURE = Path(__file__).parents[2] / "docs" / "images" / "solver-profiles.png"


def main() -> None:
    solves = read_solves(Path(sys.argv[1]))
    styles = {name: line_style(number) for number, name in enumerate(solves.solver.unique())}
    with house_style():
        figure = Figure(figsize=(8.4, 3.2), layout="constrained")
        for axes, (column, title, least) in zip(figure.subplots(1, len(COSTS)), COSTS, strict=True):
            draw_profile(axes, performance_ratios(solves, column, least), styles, title)
        figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=len(styles))
        figure.savefig(PICTURE, dpi=100)


if __name__ == "__main__":
    main()
