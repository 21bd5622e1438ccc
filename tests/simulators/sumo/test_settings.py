"""Settings of a scenario neither break a run nor hide delay."""

import pytest

from so_pyomo.control.program import Timing
from so_pyomo.simulators.sumo.build.plan_file import plan_xml
from so_pyomo.simulators.sumo.read.scenario import read_scenario
from so_pyomo.traffic.measurement import Probe
from tests.simulators.sumo.builders import (
    FLOWS,
    STATES,
    assert_same_delays,
    logic,
    network,
    plain_states,
    plain_sumo,
    snapshot,
    trips_of,
    write_scenario,
)
from tests.simulators.sumo.measuring import SEED, STARVING, measure, plain_delays, with_footways

RECKLESS = '<vType id="DEFAULT_VEHTYPE" tau="0.1" minGap="0.1" decel="9" apparentDecel="1"/>'


def with_param(key, value):
    return f'<vType id="DEFAULT_VEHTYPE"><param key="{key}" value="{value}"/></vType>{FLOWS}'


@pytest.mark.parametrize(
    ("options", "by_type", "matters"),
    [
        ({}, None, False),
        ({"meso-tls-penalty": 0, "meso-minor-penalty": 2}, None, False),
        ({"meso-tls-penalty": 1}, None, True),
        ({"meso-tls-flow-penalty": 1}, None, True),
        ({"meso-junction-control": "true"}, None, True),
        ({"meso-junction-control.limited": "true"}, None, True),
        ({}, 'tlsPenalty="1"', True),
        ({}, 'tlsFlowPenalty="1"', True),
        ({}, 'junctionControl="true"', True),
        ({}, 'tauff="1.2"', False),
        ({"meso-tls-penalty": 1}, 'tauff="1.2"', True),
        ({"meso-tls-penalty": 1}, 'tlsPenalty="0"', False),
        ({"meso-junction-control.limited": "true"}, 'junctionControl="false"', False),
    ],
)
def test_a_mesoscopic_signal_is_tuned_where_its_timing_matters(options, by_type, matters, tmp_path):
    net = network()
    for edge in ("wA", "nA", "sA", "BA"):
        net = net.replace(f'<edge id="{edge}" ', f'<edge id="{edge}" type="near" ')

    def config(durations):
        return write_scenario(
            tmp_path,
            net=net,
            demand='<flow id="f" from="wA" to="Be" end="200" period="2"/>',
            additional=(f'<type id="near"><meso {by_type}/></type>' if by_type else "") + logic(durations),
            options={"mesosim": "true", "end": None, **options},
        )

    assert (plain_delays(config((10, 3, 60, 3))) != plain_delays(config((60, 3, 10, 3)))) == matters
    programs = read_scenario(config((10, 3, 60, 3))).programs
    assert (programs["A"].untunable_because is None) == matters
    if by_type:
        assert (programs["B"].untunable_because is None) == bool(options)


@pytest.mark.parametrize("option", [{"meso-junction-control": "true"}, {"meso-tls-penalty": 1}])
def test_a_vehicle_that_is_stuck_in_the_mesoscopic_model_has_its_delay(option, tmp_path):
    parked = '<trip id="p" from="NB" to="BS" depart="0"><stop lane="NB_0" duration="999" parking="true"/></trip>'
    demand = '<trip id="t" from="wA" to="Be" depart="0"/>' + parked
    config = write_scenario(tmp_path, demand=demand, additional=STARVING, options={"mesosim": "true", **option})
    assert plain_delays(config)["t"] == 0
    assert measure(config)[1].delay_s == pytest.approx(260, abs=10)


@pytest.mark.parametrize(
    ("parts", "option", "value"),
    [
        ({"additional": STARVING, "options": {"time-to-teleport": 20}}, "time-to-teleport.remove", "true"),
        ({"demand": RECKLESS + FLOWS, "options": {"scale": 3}}, "collision.action", "remove"),
    ],
)
def test_options_that_remove_vehicles_are_ignored(parts, option, value, tmp_path):
    kept = plain_sumo(write_scenario(tmp_path, **parts), SEED)
    config = write_scenario(tmp_path, **{**parts, "options": {**parts["options"], option: value}})
    scenario = read_scenario(config)
    assert plain_sumo(config, SEED) != kept
    assert_same_delays(trips_of(scenario, {}), kept)
    assert option in scenario.notes[0]


def test_harmless_values_of_those_options_get_no_note(tmp_path):
    options = {"time-to-teleport.remove": "false", "collision.action": "warn", "time-to-teleport.ride": -1}
    scenario = read_scenario(write_scenario(tmp_path, options=options))
    assert (scenario.notes, scenario.options["collision.action"]) == ((), "warn")


@pytest.mark.parametrize(
    "remover",
    [
        '<vaporizer id="wA" begin="100" end="260"/>',
        '<calibrator id="c" edge="wA" pos="20"><flow begin="0" end="260" speed="13.89"/></calibrator>',
    ],
)
def test_elements_that_remove_a_jam_do_not(remover, tmp_path):
    config = write_scenario(tmp_path, additional=STARVING + remover)
    scenario = read_scenario(config)
    delay_s, hidden_s = measure(config)[1].delay_s, sum(plain_delays(config).values())
    kept_s = sum(plain_delays(write_scenario(tmp_path, additional=STARVING)).values())
    assert hidden_s < 0.9 * kept_s
    assert delay_s == pytest.approx(kept_s, rel=0.02)
    assert remover[: remover.index(" ")] in scenario.notes[0]


def test_a_limit_on_vehicles_is_followed_and_charged(tmp_path):
    config = write_scenario(tmp_path, options={"max-num-vehicles": 2})
    trips = trips_of(read_scenario(config), {})
    assert_same_delays(trips, plain_sumo(config, SEED))
    assert len(trips) == len(plain_sumo(write_scenario(tmp_path), SEED))


def test_a_rider_is_not_teleported(tmp_path):
    rider = '<person id="p" depart="0"><ride from="wA" to="Be" lines="none"/></person>'
    config = write_scenario(tmp_path, net=with_footways(), demand=FLOWS + rider, options={"time-to-teleport.ride": 9})
    assert measure(config)[0].classes["bus"].person_delay_s == 260


@pytest.mark.parametrize(
    ("options", "demand"),
    [
        ({"device.vehroute.probability": 0.3}, FLOWS),
        ({"device.vehroute.probability": 0.3, "device.vehroute.deterministic": "true"}, FLOWS),
        ({"device.vehroute.deterministic": "true"}, FLOWS),
        ({}, with_param("has.vehroute.device", "false")),
        ({}, with_param("device.vehroute.probability", 0.3)),
    ],
)
def test_the_vehroute_device_changes_no_run(options, demand, tmp_path):
    erring = {"device.driverstate.probability": 0.5, "device.driverstate.initialAwareness": 0.7}
    config = write_scenario(tmp_path, demand=demand, options={"vehroute-output": "r.xml", **erring, **options})
    delay_s = sum(plain_delays(config).values())
    assert measure(config)[1].delay_s == pytest.approx(delay_s)
    assert sum(measure(config, "movements")[0].movement_delays_s.values()) == pytest.approx(delay_s, rel=1e-3)


@pytest.mark.parametrize(
    ("options", "demand"),
    [
        ({"device.fcd.probability": 0}, FLOWS),
        ({"device.fcd.probability": 0.1, "device.fcd.deterministic": "true"}, FLOWS),
        ({"device.fcd.explicit": "side.0", "device.fcd.radius": 5}, FLOWS),
        ({"device.fcd.begin": 9000, "device.fcd.period": 60}, FLOWS),
        ({}, with_param("has.fcd.device", "false")),
        ({}, with_param("device.fcd.probability", 0)),
        ({}, FLOWS.replace('"0.18"/>', '"0.18"><param key="has.fcd.device" value="false"/></flow>')),
    ],
)
def test_the_fcd_device_leaves_the_time_space_diagram_whole(options, demand, tmp_path):
    probe = Probe(corridors=(("wA", "AB", "Be"),), traces=True)
    whole = measure(write_scenario(tmp_path), probe)[0].time_spaces
    config = write_scenario(tmp_path, demand=demand, options={"fcd-output": "fcd.xml", **options})
    assert measure(config, probe)[0].time_spaces == whole
    assert len(whole[0].trajectories) > 20


PHASES = [f'<phase duration="{time}" state="{state}"/>' for time, state in zip((11, 3, 22, 3), STATES, strict=True)]
OUTPUT = '<param key="file" value="detectors.xml"/>'


@pytest.mark.parametrize(
    ("own", "files"),
    [
        ("", {"in.xml": f"<phases>{''.join(PHASES)}{OUTPUT}</phases>"}),
        ("".join(PHASES[:3]), {"in.xml": PHASES[3]}),
        (
            PHASES[0],
            {
                "in.xml": f'<additional>{PHASES[1]}<include href="more/in.xml"/></additional>',
                "more/in.xml": f"<additional>{PHASES[2]}{PHASES[3]}</additional>",
            },
        ),
    ],
)
def test_an_include_inside_a_program(own, files, tmp_path):
    program = f'<tlLogic id="A" programID="p" type="actuated">{own}<include href="in.xml"/></tlLogic>'
    config = write_scenario(tmp_path, additional=program, files=files)
    scenario, before = read_scenario(config), snapshot(tmp_path)
    trips = trips_of(scenario, {})
    assert snapshot(tmp_path) == before
    assert [phase.duration_s for phase in scenario.programs["A"].phases] == [11, 3, 22, 3]
    assert_same_delays(trips, plain_sumo(config, SEED))
    shown = plain_states(config, plan_xml(scenario, {"A": Timing((7, 3, 9, 3), 0)}))["A"]
    assert [state for _, state in shown[:22]] == [STATES[0]] * 7 + [STATES[1]] * 3 + [STATES[2]] * 9 + [STATES[3]] * 3
