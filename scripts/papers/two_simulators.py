"""Osorio and Selvam: do two simulators find as good a plan as the large one alone, in less simulation time?"""

import argparse
import json
from pathlib import Path
from xml.sax.saxutils import quoteattr

import pandas as pd
from reproduction import PUBLISHED, compare, parse_arguments, run, scenarios

AREA = "243641585,gneJ257"  # the signal of ingolstadt21 with the most delay, and its neighbour
BEGIN_S, SHORT_PERIOD_S = 57600, 600


def shortened(config: Path, folder: Path) -> Path:
    inputs = {"net-file": config.with_suffix(".net.xml"), "route-files": config.with_suffix(".rou.xml")}
    options = {name: file.absolute() for name, file in inputs.items()} | {"begin": BEGIN_S}
    options["end"] = BEGIN_S + SHORT_PERIOD_S
    lines = "".join(f"    <{name} value={quoteattr(str(value))}/>\n" for name, value in options.items())
    (short := folder / config.name).write_text(f"<configuration>\n{lines}</configuration>\n", encoding="utf-8")
    return short


def large_runs(cell: Path) -> int:
    return json.loads((cell / "summary.json").read_bytes())["simulators"]["large"]["runs"]


def experiment(arguments: argparse.Namespace, name: str, scenario: Path, searches: int, options: dict) -> None:
    kinds = ["large", "both", "small"] if name == "toy" or arguments.full else ["large", "both"]
    study = {
        "scenarios": [scenario],
        "seeds": list(range(1, searches + 1)),
        "options": {"objective": "travel-time", **options},
        "grid": {"simulators": kinds},
    }
    results = run(arguments, study, name)
    results = results.assign(travel_time_s=results.after, large_runs=results.folder.map(large_runs))
    means = results.groupby("simulators")[["travel_time_s", "large_runs", "simulator_s", "search_s"]].mean()
    saved = pd.Series(100 * (1 - means.simulator_s / means.simulator_s["large"]), name="simulation_saved_%")
    table = means.join(saved).round(1).to_string()
    print(f"\n== {name}: the existing plan takes {results.before.mean():.1f} s\n{table}")
    compare(results, "travel_time_s", "simulators", "large", "both")
    if "small" in kinds:
        compare(results, "travel_time_s", "simulators", "both", "small")
    compare(results, "simulator_s", "simulators", "both", "large")


def main() -> None:
    arguments = parse_arguments(__doc__, "paper-two-simulators")
    toy, *cities = scenarios(arguments, "two-routes", "ingolstadt21")
    searches, fresh_seeds = (9, 50) if arguments.full else (5, 3)
    options = {"area": "centre", "budget": 20, "validate": fresh_seeds}
    published = PUBLISHED | {"method": "polynomial", "paired_plans": 3}
    experiment(arguments, "toy", toy, searches, options | published)
    for city in cities:
        if arguments.full:
            experiment(arguments, "city", city, 9, {"area": AREA, "budget": 200, "paired_plans": 25, "validate": 50})
        else:
            options = {"area": AREA, "budget": 16, "paired_plans": 1, "validate": 2}
            experiment(arguments, "city", shortened(city, arguments.out), 6, options)


if __name__ == "__main__":
    main()
