from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest
from hypothesis import given
from hypothesis import strategies as st

from so_pyomo.errors import InputError
from so_pyomo.fleet import Fleet, Interval, Rule, dispatch, replay, simulate
from so_pyomo.fleet.simulation.replaying import play, records_for
from so_pyomo.fleet.simulation.sample_paths import idle_at_start
from tests.fleet.records.made_up import HEADER, MONDAY, has_note, poisson_trips, saved
from tests.fleet.systems import product_form, quick, random_fleet, three_regions, two_regions

ARRIVAL, NEW_INTERVAL, TIMEOUT, REQUEST = range(4)  # the order of those in one second


def operators_rules(model):
    model.send["r2", "r0"].fix(0)
    model.cap = pyo.Constraint(expr=sum(model.send.values()) <= 1)
    model.objective.expr += model.send["r1", "r0"]


def plain_replay(fleet, rule, table, hours):
    """The lost requests by date and origin, and the empty trips, of records that start on MONDAY at 00:00."""
    idle, inbound = dict(zip(fleet.regions, idle_at_start(fleet), strict=True)), Counter()
    lost, empty, second = Counter(), Counter(), pd.Timedelta(seconds=1)
    events = [((trip.pickup - MONDAY) / second, REQUEST, trip) for trip in table.itertuples()]
    events += [(3600 * hour, NEW_INTERVAL, None) for hour in range(0, hours, 12)]
    if rule.controller == "time":
        period = int(60 * rule.every_minutes[0])
        events += [(time, TIMEOUT, None) for time in range(period, 3600 * hours, period)]

    def drive(origin, destination, arrival):
        idle[origin] -= 1
        inbound[destination] += 1
        events.append((arrival, ARRIVAL, destination))

    while events:
        events.sort(key=lambda event: event[:2])
        now, kind, what = events.pop(0)
        if now >= 3600 * hours:
            break
        if kind == ARRIVAL:
            idle[what] += 1
            inbound[what] -= 1
        elif kind == REQUEST and idle[what.origin]:
            drive(what.origin, what.destination, now + (what.dropoff - what.pickup) / second)
        elif kind == REQUEST:
            lost[str(what.pickup.date()), what.origin] += 1
        if rule.controller == "event" or kind == TIMEOUT:
            travel = fleet.travel_hours[fleet.interval_at(now / 3600)]
            for origin, destination, vehicles in dispatch(fleet, rule, idle, inbound, hour=now / 3600):
                empty[origin, destination] += vehicles
                for _ in range(vehicles):
                    drive(origin, destination, now + 3600 * travel[int(origin[1:]), int(destination[1:])])
    return lost, empty


@pytest.mark.parametrize("edit", [None, operators_rules])
@pytest.mark.parametrize("controller", ["none", "time", "event"])
@quick(6)
@given(seed=st.integers(0, 999), vehicles=st.integers(3, 7), reserve=st.integers(0, 1), threshold=st.integers(0, 1))
def test_matches_a_plain_python_replay(tmp_path_factory, controller, edit, seed, vehicles, reserve, threshold):
    rng, fleet = np.random.default_rng(seed), random_fleet(seed, 3, vehicles, intervals=2)
    fleet = replace(fleet, intervals=[replace(each, hours=12) for each in fleet.intervals])
    stock = {"levels": rng.multinomial(vehicles - 1, [1 / 3] * 3, 2), "reserve": reserve}
    parameters = {"time": {**stock, "every_minutes": 25}, "event": {**stock, "threshold": threshold}}
    rule = Rule(controller, fleet.regions, **parameters.get(controller, {}))
    table = poisson_trips(np.full((48, 3, 3), 0.4), rng.uniform(2, 90, (48, 3, 3)), seed, fleet.regions)
    table.loc[0, "pickup"] = MONDAY
    table.loc[len(table)] = [MONDAY + pd.Timedelta(seconds=172_799), MONDAY + pd.Timedelta(hours=49), "r0", "r1"]
    records = records_for(fleet, [saved(table, tmp_path_factory.mktemp("replay"))])
    result = play(simulate(fleet, rule=rule, edit_model=edit, hours=24, replications=2), records, 1, 1)

    lost, empty = plain_replay(fleet, result.rule, table, 48)
    assert (result.requests, result.hours, result.lost) == (len(table), 48, lost.total())
    assert result.by_day.lost.tolist() == [sum(lost[day, i] for i in fleet.regions) for day in result.by_day.date]
    by_region = [sum(lost[day, i] for day in result.by_day.date) for i in fleet.regions]
    assert (48 * result.by_region.lost_per_hour).tolist() == pytest.approx(by_region)
    assert {(i, j): round(48 * rate) for i, j, rate in result.empty_trips.to_numpy()} == empty
    assert not (edit and empty["r2", "r0"])


def test_the_static_controller_matches_the_product_form(tmp_path):
    fleet = three_regions()  # the product form holds for trip times of any distribution
    table = poisson_trips(np.tile(fleet.requests_per_hour, (9600, 1, 1)), 60 * fleet.travel_hours)
    result = replay(fleet, saved(table, tmp_path), controller="static")
    lost, empty = product_form(fleet, result.rule.empty_per_hour[0])
    assert result.by_region.lost_share.tolist() == pytest.approx(lost, abs=0.015)
    assert result.empty_share == pytest.approx(empty, rel=0.03)
    assert result.served_share == pytest.approx(result.promised_share, abs=0.01)
    simulated = simulate(fleet, controller="static", hours=24)
    for name in ("by_region", "by_interval", "by_replication", "empty_trips"):
        assert list(getattr(result, name)) == list(getattr(simulated, name))


def test_each_trip_meets_the_interval_of_its_own_weekday(tmp_path):
    fleet = Fleet(1, 0.7, ["a"], [Interval([[day + 1]], [[10]], 24) for day in range(7)])
    times = [("08:00", "08:30"), ("08:10", "08:20"), ("08:30", "09:00")]
    (tmp_path / "trips.csv").write_text(HEADER + "".join(f"2025-03-06 {a},2025-03-06 {b},a,a\n" for a, b in times))
    result = replay(fleet, tmp_path / "trips.csv")
    assert result.by_day[["weekday", "requests", "lost", "promised_requests"]].to_numpy().tolist() == [["Thu", 3, 1, 4]]
    assert result.by_interval.lost_share.dropna().to_dict() == {3: pytest.approx(1 / 3)}
    assert result.promised_share == pytest.approx(1 / (1 + 4 / 6), abs=0.01)  # Erlang's loss formula


def test_a_fleet_that_says_nothing_of_records_takes_zones_and_a_scale(tmp_path):
    table = poisson_trips(np.ones((48, 2, 2)))
    (tmp_path / "zones.csv").write_text("zone,region\na,south\nb,north\n")
    with pytest.raises(InputError, match=r"--zones.*north, south"):
        replay(two_regions(), saved(table, tmp_path))
    result = replay(two_regions(), tmp_path / "trips.parquet", zones=tmp_path / "zones.csv", scale=3)
    assert (result.hours * result.by_region.requests_per_hour).tolist() == pytest.approx(
        3 * table.origin.value_counts()[["b", "a"]].to_numpy()
    )
    assert has_note(result, "played 3 times")
