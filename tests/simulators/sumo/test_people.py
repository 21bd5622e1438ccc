"""Delay by class and by person, against plain `sumo` and the demand as written."""

import pickle
from collections import Counter
from xml.etree import ElementTree

import pytest

from so_pyomo.control.program import Timing
from so_pyomo.simulators.sumo.read.scenario import read_scenario
from so_pyomo.simulators.sumo.run.launch import run_sumo
from so_pyomo.simulators.sumo.simulator import SumoSimulator
from so_pyomo.traffic.measurement import Probe
from so_pyomo.traffic.modes import mode_of
from tests.simulators.sumo.builders import FLOWS, logic, network, plain_sumo, write_scenario
from tests.simulators.sumo.measuring import (
    SEED,
    STARVING,
    measure,
    plain_delays,
    plain_persons,
    total,
    with_footways,
)

BUS = '<vType id="bus" vClass="bus"/>'
NEVER_WALK = logic((1000, 3), states=("gGgrrrgGgrrrrrrr", "yyyrrryyyrrrrrrr"))


def walkers(name="w", start="wA", end="AB", period=10):
    return (
        f'<personFlow id="{name}" begin="0" end="200" period="{period}" departPos="-20">'
        f'<walk from="{start}" to="{end}" arrivalPos="20"/></personFlow>'
    )


def on_foot(folder, demand, end=None, **parts):
    options = {"end": end, **parts.pop("options", {})}
    return write_scenario(folder, net=with_footways(), demand=demand, options=options, **parts)


def one_each(types):
    return "".join(
        f'<trip id="{kind}" type="{kind}" from="wA" to="Be" depart="{9 * n}"/>' for n, kind in enumerate(types)
    )


def test_each_class_has_its_delay_and_its_people_at_every_detail(tmp_path):
    types = (
        f'{BUS}<vTypeDistribution id="mix"><vType id="a@b" vClass="truck"/></vTypeDistribution>'
        '<vType id="old" vClass="public_transport"/><vType id="DEFAULT_TAXITYPE" length="4"/>'
    )
    kinds = ("bus", "old", "mix", "DEFAULT_BIKETYPE", "DEFAULT_TAXITYPE", "DEFAULT_VEHTYPE")
    config = write_scenario(tmp_path, demand=types + one_each(kinds))
    plain = plain_delays(config)
    expected = {
        "bus": (2, plain["bus"] + plain["old"], 30),
        "truck": (1, plain["mix"], 2),
        "bicycle": (1, plain["DEFAULT_BIKETYPE"], 1),
        "taxi": (1, plain["DEFAULT_TAXITYPE"], 1),
        "passenger": (1, plain["DEFAULT_VEHTYPE"], 1.2),
    }
    for detail in ("value", "movements", "survey", Probe()):
        measurement, totals = measure(config, detail, occupancy={"truck": 2})
        assert measurement.classes == {
            name: pytest.approx((count, delay_s, count * people, delay_s * people))
            for name, (count, delay_s, people) in expected.items()
        }
        assert totals.people == pytest.approx(65.2)
        assert totals.person_delay_s == pytest.approx(sum(delay_s * people for _, delay_s, people in expected.values()))
    assert [mode_of(name) for name in (*expected, "custom1")] == ["buses", "lorries", "cyclists", *["cars"] * 3]


def test_a_type_that_sumo_changed_for_one_vehicle_keeps_its_class(tmp_path):
    travellers = read_scenario(write_scenario(tmp_path, demand=BUS + FLOWS)).travellers
    assert [travellers.class_of(name) for name in ("bus@line@1.0", "DEFAULT_BIKETYPE@b")] == ["bus", "bicycle"]


def test_a_saved_state_gives_classes_too(tmp_path):
    state = tmp_path / "state.xml"
    config = write_scenario(tmp_path, demand=BUS + one_each(["bus"]))
    plain_sumo(config, 1, "--save-state.times", 5, "--save-state.files", state)
    config = write_scenario(tmp_path, options={"load-state": "state.xml", "route-files": None})
    assert {name: own.people for name, own in measure(config)[0].classes.items()} == {"bus": 30}


def test_person_number_replaces_the_occupancy(tmp_path):
    demand = (
        '<flow id="a" from="wA" to="Be" end="20" number="2" personNumber="3"/>'
        '<trip id="a.7" from="nA" to="As" depart="30"/>'
    )
    assert measure(write_scenario(tmp_path, demand=demand))[1].people == pytest.approx(3 + 3 + 1.2)


def test_walkers_alone_have_plain_sumos_time_loss_and_their_wait_to_start(tmp_path):
    config = on_foot(tmp_path, walkers(), options={"max-num-persons": 3})
    persons = plain_persons(config).values()
    waited_s = total(persons, "depart") - sum(range(0, 200, 10))
    delay_s = total((person.find("walk") for person in persons), "timeLoss") + waited_s
    for detail in ("value", "survey", Probe()):
        measurement, totals = measure(config, detail)
        assert measurement.classes == {"pedestrian": pytest.approx((20, delay_s, 20, delay_s))}
    assert totals.vehicles == 0 < waited_s


@pytest.mark.parametrize("options", [{}, {"pedestrian.striping.jamtime": 5}, {"max-num-persons": 2}])
def test_walkers_who_never_get_a_green_count_with_their_wait(options, tmp_path):
    config = on_foot(tmp_path, walkers(period=20), 130, additional=NEVER_WALK, options=options)
    measurement, _ = measure(config, "survey")
    since_due_s = sum(130 - due_s for due_s in range(0, 130, 20))
    assert measurement.classes["pedestrian"].count == 7
    assert since_due_s - 7 * 25 < measurement.classes["pedestrian"].delay_s < since_due_s  # 25 s to reach the kerb


def test_an_unfinished_walk_has_about_the_delay_that_it_ends_with(tmp_path):
    demand = walkers(end="wA") + '<person id="late" depart="200"><walk from="Be" to="Be" arrivalPos="110"/></person>'
    last = plain_persons(on_foot(tmp_path, demand))["late"].find("walk")
    config = on_foot(tmp_path, demand, float(last.get("arrival")) - 1)
    delay_s = measure(config, warm_up_s=200)[0].classes["pedestrian"].delay_s
    assert delay_s == pytest.approx(float(last.get("timeLoss")), rel=0.3)


def test_the_warm_up_goes_by_when_a_person_sets_off(tmp_path):
    at_home = '<person id="h" depart="0"><stop lane="wA_0" until="150"/><walk from="wA" to="AB"/></person>'
    config = on_foot(tmp_path, at_home + walkers())
    walks = [person.find("walk") for person in plain_persons(config).values()]
    late = [walk for walk in walks if float(walk.get("depart")) >= 100]
    assert measure(config, warm_up_s=100)[0].classes["pedestrian"][:2] == pytest.approx((11, total(late, "timeLoss")))


def test_an_area_takes_its_walkers_and_only_their_delay_inside(tmp_path):
    later = '<tlLogic id="B" programID="0" offset="45"/>'
    config = on_foot(tmp_path, walkers("through", "wA", "Be") + walkers("far", "NB", "BS"), additional=later)
    through = [person.find("walk") for name, person in plain_persons(config).items() if "through" in name]
    (at_a, _), (rest, _) = (measure(config, "survey", area=area) for area in (["wA"], ["AB", "Be"]))
    far = [person.find("walk") for name, person in plain_persons(config).items() if "far" in name]
    assert at_a.classes["pedestrian"].count == 20
    assert {crossing.signal for crossing in at_a.network.crossings} == {"A"}
    as_far_as_b = plain_persons(on_foot(tmp_path / "short", walkers(), additional=later)).values()
    at_a_s = total((person.find("walk") for person in as_far_as_b), "timeLoss")
    assert at_a.classes["pedestrian"].delay_s == pytest.approx(at_a_s, rel=0.2)
    assert at_a_s < 0.7 * total(through, "timeLoss")
    assert at_a.classes["pedestrian"].delay_s + rest.classes["pedestrian"].delay_s == pytest.approx(
        total(through + far, "timeLoss"), rel=0.05
    )


LINES = f"""{BUS}
<flow id="one" type="bus" line="1" from="wA" to="Be" begin="0" end="100" period="60">
    <stop lane="AB_0" endPos="60" duration="5"/></flow>
<flow id="two" type="bus" line="2" from="nA" to="As" begin="0" end="100" period="60"/>
<personFlow id="p" begin="0" end="50" period="10" departPos="55"><ride from="AB" to="Be" lines="1"/></personFlow>"""


def test_riders_replace_the_occupancy_of_their_line_alone(tmp_path):
    config = write_scenario(tmp_path, demand=LINES)
    rides, plain = [person.find("ride") for person in plain_persons(config).values()], plain_delays(config)
    riders_s = total(rides, "timeLoss") + total(rides, "waitingTime")
    assert measure(config)[0].classes["bus"] == pytest.approx(
        (4, sum(plain.values()), 5 + 60, riders_s + 30 * (plain["two.0"] + plain["two.1"]))
    )


def test_riders_whose_bus_never_comes_are_still_counted_and_wait(tmp_path):
    config = write_scenario(tmp_path, demand=LINES, additional=STARVING)
    plain = plain_delays(config)
    waited_s = sum(260 - due_s for due_s in range(0, 50, 10))
    _, totals = measure(config)
    assert totals.people == 65
    assert totals.person_delay_s == pytest.approx(waited_s + 30 * (plain["two.0"] + plain["two.1"]))


def test_riders_in_a_bus_that_is_stuck_have_its_delay(tmp_path):
    demand = LINES.replace("AB_0", "wA_0").replace('from="AB"', 'from="wA"').replace('end="50"', 'end="1"')
    config = write_scenario(tmp_path, demand=demand, additional=STARVING)
    _, totals = measure(config, occupancy={"bus": 0})
    assert (totals.people, totals.person_delay_s) == pytest.approx((1, 250), abs=12)


def test_an_area_takes_the_riders_that_pass_through_it(tmp_path):
    config = write_scenario(tmp_path, demand=LINES)
    rides = [person.find("ride") for person in plain_persons(config).values()]
    _, boarding = measure(config, area=["AB"])
    _, leaving = measure(config, area=["Be"])
    assert (boarding.people, leaving.people, measure(config, area=["wA"])[1].people) == (5, 5, 0)
    assert leaving.person_delay_s < total(rides, "timeLoss") / 2
    assert boarding.person_delay_s + leaving.person_delay_s == pytest.approx(
        total(rides, "timeLoss") + total(rides, "waitingTime")
    )


def test_someone_who_walks_and_rides_is_one_person_under_any_plan(tmp_path):
    stops = '<busStop id="a" lane="wA_1" endPos="40"/><busStop id="b" lane="Be_1" startPos="80" endPos="100"/>'
    demand = f"""{BUS}<flow id="f" type="bus" line="1" from="wA" to="Be" begin="0" end="200" period="100">
        <stop busStop="a" until="40"/><stop busStop="b" until="80"/></flow>
    <person id="p" depart="0"><personTrip from="wA" to="Be" arrivalPos="110" modes="public"/></person>"""
    config = on_foot(tmp_path, demand, 260, additional=stops)
    assert {stage.tag for stage in plain_persons(config)["p"]} == {"walk", "ride"}
    for plan in ({}, {"A": Timing((1000, 5, 3, 5, 5, 3), 0)}):
        classes = measure(config, plan=plan)[0].classes
        assert {name: own.people for name, own in classes.items()} == {"bus": 0.5, "pedestrian": 0.5}


def test_a_taxi_carries_only_its_fares(tmp_path):
    demand = """<vType id="cab" vClass="taxi"><param key="has.taxi.device" value="true"/></vType>
    <trip id="near" type="cab" from="wA" to="wA" depart="0"/><trip id="idle" type="cab" from="SB" to="SB" depart="0"/>
    <person id="p" depart="0" departPos="60"><ride from="AB" to="Be" lines="taxi"/></person>"""
    taxis = measure(write_scenario(tmp_path, demand=demand))[0].classes["taxi"]
    assert (taxis.count, taxis.people) == (2, 1)


@pytest.mark.parametrize("additional", ["", STARVING], ids=["flowing", "kept out"])
def test_movements_hold_person_seconds_when_asked(additional, tmp_path):
    demand = f"""{BUS}<flow id="bus" type="bus" from="wA" to="AB" end="240" period="15"/>
    <flow id="car" from="NB" to="BS" end="240" period="20"/>"""
    config = write_scenario(tmp_path, demand=demand, additional=additional)
    plain = plain_delays(config)
    bus_s, car_s = (sum(delay_s for name, delay_s in plain.items() if kind in name) for kind in ("bus", "car"))
    assert measure(config, "movements", counts_people=True)[0].movement_delays_s == pytest.approx(
        {"wA>AB": 30 * bus_s, "NB>BS": 1.2 * car_s}, abs=0.3 * bus_s
    )


@pytest.mark.parametrize(
    ("stage", "walks"),
    [
        ('<walk from="wA" to="Be"/>', True),
        ('<personTrip from="wA" to="Be"/>', True),
        ('<personTrip from="wA" to="Be" modes="car public"/>', True),
        ('<personTrip from="wA" to="Be" modes="car bicycle taxi"/>', False),
        ('<personTrip from="wA" to="Be" vTypes="DEFAULT_VEHTYPE"/>', False),
        ('<ride from="wA" to="Be" lines="1"/>', False),
    ],
)
def test_walkers_are_known_from_the_files(stage, walks, tmp_path):
    config = write_scenario(tmp_path, demand=f'<person id="p" depart="0">{stage}</person>')
    assert pickle.loads(pickle.dumps(SumoSimulator(read_scenario(config)))).has_pedestrians == walks


def test_without_persons_sumo_writes_nothing_for_them(tmp_path):
    with run_sumo(read_scenario(write_scenario(tmp_path)), {}, 1, routes=False) as run:
        assert "person" not in (text := (run.folder / "run.sumocfg").read_text()) and "vehroute" not in text


def test_crossings_carry_the_walkers_that_plain_sumo_sends_over_them(tmp_path):
    demand = walkers() + walkers("n", "nA", "As", 20) + walkers("back", "wA", "Aw", 40) + walkers("b", "NB", "BS", 50)
    config = on_foot(tmp_path, demand)
    plain_sumo(config, SEED, "--fcd-output", tmp_path / "fcd.xml")
    seen = {(person.get("id"), person.get("edge")) for person in ElementTree.parse(tmp_path / "fcd.xml").iter("person")}
    links = ElementTree.fromstring(with_footways()).iter("connection")
    lights = {
        link.get("to"): (link.get("tl"), int(link.get("linkIndex", -1))) for link in links if "_c" in link.get("to")
    }
    expected = Counter(lights[edge] for _, edge in seen if edge in lights)
    surveyed = measure(config, "survey")[0].network
    hours = 190 / 3600
    assert surveyed.period_min == pytest.approx(60 * hours, rel=1e-4)
    assert {(c.signal, c.link_index): c.flow_per_h * hours for c in surveyed.crossings} == pytest.approx(expected, 1e-4)
    assert surveyed.walkers_per_h == surveyed.people_per_h == pytest.approx(39 / hours, rel=1e-4)


def test_a_crossing_that_never_turns_green_still_has_its_demand(tmp_path):
    (crossing,) = measure(on_foot(tmp_path, walkers(), 260, additional=NEVER_WALK), "survey")[0].network.crossings
    assert (crossing.link_index, crossing.flow_per_h) == (14, pytest.approx(20 * 3600 / 190, rel=1e-4))


@pytest.mark.parametrize(("kerb_lane", "expected"), [("bus", {"wA_0": 30, "wA_1": 1.2}), ("pedestrian", {"wA_1": 6})])
def test_a_bus_lane_has_the_occupancy_of_buses(kerb_lane, expected, tmp_path):
    net = network(edge_attributes=(("wA", 'numLanes="2"'), ("AB", 'numLanes="2"')))
    net = net.replace('<lane id="wA_0"', f'<lane id="wA_0" allow="{kerb_lane}"')
    demand = f"""{BUS}<flow id="bus" type="bus" from="wA" to="AB" end="240" period="30"/>
    <flow id="car" from="wA" to="AB" end="240" period="6"/>"""
    surveyed = measure(write_scenario(tmp_path, net=net, demand=demand, options={"end": None}), "survey")[0].network
    assert {turn.from_lane: turn.occupancy for turn in surveyed.turns} == pytest.approx(expected, rel=0.01)
    assert surveyed.people_per_h == pytest.approx((8 * 30 + 40 * 1.2) * 3600 / 234, rel=1e-4)
