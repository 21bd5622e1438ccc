"""This module solves one model again and again with a solver from CasADi's wheel, keeping what carries over."""

import time
from collections.abc import Mapping
from contextlib import nullcontext
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary

import numpy as np

from so_pyomo.arguments import typed
from so_pyomo.errors import InputError
from so_pyomo.solvers.backends import BACKENDS, captured_output, load_plugin
from so_pyomo.solvers.nlp.compiled import TOLERANCE, ActivePart, CompiledModel, NumericProblem, violation
from so_pyomo.solvers.nlp.diagnosis import evaluation_error
from so_pyomo.solvers.suffixes import scaling_factors, starting_multipliers

if TYPE_CHECKING:
    from so_pyomo.solvers.bridge import Bridge

NEAR = 0.05  # a start is near the last solution if no variable has moved by more than this, or this share beyond ±1
STATUSES = {
    "Infeasible_Problem_Detected": "infeasible",
    "Diverging_Iterates": "unbounded",
    "Maximum_Iterations_Exceeded": "maxIterations",
    "Maximum_CpuTime_Exceeded": "maxTimeLimit",
    "Maximum_WallTime_Exceeded": "maxTimeLimit",
    "Search_Direction_Becomes_Too_Small": "minStepLength",
    "Converged with infeasible stationary point": "infeasible",
    "Terminated with infeasible small step": "infeasible",
    "Terminated with unbounded problem": "unbounded",
    "iteration limit": "maxIterations",
    "time limit": "maxTimeLimit",
    "infeasible": "infeasible",
    "unbounded": "unbounded",
    "SOLVER_RET_LIMITED": "maxIterations",
    "INFEASIBLE": "infeasible",
    "CONTINUOUS_UNBOUNDED": "unbounded",
    "LIMIT_EXCEEDED": "feasible",  # Bonmin's best so far, if it has one
}


@dataclass(frozen=True)
class SolverStop:
    """A stop is where a solve ended. `status` is a Pyomo termination condition; multipliers have CasADi's signs."""

    problem: NumericProblem
    status: str
    message: str
    iterations: int
    point: np.ndarray
    objective: float
    violation: float
    bound_multipliers: np.ndarray
    constraint_multipliers: np.ndarray
    return_status: str = ""  # the solver's own claim, unchecked; empty if no solver was needed
    diagnosis: str = ""  # what could not be evaluated


@dataclass(frozen=True)
class SolveReport:
    """A report says how a solve ended. The model holds the answer if it is `ok`, and is otherwise unchanged.

    `ok` means that the constraints hold at the solver's answer, and that it converged or ran out of branches.
    `status` names a Pyomo termination condition, such as `optimal`, `infeasible`, `maxIterations` or `error`.
    `violation` is the largest of any active constraint or bound, relative to a bound beyond ±1.
    `message` is the solver's own, and names what could not be evaluated if an embedded solver failed on that.
    """

    ok: bool
    status: str
    objective: float = np.nan
    violation: float = np.inf
    iterations: int | None = None
    seconds: float = 0.0
    message: str = ""


@dataclass
class _Memory:
    """This holds what carries over between solves of one active part."""

    bridge: "Bridge"
    solution: np.ndarray | None = None
    duals: Mapping[str, np.ndarray] | None = None

    def duals_near(self, start: np.ndarray) -> Mapping[str, np.ndarray] | None:
        if self.solution is None or np.any(np.abs(start - self.solution) > NEAR * np.maximum(1, np.abs(self.solution))):
            return None
        return self.duals


class Engine:
    def __init__(self, name: str, warm_starts: bool = True) -> None:
        self._name, self._backend, self._warm_starts = name, BACKENDS[name], warm_starts
        self._compiled: CompiledModel | None = None
        self._memories: WeakKeyDictionary[ActivePart, _Memory] = WeakKeyDictionary()

    def available(self) -> bool:
        return load_plugin(self._backend.plugin)

    def attempt(self, model: Any, options: Mapping[str, Any], seconds: float = np.inf) -> SolveReport:
        stop = self.solve_despite_repeats(model, options, seconds)
        if ok := stop.status in ("optimal", "feasible"):
            for variable, number in zip(stop.problem.part.variables, stop.point.tolist(), strict=True):
                variable.set_value(number, skip_validation=True)
        message = stop.diagnosis or stop.message
        return SolveReport(ok, stop.status, stop.objective, stop.violation, stop.iterations, message=message)

    def solve_despite_repeats(self, model: Any, options: Mapping[str, Any], seconds: float = np.inf) -> SolverStop:
        """Fixed variables can leave equations that repeat others. IPOPT gives up if they outnumber the variables."""
        stop = self.solve(model, options, seconds=seconds)
        if stop.return_status != "Not_Enough_Degrees_Of_Freedom":
            return stop
        return self.solve(model, {"dependency_detector": "mumps", **options}, seconds=seconds)

    def solve(
        self, model: Any, options: Mapping[str, Any], *, tee: bool = False, seconds: float = np.inf
    ) -> SolverStop:
        """Solve from the variables' present values. The model is not changed."""
        deadline = time.monotonic() + seconds
        if self._compiled is None or not self._compiled.matches(model):
            self._memories.clear()
            self._compiled = CompiledModel(model)
        problem = self._compiled.problem(model)
        if problem.is_integer.any() and not self._backend.takes_integers:
            raise InputError(
                f"Variable '{problem.part.variables[problem.is_integer.argmax()].name}' is integer, and {self._name} "
                "takes only continuous variables. Fix it, or choose bonmin-embedded."
            )
        if decided := _without_solver(problem):
            return decided
        chosen = {key: typed(option) for key, option in options.items()}
        options = {**self._backend.defaults, **({} if tee else self._backend.quiet), **chosen}
        memory = self._memory(problem.part)
        asked = options if self._backend.plugin == "ipopt" else {}  # only IPOPT's options call for suffixes
        bridge = self._scaled(model, problem) if asked.get("nlp_scaling_method") == "user-scaling" else memory.bridge
        given = starting_multipliers(model, problem) if asked.get("warm_start_init_point") == "yes" else {}

        def run(options: Mapping[str, Any], duals: Mapping[str, np.ndarray]) -> SolverStop:
            with captured_output() if self._backend.warns_when_quiet and not tee else nullcontext():
                return self._judge(problem, bridge.run(problem, options, duals, deadline))

        if self._backend.warm and not given and (duals := memory.duals_near(problem.start)):
            outcome = run({**self._backend.warm, **options}, duals)
            if outcome.status not in ("optimal", "maxTimeLimit"):
                cold = run(options, {})
                outcome = replace(cold, iterations=outcome.iterations + cold.iterations)
        else:
            outcome = run(options, given)
        if outcome.status == "optimal" and self._warm_starts:
            memory.solution = outcome.point
            memory.duals = {"lam_x0": outcome.bound_multipliers, "lam_g0": outcome.constraint_multipliers}
        return outcome

    def _memory(self, part: ActivePart) -> _Memory:
        if not self.available():
            raise InputError(f"Solver '{self._name}' is not in this machine's CasADi. Try: pip install -U casadi")
        from so_pyomo.solvers.bonmin_bridge import BonminBridge
        from so_pyomo.solvers.bridge import Bridge

        if part not in self._memories:
            kind = BonminBridge if self._backend.plugin == "bonmin" else Bridge
            self._memories[part] = _Memory(kind(self._backend.plugin, part.derivatives))
        return self._memories[part]

    def _scaled(self, model: Any, problem: NumericProblem) -> "Bridge":
        from so_pyomo.solvers.scaled_bridge import ScaledBridge

        return ScaledBridge(self._backend.plugin, problem.part.derivatives, scaling_factors(model, problem))

    def _judge(self, problem: NumericProblem, result: Mapping[str, Any]) -> SolverStop:
        message = str(result["return_status"])
        failure = STATUSES.get(message) or STATUSES.get(result.get("unified_return_status", ""), "error")
        return _outcome(problem, "optimal" if message in self._backend.converged else failure, message, result)


def _outcome(problem: NumericProblem, status: str, message: str, result: Mapping[str, Any]) -> SolverStop:
    """Check the solver's claim against the model."""
    point = result.get("x", problem.start)
    point = np.where(problem.is_integer, np.round(point), point)
    values = problem.at(point)
    objective = float(values[problem.part.objective])
    worst = float(np.append(problem.violations(values), violation(point, *problem.variable_bounds)).max(initial=0))
    if status in ("optimal", "feasible") and not (worst <= TOLERANCE and np.isfinite(objective)):
        status = "error" if status == "optimal" else "maxEvaluations"
        message = f"The solver stopped at an objective of {objective:g} and a violation of {worst:g}."
    bound_multipliers = result.get("lam_x", np.zeros(len(point)))
    multipliers = result.get("lam_g", np.zeros(problem.part.has_variables.sum()))
    iterations, claim = result.get("iter_count", 0), str(result.get("return_status", ""))
    outcome = SolverStop(
        problem, status, message, iterations, point, objective, worst, bound_multipliers, multipliers, claim
    )
    if status == "error" and "last_tried" in result:
        return replace(outcome, diagnosis=evaluation_error(problem, result["last_tried"]) or "")
    return outcome


def _without_solver(problem: NumericProblem) -> SolverStop | None:
    """Return the outcome, if the bounds or the constraints with no free variable already decide it."""
    part, values = problem.part, problem.values
    for node in part.given[np.isnan(values[part.given])]:
        if name := part.derivatives.tape.name(node):
            return _outcome(problem, "error", f"'{name}' has no value.", {})
    lower, upper = values[part.lower], values[part.upper]
    broken = ~(lower <= upper) | np.isposinf(lower) | np.isneginf(upper)
    broken |= ~part.has_variables & (problem.violations(values) > TOLERANCE)
    if broken.any():
        return _outcome(problem, "infeasible", f"'{part.constraints[broken.argmax()].name}' cannot hold.", {})
    lower, upper = problem.variable_bounds
    if (crossed := lower > upper).any():
        return _outcome(problem, "infeasible", f"The bounds of '{part.variables[crossed.argmax()].name}' cross.", {})
    return None if part.variables else _outcome(problem, "optimal", "No variable is free.", {})
