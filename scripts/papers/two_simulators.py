"""Osorio and Selvam: do two simulators find as good a plan as the large one alone, in less simulation time?"""

import argparse
import json
import os
from pathlib import Path
from statistics import fmean
from xml.sax.saxutils import quoteattr

import pandas as pd
from reproduction import PUBLISHED, compare, parse_arguments, run, scenarios

from so_pyomo.intervals import half_width
from so_pyomo.search.journal import Journal
from so_pyomo.search.seeds import fresh_seeds
from so_pyomo.simulators.runner import Record, Runner
from so_pyomo.workflow.choices.options import parse_options
from so_pyomo.workflow.simulators import open_simulator

# The two pairs of signals of ingolstadt21 that lie within 250 m of each other and have the most delay.
AREAS = {"north": "243641585,gneJ257", "south": "gneJ207,gneJ143"}
BEGIN_S, SHORT_PERIOD_S = 57600, 1200
# Searches, fresh seeds for each plan, and options; without and with --full.
TOY_SIZES = (5, 3, {"budget": 20}), (9, 50, {"budget": 20})
CITY_SIZES = (5, 3, {"budget": 50}), (9, 50, {"budget": 200, "paired_plans": 25})


def shortened(config: Path, folder: Path) -> Path:
    inputs = {"net-file": config.with_suffix(".net.xml"), "route-files": config.with_suffix(".rou.xml")}
    options = {name: file.absolute() for name, file in inputs.items()} | {"begin": BEGIN_S}
    options["end"] = BEGIN_S + SHORT_PERIOD_S
    lines = "".join(f"    <{name} value={quoteattr(str(value))}/>\n" for name, value in options.items())
    (short := folder / config.name).write_text(f"<configuration>\n{lines}</configuration>\n", encoding="utf-8")
    return short


def large_runs(cell: Path) -> int:
    return json.loads((cell / "summary.json").read_bytes())["simulators"]["large"]["runs"]


def large_run_s(cell: Path) -> float:
    """The first run is left out, since it records more, and its time holds that of the cut."""
    runs = pd.read_csv(cell / "runs.csv")[1:]
    return runs.simulator_s[runs.simulator == "large"].mean()


def score(results: pd.DataFrame, scenario: Path, area: str, count: int, folder: Path, workers: int) -> list[float]:
    """Each plan's travel time on the large simulator. `validate` would also run the existing plan for each."""
    simulator, _ = open_simulator(scenario, parse_options({"area": area}))
    if not (journal := Journal(folder / "scores.jsonl")).header:
        journal.begin({})
    with Runner(simulator, workers, journal) as runner:
        started = [
            [
                runner.start(f"{cell.name} {s}", Record(cell / "plan.add.xml", s), "value")
                for s in fresh_seeds(seed, count)
            ]
            for cell, seed in zip(results.folder, results.seed, strict=True)
        ]
        return [fmean(each.result().measurement.values["travel-time"] for each in own) for own in started]


def print_changes(results: pd.DataFrame) -> None:
    """A host's speed drifts, so each time is also given in the large runs of its own search, which drift with it."""
    unit_s = results.folder.map(large_run_s)
    results = results.assign(simulation_in_runs=results.simulator_s / unit_s, search_in_runs=results.search_s / unit_s)
    print("\n`both` against `large`, paired by search seed, with 95% intervals")
    for figure in ("travel_time_s", "simulator_s", "search_s", "simulation_in_runs", "search_in_runs"):
        pairs = results.pivot(index="seed", columns="simulators", values=figure)
        changes = 100 * (pairs.both / pairs.large - 1)
        each = " ".join(f"{change:+.1f}" for change in changes)
        print(f"{figure:20}{changes.mean():+6.1f}% ± {half_width(changes):.1f}   ({each})")


def experiment(arguments: argparse.Namespace, name: str, scenario: Path, size: tuple, options: dict) -> None:
    searches, count, sized = size
    kinds = ["large", "both", "small"] if name == "toy" or arguments.full else ["large", "both"]
    study = {
        "scenarios": [scenario],
        "seeds": list(range(1, searches + 1)),
        "options": {"objective": "travel-time", "validate": 0, **sized, **options},
        "grid": {"simulators": kinds},
    }
    results, workers = run(arguments, study, name), arguments.workers or os.cpu_count() or 1
    scores = score(results, scenario, options["area"], count, arguments.out / name, workers)
    search_s = results.search_s.clip(lower=results.simulator_s + results.solver_s)  # a resumed one times only its end
    results = results.assign(travel_time_s=scores, large_runs=results.folder.map(large_runs), search_s=search_s)
    means = results.groupby("simulators")[["travel_time_s", "large_runs", "simulator_s", "search_s"]].mean()
    existing_s = fmean(pd.read_csv(cell / "runs.csv").objective[0] for cell in results.folder)
    print(f"\n== {name}: the existing plan takes {existing_s:.1f} s\n{means.round(1).to_string()}")
    print_changes(results)
    if "small" in kinds:
        compare(results, "travel_time_s", "simulators", "both", "small")


def main() -> None:
    arguments = parse_arguments(__doc__, "paper-two-simulators")
    toy, *cities = scenarios(arguments, "two-routes", "ingolstadt21")
    published = PUBLISHED | {"area": "centre", "method": "polynomial", "paired_plans": 3}
    experiment(arguments, "toy", toy, TOY_SIZES[arguments.full], published)
    for city in cities:
        scenario = city if arguments.full else shortened(city, arguments.out)
        for name, area in AREAS.items():
            experiment(arguments, name, scenario, CITY_SIZES[arguments.full], {"area": area})


if __name__ == "__main__":
    main()
