"""A whole search against the same runs of bare `sumo`, side by side. Run it on an idle machine.

    python scripts/benchmarks/speed.py SCENARIO.sumocfg

After each of its runs the search is paused, and bare `sumo` repeats that plan and seed with no outputs. A machine
whose speed drifts then slows both alike.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from so_pyomo.simulators.runner import RECORD
from so_pyomo.simulators.sumo.binary import find_tool
from so_pyomo.simulators.sumo.build.plan_file import plan_xml
from so_pyomo.simulators.sumo.read.config import read_config
from so_pyomo.simulators.sumo.read.scenario import read_scenario

POLL_S = 0.25


@contextmanager
def paused(search: psutil.Popen) -> Iterator[None]:
    stopped = []
    with suppress(psutil.NoSuchProcess):
        search.suspend()
        stopped.append(search)
        for child in search.children(recursive=True):
            child.suspend()
            stopped.append(child)
    yield
    for process in stopped:
        with suppress(psutil.NoSuchProcess):
            process.resume()


def bare_s(config: Path, plan: Path | None, seed: int, scale: float) -> float:
    additional = [*read_config(config).inputs.get("additional-files", []), plan]
    command = [
        find_tool("sumo"),
        "-c",
        config,
        "--seed",
        seed,
        "--scale",
        scale,
        *(["-a", ",".join(map(str, additional))] if plan else []),
    ]
    started = time.perf_counter()
    subprocess.run(list(map(str, command)), check=True, capture_output=True)
    return time.perf_counter() - started


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("scenario", type=Path)
    parser.add_argument("--budget", default="50")
    parser.add_argument("--vary", default="splits,cycle,offsets")
    parser.add_argument("--control", default="keep")
    parser.add_argument("--workers", default="1")
    settings = parser.parse_args()
    config, runs_s, paused_s = settings.scenario.resolve(), [], 0.0
    scenario = read_scenario(config)
    with tempfile.TemporaryDirectory() as folder:
        journal, plan_file = Path(folder, "out", "journal.jsonl"), Path(folder, "plan.add.xml")
        options = [
            word for name, value in vars(settings).items() if name != "scenario" for word in (f"--{name}", value)
        ]
        command = [sys.executable, "-m", "so_pyomo", "optimize", config, *options, "--out", journal.parent]
        started, has_ended = time.perf_counter(), False
        search = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        while not has_ended:
            with suppress(psutil.TimeoutExpired):
                search.wait(POLL_S)
                has_ended = True
            for line in journal.read_bytes().split(b"\n")[1 + len(runs_s) : -1] if journal.exists() else ():
                with paused(search):
                    pause_began, run = time.perf_counter(), RECORD.validate_json(line)
                    plan_file.write_text(plan_xml(scenario, run.plan), encoding="utf-8")
                    runs_s.append(bare_s(config, plan_file if run.plan else None, run.seed, run.demand.scale))
                    paused_s += time.perf_counter() - pause_began
        search_s = time.perf_counter() - started - paused_s
        if not (journal.parent / "report.html").exists():
            sys.exit(f"The search failed. Run `so-pyomo optimize {config}` to see why.")
    print(f"{search_s:.1f} s, {search_s / sum(runs_s):.2f} times {len(runs_s)} bare runs ({sum(runs_s):.1f} s)")


if __name__ == "__main__":
    main()
