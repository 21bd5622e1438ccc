"""Holding most of a system of equations still while the solver takes a step."""

from collections.abc import Iterable
from itertools import compress

import numpy as np
from pyomo.common.collections import ComponentSet

from so_pyomo.modelling.equations import Equations
from so_pyomo.modelling.problem import Component


class LaggedSystem:
    """A square system of the model's own, of which the objective reads only a few variables.

    Solving all of it costs several times the rest of a step. So the solver moves the few, and takes the others as
    they are at its start. They are brought up to date for the point that it finds.
    """

    def __init__(self, definitions: Iterable[tuple[Component, Component]], moving: Iterable[Component]) -> None:
        """`definitions` has each variable with its equation."""
        pairs, moves = list(definitions), ComponentSet(moving)
        self.variables = [variable for variable, _ in pairs]
        self._equations = [equation for _, equation in pairs]
        self.held_variables = [variable for variable, _ in pairs if variable not in moves]
        self.held_equations = [equation for variable, equation in pairs if variable not in moves]
        self._bounds = [variable.bounds for variable in self.variables]
        self._relations = [equation.expr for equation in self._equations]

    def may_lag(self, model: Equations, in_objective: np.ndarray) -> bool:
        """It may, unless an edit changes it, limits it or minimises a held part. `in_objective` marks variables."""
        own, active = ComponentSet(self._equations), ComponentSet(model.constraints)
        in_rules = model.bodies.uses(np.array([each not in own for each in model.constraints], dtype=bool))
        limited, minimised = (ComponentSet(compress(model.variables, used)) for used in (in_rules, in_objective))
        equations = zip(self._equations, self._relations, strict=True)
        variables = zip(self.variables, self._bounds, strict=True)
        return (
            all(each in active and each.expr is relation for each, relation in equations)
            and not any(each.fixed or each.bounds != bounds or each in limited for each, bounds in variables)
            and not any(each in minimised for each in self.held_variables)
        )
