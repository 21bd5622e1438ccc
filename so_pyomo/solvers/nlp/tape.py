"""This stores Pyomo expressions as flat arrays, so that NumPy evaluates all nodes of one depth and kind in one call."""

from collections.abc import Callable, Iterable
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
from pyomo.common.gc_manager import PauseGC
from pyomo.core import value
from scipy import sparse

from so_pyomo.solvers.nlp.operations import OPERATIONS
from so_pyomo.solvers.nlp.walker import KINDS, LEAF, SUM, Walker

Step = tuple[slice | np.ndarray, Callable[..., np.ndarray], list[np.ndarray]]


def ranges(starts: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """Join the ranges from each start, of each count, end to end."""
    return np.repeat(starts - (np.cumsum(counts) - counts), counts) + np.arange(counts.sum())


def runs(keys: np.ndarray) -> list[slice]:
    """Find the stretches of equal keys."""
    cuts = [0, *(np.flatnonzero(np.diff(keys)) + 1).tolist(), len(keys)]
    return [slice(start, stop) for start, stop in pairwise(cuts) if stop > start]


class Tape:
    """A tape is a graph of nodes, sorted by depth and kind. An edge leads from a node to each argument, in order."""

    def __init__(self, expressions: Iterable[Any]) -> None:
        walker = Walker()
        with PauseGC():
            outputs = [walker.walk(expression) for expression in expressions]
        order = np.lexsort((walker.codes, walker.levels))
        place = np.argsort(order)
        counts = np.array(walker.child_counts, dtype=int)
        edges = ranges((np.cumsum(counts) - counts)[order], counts[order])

        self.size = len(order)
        self.outputs = place[outputs]
        self.codes = np.array(walker.codes, dtype=int)[order]
        self.levels = np.array(walker.levels, dtype=int)[order]
        self.edge_counts = counts[order]
        self.first_edge = np.cumsum(self.edge_counts) - self.edge_counts
        self.parent = np.repeat(np.arange(self.size), self.edge_counts)
        self.child = place[np.array(walker.children, dtype=int)[edges]]
        self.weight = np.array(walker.weights)[order][self.parent]
        self.edges_by_level = runs(self.levels[self.parent])

        self.variables = list(walker.variables.values())
        self.variable_nodes = place[list(walker.variables)]
        self.unknown_functions = {int(place[node]): name for node, name in walker.unknown_functions.items()}
        self._parameters = list(walker.parameters.values())
        self._parameter_nodes = place[list(walker.parameters)]
        self._named_expressions = walker.named_expressions
        self._blank = np.full(self.size, np.nan)
        self._blank[place[list(walker.constants.values())]] = list(walker.constants)
        self.all_steps = self.steps(np.ones(self.size, dtype=bool))

    def is_stale(self) -> bool:
        """Tell whether a named expression has been given a new body."""
        return any(named.args[0] is not body for named, body in self._named_expressions)

    def read(self, only: np.ndarray | None = None) -> np.ndarray:
        """Return a value for each node, with the leaves as they are in the model now. What has no value is NaN.

        `only` picks the variables to read, by their places in `variables`.
        """
        values = self._blank.copy()
        variables = self.variables if only is None else [self.variables[place] for place in only.tolist()]
        nodes = self.variable_nodes if only is None else self.variable_nodes[only]
        values[nodes] = np.array([variable.value for variable in variables], dtype=float)
        values[self._parameter_nodes] = np.array([value(p, exception=False) for p in self._parameters], dtype=float)
        return values

    def name(self, node: int) -> str | None:
        """Return the name of the variable or parameter at a node."""
        places = np.flatnonzero(np.concatenate([self.variable_nodes, self._parameter_nodes]) == node)
        return (self.variables + self._parameters)[places[0]].name if len(places) else None

    def below(self, nodes: np.ndarray) -> np.ndarray:
        """Return a mask of these nodes and of all that they are computed from."""
        mask = np.zeros(self.size, dtype=bool)
        mask[nodes] = True
        for edges in reversed(self.edges_by_level):
            mask[self.child[edges][mask[self.parent[edges]]]] = True
        return mask

    def above(self, nodes: np.ndarray) -> np.ndarray:
        """Return a mask of these nodes and of all that is computed from them."""
        mask = np.zeros(self.size, dtype=bool)
        mask[nodes] = True
        for edges in self.edges_by_level:
            mask[self.parent[edges][mask[self.child[edges]]]] = True
        return mask

    def arguments(self, nodes: np.ndarray) -> list[np.ndarray]:
        """Return the nodes of the first argument, the second and so on, for nodes of one operation."""
        return [self.child[self.first_edge[nodes] + position] for position in range(self.edge_counts[nodes[0]])]

    def steps(self, mask: np.ndarray) -> list[Step]:
        """List the calls that compute the nodes in the mask from the others."""
        nodes = np.flatnonzero(mask & (self.codes != LEAF))
        return [self._step(nodes[run]) for run in runs(self.levels[nodes] * len(KINDS) + self.codes[nodes])]

    def _step(self, nodes: np.ndarray) -> Step:
        target = slice(nodes[0], nodes[-1] + 1) if nodes[-1] - nodes[0] + 1 == len(nodes) else nodes
        code = self.codes[nodes[0]]
        if code != SUM:
            return target, OPERATIONS[KINDS[code]].value, self.arguments(nodes)
        counts = self.edge_counts[nodes]
        edges = ranges(self.first_edge[nodes], counts)
        adder = sparse.csr_array((self.weight[edges], np.arange(len(edges)), np.append(0, np.cumsum(counts))))
        return target, partial(_add, adder, np.repeat(np.arange(len(nodes)), counts)), [self.child[edges]]


def _add(adder: sparse.csr_array, rows: np.ndarray, terms: np.ndarray) -> np.ndarray:
    """For one point, SciPy's checks of a product's operands take longer than the sums."""
    return np.bincount(rows, adder.data * terms) if terms.ndim == 1 else adder @ terms


def evaluate(steps: list[Step], values: np.ndarray) -> np.ndarray:
    """Fill in the values, in place: a row for each node and, optionally, a column for each point."""
    with np.errstate(all="ignore"):
        for target, function, arguments in steps:
            values[target] = function(*[values.take(argument, axis=0) for argument in arguments])  # faster than []
    return values
