"""Solving the trust-region subproblem, and turning its solutions into points that can be run."""

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np
import pyomo.environ as pyo
from pyomo.common.modeling import unique_component_name
from pyomo.util.subsystems import TemporarySubsystemManager

from so_pyomo.modelling.edits.undefined import first_fault
from so_pyomo.modelling.equations import TOLERANCE, Equations
from so_pyomo.modelling.objective import CompiledObjective
from so_pyomo.modelling.problem import Candidate, Component, Point, Problem, Value, Wrapping
from so_pyomo.modelling.rounding import round_feasibly
from so_pyomo.solvers import Evaluator, Solver, SolveReport

UNBOUNDED_RADIUS = 1e3
ROUNDING_MARGINS = (0.0, 0.0, 0.0, 0.5, 1.0, 3.0)  # one for each attempt; most constraints are linear, and need none


class Subproblem:
    """Solve a problem whose model has its metamodel, and the user's edits."""

    def __init__(self, problem: Problem, solver: Solver, wrapping: Wrapping | None = None) -> None:
        self.problem, self.wrapping = problem, wrapping or Wrapping()
        self.model = problem.model
        self.solver = solver
        if problem.limits:  # their metamodels change with each fit, so they say nothing of what is feasible
            self.model.limit.deactivate()
        self.equations = Equations(self.model, [coordinate.variable for coordinate in problem.coordinates])
        self.objective = CompiledObjective(problem, self.equations.variables)
        estimates = list(self.model.limit_estimate.values()) if problem.limits else []
        self.limit_estimates = Evaluator(estimates, self.equations.variables)
        self.solver_s = 0.0
        self.last_status = ""
        self.known_feasible: Candidate | None = None  # only once a user's constraints have been checked

    def place(self, center: Point, radius: float) -> None:
        self.model.center.store_values(dict(enumerate(center.tolist())), check=False)
        self.model.radius.value = radius

    def solve(self, start: Point) -> tuple[SolveReport, Point]:
        """Solve from a state. The state that comes back means nothing unless the report is `ok`."""
        self.equations.load(start)
        for choice in self.problem.choices:
            choice.set_value(float(np.clip(round(choice.value), choice.lb, choice.ub)), skip_validation=True)
        with TemporarySubsystemManager(to_fix=self.problem.choices):
            report = self.solver.solve(self.model)
        self.solver_s += report.seconds
        self.last_status = report.status
        return report, self.equations.read()

    def minimize(self, center: Candidate, restarts: int, rng: np.random.Generator) -> tuple[str, Point | None]:
        """Return the solver's status, and the best state found from the center and from the problem's other starts."""
        objective = self.objective.of_points(center.state)
        others = self.problem.other_starts(center.point, restarts, objective, rng) if restarts else []
        if not np.array_equal(chosen := self.problem.better_choices(center.point, objective, rng), center.point):
            others.append(chosen)
        starts = [center.state, *(self.equations.sweep(point)[0] for point in others)]
        with _switched([self.model.limit] if self.problem.limits else []):
            status, state = self._best_from(starts, center)
        if state is None and self.problem.limits:  # none in reach meets them, so come as near as possible
            with _switched([self.objective.component, self.model.limit_objective]):
                return self._best_from(starts, center)
        return status, state

    def _best_from(self, starts: Sequence[Point], center: Candidate) -> tuple[str, Point | None]:
        results = [self.solve(start) for start in starts]
        if self.known_feasible and not center.feasible and not any(report.ok for report, _ in results):
            results.append(self.solve(self.known_feasible.state))
        solved = [(report, state) for report, state in results if report.ok]
        if not solved:
            return results[0][0].status, None
        best = min(solved, key=self._cost)
        report, state = min(self._solved_on_steps(best[1], center.point), key=self._cost, default=best)
        return report.status, state

    def _cost(self, result: tuple[SolveReport, Point]) -> float:
        report, state = result
        return float(self.objective(state)) if self.objective.component.active else report.objective or 0.0

    def _solved_on_steps(self, state: Point, center: Point) -> list[tuple[SolveReport, Point]]:
        """Solve again with the coordinates that have long steps held at the multiples on either side.

        The region grows by the way to those multiples, or one that is narrower than a step would never leave its own.
        """
        problem, radius, results = self.problem, self.model.radius.value, []
        places = [n for n, each in enumerate(problem.coordinates) if each.step > 1 and not each.variable.fixed]
        counts = (state[places] / problem.steps[places]).round(3)
        for multiples in dict.fromkeys(tuple(to_whole(counts)) for to_whole in (np.round, np.floor, np.ceil) if places):
            start = state.copy()
            start[places] = multiples * problem.steps[places]
            if self.equations.allows(start[: len(center)]):
                way = (start[places] - center[places]) / problem.scales[places]
                self.place(center, math.hypot(radius, *way))
                self.equations.load(start)
                with TemporarySubsystemManager(to_fix=[problem.coordinates[place].variable for place in places]):
                    results.append(self.solve(start))
        self.place(center, radius)
        return [(report, solved) for report, solved in results if report.ok]

    def breaks_limits(self, state: Point) -> bool:
        """Say whether a state breaks a limit, as the limits' metamodels have it."""
        if not self.problem.limits:
            return False
        self.equations.load(state)
        return any(excess() > TOLERANCE for excess in self.model.limit_excess.values())

    def project(self, point: Point) -> Point | None:
        """Return the nearest point that meets the constraints, before rounding."""
        self.place(point, UNBOUNDED_RADIUS)
        with _switched([self.objective.component, self.model.projection_objective]):
            nearest = map(self._solved_point, self._starts_for(point))
            return next((found for found in nearest if found is not None), None)

    def _starts_for(self, point: Point) -> Iterator[Point]:
        def state_at(start: Point) -> Point:
            return self.equations.sweep(start)[0]

        yield state_at(point)
        yield from map(state_at, self.wrapping.second_starts(point, lambda start: self._solved_point(state_at(start))))
        if self.known_feasible:
            yield self.known_feasible.state

    def _solved_point(self, start: Point) -> Point | None:
        report, state = self.solve(start)
        return state[: len(self.problem.coordinates)] if report.ok else None

    def extreme(self, expression: Value, sense: int) -> float | None:
        """Find an expression's least or greatest value under the constraints, from the variables' present values."""
        objective = pyo.Objective(expr=expression, sense=sense)
        self.model.add_component(unique_component_name(self.model, "extreme"), objective)
        try:
            with _switched([self.objective.component]):
                report, _ = self.solve(self.equations.read())
            return pyo.value(expression) if report.ok else None
        finally:
            self.model.del_component(objective)

    def can_leave(self, start: Candidate) -> bool:
        """Say whether the solver gets anywhere from a start."""
        self.place(start.point, UNBOUNDED_RADIUS)
        return self.solve(start.state)[0].ok

    def has_estimate(self, state: Point) -> bool:
        return bool(np.isfinite([self.objective.regressors(state)[0], *self.limit_estimates(state)]).all())

    def is_defined(self, point: Point) -> bool:
        """Say whether every constraint has a value there."""
        return bool(np.isfinite(self.equations.bodies(self.equations.sweep(point)[0])).all())

    def fault_at(self, state: Point, *, in_objective: bool = True, slopes: bool = False) -> str | None:
        """Describe the first operation that cannot be evaluated at a state."""
        self.equations.load(state)
        root, estimate = self.problem.root, self.problem.estimate
        named = [(each.getname(True, relative_to=root), each.body) for each in self.equations.constraints]
        if in_objective:
            named += [] if estimate is None else [("the estimate", getattr(estimate, "expr", estimate))]
            limits = (each for each in self.problem.limits if hasattr(each.estimate, "is_expression_type"))
            named += [(f"the estimate of '{each.name}'", each.estimate) for each in limits]
            named.append(("the objective", self.objective.component.expr))
        fault = first_fault(named, root, slopes=slopes)
        return fault and re.sub("^the ", "The ", fault)

    def existing_breaks_only(self, excused: Sequence[Component]) -> bool:
        with _switched([constraint for constraint in excused if constraint.active]):
            return self.complete(self.problem.existing).feasible

    def complete(self, point: Point) -> Candidate:
        """Find the other variables at a point, and whether every constraint holds there."""
        state, converged = self.equations.sweep(point)
        if (converged and self.equations.explicit) or not self.equations.allows(point):
            feasible = converged and self.equations.holds(state)
        else:
            self.place(point, UNBOUNDED_RADIUS)
            self.equations.load(state)
            with TemporarySubsystemManager(to_fix=[coordinate.variable for coordinate in self.problem.coordinates]):
                report, solved = self.solve(state)
            state, feasible = solved if report.ok else state, report.ok
        feasible = feasible and self.problem.is_on_steps(point)
        if self.known_feasible and feasible:
            feasible = self.has_estimate(state)  # without one, its run could not be fitted
        return Candidate(point, state, feasible)

    def runnable(self, point: Point) -> Candidate | None:
        """Return a nearby point that the simulator can run and that meets every constraint."""
        candidate = self.complete(self.problem.nearest_runnable(point))
        for margin in ROUNDING_MARGINS:
            if candidate.feasible:
                break
            target = self.wrapping.rounding_target(point, candidate.state[: len(point)])
            rounded = round_feasibly(self.problem, self.equations, candidate.state, target, margin)
            if rounded is None:
                break
            candidate = self.complete(self.problem.nearest_runnable(rounded))
        return candidate if candidate.feasible else None

    def feasible_near(self, point: Point) -> Candidate | None:
        """Find a runnable point near one that may be far outside the constraints."""
        candidate = self.complete(self.problem.nearest_runnable(point))
        if candidate.feasible:
            return candidate
        projected = self.project(point)
        return None if projected is None else self.runnable(projected)


@contextmanager
def _switched(components: Sequence[Component]) -> Iterator[None]:
    """Within the `with` block, deactivate the active components and activate the others."""

    def switch() -> None:
        for component in components:
            component.deactivate() if component.active else component.activate()

    switch()
    try:
        yield
    finally:
        switch()
