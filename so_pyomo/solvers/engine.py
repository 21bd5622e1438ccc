"""Solves one model again and again with a solver from CasADi's wheel, keeping what carries over."""

import io
import os
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np

from so_pyomo.solvers.compiled import STRUCTURES_KEPT, CompiledModel, Problem, Structure, violation

if TYPE_CHECKING:
    from so_pyomo.solvers.bridge import Bridge

TOLERANCE = 1e-5
NEAR = 0.05  # a start is near the last solution if no variable has moved by more than this share of its size
IPOPT_DEFAULTS = {
    "sb": "yes",
    "honor_original_bounds": "yes",
    "constr_viol_tol": 1e-6,
    "acceptable_constr_viol_tol": 1e-6,
}
IPOPT_WARM = {
    "warm_start_init_point": "yes",
    "mu_init": 1e-5,
    "warm_start_bound_push": 1e-6,
    "warm_start_bound_frac": 1e-6,
    "warm_start_slack_bound_push": 1e-6,
    "warm_start_slack_bound_frac": 1e-6,
    "warm_start_mult_bound_push": 1e-6,
    "max_iter": 60,
}
STATUSES = {
    "Infeasible_Problem_Detected": "infeasible",
    "Diverging_Iterates": "unbounded",
    "Maximum_Iterations_Exceeded": "maxIterations",
    "Maximum_CpuTime_Exceeded": "maxTimeLimit",
    "Maximum_WallTime_Exceeded": "maxTimeLimit",
    "Search_Direction_Becomes_Too_Small": "minStepLength",
}


@dataclass(frozen=True)
class Outcome:
    """Where a solve ended. `status` names a Pyomo termination condition; the multipliers have CasADi's signs."""

    problem: Problem
    status: str
    message: str
    iterations: int
    point: np.ndarray
    objective: float
    violation: float
    bound_multipliers: np.ndarray
    constraint_multipliers: np.ndarray


@cache
def load_plugin(plugin: str) -> bool:
    """Load a CasADi solver with one BLAS thread: more only spin, and take a core from the simulator."""
    import casadi

    before = os.environ.get("OPENBLAS_NUM_THREADS")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        with _silence(True):
            return bool(casadi.has_nlpsol(plugin))
    finally:
        if before is None:
            del os.environ["OPENBLAS_NUM_THREADS"]


@contextmanager
def _silence(silent: bool) -> Iterator[None]:
    if not silent:
        yield
        return
    with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
        yield


class Engine:
    def __init__(self, plugin: str) -> None:
        self._plugin = plugin
        self._compiled: CompiledModel | None = None
        self._bridge = lru_cache(STRUCTURES_KEPT)(self._new_bridge)
        self._last: dict[Structure, Outcome] = {}

    def _new_bridge(self, structure: Structure) -> "Bridge":
        load_plugin(self._plugin)
        from so_pyomo.solvers.bridge import Bridge

        return Bridge(structure)

    def solve(self, model: Any, options: Mapping[str, Any], *, tee: bool = False, seconds: float = np.inf) -> Outcome:
        """Solve from the variables' present values. The model is not changed."""
        deadline = time.monotonic() + seconds
        if self._compiled is None or not self._compiled.matches(model):
            self._compiled = CompiledModel(model)
            self._bridge.cache_clear()
            self._last.clear()
        problem = self._compiled.problem(model)
        if settled := _without_solver(problem):
            return settled
        options = IPOPT_DEFAULTS | {"print_level": 5 if tee else 0} | dict(options)
        with _silence(not tee):
            outcome = self._warm_then_cold(problem, options, deadline)
        if outcome.status == "optimal":
            self._last.pop(problem.structure, None)
            self._last = dict([*self._last.items(), (problem.structure, outcome)][-STRUCTURES_KEPT:])
        return outcome

    def _warm_then_cold(self, problem: Problem, options: Mapping[str, Any], deadline: float) -> Outcome:
        last, spent = self._last.get(problem.structure), 0
        if last and np.all(np.abs(problem.start - last.point) <= NEAR * np.maximum(1, np.abs(last.point))):
            duals = {"lam_x0": last.bound_multipliers, "lam_g0": last.constraint_multipliers}
            warm = self._run(problem, IPOPT_WARM | dict(options), duals, deadline)
            if warm.status in ("optimal", "maxTimeLimit"):
                return warm
            spent = warm.iterations
        cold = self._run(problem, options, {}, deadline)
        return replace(cold, iterations=spent + cold.iterations)

    def _run(self, problem: Problem, options: Mapping[str, Any], duals: Mapping[str, Any], deadline: float) -> Outcome:
        bridge = self._bridge(problem.structure)
        result = bridge.run(bridge.solver(self._plugin, options), problem, duals, deadline)
        message = str(result["return_status"])
        status = "optimal" if result["success"] else STATUSES.get(message, "error")
        return _outcome(problem, status, message, result)


def _outcome(problem: Problem, status: str, message: str, result: Mapping[str, Any]) -> Outcome:
    """The solver's claim, checked against the model."""
    point = result.get("x", problem.start)
    values = problem.at(point)
    objective = float(values[problem.structure.objective])
    worst = float(np.append(problem.violations(values), violation(point, *problem.variable_bounds)).max(initial=0))
    if status == "optimal" and not (worst <= TOLERANCE and np.isfinite(objective)):
        status, message = "error", f"The solver stopped at an objective of {objective:g} and a violation of {worst:g}."
    bound_multipliers = result.get("lam_x", np.zeros(len(point)))
    multipliers = result.get("lam_g", np.zeros(problem.structure.has_variables.sum()))
    iterations = max(0, result.get("iter_count", 0))
    return Outcome(problem, status, message, iterations, point, objective, worst, bound_multipliers, multipliers)


def _without_solver(problem: Problem) -> Outcome | None:
    """The outcome, if the bounds or the constraints with no free variable already decide it."""
    structure, values = problem.structure, problem.values
    lower, upper = values[structure.lower], values[structure.upper]
    broken = ~(lower <= upper) | np.isposinf(lower) | np.isneginf(upper)
    broken |= ~structure.has_variables & (problem.violations(values) > TOLERANCE)
    if broken.any():
        return _outcome(problem, "infeasible", f"'{structure.constraints[broken.argmax()].name}' cannot hold.", {})
    lower, upper = problem.variable_bounds
    if (crossed := lower > upper).any():
        return _outcome(
            problem, "infeasible", f"The bounds of '{structure.variables[crossed.argmax()].name}' cross.", {}
        )
    return None if structure.variables else _outcome(problem, "optimal", "No variable is free.", {})


def load_point(outcome: Outcome) -> None:
    for variable, number in zip(outcome.problem.structure.variables, outcome.point.tolist(), strict=True):
        variable.set_value(number, skip_validation=True)
