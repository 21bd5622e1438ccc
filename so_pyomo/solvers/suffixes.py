"""This module reads and fills in Pyomo's suffixes, under the names and signs of the `ipopt` executable."""

from collections.abc import Iterator, Sequence
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
from pyomo.common.collections import ComponentMap
from pyomo.core import Suffix, value

from so_pyomo.errors import InputError
from so_pyomo.solvers.nlp.compiled import NumericProblem


class Scaling(NamedTuple):
    """The solver sees the objective, each free variable and each constraint that has one times its factor."""

    objective: float
    variables: np.ndarray
    constraints: np.ndarray


def scaling_factors(model: Any, problem: NumericProblem) -> Scaling:
    factors, part = _exported(model, "scaling_factor"), problem.part
    for component, factor in factors.items():
        if not 0 < value(factor) < np.inf:
            raise InputError(f"The scaling_factor of '{component.name}' is {value(factor)}. Make it a positive number.")
    objective = _numbers(factors, part.objectives, 1.0).prod()
    return Scaling(objective, _numbers(factors, part.variables, 1.0), _numbers(factors, _rows(problem), 1.0))


def starting_multipliers(model: Any, problem: NumericProblem) -> dict[str, np.ndarray]:
    """Return the model's starting multipliers, if it gives any, with CasADi's names and signs."""
    duals, lower, upper = (_exported(model, name) for name in ("dual", "ipopt_zL_in", "ipopt_zU_in"))
    if not (duals or lower or upper):
        return {}
    variables = problem.part.variables
    return {
        "lam_g0": -problem.sign * _numbers(duals, _rows(problem), 0.0),
        "lam_x0": -problem.sign * (_numbers(lower, variables, 0.0) + _numbers(upper, variables, 0.0)),
    }


def final_multipliers(
    problem: NumericProblem, of_bounds: np.ndarray, of_rows: np.ndarray
) -> Iterator[tuple[str, Any, float]]:
    """Give each suffix, component and value, which is the objective's change for a unit rise in the bound."""
    part, sign = problem.part, problem.sign
    duals = np.zeros(len(part.constraints))
    duals[part.has_variables] = -sign * of_rows
    for constraint, dual in zip(part.constraints, duals.tolist(), strict=True):
        yield "Dual", constraint, dual
    for variable, multiplier in zip(part.variables, of_bounds.tolist(), strict=True):
        yield "ipopt_zL_out", variable, -sign * min(multiplier, 0.0)
        yield "ipopt_zU_out", variable, -sign * max(multiplier, 0.0)
        yield "rc", variable, -sign * multiplier


def _exported(model: Any, name: str) -> Any:
    """Collect the entries of every suffix of that name. An outer block overrules an inner one."""
    entries = ComponentMap()
    for suffix in reversed(list(model.component_objects(Suffix, active=True))):
        if suffix.local_name == name and suffix.export_enabled():
            entries.update((component, number) for component, number in suffix.items() if component is not None)
    return entries


def _numbers(entries: Any, components: Sequence[Any], default: float) -> np.ndarray:
    """Look up each member's number. An indexed component's entry stands for those of its members that have none."""
    found = (entries.get(each, entries.get(each.parent_component(), default)) for each in components)
    return np.array([value(number) for number in found], dtype=float)


def _rows(problem: NumericProblem) -> list[Any]:
    return list(compress(problem.part.constraints, problem.part.has_variables))
