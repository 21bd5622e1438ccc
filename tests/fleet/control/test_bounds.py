from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from so_pyomo.fleet import Fleet, Interval, bound, static_rule
from so_pyomo.fleet.control.bounds import fewest_vehicles
from tests.fleet.systems import PaperChain, quick, random_fleet, three_regions, two_regions


@pytest.mark.parametrize(("vehicles", "cost"), [(1, 0.323387), (4, 0.043750)])
def test_known_bounds_also_when_steady_demand_is_cut_into_intervals(vehicles, cost):
    fleet = two_regions(vehicles)
    cut = replace(fleet, intervals=[replace(fleet.intervals[0], hours=hours) for hours in (0.2, 3, 1)])
    assert [bound(fleet).cost, bound(cut).cost] == pytest.approx([cost, cost], abs=1e-6)


def optimal_cost_over_a_cycle(fleet):
    """Backward induction for a single vehicle, in steps of under half a minute."""
    chain = PaperChain(fleet)
    options = [
        [n] + [chain.number[(("empty", i, j),)] for j in chain.regions if kind == "idle" and j != i]
        for n, ((kind, i, _),) in enumerate(chain.states)
    ]
    options = np.array([(row * len(chain.regions))[: len(chain.regions)] for row in options])
    values = np.zeros(len(chain.states))
    for _ in range(12):
        before = values
        for k in reversed(range(len(fleet.intervals))):
            rates, costs, steps = chain.generator(k), chain.cost_rates(k), int(150 * fleet.interval_hours[k])
            for _ in range(steps):
                values = (values + (costs + rates @ values) * fleet.interval_hours[k] / steps)[options].min(axis=1)
    return (values - before).min() / fleet.cycle_hours


@quick(10)
@given(st.integers(0, 999), st.integers(2, 3), st.integers(2, 3))
def test_the_bound_for_varying_demand_is_below_the_optimum(seed, regions, intervals):
    fleet = random_fleet(seed, regions, 1, intervals)
    assert 0 < bound(fleet).cost <= optimal_cost_over_a_cycle(fleet)


def test_vehicles_can_wait_for_the_return_flow():
    """Bounding each interval alone would charge for driving back empty, and so be above the true cost."""
    minutes, outward = [[10, 10], [10, 10]], np.array([[0, 10], [0, 0]])
    tide = Fleet(60, 0.7, ["a", "b"], [Interval(outward, minutes, 4), Interval(outward.T, minutes, 4)])
    assert bound(tide).cost == pytest.approx(0, abs=1e-7)
    # With 20 vehicles, at least 20 of each tide's 40 trips need an empty return of ten minutes.
    assert bound(replace(tide, vehicles=20)).empty_share == pytest.approx(20 / 6 / 4 / 20, rel=0.1)


def test_fewest_vehicles_counts_the_empty_returns():
    fleet = Fleet(1, 0.7, ["a", "b"], [Interval([[0, 60], [0, 0]], [[5, 10], [20, 5]])])
    assert fewest_vehicles(fleet, 0.9) == 0.9 * (10 + 20)


def test_the_bound_can_be_edited():
    def never_empty(model):
        model.empty_per_hour.fix(0)

    edited = bound(two_regions(), edit_model=never_empty)
    assert edited.by_region.lost_share.tolist() == pytest.approx([7 / 8, 0])
    assert edited.cost == pytest.approx(0.7 * 5 * 7 / 8 / 6)


def test_static_rates_balance_every_region_and_can_be_edited():
    assert static_rule(two_regions()).empty_per_hour[0].tolist() == [[0, 0], [3.5, 0]]
    fleet = three_regions()
    plain = static_rule(fleet).empty_per_hour[0]
    edited = static_rule(fleet, edit_model=lambda model: model.empty_per_hour[0, "b", "a"].fix(0)).empty_per_hour[0]
    assert plain[1, 0] > 0 == edited[1, 0]
    for rates in (plain, edited):
        flows = rates + fleet.requests_per_hour[0]
        assert flows.sum(axis=0) == pytest.approx(flows.sum(axis=1))
