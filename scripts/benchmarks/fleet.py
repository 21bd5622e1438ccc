"""Time, memory and quality of the fleet commands. Each timed command runs in a process of its own.

Usage: python scripts/benchmarks/fleet.py [exact] [gap] [tune] [large] [trips]     (all by default; Linux)
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pyarrow.csv
import pyarrow.parquet
from fleet_cities import random_city

from so_pyomo.fleet import optimal, tune

EXAMPLES = Path(__file__).parents[2] / "data" / "fleet"


def timed(label: str, *arguments: object) -> dict:
    command = [Path(sys.executable).with_name("so-pyomo"), "fleet", *map(str, arguments), "--json"]
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        result = json.load(process.stdout)
        _, _, usage = os.wait4(process.pid, 0)
    seconds, cpu_seconds = time.perf_counter() - start, usage.ru_utime + usage.ru_stime
    print(f"{label}: {seconds:.1f} s ({cpu_seconds:.1f} s of CPU), {usage.ru_maxrss / 1024:.0f} MB", flush=True)
    return result


def exact(folder: Path) -> None:
    for regions, vehicles in ((3, 6), (3, 10), (4, 6)):
        random_city(regions, vehicles, seed=0).save(folder / "small.toml")
        result = timed(f"optimal, {regions} regions and {vehicles} vehicles", "optimal", folder / "small.toml")
        print(f"  {result['states']:,} states, {result['merged_states']:,} merged")


def gap(folder: Path) -> None:
    for seed, busy_share in enumerate((0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.6, 0.8), start=100):
        fleet = random_city(3, 6, seed, busy_share)
        best = optimal(fleet).cost
        ours, papers = (tune(fleet, paper=paper, effort=0.25).cost / best - 1 for paper in (False, True))
        print(f"busy share {busy_share}: optimum {best:.4f}, tuned {ours:+.1%}, without a reserve {papers:+.1%}")


def show_tuning(label: str, file: Path, out: Path) -> None:
    result = timed(label, "tune", file, "--out", out, "--overwrite")
    print("  " + ", ".join(f"{row['rule']} {row['cost']:.4f}" for row in result["comparison"]))
    print(f"  ±{result['cost_ci']:.4f}, {result['fictitious_share']:.0%} fictitious, {result['events']:,} events")


def small(folder: Path) -> None:
    show_tuning("tune, 6 regions and 75 vehicles", EXAMPLES / "fleet.toml", folder / "six")


def large(folder: Path) -> None:
    random_city(30, 2000, seed=0, busy_share=0.6).save(folder / "large.toml")
    show_tuning("tune, 30 regions and 2,000 vehicles", folder / "large.toml", folder / "thirty")


def trips(folder: Path) -> None:
    header, *rows = (EXAMPLES / "trips.csv").read_text(encoding="utf-8").splitlines(keepends=True)
    copies = -(-10_000_000 // len(rows))
    with (folder / "trips.csv").open("w", encoding="utf-8") as file:
        file.write(header)
        file.writelines(["".join(rows)] * copies)
    with (
        pyarrow.csv.open_csv(folder / "trips.csv") as blocks,
        pyarrow.parquet.ParquetWriter(folder / "trips.parquet", blocks.schema) as writer,
    ):
        for block in blocks:
            writer.write_batch(block)
    for name in ("trips.csv", "trips.parquet"):
        options = ("--zones", EXAMPLES / "zones.csv", "--out", folder / "fleet.toml", "--overwrite")
        result = timed(f"from-trips {name}", "from-trips", folder / name, *options)
        print(f"  {result['rows']:,} rows, {result['kept']:,} kept")


if __name__ == "__main__":
    benchmarks = {"exact": exact, "gap": gap, "tune": small, "large": large, "trips": trips}
    with tempfile.TemporaryDirectory() as scratch:
        for chosen in sys.argv[1:] or benchmarks:
            benchmarks[chosen](Path(scratch))
