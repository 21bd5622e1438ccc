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
from so_pyomo.modelling.edits.conflicts import Conflicts
from so_pyomo.modelling.edits.disjunctions import update_booleans
from so_pyomo.modelling.edits.editing import Edit, check_model, log_warning, run_edit
from so_pyomo.modelling.edits.feasibility import require_feasible, require_objective
from so_pyomo.modelling.edits.undefined import CURE
from so_pyomo.modelling.equations import Equations
from so_pyomo.modelling.problem import Candidate, Point
from so_pyomo.modelling.subproblem import Subproblem
from so_pyomo.results.timings import timings_table
from so_pyomo.search.metamodels.by_parts import fit_first_run
from so_pyomo.search.proposals import FIRST_RESTARTS
from so_pyomo.solvers import Solver
from so_pyomo.workflow.choices.arguments import OPTIONS
from so_pyomo.workflow.choices.keywords import SearchOptions
from so_pyomo.workflow.choices.options import parse_options
from so_pyomo.workflow.edits import BuiltModel, edits_of
from so_pyomo.workflow.inspection import find_traffic
from so_pyomo.workflow.setup import Setup

_MODEL = Argument("From `build_model`, or a result's `model`.")


@dataclass(frozen=True)
class Solution:
    """Hold the subproblem's plan in whole seconds, not yet simulated. The rest is None unless it is `ok`."""

    ok: bool
    status: str
    objective: float | None = None
    timings: pd.DataFrame | None = field(default=None, repr=False)
    plan_text: str | None = field(default=None, repr=False)


@documented(OPTIONS)
def build_model(scenario: str | Path, **options: Unpack[SearchOptions]) -> pyo.ConcreteModel:
    """Build the first subproblem of `optimize` with these options. A SUMO scenario runs once, to find the traffic."""
    setup = Setup(scenario, parse_options(options))
    setup.require_something_to_tune()
    equations = Equations(problem := setup.problem(find_traffic(setup)))
    equations.load(equations.sweep(problem.existing)[0])
    if setup.edit:
        edit_model(problem.model, setup.edit)
    if setup.start:
        point = problem.point(setup.start.plan(problem.layout, lambda _: ()))
        problem.model.center.store_values(dict(enumerate(point.tolist())))
        equations.load(equations.sweep(point)[0])
        edits_of(problem).remember_values()
    return problem.model


@documented({"model": _MODEL, "edit": Argument("A function, or the path of a Python file.")})
def edit_model(model: pyo.ConcreteModel, edit: str | Path | Edit) -> None:
    """Call `edit(model)`: a function, or the one of that name in a Python file."""
    if isinstance(model, BuiltModel):
        model.edits_since_built.undo_rules()
    source = run_edit(model, edit)
    if isinstance(model, BuiltModel):
        model.edits_since_built.review(source)


@documented({"model": _MODEL, **chosen(OPTIONS, "solver", "solver_option")})
def solve_model(
    model: pyo.ConcreteModel, *, solver: str = "ipopt-embedded", solver_option: Mapping[str, Any] | None = None
) -> Solution:
    """Solve a model from `build_model`. Its variables then hold the rounded plan, or what they held if that failed."""
    if not isinstance(model, BuiltModel):
        raise InputError(
            "solve_model takes a model from build_model, or result.model. Solve others with SolverFactory."
        )
    edits = model.edits_since_built
    problem = edits.problem
    edits.undo_rules()
    check_model(model, "solve_model")
    edits.review("solve_model")
    needs_a_fit, rules = edits.needs_a_fit, edits.apply_rules()
    try:
        subproblem = Subproblem(problem, Solver(solver, solver_option), rules.offsets)
        found = subproblem.equations.read()
        if needs_a_fit:
            fit_first_run(subproblem, edits.first_run)
        center, radius = np.array([each.value for each in model.center.values()]), model.radius.value
        status, rounded = _solve(subproblem, subproblem.complete(found[: len(center)]), center, radius)
        if rounded is None and (start := _another_start(rules.conflicts(subproblem))):
            status, rounded = _solve(subproblem, start, center, radius)
        subproblem.place(center, radius)
        subproblem.equations.load(rounded.state if rounded else found)
        (objective,) = model.component_data_objects(pyo.Objective, active=True)
        value = pyo.value(objective) if rounded else None
        update_booleans(model)
    finally:
        edits.undo_rules()
    edits.remember_values()
    if rounded is None:
        return Solution(False, status)
    plan = problem.plan(rounded.point)
    timings = timings_table(problem.layout.signals, plan)
    return Solution(True, status, value, timings, model.simulator_of_scenario.plan_file(plan)[1])


def _solve(subproblem: Subproblem, start: Candidate, center: Point, radius: float) -> tuple[str, Candidate | None]:
    subproblem.place(center, radius)
    status, state = subproblem.minimize(start, FIRST_RESTARTS, np.random.default_rng(0))
    if state is None:
        return status, None
    if subproblem.breaks_limits(state):
        return "no plan meets the limits in the model", None
    if (rounded := subproblem.runnable(state)) is None:
        return "no plan in whole seconds meets the constraints", None
    if not np.isfinite(subproblem.objective(rounded.state)):
        log_warning(f"{subproblem.fault_at(rounded.state)}, in the rounded plan. {CURE}")
        return "the objective is undefined in whole seconds", None
    return status, rounded


def _another_start(conflicts: Conflicts) -> Candidate | None:
    """Find a feasible start, as a search would. What would stop a search is a warning here."""
    try:
        start = require_feasible(conflicts, log_warning)
        require_objective(conflicts.subproblem, start, log_warning)
    except InputError as error:
        log_warning(str(error))
        return None
    return start
