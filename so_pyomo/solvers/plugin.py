"""This offers the embedded solvers through Pyomo's SolverFactory, so that a script for `ipopt` runs unchanged."""

import re
import time
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from tempfile import NamedTemporaryFile
from typing import Any

import numpy as np
from pyomo.common.collections import Bunch
from pyomo.common.errors import ApplicationError
from pyomo.core.base.block import BlockData
from pyomo.core.base.PyomoModel import ModelSolutions
from pyomo.opt import OptSolver, SolverFactory, SolverStatus

from so_pyomo.errors import InputError, suggest
from so_pyomo.solvers.backends import BACKENDS, captured_output
from so_pyomo.solvers.engine import Engine
from so_pyomo.solvers.ipopt_options import library_options
from so_pyomo.solvers.log import logging_to
from so_pyomo.solvers.results import solver_results
from so_pyomo.solvers.solver import trial_model

# About the files and the process of an executable, of which there are none here.
FILE_KEYWORDS = {
    *("available", "column_order", "export_defined_variables", "export_nonlinear_variables", "file_determinism"),
    *("io_options", "linear_presolve", "row_order", "scale_model", "show_section_timing", "skip_trivial_constraints"),
    *("solnfile", "symbolic_solver_labels", "use_signal_handling", "warmstart"),
}


class SolveError(InputError, ApplicationError):
    """Where `ipopt` fails, Pyomo raises a ValueError or an ApplicationError. Scripts may catch either."""


def register_plugins() -> None:
    for name, backend in BACKENDS.items():
        plugin = EmbeddedIpopt if backend.plugin == "ipopt" else EmbeddedSolver
        SolverFactory.register(name, doc=backend.description)(partial(plugin, name))


class EmbeddedSolver(OptSolver):
    """This keeps the last model compiled, so solve it again with the same object."""

    def __init__(self, kind: str, /, **keywords: Any) -> None:
        super().__init__(**keywords | {"type": kind})  # which passes over `executable` and `solver_io`
        self._capabilities = Bunch(linear=True, quadratic_objective=True, quadratic_constraint=True)
        self._engine = Engine(kind)

    def __exit__(self, *_: object) -> None:
        self._engine = Engine(self.type)

    def available(self, exception_flag: bool = False) -> bool:
        if exception_flag and not self._engine.available():
            raise ApplicationError(f"Solver '{self.type}' is not in this machine's CasADi.")
        return self._engine.available()

    def warm_start_capable(self) -> bool:
        return True

    def executable(self) -> str:
        """Return the solver's name. It has no executable, but Pyomo takes None to mean that a solver is missing."""
        return self.type

    def set_executable(self, name: str | None = None, validate: bool = True) -> None:
        """Accept an executable and pass over it, as with the `executable` keyword."""

    def solve(
        self,
        model: Any,
        *,
        options: Mapping[str, Any] | None = None,
        options_string: str = "",
        tee: bool = False,
        logfile: str | Path | None = None,
        keepfiles: bool = False,
        timelimit: float | None = None,
        load_solutions: bool = True,
        select: int | None = 0,
        suffixes: Sequence[str] = (),  # the results always hold all of them
        report_timing: bool = False,
        **others: Any,
    ) -> Any:
        """Solve from the variables' values."""
        self._check(model, others)
        started = time.perf_counter()
        if keepfiles:
            if not logfile:
                with NamedTemporaryFile(suffix=".log", delete=False) as file:
                    logfile = file.name
            print(f"Solver log file: '{logfile}'")
        chosen = {**self.options, **(options or {}), **self._options_string_to_dict(options_string)}
        try:
            chosen = self._translated(chosen)
            wants_log = bool(tee or logfile or "output_file" in chosen)
            with logging_to(logfile, screen=tee):
                seconds = np.inf if timelimit is None else timelimit
                outcome = self._engine.solve(model, chosen, tee=wants_log, seconds=seconds)
                if outcome.diagnosis or not outcome.return_status:
                    print(outcome.diagnosis or outcome.message)
        except InputError as error:
            raise SolveError(str(error)) from None
        solved = time.perf_counter()
        results = solver_results(outcome)
        results.solver.name = self.name
        results.solver.time = results.solver.wallclock_time = solved - started
        if not hasattr(model, "solutions"):  # a block that is solved by itself
            model.solutions = ModelSolutions(model)
        if load_solutions:
            if results.solver.status == SolverStatus.error:
                raise SolveError(f"{self.name} failed, so there is nothing to load. {results.solver.message}")
            model.solutions.load_from(results, select=select)
            results.solution.clear()
        if report_timing:
            print(f"{solved - started:12.2f} seconds required for solver")
            print(f"{time.perf_counter() - solved:12.2f} seconds required for postsolve")
        return results

    def _check(self, model: Any, keywords: Mapping[str, Any]) -> None:
        for keyword in keywords.keys() - FILE_KEYWORDS:
            known = [*FILE_KEYWORDS, *EmbeddedSolver.solve.__kwdefaults__]  # type: ignore[misc]
            raise TypeError(f"{self.type} does not take {keyword}. {suggest(keyword, known)}")
        if not isinstance(model, BlockData):
            raise SolveError(f"{self.type} cannot solve a {type(model).__name__}. Give it a ConcreteModel or a Block.")
        if not model.is_constructed():
            raise RuntimeError(
                f"The model '{model.name}' is not constructed. Solve what its create_instance() returns."
            )

    def _translated(self, options: dict[str, Any]) -> dict[str, Any]:
        return options

    def _get_version(self) -> tuple[int, ...]:
        import casadi

        return _four_numbers(casadi.__version__)


class EmbeddedIpopt(EmbeddedSolver):
    def has_linear_solver(self, linear_solver: str) -> bool:
        try:
            return "running with linear solver" in self._trial_log({"linear_solver": linear_solver})
        except InputError:
            return False

    def _translated(self, options: dict[str, Any]) -> dict[str, Any]:
        return library_options(options)

    def _get_version(self) -> tuple[int, ...]:
        """Read IPOPT's version from its log, since CasADi does not say which one it holds."""
        return _four_numbers(self._trial_log({}).partition("Ipopt version")[2].partition(",")[0])

    def _trial_log(self, options: dict[str, Any]) -> str:
        with captured_output() as log:
            Engine(self.type).solve(trial_model(), options | {"option_file_name": ""}, tee=True)
        return log.getvalue()


def _four_numbers(version: str) -> tuple[int, ...]:
    return (*map(int, re.findall(r"\d+", version)), 0, 0, 0, 0)[:4]
