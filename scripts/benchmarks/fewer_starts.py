"""What a city's plan loses because the solver tries fewer starts beyond 50 signals, on a grid of 220.

python scripts/benchmarks/fewer_starts.py --out DIR
"""

import argparse
import time
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from pathlib import Path

import pandas as pd
from city_scale import SIDES, write_grid

import so_pyomo
from so_pyomo.formulation import problem


def search(scenario: Path, all_starts: bool, seed: int, budget: int) -> dict[str, float]:
    if all_starts:
        problem.SIGNALS_FOR_ALL_STARTS = 10**6
    started = time.perf_counter()
    result = so_pyomo.optimize(scenario, vary="splits,cycle,offsets", budget=budget, seed=seed, validate=3)
    figures = {"before_s": result.before, "after_s": result.after, "solver_s": result.summary["solver_s"]}
    return {"all_starts": all_starts, "seed": seed, **figures, "whole_s": time.perf_counter() - started}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--out", type=Path, required=True)
    parser.add_argument("--budget", type=int, default=5)
    parser.add_argument("--seeds", nargs="+", type=int, default=[1, 2])
    settings = parser.parse_args()
    grid = write_grid(SIDES[-1], settings.out)
    with ProcessPoolExecutor(max_tasks_per_child=1) as pool:
        cells = product(settings.seeds, (True, False))
        jobs = [pool.submit(search, grid, all_starts, seed, settings.budget) for seed, all_starts in cells]
        print(pd.DataFrame(job.result() for job in jobs).round(2).to_string(index=False))


if __name__ == "__main__":
    main()
