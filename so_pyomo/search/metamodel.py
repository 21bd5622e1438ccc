"""The metamodel m = α·T + φ and the trust region as Pyomo components, and their updates."""

import math
from collections.abc import Callable, Sequence

import numpy as np
import pyomo.environ as pyo

from so_pyomo.search.fit import fit_metamodel, fit_part
from so_pyomo.search.history import Candidate
from so_pyomo.search.problem import Component, Point, Problem
from so_pyomo.search.residuals import model_error
from so_pyomo.search.settings import Constants
from so_pyomo.solvers import Evaluator

CAUTION_SDS = 0.5
CHEAP_RUN_WEIGHT = math.sqrt(0.1)  # Osorio and Selvam, Eq. 21, where 1/10 multiplies the square


def add_metamodel(problem: Problem, radius: float) -> None:
    """Eq. 3, 4, 9 and 12. Until the first fit, the metamodel is the estimate alone."""
    model, start = problem.model, problem.existing
    model.polynomial_basis = pyo.Expression(range(len(basis := _basis(problem))), initialize=dict(enumerate(basis)))
    model.alpha = pyo.Param(mutable=True, initialize=1.0)
    model.beta = pyo.Param(range(len(basis)), mutable=True, initialize=0.0)
    model.center = pyo.Param(range(len(start)), mutable=True, initialize=dict(enumerate(start.tolist())))
    model.radius = pyo.Param(mutable=True, initialize=radius)

    physical = 0 if problem.estimate is None else model.alpha * problem.estimate
    polynomial = sum(model.beta[index] * model.polynomial_basis[index] for index in model.beta)
    model.metamodel = pyo.Expression(expr=physical + polynomial)
    model.objective = pyo.Objective(expr=model.metamodel)
    model.trust_region = pyo.Constraint(expr=_squared_distance(problem) <= model.radius**2)


def _basis(problem: Problem) -> list[Component]:
    """1, then x and x² for each coordinate; cos and sin for a circular one."""
    basis: list[Component] = [1.0]
    for coordinate in problem.coordinates:
        if coordinate.in_polynomial and coordinate.circular:
            basis += [pyo.cos(2 * math.pi * coordinate.variable), pyo.sin(2 * math.pi * coordinate.variable)]
        elif coordinate.in_polynomial:
            scaled = (coordinate.variable - coordinate.origin) / coordinate.scale
            basis += [scaled, scaled**2]
    return basis


def _squared_distance(problem: Problem) -> Component:
    squares = []
    for index, coordinate in enumerate(problem.coordinates):
        if math.isfinite(coordinate.scale):
            gap = coordinate.variable - problem.model.center[index]
            squares.append(((pyo.sin(math.pi * gap) / math.pi if coordinate.circular else gap) / coordinate.scale) ** 2)
    return sum(squares)


class Metamodel:
    """Sets the Params of `add_metamodel`. A state is a value for each of `variables`."""

    def __init__(self, problem: Problem, variables: Sequence[Component]) -> None:
        self.problem = problem
        self.model = problem.model
        self.parameters = np.array([1.0] + [0.0] * len(self.model.beta))  # ν = (α, β)
        (objective,) = self.model.component_data_objects(pyo.Objective, active=True)
        terms = [term.expression for part in problem.parts for term in part.terms]
        estimate = 0.0 if problem.estimate is None else problem.estimate
        # One evaluator for all, since they share nearly every operation.
        outputs = [objective.expr * int(objective.sense), estimate, *self.model.polynomial_basis.values(), *terms]
        self._evaluator = Evaluator(outputs, [*variables, self.model.beta[0]])
        self._regressors = slice(1, 1 + len(self.parameters))  # T, and the polynomial's basis
        self._terms = slice(self._regressors.stop, None)

    def objective(self, states: Point) -> Point:
        return self._evaluate(states)[..., 0]

    def objective_of_points(self, state: Point) -> Callable[[Point], Point]:
        """A fast function of rows of points, until the next fit. The other variables stay as in `state`."""
        evaluate, inputs = self._evaluator.frozen(), np.append(state, self.model.beta[0].value)

        def objective(points: Point) -> Point:
            return evaluate(np.hstack([points, np.tile(inputs[points.shape[1] :], (len(points), 1))]))[:, 0]

        return objective

    def predict(self, states: Point) -> Point:
        return self._evaluate(states)[..., self._regressors] @ self.parameters

    def merit(self, states: Point, simulated: Point) -> Point:
        """The objective with simulated values in the metamodel's place, so that the user's own terms count."""
        self._store(np.zeros(len(self.parameters)))
        merits = self._evaluator(np.column_stack([states, simulated]))[:, 0]
        self.restore()
        return merits

    def most_promising(self, candidates: Sequence[Candidate]) -> Candidate | None:
        """The feasible point that all the runs together, seen through the fit, make the safest bet."""
        pairs = [(candidate, run) for candidate in candidates for run in candidate.trusted_runs]
        if not pairs:
            return None
        states, points = (np.array([getattr(each, name) for each, _ in pairs]) for name in ("state", "point"))
        predicted = self.predict(states)
        error, doubt = model_error(
            np.array([run.observation.value for _, run in pairs]) - predicted,
            np.array([self.problem.distance(points, point) for point in points]),
            [run.seed for _, run in pairs],
        )
        scores = self.merit(states, predicted + error + CAUTION_SDS * doubt)
        return next((pairs[place][0] for place in np.argsort(scores) if pairs[place][0].feasible), None)

    def aim_at(self, point: Point) -> None:
        """Until the next fit, make the objective the squared distance to a point."""
        beta = [0.0]
        for coordinate, value in zip(self.problem.coordinates, point, strict=True):
            if coordinate.in_polynomial and coordinate.circular:
                beta += [-math.cos(2 * math.pi * value), -math.sin(2 * math.pi * value)]
            elif coordinate.in_polynomial:
                beta += [-2 * (value - coordinate.origin) / coordinate.scale, 1.0]
        self._store(1000 * np.array([0.0, *beta]))  # large, to outweigh terms of the user's

    def restore(self) -> None:
        self._store(self.parameters)

    def fit(
        self,
        candidates: Sequence[Candidate],
        center: Point,
        constants: Constants,
        use_estimate: bool,
        exploration: float,
        rng: np.random.Generator,
    ) -> None:
        # A part's fit follows each run closely, so it must not see a cheap one that an expensive one contradicts.
        pairs = [
            (each, run) for each in candidates for run in (each.trusted_runs if constants.learn_parts else each.runs)
        ]
        if not pairs:
            return
        states = np.array([candidate.state for candidate, _ in pairs])
        distances = self.problem.distance(np.array([candidate.point for candidate, _ in pairs]), center)
        weights = 1 / (1 + distances / constants.locality)
        weights *= [CHEAP_RUN_WEIGHT if run.cheap else 1.0 for _, run in pairs]
        observations = [run.observation for _, run in pairs]
        if use_estimate and constants.learn_parts and self.problem.parts:
            self._fit_parts(states, [observation.parts for observation in observations], weights, exploration, rng)
        regressors = self._evaluate(states)[:, self._regressors]
        alpha, beta = fit_metamodel(
            regressors[:, 0] if use_estimate and self.problem.estimate is not None else None,
            regressors[:, 1:],
            np.array([observation.value for observation in observations]),
            weights,
            [run.seed for _, run in pairs],
            constants.prior_weight,
        )
        self.parameters = np.append(alpha, beta)
        self._store(self.parameters)

    def _fit_parts(
        self, states: Point, reports: Sequence, weights: Point, exploration: float, rng: np.random.Generator
    ) -> None:
        ends = np.cumsum([len(part.terms) for part in self.problem.parts])
        designs = np.hsplit(self._evaluate(states)[:, self._terms], ends[:-1])
        for part, design in zip(self.problem.parts, designs, strict=True):
            observed = np.array([report.get(part.name, np.nan) for report in reports])
            seen = np.isfinite(observed)
            if seen.any():
                fitted = fit_part(part, design[seen], observed[seen], weights[seen], exploration, rng)
                for term, weight in zip(part.terms, fitted.tolist(), strict=True):
                    term.weight.value = weight

    def _evaluate(self, states: Point) -> Point:
        intercept = np.full((*states.shape[:-1], 1), self.model.beta[0].value)
        return self._evaluator(np.concatenate([states, intercept], axis=-1))

    def _store(self, parameters: Point) -> None:
        self.model.alpha.value = float(parameters[0])
        self.model.beta.store_values(dict(enumerate(parameters[1:].tolist())), check=False)
