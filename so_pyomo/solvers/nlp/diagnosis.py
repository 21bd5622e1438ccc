"""This explains why a model cannot be evaluated at a point: the component, the operation and the values at fault."""

from itertools import islice

import numpy as np

from so_pyomo.solvers.nlp.compiled import NumericProblem
from so_pyomo.solvers.nlp.derivatives import Derivatives
from so_pyomo.solvers.nlp.operations import OPERATIONS
from so_pyomo.solvers.nlp.tape import Tape
from so_pyomo.solvers.nlp.walker import KINDS, LEAF

VALUES_SHOWN = 6
_WRITTEN = {"division": "{} / {}", "power": "({}) ** {}", "square": "({}) ** 2", "product": "{} * {}"}


def evaluation_error(problem: NumericProblem, point: np.ndarray) -> str | None:
    """Write a sentence about the first objective or constraint that has no value there, or else no derivative."""
    part, values = problem.part, problem.at(point)
    tape, roots = part.derivatives.tape, np.append(part.objective, part.bodies)
    if len(undefined := np.flatnonzero(~np.isfinite(values[roots]))):
        row, fault = undefined[0], "cannot be evaluated"
        node = _origin(tape, values, roots[row])
    elif len(steep := _without_derivative(part.derivatives, values)):
        node, fault = steep[0], "cannot be differentiated"
        row = tape.above(node)[roots].argmax()
    else:
        return None
    kind, component = ("Constraint", part.constraints[row - 1]) if row else ("Objective", part.objectives[0])
    return (
        f"{kind} '{component.name}' {fault} at {_operation(tape, values, node)}{_where(tape, values, node)}. "
        "Give its variables start values and bounds that keep them away from there."
    )


def _children(tape: Tape, node: int) -> np.ndarray:
    return tape.child[tape.first_edge[node] : tape.first_edge[node] + tape.edge_counts[node]]


def _origin(tape: Tape, values: np.ndarray, node: int) -> int:
    """Follow an undefined value down to the operation whose arguments are sound."""
    while undefined := [child for child in _children(tape, node) if not np.isfinite(values[child])]:
        node = undefined[0]
    return node


def _without_derivative(derivatives: Derivatives, values: np.ndarray) -> np.ndarray:
    """Find the operations to blame, if the first or second derivatives that a solver gets are not finite."""
    slopes = derivatives.at(values)
    curvatures = derivatives.hessian.at(slopes, np.ones(len(derivatives.outputs)))
    blamed = np.zeros(len(values), dtype=bool)
    if not (np.isfinite(slopes.jacobian).all() and np.isfinite(curvatures).all()):
        for kind, nodes in derivatives.operations():
            first = {(position,): slope for position, slope in enumerate(OPERATIONS[kind].slopes)}
            for positions, formula in [*first.items(), *OPERATIONS[kind].curvatures.items()]:
                if terms := derivatives.terms(formula, nodes, positions):
                    with np.errstate(all="ignore"):
                        blamed[terms.nodes] |= ~np.isfinite(terms.at(values))
    return np.flatnonzero(blamed & np.isfinite(values))  # the rest lie in branches that are not taken


def _operation(tape: Tape, values: np.ndarray, node: int) -> str:
    kind, arguments = KINDS[tape.codes[node]], [f"{number:g}" for number in values[_children(tape, node)]]
    if kind in ("leaf", "sum"):
        return f"a term of {values[node]:g}"
    return _WRITTEN[kind].format(*arguments) if kind in _WRITTEN else f"{kind}({', '.join(arguments)})"


def _where(tape: Tape, values: np.ndarray, node: int) -> str:
    leaves = np.flatnonzero(tape.below(np.array([node])) & (tape.codes == LEAF))
    named = (f"{name} = {values[leaf]:g}" for leaf in leaves.tolist() if (name := tape.name(leaf)))
    shown = list(islice(named, VALUES_SHOWN))
    if next(named, None):
        shown.append("...")
    return f", where {', '.join(shown)}" if shown else ""
