"""Giving one subproblem after another to several solvers."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pyomo.environ as pyo
from pyomo.repn.plugins.nl_writer import NLWriter

from so_pyomo.modelling.problem import Component
from so_pyomo.solvers import Solver, SolveReport
from so_pyomo.solvers.external import fit_for_any_solver

NO_INTEGERS = SolveReport(False, "takesNoIntegers")
SUFFIXES = (".nl", ".row", ".col")


@dataclass
class Contest:
    """Hold a row for each subproblem and solver, and save each subproblem in `folder`."""

    rivals: Mapping[str, Solver]
    time_limit_s: float
    folder: Path
    runs_made: int = 0
    rows: list[dict[str, Any]] = field(default_factory=list)

    def add(self, model: Component) -> None:
        """Give the model to each solver from its present values, and leave it with those."""
        if all(each.variable.fixed for each in model.edits_since_built.problem.coordinates):
            return  # this only checks a plan against the rules
        number = len(self.rows) // len(self.rivals) + 1
        size = _save(model, self.folder / f"{number:04}")
        start = [(variable, variable.value) for variable in model.component_data_objects(pyo.Var)]
        (objective,) = model.component_data_objects(pyo.Objective, active=True)
        for name, solver in self.rivals.items():
            is_able = not size["integers"] or solver.takes_integers
            report = solver.solve(model, self.time_limit_s) if is_able else NO_INTEGERS
            self.rows.append(
                {
                    "subproblem": number,
                    "run": self.runs_made + 1,
                    "solver": name,
                    "status": report.status,
                    "solved": report.ok,
                    "iterations": report.iterations,
                    "time_s": round(report.seconds, 5),
                    "objective": int(objective.sense) * report.objective,
                    "violation": report.violation,
                    **size,
                    "minimised": objective.name,
                }
            )
            for variable, value in start:
                variable.set_value(value, skip_validation=True)


def _save(model: Component, stem: Path) -> dict[str, int]:
    """Write the .nl file, with its start and its names, and give the size of what it holds."""
    nl, rows, columns = (stem.with_suffix(suffix).open("w", encoding="utf-8", newline="\n") for suffix in SUFFIXES)
    with nl, rows, columns, fit_for_any_solver(model):
        written = NLWriter().write(
            model, nl, rows, columns, symbolic_solver_labels=True, linear_presolve=False, scale_model=False
        )
    integers = sum(not variable.is_continuous() for variable in written.variables)
    return {"variables": len(written.variables), "constraints": len(written.constraints), "integers": integers}
