"""Two simulators, of which the cheap one reads at another level."""

import numpy as np
import pyomo.environ as pyo
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from so_pyomo.modelling.limit_model import add_limits
from so_pyomo.modelling.objective import add_metamodel, add_trust_region
from so_pyomo.modelling.problem import Candidate, Coordinate, Outcome, Part, Problem, SimulatedLimit, Term
from so_pyomo.modelling.subproblem import Subproblem
from so_pyomo.search.history import FULL, History, Proposal, Request
from so_pyomo.search.settings import PAPER, PART_BY_PART, Constants, Settings
from so_pyomo.search.two_simulators.levels import SMALL, LevelledHistory
from so_pyomo.search.two_simulators.rule import ErrorRule, SmallOnly
from so_pyomo.search.two_simulators.schedule import TwoSimulatorSchedule
from so_pyomo.search.variants import start_loop
from so_pyomo.solvers import Solver


def ran(history, small, large):
    """A point with each simulator's values, on seeds 0, 1 and so on."""
    candidate = Candidate(np.zeros(1), np.zeros(1), True)
    for simulator, values in ((SMALL, small), (FULL, large)):
        for seed, value in enumerate(values):
            history.add_run(Request(Proposal("sample", candidate), None, seed, "", simulator), Outcome(value))
    return candidate


def gaps(history, candidates):
    return list(history.gaps(candidates).values())


def test_runs_share_random_numbers_only_with_the_same_seed_and_simulator():
    history = History()
    points = [ran(history, [], [1]), ran(history, [], [2]), ran(history, [3], [])]
    assert [history.runs_of(each)[0].stream for each in points] == [0, 0, 1]


@settings(max_examples=30, derandomize=True, deadline=None)
@given(st.sets(st.integers(1, 500), min_size=3, max_size=8), st.floats(-100, 100), st.floats(1, 2))
def test_a_simulator_that_reads_high_and_overstates_differences_has_no_error(values, level, stretch):
    unpaired = ran(history := LevelledHistory(), [level + stretch * 7], [])
    paired = [ran(history, [level + stretch * v], [v]) for v in values]
    assert gaps(history, paired) == pytest.approx([0] * len(values), abs=1e-6)
    assert history.mean(unpaired) == pytest.approx(7)
    assert history.runs[0].outcome.value == level + stretch * 7  # the entry itself is never changed


def test_a_misranked_point_has_an_error_and_its_cheap_runs_are_set_aside():
    history = LevelledHistory()
    points = [*(ran(history, [v + 30], [v]) for v in (60, 70, 80, 90)), ran(history, [105], [140])]
    assert gaps(history, points) == pytest.approx([0, 0, 0, 0, 65])
    assert [len(history.consistent_runs(each)) for each in points] == [2, 2, 2, 2, 1]
    assert gaps(history, points[-1:]) == []


def test_a_gap_that_seeds_explain_is_no_error():
    history = LevelledHistory()
    points = [ran(history, [50], [50]), ran(history, [60], [70])]
    assert gaps(history, points) == pytest.approx([5, 5])
    assert gaps(history, [*points, ran(history, [], [48, 52])]) == pytest.approx([3, 3])  # 5² - 2 · 8
    assert gaps(history, [*points, ran(history, [], [40, 60])]) == [0, 0]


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
    chosen = Settings(24, constants=constants, **more)
    schedule = TwoSimulatorSchedule(chosen, rule, [each.key for each in problem.limits])
    loop = start_loop(Subproblem(problem, Solver()), chosen, schedule=schedule)
    while request := loop.ask():
        (x,) = request.candidate.point
        best, shift = (cheap_best, level) if request.simulator == SMALL else (0.7, 0.0)
        value = 30 + 100 * (x - best) ** 2 + shift + np.random.default_rng(request.seed).normal(scale=0.1)
        loop.tell(request, Outcome(value, {"linear": value - 100 * x**2, "load": 10 * x + shift}))
    return loop


@pytest.mark.parametrize("constants", [PART_BY_PART, Constants(), PAPER], ids=["parts", "whole", "paper"])
@pytest.mark.parametrize("level", [-25, 40])
def test_the_level_costs_no_expensive_run_and_moves_no_answer(constants, level):
    loop = search(level, constants)
    assert all(request.simulator == SMALL for request in loop.history.requests if request.proposal.kind == "trial")
    assert loop.answer.candidate.point == pytest.approx([0.7], abs=0.03)
    assert loop.history.mean(loop.answer.candidate) == pytest.approx(30, abs=0.5)


def test_a_simulator_that_ranks_wrongly_is_found_out():
    loop = search(40, cheap_best=0.2)
    assert not all(request.simulator == SMALL for request in loop.history.requests if request.proposal.kind == "trial")
    assert loop.answer.candidate.point == pytest.approx([0.7], abs=0.1)


@pytest.mark.parametrize("more", [{}, {"small_only": True}, {"small_only": True, "random_start": True}], ids=str)
@pytest.mark.parametrize("level", [-3, 3])
def test_a_limit_is_held_at_the_expensive_simulators_level(level, more):
    assert 0.45 < search(level, Constants(), limit=5.0, **more).answer.candidate.point[0] <= 0.5


def test_a_cheap_trial_meets_the_iterate_on_its_own_seed():
    schedule = TwoSimulatorSchedule(Settings(9, constants=PART_BY_PART), SmallOnly())
    iterate = ran(schedule.history, [], [])
    schedule.add(Proposal("start", iterate), iterate, [])
    schedule.renews_seeds(6)
    schedule.add(
        Proposal("recheck", former := ran(schedule.history, [], [])), former, []
    )  # then the fit prefers `iterate`
    for _ in range(2):
        schedule.add(Proposal("trial", ran(schedule.history, [], [])), iterate, [])
    start, _, *later = schedule.waiting
    assert [(each.proposal.kind, each.seed - start.seed) for each in later] == [("recheck", 1), *[("trial", 1)] * 2]
