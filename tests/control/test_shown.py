"""The limits that each controller promises, against the lights of plain `sumo` in light and in heavy traffic."""

from itertools import pairwise

import numpy as np
import pytest

import so_pyomo
from so_pyomo.control.controllers.kinds import choose_controllers
from so_pyomo.control.controllers.times import Times
from so_pyomo.simulators.sumo.build.plan_file import plan_xml
from so_pyomo.simulators.sumo.read.scenario import read_scenario
from tests.formats.synchro.example import edited
from tests.formats.synchro.test_against_plain_sumo import LAGGING_TURN
from tests.simulators.sumo.builders import plain_states, write_scenario
from tests.workflow.test_controllers import program, spans

SETTLED_S = 200  # SUMO starts a coordinated controller out of step
# Three stages, each of which serves one link that tells when it is green.
STAGES = {0: ("GGGrrrrrrrrr", 1), 2: ("rrrrrrGGGrrr", 7), 4: ("rrrGGgrrrGGg", 10)}
ROUTES = {"nA": "As", "sA": "An", "wA": "Be"}


def three_stages(kind, ends=("", "", ""), parameters=()):
    phases = []
    for (state, _), green_s, end in zip(STAGES.values(), (18, 14, 29), ends, strict=True):
        limits = "" if kind == "static" else f'minDur="6" maxDur="45" {end}'
        phases += [f'state="{state}" duration="{green_s}" {limits}']
        phases += [f'state="{state.replace("G", "y").replace("g", "y")}" duration="3"']
    return program("A", kind, phases, parameters, offset=37)


FORCE_OFFS = ('latestEnd="18"', 'latestEnd="35"', 'earliestEnd="64" latestEnd="67"')
# The existing program, --control, and whether detectors that it adds are coordinated.
CONTROLLERS = {
    "actuated": (three_stages("actuated"), "keep", None),
    "delay-based": (three_stages("delay_based"), "keep", None),
    "force-offs": (three_stages("actuated", FORCE_OFFS), "keep", None),
    "coordinated": (three_stages("actuated", FORCE_OFFS, {"coordinated": "true"}), "keep", None),
    "coordinated delay-based": (three_stages("delay_based", FORCE_OFFS, {"coordinated": "true"}), "keep", None),
    "added, free": (three_stages("static"), "actuated", 0.0),
    "added, coordinated": (three_stages("static"), "actuated", 1.0),
    "added delay-based, free": (three_stages("static"), "delay-based", 0.0),
    "added delay-based, coordinated": (three_stages("static"), "delay-based", 1.0),
}


def drawn(signal, seed, coordinated=None):
    """Any greens, minimums and caps that fit each other."""
    rng = np.random.default_rng(seed)
    greens, cycle_s = signal.draw(signal.cycle_s, rng)
    greens = signal.rounded(greens, np.array([*signal.shortest_s.values()], dtype=float), round(cycle_s))
    greens_s = dict(zip(signal.shortest_s, greens.tolist(), strict=True))
    settings = {each.key: each.value for each in signal.settings}
    for each in signal.settings:
        if each.name == "min_green" and each.is_variable:
            settings[each.key] = float(rng.integers(each.low, max(each.low, greens_s[each.phase] - 2) + 1))
        elif each.name == "max_green":
            settings[each.key] = greens_s[each.phase] + float(rng.integers(0, 9))
    settings |= {} if coordinated is None else {"coordinated": coordinated}
    return signal.timing(greens, 41, settings), Times(greens_s, signal.cycle_of(greens), settings)


def assert_within(limits, times_s, slack_s=0.0):
    shortest_s, longest_s = limits
    assert shortest_s - slack_s <= min(times_s) and (longest_s is None or max(times_s) <= longest_s + slack_s)


def assert_shown(shown, steps, links, settled_s):
    for phase, link in links.items():
        greens = [span for span in spans(steps, link) if span[0] >= settled_s]
        assert len(greens) > 2
        assert_within(shown.greens[phase], [end_s - start_s for start_s, end_s in greens])
        yield phase, greens


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("name", CONTROLLERS)
def test_greens_reds_and_cycles_stay_within_their_limits(name, seed, tmp_path):
    logic, control, coordinated = CONTROLLERS[name]
    flows = (  # light and heavy traffic take turns, out of step from road to road
        f'<flow id="{a}{n}" from="{a}" to="{b}" begin="{100 * n}" end="{100 * n + 100}" probability="{share}"/>'
        for n in range(9)
        for place, (a, b) in enumerate(ROUTES.items())
        for share in [0.25 if (n + seed * place) % 3 == 0 else 0.01]
    )
    config = write_scenario(tmp_path, additional=logic, demand="".join(flows), options={"end": 900})
    scenario = read_scenario(config)
    signal = choose_controllers(scenario.programs, "", control=control)["A"].given_flows({10: 500})
    timing, times = drawn(signal, seed, coordinated)
    shown, steps = signal.shown(times), plain_states(config, plan_xml(scenario, {"A": timing}))["A"]
    links = {phase: link for phase, (_, link) in STAGES.items()}
    for phase, greens in assert_shown(shown, steps, links, SETTLED_S * (control == "keep")):
        assert_within(shown.reds[phase], [start_s - end_s for (_, end_s), (start_s, _) in pairwise(greens)])
    cycles_s = [later - earlier for (_, earlier), (_, later) in pairwise(greens[1:])]
    if "force-offs" in name:  # they count from the start of phase 0
        cycles_s = [later - earlier for (earlier, _), (later, _) in pairwise(spans(steps, 1))]
    assert_within(shown.cycle, cycles_s, slack_s=3 * (name == "coordinated"))  # its own window


def recalls(*values):
    return {"Phases, Recall, 1": {f"D{number}": value for number, value in enumerate(values, start=1)}}


FREE = {"Timeplans, Control Type, 1": {"DATA": 2}}
FIXED_FORCE_OFFS = {"Phases, InhibitMax, 1": {f"D{number}": 1 for number in range(1, 9)}}
NEMA = {
    "calls": {},
    "side street on recall": recalls(0, 3, 0, 1, 0, 3, 0, 0),
    "all on recall": recalls(*[1] * 8),
    "fixed force-offs": FIXED_FORCE_OFFS | recalls(0, 3, 0, 1, 0, 3, 0, 1),
    "a lagging turn": LAGGING_TURN | recalls(0, 3, 0, 1, 0, 3, 0, 1),
    "free": FREE | recalls(0, 1, 0, 1, 0, 1, 0, 1),
    "free, all on recall": FREE | recalls(*[1] * 8),
}


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(("name", "control"), [*((name, "keep") for name in NEMA), ("a lagging turn", "fixed")])
def test_nema_greens_stay_within_their_limits(name, control, seed, tmp_path):
    config = so_pyomo.import_synchro(edited(tmp_path, NEMA[name]), tmp_path / "out", nodes=[1], minutes=20).scenario
    scenario = read_scenario(config)
    signal = choose_controllers(scenario.programs, "", control=control)["1"]
    timing, times = drawn(signal, seed)
    shown, steps = signal.shown(times), plain_states(config, plan_xml(scenario, {"1": timing}))["1"]
    links = {index: phase.state.index("G") for index, phase in enumerate(signal.program.phases)}
    for phase, greens in assert_shown(shown, steps, links, SETTLED_S):
        if "all on recall" in name:
            assert_within(shown.reds[phase], [start_s - end_s for (_, end_s), (start_s, _) in pairwise(greens)])
    assert any(limits.longest_s is not None for limits in shown.greens.values())
