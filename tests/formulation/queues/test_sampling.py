import numpy as np
import pytest

from so_pyomo.examples import write_example
from so_pyomo.formulation.traffic_models.queues.sampling import sampler
from so_pyomo.solvers import Solver
from so_pyomo.traffic.demand import Traffic
from so_pyomo.workflow.choices.options import parse_options
from so_pyomo.workflow.setup import Setup
from tests.simulators.sumo.builders import logic, write_scenario


def surveyed(scenario):
    return scenario, Setup(scenario, parse_options({})).simulator.run({}, 1, "survey").network


@pytest.fixture(scope="module")
def arterial(tmp_path_factory):
    return surveyed(write_example("arterial", tmp_path_factory.mktemp("arterial")))


@pytest.fixture(scope="module")
def with_turns(tmp_path_factory):
    actuated = logic(attributes='type="actuated"', id="B", green='minDur="6" maxDur="40"')
    return surveyed(write_scenario(tmp_path_factory.mktemp("turns"), additional=actuated))


def draws(case, count, name="inverse-cdf", **options):
    scenario, network = case
    setup = Setup(scenario, parse_options(options))
    problem, rng = setup.problem([Traffic(network)]), np.random.default_rng(1)
    draw = sampler(name, problem, network)
    return setup, problem, [draw(rng) for _ in range(count)]


def test_the_draws_favour_the_arterial_except_at_signal_2(arterial):
    _, problem, points = draws(arterial, 300)
    shares = {name: np.array([point[places[0]] / 54 for point in points]) for name, places in problem.greens.items()}
    for name in "134":
        assert shares[name].mean() > 0.7
        assert (shares[name] > 0.5).mean() > 0.9
    assert shares["2"].mean() == pytest.approx(0.5, abs=0.05)
    assert all(share.std() > 0.03 for share in shares.values())


def test_in_sumo_the_draws_beat_uniform_ones(arterial):
    delays_s = {}
    for name in ("inverse-cdf", "uniform"):
        setup, problem, points = draws(arterial, 3, name)
        plans = [problem.plan(problem.nearest_runnable(point)) for point in points]
        delays_s[name] = [setup.simulator.run(plan, 7, "value").values["delay"] for plan in plans]
    assert np.mean(delays_s["inverse-cdf"]) < 0.5 * np.mean(delays_s["uniform"])


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"traffic_model": "compact", "control": "fixed"},
        {"traffic_model": "full", "signals": "A"},
        {"vary": "splits,cycle,offsets", "control": "fixed"},
        {"min_green": 20},
    ],
    ids=str,
)
def test_every_draw_is_feasible_before_it_is_rounded(with_turns, options):
    setup, problem, points = draws(with_turns, 10, **options)
    subproblem, _ = setup.subproblem(problem, Solver())
    assert all(subproblem.complete(point).feasible for point in points)
    assert len({point.tobytes() for point in points}) > 1


def test_splits_that_do_not_vary_leave_nothing_to_favour(arterial):
    ours, uniform = (draws(arterial, 3, name, vary="offsets")[2] for name in ("inverse-cdf", "uniform"))
    assert np.array_equal(ours, uniform)
