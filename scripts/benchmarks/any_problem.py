"""Compare `minimize` with ASTRO-DF, Nelder-Mead and CMA-ES on SimOpt's problems, at equal numbers of replications.

Each answer is scored on fresh replications, which the methods share within a search seed. A method is "best or
tied" on a problem unless a peer's scores are lower by a paired t-test or by Wilcoxon's signed-rank test, one-sided
at 5% and with no correction for the six tests.
"""

import argparse
import json
import os
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product
from pathlib import Path

os.environ.setdefault("MRG32K3A_BACKEND", "rust")  # the same random numbers, sooner

import numpy as np
import pandas as pd
import pyomo.environ as pyo
from cmaes import CMA
from mrg32k3a.mrg32k3a import MRG32k3a
from scipy import stats
from simopt.base import Problem, Solution
from simopt.directory import problem_directory, solver_directory
from simopt_estimates import ESTIMATES

import so_pyomo
from so_pyomo.search.any_problem.search import REACH

BUDGETS, SEEDS, LEVEL = (50, 200), range(1, 11), 0.05
POINTS = 50  # `minimize` runs as many points as by default, and spends a larger budget on replications
CMA_STEP = 0.2  # of each range, as in peers.py
# Fresh replications for each answer: more where one is cheap and noisy.
FRESH = dict(zip(ESTIMATES, (40, 2000, 20, 50, 20, 2000, 300, 200), strict=True))
SCORING_STREAM = 0  # a search draws from the stream that has its seed's number


def streams(count: int, stream: int, first: int = 0, replication: int = 0) -> list[MRG32k3a]:
    return [MRG32k3a(s_ss_sss_index=[stream, first + index, replication]) for index in range(count)]


def cost(problem: Problem, x: np.ndarray, rngs: list[MRG32k3a], replications: int = 1) -> float:
    solution = Solution(tuple(x), problem)
    solution.attach_rngs(rngs, copy=False)
    problem.simulate(solution, replications)
    return float(-problem.minmax[0] * solution.objectives_mean[0])


def ours(problem: Problem, budget: int, seed: int, *, with_estimate: bool, preset: str) -> np.ndarray:
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(problem.dim), initialize=dict(enumerate(problem.factors["initial_solution"])))
    for variable, lower, upper in zip(model.x.values(), problem.lower_bounds, problem.upper_bounds, strict=True):
        variable.bounds = lower, upper

    def simulate(point: dict[str, float], replication: int) -> float:
        return cost(problem, list(point.values()), streams(problem.model.n_rngs, seed, replication=replication))

    estimate = ESTIMATES[problem.name](list(model.x.values())) if with_estimate else None
    options = {"budget": budget, "seed": seed, "replications": budget // POINTS, "preset": preset}
    return np.array(list(so_pyomo.minimize(model, model.x, simulate, estimate=estimate, **options).point.values()))


def simopts(problem: Problem, budget: int, seed: int, *, name: str) -> np.ndarray:
    """As shipped, but Nelder-Mead's 30 replications of each point would use up the budget before its first step."""
    factors = {"r": max(1, budget // (20 * problem.dim))} if name == "NELDMD" else {}
    solver, count = solver_directory[name](fixed_factors=factors), problem.model.n_rngs
    solver.solution_progenitor_rngs = streams(count, seed)
    solver.attach_rngs(streams(3, seed, first=count))
    return np.array(solver.run(problem).solution.iloc[-1])


def cma_es(problem: Problem, budget: int, seed: int) -> np.ndarray:
    """Scaled as in `minimize`. A generation shares its random numbers, and the answer is the last mean."""
    start = np.array(problem.factors["initial_solution"], dtype=float)
    lower, upper = np.array([problem.lower_bounds, problem.upper_bounds], dtype=float)
    scale = np.where(np.isfinite(upper), upper, start + REACH * np.maximum(start, 1)) - lower
    search = CMA(start / scale, CMA_STEP, bounds=np.column_stack([lower / scale, upper / scale]), seed=seed)
    for generation in range(budget // search.population_size):
        points = [search.ask() for _ in range(search.population_size)]
        common = partial(streams, problem.model.n_rngs, seed, replication=generation)
        search.tell([(point, cost(problem, point * scale, common())) for point in points])
    return np.clip(search.mean * scale, lower, upper)


OURS = {
    "estimate": partial(ours, with_estimate=True, preset="default"),
    "no estimate": partial(ours, with_estimate=False, preset="default"),
}
PEERS = {
    "ASTRO-DF": partial(simopts, name="ASTRODF"),
    "Nelder-Mead": partial(simopts, name="NELDMD"),
    "CMA-ES": cma_es,
}
YARDSTICKS = {"start": lambda problem, *_: np.array(problem.factors["initial_solution"], dtype=float)}
METHODS = OURS | PEERS | YARDSTICKS


def run(cell: tuple[int, str, int, str]) -> dict:
    seed, name, budget, method = cell
    problem, used = problem_directory[name](fixed_factors={"budget": budget}), []
    problem.before_replicate_override = lambda *_: used.append(1)
    started = time.process_time()
    x = METHODS[method](problem, budget, seed)
    row = {"cell": cell, "x": x.tolist(), "used": len(used), "cpu_s": time.process_time() - started}
    assert row["used"] <= budget, row
    count = problem.model.n_rngs
    return row | {"cost": cost(problem, x, streams(count, SCORING_STREAM, first=seed * count), FRESH[name])}


def loses(gaps: pd.Series) -> bool:
    if not gaps.any():
        return False
    tests = stats.ttest_1samp(gaps, 0, alternative="greater"), stats.wilcoxon(gaps, alternative="greater")
    return any(test.pvalue < LEVEL for test in tests)


def report(costs: pd.DataFrame) -> None:
    """`costs` has a column for each method, and a row for each seed, problem and budget."""
    for budget, of_budget in costs.groupby("budget"):
        means = of_budget.groupby("problem").mean()
        print(f"\nMean cost after {budget} replications\n{means.to_string(float_format='{:.5g}'.format)}")
        peers = [peer for peer in PEERS if peer in costs]
        for method in (each for each in OURS if each in costs and peers):
            print(f"\n{method}, less the peer with the lowest mean, with its 95% interval")
            held = 0
            for name, scores in of_budget.groupby("problem"):
                best = means.loc[name, peers].idxmin()
                gaps = scores[method] - scores[best]
                margin = stats.t.ppf(0.975, len(gaps) - 1) * gaps.sem()
                winners = [peer for peer in peers if loses(scores[method] - scores[peer])]
                verdict = f"loses to {', '.join(winners)}" if winners else "best" if loses(-gaps) else "tied"
                held += not winners
                print(f"  {name:14} {gaps.mean():+10.4g} ± {margin:<9.3g} {best:12} {verdict}")
            print(f"  best or tied on {held} of {len(means)}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, required=True, help="a folder that keeps the finished searches")
    parser.add_argument("--seeds", type=int, nargs="+", default=SEEDS, help="from 1")
    parser.add_argument("--problems", nargs="+", choices=ESTIMATES, default=list(ESTIMATES))
    parser.add_argument("--budgets", type=int, nargs="+", choices=BUDGETS, default=BUDGETS)
    parser.add_argument("--methods", nargs="+", choices=METHODS, default=list(METHODS))
    parser.add_argument("--workers", type=int, default=2)
    given = parser.parse_args()
    given.out.mkdir(parents=True, exist_ok=True)
    cells = list(product(given.seeds, given.problems, given.budgets, given.methods))
    with (given.out / "searches.jsonl").open("a+") as kept, ProcessPoolExecutor(given.workers) as pool:
        kept.seek(0)
        costs = {tuple(row["cell"]): row["cost"] for row in map(json.loads, kept)}
        for row in pool.map(run, [cell for cell in cells if cell not in costs]):
            print(json.dumps(row), file=kept, flush=True)
            costs[row["cell"]] = row["cost"]
    index = pd.MultiIndex.from_tuples(cells, names=["seed", "problem", "budget", "method"])
    report(pd.Series([costs[cell] for cell in cells], index).unstack()[given.methods])


if __name__ == "__main__":
    main()
