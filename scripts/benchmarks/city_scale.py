"""Time and memory outside SUMO on two generated grids, one with ten times the lanes of the other.

    python scripts/benchmarks/city_scale.py --out DIR

The larger has more lanes and splits than Tay and Osorio's Manhattan. Each figure comes from a process of its own.
"""

import argparse
import gc
import resource
import time
from concurrent.futures import ProcessPoolExecutor
from itertools import pairwise, product
from pathlib import Path
from statistics import median
from string import ascii_uppercase

import numpy as np
import pandas as pd

from so_pyomo.simulators.runner import Runner
from so_pyomo.simulators.sumo.binary import find_tool, run_tool
from so_pyomo.solvers import Solver
from so_pyomo.workflow.choices.options import parse_options
from so_pyomo.workflow.setup import Setup
from so_pyomo.workflow.signal_search import SignalSearch

SIDES = (7, 21)  # 336 and 3,360 lanes
DEMAND_S = 600
TRIPS_PER_JUNCTION = 25
TRIP_BLOCKS = 4
BUDGET = 5


def write_grid(side: int, folder: Path) -> Path:
    """Two lanes each way, a signal at every other junction, and short trips, for an even load."""
    folder.mkdir(parents=True, exist_ok=True)
    names = {(x, y): f"{ascii_uppercase[x]}{y}" for x, y in product(range(side), repeat=2)}
    signals = ",".join(name for (x, y), name in names.items() if (x + y) % 2)
    grid = ["--grid", f"--grid.number={side}", "--grid.length=150", "--default.lanenumber=2", "--no-turnarounds"]
    run_tool(find_tool("netgenerate"), [*grid, "--tls.set", signals, "-o", "grid.net.xml"], folder).check_returncode()
    rng, vehicles = np.random.default_rng(1), []
    for number, depart in enumerate(np.sort(rng.uniform(0, DEMAND_S, TRIPS_PER_JUNCTION * len(names)))):
        path = [tuple(rng.integers(side, size=2))]
        while len(path) <= TRIP_BLOCKS:
            x, y = path[-1]
            ways = [p for p in ((x + 1, y), (x - 1, y), (x, y + 1), (x, y - 1)) if p in names and p not in path[-2:]]
            path.append(ways[rng.integers(len(ways))])
        edges = " ".join(names[a] + names[b] for a, b in pairwise(path))
        attributes = f'id="{number}" depart="{depart:.0f}" departLane="random"'
        vehicles.append(f'<vehicle {attributes}><route edges="{edges}"/></vehicle>')
    (folder / "grid.rou.xml").write_text("<routes>\n" + "\n".join(vehicles) + "\n</routes>\n")
    inputs = '<net-file value="grid.net.xml"/><route-files value="grid.rou.xml"/>'
    (folder / "grid.sumocfg").write_text(f'<configuration>{inputs}<end value="{DEMAND_S}"/></configuration>\n')
    return folder / "grid.sumocfg"


def measure(scenario: Path, traffic_model: str, options: dict[str, str], pounce: bool) -> dict[str, object]:
    gc.set_threshold(100_000)  # as the command does
    started = time.perf_counter()
    setup = Setup(scenario, parse_options({"budget": BUDGET, "traffic_model": traffic_model, **options}))
    with Runner(setup.simulator, 1) as runner:
        search = SignalSearch(setup, runner, Solver())
        search.run()
    runs = search.table()
    row = {
        "lanes": len(search.network.lanes),
        "splits": len(search.loop.structure.proposer.problem.model.split),
        "outside_sumo_s": time.perf_counter() - started - runs.simulator_s.sum(),
        "peak_mb": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024,
        "failed_solves": int(runs.solve_failed.sum()),
    }
    return row | resolve(setup, search, pounce)


def resolve(setup: Setup, search: SignalSearch, pounce: bool) -> dict[str, object]:
    """The search's next subproblem, from the iterate: re-solved, and built again for pounce."""
    ours, iterate = search.loop.structure.proposer.subproblem, search.loop.iterates[search.loop.structure]
    times_s = []
    for radius in (0.3, 0.2, 0.25):
        ours.place(iterate.point, radius)
        started = time.perf_counter()
        report, _ = ours.solve(iterate.state)
        times_s.append(time.perf_counter() - started)
    if not pounce:
        return {"resolve_s": median(times_s)}
    started = time.perf_counter()
    model = setup.problem(search.traffic).model
    for name in ("alpha", "beta", "center", "radius", "delay_weight", "green_weight"):
        if (parameter := model.component(name)) is not None:
            parameter.store_values(ours.model.component(name).extract_values())
    for variable, value in zip(ours.equations.variables, iterate.state.tolist(), strict=True):
        model.component(variable.parent_component().name)[variable.index()].set_value(value, skip_validation=True)
    theirs = Solver("pounce").solve(model)
    return {
        "resolve_s": median(times_s),
        "pounce_s": time.perf_counter() - started,
        "objective": report.objective if report.ok else report.status,
        "pounce_objective": theirs.objective if theirs.ok else theirs.status,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--out", type=Path, required=True)
    parser.add_argument("--traffic-models", nargs="+", default=["delay", "compact"])
    parser.add_argument("--vary", default="splits")
    parser.add_argument("--control", default="keep")
    parser.add_argument("--pounce", action=argparse.BooleanOptionalAction, default=True)
    settings = parser.parse_args()
    options = {"vary": settings.vary, "control": settings.control}
    grids, rows = [write_grid(side, settings.out / f"grid{side}") for side in SIDES], []
    for traffic_model, grid in product(settings.traffic_models, grids):
        with ProcessPoolExecutor(1) as process:
            rows.append(
                {"model": traffic_model}
                | process.submit(measure, grid, traffic_model, options, settings.pounce).result()
            )
    print(pd.DataFrame(rows).round(3).to_string(index=False))


if __name__ == "__main__":
    main()
