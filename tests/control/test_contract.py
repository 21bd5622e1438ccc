"""What every kind of controller must do."""

import numpy as np
import pyomo.environ as pyo
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from so_pyomo.control.kinds import CONTROLLERS, choose_controllers, retimed
from so_pyomo.control.layout import lay_out
from so_pyomo.control.program import KINDS, Phase, Program
from so_pyomo.formulation.lights import planned_cycle, usual_cycle
from so_pyomo.formulation.model import build_problem
from so_pyomo.search.subproblem import Subproblem
from so_pyomo.solvers import Solver
from so_pyomo.traffic.objectives import Delay
from tests.formulation.corridor import EVERYTHING, corridor

PHASES = (Phase(27, "Gr", 6, 40), Phase(3, "yr"), Phase(27, "rG", 6, 40), Phase(3, "ry"))
NETWORK = corridor(main=700, side=150)


@pytest.fixture(scope="module", params=CONTROLLERS, ids=lambda kind: kind.name)
def subproblem(request):
    programs = {name: Program(name, PHASES, kind=request.param) for name in NETWORK.movements_at}
    layout = lay_out(choose_controllers(programs, "", vary=EVERYTHING), NETWORK, "", vary=EVERYTHING)
    return Subproblem(build_problem(layout, NETWORK, "delay", Delay(), 10.0), Solver())


def test_every_kind_has_a_controller():
    assert list(CONTROLLERS) == list(KINDS.values())


def test_the_existing_point_is_feasible_and_gives_the_existing_program(subproblem):
    problem = subproblem.problem
    assert subproblem.complete(problem.existing).feasible
    for name, timing in problem.plan(problem.existing).items():
        assert retimed(problem.layout.signals[name].program, timing) == problem.layout.signals[name].program


@settings(derandomize=True, deadline=None, max_examples=25)
@given(st.integers(0, 10**6))
def test_a_rounded_draw_is_feasible_and_keeps_the_kind_the_states_and_the_yellows(subproblem, seed):
    problem = subproblem.problem
    point = problem.nearest_runnable(problem.draw(np.random.default_rng(seed)))
    assert subproblem.complete(point).feasible
    plan = problem.plan(point)
    assert problem.point(plan) == pytest.approx(point)
    for name, signal in problem.layout.tuned.items():
        new = retimed(signal.program, plan[name])
        assert (new.kind, new.phases[1::2]) == (signal.kind, PHASES[1::2])
        assert [phase.state for phase in new.phases] == [phase.state for phase in PHASES]
        assert tuple(map(signal.time_of, new.phases)) == plan[name].durations_s


def test_the_greens_that_traffic_meets_fill_a_cycle_no_longer_than_the_planned_one(subproblem):
    signal, model = subproblem.problem.layout.signals["0"], subproblem.model
    met = usual_cycle(model, signal, NETWORK) or planned_cycle(model, signal)
    assert pyo.value(sum(met.shares)) == pytest.approx(1)
    assert signal.shortest_cycle_s - 2 <= pyo.value(met.length_s) <= model.cycle["0"].value


def test_the_model_gives_the_busier_road_more_time(subproblem):
    start = subproblem.complete(subproblem.problem.existing)
    _, state = subproblem.minimize(start, 2, np.random.default_rng(0))
    plan = subproblem.problem.plan(subproblem.runnable(state[: len(start.point)]).point)
    assert all(timing.durations_s[0] > timing.durations_s[2] for timing in plan.values())
