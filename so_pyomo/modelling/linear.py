"""Solving a linear model, with or without integers, that a user may have edited."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path

import pyomo.environ as pyo
from pyomo.contrib.appsi.base import TerminationCondition
from pyomo.contrib.appsi.solvers import Highs
from pyomo.contrib.appsi.solvers.highs import DegreeError

from so_pyomo.errors import InputError
from so_pyomo.modelling.edits.disjunctions import BigM, update_booleans
from so_pyomo.modelling.edits.editing import Edit, check_parts, run_edit
from so_pyomo.modelling.problem import Component


def run_linear_edit(model: Component, edit: str | Path | Edit) -> str:
    """Call an edit with the usual checks. HiGHS takes no start, so a value that is only set is a slip too."""
    starts = [(each, each.value) for each in model.component_data_objects(pyo.Var) if not each.fixed]
    for variable, _ in starts:
        variable.set_value(math.nan, skip_validation=True)  # to notice any value, also the present one
    source = run_edit(model, edit)
    for variable, start in starts:
        if math.isnan(value := variable.value):
            variable.set_value(start, skip_validation=True)
        elif not variable.fixed:
            raise InputError(
                f"{source}: setting {variable.name} = {value:g} holds nothing, as the solver moves a variable that is "
                f"not fixed. To keep a value, use .fix({value:g})."
            )
    check_parts(model, source)
    return source


def solve_linear(model: Component, attempts: Sequence[Mapping[str, object]] = ({},)) -> str | None:
    """Load the optimum into the model, or else say how the last of the attempts ended. Each is HiGHS's options."""
    either_or = BigM(model)
    try:
        for options in attempts:
            solver = Highs()
            solver.config.load_solution, solver.highs_options = False, dict(options)
            if (results := solver.solve(model)).termination_condition == TerminationCondition.optimal:
                results.solution_loader.load_vars()
                update_booleans(model)
                return None
    except DegreeError:
        raise InputError(
            f"The edit makes the {model.local_name} nonlinear. Write it with linear terms alone."
        ) from None
    finally:
        either_or.undo()
    return results.termination_condition.name
