import pytest
from hypothesis import given
from hypothesis import strategies as st

from so_pyomo.errors import InputError
from so_pyomo.fleet import Fleet, Interval, bound, optimal, simulate
from tests.fleet.systems import PaperChain, product_form, quick, random_fleet, three_regions, two_regions

METHODS = ["value-iteration", "policy-iteration", "lp"]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("vehicles", "cost"), [(1, 0.549673), (4, 0.128381)])
def test_known_costs(method, vehicles, cost):
    assert optimal(two_regions(vehicles), method=method).cost == pytest.approx(cost, abs=1e-6)


@quick(12)
@given(st.integers(0, 999), st.sampled_from([(1, 3), (2, 1), (2, 3), (3, 2)]))
def test_every_method_agrees_with_the_papers_own_states_and_actions(seed, shape):
    fleet = random_fleet(seed, *shape)
    chain = PaperChain(fleet)
    expected = chain.optimal_cost()
    for method in METHODS:
        best = optimal(fleet, method=method)
        assert best.cost == pytest.approx(expected, abs=1e-6)
        assert fleet.cost(best.lost_share, best.empty_share) == pytest.approx(expected, abs=1e-6)
        assert best.states == len(chain.states)


@quick(15)
@given(st.integers(0, 999), st.integers(2, 3), st.integers(1, 4))
def test_bound_then_optimum_then_every_controller(seed, regions, vehicles):
    fleet = random_fleet(seed, regions, vehicles)
    best = optimal(fleet).cost
    assert bound(fleet).cost <= best + 1e-8
    for controller in ("none", "static", "time", "event"):
        run = simulate(fleet, controller=controller, hours=2000, replications=8)
        assert best <= run.cost + 2 * run.cost_ci + 1e-8


@pytest.mark.parametrize("method", METHODS)
def test_regions_that_no_trip_joins(method):
    fleet = Fleet(3, 0.7, ["a", "b"], [Interval([[4, 0], [0, 1]], [[15, 40], [40, 15]])])
    assert optimal(fleet, method=method).cost == pytest.approx(PaperChain(fleet).optimal_cost(), abs=1e-6)


def test_one_region_is_erlangs_loss_system():
    fleet = Fleet(5, 1, ["a"], [Interval([[12]], [[15]])])
    best = optimal(fleet)
    assert best.cost == pytest.approx(product_form(fleet)[0][0], abs=1e-7)
    assert best.policy.empty


def test_the_policy_table_accounts_for_the_empty_driving():
    best = optimal(three_regions(6))
    assert (best.states, best.merged_states) == (100_947, 12_376)
    sent, minutes = best.policy.filter(like="send: "), [12, 15, 11, 9, 14, 10]
    assert best.policy.times_per_hour @ sent @ minutes / 60 / 6 == pytest.approx(best.empty_share, rel=1e-3)
    assert (sent.filter(like="send: a").sum(axis=1) <= best.policy["idle: a"]).all()


@pytest.mark.parametrize(
    ("fleet", "method", "message"),
    [
        (random_fleet(0, 6, 50), "value-iteration", r"3\.\d\de\+34 states.*fleet tune"),
        (random_fleet(0, 30, 2000), "value-iteration", r"e\+11\d\d states"),
        (three_regions(6), "lp", "100,947 states, too many for lp"),
        (random_fleet(0, 2, 2, intervals=2), "value-iteration", "steady demand"),
    ],
)
def test_what_is_out_of_reach_is_refused(fleet, method, message):
    with pytest.raises(InputError, match=message):
        optimal(fleet, method=method)
