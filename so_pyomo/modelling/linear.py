"""Solving a linear model, with or without integers, that a user may have edited."""

from collections.abc import Mapping, Sequence

from pyomo.contrib.appsi.base import TerminationCondition
from pyomo.contrib.appsi.solvers import Highs
from pyomo.contrib.appsi.solvers.highs import DegreeError

from so_pyomo.errors import InputError
from so_pyomo.modelling.edits.disjunctions import BigM, update_booleans
from so_pyomo.modelling.problem import Component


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
