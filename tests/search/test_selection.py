"""Which plan is the answer: limits, safety, incidents, the existing plan, then merit."""

import numpy as np
import pyomo.environ as pyo
import pytest

from so_pyomo.modelling.objective import add_metamodel, add_trust_region
from so_pyomo.modelling.problem import Coordinate, Outcome, Part, Problem, Term
from so_pyomo.modelling.subproblem import Subproblem
from so_pyomo.search.proposals import Proposer
from so_pyomo.search.reviews import Reviews
from so_pyomo.search.schedule import Schedule
from so_pyomo.search.settings import PART_BY_PART, Constants, Settings
from so_pyomo.search.variants import new_structure, start_loop
from so_pyomo.solvers import Solver


def subproblem_of(lowest=0.0):
    """The model is sure that a larger x is far better, and no run can talk it out of that."""
    model = pyo.ConcreteModel()
    model.x, model.slope = pyo.Var(bounds=(0, 1), initialize=0), pyo.Param(mutable=True, initialize=-100.0)
    model.limit = pyo.Constraint(expr=model.x >= lowest)
    parts = [Part("all", [Term(model.x, model.slope, -100.0, 1e-3)], 1.0, 1.0)]
    problem = Problem(model, [Coordinate(model.x)], 500 + model.slope * model.x, parts)
    add_metamodel(problem)
    add_trust_region(problem, 1.0)
    return Subproblem(problem, Solver())


CONSTANTS = PART_BY_PART.changed({"prior_weight": 1e4})


def answer_of(budget, simulate, lowest=0.0, may_stay=False, faults=lambda x: {}, **settings):
    settings = Settings(budget, **{"constants": CONSTANTS} | settings)
    loop = start_loop(subproblem_of(lowest), settings, existing_may_stay=may_stay)
    while request := loop.ask():
        (x,), seed_effect = request.candidate.point, np.random.default_rng(request.seed).normal(scale=30)
        loop.tell(request, Outcome(simulate(x) + seed_effect, **faults(x)))
    return loop.answer.candidate.point[0]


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


def falling(x):
    return 500 - 100 * x


@pytest.mark.parametrize("constants", [CONSTANTS, Constants()], ids=["parts", "whole"])
@pytest.mark.parametrize(
    "faults", [lambda x: {"incidents": {"teleports": int(x > 0.6)}}, lambda x: {"is_safe": x <= 0.6}]
)
def test_the_search_ends_at_the_best_plan_that_is_safe_and_adds_no_incident(faults, constants):
    assert answer_of(30, falling, constants=constants) == pytest.approx(1, abs=1e-4)
    assert 0.4 < answer_of(40, falling, faults=faults, constants=constants) <= 0.6


def test_incidents_that_the_existing_plan_has_too_count_against_nothing():
    assert answer_of(6, falling, faults=lambda x: {"incidents": {"teleports": 9 + (x > 0.6)}}) > 0.99


def test_the_existing_plan_stays_if_every_other_adds_incidents():
    assert answer_of(8, falling, faults=lambda x: {"incidents": {"collisions": int(x > 0)}}) == 0


def test_if_it_may_not_stay_the_plan_with_the_fewest_is_the_answer():
    def faults(x):
        return {"incidents": {"teleports": 0 if x == 0 else 2 if x < 0.7 else 30}}

    assert 0.2 <= answer_of(15, falling, lowest=0.2, faults=faults) < 0.7


def test_safety_comes_before_incidents():
    def faults(x):
        return {"is_safe": x < 0.7, "incidents": {"teleports": 5 * (0 < x < 0.7)}}

    assert answer_of(15, falling, lowest=0.2, faults=faults) < 0.7


class Roundabout:
    """A kind of structure with one alternative, which the model always finds promising."""

    def __init__(self, settings, history):
        self.settings, self.history = settings, history

    def promising(self, best, tried, optimism):
        return {"junction": "roundabout"}

    def build(self, choices, best, tried):
        proposer = Proposer(subproblem := subproblem_of(), subproblem.problem.draw, np.random.default_rng(0))
        return new_structure(proposer, self.settings, self.history, choices), proposer.start(None)

    def without_blame(self, choices, is_blamed):
        return {place: choice for place, choice in choices.items() if not is_blamed(place, choice)}

    def warm_start(self, structure, tried):
        pass


@pytest.mark.parametrize(
    ("todays", "other", "teleports", "choices"),
    [
        (falling, lambda x: falling(x) - 50, 0, {"junction": "roundabout"}),
        (falling, lambda x: falling(x) + 50, 0, {}),
        (falling, lambda x: falling(x) - 50, 3, {}),
        (lambda x: 500 + 5 * x, lambda x: 502, 0, {}),  # it beats today's other plans, and loses to the existing one
    ],
)
def test_another_structure_wins_by_the_same_rule_in_the_same_budget(todays, other, teleports, choices):
    settings = Settings(20, constants=CONSTANTS)
    schedule = Schedule(settings)
    loop = start_loop(subproblem_of(), settings, None, schedule, Reviews(Roundabout(settings, schedule.history)))
    while request := loop.ask():
        (x,), is_other = request.candidate.point, bool(request.structure.choices)
        loop.tell(request, Outcome((other if is_other else todays)(x), incidents={"teleports": teleports * is_other}))
    assert loop.answer.structure.choices == choices
    assert len(loop.history.runs) == 20 and len({run.request.structure for run in loop.history.runs}) == 2
