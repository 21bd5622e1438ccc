"""This module calls any NLP solver in one way, and checks its answer before believing it."""

import math
import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import pyomo.environ as pyo

from so_pyomo.errors import InputError
from so_pyomo.solvers.backends import BACKENDS, DEFAULT, FOR_INTEGERS, captured_output
from so_pyomo.solvers.engine import Engine, SolveReport
from so_pyomo.solvers.external import HOW_TO_GET, ExternalSolver
from so_pyomo.solvers.sensitivity import Sensitivity

# Judgements. The metamodel is far rougher than this gap, and a limit in nodes gives one answer on every machine.
# The rest are three times as quick as Bonmin's defaults on the arterial example, with plans as good.
BRANCHING = {
    "allowable_fraction_gap": 1e-3,
    "node_limit": 200,
    "variable_selection": "most-fractional",
    "tree_search_strategy": "dive",
    "mu_strategy": "monotone",
    "heuristic_dive_MIP_fractional": "no",
    "heuristic_feasibility_pump": "no",
}


class Solver:
    """This calls an NLP solver by its Pyomo name. A solver or an option that cannot work raises InputError at once."""

    def __init__(
        self,
        name: str = DEFAULT,
        options: Mapping[str, Any] | None = None,
        *,
        warm_starts: bool = True,
        before_each: Callable[[Any], None] = lambda _: None,
    ) -> None:
        """`before_each` is given the model of each `solve`."""
        self.name, self.options, self._before_each = name, dict(options or {}), before_each
        try:
            self._route = Engine(name, warm_starts) if name in BACKENDS else ExternalSolver(name)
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

    @cached_property
    def takes_integers(self) -> bool:
        if self.name in BACKENDS:
            return BACKENDS[self.name].takes_integers
        model = trial_model()
        model.link.set_value(model.x + model.y == 2.5)
        model.y.domain, model.y.value = pyo.Integers, 1
        return self._route.attempt(model, {}).ok

    @cached_property
    def for_integers(self) -> "Solver":
        """Give this solver if it takes integer variables, and else Bonmin."""
        return self if self.takes_integers else Solver(FOR_INTEGERS, BRANCHING, before_each=self._before_each)

    def sensitivity(self, model: Any) -> Sensitivity | None:
        """Solve from the variables' present values, without changing the model. None if no optimum is found.

        Few solvers report the multipliers of bounds, so this always asks IPOPT.
        """
        engine = self._route if isinstance(self._route, Engine) and self.name == DEFAULT else Engine(DEFAULT)
        stop = engine.solve_despite_repeats(model, {})
        return Sensitivity(stop) if stop.status == "optimal" else None

    def solve(self, model: Any, seconds: float = math.inf) -> SolveReport:
        """Solve from the variables' present values, and load the answer only if it is `ok`.

        A failed solve never raises. A model that the solver cannot take, such as an integer one, raises InputError.
        """
        self._before_each(model)
        started = time.perf_counter()
        report = self._route.attempt(model, self.options, seconds)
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
