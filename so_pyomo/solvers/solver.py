"""This module calls any NLP solver in one way, and checks its answer before believing it."""

import time
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pyomo.environ as pyo

from so_pyomo.errors import InputError
from so_pyomo.solvers.backends import BACKENDS, captured_output
from so_pyomo.solvers.engine import Engine, SolveReport
from so_pyomo.solvers.external import HOW_TO_GET, ExternalSolver


class Solver:
    """This calls an NLP solver by its Pyomo name. A solver or an option that cannot work raises InputError at once."""

    def __init__(self, name: str = "ipopt-embedded", options: Mapping[str, Any] | None = None) -> None:
        self.name, self.options = name, dict(options or {})
        try:
            self._route = Engine(name) if name in BACKENDS else ExternalSolver(name)
            self._check()
        except (InputError, KeyboardInterrupt):
            raise
        except BaseException as error:  # a plugin may also exit, and one in Rust panics with no Exception
            raise InputError(_about_broken(name, error)) from error

    def _check(self) -> None:
        """Solvers do not say what they can take, so try a tiny model."""
        trial = self._route.attempt(trial_model(), {})
        if not trial.ok:
            raise InputError(
                f"Solver '{self.name}' cannot solve a small nonlinear test problem ({_reason(trial)}). "
                "Choose an NLP solver: `so-pyomo solvers` lists those that work here."
            )
        if self.options and (reason := self._objection(self.options)):
            culprits = [key for key, option in self.options.items() if self._objection({key: option})]
            listed = ", ".join(f"{key}={self.options[key]}" for key in culprits or self.options)
            raise InputError(f"Solver '{self.name}' rejects the option {listed} ({reason}). See the solver's manual.")

    def _objection(self, options: Mapping[str, Any]) -> str:
        try:
            with captured_output():
                trial = self._route.attempt(trial_model(), options)
        except InputError as error:
            return str(error).partition(": ")[2].rstrip(".")
        never_started = trial.status in ("error", "internalSolverError", "solverFailure") and not trial.iterations
        return _reason(trial) if never_started else ""

    def solve(self, model: Any) -> SolveReport:
        """Solve from the variables' present values, and load the answer only if it is `ok`.

        A failed solve never raises. A model that the solver cannot take, such as an integer one, raises InputError.
        """
        started = time.perf_counter()
        report = self._route.attempt(model, self.options)
        return replace(report, seconds=time.perf_counter() - started)


def _about_broken(name: str, error: BaseException) -> str:
    said = " ".join(f"{type(error).__name__}: {error}".split())[:300]
    how = "pip install --force-reinstall casadi" if name in BACKENDS else HOW_TO_GET.get(name)
    return (
        f"Solver '{name}' is installed but broken ({said}). Install it again{f' ({how})' if how else ''}, "
        "or choose another: `so-pyomo solvers` lists those that work here."
    )


def _reason(attempt: SolveReport) -> str:
    return attempt.message.strip().partition("\n")[0] or attempt.status


def trial_model() -> Any:
    """Build a tiny model that is neither linear nor quadratic."""
    model = pyo.ConcreteModel()
    model.x = pyo.Var(bounds=(0.1, 10), initialize=1.5)
    model.y = pyo.Var(bounds=(0.1, 10), initialize=1.5)
    model.cost = pyo.Objective(expr=pyo.exp(model.x) - pyo.log(model.y))
    model.link = pyo.Constraint(expr=model.x + model.y == 1)
    return model
