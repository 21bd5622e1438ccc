"""Pyomo components that a person can read with `pprint`, and that can be pickled.

Pyomo prints a named expression in full wherever it is used, and keeps each rule, which pickle cannot take. These
print by name, wrap long lines, and keep no function. Each doc ends with its unit in brackets.
"""

import inspect
import textwrap
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import pyomo.environ as pyo
from pyomo.common.modeling import unique_component_name
from pyomo.common.numeric_types import native_types
from pyomo.core.base.expression import ExpressionData, IndexedExpression, ScalarExpression
from pyomo.core.base.set import OrderedScalarSet
from pyomo.core.expr.visitor import StreamBasedExpressionVisitor

from so_pyomo.modelling.problem import Component, Value

LINE_WIDTH = 160


class _Evaluation(StreamBasedExpressionVisitor):
    """Pyomo works a named expression out again at each use, which takes minutes where they nest deeply."""

    def __init__(self) -> None:
        super().__init__()
        self._known: dict[int, Any] = {}

    def beforeChild(self, node: Component, child: Value, index: int) -> tuple[bool, Any]:
        if not _is_compound(child):
            return False, child if child.__class__ in native_types else child(exception=False)
        return id(child) not in self._known, self._known.get(id(child))

    def exitNode(self, node: Component, values: list[Any]) -> Any:
        return self._known.setdefault(id(node), node._apply_operation(values))


def present_values(expressions: Iterable[Value]) -> list[float]:
    """Return `pyo.value` of each expression, with what they share worked out once."""
    evaluation, kept = _Evaluation(), list(expressions)  # an id stays unique only while its expression lives
    return [evaluation.walk_expression(each) if _is_compound(each) else pyo.value(each) for each in kept]


def _is_compound(value: Value) -> bool:
    return value.__class__ not in native_types and value.is_expression_type()


class _PrintsByName:
    __slots__ = ()

    def __call__(self: Component, *arguments: Any, **keywords: Any) -> Any:
        try:
            return _Evaluation().walk_expression(self)
        except (ValueError, TypeError, ArithmeticError):  # Pyomo knows whether to raise it
            return ExpressionData.__call__(self, *arguments, **keywords)

    def _to_string(self: Component, values: list[str], verbose: bool, smap: Any) -> str:
        for_a_solver = smap is not None or self.parent_component() is None
        return ExpressionData._to_string(self, values, verbose, smap) if verbose or for_a_solver else self.name


class _WrapsLines:
    def _pprint(self) -> tuple[Any, ...]:
        *table, row = super()._pprint()  # type: ignore[misc]

        def rows(key: Any, member: Component) -> Iterator[list[Any]]:
            *columns, text = row(key, member)
            for line in textwrap.wrap(str(text), LINE_WIDTH, break_long_words=False, break_on_hyphens=False):
                yield [*columns, line]
                columns = [""] * len(columns)

        return *table, rows


class _Member(_PrintsByName, ExpressionData):
    __slots__ = ()


class Expressions(_WrapsLines, IndexedExpression):
    _ComponentDataClass = _Member


class Expression(_PrintsByName, _WrapsLines, ScalarExpression):
    pass


class Set(_WrapsLines, OrderedScalarSet):
    pass


def constraints(block: Component, index: Component) -> Callable[[Callable[..., Value]], None]:
    """Decorate a rule as `@block.Constraint(index)` does. Its docstring is the doc, and None leaves a member out."""
    return _family(block, index, pyo.Constraint)


def expressions(block: Component, index: Component) -> Callable[[Callable[..., Value]], None]:
    """Decorate a rule as `@block.Expression(index)` does. Its docstring is the doc."""
    return _family(block, index, Expressions)


def add_constraints(model: Component, name: str, members: dict[Any, Value], doc: str) -> Component:
    """Add a family after the user's edit, under another name if the edit has taken this one."""
    family = pyo.Constraint(list(members), rule=members, doc=doc)
    model.add_component(unique_component_name(model, name), family)
    return family


def shared(block: Component, key: Iterable[Any], value: Value) -> Value:
    """Name a piece that is used several times, so that it is printed, and written to an .nl file, once."""
    if isinstance(value, int | float):
        return value
    if not hasattr(block, "shared_term"):
        doc = "A piece that several terms use. The first index says which [its own]"
        block.shared_term = Expressions(pyo.Any, initialize={}, doc=doc)
    if (key := tuple(key)) not in block.shared_term:
        block.shared_term[key] = value
    return block.shared_term[key]


def _family(block: Component, index: Component, kind: type) -> Callable[[Callable[..., Value]], None]:
    def add(rule: Callable[..., Value]) -> None:
        members = {key: rule(block, *key) if isinstance(key, tuple) else rule(block, key) for key in index}
        members = {key: member for key, member in members.items() if member is not None}
        block.add_component(rule.__name__, kind(index, rule=members, doc=" ".join(str(inspect.getdoc(rule)).split())))

    return add
