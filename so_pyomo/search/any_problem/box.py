"""Problems that know no more of their space than the variables' bounds."""

from collections.abc import Sequence
from itertools import combinations
from typing import Any

import numpy as np
import pyomo.environ as pyo

from so_pyomo.modelling.objective import add_metamodel, add_trust_region
from so_pyomo.modelling.problem import Component, Coordinate, Point, Problem, Value

KNEE = 0.02  # a judgement: a stretched scale is linear within this share of the range from its bound
STRETCH = float(np.arcsinh(1 / KNEE))  # so that the range is still 1
FARTHEST = 8.0  # about 1e14 ranges, so that an objective that falls for ever does not overflow


class Box(Problem):
    def add_search_components(self, radius: float) -> None:
        add_metamodel(self)
        add_trust_region(self, radius)

    def draw(self, rng: np.random.Generator) -> Point:
        return self.origins + self.scales * rng.uniform(-0.5, 0.5, len(self.coordinates))

    def nearest_runnable(self, point: Point) -> Point:
        """Move the point exactly within the bounds, since a simulator may not forgive what a solver does."""
        variables = [coordinate.variable for coordinate in self.coordinates]
        lower, upper = np.array([(v.value, v.value) if v.fixed else v.bounds for v in variables], dtype=float).T
        return np.fmin(np.fmax(point, lower), upper)


class StretchedBox(Box):
    """A variable with one bound, such as a rate or a stock, moves by factors: its scale is about logarithmic."""

    def __init__(self, model: Component, coordinates: Sequence[Coordinate], estimate: Component, **more: Any) -> None:
        super().__init__(model, coordinates, estimate, **more)
        bounds = np.array([each.variable.bounds for each in coordinates], dtype=float)
        self._stretched = np.isnan(bounds).sum(axis=1) == 1
        self._zeros = np.where(self._stretched, np.nansum(bounds, axis=1), self.origins)

    def add_search_components(self, radius: float) -> None:
        add_metamodel(self, self._basis())
        add_trust_region(self, radius, self._squared_distance)

    def scaled(self, points: Point) -> Point:
        shares = (points - self._zeros) / self.scales
        return np.where(self._stretched, np.arcsinh(shares / KNEE) / STRETCH, shares)

    def unscaled(self, scaled: Point) -> Point:
        stretched = KNEE * np.sinh(STRETCH * np.clip(scaled, -FARTHEST, FARTHEST))
        return self._zeros + self.scales * np.where(self._stretched, stretched, scaled)

    def distance(self, points: Point, center: Point) -> Point:
        return np.linalg.norm(self.scaled(points) - self.scaled(center), axis=-1)

    def _squared_distance(self) -> Value:
        """Give the squared distance from the model's center, as an expression."""
        ends = zip(self._expressions(), self._expressions(list(self.model.center.values())), strict=True)
        return sum((here - center) ** 2 for here, center in ends)

    def _basis(self) -> list[Value]:
        """Give the terms of a quadratic in the scaled variables, with cross terms."""
        scaled = self._expressions()
        return [1.0, *scaled, *(each**2 for each in scaled), *(one * other for one, other in combinations(scaled, 2))]

    def weights(self, point: Point, gradient: Point, hessian: Point) -> Point:
        """Give the weights of the basis that have these derivatives at a point, when scaled. The constant is 0."""
        slopes, crossed = gradient - hessian @ self.scaled(point), hessian[np.triu_indices(len(point), 1)]
        return np.concatenate([[0.0], slopes, hessian.diagonal() / 2, crossed])

    def _expressions(self, values: Sequence[Value] = ()) -> list[Value]:
        scaled = []
        for index, value in enumerate(values or [each.variable for each in self.coordinates]):
            share = (value - float(self._zeros[index])) / float(self.scales[index])
            scaled.append(pyo.asinh(share / KNEE) / STRETCH if self._stretched[index] else share)
        return scaled
