"""The subproblem's objective and trust region as Pyomo components, and fast values of that objective."""

import math
from collections.abc import Callable, Sequence

import numpy as np
import pyomo.environ as pyo

from so_pyomo.modelling.components import Expression, Expressions
from so_pyomo.modelling.problem import Component, Point, Problem, Value
from so_pyomo.solvers import Evaluator

PROJECTION_SCALE = 1000  # squared steps are small against the solver's tolerance


def add_metamodel(problem: Problem, own_basis: Sequence[Value] = ()) -> None:
    """Until the first fit, the metamodel is the estimate alone."""
    model, basis = problem.model, dict(enumerate(own_basis or _basis(problem)))
    terms = pyo.RangeSet(0, len(basis) - 1)
    doc = "1; x and x² for each coordinate x; the cosine and sine of 2πx for a circular one"
    model.polynomial_basis = Expressions(terms, initialize=basis, doc=f"{doc} (Osorio and Bierlaire, Eq. 4) [-]")
    model.alpha = pyo.Param(mutable=True, initialize=1.0, doc="α, fitted after each run (Eq. 5). 1 at first [-]")
    model.beta = pyo.Param(terms, mutable=True, initialize=0.0, doc="β, fitted with α. 0 at first [the objective's]")
    physical = 0 if problem.estimate is None else model.alpha * problem.estimate
    polynomial = sum(model.beta[term] * model.polynomial_basis[term] for term in terms)
    doc = "alpha · estimate + Σ beta · polynomial_basis (Eq. 3) [the objective's]"
    model.metamodel = Expression(expr=physical + polynomial, doc=doc)
    model.objective = pyo.Objective(expr=model.metamodel, doc="Minimise metamodel (Eq. 9) [the objective's]")


def add_trust_region(problem: Problem, radius: float, own_distance: Callable[[], Value] | None = None) -> None:
    model, center = problem.model, dict(enumerate(problem.existing.tolist()))
    doc = "The decision variables at the iterate [as each variable]"
    model.center = pyo.Param(pyo.RangeSet(0, len(center) - 1), mutable=True, initialize=center, doc=doc)
    model.radius = pyo.Param(mutable=True, initialize=radius, doc="Δ, set by the search [-]")
    doc = "The squared distance from center, with each coordinate scaled [-]"
    model.trust_region_step = Expression(expr=own_distance() if own_distance else _squared_distance(problem), doc=doc)
    doc = "trust_region_step ≤ radius² (Eq. 12) [-]"
    model.trust_region = pyo.Constraint(expr=model.trust_region_step <= model.radius**2, doc=doc)
    doc = "Inactive, except while the search projects a sample onto the feasible set [-]"
    model.projection_objective = pyo.Objective(expr=PROJECTION_SCALE * model.trust_region_step, doc=doc)
    model.projection_objective.deactivate()


def _basis(problem: Problem) -> list[Value]:
    basis: list[Value] = [1.0]
    for coordinate in problem.coordinates:
        if coordinate.in_polynomial and coordinate.circular:
            basis += [pyo.cos(2 * math.pi * coordinate.variable), pyo.sin(2 * math.pi * coordinate.variable)]
        elif coordinate.in_polynomial:
            scaled = (coordinate.variable - coordinate.origin) / coordinate.scale
            basis += [scaled, scaled**2]
    return basis


def _squared_distance(problem: Problem) -> Value:
    squares = []
    for index, coordinate in enumerate(problem.coordinates):
        if math.isfinite(coordinate.scale) and not coordinate.is_choice:
            gap = coordinate.variable - problem.model.center[index]
            squares.append(((pyo.sin(math.pi * gap) / math.pi if coordinate.circular else gap) / coordinate.scale) ** 2)
    return sum(squares)


class CompiledObjective:
    """Hold the active objective and the metamodel's pieces, at states. A state is a value for each of `variables`."""

    def __init__(self, problem: Problem, variables: Sequence[Component]) -> None:
        self.model = problem.model
        (self.component,) = self.model.component_data_objects(pyo.Objective, active=True)
        terms = [term.expression for part in problem.parts for term in part.terms]
        estimate = 0.0 if problem.estimate is None else problem.estimate
        regressors = [estimate, *self.model.polynomial_basis.values()]
        # One evaluator for all, since they share nearly every operation.
        outputs = [self.component.expr * int(self.component.sense), *regressors, *terms]
        self._evaluator = Evaluator(outputs, [*variables, self.model.beta[0]])
        self._first_term = 1 + len(regressors)

    @property
    def parameters(self) -> Point:
        """Return ν = (α, β)."""
        return np.array([self.model.alpha.value, *(beta.value for beta in self.model.beta.values())], dtype=float)

    @parameters.setter
    def parameters(self, values: Point) -> None:
        self.model.alpha.value = float(values[0])
        self.model.beta.store_values(dict(enumerate(values[1:].tolist())), check=False)

    @property
    def uses(self) -> np.ndarray:
        """Say of each variable whether the objective or a fit depends on it."""
        return self._evaluator.uses()[:-1]

    def __call__(self, states: Point) -> Point:
        return self._evaluate(states)[..., 0]

    def regressors(self, states: Point) -> Point:
        """Return the estimate, then the polynomial's basis."""
        return self._evaluate(states)[..., 1 : self._first_term]

    def terms(self, states: Point) -> Point:
        """Return the terms of every part, end to end."""
        return self._evaluate(states)[..., self._first_term :]

    def predict(self, states: Point) -> Point:
        return self.regressors(states) @ self.parameters

    def merit(self, states: Point, simulated: Point) -> Point:
        """Return the objective with simulated values in the metamodel's place, so that the user's own terms count."""
        evaluate = self._evaluator.frozen()
        predicted = evaluate(self._inputs(states))[..., 1 : self._first_term] @ self.parameters
        return evaluate(self._inputs(states, correction=simulated - predicted))[..., 0]

    def of_points(self, state: Point) -> Callable[[Point], Point]:
        """Return a fast function of rows of points, valid until the next fit. Other variables stay as in `state`."""
        evaluate, inputs = self._evaluator.frozen(), np.append(state, self.model.beta[0].value)

        def objective(points: Point) -> Point:
            return evaluate(np.hstack([points, np.tile(inputs[points.shape[1] :], (len(points), 1))]))[:, 0]

        return objective

    def _evaluate(self, states: Point) -> Point:
        return self._evaluator(self._inputs(states))

    def _inputs(self, states: Point, correction: Point | float = 0.0) -> Point:
        intercept = np.full(states.shape[:-1], self.model.beta[0].value) + correction
        return np.concatenate([states, np.expand_dims(intercept, -1)], axis=-1)
