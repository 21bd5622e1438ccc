import re
from itertools import groupby

import pytest

from so_pyomo.control.controllers.kinds import retimed
from so_pyomo.control.safety.audit import Audit
from so_pyomo.control.safety.audit_phases import has_other_phases
from so_pyomo.simulators.sumo.build.plan_file import plan_xml
from so_pyomo.simulators.sumo.read.scenario import read_scenario
from tests.control.phasing.junctions import alternatives, flows, junction, links_by_way, nema, scenario_of, timing_of
from tests.simulators.sumo.builders import logic, plain_states

NET = junction(lanes=(1, 3, 1, 3))
ONE_LANE = junction("--default.junctions.radius", "8", lanes=(1, 1, 1, 1))  # where opposite left turns do not cross
# Right, through and left, for the north, the east, the south and the west.
LAGGING = ("GGgrrrGGgrrr", "yygrrryygrrr", "rrGrrrrrGrrr", "rryrrrrryrrr", "rrrGGgrrrGGg", "rrryyyrrryyy")
BUSY = flows(end=400, we=500, ew=500, wn=250, es=250, ns=200, sn=200)


def with_program(folder, states=LAGGING, durations=(30, 4, 8, 4, 30, 4), **more):
    return scenario_of(folder, ONE_LANE, additional=logic(durations, id="C", states=states, **more))


def shown(config, signal):
    steps = plain_states(config, plan_xml(read_scenario(config), {"C": timing_of(signal)}))["C"]
    return [next(same) for _, same in groupby(steps, lambda step: step[1])]


def test_a_stage_that_is_left_out_takes_its_yellow_with_it_and_sumo_shows_just_that(tmp_path):
    config = with_program(tmp_path)
    lights = shown(config, alternatives(config)[1].safe["without phase 2"])
    assert lights[:5] == [
        *((0, "GGgrrrGGgrrr"), (36, "yyyrrryyyrrr"), (40, "rrrGGgrrrGGg"), (76, "rrryyyrrryyy")),
        (80, "GGgrrrGGgrrr"),
    ]


def test_a_turn_that_leads_gets_a_yellow_before_it_yields(tmp_path):
    config = with_program(tmp_path)
    lights = shown(config, alternatives(config)[1].safe["order 0, 4, 2"])
    assert "".join(state[2] for _, state in lights[:7]) == "gyrrGyg"


@pytest.mark.parametrize(("flow_veh_h", "stays"), [(158, False), (159, True)])
def test_the_guideline_keeps_the_stage_of_a_busy_turn(tmp_path, flow_veh_h, stays):
    """The turn meets the through traffic and the right turn: 158 × 316 is just under 50,000."""
    config = with_program(tmp_path)
    found = alternatives(config, flow_veh_h, follows_guideline=True)[1]
    assert (
        "the turn guideline protects the left turn on link 2" in found.ruled_out.get("without phase 2", "")
    ) == stays
    assert ("without phase 2" in found.safe) != stays
    assert "without phase 2" in alternatives(config, flow_veh_h)[1].safe


def test_the_guideline_is_twice_as_high_against_several_lanes(tmp_path):
    turns = {turn.road: turn for turn in alternatives(scenario_of(tmp_path, NET))[1].turns if turn.kind == "left"}
    assert (turns["nC"].guideline, turns["wC"].guideline) == (50_000, 100_000)


def test_a_turn_that_is_only_protected_keeps_its_stage(tmp_path):
    states = ("GGrrrrGGrrrr", "yyrrrryyrrrr", *LAGGING[2:])
    found = alternatives(with_program(tmp_path, states))[1]
    assert found.ruled_out["without phase 2"] == "link 2 would never be green"
    assert found.safe and not any(p.state[2] == "g" for each in found.safe.values() for p in each.program.phases)


def test_a_turn_keeps_its_stage_if_the_network_does_not_make_it_yield(tmp_path):
    net = re.sub(r'(<request index="2" +response=")\d+', r"\g<1>" + "0" * 12, ONE_LANE)
    config = scenario_of(tmp_path, net, additional=logic((30, 4, 8, 4, 30, 4), id="C", states=LAGGING))
    assert "does not make link 2 yield" in alternatives(config)[1].ruled_out["without phase 2"]


def test_one_road_may_lead_but_not_lag_beside_a_yielding_turn(tmp_path):
    found = alternatives(with_program(tmp_path))[1]
    assert "a stage for link 5 before phase 4" in found.safe
    assert "yellow trap: link 11" in found.ruled_out["a stage for link 5 after phase 4"]
    assert "a stage for links 5, 11 after phase 4" in found.safe


def test_a_quiet_turn_is_offered_no_stage(tmp_path):
    found = alternatives(with_program(tmp_path), flow_veh_h=20)[1]
    assert not [name for name in found.safe if "a stage for" in name]
    assert "too quiet" in found.ruled_out["a new phase for the left turn on link 5"]


def test_a_new_change_has_the_red_with_yellow_that_the_signal_has(tmp_path):
    states = (*LAGGING[:4], "rrruuurrruuu", *LAGGING[4:], "r" * 12, "uuurrruuurrr")
    signal = alternatives(with_program(tmp_path, states, (30, 4, 8, 4, 1, 30, 4, 2, 1)))[1].safe["without phase 2"]
    change = [(step.state, step.seconds) for step in signal.rings[0][1:4]]
    assert change == [("yyyrrryyyrrr", 4), ("r" * 12, 2), ("rrruuurrruuu", 1)]


def test_order_alone_changes_no_protection_and_phases_alone_no_order(tmp_path):
    config = with_program(tmp_path)
    assert list(alternatives(config, vary=("splits", "order"))[1].safe) == ["order 0, 4, 2"]
    assert not [name for name in alternatives(config, vary=("splits", "phases"))[1].safe if "order" in name]


def test_a_pinned_turn_keeps_its_protection_and_its_place(tmp_path):
    found = alternatives(with_program(tmp_path), pinned_links=frozenset([2]))[1]
    assert {found.ruled_out[name] for name in ("without phase 2", "order 0, 4, 2")} == {"link 2 is pinned"}
    assert "a stage for link 5 before phase 4" in found.safe


def test_a_phase_whose_limits_pin_it_stays(tmp_path):
    program = logic((30, 4, 8, 4, 30, 4), id="C", states=LAGGING).replace('"8"', '"8" minDur="8" maxDur="8"')
    found = alternatives(scenario_of(tmp_path, ONE_LANE, additional=program))[1]
    assert found.ruled_out["without phase 2"] == "phase 2 is pinned: its minDur equals maxDur"


def test_a_cycle_that_is_kept_rules_out_a_stage_that_does_not_fit(tmp_path):
    found = alternatives(with_program(tmp_path, durations=(6, 4, 5, 4, 6, 4)), vary=("splits", "phases"))[1]
    assert found.ruled_out["a stage for link 5 before phase 4"] == "it needs a cycle of 36 s, and the cycle is kept"


def test_a_program_whose_conditions_end_its_phases_keeps_them(tmp_path):
    config = with_program(tmp_path, attributes='type="actuated"', green='minDur="5" maxDur="40" earlyTarget="1"')
    found = alternatives(config)[1]
    assert not found.safe and "its own rules" in found.ruled_out["any change"]


def test_a_nema_turn_lags_only_once_the_turn_opposite_has_stopped_yielding(tmp_path):
    found = alternatives(scenario_of(tmp_path, NET, additional=nema(NET)))[1]
    assert "yellow trap" in found.ruled_out["NEMA phase 2 before 1"]
    assert [name for name in found.safe if name.endswith("protected only; NEMA phase 2 before 1")]


@pytest.mark.parametrize(
    "written",
    [{}, {"coordinated": False}, {"rings": ("0,2,0,4", "0,6,0,8"), "recall": "2,6"}],
    ids=["coordinated", "free", "no left phases"],
)
def test_sumo_runs_nema_alternatives_as_they_are_meant_and_safely(tmp_path, written):
    config = scenario_of(tmp_path, NET, BUSY, end=400, additional=nema(NET, **written))
    scenario, found = alternatives(config)
    left, oncoming = links_by_way(NET)["es"][0], links_by_way(NET)["we"][0]
    lagging = [name for name in found.safe if "2 before 1" in name]
    assert len(found.safe) > 4 and (lagging or "rings" in written)
    for name in {*list(found.safe)[:4], *lagging[:2]}:
        signal = found.safe[name]
        lights = shown(config, signal)
        hazards = Audit(scenario.programs["C"], 5, 1).hazards(lights, rephased=True)
        assert not [hazard for hazard in hazards if not hazard.inherited], name
        has_priority = [state[left] == "G" for _, state in lights]
        assert any(has_priority) == any(phase.state[left] == "G" for phase in signal.program.phases), name
        starts = [n for n in range(3, len(lights)) if has_priority[n] and not has_priority[n - 1]]
        follows = [any(state[oncoming] == "y" for _, state in lights[n - 3 : n]) for n in starts]
        assert follows == [name in lagging] * len(starts), name


@pytest.mark.parametrize(
    ("states", "kind", "links"),
    [
        (("GGgrrrGGgrrr", "GGgrrryyyrrr", "GGGrrrrrrrrr", "yyyrrrrrrrrr", *LAGGING[4:]), "trap", (8, 1)),
        (("GggrrrGGgrrr", *LAGGING[1:]), "unprotected", (1,)),
        (("GGgrrrGGgrrr", "yyyrrryyyrrr", "rrrGGrrrrGGg", "rrryyrrrryyy"), "unserved", (5,)),
        (("GGgrrrGGgrrr", "yyyrrryyyrrr", "rrrGgGrrrgGg", "rrryyyrrryyy"), "right of way", (9, 5)),
    ],
)
def test_the_safety_check_finds_what_a_change_of_phases_can_break(tmp_path, states, kind, links):
    audit = Audit(read_scenario(with_program(tmp_path)).programs["C"], 5)
    lights = [(10.0 * place, state) for place, state in enumerate(states * 3)]
    assert (kind, links) in [hazard[1:3] for hazard in audit.hazards(lights, rephased=True)]
    assert not audit.hazards([(10.0 * place, state) for place, state in enumerate(LAGGING * 3)], rephased=True)


def test_only_other_phases_count_as_other_phases(tmp_path):
    scenario, found = alternatives(scenario_of(tmp_path, NET, additional=nema(NET)))
    program = scenario.programs["C"]
    assert all(has_other_phases(program, retimed(program, timing_of(each))) for each in found.safe.values())
    assert not has_other_phases(program, program)
