"""This module computes fast values and Jacobians of Pyomo expressions, with no solve."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from so_pyomo.errors import InputError
from so_pyomo.solvers.nlp.derivatives import Derivatives
from so_pyomo.solvers.nlp.tape import Tape, evaluate

VALUES_PER_BATCH = 400_000  # more would not fit in the processor's cache
LEAST_BATCH = 10  # but one point alone costs over twice as much as each of these


class Evaluator:
    """This evaluates expressions at values of some variables. Mutable Params and other variables are read each call.

    An expression that is undefined at a point is NaN there. The model is never changed.
    """

    def __init__(self, expressions: Sequence[Any], variables: Sequence[Any]) -> None:
        self._expressions, self._variables = list(expressions), list(variables)
        self._compile()

    def _compile(self) -> None:
        tape = Tape([*self._expressions, *self._variables])
        if tape.unknown_functions:
            raise InputError(f"Cannot evaluate the function '{min(tape.unknown_functions.values())}'.")
        self._tape = tape
        self._outputs, self._inputs = np.split(tape.outputs, [len(self._expressions)])
        self._unlisted = np.flatnonzero(~np.isin(tape.variable_nodes, self._inputs))
        self._derivatives: Derivatives | None = None

    def _read(self, *, with_listed: bool = True) -> np.ndarray:
        if self._tape.is_stale():
            self._compile()
        return self._tape.read(None if with_listed else self._unlisted)

    def __call__(self, values: np.ndarray | None = None) -> np.ndarray:
        """Evaluate the expressions at one point, at each row of points, or by default at the present values."""
        return self._evaluate(self._read(with_listed=values is None), values)

    def frozen(self) -> Callable[[np.ndarray], np.ndarray]:
        """Return the same function with the model read once, for many calls during which it does not change."""
        return partial(self._evaluate, self._read(with_listed=False))

    def _evaluate(self, leaves: np.ndarray, values: np.ndarray | None) -> np.ndarray:
        points = leaves[self._inputs] if values is None else np.asarray(values, dtype=float)
        if points.ndim not in (1, 2) or points.shape[-1] != len(self._inputs):
            raise ValueError(f"Expected {len(self._inputs)} values for each point, but the shape is {points.shape}.")
        if points.ndim == 1:
            leaves[self._inputs] = points
            return evaluate(self._tape.all_steps, leaves)[self._outputs]
        results = np.empty((len(points), len(self._outputs)))
        batch_size = max(LEAST_BATCH, 1 + VALUES_PER_BATCH // (1 + len(leaves)))
        for start in range(0, len(points), batch_size):
            batch = points[start : start + batch_size]
            nodes = np.repeat(leaves[:, None], len(batch), axis=1)
            nodes[self._inputs] = batch.T
            results[start : start + batch_size] = evaluate(self._tape.all_steps, nodes)[self._outputs].T
        return results

    def uses(self, rows: np.ndarray | slice = slice(None)) -> np.ndarray:
        """Say of each variable whether any of these expressions depends on it."""
        return self._tape.below(self._outputs[rows])[self._inputs]

    def jacobian(self) -> sparse.csr_array:
        """Compute the Jacobian at the present values, with a row for each expression and a column for each variable."""
        leaves = self._read()
        if self._derivatives is None:
            self._derivatives = Derivatives(self._tape, self._outputs, self._inputs)
        return self._derivatives.jacobian(self._derivatives.at(evaluate(self._tape.all_steps, leaves)))
