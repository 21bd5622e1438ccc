import numpy as np
import pyomo.environ as pyo
import pytest
from hypothesis import given
from hypothesis import strategies as st

from so_pyomo.errors import InputError
from so_pyomo.fleet import Fleet, Interval, Rule, dispatch
from tests.fleet.systems import for_the_solver, quick, random_fleet, three_regions

# From a to c is quicker by way of b.
DETOUR = Fleet(9, 0.7, ["a", "b", "c"], [Interval(np.ones((3, 3)), [[5, 5, 30], [5, 5, 5], [30, 5, 5]])])


def event_rule(fleet, levels, threshold=0, **more):
    return Rule("event", fleet.regions, levels=levels, threshold=threshold, **more)


@quick(80)
@given(st.integers(0, 9999), st.integers(2, 9), st.integers(0, 2))
def test_compiled_moves_cost_the_same_as_the_pyomo_models(seed, regions, reserve):
    fleet, rng = random_fleet(seed, regions, 200), np.random.default_rng(seed)
    idle, inbound, levels = rng.integers(0, 9, regions), rng.integers(0, 4, regions), rng.integers(0, 10, regions)
    rule = Rule("time", fleet.regions, levels=levels, reserve=reserve, every_minutes=5)
    costs = []
    for edit in (None, for_the_solver):
        sent = np.zeros((regions, regions), int)
        for origin, destination, vehicles in dispatch(fleet, rule, idle, inbound, edit_model=edit):
            sent[fleet.regions.index(origin), fleet.regions.index(destination)] = vehicles
        before, free = idle + inbound, np.maximum(idle - reserve, 0)
        after = before + sent.sum(axis=0) - sent.sum(axis=1)
        spare = np.minimum(before - levels, free).clip(0).sum()
        assert (sent.sum(axis=1) <= free).all()
        assert (after >= np.minimum(before, levels)).all()
        assert (levels - after).clip(0).sum() == max((levels - before).clip(0).sum() - spare, 0)
        costs.append((sent * fleet.travel_hours[0]).sum())
    assert costs[0] == pytest.approx(costs[1], abs=1e-9)


def test_a_region_passes_on_only_the_vehicles_that_it_has():
    rule = event_rule(DETOUR, [0, 1, 2])
    assert dispatch(DETOUR, rule, {"a": 5}, {"b": 1}) == [("a", "c", 2)]
    assert dispatch(DETOUR, rule, {"a": 5, "b": 1}) == [("a", "b", 1), ("a", "c", 1), ("b", "c", 1)]


def test_the_event_rule_waits_for_both_of_its_conditions():
    fleet = three_regions(20)
    assert dispatch(fleet, event_rule(fleet, [2, 3, 0], threshold=2), [5, 0, 0]) == [("a", "b", 3)]
    assert dispatch(fleet, event_rule(fleet, [2, 3, 0], threshold=3), [5, 0, 0]) == []  # Eq. 14
    assert dispatch(fleet, event_rule(fleet, [2, 3, 0]), [2, 0, 0], [9, 0, 0]) == []  # Eq. 11
    assert dispatch(fleet, event_rule(fleet, [2, 3, 0], reserve=3), [5, 0, 0]) == []


def test_the_time_rule_sends_what_it_can_to_the_largest_shortfall():
    fleet = three_regions(20)
    rule = Rule("time", fleet.regions, levels=[0, 1, 5], every_minutes=10)
    assert dispatch(fleet, rule, [2, 0, 0]) == [("a", "c", 2)]


def test_an_edit_changes_the_moves():
    rule = event_rule(DETOUR, [0, 1, 1])

    def close_b(model):
        model.send["b", "c"].fix(0)

    def close_c(model):
        model.closed = pyo.Constraint(expr=sum(model.send[:, "c"]) == 0)

    assert dispatch(DETOUR, rule, [5, 1, 0], edit_model=close_b) == [("a", "c", 1)]
    assert dispatch(DETOUR, rule, [5, 0, 0], edit_model=close_c) == [("a", "b", 1)]


def test_the_hour_picks_the_interval():
    minutes = [[5, 5], [5, 5]]
    fleet = Fleet(4, 0.7, ["a", "b"], [Interval(minutes, minutes, 6), Interval(minutes, minutes, 18)])
    rule = event_rule(fleet, [[3, 0], [0, 3]])
    moves = [dispatch(fleet, rule, [2, 2], hour=hour) for hour in (5.9, 6, 24.5)]
    assert moves == [[("b", "a", 1)], [("a", "b", 1)], [("b", "a", 1)]]
    with pytest.raises(InputError, match="give hour="):
        dispatch(fleet, rule, [2, 2])


@pytest.mark.parametrize(
    ("idle", "message"),
    [({"d": 1}, "idle: unknown key 'd'"), ([1, 2], "needs 3"), ([1, -2, 0], "idle of b is -2"), ([0.5, 0, 0], "whole")],
)
def test_bad_counts_are_named(idle, message):
    with pytest.raises(InputError, match=message):
        dispatch(DETOUR, event_rule(DETOUR, [1, 1, 1]), idle)
