"""Solving the trust-region subproblem, and turning its solutions into points that can be run."""

import numpy as np

from so_pyomo.search.equations import Equations
from so_pyomo.search.history import Candidate
from so_pyomo.search.metamodel import Metamodel
from so_pyomo.search.problem import Point, Problem
from so_pyomo.search.rounding import mend_rounding
from so_pyomo.solvers import Solver, SolveReport

UNBOUNDED_RADIUS = 1e3
MENDING_MARGINS = (0.0, 0.0, 0.0, 0.5, 1.0, 3.0)


class Subproblem:
    """A problem whose model has its metamodel, and the user's edits."""

    def __init__(self, problem: Problem, solver: Solver) -> None:
        self.problem = problem
        self.model = problem.model
        self.solver = solver
        self.equations = Equations(self.model, [coordinate.variable for coordinate in problem.coordinates])
        self.metamodel = Metamodel(problem, self.equations.variables)
        self.solver_s = 0.0

    def place(self, center: Point, radius: float) -> None:
        self.model.center.store_values(dict(enumerate(center.tolist())), check=False)
        self.model.radius.value = radius

    def solve(self, start: Point) -> tuple[SolveReport, Point]:
        """From a state. The state that comes back means nothing unless the report is `ok`."""
        self.equations.load(start)
        report = self.solver.solve(self.model)
        self.solver_s += report.seconds
        return report, self.equations.read()

    def minimize(self, center: Candidate, restarts: int, rng: np.random.Generator) -> tuple[str, Point | None]:
        """The solver's status, and the best state found from the center and from the problem's other starts."""
        objective = self.metamodel.objective_of_points(center.state)
        others = self.problem.other_starts(center.point, restarts, objective, rng) if restarts else []
        results = [self.solve(start) for start in [center.state, *(self.equations.sweep(p)[0] for p in others)]]
        solved = [(report, state) for report, state in results if report.ok]
        if not solved:
            return results[0][0].status, None
        report, state = min(solved, key=lambda result: float(self.metamodel.objective(result[1])))
        return report.status, state

    def project(self, point: Point) -> Point | None:
        """The nearest point that meets the constraints, before rounding."""
        self.place(point, UNBOUNDED_RADIUS)
        self.metamodel.aim_at(point)
        try:
            report, state = self.solve(self.equations.sweep(point)[0])
        finally:
            self.metamodel.restore()
        return state[: len(point)] if report.ok else None

    def settle(self, point: Point) -> Candidate:
        """Find the other variables at a point, and whether every constraint holds there."""
        state, converged = self.equations.sweep(point)
        if (converged and self.equations.explicit) or not self.equations.allows(point):
            return Candidate(point, state, converged and self.equations.holds(state))
        free = [coordinate.variable for coordinate in self.problem.coordinates if not coordinate.variable.fixed]
        self.place(point, UNBOUNDED_RADIUS)
        self.equations.load(state)
        try:
            for variable in free:
                variable.fix()
            report, solved = self.solve(state)
        finally:
            for variable in free:
                variable.unfix()
        return Candidate(point, solved if report.ok else state, report.ok)

    def runnable(self, point: Point) -> Candidate | None:
        """A nearby point that the simulator can run and that meets every constraint."""
        candidate = self.settle(self.problem.nearest_runnable(point))
        for margin in MENDING_MARGINS:
            if candidate.feasible:
                break
            mended = mend_rounding(self.problem, self.equations, candidate.state, point, margin)
            if mended is None:
                break
            candidate = self.settle(self.problem.nearest_runnable(mended))
        return candidate if candidate.feasible else None

    def feasible_near(self, point: Point) -> Candidate | None:
        """Like `runnable`, for a point that may be far outside the constraints."""
        candidate = self.settle(self.problem.nearest_runnable(point))
        if candidate.feasible:
            return candidate
        projected = self.project(point)
        return None if projected is None else self.runnable(projected)
