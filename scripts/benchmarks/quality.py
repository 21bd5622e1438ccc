"""so_pyomo and its peers on a folder of scenarios, under the same safety rules and scored on the same fresh seeds.

    python scripts/benchmarks/quality.py SCENARIOS --out DIR

Whatever has finished in DIR is kept, and the table and the figure show all of it.
"""

import argparse
import hashlib
import os
from concurrent.futures import ProcessPoolExecutor
from itertools import accumulate
from pathlib import Path

import max_pressure
import pandas as pd
from matplotlib.figure import Figure
from peers import Peer

import so_pyomo
from so_pyomo.files.output import read_json, write_csv, write_json, write_text
from so_pyomo.search.journal import Journal
from so_pyomo.search.seeds import fresh_seeds
from so_pyomo.simulators.runner import Record, Runner
from so_pyomo.simulators.sumo.read.scenario import read_scenario
from so_pyomo.simulators.sumo.simulator import SumoSimulator
from so_pyomo.traffic.measurement import BUSY_VEH_H

STYLES = {
    "so_pyomo": ("#0072B2", "-"),
    "cma_es": ("#D55E00", "-"),
    "tpe": ("#009E73", "-"),
    "bads": ("#56B4E9", "-"),
    "max_pressure": ("#000000", "--"),
    "webster": ("#CC79A7", "--"),
    "actuated": ("#E69F00", "--"),
    "existing": ("#555555", ":"),
}
INCIDENTS = ("teleports", "collisions", "emergency_stops")
SEARCHES = ("so_pyomo", "cma_es", "tpe", "bads")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("scenarios", type=Path, help="a folder; every .sumocfg below it is used")
    parser.add_argument("--out", type=Path, required=True)
    parser.add_argument("--only", nargs="+", help="scenarios, by the name of their folder or file")
    parser.add_argument("--methods", nargs="+", choices=STYLES, default=list(STYLES))
    parser.add_argument("--vary", default="splits,cycle,offsets")
    parser.add_argument("--control", default="keep")
    parser.add_argument("--traffic-model", default="delay")
    parser.add_argument("--ignore-turn-guideline", action="store_true")
    parser.add_argument("--max-delay", default="80")
    parser.add_argument("--budget", type=int, default=50)
    parser.add_argument("--seeds", nargs="+", type=int, default=[1, 2, 3], help="search seeds")
    parser.add_argument("--score-on", type=int, default=5, help="fresh seeds")
    parser.add_argument("--workers", type=int, default=os.cpu_count())
    settings = parser.parse_args()
    configs = sorted(settings.scenarios.resolve().rglob("*.sumocfg"))
    alone = {path: sum(other.parent == path.parent for other in configs) == 1 for path in configs}
    named = {path.parent.name if alone[path] else path.stem: path for path in configs}
    named = {name: path for name, path in named.items() if not settings.only or name in settings.only}
    choices = [*settings.vary.split(","), settings.control, settings.traffic_model, str(settings.budget)]
    choices += [f"max{settings.max_delay}"]
    folder = settings.out.resolve() / "-".join(choices + ["unguided"] * settings.ignore_turn_guideline)
    folder.mkdir(parents=True, exist_ok=True)
    cells = [
        (name, method, seed)
        for name in named
        for method in settings.methods
        for seed in (settings.seeds if method in SEARCHES else [1])
    ]
    with ProcessPoolExecutor(settings.workers) as pool:
        for job in [pool.submit(run_cell, *cell, named[cell[0]], settings, folder) for cell in cells]:
            job.result()
    results = pd.DataFrame([read_json(path) for path in sorted(folder.glob("*/*/score.json"))])
    table = results.pivot_table("delay_s", "method", "scenario").reindex(list(STYLES)).dropna(how="all").round(1)
    write_csv(folder / "results.csv", results.drop(columns=["format", "progress"]))
    draw(results).savefig(folder / "delay_against_runs.png", dpi=90)
    print(table.to_string(na_rep=""))
    worst = results.pivot_table("worst_s", "method", "scenario", aggfunc="max").round(1)
    searches = results[results.method.isin(SEARCHES)].pivot_table("delay_s", "method", "scenario", aggfunc="max")
    print("The worst search:", searches.round(1).to_string(na_rep=""), sep="\n")
    print("The worst seed of any plan:", worst.to_string(na_rep=""), sep="\n")
    if "movement_s" in results:
        movements = results.pivot_table("movement_s", "method", "scenario", aggfunc="max").round(1)
        print("The most delayed busy movement of any plan:", movements.to_string(na_rep=""), sep="\n")
    for failed in results[results.status != "ok"].itertuples():
        print(f"{failed.method} on {failed.scenario}: {failed.status}")


def run_ours(scenario: Path, seed: int, settings: argparse.Namespace, folder: Path) -> Path:
    """The folder of the search's results."""
    names = ("vary", "control", "traffic_model", "ignore_turn_guideline", "max_delay", "budget")
    options = {name: getattr(settings, name) for name in names} | {"validate": 0}
    study = {"scenarios": [str(scenario)], "seeds": [seed], "options": options}
    cell = so_pyomo.run_study(study, out=folder, workers=1).iloc[0]
    if cell.status != "ok":
        raise RuntimeError(cell.status)
    return folder / cell.folder


def run_cell(name: str, method: str, seed: int, scenario: Path, settings: argparse.Namespace, folder: Path) -> None:
    folder = folder / name / f"{method}-{seed}"
    folder.mkdir(parents=True, exist_ok=True)
    plan, row = folder / "plan.add.xml", {"scenario": name, "method": method, "seed": seed}
    try:
        if method == "so_pyomo":
            results = run_ours(scenario, seed, settings, folder / "study")
            write_text(plan, (results / "plan.add.xml").read_text(encoding="utf-8"))
            progress = pd.read_csv(results / "runs.csv").best_objective.tolist()
        elif method in ("existing", "max_pressure"):
            write_text(plan, "<additional/>")
            progress = []
        else:
            peer = Peer(scenario, settings.vary, settings.control, seed, folder)
            write_text(plan, getattr(peer, method)(settings.budget))
            progress = list(accumulate((delay for delay, _ in peer.tried), min)) if method in SEARCHES else []
        scorer = score_max_pressure if method == "max_pressure" else score
        row |= {"status": "ok", "progress": progress, **scorer(scenario, plan, settings.score_on)}
    except (RuntimeError, OSError, so_pyomo.InputError) as error:
        row |= {"status": str(error), "progress": [], "delay_s": None}
    write_json(folder / "score.json", row)
    print(name, method, seed, row["delay_s"] or row["status"], flush=True)


def score(scenario: Path, plan: Path, count: int) -> dict[str, float]:
    journal, digest = Journal(plan.parent / "scores.jsonl"), hashlib.sha256(plan.read_bytes()).hexdigest()[:16]
    if journal.header is None:
        journal.begin({})
    with Runner(SumoSimulator(read_scenario(scenario)), 1, journal) as runner:
        records = [
            runner.start(f"{digest} {seed}", Record(plan, seed), "movements").result() for seed in fresh_seeds(0, count)
        ]
    if errors := [record.error for record in records if record.error]:
        raise RuntimeError(errors[0])
    delays = pd.Series([record.measurement.values["delay"] for record in records])
    incidents = {name: sum(getattr(record.measurement, name) or 0 for record in records) for name in INCIDENTS}
    incidents["new_hazards"] = sum(not h.inherited for record in records for h in record.measurement.hazards)
    rows = [(name, *own) for record in records for name, own in record.measurement.approach_delays.items()]
    movements = pd.DataFrame(rows, columns=["name", "volume_veh_h", "delay_s"]).groupby("name").mean()
    return _spread(delays) | incidents | {"movement_s": movements.delay_s[movements.volume_veh_h >= BUSY_VEH_H].max()}


def score_max_pressure(scenario: Path, _: Path, count: int) -> dict[str, float]:
    return _spread(pd.Series([max_pressure.delay_s(scenario, seed) for seed in fresh_seeds(0, count)]))


def _spread(delays: pd.Series) -> dict[str, float]:
    return {"delay_s": delays.mean(), "sd_s": delays.std(), "worst_s": delays.max(), "fresh_seeds": len(delays)}


def draw(results: pd.DataFrame) -> Figure:
    scenarios = results[results.status == "ok"].groupby("scenario")
    columns = min(3, len(scenarios))
    rows = -(-len(scenarios) // columns)
    figure, handles = Figure(figsize=(max(3.6 * columns, 7), 2.8 * rows + 0.8), layout="constrained"), {}
    for place, (name, cells) in enumerate(scenarios, start=1):
        axes = figure.add_subplot(rows, columns, place, title=name, xlabel="Runs", ylabel="Delay (s)")
        for method, own in cells.groupby("method"):
            colour, dashes = STYLES[method]
            if method in SEARCHES:
                curve = pd.DataFrame(own.progress.tolist(), dtype=float).mean()
                (handles[method],) = axes.plot(curve.index + 1, curve, color=colour, drawstyle="steps-post")
                axes.plot(len(curve), own.delay_s.mean(), "o", color=colour)
            else:
                handles[method] = axes.axhline(own.delay_s.mean(), color=colour, linestyle=dashes)
    shown = [method for method in STYLES if method in handles]
    figure.legend([handles[method] for method in shown], shown, loc="outside lower center", ncols=6, frameon=False)
    figure.suptitle("Lines: the best plan so far, on the search's seeds. Dots and levels: on fresh seeds.", fontsize=10)
    return figure


if __name__ == "__main__":
    main()
