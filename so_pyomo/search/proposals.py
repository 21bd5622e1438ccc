"""Where to simulate next: the subproblem's solution, or a sample."""

from collections.abc import Callable

import numpy as np

from so_pyomo.errors import InputError
from so_pyomo.modelling.problem import Candidate, Point
from so_pyomo.modelling.subproblem import UNBOUNDED_RADIUS, Subproblem
from so_pyomo.search.history import Proposal

# Judgements that trade the solver's time against the chance of a better basin.
FIRST_RESTARTS = 6
LATER_RESTARTS = 3
WIDE_RADIUS = 2.0  # a smaller region holds no other basin worth the time
MOST_DRAWS = 8


class Proposer:
    """Every point that it returns meets the model's constraints."""

    def __init__(
        self, subproblem: Subproblem, draw: Callable[[np.random.Generator], Point], rng: np.random.Generator
    ) -> None:
        self.subproblem, self.problem, self.objective = subproblem, subproblem.problem, subproblem.objective
        self.draw = draw
        self.rng = rng
        self.samples = 0
        self._known: dict[bytes, Candidate] = {}
        self._solved_before = False

    @property
    def candidates(self) -> list[Candidate]:
        return list(self._known.values())

    def remember(self, candidate: Candidate) -> Candidate:
        """Give the one Candidate that stands for this point, however often it comes up."""
        return self._known.setdefault((candidate.point.round(9) + 0.0).tobytes(), candidate)

    def start(self, existing: Candidate | None) -> Candidate:
        """Find a feasible point near the existing one, or else near a uniformly drawn one."""
        for _ in range(MOST_DRAWS):
            point = self.problem.draw(self.rng) if existing is None else existing.point
            if candidate := self.subproblem.feasible_near(point):
                return self.remember(candidate)
            existing = None
        raise InputError("No point that meets the constraints was found. Loosen them, or try another solver.")

    def redirected(self, proposal: Proposal, point: Point) -> Proposal:
        """Give the proposal if it is at this point, and else a sample that is."""
        if np.allclose(point, proposal.candidate.point, rtol=0, atol=1e-9):
            return proposal
        return Proposal("sample", self.remember(self.subproblem.complete(point)))

    def trial(self, iterate: Candidate, radius: float) -> Proposal:
        """Solve the subproblem (step 2). If that fails, the proposal is the iterate, with the solver's status."""
        radius = radius if iterate.feasible else UNBOUNDED_RADIUS
        self.subproblem.place(iterate.point, radius)
        restarts = FIRST_RESTARTS if not self._solved_before else LATER_RESTARTS * (radius >= WIDE_RADIUS)
        self._solved_before = True
        status, state = self.subproblem.minimize(iterate, restarts, self.rng)
        if state is None:
            return Proposal("trial", iterate, solver_status=f"failed: {status}", solve_failed=True)
        here = float(self.objective(iterate.state))
        stationarity = (here - float(self.objective(state))) / min(radius, 1.0)
        candidate = self.subproblem.runnable(state)
        if candidate is None:
            status = "failed: no rounding meets the constraints"
            return Proposal("trial", iterate, solver_status=status, solve_failed=True)
        return Proposal(
            "trial",
            self.remember(candidate),
            predicted=float(self.objective.predict(candidate.state)),
            predicted_gain=here - float(self.objective(candidate.state)),
            length=float(self.problem.distance(candidate.point, iterate.point)),
            solver_status=status,
            stationarity=stationarity
            if iterate.feasible and not self.subproblem.breaks_limits(iterate.state)
            else np.inf,
        )

    def sample(self, iterate: Candidate, radius: float) -> Proposal:
        self.samples += 1
        point = self.new_point(iterate, radius)
        return Proposal("sample", point, float(self.objective.predict(point.state)))

    def new_point(self, iterate: Candidate, radius: float) -> Candidate:
        """Draw a point, and pull it towards the iterate until it lies within the radius."""
        found = None
        for attempt in range(MOST_DRAWS):
            step = self.problem.difference(self.draw(self.rng), iterate.point)
            length = float(np.linalg.norm(step / self.problem.scales))
            reach = radius * 1.5**attempt  # a small step may round back to a known point
            candidate = self.subproblem.feasible_near(iterate.point + step * min(1.0, reach / (length or 1.0)))
            if candidate and (found := self.remember(candidate)) is candidate:
                break
        return found or (iterate if iterate.feasible else self.start(iterate))
