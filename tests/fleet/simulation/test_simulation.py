import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from so_pyomo.errors import InputError
from so_pyomo.fleet import Fleet, Interval, Rule, dispatch, simulate, static_rule
from so_pyomo.fleet.arguments import CLOCKS
from so_pyomo.fleet.control.transportation import workspace
from so_pyomo.fleet.simulation.clock import Clock, random_stream
from so_pyomo.fleet.simulation.sample_paths import advance, make_control, run_sample_paths, start_sample_path
from tests.fleet.systems import EXAMPLES, PaperChain, moved, product_form, quick, random_fleet, three_regions


@pytest.mark.parametrize("clock", CLOCKS)
@pytest.mark.parametrize("controller", ["none", "static"])
def test_matches_the_product_form(controller, clock):
    fleet = Fleet.load(EXAMPLES / "fleet.toml")
    run = simulate(fleet, controller=controller, clock=clock, hours=200)
    lost, empty = product_form(fleet, run.rule.empty_per_hour[0] if controller == "static" else 0)
    assert (abs(run.by_region.lost_share - lost) <= 2 * run.by_region.lost_share_ci + 1e-4).all()
    overall = np.average(lost, weights=fleet.requests_per_hour[0].sum(axis=1))
    assert run.cost == pytest.approx(0.7 * overall + 0.3 * empty, abs=2 * run.cost_ci)
    assert run.cost_ci < 0.004
    assert run.by_region.empty_share.sum() == pytest.approx(run.empty_share)


def as_control(fleet, rule, hour=0):
    def control(state):
        idle = [state.count(("idle", i, i)) for i in range(len(fleet.regions))]
        inbound = [sum(kind != "idle" and j == i for kind, _, j in state) for i in range(len(fleet.regions))]
        for origin, destination, vehicles in dispatch(fleet, rule, idle, inbound, hour=hour):
            i, j = fleet.regions.index(origin), fleet.regions.index(destination)
            for _ in range(vehicles):
                state = moved(state, ("idle", i, i), ("empty", i, j))
        return state

    return control


def stay(state):
    return state


VARYING = Fleet(
    3,
    0.6,
    ["a", "b"],
    [Interval([[1, 6], [1, 1]], [[5, 20], [10, 6]], 0.5), Interval([[0, 1], [4, 2]], [[9, 8], [25, 12]], 1)],
)


@pytest.mark.parametrize("clock", CLOCKS)
@pytest.mark.parametrize("reserve", [0, 1])
def test_event_rule_that_varies_matches_the_exact_chain(clock, reserve):
    rule = Rule("event", ["a", "b"], levels=[[3, 0], [1, 2]], threshold=[1, 0], reserve=reserve)
    chain = PaperChain(VARYING)
    controls = [as_control(VARYING, rule, hour) for hour in (0, 0.5)]
    spells = [(chain.generator(k, controls[k]), chain.cost_rates(k), (0.5, 1)[k], controls[1 - k]) for k in (0, 1)]
    run = simulate(VARYING, rule=rule, clock=clock, hours=1500, warm_up_hours=30, replications=10)
    assert run.cost == pytest.approx(chain.cost_of_cycle(spells), abs=1.5 * run.cost_ci)
    assert run.cost_ci < 0.004


def test_time_rule_matches_the_exact_chain():
    fleet = random_fleet(3, regions=2, vehicles=3)
    rule, chain = Rule("time", fleet.regions, levels=[2, 1], every_minutes=20), PaperChain(fleet)
    exact = chain.cost_of_cycle([(chain.generator(), chain.cost_rates(), 1 / 3, as_control(fleet, rule))])
    run = simulate(fleet, rule=rule, hours=10_000)
    assert run.cost == pytest.approx(exact, abs=2 * run.cost_ci)
    assert run.empty_share > 0.01 > 5 * run.cost_ci


@quick(25)
@given(
    st.integers(0, 999),
    st.integers(1, 5),
    st.integers(1, 14),
    st.sampled_from(CLOCKS),
    st.sampled_from([{"threshold": 0}, {"threshold": 2, "reserve": 1}, {"every_minutes": 7}, {}]),
)
def test_vehicles_are_conserved_in_every_state(seed, regions, vehicles, kind, trigger):
    fleet, rng = random_fleet(seed, regions, vehicles, intervals=2), random_stream(seed)
    levels = rng.multinomial(vehicles, np.ones(regions + 1) / (regions + 1), 2)[:, :-1]
    clock = Clock(fleet, kind, rng, -1.0, None if trigger else static_rule(fleet).empty_per_hour)
    path = start_sample_path(fleet, make_control(fleet, levels, **trigger), clock)
    idle, inbound, trips, status = path.state
    for ticks in clock.ticks_until(3.0):
        for n in range(len(ticks)):
            advance(*path, ticks[n : n + 1], fleet.travel_hours, 1 / fleet.travel_hours, workspace(regions))
            under_way = trips["destination"][: status["driving"][0]]
            assert idle.min() >= 0
            assert idle.sum() + len(under_way) == vehicles
            assert (np.bincount(under_way, minlength=regions) == inbound).all()


def test_a_concurrent_sample_path_equals_the_same_one_alone():
    fleet = three_regions()
    controls = [make_control(fleet, [2, 1, 2], threshold=0), make_control(fleet, [2, 2, 2], every_minutes=9)]
    options = {"hours": 500, "warm_up_hours": 5, "clock": "variation"}
    together, _, _ = run_sample_paths(fleet, controls, random_stream(5), **options)
    for control, tally in zip(controls, together, strict=True):
        (alone,), _, _ = run_sample_paths(fleet, [control], random_stream(5), **options)
        assert all(np.array_equal(a, b) for a, b in zip(alone, tally, strict=True))
    assert not np.array_equal(together[0].lost, together[1].lost)


@pytest.mark.parametrize(("clock", "combine"), [("standard", np.sum), ("variation", np.max)])
def test_fictitious_share_follows_from_the_clock_rate(clock, combine):
    fleet = three_regions()
    run = simulate(fleet, clock=clock, hours=2000)
    requests = fleet.mean_requests_per_hour
    ticks = requests + fleet.vehicles * combine(1 / fleet.travel_hours)
    assert run.fictitious_share == pytest.approx(1 - requests * (2 - run.lost_share) / ticks, abs=0.002)


def test_intervals_cover_the_true_cost_about_95_times_in_100():
    fleet = three_regions()
    exact = 0.7 * np.average(product_form(fleet)[0], weights=fleet.requests_per_hour[0].sum(axis=1))
    runs = [simulate(fleet, hours=300, replications=4, seed=seed) for seed in range(100)]
    assert 88 <= sum(abs(run.cost - exact) <= run.cost_ci for run in runs) <= 99
    assert simulate(fleet, hours=300, replications=4, seed=0).cost == runs[0].cost


def test_an_interval_without_demand_is_fine():
    night = Interval(np.zeros((2, 2)), [[5, 5], [5, 5]], 2)
    run = simulate(Fleet(3, 0.6, ["a", "b"], [*VARYING.intervals, night]), controller="event", hours=100)
    assert run.hours == 29 * 3.5
    assert run.by_interval.requests_per_hour.tolist() == pytest.approx([9, 7, 0], rel=0.15)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"controller": "events"}, "Did you mean 'event'"),
        ({"hours": 0}, "hours is 0"),
        ({"replications": 1}, "2 or more"),
        ({"seed": -1}, "seed is -1"),
        ({"rule": Rule("event", ["a", "b", "c"], levels=[3, 3, 3], threshold=0)}, "add up to 9"),
        ({"rule": Rule("event", ["a", "b"], levels=[1, 1], threshold=0)}, "for the regions a, b,"),
        ({"rule": Rule("event", ["a", "b", "c"], levels=[1, 1, 1], threshold=[0, 1])}, "for 2 intervals"),
        ({"rule": Rule("none", ["a", "b", "c"]), "controller": "time"}, "the rule is for 'none'"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(InputError, match=message):
        simulate(three_regions(), **options)
