"""The division of the day, held against trying every schedule."""

from itertools import groupby, product

import pyomo.environ as pyo
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from so_pyomo.formulation.division import CHANGE_S, PLAN_SHARE, Bin, change_only_at, chosen_candidates, division_model
from so_pyomo.modelling.linear import solve_linear

NAMES = "abc"


def bins_of(prices, congested=(), days="weekday", length_s=900):
    return [
        Bin(days, n * length_s, (n + 1) * length_s, dict(zip(NAMES, own, strict=False)), n in congested)
        for n, own in enumerate(prices)
    ]


def solved(model, bins):
    assert solve_linear(model) is None
    return "".join(chosen_candidates(model)[each.key] for each in bins)


def cost_by_hand(bins, schedule, most):
    changes = [n for n in range(1, len(bins)) if schedule[n] != schedule[n - 1]]
    is_short = any(len(list(run)) < 2 for _, run in groupby(schedule))
    if is_short or len(set(schedule)) > most or any(bins[n].is_congested for n in changes):
        return float("inf")
    least = [min(each.prices_h.values()) for each in bins]
    delay = sum(each.prices_h[name] for each, name in zip(bins, schedule, strict=True))
    return delay + sum(least[n] * CHANGE_S / 900 for n in changes) + PLAN_SHARE * sum(least) * len(set(schedule))


@settings(max_examples=30, derandomize=True, deadline=None)
@given(
    st.lists(st.tuples(*[st.integers(1, 9)] * 3), min_size=4, max_size=7),
    st.sets(st.integers(0, 6), max_size=2),
    st.integers(1, 3),
)
def test_no_allowed_schedule_is_cheaper(prices, congested, most):
    bins = bins_of(prices, congested)
    schedule = solved(model := division_model(bins, most), bins)
    best = min(cost_by_hand(bins, each, most) for each in product(NAMES, repeat=len(bins)))
    assert cost_by_hand(bins, schedule, most) == pytest.approx(best, rel=1e-3)
    assert pyo.value(model.objective) == pytest.approx(best, rel=1e-3)


def test_a_whole_day_pays_for_a_change_at_midnight():
    bins = bins_of([(1, 5)] * 2 + [(5, 1)] * 2, length_s=21_600)
    assert solved(model := division_model(bins, 2), bins) == "aabb"
    assert [round(each.value) for each in model.change.values()] == [1, 0, 1, 0]


def test_a_weekend_shares_the_plans_but_not_the_times():
    bins = bins_of([(1, 5)] * 2 + [(5, 1)] * 4) + bins_of([(1, 5)] * 4 + [(5, 1)] * 2, days="weekend")
    assert solved(division_model(bins, 2), bins) == "aabbbb" + "aaaabb"


def test_given_times_hold_even_in_congestion():
    bins = bins_of([(1, 5)] * 2 + [(5, 1)] * 4, congested=[4])
    change_only_at(model := division_model(bins, 2), bins, [3600])
    assert [len(list(run)) for _, run in groupby(solved(model, bins))] == [4, 2]


def test_one_candidate_may_run_free_and_only_where_it_has_a_price():
    bins = bins_of([(9, 1, 5)] * 2 + [(9, float("inf"), float("inf"))] * 2 + [(9, 4, 1)] * 2)
    assert solved(division_model(bins, 3), bins) == "bbaacc"
    assert solved(division_model(bins, 3, free="bc"), bins) == "bbaabb"
