"""Solving a queueing network with route choice, as traffic assignment does: by small steps towards each answer."""

import numpy as np
import pyomo.environ as pyo
from pyomo.common.collections import ComponentMap

from so_pyomo.modelling.equations import find_definitions
from so_pyomo.solvers import Evaluator

TOLERANCE = 1e-3
MOST_SWEEPS = 500
# Judgements: drivers move far more slowly than queues, and slow down when they start to swing.
QUEUE_STEP, PATH_STEP, LEAST_PATH_STEP = 0.8, 0.1, 0.001
SHRINK, GROW = 0.5, 1.02


class Equilibrium:
    """Solve a block of `add_route_choice_model`, whose constraints each define one variable.

    It needs no derivatives, which take longer to compile for a city than the simulations that they would save.
    """

    def __init__(self, block: pyo.Block) -> None:
        variables = list(block.component_data_objects(pyo.Var))
        positions = ComponentMap((variable, place) for place, variable in enumerate(variables))
        definitions = find_definitions(list(block.component_data_objects(pyo.Constraint, active=True)), positions)
        self.variables = [variables[place] for place in definitions]
        self._right_sides = Evaluator(list(definitions.values()), self.variables)
        self._is_path = np.array([variable.parent_component() is block.path_flow for variable in self.variables])
        self._start = np.array([variable.value for variable in self.variables])
        self._highest = np.array([np.inf if variable.ub is None else variable.ub for variable in self.variables])

    def solve(self) -> bool:
        """Load the solution, if one is found. The start is always the same, so it depends on the Params alone.

        Drivers must move more slowly than queues build up, or they swing from one route to the other for ever.
        """
        state, last = self._start.copy(), np.zeros(len(self._start))
        path_steps = np.full(len(state), PATH_STEP)
        for _ in range(MOST_SWEEPS):
            change = np.minimum(self._right_sides(state), self._highest) - state
            if not np.isfinite(change).all():
                return False
            if np.all(np.abs(change) <= TOLERANCE * (1 + np.abs(state))):
                for variable, value in zip(self.variables, state.tolist(), strict=True):
                    variable.set_value(value, skip_validation=True)
                return True
            path_steps = np.clip(path_steps * np.where(change * last < 0, SHRINK, GROW), LEAST_PATH_STEP, PATH_STEP)
            state, last = state + np.where(self._is_path, path_steps, QUEUE_STEP) * change, change
        return False
