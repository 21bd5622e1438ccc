"""What every metamodel must do."""

import numpy as np
import pyomo.environ as pyo
import pytest

from so_pyomo.modelling.objective import add_metamodel, add_trust_region
from so_pyomo.modelling.problem import Coordinate, Outcome, Part, Problem, Term
from so_pyomo.modelling.subproblem import Subproblem
from so_pyomo.search.any_problem.box import StretchedBox
from so_pyomo.search.metamodels.by_parts import ByParts
from so_pyomo.search.metamodels.metamodel import Analytic, Metamodel, Polynomial
from so_pyomo.search.metamodels.residuals import jams
from so_pyomo.search.metamodels.smoothed import Smoothed
from so_pyomo.search.settings import PART_BY_PART, Settings
from so_pyomo.search.variants import start_loop, start_smoothed_loop
from so_pyomo.solvers import Solver

SETTINGS = {
    Metamodel: {},
    ByParts: {"constants": PART_BY_PART},
    Polynomial: {"method": "polynomial"},
    Analytic: {"method": "analytic"},
    Smoothed: {},
}


@pytest.fixture(params=SETTINGS, ids=lambda kind: kind.__name__)
def loop(request):
    """The estimate is least at 0.5, and the simulator at 0.6. Only x ≥ 0.2 is allowed, and the search starts at 0."""
    model = pyo.ConcreteModel()
    model.x, model.slope = pyo.Var(bounds=(0, 1), initialize=0), pyo.Param(mutable=True, initialize=-1.0)
    model.square = pyo.Param(mutable=True, initialize=1.0)
    model.limit = pyo.Constraint(expr=model.x >= 0.2)
    terms = [Term(model.x, model.slope, -1.0, 1.0), Term(model.x**2, model.square, 1.0, 1.0, lowest=0.1)]
    estimate = 1 + sum(term.weight * term.expression for term in terms)
    if request.param is Smoothed:  # `minimize` moves the start to a feasible point first
        model.x.value = 0.2
        problem = StretchedBox(model, [Coordinate(model.x)], estimate)
        problem.add_search_components(1.0)
        return start_smoothed_loop(Subproblem(problem, Solver()), Settings(15))
    problem = Problem(model, [Coordinate(model.x)], estimate, [Part("all", terms, 0.001, 1.0)])
    add_metamodel(problem)
    add_trust_region(problem, 1.0)
    loop = start_loop(Subproblem(problem, Solver()), Settings(15, **SETTINGS[request.param]))
    assert type(loop.structure.metamodel) is request.param
    return loop


def run(loop):
    while request := loop.ask():
        (x,) = request.candidate.point
        loop.tell(request, Outcome(1 + x**2 - 1.2 * x, {"all": x**2 - 1.2 * x}))
    return loop.history.requests


def test_every_kind_is_tested():
    assert {Metamodel, *Metamodel.__subclasses__()} == set(SETTINGS)


def test_it_rates_best_a_feasible_point_that_has_run_near_the_optimum_that_it_can_see(loop):
    run(loop)
    assert loop.history.is_proven(loop.answer.candidate)
    assert loop.answer.candidate.point == pytest.approx(
        [0.5 if isinstance(loop.structure.metamodel, Analytic) else 0.6], abs=0.03
    )


def test_it_is_fitted_once_after_each_run(loop, monkeypatch):
    fits, fit = [], loop.structure.metamodel.fit
    monkeypatch.setattr(loop.structure.metamodel, "fit", lambda *given: fits.append(fit(*given)) or fits[-1])
    assert len(run(loop)) == len(fits)


def test_the_pyomo_model_holds_the_fit_and_rating_leaves_it_alone(loop):
    run(loop)
    subproblem, state = loop.structure.proposer.subproblem, loop.answer.candidate.state
    subproblem.equations.load(state)
    fitted = pyo.value(subproblem.model.metamodel)
    assert subproblem.objective.merit(np.array([state]), np.array([7.0])) == pytest.approx([7.0])
    loop.structure.metamodel.best(loop.structure.proposer.candidates, loop.answer.candidate)
    assert pyo.value(subproblem.model.metamodel) == fitted == pytest.approx(subproblem.objective.predict(state))


def test_it_survives_runs_that_all_fail(loop):
    while request := loop.ask():
        loop.tell(request, None)
    assert loop.answer is None


def test_a_jam_is_charged_to_its_run_and_a_bad_seed_to_none():
    noise, seeds = np.random.default_rng(1).normal(0, 1, 20), np.repeat(range(4), 5)
    assert not jams(noise + 40 * (seeds == 2), seeds).any()
    charged = jams(noise + 40 * (np.arange(20) == 7), seeds)
    assert np.flatnonzero(charged).tolist() == [7] and 30 < charged[7] < 40
