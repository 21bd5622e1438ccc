"""Make docs/images/report.png: the time-space diagrams from the report of the arterial example.

Usage: python scripts/examples/report_picture.py [DIR]. Without DIR, the folder of an earlier search, it runs one.
"""

import sys
import tempfile
from pathlib import Path

from matplotlib.figure import Figure
from PIL import Image

import so_pyomo
from so_pyomo.files.output import read_json
from so_pyomo.report import DRAWINGS
from so_pyomo.report.figures import house_style
from so_pyomo.report.signals.time_space import draw_time_space

PICTURE = Path(__file__).resolve().parents[2] / "docs" / "images" / "report.png"


def draw(folder: Path) -> None:
    summary, time_spaces = read_json(folder / "summary.json"), read_json(folder / DRAWINGS)["time_spaces"]
    with house_style():
        figure = Figure(figsize=(8.6, 2.9), layout="constrained")
        for axes, plan in zip(figure.subplots(1, 2, sharey=True), ("before", "after"), strict=True):
            draw_time_space(axes, time_spaces[plan][0], labels={})
            axes.set_title(f"{plan.capitalize()}: mean delay {summary[plan]:.0f} s", loc="left", weight="bold")
            axes.label_outer()
        figure.savefig(PICTURE, dpi=150)
    Image.open(PICTURE).convert("RGB").quantize(48, Image.Quantize.FASTOCTREE).save(PICTURE, optimize=True)
    print(f"{PICTURE}: {summary['verdict']}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        results = Path(sys.argv[1] if sys.argv[1:] else scratch)
        if not sys.argv[1:]:
            scenario = so_pyomo.write_example("arterial", results / "example")
            so_pyomo.optimize(scenario, vary="splits,cycle,offsets", budget=20, validate=5, out=results)
        draw(results)
