"""An expression's least and greatest value, when some of its quantities may lie anywhere in a range."""

from collections.abc import Mapping
from typing import NamedTuple

import pyomo.environ as pyo
from pyomo.contrib.fbbt.fbbt import compute_bounds_on_expr
from pyomo.core.expr import replace_expressions
from pyomo.core.expr.calculus.derivatives import Modes, differentiate
from pyomo.core.expr.calculus.diff_with_pyomo import DifferentiationException

from so_pyomo.control.controllers.shown import Range
from so_pyomo.modelling.leaves import leaves
from so_pyomo.modelling.problem import Component, Value

DOMAIN = (1e-3, 1e4)  # takes in every time in seconds, and every share, that a signal shows
FLAT = 1e-12


class Uncertain(NamedTuple):
    """Hold a quantity that the traffic decides. `variable` stands for it in an expression."""

    variable: Component
    range: Range
    signal: str
    name: str  # in words

    @classmethod
    def of(cls, own: Range, signal: str, name: str) -> "Uncertain":
        return cls(_loose_variable(DOMAIN), own, signal, name)


def substituted(expression: Value, values: Mapping[int, Value]) -> Value:
    """`values` are by the id of the leaf that each replaces. Our named expressions stay as they are."""
    kept = {id(leaf): leaf for leaf in leaves(expression, as_written=True)}
    return replace_expressions(expression, kept | dict(values))


def slopes(expression: Value, quantities: list[Uncertain]) -> list[int | None]:
    """Return for each quantity 1 if the expression never falls with it, -1 if it never rises, 0 if both, or None."""
    estimates = (leaf for leaf in leaves(expression, as_written=True) if leaf.is_expression_type())
    plain = substituted(expression, {id(leaf): _loose_variable((None, None)) for leaf in estimates})
    try:
        found = differentiate(plain, wrt_list=[each.variable for each in quantities], mode=Modes.reverse_symbolic)
    except DifferentiationException:
        return [None] * len(quantities)
    return list(map(_sign, found))


def _sign(slope: Value) -> int | None:
    low, high = (slope, slope) if isinstance(slope, int | float) else compute_bounds_on_expr(slope)
    never_falls, never_rises = low is not None and low >= -FLAT, high is not None and high <= FLAT
    return int(never_falls) - int(never_rises) if never_falls or never_rises else None


def _loose_variable(bounds: tuple[float | None, float | None]) -> Component:
    variable = pyo.Var(bounds=bounds, initialize=1.0)
    variable.construct()
    return variable
