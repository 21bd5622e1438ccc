import math

import numpy as np
import pyomo.environ as pyo
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from so_pyomo.control.program import Timing
from so_pyomo.formulation.traffic_models.delay import variance
from so_pyomo.formulation.traffic_models.delay.terms import STOP_LOSS_S, overflow_delay_s
from so_pyomo.modelling.components import present_values
from so_pyomo.simulators.runner import Runner
from so_pyomo.solvers import Solver
from so_pyomo.traffic.measurement import LinkTimes
from so_pyomo.traffic.network import Lane, Network, Turn
from so_pyomo.workflow.choices.options import parse_options
from so_pyomo.workflow.setup import Setup
from so_pyomo.workflow.signal_search import SignalSearch
from tests.formulation.corridor import EVERYTHING, corridor, subproblem_of
from tests.formulation.test_model import best_plan
from tests.simulators.sumo.builders import logic, write_scenario


def waits_s(arrivals_s, green_s, cycle_s=60.0, headway_s=2.0):
    """Vehicle by vehicle, at a stop line whose cycle starts with its green."""
    waits, free_s = [], 0.0
    for arrival_s in arrivals_s:
        leaves_s = max(arrival_s, free_s)
        leaves_s += (cycle_s - leaves_s % cycle_s) * (leaves_s % cycle_s >= green_s)
        waits.append(leaves_s - arrival_s)
        free_s = leaves_s + headway_s
    return np.array(waits)


def model_at(green_s, **flows):
    subproblem = subproblem_of(corridor(**flows), objective="link-time-sd")
    point = subproblem.problem.point({"0": Timing((green_s, 3, 54 - green_s, 3), 0)})
    subproblem.equations.load(subproblem.complete(point).state)
    return subproblem.model


@pytest.mark.parametrize(("green_s", "flow_veh_h"), [(15, 200), (27, 600), (45, 900)])
def test_the_red_term_is_the_variance_of_a_queue_with_even_arrivals(green_s, flow_veh_h):
    waits = waits_s(np.arange(20_000) * 3600.7 / flow_veh_h, green_s)
    term = model_at(green_s, main=flow_veh_h).variance_term["m0", "red"]
    assert pyo.value(term) == pytest.approx((waits + STOP_LOSS_S * (waits > 0)).var(), rel=0.1)


@pytest.mark.parametrize("saturation", [1.3, 2.0, 4.0])
def test_the_queue_term_is_the_variance_of_a_queue_that_grows_until_the_run_ends(saturation):
    arrivals_s = np.arange(0, 3600, 2 / saturation)
    waits = np.minimum(waits_s(arrivals_s, green_s=60), 3600 - arrivals_s)
    delay_s = overflow_delay_s(saturation, 1800 * saturation, 1.0, variance=0.0)
    assert variance.queue_variance_s2(delay_s, 0.0, 3600) == pytest.approx(waits.var(), rel=0.01)


@pytest.mark.parametrize("green_s", [20, 26, 40])
def test_before_any_fit_the_sd_is_near_that_of_a_queue_with_random_arrivals(green_s):
    rng, variances = np.random.default_rng(0), []
    for _ in range(50):
        waits = waits_s(np.sort(rng.uniform(0, 3600, rng.poisson(550))), green_s)
        variances.append((waits + STOP_LOSS_S * (waits > 0)).var())
    estimate = pyo.value(model_at(green_s, main=550).variance["m0"])
    assert math.sqrt(estimate) == pytest.approx(math.sqrt(np.mean(variances)), rel=0.3)


def test_the_mean_and_the_sd_can_pull_apart():
    """Near capacity a shorter cycle costs time, yet evens the waits out."""
    network, problems = corridor(main=900, side=500), ("link-time-mean", "link-time-sd")
    for_mean, for_sd = (best_plan(subproblem_of(network, objective=o, vary=("splits", "cycle"))) for o in problems)
    assert for_sd["0"].cycle_s <= for_mean["0"].cycle_s - 4


@pytest.fixture(scope="module")
def everything():
    return subproblem_of(corridor((15, 40), main=900), objective="link-time-sd", vary=EVERYTHING)


@settings(derandomize=True, deadline=None, max_examples=30)
@given(st.integers(0, 10**6))
def test_no_term_is_negative_and_the_estimate_is_the_root_of_their_sum(everything, seed):
    problem, model = everything.problem, everything.model
    state = everything.complete(problem.nearest_runnable(problem.draw(np.random.default_rng(seed)))).state
    everything.equations.load(state)
    assert min(present_values(model.variance_term.values())) >= 0
    assert everything.objective(state) == pytest.approx(math.sqrt(sum(present_values(model.variance.values()))))


def test_the_estimate_at_an_earlier_state_follows_a_new_fit():
    subproblem = subproblem_of(corridor(), objective="link-time-sd")
    state = subproblem.complete(subproblem.problem.existing).state
    before = subproblem.objective(state)
    for weight in subproblem.model.variance_weight.values():
        weight.value *= 1.21
    assert subproblem.objective(state) == pytest.approx(1.1 * before, rel=0.005)


def test_each_link_counts_once_and_at_the_stop_line_that_most_of_its_traffic_reaches():
    lanes = tuple(Lane(name, name, 100.0, 50.0) for name in ("fork", "busy", "quiet", "exit", "ring", "round"))
    turns = [Turn("fork", "busy", 300), Turn("fork", "quiet", 100), Turn("ring", "round", 9), Turn("round", "ring", 9)]
    turns += [Turn("busy", "exit", 300, "A", 0), Turn("quiet", "exit", 100, "A", 1)]
    links = {lane.id: LinkTimes(1, 0.0, 2.0**place, 0.0) for place, lane in enumerate(lanes)}
    assert variance.measured_variances_s2(links, variance.approach_of_links(Network(lanes, tuple(turns)))) == {
        "variance of busy": 1 + 4,
        "variance of quiet": 16,
        "variance of other links": 64 + 256 + 1024,
    }


def test_the_fit_brings_the_sd_to_what_sumo_measures(tmp_path):
    config = write_scenario(tmp_path, additional=logic((30, 3, 10, 3)))
    setup = Setup(config, parse_options({"objective": "link-time-sd", "budget": 6}))
    with Runner(setup.simulator, 1) as runner:
        search = SignalSearch(setup, runner, Solver("ipopt-embedded"))
        search.run()
    answer, structure = search.loop.answer
    structure.metamodel.prepare_step(1, np.random.default_rng(0))  # the fitted weights, and not a draw
    structure.proposer.subproblem.equations.load(answer.state)
    model, simulated = structure.proposer.problem.model, search.records_of(answer)[0].measurement.values["link-time-sd"]
    fitted = math.sqrt(sum(present_values(model.variance.values())))
    unfitted = math.sqrt(sum(variance.PRIORS[name][0] * term() for (_, name), term in model.variance_term.items()))
    assert abs(fitted - simulated) < abs(unfitted - simulated) / 2


@pytest.mark.parametrize("objective", ["delay", "link-time-mean"])
def test_an_objective_without_an_sd_builds_and_fits_no_variance(objective):
    problem = subproblem_of(corridor(), objective=objective).problem
    assert problem.model.component("variance") is None and len(problem.parts) == len(problem.model.movements)
