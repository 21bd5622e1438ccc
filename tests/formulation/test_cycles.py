"""Cycle steps and half cycles in the layout, the model and its rounding."""

import numpy as np
import pyomo.environ as pyo
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from so_pyomo import InputError
from so_pyomo.formulation.traffic_models.delay import waves
from so_pyomo.modelling.subproblem import Subproblem
from so_pyomo.search.proposals import Proposer
from tests.formulation.corridor import EVERYTHING, corridor, layout_of, subproblem_of

HALF_S = 12  # these greens make a cycle of 30 s, beside the usual 60 s
ROAD = corridor((15, 20))


@pytest.mark.parametrize("vary", [("offsets",), EVERYTHING])
@pytest.mark.parametrize("named_groups", [(), [["1", "0", "2"]]])
@pytest.mark.parametrize("halves", ["0", "1", "12", "02"])
def test_a_half_cycle_joins_its_neighbours_and_does_not_lead_them(vary, named_groups, halves):
    layout = layout_of(ROAD, vary, greens_s=dict.fromkeys(halves, HALF_S), named_groups=named_groups)
    assert len(layout.groups) == 1 and layout.halves == set(halves)
    assert all(map(layout.offset_varies, halves)) and layout.in_step("0", "1") and layout.in_step("2", "1")


def test_a_distant_signal_or_one_that_is_kept_apart_has_a_cycle_of_its_own():
    assert not layout_of(corridor((400,)), EVERYTHING, greens_s={"1": HALF_S}).halves
    layout = layout_of(ROAD, EVERYTHING, greens_s={"2": HALF_S}, named_groups=[["2"]], cycle_step_s=5)
    assert not layout.halves and layout.cycle_steps_s == dict.fromkeys("012", 5)


def test_a_quarter_cycle_does_not_join_a_group_whose_cycle_is_kept():
    layout = layout_of(ROAD, ("offsets",), greens_s={"0": 57, "2": HALF_S})
    assert (layout.groups, layout.halves) == ([["0", "1"], ["2"]], {"1"})


def test_the_limits_are_the_groups_and_the_half_cycle_must_fit_in_them():
    def ranges_s(**limits):
        return layout_of(ROAD, EVERYTHING, greens_s={"2": HALF_S}, **limits).cycle_ranges_s

    assert ranges_s() == {"0": (32, 120), "1": (32, 120), "2": (16, 60)}
    assert ranges_s(min_cycle_s=61, max_cycle_s=95, cycle_step_s=5) == {"0": (70, 90), "1": (70, 90), "2": (35, 45)}
    with pytest.raises(InputError, match=r"'2' runs a half cycle.* 32 s or more.*--group 2"):
        ranges_s(max_cycle_s=30)
    with pytest.raises(InputError, match=r"multiple of 10 s, as it must be for the half cycle of signal '2'"):
        ranges_s(min_cycle_s=65, max_cycle_s=65, cycle_step_s=5)


def test_the_default_range_always_holds_a_multiple():
    assert layout_of(ROAD, EVERYTHING, max_cycle_s=28, cycle_step_s=5).cycle_ranges_s["0"] == (25, 25)
    assert layout_of(ROAD, EVERYTHING, min_cycle_s=121, cycle_step_s=5).cycle_ranges_s["0"] == (125, 125)


@settings(derandomize=True, deadline=None, max_examples=12)
@given(st.integers(1, 12), st.booleans(), st.floats(40, 85), st.floats(6, 12), st.integers(0, 99))
def test_every_proposal_keeps_the_step_the_half_and_the_users_rules(step_s, has_half, least_s, green_s, seed):
    built = subproblem_of(ROAD, vary=EVERYTHING, greens_s={"2": HALF_S if has_half else 30}, cycle_step_s=step_s)
    problem, model = built.problem, built.model
    model.long_enough = pyo.Constraint(expr=model.cycle["0"] >= least_s)
    model.side_road = pyo.Constraint(expr=model.green["2", 2] <= green_s)
    proposer = Proposer(subproblem := Subproblem(problem, built.solver), problem.draw, np.random.default_rng(seed))
    start = proposer.start(subproblem.complete(problem.existing))
    for candidate in (start, proposer.sample(start, 1.0).candidate, (trial := proposer.trial(start, 0.3)).candidate):
        plan = problem.plan(candidate.point)
        assert plan["0"].cycle_s == plan["1"].cycle_s == plan["2"].cycle_s * (1 + has_half) >= least_s
        assert plan["0"].cycle_s % step_s == plan["2"].cycle_s % 1 == 0 and plan["2"].durations_s[2] <= green_s
    assert not trial.solve_failed


def test_a_region_that_is_narrower_than_a_step_still_moves_the_cycle():
    subproblem = subproblem_of(ROAD, vary=EVERYTHING, greens_s=dict.fromkeys("012", 57), cycle_step_s=10)
    problem, proposer = subproblem.problem, Proposer(subproblem, subproblem.problem.draw, np.random.default_rng(0))
    trial = proposer.trial(subproblem.complete(problem.existing), 0.02)
    assert problem.plan(trial.candidate.point)["0"].cycle_s == 110 and trial.predicted_gain > 0


@pytest.mark.parametrize("ratio", [0.5, 1, 2])
def test_platoons_meet_the_reds_of_another_cycle_as_they_do_in_time(ratio):
    times, source_s, target_s = (np.arange(16_000) + 0.5) / 100, 80, 80 * ratio
    arrivals = 1 + sum(0.3 * np.cos(2 * np.pi * k * (times - 11) / source_s) for k in (1, 2))
    into_red = (times - 7) % target_s
    wait = np.where(into_red < 0.4 * target_s, 0.4 * target_s - into_red + 6, 0)
    series = [np.mean(arrivals * np.exp(-2j * np.pi * k * times / source_s)) for k in waves.HARMONICS]
    if ratio == 2:  # the model has three harmonics, and the source's second would be the fourth
        arrivals -= 0.3 * np.cos(4 * np.pi * (times - 11) / source_s)
    red = waves.Red(0.4, waves.phasors_at(7 / target_s), waves.phasors_at(7 / target_s + 0.4))
    arriving = waves.over_cycle([waves.Phasor(z.real, z.imag) for z in series], ratio)
    added_s, _ = waves.meeting(arriving, waves.waits([red], target_s, 6))
    assert added_s == pytest.approx(np.mean((arrivals - 1) * wait), abs=0.01) and abs(added_s) > 0.1
