"""This module holds any solver that Pyomo knows to the same rules as the embedded ones."""

import importlib
import importlib.util
import logging
import os
import re
import shutil
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from itertools import filterfalse
from pathlib import Path
from subprocess import TimeoutExpired
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.log import LoggingIntercept
from pyomo.common.modeling import unique_component_name
from pyomo.core.expr import identify_variables

from so_pyomo.arguments import typed
from so_pyomo.errors import InputError, suggest
from so_pyomo.solvers.backends import BACKENDS, captured_output
from so_pyomo.solvers.engine import SolveReport
from so_pyomo.solvers.nlp.compiled import TOLERANCE, violation
from so_pyomo.solvers.nlp.evaluator import Evaluator

HOW_TO_GET = {
    "ipopt": "conda install -c conda-forge ipopt, or pip install idaes-pse and then idaes get-extensions",
    "pounce": "pip install pyomo-pounce==0.13.0 pounce-solver==0.13.0",
    "cyipopt": "conda install -c conda-forge cyipopt",
}
OTHER_NLP_SOLVERS = ("baron", "bonmin", "conopt", "couenne", "knitroampl", "minos", "scip", "snopt")


class MissingSolverError(InputError):
    """The solver is not installed, or no solver has that name."""


@contextmanager
def _quietly() -> Iterator[None]:
    with captured_output() as output, LoggingIntercept(output, "pyomo", logging.WARNING):
        yield


def _idaes_executable(name: str) -> str | None:
    homes = [os.environ.get("IDAES_DATA"), Path.home() / ".idaes"]
    if windows_data := os.environ.get("LOCALAPPDATA"):
        homes.append(Path(windows_data) / "idaes")
    return shutil.which(name, path=os.pathsep.join(str(Path(home) / "bin") for home in homes if home))


def _find(name: str) -> Any:
    with _quietly():
        if name.startswith("pounce") and importlib.util.find_spec("pyomo_pounce"):
            importlib.import_module("pyomo_pounce")
        in_idaes = None if shutil.which(name) else _idaes_executable(name)
        for keywords in ({}, {"executable": in_idaes}) if in_idaes else ({},):
            solver = pyo.SolverFactory(name, **keywords)
            if solver.available(exception_flag=False):
                return solver
    known = [*BACKENDS, *HOW_TO_GET, *OTHER_NLP_SOLVERS]
    if name not in known and name not in pyo.SolverFactory:
        raise MissingSolverError(f"There is no solver '{name}'. {suggest(name, known)}")
    cure = f"To get it: {HOW_TO_GET[name]}." if name in HOW_TO_GET else "Install it and put it on PATH."
    raise MissingSolverError(f"Solver '{name}' is not installed. {cure} The default, ipopt-embedded, needs nothing.")


class ExternalSolver:
    def __init__(self, name: str) -> None:
        self._solver = _find(name)

    def attempt(self, model: Any, options: Mapping[str, Any], seconds: float = np.inf) -> SolveReport:
        before = [(variable, variable.value) for variable in model.component_data_objects(pyo.Var)]
        attempt = SolveReport(False, "error", message="interrupted")
        try:
            with _quietly():
                attempt = self._solve(model, options, seconds)
        except TimeoutExpired:
            attempt = SolveReport(False, "maxTimeLimit")
        except Exception as error:  # each interface has its own exceptions for a crash or an evaluation error
            attempt = SolveReport(False, "error", message=self._complaint() or str(error))
        finally:
            if not attempt.ok:
                for variable, number in before:
                    variable.set_value(number, skip_validation=True)
        return attempt

    def _complaint(self) -> str:
        """Return the last line of the solver's log that speaks of a fault."""
        faults = re.findall(r"^.*(?:error|unknown|invalid|not a valid|failed).*$", self._log(), re.I | re.M)
        return faults[-1].strip() if faults else ""

    def _log(self) -> str:
        return vars(self._solver).get("_log") or ""

    def _solve(self, model: Any, options: Mapping[str, Any], seconds: float) -> SolveReport:
        constraints = list(model.component_data_objects(pyo.Constraint, active=True))
        objectives = list(model.component_data_objects(pyo.Objective, active=True))
        constant = [constraint for constraint in constraints if not _has_free_variable(constraint)]
        if (worst := _worst_violation(constant)) > TOLERANCE:
            message = "A constraint with no free variable does not hold."
            return SolveReport(False, "infeasible", violation=worst, message=message)
        status, message, iterations, solved = "optimal", "", None, []
        if len(constant) < len(constraints) or any(map(_has_free_variable, objectives)):
            vars(self._solver).pop("_log", None)
            chosen = {key: typed(option) for key, option in options.items()}
            limit = {"timelimit": seconds} if np.isfinite(seconds) else {}
            with fit_for_any_solver(model):
                results = self._solver.solve(model, options=chosen, **limit)
            status = "optimal" if pyo.check_optimal_termination(results) else str(results.solver.termination_condition)
            message = str(results.solver.message)
            solved = [v for v in model.component_data_objects(pyo.Var) if not (v.fixed or v.stale)]
            if found := re.search(r"Number of Iterations\.*: *(\d+)", self._log()):
                iterations = int(found[1])
        objective = _objective_value(objectives[0]) if objectives else 0.0
        fractions = [abs(each.value - round(each.value)) for each in solved if not each.is_continuous()]
        worst = max([_worst_violation(constraints + solved), *fractions])  # an NLP solver ignores integrality
        if status == "optimal" and not (worst <= TOLERANCE and np.isfinite(objective)):
            status = "error"
        return SolveReport(status == "optimal", status, objective, worst, iterations, message=message)


def _has_free_variable(component: Any) -> bool:
    return next(identify_variables(component.expr, include_fixed=False), None) is not None


def _objective_value(objective: Any) -> float:
    """Evaluate the objective. Pyomo's `value` repeats a shared term at each use, which takes seconds for a city."""
    try:
        return float(Evaluator([objective.expr], [])()[0])
    except InputError:  # a function that only the solver knows
        return _number(objective)


def _number(expression: Any) -> float:
    try:
        return float(pyo.value(expression))
    except (ArithmeticError, TypeError, ValueError):
        return np.nan


def _worst_violation(parts: list[Any]) -> float:
    """Return the largest violation among constraints and variables."""
    values = [_number(part.body if part.ctype is pyo.Constraint else part) for part in parts]
    lower = [-np.inf if part.lb is None else part.lb for part in parts]
    upper = [np.inf if part.ub is None else part.ub for part in parts]
    return float(violation(np.array(values), np.array(lower), np.array(upper)).max(initial=0))


@contextmanager
def fit_for_any_solver(model: Any) -> Iterator[None]:
    """For one solve, hide what trips up solvers or Pyomo's NL writer but has no bearing on the answer."""
    with ExitStack() as undo:
        for constraint in filterfalse(
            _has_free_variable, list(model.component_data_objects(pyo.Constraint, active=True))
        ):
            constraint.deactivate()
            undo.callback(constraint.activate)
        for variable in model.component_data_objects(pyo.Var):
            if variable.fixed and _worst_violation([variable]) > 0:
                for attribute, loose in (("domain", pyo.Reals), ("lower", None), ("upper", None)):
                    undo.callback(setattr, variable, attribute, getattr(variable, attribute))
                    setattr(variable, attribute, loose)
        if next(model.component_data_objects(pyo.Objective, active=True), None) is None:
            name = unique_component_name(model, "no_objective")
            model.add_component(name, pyo.Objective(expr=0))
            undo.callback(model.del_component, name)
        yield
