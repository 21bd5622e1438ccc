"""How much of a search is spent outside SUMO, and what a second worker gains. Run it on an idle machine.

python scripts/benchmarks/speed.py SCENARIO.sumocfg
"""

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import so_pyomo
from so_pyomo.files.output import read_json

COMMAND = "import so_pyomo, sys; so_pyomo.optimize(sys.argv[1], out=sys.argv[2], report=False, **{})"


def timed(scenario: Path, folder: Path, **options: object) -> tuple[float, float]:
    """Seconds in all, and in SUMO. The search has a process of its own, so that starting Python counts."""
    started = time.perf_counter()
    subprocess.run([sys.executable, "-c", COMMAND.format(options), scenario, folder], check=True)
    return time.perf_counter() - started, read_json(folder / "summary.json")["simulator_s"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("scenario", type=Path)
    parser.add_argument("--budget", type=int, default=50)
    parser.add_argument("--vary", default="splits,cycle,offsets")
    settings = parser.parse_args()
    options = {"budget": settings.budget, "vary": settings.vary, "validate": 0}
    with tempfile.TemporaryDirectory() as name:
        folders = [Path(name, "one"), Path(name, "two")]
        one_s, sumo_s = timed(settings.scenario, folders[0], workers=1, **options)
        print(f"One worker: {one_s:.1f} s, of which {1 - sumo_s / one_s:.1%} outside SUMO", flush=True)
        two_s, _ = timed(settings.scenario, folders[1], workers=2, **options)
        print(f"Two workers: {two_s:.1f} s, {one_s / two_s:.2f} times as fast", flush=True)
        plans = [folder / "plan.add.xml" for folder in folders]
        delays = so_pyomo.evaluate(settings.scenario, plans, replications=5, workers=2).plans["mean"]
        print("Delay on fresh seeds: {:.1f} s before, {:.1f} s by one worker, {:.1f} s by two".format(*delays))


if __name__ == "__main__":
    main()
