"""The runs outrank the fit."""

import numpy as np
import pyomo.environ as pyo
import pytest

from so_pyomo.modelling.objective import add_metamodel, add_trust_region
from so_pyomo.modelling.problem import Coordinate, Outcome, Part, Problem, Term
from so_pyomo.modelling.subproblem import Subproblem
from so_pyomo.search.settings import PART_BY_PART, Settings
from so_pyomo.search.variants import start_loop
from so_pyomo.solvers import Solver


def answer_of(budget, simulate, lowest=0.0, may_stay=False, **settings):
    """The model is sure that a larger x is far better, and no run can talk it out of that."""
    model = pyo.ConcreteModel()
    model.x, model.slope = pyo.Var(bounds=(0, 1), initialize=0), pyo.Param(mutable=True, initialize=-100.0)
    model.limit = pyo.Constraint(expr=model.x >= lowest)
    parts = [Part("all", [Term(model.x, model.slope, -100.0, 1e-3)], 1.0, 1.0)]
    problem = Problem(model, [Coordinate(model.x)], 500 + model.slope * model.x, parts)
    problem.existing_may_stay = may_stay
    add_metamodel(problem)
    add_trust_region(problem, 1.0)
    constants = PART_BY_PART.changed({"prior_weight": 1e4})
    loop = start_loop(Subproblem(problem, Solver()), Settings(budget, constants=constants, **settings))
    while request := loop.ask():
        seed_effect = np.random.default_rng(request.seed).normal(scale=30)
        loop.tell(request, Outcome(simulate(request.proposal.candidate.point[0]) + seed_effect))
    return loop.answer.point[0]


@pytest.mark.parametrize("method", ["metamodel", "analytic"])
@pytest.mark.parametrize("budget", [2, 3, 6, 9, 15])
@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_point_that_lost_is_never_the_answer(budget, seed, method):
    assert answer_of(budget, lambda x: 500 + 5 * x, seed=seed, method=method) == 0


def test_the_answer_is_a_point_that_won_when_the_fits_favourite_lost():
    assert 0 < answer_of(15, lambda x: 500 - 10 * x if x < 0.95 else 505, sample_share=0.5) < 0.95


def test_an_existing_point_that_breaks_our_rules_may_stay_but_not_one_that_breaks_the_users():
    assert answer_of(4, lambda x: 500 + 5 * x, lowest=0.2, may_stay=True) == 0
    assert answer_of(4, lambda x: 500 + 5 * x, lowest=0.2) >= 0.2 - 1e-6
