"""Chen, Osorio and Santos: does the reliability objective give a lower SD than the expectation alone?"""

import argparse
import math
from collections.abc import Sequence
from pathlib import Path
from xml.sax.saxutils import quoteattr

import pandas as pd
from reproduction import PUBLISHED, parse_arguments, run, scenarios
from scipy import optimize, stats

from so_pyomo.intervals import SIGNIFICANCE, half_width
from so_pyomo.results.evidence import run_on_seeds
from so_pyomo.search.journal import Journal
from so_pyomo.search.seeds import fresh_seeds
from so_pyomo.simulators.runner import Runner
from so_pyomo.study.statistics import paired_test
from so_pyomo.workflow.choices.options import parse_options
from so_pyomo.workflow.simulators import open_simulator

P1, P2, P3 = PROBLEMS = "link-time-mean", "reliability", "link-time-sd"
FIGURES = {"sd_s": P3, "mean_s": P1}
MODELS = {"full": PUBLISHED, "delay": {"start": "random"}}  # each in the search that it comes with
BEGIN_S, PERIOD_S, DEMAND_SCALE = 57600, 600, 1.4  # ingolstadt7, loaded until a tuned plan begins to keep traffic out
# The paper's smallest budget. In a pilot on search seeds 101 to 104, the SD of P2 less that of P1 had a spread of 3%
# with `delay` and 14% with `full`, so ten searches can find differences of 2.6% and 12%.
SEARCHES, BUDGET, FRESH_SEEDS = 10, 20, 4
POWER = 0.8


def near_capacity(config: Path, folder: Path, scale: float = DEMAND_SCALE) -> Path:
    inputs = {"net-file": config.with_suffix(".net.xml"), "route-files": config.with_suffix(".rou.xml")}
    options = {name: file.absolute() for name, file in inputs.items()}
    period = {"begin": BEGIN_S, "end": BEGIN_S + PERIOD_S, "scale": scale}
    lines = "".join(f"    <{name} value={quoteattr(str(value))}/>\n" for name, value in (options | period).items())
    (loaded := folder / f"{config.stem}-{scale}.sumocfg").write_text(f"<configuration>\n{lines}</configuration>\n")
    return loaded


def search(
    arguments: argparse.Namespace, scenario: Path, seeds: Sequence[int], budget: int, problems: Sequence[str] = PROBLEMS
) -> pd.DataFrame:
    """Without validation, which would run the existing plan again for every cell."""
    study = {"scenarios": [scenario], "seeds": list(seeds), "grid": {"objective": list(problems)}}
    return pd.concat(
        run(arguments, study | {"options": options | {"budget": budget, "validate": 0}}, model).assign(model=model)
        for model, options in MODELS.items()
    )


def score(arguments: argparse.Namespace, scenario: Path, cells: pd.DataFrame, replications: int) -> pd.DataFrame:
    """Each plan's mean figures on fresh seeds, which the plans of one search seed share."""
    simulator, _ = open_simulator(scenario, parse_options({"objective": P2}))
    if not (journal := Journal(arguments.out / f"{scenario.stem}-scores.jsonl")).header:
        journal.begin({})
    rows = []
    with Runner(simulator, arguments.workers or 2, journal) as runner:
        for seed, own in cells.groupby("seed"):
            plans = {f"{cell.model} {cell.objective}": cell.folder / "plan.add.xml" for cell in own.itertuples()}
            records = run_on_seeds(runner, plans, fresh_seeds(seed, replications), "links", lambda *_: None)
            for name, runs in records.items():
                for measured in (record.measurement for record in runs):
                    figures = {figure: measured.values[key] for figure, key in FIGURES.items()}
                    rows.append((*name.split(), seed, *figures.values(), 100 * measured.kept_out / measured.vehicles))
    keys = ["model", "problem", "seed"]
    return pd.DataFrame(rows, columns=[*keys, *FIGURES, "kept_out_%"]).groupby(keys, sort=False).mean()


def detectable(spread: float, pairs: int) -> float:
    """The least difference that the one-sided paired t-test finds with the chance POWER."""
    critical = stats.t.isf(SIGNIFICANCE, pairs - 1)
    shift = optimize.brentq(lambda shift: stats.nct.sf(critical, pairs - 1, shift) - POWER, 0, 20)
    return shift * spread / math.sqrt(pairs)


def contrast(scores: pd.Series, problem: str, against: str) -> dict[str, object]:
    """In percent of `against`, paired by search seed. A small p says that `problem` is lower."""
    ours, theirs = scores[problem], scores[against]
    changes = 100 * (ours - theirs) / theirs.mean()
    return {
        "change_%": changes.mean(),
        "low": changes.mean() - half_width(changes),
        "high": changes.mean() + half_width(changes),
        "lower in": f"{(changes < 0).sum()} of {len(changes)}",
        "p": f"{paired_test(ours.to_numpy(), theirs.to_numpy())['p_value']:.2g}",
        "spread_%": changes.std(),
        "detectable_%": detectable(changes.std(), len(changes)),
    }


def show(scores: pd.DataFrame, pairs: Sequence[tuple[str, str]] = ((P2, P1), (P3, P1), (P2, P3))) -> None:
    by_problem = scores.groupby(["model", "problem"], sort=False)
    print(by_problem.mean().join(by_problem.agg(half_width).add_suffix("_ci")).sort_index(axis=1).round(1).to_string())
    rows = {
        (model, figure, *pair): contrast(scores[figure].sort_index()[model], *pair)
        for model in MODELS
        for figure in FIGURES
        for pair in pairs
    }
    print(pd.DataFrame.from_dict(rows, orient="index").round(1).to_string())


def main() -> None:
    arguments = parse_arguments(__doc__, "paper-reliability")
    searches, budget, replications = (15, 150, 50) if arguments.full else (SEARCHES, BUDGET, FRESH_SEEDS)
    example, *cities = scenarios(arguments, "arterial", "ingolstadt7")
    scenario = near_capacity(cities[0], arguments.out) if cities else example
    cells = search(arguments, scenario, range(1, searches + 1), budget)
    show(score(arguments, scenario, cells, replications))


if __name__ == "__main__":
    main()
