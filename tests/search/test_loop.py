import numpy as np
import pyomo.environ as pyo
import pytest

from so_pyomo.modelling.objective import add_metamodel, add_trust_region
from so_pyomo.modelling.problem import Coordinate, Outcome, Problem
from so_pyomo.modelling.subproblem import Subproblem
from so_pyomo.search.seeds import fresh_seeds, search_seed
from so_pyomo.search.settings import PAPER, Settings
from so_pyomo.search.trust_region.radius import TrustRegion
from so_pyomo.search.variants import start_loop
from so_pyomo.solvers import Solver


def loop_of(budget, solver=None, **settings):
    """The estimate is least at (0.5, 0.5), the simulator at (0.7, 0.3)."""
    model = pyo.ConcreteModel()
    model.x = pyo.Var([0, 1], bounds=(0, 1), initialize=0.1)
    estimate = sum(20 * (model.x[i] - 0.5) ** 2 for i in model.x)
    problem = Problem(model, [Coordinate(variable) for variable in model.x.values()], estimate)
    add_metamodel(problem)
    add_trust_region(problem, 1.0)
    return start_loop(Subproblem(problem, solver or Solver()), Settings(budget, **settings))


def simulate(point, seed):
    return 20 * float(np.sum((point - [0.7, 0.3]) ** 2)) + np.random.default_rng(seed).normal(scale=0.1)


def run(loop, simulator=simulate):
    while request := loop.ask():
        value = simulator(request.candidate.point, request.seed)
        loop.tell(request, None if value is None else Outcome(value))
    return loop


def trace(loop):
    return [(*request.candidate.point, request.seed) for request in loop.history.requests]


@pytest.mark.parametrize("method", ["metamodel", "polynomial"])
def test_the_search_corrects_a_wrong_estimate(method):
    loop = run(loop_of(30, method=method))
    assert len(loop.history.requests) == 30
    assert loop.answer.candidate.point == pytest.approx([0.7, 0.3], abs=0.03)


def test_the_published_algorithm_does_too_on_a_new_seed_each_run():
    loop = run(loop_of(30, constants=PAPER))
    assert loop.answer.candidate.point == pytest.approx([0.7, 0.3], abs=0.1)
    assert len({request.seed for request in loop.history.requests}) == 30
    assert "sample" in {request.proposal.kind for request in loop.history.requests}


def test_the_analytic_method_stops_at_the_estimates_optimum():
    loop = run(loop_of(30, method="analytic"))
    assert (len(loop.history.requests), loop.stop_reason) == (2, "analytic optimum simulated")
    assert loop.answer.candidate.point == pytest.approx([0.5, 0.5], abs=1e-4)


def test_a_larger_budget_only_extends_a_search():
    assert trace(run(loop_of(12)))[:7] == trace(run(loop_of(7)))


def test_every_trial_lies_in_its_trust_region():
    trials = [request for request in run(loop_of(20)).history.requests if request.proposal.kind == "trial"]
    assert all(trial.proposal.length <= trial.radius + 1e-4 for trial in trials)


def test_replications_run_each_point_on_the_same_seeds():
    first, again, second, last = trace(run(loop_of(4, replications=2)))
    assert (first[:2], second[:2], first[2], again[2]) == (again[:2], last[:2], second[2], last[2])


@pytest.mark.parametrize(("share", "samples"), [(0.1, 2), (0.5, 10), (1.0, 20)])
def test_the_sample_share_is_kept(share, samples):
    loop = run(loop_of(21, constants=PAPER, sample_share=share))
    assert sum(request.proposal.kind == "sample" for request in loop.history.requests) == samples


def test_a_failed_run_is_never_the_answer():
    loop = run(loop_of(15), lambda point, seed: None if point[0] > 0.45 else simulate(point, seed))
    assert any(np.isnan(each.outcome.value) for each in loop.history.runs)
    assert loop.answer.candidate.point[0] <= 0.45


def test_a_failed_solve_is_recorded_and_a_sample_runs_instead():
    loop = run(loop_of(4, solver=Solver(options={"max_iter": 1})))
    assert [request.proposal.kind for request in loop.history.requests] == ["existing", "sample", "sample", "sample"]
    assert loop.history.requests[1].proposal.solve_failed


def test_a_stationary_model_switches_to_conservative_mode():
    loop = loop_of(6, constants=PAPER.changed({"criticality": 1e3, "sample_threshold": 0}))
    run(loop, lambda point, seed: 5 + float(np.sum(np.abs(point - 0.1))))
    assert loop.structure.region.conservative
    assert loop.structure.metamodel.objective.parameters[0] == pytest.approx(0)


def test_the_published_radius_shrinks_only_after_ten_rejections():
    region = TrustRegion(PAPER)
    radii = [region.update(accepted=False, step_length=0.1) or region.radius for _ in range(10)]
    region.update(accepted=True, step_length=0.1)
    assert [*radii[-2:], region.radius] == pytest.approx([1000, 900, 1080])


def test_a_random_start_keeps_the_existing_point_out_of_the_search():
    loop = run(loop_of(3, random_start=True), lambda point, seed: float(point.sum() > 0.21))
    assert [request.proposal.kind for request in loop.history.requests[:2]] == ["existing", "start"]
    assert loop.answer.candidate.point.sum() > 0.21
    assert trace(loop)[1] != trace(run(loop_of(3, random_start=True, seed=2)))[1]


def test_no_search_seed_is_ever_a_validation_seed():
    searched = {search_seed(seed, index) for seed in range(20) for index in range(50)}
    assert min(searched) > max(fresh for seed in range(20) for fresh in fresh_seeds(seed, 50))
    assert max(searched) < 2**31
