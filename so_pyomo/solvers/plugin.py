"""The embedded solvers as Pyomo's SolverFactory offers them, for any smooth model."""

import time
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any, Self

import numpy as np
from pyomo.common.collections import Bunch
from pyomo.common.errors import ApplicationError
from pyomo.core import SymbolMap
from pyomo.core.base.suffix import active_import_suffix_generator
from pyomo.opt import Solution, SolutionStatus, SolverFactory, SolverResults, TerminationCondition

from so_pyomo.solvers.backends import BACKENDS
from so_pyomo.solvers.engine import Engine, Outcome, load_point

FILE_KEYWORDS = {"keepfiles", "symbolic_solver_labels", "warmstart"}  # common in scripts, and of no effect here


def register_plugins() -> None:
    for name, backend in BACKENDS.items():
        SolverFactory.register(name, doc=backend.description)(partial(EmbeddedSolver, name))


class EmbeddedSolver:
    """Keeps the last model compiled, so solve it again with the same object."""

    def __init__(self, name: str, *, options: Mapping[str, Any] | None = None) -> None:
        self.name = name
        self.options = Bunch(**(options or {}))
        self._engine = Engine(name)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._engine = Engine(self.name)

    def available(self, exception_flag: bool = False) -> bool:
        if exception_flag and not self._engine.available():
            raise ApplicationError(f"Solver '{self.name}' is not in this machine's CasADi.")
        return self._engine.available()

    def license_is_valid(self) -> bool:
        return True

    def warm_start_capable(self) -> bool:
        return True

    def solve(
        self,
        model: Any,
        *,
        tee: bool = False,
        options: Mapping[str, Any] | None = None,
        timelimit: float | None = None,
        load_solutions: bool = True,
        **others: Any,
    ) -> Any:
        """Solve from the variables' values. Only an optimal, checked solution is loaded or put in the results."""
        if unknown := others.keys() - FILE_KEYWORDS:
            raise TypeError(f"{self.name} does not take {', '.join(sorted(unknown))}.")
        started = time.perf_counter()
        seconds = np.inf if timelimit is None else timelimit
        outcome = self._engine.solve(model, {**self.options, **(options or {})}, tee=tee, seconds=seconds)
        results = _results(outcome)
        results.solver.name = self.name
        results.solver.wallclock_time = time.perf_counter() - started
        if outcome.status == "optimal" and load_solutions:
            load_point(outcome)
            _load_suffixes(model, outcome)
        elif outcome.status == "optimal":
            _attach_solution(results, outcome)
        return results


def _results(outcome: Outcome) -> Any:
    results = SolverResults()
    condition = TerminationCondition(outcome.status)
    results.solver.termination_condition = condition
    results.solver.status = TerminationCondition.to_solver_status(condition)
    results.solver.message = outcome.message
    results.solver.iterations = outcome.iterations
    results.problem.number_of_variables = len(outcome.point)
    results.problem.number_of_constraints = len(outcome.problem.structure.constraints)
    return results


def _suffix_values(outcome: Outcome) -> Iterator[tuple[str, Any, float]]:
    """Each multiplier as the objective's change for a unit rise in the bound, as the `ipopt` executable gives it."""
    structure, sign = outcome.problem.structure, outcome.problem.sign
    duals = np.zeros(len(structure.constraints))
    duals[structure.has_variables] = -sign * outcome.constraint_multipliers
    for constraint, dual in zip(structure.constraints, duals.tolist(), strict=True):
        yield "dual", constraint, dual
    for variable, multiplier in zip(structure.variables, outcome.bound_multipliers.tolist(), strict=True):
        yield "ipopt_zL_out", variable, -sign * min(multiplier, 0.0)
        yield "ipopt_zU_out", variable, -sign * max(multiplier, 0.0)
        yield "rc", variable, -sign * multiplier


def _load_suffixes(model: Any, outcome: Outcome) -> None:
    suffixes = dict(active_import_suffix_generator(model))
    for suffix in suffixes.values():
        suffix.clear_all_values()
    for name, component, number in _suffix_values(outcome) if suffixes else ():
        if name in suffixes:
            suffixes[name][component] = number


def _attach_solution(results: Any, outcome: Outcome) -> None:
    """Put the solution where `model.solutions.load_from(results)` finds it."""
    symbols, solution = SymbolMap(lambda component: component.name), Solution()
    solution.status = SolutionStatus.optimal
    for variable, number in zip(outcome.problem.structure.variables, outcome.point.tolist(), strict=True):
        solution.variable[symbols.getSymbol(variable)] = {"Value": number}
    for name, component, number in _suffix_values(outcome):
        if name == "dual":
            solution.constraint[symbols.getSymbol(component)] = {"Dual": number}
        else:
            solution.variable[symbols.getSymbol(component)][name] = number
    results.solution.insert(solution)
    results._smap = symbols
