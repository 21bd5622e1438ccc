"""Searches on each kind of controller, with the plans checked in plain `sumo`."""

import re
from itertools import groupby, pairwise
from statistics import mean
from xml.etree import ElementTree

import pyomo.environ as pyo
import pytest
from typer.testing import CliRunner

import so_pyomo
from so_pyomo import InputError
from so_pyomo.cli.main import app
from so_pyomo.control.program import Timing
from so_pyomo.control.safety.audit import Audit
from so_pyomo.simulators.sumo.build.plan_file import plan_xml
from so_pyomo.simulators.sumo.read.scenario import read_scenario
from so_pyomo.simulators.sumo.simulator import SumoSimulator
from tests.simulators.command import toy
from tests.simulators.sumo.builders import FLOWS, STATES, logic, plain_states, plain_sumo, write_scenario

EVERYTHING = "splits,cycle,offsets,detectors"
LONGER = {"demand": FLOWS.replace('end="240"', 'end="600"'), "options": {"end": 620}}
RANGE = 'minDur="25" maxDur="45"'


def program(name, kind, phases, parameters=(), offset=0):
    inside = "".join(f"<phase {phase}/>" for phase in phases)
    inside += "".join(f'<param key="{key}" value="{value}"/>' for key, value in dict(parameters).items())
    return f'<tlLogic id="{name}" programID="p" type="{kind}" offset="{offset}">{inside}</tlLogic>'


def by_next(name, kind="static", green="", offset=0):
    """Both greens come first in the file, and then both yellows."""
    steps = ((0, 35, 2, green), (2, 14, 3, green), (1, 3, 1, ""), (3, 4, 0, ""))
    phases = [f'state="{STATES[n]}" duration="{time}" next="{after}" {more}' for n, time, after, more in steps]
    return program(name, kind, phases, offset=offset)


def coordinated(name, kind="actuated", offset=0):
    ends = ('minDur="8" maxDur="50" latestEnd="40"', "", 'minDur="8" maxDur="70" earliestEnd="65" latestEnd="67"', "")
    phases = [f'state="{s}" duration="{time}" {end}' for s, time, end in zip(STATES, (40, 3, 24, 3), ends, strict=True)]
    return program(name, kind, phases, {"coordinated": "true"}, offset)


def nema(name, is_coordinated=True, offset=0, **parameters):
    """The side roads have a phase each, which stands in both rings."""
    times = (
        (2, "rrrrrrrrrGGg", 20.4, 1.1),
        (6, "rrrGGgrrrrrr", 20, 1.5),
        (3, "GGGrrrrrrrrr", 25, 2),
        (4, "rrrrrrGGGrrr", 19, 2),
    )
    phases = [
        f'duration="99" name="{number}" state="{state}" minDur="7" maxDur="{most}" vehext="2" yellow="3.5" red="{red}"'
        for number, state, most, red in times
    ]
    rings = {"ring1": "0,2,3,4", "ring2": "0,6,3,4", "barrierPhases": "4,4", "barrier2Phases": "2,6"}
    mode = {"total-cycle-length": 80, "coordinate-mode": str(is_coordinated).lower(), "minRecall": "2,6"}
    return program(name, "NEMA", phases, rings | mode | {"controllerType": "TS2"} | parameters, offset)


KINDS = {
    "actuated": lambda name: logic((30, 3, 30, 3), 'type="actuated"', id=name, green=RANGE),
    "delay-based": lambda name: logic((30, 3, 30, 3), 'type="delay_based"', id=name, green=RANGE),
    "coordinated actuated": coordinated,
    "coordinated delay-based": lambda name: coordinated(name, "delay_based").replace('minDur="8"', 'minDur="20"', 1),
    "NEMA": lambda name: nema(name, is_coordinated=False, minRecall="2,3,4,6"),
    "coordinated NEMA": nema,
    "fixed-time": by_next,
}


def both(folder, write):
    return write_scenario(folder, additional=write("A") + write("B"), **LONGER)


def spans(steps, link):
    """When each whole green of a link starts and ends."""
    runs = [(green, [time for time, _ in same]) for green, same in groupby(steps, lambda step: step[1][link] == "G")]
    return [(times[0], times[-1] + 1) for green, times in runs[1:-1] if green]


def delay_s(config, seed, plan):
    return mean(float(t["timeLoss"]) + float(t["departDelay"]) for t in plain_sumo(config, seed, plan=plan).values())


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_is_tuned_stays_itself_and_runs_in_plain_sumo(kind, tmp_path):
    config, out = both(tmp_path, KINDS[kind]), tmp_path / "out"
    result = so_pyomo.optimize(config, vary=EVERYTHING, budget=5, validate=2, out=out, min_green=6)
    assert set(result.timings.control_before) == set(result.timings.control_after) == {kind}
    assert result.summary["passes_safety_check"] and result.safety.empty and "ignore-errors" not in result.plan_text
    assert result.after < result.before
    check = result.validation[result.validation.plan == "after"].iloc[0]
    assert delay_s(config, check.seed, out / "plan.add.xml") == pytest.approx(check.objective)
    steps = plain_states(config, result.plan_text)["A"]
    assert min(end - start for link in (1, 10) for start, end in spans(steps, link)) >= 6
    page = (out / "report.html").read_text(encoding="utf-8")
    assert ("Mean green (s)" in page, "Ring 2" in page) == (kind != "fixed-time", "NEMA" in kind)
    assert ("Force-off (s)" in page) == kind.startswith("coordinated")


@pytest.mark.parametrize("write", [coordinated, nema], ids=["actuated", "NEMA"])
@pytest.mark.parametrize("vary", ["splits", EVERYTHING])
def test_coordinated_signals_run_one_cycle_and_keep_it_unless_it_varies(write, vary, tmp_path):
    config = both(tmp_path, write)
    result = so_pyomo.optimize(config, vary=vary, budget=4, validate=0, group="A,B", min_green=9)
    (cycle_s,) = set(result.timings.cycle_after_s)
    assert "tlLogic" in result.plan_text and (vary != "splits" or cycle_s == result.timings.cycle_before_s[0])
    for steps in plain_states(config, result.plan_text).values():
        ends = [end for _, end in spans(steps, 10)[1:]]
        assert all(abs((b - a + 3) % cycle_s - 3) <= 2 for a, b in pairwise(ends)) and len(ends) > 2


@pytest.mark.parametrize("controller", ["TS2", "Type 170"])
def test_the_model_knows_when_the_coordinated_nema_green_ends(controller, tmp_path):
    config = both(tmp_path, lambda name: nema(name, offset=17, controllerType=controller))
    ring = so_pyomo.build_model(config).edits_since_built.problem.lights["A"].usual[0]
    expected_s = 17 + 80 * pyo.value(ring.start + ring.shares[0])
    ends = [end for _, end in spans(plain_states(config)["A"], 10)[2:]]
    assert ends and all(abs((end - expected_s + 40) % 80 - 40) <= 1.5 for end in ends)


def test_the_model_skips_a_nema_phase_that_nobody_calls_unless_it_is_on_recall(tmp_path):
    shares = {}
    for recall in ("2,6", "2,3,4,6"):
        config = both(tmp_path / recall.replace(",", ""), lambda name, on=recall: nema(name, minRecall=on))
        ring = so_pyomo.build_model(config).edits_since_built.problem.lights["A"].usual[0]
        shown = mean(state[10] == "G" for time, state in plain_states(config)["A"] if 80 <= time < 560)
        shares[recall] = pyo.value(ring.shares[0])
        assert shares[recall] == pytest.approx(shown, abs=0.07)
    assert shares["2,6"] > shares["2,3,4,6"] + 0.14


@pytest.mark.parametrize("begin", [0, 47])
@pytest.mark.parametrize("offset", [0, 9, 30])
def test_the_offset_of_a_ring_by_next_is_when_its_first_phase_starts(begin, offset, tmp_path):
    config = write_scenario(tmp_path, additional=by_next("A", offset=offset), options={"begin": begin})
    scenario = read_scenario(config)
    assert {start % 56 for start, _ in spans(plain_states(config)["A"], 1)} == {scenario.programs["A"].offset_s}
    text = plan_xml(scenario, {"A": Timing((10.0, 23.0, 3.0, 4.0), float(offset))})
    assert {start % 40 for start, _ in spans(plain_states(config, text)["A"], 1)} == {offset}


def test_a_minimum_green_above_a_split_leaves_the_cycle_as_it_is(tmp_path):
    timings = so_pyomo.optimize(both(tmp_path, coordinated), budget=2, validate=0, min_green=30).timings
    assert set(timings.cycle_after_s) == {70} and set(timings.least_after_s.dropna()) == {30}


def test_a_delay_based_program_runs_in_the_files_order(tmp_path):
    config = write_scenario(tmp_path, additional=by_next("A", "delay_based", RANGE))
    program = read_scenario(config).programs["A"]
    shown = [state for state, _ in groupby(state for _, state in plain_states(config)["A"])]
    assert shown[:4] == [program.phases[index].state for index in program.order] != list(STATES)


def test_a_program_that_branches_is_tuned_unless_conditions_choose(tmp_path):
    def branching(name, more=""):
        return by_next(name, "actuated", RANGE).replace('next="1"', f'next="1 0" {more}')

    config = write_scenario(tmp_path, additional=branching("A") + branching("B", 'earlyTarget="1"'), **LONGER)
    result = so_pyomo.optimize(config, budget=3, validate=0)
    assert result.summary["left_alone"] == {"B": "its conditions choose its next phase"}
    assert list(result.timings[result.timings.varies].phase) == [0, 1] and result.summary["passes_safety_check"]


@pytest.mark.parametrize("kind", ["actuated", "coordinated actuated", "coordinated NEMA"])
def test_a_minimum_of_the_users_is_lowered_only_when_detectors_vary(kind, tmp_path):
    config = both(tmp_path, KINDS[kind])
    model = so_pyomo.build_model(config, vary="splits,cycle,offsets")
    assert model.component("min_green") is None and min(rule.lb for rule in model.minimum_green.values()) >= 7
    assert {each.lb for each in so_pyomo.build_model(config, vary=EVERYTHING).min_green.values()} == {5}


def test_the_recorded_greens_are_plain_sumos(tmp_path):
    config = both(
        tmp_path,
        lambda name: logic((9, 3, 9, 3), 'type="actuated"', id=name, green='minDur="5" maxDur="9"').replace("Gg", "GG"),
    )
    lengths = [end - start for start, end in spans(plain_states(config)["A"], 10)]
    greens = SumoSimulator(read_scenario(config)).run({}, 1, "value").greens["A"][2]
    assert 0 < lengths.count(9) < len(lengths)
    assert greens == (
        len(lengths),
        pytest.approx(mean(lengths), abs=0.01),
        len(lengths) - lengths.count(9),
        lengths.count(9),
        None,
    )


def test_greens_that_share_a_state_are_recorded_as_sumo_counts_them(tmp_path):
    times = ('minDur="6" maxDur="40"', "", "", 'minDur="5" maxDur="9"', 'minDur="4" maxDur="30"', "")
    states = [STATES[n] for n in (2, 2, 3, 0, 0, 1)]
    phases = [f'state="{state}" duration="4" {more}' for state, more in zip(states, times, strict=True)]
    config = write_scenario(tmp_path, additional=program("A", "actuated", phases), **LONGER)
    recorded = SumoSimulator(read_scenario(config)).run({}, 1, "value").greens["A"]
    (probe := tmp_path / "probe.xml").write_text('<a><timedEvent type="SaveTLSStates" source="A" dest="s.xml"/></a>')
    plain_sumo(config, 1, plan=probe)
    steps = [int(step.get("phase")) for step in ElementTree.parse(tmp_path / "s.xml").iter("tlsState")]
    greens = [(phase, len(list(same))) for phase, same in groupby(steps)][1:-1]
    shown_s = {phase: mean(length for which, length in greens if which == phase) for phase in (0, 3, 4)}
    assert {phase: each.mean_s for phase, each in recorded.items()} == pytest.approx(shown_s, abs=1)
    assert shown_s[0] > 8 and recorded[3].mean_s + recorded[4].mean_s == pytest.approx(shown_s[3] + shown_s[4], abs=0.3)


def test_the_runs_correct_the_models_greens(tmp_path):
    """These detectors see no vehicle, which the model cannot know."""
    blind = '<param key="vTypes" value="none"/>'
    models, config = (
        [],
        both(
            tmp_path,
            lambda name: logic(attributes='type="actuated"', id=name, green='minDur="5" maxDur="45"', more=blind),
        ),
    )
    result = so_pyomo.optimize(config, budget=4, validate=0, edit_model=models.append)
    real_s = result.timings.set_index(["signal", "phase"]).mean_green_before_s.dropna()
    model = so_pyomo.build_model(config)

    def error_s():
        return mean(abs(pyo.value(model.usual_green[key]) - seconds) for key, seconds in real_s.items())

    unfitted_s = error_s()
    model.green_weight.store_values(models[0].green_weight.extract_values())
    assert error_s() < 0.2 * unfitted_s and set(real_s) == {5}


def test_a_nema_phase_keeps_room_between_its_minimum_and_its_force_off(tmp_path):
    """With none, SUMO may never serve it."""
    timings = so_pyomo.optimize(both(tmp_path, nema), vary=EVERYTHING, budget=3, validate=0, min_green=8).timings
    minor = timings[timings.nema_phase.isin([3, 4])]
    assert 2 <= (minor.most_after_s - minor.least_after_s).min() < 3


def test_a_modeller_can_constrain_detectors_and_sees_the_rings(tmp_path):
    def edit(model):
        model.long_passage = pyo.Constraint(expr=model.passage_time["A", 2] >= 3.5)
        model.min_green["A", 3].setlb(11)
        assert set(model.ring_barrier) == {("A", 1), ("B", 1)}

    result = so_pyomo.optimize(both(tmp_path, nema), vary=EVERYTHING, budget=4, validate=0, edit_model=edit)
    phases = ElementTree.fromstring(result.plan_text).findall("tlLogic[@id='A']/phase")
    assert float(phases[2].get("vehext")) >= 3.5 and float(phases[3].get("minDur")) >= 11


@pytest.mark.parametrize(("control", "kind"), [("actuated", "actuated"), ("delay-based", "delay_based")])
@pytest.mark.parametrize("keeps_the_cycle", [0, 1])
def test_added_detectors_run_free_or_keep_the_cycle(control, kind, keeps_the_cycle, tmp_path):
    def choose(model):
        model.coordinated.fix(keeps_the_cycle)

    config = both(tmp_path, by_next)
    options = {"vary": EVERYTHING, "group": "A,B", "budget": 4, "validate": 2, "edit_model": choose}
    result = so_pyomo.optimize(config, control=control, **options)
    assert result.plan_text.count(f'type="{kind}"') == 2 and result.summary["passes_safety_check"]
    assert result.plan_text.count('key="coordinated"') == 2 * keeps_the_cycle
    seeds = result.summary["validation_seeds"]
    assert result.before == pytest.approx(mean(delay_s(config, seed, None) for seed in seeds))
    ends = [end for _, end in spans(plain_states(config, result.plan_text)["A"], 10)[1:]]
    cycle_s = result.timings.cycle_after_s[0]
    assert (mean(float(abs(b - a - cycle_s) <= 1) for a, b in pairwise(ends)) > 0.5) == bool(keeps_the_cycle)


@pytest.mark.parametrize("kind", ["actuated", "coordinated actuated", "coordinated NEMA"])
def test_control_fixed_gives_greens_that_do_not_vary(kind, tmp_path):
    config = both(tmp_path, KINDS[kind])
    result = so_pyomo.optimize(config, control="fixed", budget=3, validate=0)
    lengths = [end - start for start, end in spans(plain_states(config, result.plan_text)["A"], 1)[1:]]
    assert max(lengths) - min(lengths) <= 1


def test_evaluate_finds_a_nema_yellow_that_was_cut(tmp_path):
    config = both(tmp_path, nema)
    cut = nema("A").replace('yellow="3.5" red="2"', 'yellow="2" red="3.5"').replace('programID="p"', 'programID="q"')
    (plan := tmp_path / "cut.add.xml").write_text(f"<additional>{cut}</additional>")
    evaluation = so_pyomo.evaluate(config, plan, replications=1)
    assert list(evaluation.plans.passes_safety_check) == [True, False] and "2 s of yellow" in evaluation.warnings[0]


def test_the_check_spares_only_the_first_cycle_of_a_coordinated_nema_signal(tmp_path):
    audit = Audit(read_scenario(both(tmp_path, nema)).programs["A"], 5.0)
    lights = [
        (start_s + time_s, "r" * 9 + letters)
        for start_s in range(0, 800, 80)
        for time_s, letters in ((0, "rrr"), (40, "GGg"), (70, "yyy"))
    ]
    for place, expected in ((1, []), (13, ["green"])):
        cut = [*lights[:place], (lights[place][0] + 28, lights[place][1]), *lights[place + 1 :]]
        assert [hazard.kind for hazard in audit.hazards(cut)] == expected


def test_inspect_speaks_nema(tmp_path):
    printed = CliRunner().invoke(app, ["inspect", str(both(tmp_path, nema))], env={"COLUMNS": "200"}).output
    assert "coordinated NEMA" in printed and "Force-off (s)" in printed
    assert re.search(r"GGGrrrrrrrrr +25 +3 +1 2 +2 +7 +2 +50 ", printed)  # 25 s after the 25 s of Φ2's split


def test_a_search_with_detectors_resumes_to_the_same_plan(tmp_path):
    config, options = both(tmp_path, by_next), {"vary": EVERYTHING, "control": "actuated", "validate": 0}
    so_pyomo.optimize(config, budget=3, out=tmp_path / "out", **options)
    resumed = so_pyomo.optimize(config, budget=6, out=tmp_path / "out", resume=True, **options)
    assert resumed.plan_text == so_pyomo.optimize(config, budget=6, **options).plan_text


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"fixed_time": True}, "There is no option 'fixed_time'"),
        ({"control": "adaptive"}, "--control cannot be 'adaptive'"),
        ({"control": "delay-based"}, "--control delay-based is for SUMO scenarios"),
        ({"vary": EVERYTHING}, "--vary detectors is for SUMO scenarios"),
    ],
)
def test_what_cannot_be_done_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        so_pyomo.inspect(toy.FOLDER, **options)
