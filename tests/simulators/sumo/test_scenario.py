import gzip
import math
from pathlib import Path

import pytest
import sumolib
from hypothesis import given, settings
from hypothesis import strategies as st

from so_pyomo.errors import InputError
from so_pyomo.simulators.sumo.read import xml_stream
from so_pyomo.simulators.sumo.read.scenario import read_scenario
from tests.simulators.sumo.builders import FLOWS, logic, network, plain_sumo, write_scenario
from tests.simulators.sumo.odd_scenarios import ODD

LAUGHS = (
    '<!DOCTYPE r [<!ENTITY e0 "ha">'
    + "".join(f'<!ENTITY e{level + 1} "{f"&e{level};" * 10}">' for level in range(12))
    + ']><routes><vType id="&e12;"/></routes>'
)


@pytest.mark.parametrize(
    ("name", "reasons"),
    [
        ("nema", {}),
        ("branching", {}),
        ("switched_off", {"A": "off"}),
        ("waut", {"A": "WAUT"}),
        ("railway", {"B": "rail crossing", "x": "rail signal"}),
        ("actuated_network", {}),
    ],
)
def test_signals_left_alone_have_their_reason(name, reasons, tmp_path):
    programs = read_scenario(ODD[name](tmp_path)).programs
    found = {signal: program.untunable_because for signal, program in programs.items() if program.untunable_because}
    assert found.keys() == reasons.keys()
    assert all(word in found[signal] for signal, word in reasons.items())


@pytest.mark.parametrize("option", ["tls.all-off", "mesosim"])
def test_options_that_make_sumo_ignore_signals(option, tmp_path):
    programs = read_scenario(write_scenario(tmp_path, options={option: "true"})).programs
    assert [option in program.untunable_because for program in programs.values()] == [True, True]


def test_a_saved_state_sets_the_begin_and_holds_on_to_its_programs(tmp_path):
    plain_sumo(write_scenario(tmp_path), 1, "--save-state.times", 100, "--save-state.files", tmp_path / "state.xml")
    scenario = read_scenario(write_scenario(tmp_path, options={"load-state": "state.xml"}))
    assert scenario.begin_s == 100
    assert "load-state" in scenario.programs["A"].untunable_because


@pytest.mark.parametrize(("name", "kind"), [("actuated_with_settings", "actuated"), ("delay_based", "delay-based")])
def test_actuated_programs_have_their_ranges(name, kind, tmp_path):
    programs = read_scenario(ODD[name](tmp_path)).programs
    assert (programs["A"].kind.name, programs["B"].kind.name) == (kind, "fixed-time")
    assert [(p.min_duration_s, p.max_duration_s) for p in programs["A"].phases] == [(6, 40), (None, None)] * 2


@pytest.mark.parametrize("name", ["pedestrians", "joined_signals", "buses_trams_and_bicycles", "railway"])
def test_roads_agree_with_sumolib(name, tmp_path):
    scenario = read_scenario(ODD[name](tmp_path))
    net = sumolib.net.readNet(str(tmp_path / "a.net.xml"), withInternal=True, withPedestrianConnections=True)
    lanes = [
        lane
        for edge in net.getEdges(withInternal=False)
        for lane in edge.getLanes()
        if any(lane.allows(kind) for kind in ("passenger", "bus", "tram", "bicycle"))
    ]
    assert {id: (r.length_m, r.speed_m_s, r.allows_cars, list(r.shape)) for id, r in scenario.roads.lanes.items()} == {
        lane.getID(): (lane.getLength(), lane.getSpeed(), lane.allows("passenger"), lane.getShape()) for lane in lanes
    }

    def time_s(link):
        via = link.getViaLaneID() and net.getLane(link.getViaLaneID())
        return via.getLength() / via.getSpeed() + time_s(via.getOutgoing()[0]) if via else 0

    assert {
        (link.from_lane, link.to_lane): (link.signal, link.link_index, link.direction, round(link.crossing_time_s, 6))
        for link in scenario.roads.connections
    } == {
        (lane.getID(), link.getToLane().getID()): (
            *((link.getTLSID(), link.getTLLinkIndex()) if link.getTLLinkIndex() >= 0 else (None, None)),
            link.getDirection(),
            round(time_s(link), 6),
        )
        for lane in lanes
        for link in lane.getOutgoing()
        if link.getToLane() in lanes
    }
    for signal in net.getTrafficLights():
        assert scenario.programs[signal.getID()].crossing_lengths_m == {
            index: out.getLength()
            for _, out, index in signal.getConnections()
            if out.getEdge().getFunction() == "crossing"
        }


def test_a_joined_signal_lies_between_its_junctions(tmp_path):
    assert read_scenario(ODD["joined_signals"](tmp_path)).roads.signal_positions == {"AB": (180, 120)}


def test_fingerprints_name_the_included_file_that_changed(tmp_path):
    before = read_scenario(ODD["includes"](tmp_path / "one"))
    config = ODD["includes"](tmp_path / "two")
    (config.parent / "parts/deep/inner.xml").write_text("<additional/>")
    after = read_scenario(config).fingerprints
    assert [name for name in after if after[name] != before.fingerprints[name]] == ["parts/deep/inner.xml"]
    assert set(before.files) == {path for path in (tmp_path / "one").rglob("*") if path.is_file()}


def test_variables_in_a_configuration(tmp_path, monkeypatch):
    monkeypatch.setenv("NET", "a.net")
    monkeypatch.setenv("UNTIL", "77")
    config = write_scenario(tmp_path, options={"net-file": "${NET}.xml", "end": "${UNTIL}"})
    assert read_scenario(config).end_s == 77


@settings(derandomize=True, max_examples=50)
@given(st.integers(0, 400_000_000))
def test_times_read_the_same_in_every_form(milliseconds):
    minutes, second = divmod(milliseconds / 1000, 60)
    hours, minute = divmod(int(minutes), 60)
    for text in (
        xml_stream.time_text(milliseconds / 1000),
        f"{hours:02}:{minute:02}:{second:06.3f}",
        f"{hours // 24}:{hours % 24}:{minute}:{second:.3f}",
    ):
        assert math.isclose(xml_stream.seconds(text), milliseconds / 1000, abs_tol=1e-9)


def routes(content):
    return {"files": {"a.rou.xml": content}}


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ({"options": {"route-files": "gone.xml"}}, r"gone\.xml: no such file.*named in .*a\.sumocfg"),
        ({"options": {"route-files": "."}}, "is not a file"),
        ({"options": {"net-file": None}}, "names no network"),
        ({"options": {"net-file": "a.rou.xml"}}, "no traffic signals"),
        ({"options": {"ende": 5}}, "No option with the name 'ende'"),
        ({"options": {"end": "noon"}}, "in <end>, 'noon' is not a time"),
        ({"options": {"begin": 300}}, "<end> is not after <begin>"),
        ({"options": {"begin": 250}}, "no vehicles depart from 250 s to 260 s"),
        ({"options": {"step-length": 0}}, "step-length"),
        ({"demand": '<vType id="car"/>'}, "has no vehicles"),
        ({"additional": '<include href="gone.xml"/>'}, r"gone\.xml: no such file.*a\.add\.xml, line 1"),
        ({"additional": '<include href="a.add.xml"/>'}, "includes itself"),
        ({"additional": "\n" + logic(("long", 3, 9, 3))}, r"a\.add\.xml, line 2: in <phase>, 'long' is not a time"),
        ({"additional": "<tlLogic/>"}, "<tlLogic> lacks the attribute 'id'"),
        (routes(f"<routes>{FLOWS}"), r"a\.rou\.xml, line 6: the file is empty or cut short"),
        (routes(""), "cut short"),
        (routes(gzip.compress(f"<routes>{FLOWS}</routes>".encode())[:-20]), "damaged or cut short"),
        (routes(b"<routes>\n<!-- K\xf6ln --></routes>"), "line 2, column 7.*save the file as UTF-8"),
        (routes('<?xml version="1.0" encoding="martian"?><routes/>'), "declared encoding"),
        (routes(LAUGHS), "entities"),
        (routes(LAUGHS.encode("utf-16")), "entities"),
        (routes('<!DOCTYPE routes SYSTEM "more.dtd"><routes/>'), "external DTDs"),
        ({"files": {"a.sumocfg": LAUGHS.replace("routes", "configuration")}}, "entities"),
        (routes(gzip.compress(b"<routes>") + gzip.compress(b"<a/>" * 2**20) * 2000), "200 times its size"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_input_gets_one_clear_message(parts, message, tmp_path):
    with pytest.raises(InputError, match=message):
        read_scenario(write_scenario(tmp_path, **parts))


def test_a_network_without_signals(tmp_path):
    with pytest.raises(InputError, match="no traffic signals"):
        read_scenario(write_scenario(tmp_path, net=network("--tls.unset", "A,B")))


def test_input_past_the_size_limits(tmp_path, monkeypatch):
    config = write_scenario(tmp_path, demand=f'<route id="r" edges="{"wA " * 2**19}"/>')
    monkeypatch.setattr(xml_stream, "MAX_ELEMENT_BYTES", 2**20)
    with pytest.raises(InputError, match="one element is over the limit of 1 MB"):
        read_scenario(config)
    monkeypatch.setattr(xml_stream, "MAX_FILE_BYTES", 2**20)
    with pytest.raises(InputError, match=r"a\.rou\.xml: is over the limit"):
        read_scenario(config)


@pytest.mark.parametrize(
    ("path", "route_files", "message"),
    [
        ("a.net.xml", [], "Give its route files too"),
        ("a.rou.xml", [], r"Give a \.sumocfg"),
        ("a.sumocfg", ["a.rou.xml"], "is not a network"),
        ("a.net.xml", ["gone.xml"], "no such file"),
        ("gone.sumocfg", [], "no such file"),
    ],
)
def test_the_wrong_kind_of_file(path, route_files, message, tmp_path, monkeypatch):
    monkeypatch.chdir(write_scenario(tmp_path).parent)
    with pytest.raises(InputError, match=message):
        read_scenario(Path(path), [Path(file) for file in route_files])
