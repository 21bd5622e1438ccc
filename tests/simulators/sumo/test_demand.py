"""Every kind of demand travels as in plain `sumo`, and only what was due counts."""

import pytest

from so_pyomo.simulators.sumo.read.scenario import read_scenario
from tests.simulators.sumo.builders import FLOWS, assert_same_delays, plain_sumo, trips_of, write_scenario
from tests.simulators.sumo.measuring import SEED, measure, plain_delays, plain_persons, total, with_footways

CAR = '<trip id="car" from="wA" to="Be" depart="{}"/>'
DRIVER = '<person id="driver" depart="{}"><ride from="wA" to="Be" lines="car"/></person>'
BLOCKED = (
    '<trip id="van" from="wA" to="Be" depart="begin" departPos="6"><stop lane="wA_0" endPos="7" duration="999"/></trip>'
)
OTHER = '<trip id="other" from="nA" to="As" depart="begin"/>'


def test_person_trips_by_car_are_demand(tmp_path):
    demand = '<personFlow id="p" end="200" period="10"><personTrip from="wA" to="Be" modes="car"/></personFlow>'
    config = write_scenario(tmp_path, demand=demand, options={"end": None})
    _, totals = measure(config)
    assert (totals.vehicles, totals.people) == (20, 20)
    assert totals.delay_s == pytest.approx(sum(plain_delays(config).values()))
    assert totals.person_delay_s == pytest.approx(totals.delay_s, abs=0.2)


@pytest.mark.parametrize("begin", [0, 1000])
@pytest.mark.parametrize(
    "idle",
    [
        *(CAR.format(word) for word in ("triggered", "containerTriggered", "split")),
        CAR.format("triggered") + DRIVER.format(1300),
        CAR.format("triggered") + CAR.replace("car", "late").format(1300) + DRIVER.format(9000),
        '<flow id="f" from="wA" to="Be" begin="triggered" number="2"/>',
    ],
)
def test_a_vehicle_that_nobody_came_for_does_not_count(idle, begin, tmp_path):
    config = write_scenario(tmp_path, demand=OTHER + idle, options={"begin": begin, "end": begin + 260})
    plain = plain_delays(config)
    _, totals = measure(config)
    assert len(plain) > 1
    assert (totals.vehicles, totals.delay_s) == (1, plain["other"])


@pytest.mark.parametrize(
    ("demand", "people"),
    [
        (CAR.format("triggered") + DRIVER.format(60), 1),
        ('<person id="p" depart="60"><personTrip from="wA" to="Be" modes="car"/></person>', 1),
        (CAR.format(60) + DRIVER.format("triggered"), 1),
        (
            CAR.format("containerTriggered")
            + '<container id="c" depart="60"><transport from="wA" to="Be" lines="car"/></container>',
            1.2,
        ),
    ],
)
def test_a_vehicle_that_is_called_for_and_kept_out_counts_from_then(demand, people, tmp_path):
    carrier = '<vType id="DEFAULT_VEHTYPE" containerCapacity="1"/>'
    _, totals = measure(write_scenario(tmp_path, demand=carrier + BLOCKED + demand), warm_up_s=30)
    assert (totals.vehicles, totals.delay_s) == (1, 200)
    assert (totals.people, totals.person_delay_s) == pytest.approx((people, 200 * people))


def test_without_an_end_a_vehicle_that_nobody_came_for_holds_nothing_up(tmp_path):
    config = write_scenario(tmp_path, demand=FLOWS + CAR.format("triggered"), options={"end": None})
    plain = plain_sumo(config, SEED)
    del plain["car"]
    assert_same_delays(trips_of(read_scenario(config), {}), plain)


def calibrator(flow):
    return (
        '<route id="r" edges="sA An"/>'
        f'<calibrator id="c" edge="sA" pos="20"><flow {flow} route="r" type="DEFAULT_VEHTYPE"/></calibrator>'
    )


STOP = '<stop lane="wA_0" endPos="60" duration="5000"/>'
BY_CAR = '<personTrip from="wA" to="Be" modes="car"/>'
OPEN_ENDED = {
    "sparse calibrator": {"additional": calibrator('begin="0" end="3000" vehsPerHour="30"')},
    "steady calibrator": {"additional": calibrator('begin="0" end="900" vehsPerHour="500"')},
    "late calibrator": {"additional": calibrator('begin="1000" end="2000" vehsPerHour="500"')},
    "endless calibrator": {"additional": calibrator('begin="0" vehsPerHour="40"')},
    "random offset": {
        "demand": "".join(f'<trip id="{n}" from="wA" to="Be" depart="{n}"/>' for n in range(9)),
        "options": {"random-depart-offset": 30000},
    },
    "person's stops": {"demand": f'{OTHER}<person id="p" depart="0">{STOP * 2}{BY_CAR}</person>'},
    "slow walk": {
        "demand": f'{OTHER}<person id="p" depart="0"><walk edges="wA" duration="9000"/>{BY_CAR}</person>',
    },
    "vehicle's stops": {
        "demand": f'<trip id="t" from="wA" to="Be" depart="0">{STOP}{STOP.replace("wA", "AB")}</trip>',
    },
    "route's stops": {
        "demand": '<route id="r" edges="wA AB Be"><stop lane="wA_0" until="8000"/></route>'
        '<vehicle id="v" route="r" depart="9000"/>',
    },
    "flow's stops": {
        "demand": '<flow id="f" from="wA" to="Be" begin="0" end="9001" period="9000">'
        '<stop lane="wA_0" until="8000"/></flow>',
    },
}


@pytest.mark.parametrize("name", OPEN_ENDED)
def test_without_an_end_the_trips_are_plain_sumos(name, tmp_path):
    parts = OPEN_ENDED[name]
    config = write_scenario(tmp_path, **{**parts, "options": {"end": None, **parts.get("options", {})}})
    trips = trips_of(read_scenario(config), {})
    assert_same_delays(trips, plain_sumo(config, SEED))
    assert all(trip.finished for trip in trips)


def test_without_an_end_a_rider_who_is_left_behind_waits_as_long_as_in_plain_sumo(tmp_path):
    rider = '<person id="p" depart="20"><ride from="wA" to="Be" lines="none"/></person>'
    config = write_scenario(tmp_path, net=with_footways(), demand=FLOWS + rider, options={"end": None})
    waited_s = total(plain_persons(config)["p"], "waitingTime")
    assert measure(config)[0].classes["bus"].person_delay_s == pytest.approx(waited_s, abs=1)
    assert 200 < waited_s < 500
