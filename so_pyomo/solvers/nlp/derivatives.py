"""This module computes exact sparse first and second derivatives on a tape.

One sweep upwards gives G, the sparse gradient of every node, whose output rows are the Jacobian. One sweep
downwards gives each node's weight in the Lagrangian. The Hessian is then GᵀDG, where D holds each operation's own
second derivatives times its weight. Nothing is coloured or built symbolically, so the set-up costs about as much
as a few evaluations, even when one variable touches everything.
"""

# CasADi's own derivatives cost too much to set up. For the delay model of 3,356 lanes (the larger grid of
# scripts/benchmarks/city_scale.py), its SX graph and derivatives take 44 s of CPU and 970 MB, and these 0.3 s and
# 70 MB. For the compact model it is 23 s against 0.3 s. CasADi then saves 5 to 13 ms in each iteration.

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from so_pyomo.solvers.nlp.operations import OPERATIONS, Formula, strong_zero_product
from so_pyomo.solvers.nlp.tape import Tape, ranges, runs
from so_pyomo.solvers.nlp.walker import KINDS, SUM

Product = Callable[[np.ndarray, np.ndarray], np.ndarray]


class Terms(NamedTuple):
    """This holds one derivative formula, and the nodes that it applies to."""

    formula: Formula
    nodes: np.ndarray
    arguments: list[np.ndarray]

    def at(self, values: np.ndarray) -> np.ndarray | float:
        return self.formula(values[self.nodes], *[values[argument] for argument in self.arguments])


class ChainRule(NamedTuple):
    """In one level, entry `target` of the gradients gains the slope of `edge` times entry `source` of G."""

    entries: slice
    target: np.ndarray
    edge: np.ndarray
    source: np.ndarray


def _guarded(sweep: Callable[[Product], np.ndarray]) -> np.ndarray:
    """Run a sweep, and again with the slower product in the rare case that zero met infinity."""
    result = sweep(np.multiply)
    return sweep(strong_zero_product) if np.isnan(result).any() else result


class Derivatives:
    """This computes the derivatives of the output nodes with respect to the input nodes."""

    def __init__(self, tape: Tape, outputs: np.ndarray, inputs: np.ndarray) -> None:
        self.tape, self.outputs, self.inputs = tape, outputs, inputs
        self.varies = tape.above(inputs) & tape.below(outputs)
        edges = np.flatnonzero(self.varies[tape.parent] & self.varies[tape.child])
        self.edges_by_level = [edges[run] for run in runs(tape.levels[tape.parent[edges]])]
        self._slope_terms = [
            (terms, tape.first_edge[terms.nodes] + position)
            for kind, nodes in self.operations()
            for position, formula in enumerate(OPERATIONS[kind].slopes)
            if (terms := self.terms(formula, nodes, (position,)))
        ]
        self._lay_out_gradients()
        self._jacobian_entries, self.jacobian_pattern = self.rows(outputs)

    def operations(self) -> list[tuple[str, np.ndarray]]:
        """List the varying nodes of each kind, except for leaves and sums."""
        nodes = np.flatnonzero(self.varies & (self.tape.codes > SUM))
        codes = self.tape.codes[nodes]
        return [(KINDS[code], nodes[codes == code]) for code in np.flatnonzero(np.bincount(codes))]

    def terms(self, formula: Formula, nodes: np.ndarray, positions: tuple[int, ...]) -> Terms | None:
        """Put the formula on those of the nodes whose arguments at these positions vary."""
        arguments = self.tape.arguments(nodes)
        keep = np.logical_and.reduce([self.varies[arguments[position]] for position in positions])
        return Terms(formula, nodes[keep], [argument[keep] for argument in arguments]) if keep.any() else None

    def _lay_out_gradients(self) -> None:
        tape, width = self.tape, len(self.inputs)
        self._start, self._count = np.zeros((2, tape.size), dtype=int)
        self._start[self.inputs], self._count[self.inputs] = np.arange(width), 1
        self._chain: list[ChainRule] = []
        columns, size = np.arange(width), width
        for edges in self.edges_by_level:
            counts = self._count[tape.child[edges]]
            source = ranges(self._start[tape.child[edges]], counts)
            edge = np.repeat(edges, counts)
            keys, target = np.unique(tape.parent[edge] * width + columns[source], return_inverse=True)
            nodes, starts, counts = np.unique(keys // width, return_index=True, return_counts=True)
            self._start[nodes], self._count[nodes] = size + starts, counts
            entries = slice(size, size + len(keys))
            if entries.stop > len(columns):
                columns = np.resize(columns, 2 * entries.stop)
            columns[entries], size = keys % width, entries.stop
            self._chain.append(ChainRule(entries, target, edge, source))
        self._columns = columns[:size].copy()

    def rows(self, nodes: np.ndarray) -> tuple[np.ndarray, sparse.csr_array]:
        """Return where these nodes' gradients are among the entries of G, and their pattern as a matrix of ones."""
        entries = ranges(self._start[nodes], self._count[nodes])
        row_starts = np.concatenate([[0], np.cumsum(self._count[nodes])])
        layout = (np.ones(len(entries)), self._columns[entries], row_starts)
        return entries, sparse.csr_array(layout, shape=(len(nodes), len(self.inputs)))

    def at(self, values: np.ndarray) -> "Linearisation":
        """Compute the first derivatives at a point, given the values of all nodes there."""
        slopes = self.tape.weight.copy()

        def sweep_up(times: Product) -> np.ndarray:
            gradients = np.ones(len(self._columns))
            for entries, target, edge, source in self._chain:
                gradients[entries] = np.bincount(target, times(slopes[edge], gradients[source]))
            return gradients

        with np.errstate(all="ignore"):
            for terms, edges in self._slope_terms:
                slopes[edges] = terms.at(values)
            gradients = _guarded(sweep_up)
        return Linearisation(values, slopes, gradients, gradients[self._jacobian_entries])

    def jacobian(self, point: "Linearisation") -> sparse.csr_array:
        matrix = self.jacobian_pattern.copy()
        matrix.data = point.jacobian
        return matrix

    @cached_property
    def hessian(self) -> "Hessian":
        return Hessian(self)


class Linearisation(NamedTuple):
    """This holds a point's node values, edge slopes, entries of G, and Jacobian entries row by row."""

    values: np.ndarray
    slopes: np.ndarray
    gradients: np.ndarray
    jacobian: np.ndarray


class Hessian:
    """This computes the upper triangle of the Hessian of a weighted sum of the outputs, column by column."""

    def __init__(self, first: Derivatives) -> None:
        tape = first.tape
        self._outputs, self._size, self._width = first.outputs, tape.size, len(first.inputs)
        self._levels = [(edges, tape.parent[edges], tape.child[edges]) for edges in reversed(first.edges_by_level)]
        self._terms: list[tuple[Terms, float]] = []
        left, right = [np.empty(0, dtype=int)], [np.empty(0, dtype=int)]
        for kind, nodes in first.operations():
            for (i, j), formula in OPERATIONS[kind].curvatures.items():
                if terms := first.terms(formula, nodes, (i, j)):
                    # Only half of the symmetric D is kept, and the product is added to its transpose.
                    self._terms.append((terms, 0.5 if i == j else 1.0))
                    left.append(terms.arguments[i])
                    right.append(terms.arguments[j])
        self._lay_out(first, np.concatenate(left), np.concatenate(right))

    def _lay_out(self, first: Derivatives, left: np.ndarray, right: np.ndarray) -> None:
        left_nodes, rows = np.unique(left, return_inverse=True)
        right_nodes, columns = np.unique(right, return_inverse=True)
        self._order = np.argsort(rows, kind="stable")
        row_starts = np.searchsorted(rows[self._order], np.arange(len(left_nodes) + 1))
        layout = (np.ones(len(rows)), columns[self._order], row_starts)
        self._middle = sparse.csr_array(layout, shape=(len(left_nodes), len(right_nodes)))
        self._right_entries, self._right = first.rows(right_nodes)
        entries, pattern = first.rows(left_nodes)
        pattern.data = entries
        self._left = pattern.T.tocsr()
        self._left_entries, self._left.data = self._left.data, np.ones(len(entries))
        self._keys = np.unique(self._product()[0])
        self.columns, self.rows = np.divmod(self._keys, self._width)
        self.column_starts = np.searchsorted(self.columns, np.arange(self._width + 1))
        self._mirror_factor = np.where(self.rows == self.columns, 2.0, 1.0)

    def _product(self) -> tuple[np.ndarray, np.ndarray]:
        """Compute the entries of GᵀDG, and the place of each when folded into the upper triangle."""
        product = self._left @ (self._middle @ self._right)
        rows, columns = np.repeat(np.arange(self._width), np.diff(product.indptr)), product.indices
        return np.maximum(rows, columns) * self._width + np.minimum(rows, columns), product.data

    def at(self, point: Linearisation, multipliers: np.ndarray) -> np.ndarray:
        def sweep_down(times: Product) -> np.ndarray:
            weights = np.bincount(self._outputs, multipliers, self._size)
            for edges, parents, children in self._levels:
                np.add.at(weights, children, times(weights[parents], point.slopes[edges]))
            parts = [
                times(share * weights[terms.nodes], np.asarray(terms.at(point.values))) for terms, share in self._terms
            ]
            return np.concatenate(parts)

        if not self._terms:
            return np.empty(0)
        with np.errstate(all="ignore"):
            self._middle.data = _guarded(sweep_down)[self._order]
        # An undefined gradient that matters has already spoilt the Jacobian; any other is in a branch not taken.
        gradients = point.gradients
        if not np.isfinite(gradients).all():
            gradients = np.nan_to_num(gradients, posinf=0, neginf=0)
        self._left.data, self._right.data = gradients[self._left_entries], gradients[self._right_entries]
        keys, entries = self._product()
        return np.bincount(np.searchsorted(self._keys, keys), entries, len(self._keys)) * self._mirror_factor
