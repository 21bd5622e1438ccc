"""The search for any Pyomo model and any simulator."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from statistics import fmean
from typing import Any, get_args

import pandas as pd
import pyomo.environ as pyo
from pyomo.common.collections import ComponentSet
from pyomo.core.expr import replace_expressions

from so_pyomo.arguments import Argument, chosen, documented
from so_pyomo.errors import InputError, SimulationError, suggest
from so_pyomo.measures import Limit, named_limits
from so_pyomo.modelling.edits.conflicts import Conflicts
from so_pyomo.modelling.edits.constraint_groups import Snapshot, of_constraints
from so_pyomo.modelling.edits.editing import check_parts, give_starts, log_warning, users_expression
from so_pyomo.modelling.edits.feasibility import require_estimate, require_feasible, require_objective
from so_pyomo.modelling.limit_model import add_limits
from so_pyomo.modelling.problem import Component, Coordinate, Point, SimulatedLimit, Value
from so_pyomo.modelling.subproblem import Subproblem
from so_pyomo.search.any_problem.box import Box, StretchedBox
from so_pyomo.search.any_problem.telling import observed
from so_pyomo.search.arguments import SEARCH
from so_pyomo.search.history import Request
from so_pyomo.search.settings import PAPER, Constants, Method, Settings
from so_pyomo.search.table import finished_runs, runs_table
from so_pyomo.search.variants import start_loop, start_smoothed_loop
from so_pyomo.solvers import Solver

REACH = 5.0  # a judgement: without a bound, the search at first looks this many times the starting value away
_ARGUMENTS = {
    "model": Argument("A ConcreteModel, whose constraints every point meets. Its own objectives are not used."),
    "variables": Argument("The decision variables. Their present values are the start."),
    "estimate": Argument("A Pyomo expression that approximates the simulator, in the same unit."),
    "limits": Argument("A list of Limit. The simulator then returns a mapping, with the value under 'objective'."),
    "preset": Argument("default, or paper for the papers' loop and constants."),
    **chosen(SEARCH, "budget", "seed", "method", "replications", "constant", "solver", "solver_option"),
}


@dataclass(frozen=True)
class Trial:
    """A trial is one run to make. `point` has a value for each decision variable, by its Pyomo name."""

    number: int
    point: dict[str, float]
    seed: int


@dataclass(frozen=True)
class SearchResult:
    """`value` is the mean of the point's runs in the search, which flatters it; judge it on fresh seeds."""

    point: dict[str, float]
    value: float
    runs: pd.DataFrame = field(repr=False)
    limits: dict[str, float] = field(default_factory=dict)  # by name, the mean of the point's runs
    meets_limits: bool = True  # by those means; if not, the point is the nearest to meeting them


@documented(_ARGUMENTS)
class Search:
    """Minimise a simulator's mean over a model's feasible set, by ask and tell. The model is left unchanged."""

    def __init__(
        self,
        model: Component,
        variables: Component | Iterable[Component],
        *,
        estimate: Component | None = None,
        limits: Limit | Iterable[Limit] = (),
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
        if budget != math.inf:  # with ask and tell, the caller may decide when to stop
            budget = SEARCH["budget"].checked("budget", budget)
        seed = SEARCH["seed"].checked("seed", seed)
        replications = SEARCH["replications"].checked("replications", replications)
        decisions = _flattened(variables, model)
        self._names = [variable.name for variable in decisions]
        self._limits = named_limits(limits)
        # Limits and the other methods belong to the papers' loop.
        smoothed = preset == "default" and method == "metamodel" and not self._limits
        if smoothed and constant:
            raise InputError(
                "constant sets the papers' loop, which the default search does not use. Leave it out, or add "
                "preset='paper'."
            )
        kind = StretchedBox if smoothed else Box
        problem, empty = _copied_problem(kind, model, decisions, estimate, self._limits)
        constants = presets[preset].changed(constant or {})
        problem.add_search_components(constants.initial_radius)
        add_limits(problem)
        subproblem = Subproblem(problem, Solver(solver, solver_option))
        problem.start_from(_checked_start(subproblem, empty))
        settings = Settings(budget, seed, method, replications, constants=constants)
        self._loop = start_smoothed_loop(subproblem, settings) if smoothed else start_loop(subproblem, settings)
        self._open: dict[int, Request] = {}

    def ask(self) -> Trial | None:
        """Give the next run, or None when the budget is spent. Several may be asked for before any is told."""
        if (request := self._loop.ask()) is None:
            return None
        self._open[request.number] = request
        return Trial(request.number, self._named(request.candidate.point), request.seed)

    def tell(self, trial: Trial, value: float | Mapping[str, Any] | None) -> None:
        """Report a run. None or NaN says that it failed. With limits, give a mapping that has 'objective'."""
        if trial.number not in self._open:
            raise InputError(f"Trial {trial.number} was not asked for, or was told already. Tell each one once.")
        outcome = observed(f"Trial {trial.number}", value, self._limits)
        self._loop.tell(self._open.pop(trial.number), outcome)

    def result(self) -> SearchResult:
        """Give the best point so far."""
        if self._loop.answer is None:
            raise SimulationError("No run has given a number yet, so there is no best point.")
        best, history, told = self._loop.answer.candidate, self._loop.history, finished_runs(self._loop)
        points = pd.DataFrame([self._named(run.request.candidate.point) for run in told])
        limited = pd.DataFrame([run.outcome.parts for run in told], columns=[each.key for each in self._limits])
        runs = runs_table(self._loop).join(limited.astype(float))
        points = points.rename(columns={name: f"{name}_value" for name in runs.columns})
        means = {e.name: fmean(run.outcome.parts[e.key] for run in history.runs_of(best)) for e in self._limits}
        if broken := [each.name for each in self._limits if each.sign * (means[each.name] - each.bound) > 0]:
            log_warning(f"No point that was run meets the limits. The nearest breaks {', '.join(map(repr, broken))}.")
        return SearchResult(self._named(best.point), history.mean(best), runs.join(points), means, not broken)

    def _named(self, point: Point) -> dict[str, float]:
        return dict(zip(self._names, point.tolist(), strict=True))


@documented(
    {"simulate": Argument("Takes a point and a seed, and returns a number, or None if it failed."), **_ARGUMENTS}
)
def minimize(
    model: Component,
    variables: Component | Iterable[Component],
    simulate: Callable[[dict[str, float], int], float | Mapping[str, Any] | None],
    **options: Any,
) -> SearchResult:
    """Run a `Search` to the end of its budget."""
    search = Search(model, variables, **options)
    while trial := search.ask():
        search.tell(trial, simulate(trial.point, trial.seed))
    return search.result()


def _checked_start(subproblem: Subproblem, empty: Snapshot) -> Point:
    root = subproblem.problem.root
    demands = [
        of_constraints(each.getname(True, relative_to=root), [each]) for each in subproblem.equations.constraints
    ]
    start = require_feasible(Conflicts(subproblem, empty, [*demands, *empty.new_limits(root)]), log_warning)
    require_estimate(subproblem, start.state)
    require_objective(subproblem, start, log_warning)
    return start.point


def _flattened(variables: Component | Iterable[Component], model: Component) -> list[Component]:
    if not isinstance(model, pyo.Block) or not model.is_constructed():
        raise InputError("The model must be a ConcreteModel. For an AbstractModel, give its create_instance().")
    listed: list[Component] = [variables] if hasattr(variables, "ctype") else list(variables)
    own = ComponentSet(model.component_data_objects(pyo.Var))
    flat = []
    for item in listed:
        for variable in item.values() if getattr(item, "ctype", None) and item.is_indexed() else [item]:
            if not hasattr(variable, "ctype") or variable not in own:
                raise InputError(f"'{variable}' is not a variable of the model. Give its Var components.")
            flat.append(variable)
    if not flat:
        raise InputError("There is no decision variable. Give at least one.")
    return list(ComponentSet(flat))


def _copied_problem(
    kind: type[Box], model: Component, decisions: list[Component], estimate: Component, limits: Sequence[Limit]
) -> tuple[Box, Snapshot]:
    """The copy sits in a block of its own, so that no name of the user's can clash with the metamodel's."""
    outer, copies = pyo.ConcreteModel(), dict[int, Any]()
    empty = Snapshot(outer)
    outer.given = model.clone(copies)
    for objective in outer.given.component_data_objects(pyo.Objective):
        objective.deactivate()
    check_parts(outer.given, "The model")
    for variable in outer.given.component_data_objects(pyo.Var):
        if not (variable.fixed or variable.is_continuous()):
            name = variable.getname(True, relative_to=outer.given)
            raise InputError(f"The model: {name} is an integer variable. The search takes real ones.")
    give_starts(outer)
    if getattr(estimate, "sense", None) == pyo.maximize:
        log_warning("The estimate is an objective that is maximised, but the search minimises. Negate it and the runs.")

    def copied(given: Any, what: str) -> Value:
        if given is None:
            return None
        if callable(given) and not hasattr(given, "is_expression_type"):
            return users_expression(outer.given, given, what)
        if not hasattr(given, "is_expression_type") or given.is_indexed():
            raise InputError(f"{what} must be a single Pyomo expression in the model's variables.")
        return replace_expressions(given.expr if getattr(given, "ctype", None) is pyo.Objective else given, copies)

    coordinates = [_coordinate(copies[id(variable)]) for variable in decisions]
    bounds = [
        SimulatedLimit(e.name, e.key, e.bound, e.sign, copied(e.estimate, f"The estimate of '{e.name}'"))
        for e in limits
    ]
    return kind(outer, coordinates, copied(estimate, "estimate"), limits=bounds, root=outer.given), empty


def _coordinate(variable: Component) -> Coordinate:
    """Scale a variable by its range. Where a bound is missing, a multiple of its starting value stands in."""
    reach = REACH * max(abs(variable.value), 1.0)
    lower = variable.value - reach if variable.lb is None else variable.lb
    upper = variable.value + reach if variable.ub is None else variable.ub
    return Coordinate(variable, origin=(lower + upper) / 2, scale=upper - lower or 1.0)
