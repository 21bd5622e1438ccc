"""What the linear programs of this package share: their sets, their data and their solver."""

from collections.abc import Callable

import numpy as np
import pyomo.environ as pyo
from pyomo.contrib.appsi.base import TerminationCondition
from pyomo.contrib.appsi.solvers import Highs

from so_pyomo.errors import InputError
from so_pyomo.fleet.system import Fleet

Edit = Callable[[pyo.ConcreteModel], object]
# Presolve substitutes along the bound's chains of time steps, which ruins their scaling. A basis can be
# ill-conditioned for the same reason, so the second attempt needs none.
_ATTEMPTS = ({"presolve": "off"}, {"presolve": "off", "solver": "ipm", "run_crossover": "off"})


def region_model(fleet: Fleet, name: str) -> pyo.ConcreteModel:
    model = pyo.ConcreteModel(name)
    model.regions = pyo.Set(initialize=fleet.regions)
    model.pairs = pyo.Set(dimen=2, initialize=[(i, j) for i in fleet.regions for j in fleet.regions if i != j])
    return model


def add_demand(model: pyo.ConcreteModel, times: pyo.Set, requests: np.ndarray, travel_hours: np.ndarray) -> None:
    index = times * model.regions * model.regions
    for name, values in (("requests_per_hour", requests), ("travel_hours", travel_hours)):
        data = dict(zip(index, values.ravel().tolist(), strict=True))
        model.add_component(name, pyo.Param(times, model.regions, model.regions, initialize=data))


def solve_lp(model: pyo.ConcreteModel, edit_model: Edit | None = None) -> None:
    """Load the optimum into the model, or raise an error. Nothing is loaded from a failed solve."""
    if edit_model:
        edit_model(model)
    for options in _ATTEMPTS:
        solver = Highs()
        solver.config.load_solution, solver.highs_options = False, dict(options)
        results = solver.solve(model)
        if results.termination_condition == TerminationCondition.optimal:
            results.solution_loader.load_vars()
            return
    cure = "Loosen the edit." if edit_model else "Check the fleet for extreme rates and travel times."
    raise InputError(f"The {model.local_name} has no solution: {results.termination_condition.name}. {cure}")
