"""The search for any Pyomo model and any simulator."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, get_args

import pandas as pd
import pyomo.environ as pyo
from pyomo.common.collections import ComponentSet
from pyomo.core.expr import replace_expressions

from so_pyomo.errors import InputError, SimulationError, suggest
from so_pyomo.search.conflicts import Snapshot, require_feasible
from so_pyomo.search.history import Request
from so_pyomo.search.loop import Loop
from so_pyomo.search.metamodel import add_metamodel
from so_pyomo.search.problem import Component, Coordinate, Observation, Point, Problem
from so_pyomo.search.settings import PAPER, Constants, Method, Settings
from so_pyomo.search.subproblem import Subproblem
from so_pyomo.search.table import runs_table
from so_pyomo.solvers import Solver


@dataclass(frozen=True)
class Trial:
    """One run to make. `point` has a value for each decision variable, by its Pyomo name."""

    number: int
    point: dict[str, float]
    seed: int


@dataclass(frozen=True)
class SearchResult:
    """`value` is the mean of the point's runs in the search, which flatters it; judge it on fresh seeds."""

    point: dict[str, float]
    value: float
    runs: pd.DataFrame = field(repr=False)


class Search:
    """Minimise a simulator's mean over a model's feasible set, by ask and tell. The model is left unchanged.

    `variables` are the decision variables; their present values are the start. `estimate` is a Pyomo
    expression that approximates the simulator, in the same unit. The model's own objectives are not used.
    """

    def __init__(
        self,
        model: Component,
        variables: Component | Iterable[Component],
        *,
        estimate: Component | None = None,
        budget: int = 50,
        seed: int = 1,
        method: Method = "metamodel",
        replications: int = 1,
        preset: str = "default",
        constant: Mapping[str, Any] | None = None,
        solver: str = "ipopt-embedded",
        solver_option: Mapping[str, Any] | None = None,
    ) -> None:
        presets = {"default": Constants(), "paper": PAPER}
        for name, value, known in (("method", method, get_args(Method)), ("preset", preset, presets)):
            if value not in known:
                raise InputError(f"There is no {name} '{value}'. {suggest(value, known)}")
        if method == "analytic" and estimate is None:
            raise InputError("The method 'analytic' minimises the estimate. Give one.")
        if min(budget, replications) < 1 or seed < 0:
            raise InputError("budget and replications must be 1 or more, and seed 0 or more.")
        decisions = _flattened(variables, model)
        self._names = [variable.name for variable in decisions]
        problem, empty = _copied_problem(model, decisions, estimate)
        constants = presets[preset].changed(constant or {})
        add_metamodel(problem, constants.initial_radius)
        subproblem = Subproblem(problem, Solver(solver, solver_option))
        require_feasible(subproblem, empty, "the bounds")
        start_is_feasible = subproblem.settle(problem.existing).feasible
        if not start_is_feasible and (start := subproblem.feasible_near(problem.existing)):
            problem.existing = start.point
        self._loop = Loop(subproblem, Settings(budget, seed, method, replications, constants=constants))
        self._open: dict[int, Request] = {}

    def ask(self) -> Trial | None:
        """The next run, or None when the budget is spent. Several may be asked for before any is told."""
        if (request := self._loop.ask()) is None:
            return None
        self._open[request.number] = request
        return Trial(request.number, self._named(request.proposal.candidate.point), request.seed)

    def tell(self, trial: Trial, value: float | None) -> None:
        """Report a run. None or NaN says that it failed."""
        if trial.number not in self._open:
            raise InputError(f"Trial {trial.number} was not asked for, or was told already. Tell each one once.")
        observation = Observation(float(value)) if value is not None and math.isfinite(value) else None
        self._loop.tell(self._open.pop(trial.number), observation)

    def result(self) -> SearchResult:
        """The best point so far."""
        if (best := self._loop.best) is None:
            raise SimulationError("No run has given a number yet, so there is no best point.")
        told = [request for request in self._loop.requests if request.number not in self._open]
        points = pd.DataFrame([self._named(request.proposal.candidate.point) for request in told])
        return SearchResult(self._named(best.point), best.mean(), runs_table(told).join(points, rsuffix="_value"))

    def _named(self, point: Point) -> dict[str, float]:
        return dict(zip(self._names, point.tolist(), strict=True))


def minimize(
    model: Component,
    variables: Component | Iterable[Component],
    simulate: Callable[[dict[str, float], int], float | None],
    **options: Any,
) -> SearchResult:
    """Run a `Search`, whose options these are, with `simulate(point, seed)` as the simulator."""
    search = Search(model, variables, **options)
    while trial := search.ask():
        search.tell(trial, simulate(trial.point, trial.seed))
    return search.result()


def _flattened(variables: Component | Iterable[Component], model: Component) -> list[Component]:
    listed = [variables] if hasattr(variables, "ctype") else list(variables)
    own = ComponentSet(model.component_data_objects(pyo.Var))
    flat = []
    for item in listed:
        for variable in item.values() if getattr(item, "ctype", None) and item.is_indexed() else [item]:
            if not hasattr(variable, "ctype") or variable not in own:
                raise InputError(f"'{variable}' is not a variable of the model. Give its Var components.")
            if not variable.is_continuous():
                raise InputError(f"'{variable.name}' is an integer variable. The search takes real ones.")
            flat.append(variable)
    if not flat:
        raise InputError("There is no decision variable. Give at least one.")
    return list(ComponentSet(flat))


def _copied_problem(model: Component, decisions: list[Component], estimate: Component) -> tuple[Problem, Snapshot]:
    """The copy sits in a block of its own, so that no name of the user's can clash with the metamodel's."""
    outer, copies = pyo.ConcreteModel(), dict[int, Any]()
    empty = Snapshot(outer)
    outer.model = model.clone(copies)
    for objective in outer.model.component_data_objects(pyo.Objective):
        objective.deactivate()
    if estimate is not None:
        estimate = estimate.expr if getattr(estimate, "ctype", None) is pyo.Objective else estimate
        estimate = replace_expressions(estimate, copies)
    return Problem(outer, [_coordinate(copies[id(variable)]) for variable in decisions], estimate), empty


def _coordinate(variable: Component) -> Coordinate:
    """Scaled by its range. Where a bound is missing, the size of its starting value stands in."""
    lower, upper = variable.bounds
    if variable.value is None:
        given = [bound for bound in (lower, upper) if bound is not None]
        variable.set_value(sum(given) / len(given) if given else 0.0)
    reach = max(abs(variable.value), 1.0)
    lower = variable.value - reach if lower is None else lower
    upper = variable.value + reach if upper is None else upper
    return Coordinate(variable, origin=lower, scale=upper - lower or 1.0)
