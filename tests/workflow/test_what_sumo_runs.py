"""Programs that SUMO runs otherwise than they read, and lanes that both directions use in turn."""

from itertools import pairwise
from xml.etree import ElementTree

import pyomo.environ as pyo
import pytest

import so_pyomo
from so_pyomo.control.controllers.kinds import choose_controllers
from so_pyomo.control.program import Phase, Program
from so_pyomo.simulators.sumo.read.scenario import read_scenario
from tests.simulators.sumo.builders import STATES, logic, network, plain_states, write_scenario
from tests.workflow.test_controllers import LONGER, RANGE, nema, program, spans

CYCLES = "splits,cycle,offsets"
QUICK = {"budget": 4, "validate": 0, "report": False}
MESO = {"mesosim": "true", "meso-junction-control": "true", "end": 620}


def test_loops_of_an_actuated_signal_are_dropped_for_delay_based_control(tmp_path):
    loop = '<inductionLoop id="mine" lane="wA_0" pos="-20" period="60" file="NUL"/>'
    own = logic(attributes='type="actuated"', green='minDur="5" maxDur="40"', more='<param key="wA_0" value="mine"/>')
    config = write_scenario(tmp_path, additional=loop + own, **LONGER)
    result = so_pyomo.optimize(config, control="delay-based", signals="A", start="random", **QUICK)
    assert set(result.runs.status) == {"ok"} and "mine" not in result.plan_text
    assert any("lane 'wA_0'" in warning for warning in result.summary["warnings"])
    assert len({end_s - start_s for start_s, end_s in spans(plain_states(config, result.plan_text)["A"], 10)}) > 2
    assert "mine" in so_pyomo.optimize(config, signals="A", start="random", **QUICK).plan_text


def test_under_mesosim_a_delay_based_signal_is_tuned_as_the_fixed_time_one_that_sumo_runs(tmp_path):
    programs = logic((40, 3, 8, 3), 'type="delay_based"', green='minDur="5" maxDur="50"') + nema("B")
    config = write_scenario(tmp_path, additional=programs, demand=LONGER["demand"], options=MESO)
    result = so_pyomo.optimize(config, **QUICK)
    main = result.timings.set_index(["signal", "phase"]).loc["A", 2]
    assert (main.control_before, main.duration_before_s) == ("fixed-time", 8) and main.duration_after_s > 20
    assert {b - a for a, b in spans(plain_states(config, result.plan_text)["A"], 10)} == {main.duration_after_s}
    assert any("as fixed-time" in warning for warning in result.summary["warnings"])
    assert "mesosim" in result.summary["left_alone"]["B"]
    with pytest.raises(so_pyomo.InputError, match=r"--control delay-based.*mesosim"):
        so_pyomo.optimize(config, control="delay-based", **QUICK)


def test_force_offs_without_coordination_are_tuned(tmp_path):
    ends = ('minDur="5" maxDur="80" earliestEnd="43" latestEnd="45"', "", 'minDur="5" maxDur="80" latestEnd="58"', "")
    phases = [f'state="{s}" duration="{time}" {end}' for s, time, end in zip(STATES, (45, 3, 10, 3), ends, strict=True)]
    config = write_scenario(tmp_path, additional=program("A", "actuated", phases), **LONGER)
    result = so_pyomo.optimize(config, signals="A", **QUICK | {"validate": 2})
    side, _, main, _ = result.timings[result.timings.signal == "A"].itertuples()
    assert (side.duration_before_s, main.duration_before_s) == (45, 10) and result.after < 0.7 * result.before
    assert float(ElementTree.fromstring(result.plan_text).find(".//phase").get("latestEnd")) == side.duration_after_s
    shown_s = [end_s - start_s for start_s, end_s in spans(plain_states(config, result.plan_text)["A"], 1)]
    assert max(shown_s) <= side.duration_after_s < 30 and "coordinated" not in result.plan_text


@pytest.mark.parametrize(("yellow_s", "warns"), [(6, False), (45, True)])
@pytest.mark.parametrize("attributes", ['type="static"', 'type="actuated"'])
def test_a_yellow_that_looks_like_a_placeholder_gets_a_warning(yellow_s, warns, attributes, tmp_path):
    config = write_scenario(tmp_path, additional=logic((30, yellow_s, 30, 3), attributes, green=RANGE))
    warnings = so_pyomo.optimize(config, budget=1, validate=0).summary["warnings"]
    assert any(f"'A' has a yellow of {yellow_s} s" in warning for warning in warnings) == warns


@pytest.mark.parametrize("rings", [("1,2,0,4", "6,5,0,8"), ("2,1,0,4", "5,6,0,8")], ids=["second leads", "first leads"])
def test_a_type_170_offset_counts_to_the_coordinated_split_that_ends_first(rings, tmp_path):
    links = {1: 5, 2: 10, 5: 11, 6: 4, 4: 1, 8: 7}
    phases = [
        f'duration="99" name="{n}" state="{"r" * link}G{"r" * (11 - link)}" minDur="5" '
        f'maxDur="{13 if n in (1, 5) else 26}" vehext="2" yellow="3" red="2"'
        for n, link in links.items()
    ]
    parameters = {"ring1": rings[0], "ring2": rings[1], "barrierPhases": "4,8", "coordinatePhases": "2,6"}
    parameters |= {"coordinate-mode": "true", "total-cycle-length": 80, "controllerType": "Type 170"}
    parameters |= {"maxRecall": "1,2,4,5,6,8"}
    config = write_scenario(tmp_path, additional=program("A", "NEMA", phases, parameters, offset=11), **LONGER)
    ring = so_pyomo.build_model(config).edits_since_built.problem.lights["A"].planned[0]
    side = next(place for place, state in enumerate(ring.states) if state[1] == "G")
    expected_s = 11 + 80 * pyo.value(ring.start + sum(ring.shares[:side]))
    starts_s = [start_s for start_s, _ in spans(plain_states(config)["A"], 1)[2:]]
    assert starts_s and all(abs((start_s - expected_s + 40) % 80 - 40) <= 1 for start_s in starts_s)


NARROW = {"AB": 'spreadType="center"', "BA": 'spreadType="center"'}


def narrow_road(folder, signals, programs, declared=True):
    """Between A and B, both directions use one lane. `signals` names the signal of each."""
    nodes = tuple((node, f'type="traffic_light" tl="{name}"') for node, name in zip("AB", signals, strict=True))
    edges = tuple((edge, text + f' bidi="{edge[::-1]}"' * declared) for edge, text in NARROW.items())
    net = network("--keep-edges.explicit", "wA,Aw,AB,BA,Be,eB", node_attributes=nodes, edge_attributes=edges)
    demand = '<flow id="east" from="wA" to="Be" end="600" period="14"/>'
    demand += '<flow id="west" from="eB" to="Aw" end="600" period="9"/>'
    config = write_scenario(folder, net=net, demand=demand, options={"end": 620})
    heads = {(name, own[0].road): n for name, p in read_scenario(config).programs.items() for n, own in p.links.items()}

    def written(name, steps, offset=0, program_id="p"):
        roads = sorted((n, road) for (signal, road), n in heads.items() if signal == name)
        states = [
            "".join(letters.get(road, "G" if road in NARROW else "r") for _, road in roads) for _, letters in steps
        ]
        return logic(
            [time_s for time_s, _ in steps], f'type="static" offset="{offset}"', id=name, name=program_id, states=states
        )

    write_scenario(
        folder, net=net, demand=demand, additional="".join(written(*each) for each in programs), options={"end": 620}
    )
    return config, written, heads


def in_turn(emptying_s, exits=({}, {})):
    return [
        step
        for road, own in zip(("wA", "eB"), exits, strict=True)
        for step in ((14, {road: "G", **own}), (3, {road: "y", **own}), (emptying_s, {}))
    ]


@pytest.mark.parametrize("declared", [True, False])
@pytest.mark.parametrize("exits", [({}, {}), ({"BA": "r"}, {"AB": "r"})], ids=["exits always green", "exits metered"])
def test_one_signal_keeps_the_time_that_empties_a_shared_lane(declared, exits, tmp_path):
    config, written, heads = narrow_road(tmp_path, "TT", [("T", in_turn(22, exits))], declared)
    result = so_pyomo.optimize(config, vary=CYCLES, start="random", **QUICK)
    assert list(result.timings.duration_after_s[[2, 5]]) == [22, 22] and result.summary["passes_safety_check"]
    lights = plain_states(config, result.plan_text)["T"]
    greens = sorted(span for road in ("wA", "eB") for span in spans(lights, heads["T", road]))
    assert {start_s - end_s for (_, end_s), (start_s, _) in pairwise(greens)} == {25}
    (plan := tmp_path / "cut.xml").write_text(f"<additional>{written('T', in_turn(21, exits), 0, 'q')}</additional>")
    assert list(so_pyomo.evaluate(config, plan, replications=1).plans.passes_safety_check) == [True, False]


def test_a_signal_at_each_end_of_a_shared_lane_keeps_its_timing(tmp_path):
    west, east = ([(14, {road: "G"}), (3, {road: "y"}), (61, {})] for road in ("wA", "eB"))
    config, written, _ = narrow_road(tmp_path, "AB", [("A", west), ("B", east, 39)])
    with pytest.raises(so_pyomo.InputError, match="'A': it takes turns with signal 'B' on one lane"):
        so_pyomo.optimize(config, vary=CYCLES, **QUICK)
    for offset, passes in ((39, True), (33, False), (45, False)):
        (plan := tmp_path / "moved.xml").write_text(f"<additional>{written('B', east, offset, 'q')}</additional>")
        assert so_pyomo.evaluate(config, plan, replications=1).plans.passes_safety_check[1] == passes


def test_two_signals_that_are_green_together_today_are_tuned(tmp_path):
    west, east = ([(30, {road: "G"}), (3, {road: "y"}), (20, {})] for road in ("wA", "eB"))
    config, *_ = narrow_road(tmp_path, "AB", [("A", west), ("B", east, 10)])
    assert set(so_pyomo.inspect(config, vary=CYCLES).left_alone_because) == {""}


def test_a_phase_that_starts_nobody_is_a_clearance_whatever_the_network_says():
    steps = ((20, "GGr"), (3, "yGr"), (17, "rGr"), (25, "rrG"), (3, "rry"))
    own = Program(
        "A", tuple(Phase(*step) for step in steps), conflicts={0: frozenset(), 1: frozenset({2}), 2: frozenset({1})}
    )
    assert list(choose_controllers({"A": own}, "")["A"].shortest_s) == [0, 3]
