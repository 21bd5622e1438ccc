"""A whole search against the same number of bare `sumo` runs, side by side. Run it on an idle machine.

python scripts/benchmarks/speed.py SCENARIO.sumocfg
"""

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd

from so_pyomo.simulators.sumo.binary import find_tool
from so_pyomo.simulators.sumo.read.config import read_config


def timed(*command: object) -> float:
    started = time.perf_counter()
    subprocess.run(list(map(str, command)), check=True, capture_output=True)
    return time.perf_counter() - started


def bare_s(scenario: Path, folder: Path) -> tuple[int, float]:
    """As many runs as the search in `folder` made, on its seeds and with no outputs.

    The runs that it made of the existing plan are of that plan here too, and the others are of its answer.
    """
    runs, checks = pd.read_csv(folder / "runs.csv"), pd.read_csv(folder / "validation.csv")
    seeds = [
        *zip(runs.seed, runs.step == "existing", strict=True),
        *zip(checks.seed, checks.plan == "before", strict=True),
    ]
    additional = [*read_config(scenario).inputs.get("additional-files", []), folder / "plan.add.xml"]
    with_plan = ["-a", ",".join(map(str, additional))]
    sumo = [find_tool("sumo"), "-c", scenario]
    return len(seeds), sum(timed(*sumo, "--seed", seed, *([] if is_old else with_plan)) for seed, is_old in seeds)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("scenario", type=Path)
    parser.add_argument("--budget", type=int, default=50)
    parser.add_argument("--vary", default="splits,cycle,offsets")
    parser.add_argument("--workers", type=int, nargs="+", default=[1, 2])
    settings = parser.parse_args()
    scenario, bare = settings.scenario.resolve(), None
    for workers in settings.workers:
        with tempfile.TemporaryDirectory() as folder:
            options = ["--budget", settings.budget, "--vary", settings.vary, "--workers", workers, "--out", folder]
            search_s = timed(sys.executable, "-m", "so_pyomo", "optimize", scenario, *options)
            runs, runs_s = bare = bare or bare_s(scenario, Path(folder))
        print(f"--workers {workers}: {search_s:.1f} s, {search_s / runs_s:.2f} times {runs} bare runs ({runs_s:.1f} s)")


if __name__ == "__main__":
    main()
