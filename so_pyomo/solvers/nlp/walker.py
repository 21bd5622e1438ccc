"""This module walks Pyomo expressions, without recursion, and records each distinct node once."""

from collections.abc import Iterator, Sequence
from functools import cache, reduce
from typing import Any

from pyomo.core import expr as pyomo_expr
from pyomo.core.expr.numeric_expr import MaxExpression, MinExpression

from so_pyomo.solvers.nlp.operations import OPERATIONS

KINDS = ("leaf", "sum", *OPERATIONS)
_CODES = {kind: code for code, kind in enumerate(KINDS)}
LEAF, SUM = _CODES["leaf"], _CODES["sum"]

_PYOMO_KINDS = (
    (pyomo_expr.SumExpression, "sum"),
    (pyomo_expr.ProductExpression, "product"),
    (pyomo_expr.DivisionExpression, "division"),
    (pyomo_expr.NegationExpression, "negation"),
    (pyomo_expr.PowExpression, "power"),
    (pyomo_expr.UnaryFunctionExpression, "function"),
    (pyomo_expr.Expr_ifExpression, "if"),
    (MaxExpression, "max"),
    (MinExpression, "min"),
    (pyomo_expr.EqualityExpression, "=="),
    (pyomo_expr.InequalityExpression, "inequality"),
    (pyomo_expr.RangedExpression, "range"),
)


@cache
def _kind_of_class(cls: type) -> str:
    if not hasattr(cls, "is_expression_type"):
        return "number"
    return next((kind for base, kind in _PYOMO_KINDS if issubclass(cls, base)), "other")


class Walker:
    """This keeps a growing list of nodes, children before parents. A sum is multiplied by its weight."""

    def __init__(self) -> None:
        self.codes: list[int] = []
        self.levels: list[int] = []
        self.child_counts: list[int] = []
        self.children: list[int] = []
        self.weights: list[float] = []
        self.constants: dict[float, int] = {}
        self.variables: dict[int, Any] = {}
        self.parameters: dict[int, Any] = {}
        self.unknown_functions: dict[int, str] = {}
        self.named_expressions: list[tuple[Any, Any]] = []
        self._node_by_id: dict[int, int] = {}
        self._roots: list[Any] = []  # an id stays unique only while its object lives

    def walk(self, root: Any) -> int:
        """Record an expression, and return its node."""
        self._roots.append(root)
        seen = self._node_by_id
        # A frame is an expression, its kind, its arguments still to visit, and the nodes of those visited.
        stack: list[tuple[Any, str, Iterator[Any], list[int]]] = []
        parent, parent_kind, arguments = None, "", iter([root])
        nodes: list[int] = []
        while True:
            for item in arguments:
                node = seen.get(id(item))
                if node is None:
                    kind = _kind_of_class(item.__class__)
                    if kind != "number" and (kind != "other" or item.is_expression_type()):
                        stack.append((parent, parent_kind, arguments, nodes))
                        parent, parent_kind, arguments, nodes = item, kind, iter(item.args), []
                        break
                    node = seen[id(item)] = self._leaf(item, kind)
                nodes.append(node)
            else:
                if not stack:
                    return nodes[0]
                node = seen[id(parent)] = self._combine(parent, parent_kind, nodes)
                parent, parent_kind, arguments, nodes = stack.pop()
                nodes.append(node)

    def _add(self, kind: str, children: Sequence[int] = (), weight: float = 1.0) -> int:
        levels, level = self.levels, 0
        for child in children:
            if levels[child] >= level:
                level = levels[child] + 1
        levels.append(level)
        self.codes.append(_CODES[kind])
        self.weights.append(weight)
        self.child_counts.append(len(children))
        self.children += children
        return len(levels) - 1

    def _constant(self, number: float) -> int:
        if number not in self.constants:
            self.constants[number] = self._add("leaf")
        return self.constants[number]

    def _leaf(self, item: Any, kind: str) -> int:
        if kind == "number":
            # Text and None occur only in unknown functions and in named expressions that are still empty.
            return self._constant(float("nan") if item is None or isinstance(item, str) else float(item))
        node = self._add("leaf")
        (self.variables if item.is_variable_type() else self.parameters)[node] = item
        return node

    def _combine(self, item: Any, kind: str, nodes: list[int]) -> int:
        match kind:
            case "sum":
                return self._add("sum", nodes) if nodes else self._constant(0.0)
            case "product" if _kind_of_class(item.args[0].__class__) == "number":
                return self._add("sum", nodes[1:], float(item.args[0]))
            case "power" if nodes[1] == self.constants.get(2.0):
                return self._add("square", nodes[:1])
            case "product" | "division" | "power" | "==":
                return self._add(kind, nodes)
            case "negation":
                return self._add("sum", nodes, -1.0)
            case "function" if item.getname() in OPERATIONS:
                return self._add(item.getname(), nodes)
            case "other" if item.is_named_expression_type():
                self.named_expressions.append((item, item.args[0]))
                return nodes[0]
            case "max" | "min":
                return reduce(lambda a, b: self._add(kind, [a, b]), nodes)
            case "inequality":
                return self._compare(item.strict, nodes)
            case "range":
                halves = [self._compare(item.strict[0], nodes[:2]), self._compare(item.strict[1], nodes[1:])]
                return self._add("product", halves)
            case "if":
                condition, then, otherwise = nodes
                opposite = self._add("==", [condition, self._constant(0.0)])
                branches = [self._add("when", [condition, then]), self._add("when", [opposite, otherwise])]
                return self._add("sum", branches)
        node = self._add("leaf")
        self.unknown_functions[node] = item.getname()
        return node

    def _compare(self, strict: bool, nodes: list[int]) -> int:
        return self._add("<" if strict else "<=", nodes)
