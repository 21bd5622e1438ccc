"""Whole searches on small streets, with the plans checked in plain `sumo`."""

import json
import re
from itertools import groupby
from xml.etree import ElementTree

import pandas as pd
import pyomo.environ as pyo
import pytest

import so_pyomo
from so_pyomo import InputError
from so_pyomo.results.comparison import Comparison
from so_pyomo.results.evidence import Gain
from so_pyomo.results.verdict import verdict
from so_pyomo.traffic.objectives import Delay
from tests.simulators.sumo.builders import FLOWS, STATES, logic, network, plain_states, plain_sumo, write_scenario

WITH_CYCLE = {"vary": "splits,cycle", "signals": "A", "budget": 5, "validate": 0}
# Twelve links for cars, as in STATES, then the crossings of the north, east, south and west arms.
WALK_STATES = (
    "gGgrrrgGgrrrrGrG",
    "gGgrrrgGgrrrrrrr",
    "yyyrrryyyrrrrrrr",
    "rrrgGgrrrgGgGrGr",
    "rrrgGgrrrgGgrrrr",
    "rrryyyrrryyyrrrr",
)
WALKERS = """<personFlow id="p" begin="0" end="240" period="2" departPos="-15">
    <walk from="nA" to="As" arrivalPos="10"/></personFlow>"""
MAIN_ROAD = '<flow id="east" from="wA" to="AB" begin="0" end="240" probability="0.2"/>'


def lights_of(config, result):
    """Each state of signal A that plain `sumo` shows in whole, with its seconds."""
    steps = (state for _, state in plain_states(config, result.plan_text)["A"])
    return [(state, len(list(same))) for state, same in groupby(steps)][1:-1]


def with_crossings(folder, durations=(30, 11, 3, 30, 11, 3), demand=MAIN_ROAD + WALKERS):
    net = network("--sidewalks.guess", "--crossings.guess")
    return write_scenario(
        folder, net=net, demand=demand, additional=logic(durations, states=WALK_STATES), options={"end": 400}
    )


def test_an_all_red_beside_a_free_turn_stays(tmp_path):
    states = ["g" + state[1:] for state in (*STATES[:2], "r" * 12, *STATES[2:], "r" * 12)]
    config = write_scenario(tmp_path, additional=logic((40, 3, 9, 12, 3, 9), states=states))
    result = so_pyomo.optimize(config, **WITH_CYCLE)
    assert "tlLogic" in result.plan_text
    assert {seconds for state, seconds in lights_of(config, result) if state == states[2]} == {9}


def test_walkers_keep_their_clearance(tmp_path):
    config = with_crossings(tmp_path)
    result = so_pyomo.optimize(config, objective="delay", **WITH_CYCLE)
    assert "tlLogic" in result.plan_text
    assert {seconds for state, seconds in lights_of(config, result) if state in WALK_STATES[1::3]} == {11}


def test_a_clearance_that_holds_a_green_is_a_named_constraint(tmp_path):
    leading = ("GGgrrrGGgrrr", "yyyrrryyyrrr", "rrrrGrrrrrrr", "rrrGGgrrrGGg", "rrryyyrrryyy")
    config = write_scenario(tmp_path, additional=logic((30, 3, 12, 20, 3), states=leading))

    def loathe(model):
        model.objective.expr += 100 * model.green["A", 2]

    model = so_pyomo.build_model(config, vary="splits,cycle", signals="A")
    ours = model.clearance["A", 2, 2]
    so_pyomo.edit_model(model, loathe)
    assert so_pyomo.solve_model(model).ok and model.green["A", 2].value == 12
    ours.deactivate()
    assert so_pyomo.solve_model(model).ok and model.green["A", 2].value == 5


@pytest.mark.parametrize("green", ['minDur="5" maxDur="50"', 'minDur="5" maxDur="9"', 'minDur="4"', ""])
def test_the_minimum_green_holds_for_actuated_phases(tmp_path, green):
    config = write_scenario(tmp_path, additional=logic((8, 3, 8, 3), 'type="actuated"', green=green))
    result = so_pyomo.optimize(config, min_green=14, signals="A", budget=3, validate=0)
    assert min(seconds for state, seconds in lights_of(config, result) if "G" in state) >= 14


@pytest.mark.parametrize("step_s", [1, 5])
def test_a_program_written_in_steps_is_tuned(tmp_path, step_s):
    states = [STATES[0]] * (50 // step_s) + [STATES[1]] * 3 + [STATES[2]] * (10 // step_s) + [STATES[3]] * 3
    config = write_scenario(tmp_path, additional=logic([1 if "y" in s else step_s for s in states], states=states))
    result = so_pyomo.optimize(config, signals="A", budget=3, validate=2, out=tmp_path / "out")
    shown = dict(lights_of(config, result))
    assert result.after < 0.7 * result.before
    assert (shown[STATES[0]] + shown[STATES[2]], shown[STATES[1]]) == (60, 3) and shown[STATES[2]] > 30


def test_a_placeholder_gets_a_warning_and_a_sane_start(tmp_path):
    config = write_scenario(tmp_path, additional=logic((20, 3, 7200, 3)))
    result = so_pyomo.optimize(config, **WITH_CYCLE | {"validate": 2})
    assert any("lasts 7,200 s" in warning for warning in result.summary["warnings"])
    assert result.timings.cycle_after_s[0] <= 120 and result.after < result.before


def test_people_are_the_objective_where_they_walk(tmp_path):
    config = with_crossings(tmp_path)
    for_people = so_pyomo.optimize(config, **WITH_CYCLE | {"validate": 3}, out=tmp_path / "out")
    for_cars = so_pyomo.optimize(config, **WITH_CYCLE | {"validate": 3}, objective="delay")
    assert for_people.summary["objective"] == "person-delay" and for_people.summary["person_hours_saved"] >= 0
    assert for_cars.summary["person_hours_saved"] < 0 and "--objective delay" in for_cars.summary["command_line"]
    assert any("pedestrian" in warning and "worse off" in warning for warning in for_cars.summary["warnings"])
    saved = pd.read_csv(tmp_path / "out" / "modes.csv").set_index("mode")
    assert [mode["mode"] for mode in for_people.summary["modes"]] == list(saved.index) == ["walkers", "cars"]
    assert f"{saved.delay_before_s['walkers']:.1f}" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")


def test_the_wait_at_a_crossing_is_that_of_even_arrivals(tmp_path):
    model = so_pyomo.build_model(with_crossings(tmp_path))
    crossing = max(model.crossings, key=model.walkers.__getitem__)
    assert crossing[1] in (13, 15)
    assert pyo.value(model.walk_delay[crossing] - model.walk_weight["constant"]) == pytest.approx(58**2 / (2 * 88))


def test_buses_that_lose_are_named_and_count_for_their_riders(tmp_path):
    buses = '<vType id="bus" vClass="bus"/><flow id="b" type="bus" from="nA" to="As" begin="0" end="480" period="37"/>'
    demand = buses + MAIN_ROAD.replace("240", "480")
    config = write_scenario(tmp_path, demand=demand, additional=logic((30, 3, 25, 3)), options={"end": 600})
    for_cars = so_pyomo.optimize(config, signals="A", budget=3, validate=4)
    assert any(re.search(r"class bus\) are worse off", warning) for warning in for_cars.summary["warnings"])
    trips = [plain_sumo(config, seed) for seed in for_cars.summary["validation_seeds"]]
    delays = [
        float(t["timeLoss"]) + float(t["departDelay"]) for run in trips for t in run.values() if t["vType"] == "bus"
    ]
    assert for_cars.modes.delay_before_s[0] == pytest.approx(sum(delays) / len(delays), abs=0.01)
    for_people = so_pyomo.optimize(
        config, signals="A", budget=3, validate=0, objective="person-delay", occupancy="bus=80"
    )
    assert for_people.timings.duration_after_s[0] >= 30 > for_cars.timings.duration_after_s[0]


def test_a_plan_that_fails_the_check_is_never_advised(tmp_path):
    def too_short(model):
        model.minimum_green.deactivate()
        model.green["A", 0].fix(2)

    config = write_scenario(tmp_path, demand=MAIN_ROAD, additional=logic((40, 3, 12, 3)))
    result = so_pyomo.optimize(config, signals="A", budget=2, validate=3, edit_model=too_short)
    assert result.summary["gain_interval_95"][0] > 0
    assert (result.summary["advice"], result.summary["passes_safety_check"]) == ("keep", False)
    assert "is green for 2 s, under 5 s" in result.summary["warnings"][0]


def test_more_incidents_make_a_gain_unproven():
    advices = [
        verdict(Delay(), True, Comparison(Gain(5, 50, 40, 8, 12), rises=rises))[0] for rises in ([], ["teleports"])
    ]
    assert advices == ["adopt", "unproven"]


def test_an_existing_plan_with_a_short_green_stays_if_nothing_beats_it(tmp_path):
    config = write_scenario(tmp_path, demand=MAIN_ROAD.replace("0.2", "0.4"), additional=logic((1, 3, 23, 3)))
    result = so_pyomo.optimize(config, signals="A", budget=3, validate=0)
    assert "tlLogic" not in result.plan_text and "existing plan looks unsafe" in result.summary["warnings"][0]


class TestEvaluate:
    @pytest.fixture
    def config(self, tmp_path):
        return write_scenario(tmp_path, additional=logic((20, 4, 30, 4)))

    def evaluated(self, config, text):
        (plan := config.parent / "plan.xml").write_text(text)
        return so_pyomo.evaluate(config, plan, replications=1)

    @pytest.mark.parametrize("name", ["a.sumocfg", "a.net.xml", "a.rou.xml"])
    def test_another_kind_of_file_is_refused(self, config, name):
        with pytest.raises(InputError, match=rf"{name}: (is a|holds no signal).*plan\.add\.xml"):
            so_pyomo.evaluate(config, config.parent / name)

    @pytest.mark.parametrize(
        ("text", "message"),
        [
            (logic(id="Z", name="new"), "line 1.*no signal 'Z'"),
            (logic(name="new", states=[state[:4] for state in STATES]), "has 4 letters, but the signal has 12"),
            ('<busStop id="b" lane="wA_0"/>', "holds no signal program"),
        ],
    )
    def test_a_plan_for_another_network_is_refused(self, config, text, message):
        with pytest.raises(InputError, match=message):
            self.evaluated(config, f"<additional>{text}</additional>")

    @pytest.mark.parametrize(
        ("text", "changes"),
        [("", False), (logic((20, 4, 30, 4), name="new"), False), ('<tlLogic id="A" programID="p" offset="7"/>', True)],
    )
    def test_it_says_when_a_plan_changes_no_signal(self, config, text, changes):
        warnings = self.evaluated(config, f"<additional>{text}</additional>").warnings
        assert any("changes no signal" in warning for warning in warnings) != changes

    def test_a_yellow_shorter_than_todays_fails(self, config):
        evaluation = self.evaluated(config, f"<additional>{logic((20, 3, 30, 4), name='new')}</additional>")
        assert list(evaluation.plans.passes_safety_check) == [True, False]
        assert "3 s of yellow, under 4 s" in evaluation.warnings[0]


def test_coordinated_signals_keep_their_common_cycle(tmp_path):
    green, more = 'minDur="5" maxDur="45"', '<param key="coordinated" value="true"/>'
    both = "".join(logic((34, 3, 40, 3), 'type="actuated"', id=name, green=green, more=more) for name in "AB")
    config = write_scenario(tmp_path, demand=FLOWS, additional=both)
    model = so_pyomo.build_model(config, edit_model=lambda model: model.green["A", 0].setub(20))
    for each in ElementTree.fromstring(so_pyomo.solve_model(model).plan_text):
        given = [float(param.get("value")) for param in each.findall("param[@key='cycleTime']")]
        assert (given or [sum(float(phase.get("duration")) for phase in each.iter("phase"))]) == [80]


def test_a_journal_from_before_people_were_counted_keeps_its_objective(tmp_path):
    config, out = with_crossings(tmp_path), tmp_path / "out"
    so_pyomo.optimize(config, objective="delay", budget=2, validate=0, out=out, report=False)
    header, *runs = (out / "journal.jsonl").read_text().splitlines()
    (older := json.loads(header) | {"format": 1})["options"].pop("occupancy")
    (out / "journal.jsonl").write_text("\n".join([json.dumps(older), *runs, ""]))
    assert so_pyomo.optimize(config, budget=3, validate=0, out=out, resume=True).summary["objective"] == "delay"
