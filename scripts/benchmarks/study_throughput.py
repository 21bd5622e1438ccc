"""How much faster two Dask workers finish a study than one. Run it on a machine with two idle cores.

python scripts/benchmarks/study_throughput.py [--cells 8] [--budget 12]
"""

import argparse
import logging
import tempfile
import time
from pathlib import Path

from distributed import LocalCluster

from so_pyomo import run_study, write_example


def timed_study(study: dict, workers: int, out: Path) -> tuple[float, list[float]]:
    """The clock covers all that a user waits for: the checks, sending the scenario, and the tables."""
    with LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        silence_logs=logging.ERROR,
    ) as cluster:
        started = time.perf_counter()
        results = run_study(study, out=out, scheduler=cluster.scheduler_address)
        seconds = time.perf_counter() - started
    if failures := set(results.status) - {"ok"}:
        raise SystemExit(f"A cell failed: {min(failures)}")
    return seconds, list(results.after)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cells", type=int, default=8)
    parser.add_argument("--budget", type=int, default=12)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        study = {
            "scenarios": [write_example("arterial", Path(name, "arterial"))],
            "seeds": range(1, arguments.cells + 1),
            "options": {"budget": arguments.budget, "validate": 2},
        }
        (one_s, one), (two_s, two) = (timed_study(study, count, Path(name, f"out{count}")) for count in (1, 2))
    if one != two:
        raise SystemExit("One worker and two gave different results.")
    print(f"{arguments.cells} cells: one worker {one_s:.1f} s, two {two_s:.1f} s, {one_s / two_s:.2f}× the throughput")


if __name__ == "__main__":
    main()
