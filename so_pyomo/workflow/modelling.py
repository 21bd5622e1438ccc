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
from so_pyomo.formulation.rules.safety_rules import GuardedModel
from so_pyomo.modelling.edits.editing import Edit, check_model, log_warning, run_edit
from so_pyomo.modelling.edits.feasibility import require_feasible, require_objective
from so_pyomo.modelling.edits.undefined import CURE
from so_pyomo.modelling.problem import Candidate, Point
from so_pyomo.modelling.subproblem import Subproblem
from so_pyomo.results.timings import timings_table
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
    """Hold the subproblem's plan in whole seconds, not yet simulated. The rest is None unless it is `ok`."""

    ok: bool
    status: str
    objective: float | None = None
    timings: pd.DataFrame | None = field(default=None, repr=False)
    plan_text: str | None = field(default=None, repr=False)


class BuiltModel(GuardedModel):
    """`build_model` returns this model. It owns what solving it needs, so a clone or a pickle has that too.

    Its attributes have long names, which leave the short ones to the user's components.
    """

    def __init__(self, setup: Setup) -> None:
        super().__init__()
        self.edits_since_built = Edits(setup.fill(self, *find_traffic(setup)), setup.options)
        self.simulator_of_scenario = setup.simulator


@documented(OPTIONS)
def build_model(scenario: str | Path, **options: Unpack[SearchOptions]) -> pyo.ConcreteModel:
    """Build the first subproblem of `optimize` with these options. A SUMO scenario runs once, to find the traffic."""
    setup = Setup(scenario, parse_options(options))
    setup.require_something_to_tune()
    model = BuiltModel(setup)
    if setup.edit:
        edit_model(model, setup.edit)
    return model


@documented({"model": Argument("From `build_model`."), "edit": Argument("A function, or the path of a Python file.")})
def edit_model(model: pyo.ConcreteModel, edit: str | Path | Edit) -> None:
    """Call `edit(model)`: a function, or the one of that name in a Python file."""
    source = run_edit(model, edit)
    if isinstance(model, BuiltModel):
        model.edits_since_built.review(source)


@documented({"model": Argument("From `build_model`."), **chosen(OPTIONS, "solver", "solver_option")})
def solve_model(
    model: pyo.ConcreteModel, *, solver: str = "ipopt-embedded", solver_option: Mapping[str, Any] | None = None
) -> Solution:
    """Solve a model from `build_model`. Its variables then hold the rounded plan, or what they held if that failed."""
    if not isinstance(model, BuiltModel):
        raise InputError("solve_model takes a model from build_model. Solve others with SolverFactory.")
    edits = model.edits_since_built
    problem = edits.problem
    check_model(model, "solve_model")
    edits.review("solve_model")
    with edits.with_rules() as wrapping:
        subproblem = Subproblem(problem, Solver(solver, solver_option), wrapping)
        found = subproblem.equations.read()
        center, radius = np.array([each.value for each in model.center.values()]), model.radius.value
        status, rounded = _solve(subproblem, subproblem.complete(found[: len(center)]), center, radius)
        if rounded is None and (start := _another_start(subproblem, edits)):
            status, rounded = _solve(subproblem, start, center, radius)
        subproblem.place(center, radius)
        subproblem.equations.load(rounded.state if rounded else found)
        (objective,) = model.component_data_objects(pyo.Objective, active=True)
        value = pyo.value(objective) if rounded else None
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
    if (rounded := subproblem.runnable(state[: len(center)])) is None:
        return "no plan in whole seconds meets the constraints", None
    if not np.isfinite(subproblem.objective(rounded.state)):
        log_warning(f"{subproblem.fault_at(rounded.state)}, in the rounded plan. {CURE}")
        return "the objective is undefined in whole seconds", None
    return status, rounded


def _another_start(subproblem: Subproblem, edits: Edits) -> Candidate | None:
    """Find a feasible start, as a search would. What would stop a search is a warning here."""
    try:
        start = require_feasible(edits.conflicts(subproblem), log_warning)
        require_objective(subproblem, start, log_warning)
    except InputError as error:
        log_warning(str(error))
        return None
    return start
