"""One subproblem, with no loop around it: build it, edit it, solve it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Unpack

import numpy as np
import pandas as pd
import pyomo.environ as pyo

from so_pyomo.arguments import Argument, chosen, documented
from so_pyomo.errors import InputError
from so_pyomo.modelling.edits.editing import check_model, edit_model, log_warning
from so_pyomo.modelling.edits.feasibility import require_feasible, require_objective
from so_pyomo.modelling.edits.undefined import CURE
from so_pyomo.modelling.problem import Point
from so_pyomo.modelling.subproblem import Subproblem
from so_pyomo.results.timings import timings_table
from so_pyomo.search.history import Candidate
from so_pyomo.search.proposals import FIRST_RESTARTS
from so_pyomo.solvers import Solver
from so_pyomo.workflow.choices.arguments import OPTIONS
from so_pyomo.workflow.choices.keywords import SearchOptions
from so_pyomo.workflow.choices.options import parse_options
from so_pyomo.workflow.edits import Edits
from so_pyomo.workflow.inspection import find_traffic
from so_pyomo.workflow.setup import Setup


@dataclass(frozen=True)
class Solution:
    """The subproblem's plan in whole seconds, which has not been simulated. The rest is None unless it is `ok`."""

    ok: bool
    status: str
    objective: float | None = None
    timings: pd.DataFrame | None = field(default=None, repr=False)
    plan_text: str | None = field(default=None, repr=False)


@documented(OPTIONS)
def build_model(scenario: str | Path, **options: Unpack[SearchOptions]) -> pyo.ConcreteModel:
    """The first subproblem of `optimize` with these options. Runs a SUMO scenario once, to find the traffic."""
    setup = Setup(scenario, parse_options(options))
    setup.require_something_to_tune()
    problem = setup.problem(*find_traffic(setup))
    problem.model._origin = problem, setup.simulator
    Edits(problem, setup.options)
    if setup.edit:
        edit_model(problem.model, setup.edit)
    return problem.model


@documented({"model": Argument("From `build_model`."), **chosen(OPTIONS, "solver", "solver_option")})
def solve_model(
    model: pyo.ConcreteModel, *, solver: str = "ipopt-embedded", solver_option: Mapping[str, Any] | None = None
) -> Solution:
    """Solve a model from `build_model`. Its variables then hold the rounded plan, or what they held if that failed."""
    if not hasattr(model, "_origin"):
        raise InputError("solve_model takes a model from build_model. Solve others with SolverFactory.")
    problem, simulator = model._origin
    check_model(model, "solve_model")
    with model._edits.with_rules():
        subproblem = Subproblem(problem, Solver(solver, solver_option))
        found = subproblem.equations.read()
        center, radius = np.array([each.value for each in model.center.values()]), model.radius.value
        status, rounded = _solve(subproblem, subproblem.complete(found[: len(center)]), center, radius)
        if rounded is None and (start := _another_start(subproblem, model._edits)):
            status, rounded = _solve(subproblem, start, center, radius)
        subproblem.place(center, radius)
        subproblem.equations.load(rounded.state if rounded else found)
        (objective,) = model.component_data_objects(pyo.Objective, active=True)
        value = pyo.value(objective) if rounded else None
    model._edits.remember_values()
    if rounded is None:
        return Solution(False, status)
    plan = problem.plan(rounded.point)
    timings = timings_table(problem.layout.signals, plan)
    return Solution(True, status, value, timings, simulator.plan_file(plan)[1])


def _solve(subproblem: Subproblem, start: Candidate, center: Point, radius: float) -> tuple[str, Candidate | None]:
    subproblem.place(center, radius)
    status, state = subproblem.minimize(start, FIRST_RESTARTS, np.random.default_rng(0))
    if state is None:
        return status, None
    if subproblem.breaks_limits(state):
        return "no plan meets the limits in the model", None
    if (rounded := subproblem.runnable(state[: len(center)])) is None:
        return "no plan in whole seconds meets the constraints", None
    if not np.isfinite(subproblem.objective(rounded.state)):
        log_warning(f"{subproblem.fault_at(rounded.state)}, in the rounded plan. {CURE}")
        return "the objective is undefined in whole seconds", None
    return status, rounded


def _another_start(subproblem: Subproblem, edits: Edits) -> Candidate | None:
    """A feasible one, as a search would find it. What would stop a search is a warning here."""
    try:
        start = require_feasible(edits.conflicts(subproblem), log_warning)
        require_objective(subproblem, start, log_warning)
    except InputError as error:
        log_warning(str(error))
        return None
    return start
