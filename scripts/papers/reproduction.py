"""What the paper_*.py scripts share: their flags, their scenarios and the paired test."""

import argparse
import os
from pathlib import Path

import pandas as pd

import so_pyomo
from so_pyomo.study.statistics import paired_test

# Every paper starts its searches from uniformly drawn plans.
PUBLISHED = {"preset": "paper", "start": "random"}


def parse_arguments(description: str | None, name: str) -> argparse.Namespace:
    shared = os.environ.get("SO_PYOMO_SHARED")
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--out", type=Path, default=Path("out", name), help="finished searches here are kept")
    parser.add_argument("--full", action="store_true", help="the paper's budget, searches and replications")
    parser.add_argument("--workers", type=int, help="searches at a time (default: one for each core)")
    parser.add_argument(
        "--scenarios",
        type=Path,
        default=shared and Path(shared, "scenarios"),
        help="a folder of RESCO scenarios, each NAME/NAME.sumocfg; without it only the examples run",
    )
    return parser.parse_args()


def scenarios(arguments: argparse.Namespace, example: str, *real: str) -> list[Path]:
    found = [arguments.scenarios / name / f"{name}.sumocfg" for name in real if arguments.scenarios]
    return [so_pyomo.write_example(example, arguments.out / example), *found]


def run(arguments: argparse.Namespace, study: dict, name: str = "study") -> pd.DataFrame:
    """The results, with short scenario names and whole paths."""
    results = so_pyomo.run_study(study, out=arguments.out / name, workers=arguments.workers)
    if len(failed := results[results.status != "ok"]):
        raise SystemExit(f"{len(failed)} searches failed. The first said: {failed.status.iloc[0]}")
    return results.assign(
        scenario=[Path(scenario).stem for scenario in results.scenario],
        folder=[arguments.out / name / folder for folder in results.folder],
    )


def compare(results: pd.DataFrame, figure: str, key: str, ours: str, against: str, by: str = "scenario") -> None:
    """Print whether `figure` is lower where `key` is `ours`: a one-sided t-test, paired by search seed."""
    rows = {}
    for group, cells in results.groupby(by, sort=False):
        pairs = cells.pivot(index="seed", columns=key, values=figure)
        test = paired_test(pairs[ours].to_numpy(), pairs[against].to_numpy())
        rows[group] = {
            ours: test["mean"],
            against: test["mean_against"],
            "lower in": f"{(pairs[ours] < pairs[against]).sum()} of {len(pairs)}",
            "t": test["t"],
            "p": f"{test['p_value']:.2g}",
        }
    print(f"\n{figure}\n{pd.DataFrame.from_dict(rows, orient='index').rename_axis(by).round(2).to_string()}")
