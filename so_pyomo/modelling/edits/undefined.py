"""Finding the operation that leaves an expression without a value, such as the log of a negative number."""

import math
from collections.abc import Iterable
from itertools import islice
from typing import Any, NamedTuple

from pyomo.common.numeric_types import native_types
from pyomo.core.expr import DivisionExpression, Expr_ifExpression, PowExpression, UnaryFunctionExpression
from pyomo.core.expr.visitor import StreamBasedExpressionVisitor

from so_pyomo.modelling.leaves import leaves
from so_pyomo.modelling.problem import Component, Value

MOST_SHOWN = 4
CURE = "Keep its variables where it is defined, with setlb() or setub(), or rewrite it."


class _Fault(NamedTuple):
    node: Component
    arguments: list[float]
    has_value: bool  # if so, it lacks only a slope
    within: Component = None  # the nearest named expression around it


Outcome = tuple[float, _Fault | None]


def first_fault(named: Iterable[tuple[str, Value]], root: Component = None, *, slopes: bool = False) -> str | None:
    """Describe the first operation that fails at the present values. With `slopes`, a root of zero fails too."""
    finder = _Finder(slopes)
    for name, expression in named:
        if fault := finder.walk_expression(expression)[1]:
            return _described(name, fault, root)
    return None


class _Finder(StreamBasedExpressionVisitor):
    def __init__(self, slopes: bool) -> None:
        super().__init__()
        self._slopes = slopes
        self._known: dict[int, tuple[Component, Outcome]] = {}  # an id stays unique only while its node lives

    def initializeWalker(self, expression: Value) -> tuple[bool, Any]:
        return self.beforeChild(None, expression, 0)

    def beforeChild(self, node: Component, child: Value, index: int) -> tuple[bool, Any]:
        if child.__class__ in native_types or not child.is_expression_type():
            return False, (child if child.__class__ in native_types else child(exception=False), None)
        return (False, self._known[id(child)][1]) if id(child) in self._known else (True, None)

    def exitNode(self, node: Component, children: list[Outcome]) -> Outcome:
        self._known[id(node)] = node, (outcome := self._applied(node, children))
        return outcome

    def _applied(self, node: Component, children: list[Outcome]) -> Outcome:
        if isinstance(node, Expr_ifExpression) and not children[0][1]:
            return children[1 if children[0][0] else 2]  # the other branch may be undefined
        if fault := next((fault for _, fault in children if fault), None):
            is_nearest = fault.within is None and node.is_named_expression_type()
            return math.nan, fault._replace(within=node) if is_nearest else fault
        arguments = [value for value, _ in children]
        try:
            value = float(node._apply_operation(arguments))
        except (ValueError, TypeError, ArithmeticError):  # a complex power gives a TypeError
            value = math.nan
        if not math.isfinite(value) or (self._slopes and _is_root_of_zero(node, arguments)):
            return math.nan, _Fault(node, arguments, has_value=math.isfinite(value))
        return value, None


def _is_root_of_zero(node: Component, arguments: list[float]) -> bool:
    is_sqrt = isinstance(node, UnaryFunctionExpression) and node.getname() == "sqrt"
    is_root = is_sqrt or (isinstance(node, PowExpression) and 0 < arguments[1] < 1)
    return is_root and arguments[0] == 0 and node.args[0].__class__ not in native_types and not node.args[0].is_fixed()


def _described(name: str, fault: _Fault, root: Component) -> str:
    def name_of(component: Component) -> str:
        return component.getname(True, relative_to=root)

    place = name if fault.within is None else f"{name_of(fault.within)}, in {name},"
    shown = islice(leaves(fault.node, as_written=True), MOST_SHOWN)
    values = ", ".join(f"{name_of(each)} = {_number(each(exception=False))}" for each in shown)
    lack = "has no slope" if fault.has_value else "is undefined"
    return f"{place} takes {_operation(fault)}, which {lack}{f', at {values}' if values else ''}"


def _operation(fault: _Fault) -> str:
    numbers = list(map(_number, fault.arguments))
    if isinstance(fault.node, DivisionExpression):
        return "the quotient {} / {}".format(*numbers)
    if isinstance(fault.node, PowExpression):
        return "the power ({}) ** {}".format(*numbers)
    return f"{fault.node.getname()}({', '.join(numbers)})"


def _number(value: Any) -> str:
    return f"{value + 0.0:g}" if isinstance(value, int | float) else str(value)
