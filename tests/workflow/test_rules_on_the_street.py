"""A user's rules, against the lights that plain `sumo` shows under each kind of control."""

import re
from itertools import pairwise
from pathlib import Path

import pyomo.environ as pyo
import pytest

import so_pyomo
from so_pyomo import InputError
from tests.simulators.sumo.builders import plain_states
from tests.workflow.test_controllers import KINDS, both, by_next, nema, spans

MODELS = Path(__file__).parents[2] / "models"
CONTROLS = ("keep", "fixed", "actuated", "delay-based")
CYCLES = "splits,cycle,offsets"
QUICK = {"budget": 3, "validate": 0, "report": False, "start": "random"}  # so that the plan is never the existing one
SIDE, MAIN = 1, 10  # a link of each road, in the scenarios of the builders


@pytest.fixture(scope="module")
def arterial(tmp_path_factory):
    config = so_pyomo.write_example("arterial", tmp_path_factory.mktemp("arterial"))
    config.write_text(re.sub(r'<end value="\d+"', '<end value="700"', config.read_text()))
    return config


def greens_of(arterial, plan_text):
    """By signal and phase, when each whole green starts and ends."""
    lights, found = plain_states(arterial, plan_text), {}
    for signal, steps in lights.items():
        main = next(state for _, state in steps if state[0] == "G")
        found[signal, 0] = spans(steps, 0)
        found[signal, 2] = spans(steps, next(n for n, letter in enumerate(main) if letter == "r"))
    return found


def lengths_s(greens):
    assert len(greens) > 3
    return [end_s - start_s for start_s, end_s in greens]


def pedestrian_minimum(greens):
    assert min(lengths_s(greens["1", 2])) >= 7 + 14 / 1.2 and min(lengths_s(greens["3", 2])) >= 7 + 18 / 1.2


def equal_greens(greens):
    assert all(len({*lengths_s(greens["2", phase]), *lengths_s(greens["3", phase])}) == 1 for phase in (0, 2))


def green_wave(greens):
    """In each cycle, a vehicle that leaves the first signal at the wave's start meets green at them all."""
    (cycle_s,) = {later - earlier for (_, earlier), (_, later) in pairwise(greens["1", 0][1:])} or {None}

    def is_green(signal, time_s):
        return any(start_s <= time_s < end_s for start_s, end_s in greens[signal, 0])

    starts_s = range(200, 200 + int(cycle_s))
    cycles = range(int(300 // cycle_s))
    assert any(
        all(is_green(s, t + 15 * n + k * cycle_s) for n, s in enumerate("1234") for k in cycles) for t in starts_s
    )


def bus_priority(greens):
    assert max(start_s - end_s for (_, end_s), (start_s, _) in pairwise(greens["3", 2][1:])) <= 45


def service_rate(greens):
    """It replaces an equation of the model, and asks nothing of the lights."""
    assert lengths_s(greens["1", 2])


def whole_numbers(greens):
    lengths = set(lengths_s(greens["3", 2][1:]))
    assert max(lengths) <= 6 or min(lengths) >= 20


def queue_cap(greens):
    """It limits the model's queue, and so the red."""
    assert max(start_s - end_s for (_, end_s), (start_s, _) in pairwise(greens["2", 2][1:])) * 582 / 3600 <= 7


spillback_cap = service_rate
EDITS = {
    pedestrian_minimum: {},
    equal_greens: {},
    green_wave: {"vary": CYCLES},
    bus_priority: {"vary": "splits,cycle"},
    whole_numbers: {"vary": "splits,cycle"},
    queue_cap: {"vary": "splits,cycle"},
}
QUEUEING = {"service_rate": service_rate, "spillback_cap": spillback_cap}
REFUSED = {
    ("equal_greens", "actuated"),
    *((name, "delay-based") for name in ("equal_greens", "green_wave", "whole_numbers")),
}


def test_every_file_is_tried():
    tried = {*(check.__name__ for check in EDITS), *QUEUEING, "side_road_limits", "worst_delays"}
    assert {file.stem for file in MODELS.glob("*.py")} == tried


@pytest.mark.parametrize("control", CONTROLS)
@pytest.mark.parametrize("name", [*(check.__name__ for check in EDITS), *QUEUEING])
def test_an_edit_holds_in_the_lights_or_is_refused_by_name(arterial, name, control):
    check = globals()[name]
    options = {"edit_model": MODELS / f"{name}.py", "control": control, **QUICK}
    options |= EDITS.get(check, {"traffic_model": "compact"})
    if (name, control) in REFUSED:
        with pytest.raises(InputError, match=rf"Signal '\d' cannot promise ({name}\[|sevens).*--control fixed"):
            so_pyomo.optimize(arterial, **options)
        return
    plan_text = so_pyomo.optimize(arterial, **options).plan_text
    assert plan_text.count('type="static"') == 4 * (control in ("keep", "fixed"))
    check(greens_of(arterial, plan_text))


@pytest.mark.parametrize("control", CONTROLS)
def test_what_is_measured_is_measured_in_the_lights_of_the_plan(arterial, control):
    files = {"objective": MODELS / "worst_delays.py", "limits": MODELS / "side_road_limits.py"}
    result = so_pyomo.optimize(arterial, control=control, **files, **QUICK)
    assert result.runs["limit side road 3"].notna().all() and result.runs.objective.nunique() == 3


@pytest.mark.parametrize("control", ["actuated", "delay-based"])
@pytest.mark.parametrize("vary", ["splits,cycle", f"{CYCLES},detectors"])
def test_the_limits_of_a_cycle_and_of_a_green_hold(arterial, control, vary):
    def edit(model):
        model.green["2", 0].setub(24)

    options = {"control": control, "vary": vary, "edit_model": edit, "min_cycle": 40, "max_cycle": 55}
    greens = greens_of(arterial, so_pyomo.optimize(arterial, **options, **QUICK).plan_text)
    assert max(lengths_s(greens["2", 0])) <= 24
    for signal in "1234":  # under coordination, one of the two phases always ends on time
        cycles_s = [[b - a for (_, a), (_, b) in pairwise(greens[signal, phase][1:])] for phase in (0, 2)]
        assert any(40 <= min(own) <= max(own) <= 55 for own in cycles_s)


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "fixed-time"])
def test_a_signal_that_has_detectors_keeps_both_limits_of_a_green(kind, tmp_path):
    write = (lambda name: nema(name, minRecall="2,3,4,6")) if kind == "coordinated NEMA" else KINDS[kind]
    config, phase = both(tmp_path, write), 2 * ("NEMA" in kind)
    least_s = 28 if kind in ("actuated", "delay-based") else 22

    def edit(model):
        model.side = pyo.Constraint(expr=(least_s, model.green["A", phase], least_s + 4))

    result = so_pyomo.optimize(config, edit_model=edit, **QUICK)
    shown_s = lengths_s(spans(plain_states(config, result.plan_text)["A"], SIDE)[1:])
    assert least_s <= min(shown_s) <= max(shown_s) <= least_s + 4
    others = result.timings[(result.timings.signal == "B") & result.timings.least_before_s.notna()]
    assert list(others.least_after_s) == list(others.least_before_s)


def test_a_cycle_limit_holds_at_a_signal_that_runs_free(tmp_path):
    config = both(tmp_path, KINDS["actuated"])
    plan_text = so_pyomo.optimize(config, vary="splits,cycle", min_cycle=60, max_cycle=66, **QUICK).plan_text
    cycles_s = [b - a for (a, _), (b, _) in pairwise(spans(plain_states(config, plan_text)["A"], MAIN))]
    assert 60 <= min(cycles_s) <= max(cycles_s) <= 66


def through_a_variable(model):
    model.red_s = pyo.Var(bounds=(0, 30))
    model.red = pyo.Constraint(expr=model.red_s == model.cycle["A"] - model.green["A", 0])


def through_an_expression(model):
    model.red_s = pyo.Expression(expr=model.cycle["A"] - model.green["A", 0])
    model.red = pyo.Constraint(expr=model.red_s / 60 <= 0.5)


def as_a_share(model):
    model.split["A", 0].setlb(0.5)


@pytest.mark.parametrize("edit", [through_a_variable, through_an_expression, as_a_share])
def test_a_rule_holds_however_it_is_written(edit, tmp_path):
    config = both(tmp_path, by_next)  # its cycle is 56 s
    model = so_pyomo.build_model(config, control="actuated", edit_model=edit)
    plan_text = so_pyomo.solve_model(model).plan_text
    greens = spans(plain_states(config, plan_text)["A"], SIDE)[1:]
    assert max(start_s - end_s for (_, end_s), (start_s, _) in pairwise(greens)) <= 30
    assert so_pyomo.solve_model(model).plan_text.count("coordinated") >= 1 and model.component("as_shown") is None


@pytest.mark.parametrize(
    ("write", "rule", "why"),
    [
        (KINDS["actuated"], lambda m: m.green["A", 0] == 30, "the rule is an equality"),
        (KINDS["actuated"], lambda m: (m.green["A", 0] - 30) ** 2 <= 9, "no plain limit"),
        (KINDS["actuated"], lambda m: m.offset["A"] - m.offset["B"] == 0, "it runs free"),
        (KINDS["coordinated actuated"], lambda m: m.offset["B"] - m.offset["A"] <= m.green["A", 0], "an offset"),
        (KINDS["coordinated delay-based"], lambda m: m.cycle["A"] <= 90, "nothing limits the cycle"),
        (nema, lambda m: m.green["A", 0] <= 50, "nothing limits the green of phase 0"),
    ],
)
def test_what_detectors_cannot_promise_is_refused_by_name(write, rule, why, tmp_path):
    model = so_pyomo.build_model(both(tmp_path, write), vary=CYCLES)
    model.mine = pyo.Constraint(expr=rule(model))
    with pytest.raises(InputError, match=f"Signal '[AB]' cannot promise mine: .*{why}"):
        so_pyomo.solve_model(model)


def test_a_rule_on_the_setting_holds_as_written(tmp_path):
    model = so_pyomo.build_model(both(tmp_path, KINDS["actuated"]))
    model.mine = pyo.Constraint(expr=model.keyed_in.green["A", 0] == 33)
    timings = so_pyomo.solve_model(model).timings
    assert (timings.least_after_s[0], timings.most_after_s[0]) == (25, 33)


def test_a_contradiction_under_detectors_is_named(tmp_path):
    def edit(model):
        model.narrow = pyo.Constraint(expr=(30, model.green["A", 0], 30.5))

    with pytest.raises(InputError, match="cannot hold, given the range in which detectors end a green: narrow"):
        so_pyomo.optimize(both(tmp_path, KINDS["actuated"]), edit_model=edit, budget=2)


@pytest.mark.parametrize(("longest_s", "may_stay"), [(40, True), (30, False)])
def test_an_existing_plan_that_meets_the_rule_may_stay(longest_s, may_stay, tmp_path):
    def edit(model):
        model.green["A", 0].setub(longest_s)  # it has 35 s

    result = so_pyomo.optimize(both(tmp_path, by_next), control="actuated", edit_model=edit, budget=1, validate=0)
    assert (result.plan_text is not None) == may_stay


def test_a_group_that_gets_detectors_keeps_its_cycle(tmp_path):
    config = both(tmp_path, by_next)
    assert so_pyomo.optimize(config, control="actuated", group="A,B", **QUICK).plan_text.count("cycleTime") == 2
    with pytest.raises(InputError, match="cannot promise --group: SUMO's delay-based control"):
        so_pyomo.optimize(config, control="delay-based", group="A,B", **QUICK)
