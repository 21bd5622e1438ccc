"""`--vary all` and `--control best`, on two signals that are fixed-time today unless a test says otherwise."""

from types import SimpleNamespace

import pyomo.environ as pyo
import pytest

import so_pyomo
from so_pyomo.control.choices import Choice
from so_pyomo.errors import InputError
from so_pyomo.modelling.problem import Outcome
from so_pyomo.traffic.demand import Traffic
from so_pyomo.workflow.choices.options import parse_options
from so_pyomo.workflow.inspection import find_network
from so_pyomo.workflow.setup import Setup
from so_pyomo.workflow.structures.control_choice import ControlRanking
from tests.simulators.command import toy
from tests.simulators.sumo.builders import FLOWS, plain_states, write_scenario
from tests.workflow.test_controllers import KINDS, both, by_next, delay_s, spans

BEST = {"vary": "all", "control": "best", "report": False}


def controls_tried(result):
    return {part for text in result.runs.control for part in text.split(" | ") if part}


def test_all_is_every_word_of_vary():
    spelt = "splits,cycle,offsets,detectors,order,phases"
    assert parse_options({"vary": "all"}).to_json() == parse_options({"vary": spelt}).to_json()
    with pytest.raises(InputError, match="--vary cannot be 'splitz'"):
        parse_options({"vary": "all,splitz"})


def test_both_logics_are_tried_and_the_plan_runs_in_plain_sumo_and_resumes(tmp_path):
    config, out = both(tmp_path, by_next), tmp_path / "out"
    whole = so_pyomo.optimize(config, budget=9, validate=2, out=out, **BEST | {"report": True})
    assert controls_tried(whole) == {f"signal '{s}': {c}" for s in "AB" for c in ("delay-based", "actuated")}
    assert whole.after < 0.8 * whole.before and whole.summary["passes_safety_check"]
    assert set(whole.timing_sheet.control_before) == {"fixed-time"} != set(whole.timing_sheet.control_after)
    check = whole.validation[whole.validation.plan == "after"].iloc[0]
    assert delay_s(config, check.seed, out / "plan.add.xml") == pytest.approx(check.objective)
    assert so_pyomo.evaluate(config, out / "timing_sheet.csv", replications=2).plans.gain[1] > 0
    for budget in (5, 9):
        resumed = so_pyomo.optimize(config, budget=budget, validate=0, out=tmp_path / "two", resume=True, **BEST)
    assert resumed.plan_text == whole.plan_text and list(resumed.runs.step) == list(whole.runs.step)
    again = so_pyomo.optimize(config, budget=2, validate=0, start=out / "plan.add.xml", **BEST)
    assert again.plan_text == whole.plan_text


@pytest.mark.parametrize(("kind", "others"), [("actuated", {"delay-based"}), ("coordinated NEMA", set())])
def test_a_signal_with_detectors_has_its_own_tuned_first(kind, others, tmp_path):
    result = so_pyomo.optimize(both(tmp_path, KINDS[kind]), budget=6, validate=0, **BEST)
    assert not "".join(result.runs.control[:4]) and {each.split(": ")[1] for each in controls_tried(result)} == others


def test_a_signal_gets_no_control_under_which_a_rule_could_not_hold(tmp_path):
    def edit(model):
        model.green["A", 0].fix(30)

    config = both(tmp_path, by_next)
    result = so_pyomo.optimize(config, edit_model=edit, budget=6, validate=0, **BEST | {"vary": "splits,cycle"})
    assert controls_tried(result) == {"signal 'B': delay-based", "signal 'B': actuated"}
    assert {end - start for start, end in spans(plain_states(config, result.plan_text)["A"], 1)} == {30}
    assert not result.summary["edit_warnings"]


def test_signals_that_must_stay_in_step_get_no_delay_based_control(tmp_path):
    def edit(model):
        model.wave = pyo.Constraint(expr=model.offset["B"] - model.offset["A"] == 8)

    for rule in ({"group": "A,B"}, {"edit_model": edit}):
        result = so_pyomo.optimize(both(tmp_path, by_next), budget=6, validate=0, **BEST, **rule)
        assert controls_tried(result) == {"signal 'A': actuated", "signal 'B': actuated"}
        assert set(result.timings.control_after) == {"coordinated actuated"}


def test_mesosim_gets_no_delay_based_control(tmp_path):
    options = {"mesosim": "true", "meso-junction-control": "true"}
    config = write_scenario(tmp_path, demand=FLOWS, additional=by_next("A"), options=options)
    assert "delay-based" not in str(controls_tried(so_pyomo.optimize(config, budget=5, validate=0, **BEST)))


def test_each_signal_gets_the_control_that_did_best_there(tmp_path):
    setup = Setup(both(tmp_path, by_next), parse_options({"control": "best"}))
    network = find_network(setup)

    def runs(control, *delays_s):
        structure = SimpleNamespace(choices=dict.fromkeys("AB", Choice(control=control)))
        outcomes = [Outcome(0, {">".join(k): own[m.signal] for k, m in network.movements.items()}) for own in delays_s]
        return [SimpleNamespace(request=SimpleNamespace(structure=structure), outcome=each) for each in outcomes]

    one_jam = runs("delay-based", {"A": 10, "B": 20}, {"A": 11, "B": 21}, {"A": 300, "B": 20})
    steady = runs("actuated", {"A": 14, "B": 15}, {"A": 14, "B": 16})
    history = SimpleNamespace(runs_in=lambda own: [run for run in one_jam + steady if run.request.structure is own])
    ranking = ControlRanking(setup.controls, [Traffic(network)], False, history)
    tried = [one_jam[0].request.structure, steady[0].request.structure]
    assert ranking.untried("A", tried[:1]) == ["actuated"] and ranking.untried("A", tried) == []
    assert [ranking.best(name, Choice(control="actuated"), tried) for name in "AB"] == ["delay-based", "actuated"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"vary": "offsets"}, "Add splits to --vary"),
        ({"method": "analytic"}, "cannot choose the control"),
        ({}, "is for SUMO"),
    ],
)
def test_what_cannot_choose_a_control_says_so(options, message):
    with pytest.raises(InputError, match=message):
        toy.optimize(control="best", **options)
