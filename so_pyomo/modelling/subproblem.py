"""Solving the trust-region subproblem, and turning its solutions into points that can be run."""

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager

import numpy as np
import pyomo.environ as pyo
from pyomo.common.collections import ComponentSet
from pyomo.common.modeling import unique_component_name
from pyomo.util.subsystems import TemporarySubsystemManager

from so_pyomo.modelling.caps import CapRows
from so_pyomo.modelling.edits.undefined import first_fault
from so_pyomo.modelling.equations import TOLERANCE, Equations
from so_pyomo.modelling.objective import CompiledObjective
from so_pyomo.modelling.problem import Candidate, Component, Effort, Point, Problem, Value, Wrapping
from so_pyomo.modelling.rounding import round_feasibly
from so_pyomo.modelling.switching import relaxed, switched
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
        self.equations = Equations(problem)
        self.objective = CompiledObjective(problem, self.equations.variables)
        self.caps = CapRows(problem, self.objective)
        estimates = list(self.model.limit_estimate.values()) if problem.limits else []
        self.limit_estimates = Evaluator(estimates, self.equations.variables)
        minimised = self.objective.uses | self.limit_estimates.uses()
        self._lagged = [system for system in problem.lagged if system.may_lag(self.equations, minimised)]
        self._held = [variable for system in self._lagged for variable in system.held_variables]
        self.effort = Effort()
        self.last_solver, self.last_status = solver.name, ""
        self.integers = [self.equations.variables[place] for place in self.equations.integers]
        self.known_feasible: Candidate | None = None  # only once a user's constraints have been checked

    def place(self, center: Point, radius: float) -> None:
        self.model.center.store_values(dict(enumerate(center.tolist())), check=False)
        self.model.radius.value = radius

    def solve(self, start: Point) -> tuple[SolveReport, Point]:
        """Solve from a state. The state that comes back means nothing unless the report is `ok`."""
        branches = not all(each.fixed or each.is_continuous() for each in self.integers)
        solver = self.solver.for_integers if branches else self.solver
        with self.posed_at(start):
            report = solver.solve(self.model)
        self.effort += Effort(report.seconds, report.iterations)
        self.last_solver, self.last_status = solver.name, report.status
        return report, self.equations.read()

    @contextmanager
    def posed_at(self, start: Point) -> Iterator[None]:
        """Within the block, the model is what a solver gets: at a state, with the choices and lagged variables held."""
        self.equations.load(start)
        for choice in self.problem.choices:
            choice.set_value(float(np.clip(round(choice.value), choice.lb, choice.ub)), skip_validation=True)
        idle = [equation for system in self._lagged for equation in system.held_equations]
        with TemporarySubsystemManager(to_fix=[*self.problem.choices, *self._held], to_deactivate=idle):
            yield

    @property
    def size(self) -> tuple[int, int]:
        """Count the model's free variables and its constraints, with the trust region."""
        return sum(not each.fixed for each in self.equations.variables), len(self.equations.constraints) + 1

    def minimize(self, center: Candidate, restarts: int, rng: np.random.Generator) -> tuple[str, Point | None]:
        """Return the solver's status, and the best state found from the center and from the problem's other starts."""
        objective = self.objective.of_points(center.state)
        others = self.problem.other_starts(center.point, restarts, objective, rng) if restarts else []
        if not np.array_equal(chosen := self.problem.better_choices(center.point, objective, rng), center.point):
            others.append(chosen)
        starts = [center.state, *(self.start_at(point, center) for point in others)]
        with self.within_limits():
            solved = self._best_from(starts, center)
            status, state = self.caps.impose(solved, center.state, lambda start: self._best_from([start], center))
        if state is None and self.problem.limits:  # none in reach meets them, so come as near as possible
            with switched([self.objective.component, self.model.limit_objective]):
                return self._best_from(starts, center)
        return status, state

    def within_limits(self) -> AbstractContextManager[None]:
        return switched([self.model.limit] if self.problem.limits else [])

    def start_at(self, point: Point, center: Candidate) -> Point:
        """Solutions can be compared only if all hold the lagged variables at the same values."""
        state = self.equations.sweep(point)[0]
        if self._lagged:
            held = ComponentSet(self._held)
            return np.where([each in held for each in self.equations.variables], center.state, state)
        return state

    def _best_from(self, starts: Sequence[Point], center: Candidate) -> tuple[str, Point | None]:
        results = self._branched(starts) if self.integers else [self.solve(start) for start in starts]
        if self.known_feasible and not center.feasible and not any(report.ok for report, _ in results):
            results.append(self.solve(self.known_feasible.state))
        solved = [(report, state) for report, state in results if report.ok]
        if not solved:
            return results[0][0].status, None
        best = min(solved, key=self._cost)
        report, state = min(self._solved_on_steps(best[1], center.point), key=self._cost, default=best)
        return report.status, state

    def _branched(self, starts: Sequence[Point]) -> list[tuple[SolveReport, Point]]:
        """Branching is slow, so only the best start gets it. If it is cut short, the center's integers compete."""
        with relaxed(self.integers):
            solved = [result for result in map(self.solve, starts) if result[0].ok] if len(starts) > 1 else []
        results = [self.solve(min(solved, key=self._cost)[1] if solved else starts[0])]
        if results[0][0].status != "optimal":
            self.equations.load(starts[0])
            with TemporarySubsystemManager(to_fix=self.integers):
                results.append(self.solve(starts[0]))
        return results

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
        """Return the state at the nearest point that meets the constraints, before rounding."""
        self.place(point, UNBOUNDED_RADIUS)
        with switched([self.objective.component, self.model.projection_objective]):
            nearest = map(self._solved_state, self._starts_for(point))
            return next((found for found in nearest if found is not None), None)

    def _starts_for(self, point: Point) -> Iterator[Point]:
        def state_at(start: Point) -> Point:
            return self.equations.sweep(start)[0]

        def projected(start: Point) -> Point | None:
            state = self._solved_state(state_at(start))
            return None if state is None else state[: len(point)]

        yield state_at(point)
        yield from map(state_at, self.wrapping.second_starts(point, projected))
        if self.known_feasible:
            yield self.known_feasible.state

    def _solved_state(self, start: Point) -> Point | None:
        report, state = self.solve(start)
        return state if report.ok else None

    def extreme(self, expression: Value, sense: int) -> float | None:
        """Find an expression's least or greatest value under the constraints, from the variables' present values."""
        objective = pyo.Objective(expr=expression, sense=sense)
        self.model.add_component(unique_component_name(self.model, "extreme"), objective)
        try:
            with switched([self.objective.component]):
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
        with switched([constraint for constraint in excused if constraint.active]):
            return self.complete(self.problem.existing).feasible

    def complete(self, point: Point, integers: Point | None = None) -> Candidate:
        """Find the other variables at a point, and whether every constraint holds there. `integers` may be given."""
        equations = self.equations
        state, converged = equations.sweep(point, integers)
        given = [] if integers is None else self.integers
        if (converged and len(equations.undefined) == len(given)) or not equations.allows(point):
            feasible = converged and equations.holds(state)
        else:
            self.place(point, UNBOUNDED_RADIUS)
            equations.load(state)
            known = [variable for system in self._lagged for variable in system.variables] if converged else []
            with TemporarySubsystemManager(to_fix=[*equations.variables[: len(point)], *given, *known]):
                report, solved = self.solve(state)
            state, feasible = solved if report.ok else state, report.ok
        feasible = feasible and self.problem.is_on_steps(point)
        if self.known_feasible and feasible:
            feasible = self.has_estimate(state)  # without one, its run could not be fitted
        return Candidate(point, state, feasible)

    def runnable(self, solved: Point) -> Candidate | None:
        """Return a point near a solver's state that the simulator can run and that meets every constraint."""
        size = len(self.problem.coordinates)

        def rounded(state: Point) -> Candidate:
            return self.complete(self.problem.nearest_runnable(state[:size]), state[self.equations.integers].round())

        candidate = rounded(solved)
        for margin in ROUNDING_MARGINS:
            if candidate.feasible:
                break
            target = self.wrapping.rounding_target(solved[:size], candidate.point)
            if (state := round_feasibly(self.problem, self.equations, candidate.state, target, margin)) is None:
                break
            candidate = rounded(state)
        return candidate if candidate.feasible else None

    def feasible_near(self, point: Point) -> Candidate | None:
        """Find a runnable point near one that may be far outside the constraints."""
        candidate = self.complete(self.problem.nearest_runnable(point))
        if candidate.feasible:
            return candidate
        projected = self.project(point)
        return None if projected is None else self.runnable(projected)
