"""A schedule from Windsor's counts, scored in plain `sumo` on whole weekdays that its search never saw.

python scripts/benchmarks/schedule.py DATA --out DIR [--seeds 1 2 3]

DATA holds counts/windsor and scenarios/windsor. The days are those that `schedule` holds out.
"""

import argparse
import re
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from pathlib import Path
from statistics import fmean
from tempfile import TemporaryDirectory

import so_pyomo
from so_pyomo.simulators.sumo.binary import find_tool, run_tool

SEED = 90_000  # no search or validation uses it


def mean_delay_s(scenario: Path, routes: Path, plan: Path | None) -> float:
    with TemporaryDirectory() as folder:
        additional = ",".join(map(str, filter(None, [scenario.with_name("scenario.add.xml"), plan])))
        output = [
            "--tripinfo-output",
            "t.xml",
            "--tripinfo-output.write-unfinished",
            "--tripinfo-output.write-undeparted",
        ]
        arguments = ["-c", scenario, "-r", routes, "-a", additional, "--seed", SEED, "--no-warnings", *output]
        run_tool(find_tool("sumo"), list(map(str, arguments)), Path(folder)).check_returncode()
        trips = re.findall(
            r'<tripinfo .*?departDelay="([^"]*)".*?timeLoss="([^"]*)"', Path(folder, "t.xml").read_text()
        )
    return fmean(float(waited) + float(lost) for waited, lost in trips)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--out", type=Path, required=True)
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    arguments = parser.parse_args()
    data, out = arguments.data.absolute(), arguments.out.absolute()
    counts, network = sorted(data.glob("counts/windsor/*.csv")), data / "scenarios/windsor/windsor.sumocfg"
    scenario, plans = so_pyomo.import_counts(counts, network, out / "scenario", overwrite=True).scenario, [None]
    for seed in arguments.seeds:
        started, options = (
            time.perf_counter(),
            {"vary": "splits,cycle,offsets", "budget": 60, "workers": 2, "seed": seed},
        )
        result = so_pyomo.schedule(scenario, out=out / str(seed), validate=0, overwrite=True, **options)
        print(f"Seed {seed}: {len(result.plans)} plans in {time.perf_counter() - started:.0f} s", flush=True)
        plans.append(out / str(seed) / "plan.add.xml")
    held_out = sorted((out / str(arguments.seeds[0])).glob("days/2*.rou.xml"))
    days = [path for path in held_out if date.fromisoformat(path.name[:10]).weekday() < 5]
    with ThreadPoolExecutor(2) as pool:
        for plan in plans:
            delays_s = list(pool.map(lambda routes, plan=plan: mean_delay_s(scenario, routes, plan), days))
            name = f"Seed {plan.parent.name}" if plan else "The existing schedule"
            print(
                f"{name}: {fmean(delays_s):.1f} s, from {min(delays_s):.1f} to {max(delays_s):.1f} s by day", flush=True
            )


if __name__ == "__main__":
    main()
