"""Two simulators, of which the cheap one reads at another level."""

import numpy as np
import pyomo.environ as pyo
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from so_pyomo.formulation.traffic_models.route_choice.simulator_rule import ErrorRule, SmallOnly
from so_pyomo.modelling.limit_model import add_limits
from so_pyomo.modelling.objective import add_metamodel, add_trust_region
from so_pyomo.modelling.problem import Coordinate, Outcome, Part, Problem, SimulatedLimit, Term
from so_pyomo.modelling.subproblem import Subproblem
from so_pyomo.search.history import Candidate, Proposal, Run
from so_pyomo.search.schedule import Schedule
from so_pyomo.search.seeds import CommonSeeds
from so_pyomo.search.settings import PAPER, PART_BY_PART, Constants, Settings
from so_pyomo.search.two_simulators.levels import level_cheap_runs, simulator_gaps
from so_pyomo.search.variants import start_loop
from so_pyomo.solvers import Solver


def candidate(cheap, large):
    """Each simulator's values, on seeds 0, 1 and so on."""
    runs = [Run(s, own is cheap, Outcome(value)) for own in (cheap, large) for s, value in enumerate(own)]
    return Candidate(np.zeros(1), np.zeros(1), True, runs)


def gaps(candidates):
    return [gap for _, gap in simulator_gaps(candidates)]


@settings(max_examples=30, derandomize=True, deadline=None)
@given(st.sets(st.integers(1, 500), min_size=3, max_size=8), st.floats(-100, 100), st.floats(1, 2))
def test_a_simulator_that_reads_high_and_overstates_differences_has_no_error(values, level, stretch):
    paired, unpaired = [candidate([level + stretch * v], [v]) for v in values], candidate([level + stretch * 7], [])
    for _ in range(2):  # the second time must change nothing
        level_cheap_runs([*paired, unpaired], [])
        assert gaps(paired) == pytest.approx([0] * len(values), abs=1e-6)
        assert unpaired.mean() == pytest.approx(7)


def test_a_misranked_point_has_an_error_and_its_cheap_runs_are_set_aside():
    points = [*(candidate([v + 30], [v]) for v in (60, 70, 80, 90)), candidate([105], [140])]
    level_cheap_runs(points, [])
    assert gaps(points) == pytest.approx([0, 0, 0, 0, 65])
    assert [len(each.consistent_runs) for each in points] == [2, 2, 2, 2, 1]
    assert gaps(points[-1:]) == []


def test_a_gap_that_seeds_explain_is_no_error():
    points = [candidate([50], [50]), candidate([60], [70])]
    assert gaps(points) == pytest.approx([5, 5])
    assert gaps([*points, candidate([], [48, 52])]) == pytest.approx([3, 3])  # 5² - 2 · 8
    assert gaps([*points, candidate([], [40, 60])]) == [0, 0]


def search(level, constants=PART_BY_PART, small_only=False, limit=None, cheap_best=0.7, **more):
    """The estimate is least at 0.5 and the expensive simulator at 0.7. What is limited is 10 x."""
    model = pyo.ConcreteModel()
    model.x, model.slope = pyo.Var(bounds=(0, 1), initialize=0.1), pyo.Param(mutable=True, initialize=-100.0)
    model.rest = pyo.Param(mutable=True, initialize=55.0)
    terms = [Term(model.x, model.slope, -100.0, 50.0), Term(1.0, model.rest, 55.0, 50.0)]
    estimate = 100 * model.x**2 + model.slope * model.x + model.rest
    limits = [SimulatedLimit("load", "load", limit, 1)] if limit else []
    problem = Problem(model, [Coordinate(model.x)], estimate, [Part("linear", terms, 0.1, 50.0)], limits)
    add_metamodel(problem)
    add_trust_region(problem, 1.0)
    add_limits(problem)
    rule = SmallOnly() if small_only else ErrorRule(problem, lambda _: 0.0, 66.0, 0.1, 2)
    loop = start_loop(Subproblem(problem, Solver()), Settings(24, constants=constants, **more), rule=rule)
    while request := loop.ask():
        (x,) = request.proposal.candidate.point
        best, shift = (cheap_best, level) if request.cheap else (0.7, 0.0)
        value = 30 + 100 * (x - best) ** 2 + shift + np.random.default_rng(request.seed).normal(scale=0.1)
        loop.tell(request, Outcome(value, {"linear": value - 100 * x**2, "load": 10 * x + shift}))
    return loop


@pytest.mark.parametrize("constants", [PART_BY_PART, Constants(), PAPER], ids=["parts", "whole", "paper"])
@pytest.mark.parametrize("level", [-25, 40])
def test_the_level_costs_no_expensive_run_and_moves_no_answer(constants, level):
    loop = search(level, constants)
    assert all(request.cheap for request in loop.schedule.requests if request.proposal.kind == "trial")
    assert loop.answer.point == pytest.approx([0.7], abs=0.03)
    assert loop.answer.mean() == pytest.approx(30, abs=0.5)


def test_a_simulator_that_ranks_wrongly_is_found_out():
    loop = search(40, cheap_best=0.2)
    assert not all(request.cheap for request in loop.schedule.requests if request.proposal.kind == "trial")
    assert loop.answer.point == pytest.approx([0.7], abs=0.1)


@pytest.mark.parametrize("more", [{}, {"small_only": True}, {"small_only": True, "random_start": True}], ids=str)
@pytest.mark.parametrize("level", [-3, 3])
def test_a_limit_is_held_at_the_expensive_simulators_level(level, more):
    assert 0.45 < search(level, Constants(), limit=5.0, **more).answer.point[0] <= 0.5


def test_a_cheap_trial_meets_the_iterate_on_its_own_seed():
    schedule, iterate = Schedule(9, CommonSeeds(1, 1), 5, SmallOnly()), candidate([], [])
    schedule.add(Proposal("start", iterate), iterate, [])
    schedule.renews_seeds(6)
    schedule.add(Proposal("recheck", former := candidate([], [])), former, [])  # then the fit prefers `iterate`
    for _ in range(2):
        schedule.add(Proposal("trial", candidate([], [])), iterate, [])
    start, _, *later = schedule.waiting
    assert [(each.proposal.kind, each.seed - start.seed) for each in later] == [("recheck", 1), *[("trial", 1)] * 2]
