"""What an expression is made of."""

from collections.abc import Iterator

from so_pyomo.modelling.components import Expression, Expressions
from so_pyomo.modelling.problem import Component, Value


def leaves(expression: Value, *, as_written: bool = False) -> Iterator[Component]:
    """Yield each variable and mutable Param once, from the left. As written, our named expressions are leaves too.

    Pyomo's own walkers enter a named expression at each use, which takes minutes where they nest deeply.
    """
    seen, waiting = set(), [expression]
    while waiting:
        node = waiting.pop()
        if id(node) in seen or not hasattr(node, "is_expression_type"):
            continue
        seen.add(id(node))
        if node.is_expression_type() and not (as_written and _is_ours(node)):
            waiting += reversed(node.args)
        elif hasattr(node, "parent_component"):
            yield node


def _is_ours(node: Component) -> bool:
    return node.is_named_expression_type() and isinstance(node.parent_component(), Expression | Expressions)
