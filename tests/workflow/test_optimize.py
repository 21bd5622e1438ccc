import json
from statistics import fmean
from xml.etree import ElementTree

import pandas as pd
import pytest
from scipy import stats

import so_pyomo
from so_pyomo import InputError, SimulationError
from tests.simulators.sumo.builders import logic, plain_sumo, snapshot, write_scenario

POOR = logic((40, 3, 12, 3)) + logic((40, 3, 12, 3), id="B")  # the busy road has the short green


@pytest.fixture(scope="module")
def scenario(tmp_path_factory):
    return write_scenario(tmp_path_factory.mktemp("scenario"), additional=POOR)


@pytest.fixture(scope="module")
def searched(scenario, tmp_path_factory):
    out = tmp_path_factory.mktemp("out")
    return so_pyomo.optimize(scenario, budget=5, validate=4, out=out), out


def plain_delay(scenario, seed, plan=None):
    return fmean(float(t["timeLoss"]) + float(t["departDelay"]) for t in plain_sumo(scenario, seed, plan=plan).values())


def programs(plan_text):
    return {element.get("id"): element for element in ElementTree.fromstring(plan_text).iter("tlLogic")}


def test_the_evidence_is_what_plain_sumo_gives_on_fresh_seeds(scenario, searched):
    result, out = searched
    seeds = result.summary["validation_seeds"]
    before, after = ([plain_delay(scenario, seed, plan) for seed in seeds] for plan in (None, out / "plan.add.xml"))
    assert not set(seeds) & set(result.runs.seed)
    assert (result.before, result.after) == pytest.approx((fmean(before), fmean(after)))
    interval = stats.ttest_rel(before, after).confidence_interval()
    assert result.summary["gain_interval_95"] == pytest.approx(list(interval))
    assert result.summary["advice"] == "adopt" and result.after < result.before / 2


def test_the_plan_written_is_one_that_was_simulated(scenario, searched):
    result, out = searched
    delay = plain_delay(scenario, result.runs.seed[0], out / "plan.add.xml")
    assert pytest.approx(delay) in list(result.runs.objective)


def test_the_plan_is_safe(searched):
    old, new = programs(f"<a>{POOR}</a>"), programs(searched[0].plan_text)
    assert old.keys() == new.keys()
    for name, program in new.items():
        durations = [float(phase.get("duration")) for phase in program]
        assert [phase.get("state") for phase in program] == [phase.get("state") for phase in old[name]]
        assert (sum(durations), durations[1::2], float(program.get("offset"))) == (58, [3, 3], 0)
        assert all(green >= 5 and green.is_integer() for green in durations[::2])


def test_the_files_hold_the_result(searched):
    result, out = searched
    assert json.loads((out / "summary.json").read_text())["format"] == 2
    runs = pd.read_csv(out / "runs.csv")
    assert list(runs.run) == [1, 2, 3, 4, 5]
    assert list(runs.objective) == pytest.approx(list(result.runs.objective))
    assert {"step", "radius", "ratio", "solver_status", "solver_s", "simulator_s"} <= set(runs.columns)


def test_evaluate_agrees_with_the_validation(scenario, searched):
    result, out = searched
    plans = so_pyomo.evaluate(scenario, out / "plan.add.xml", replications=4, workers=2).plans
    assert list(plans["mean"]) == pytest.approx([result.before, result.after])


def test_chosen_signals_alone_change_and_the_scenario_does_not(scenario):
    before = snapshot(scenario.parent)
    assert list(programs(so_pyomo.optimize(scenario, budget=2, validate=0, signals="B").plan_text)) == ["B"]
    assert snapshot(scenario.parent) == before


def test_with_no_gain_the_advice_is_to_keep_the_old_plan(scenario):
    result = so_pyomo.optimize(scenario, budget=1, validate=2)
    assert result.summary["advice"] == "keep" and "Keep the old plan" in result.verdict
    assert programs(result.plan_text) == {}


def test_an_existing_plan_with_unequal_cycles_may_stay_unless_the_user_groups_them(tmp_path):
    unequal = write_scenario(tmp_path, additional=logic((20, 3, 30, 3)) + logic((20, 3, 40, 3), id="B"))
    options = {"budget": 1, "validate": 0, "vary": "splits,cycle"}
    assert so_pyomo.optimize(unequal, **options).summary["advice"] == "keep"
    assert so_pyomo.optimize(unequal, group="A,B", **options).plan_text is None


def test_an_existing_plan_below_the_minimum_green_is_never_the_answer(scenario):
    assert so_pyomo.optimize(scenario, budget=1, min_green=20).plan_text is None
    timings = so_pyomo.optimize(scenario, budget=2, validate=0, min_green=20).timings
    assert timings[timings.varies].duration_after_s.min() >= 20


@pytest.mark.parametrize("vary", ["cycle", "offsets", "splits,offsets", "cycle,offsets", "splits,cycle,offsets"])
def test_only_what_is_named_varies(scenario, vary):
    limits = {"min_cycle": 40, "max_cycle": 50} if "cycle" in vary else {}
    timings = so_pyomo.optimize(scenario, budget=3, validate=0, vary=vary, **limits).timings
    greens = timings[timings.phase == 0]
    shares = greens.duration_after_s / (greens.cycle_after_s - 6)
    assert greens.cycle_after_s.nunique() == 1
    assert greens.cycle_after_s.between(40, 50).all() if "cycle" in vary else (greens.cycle_after_s == 58).all()
    assert (greens.offset_after_s != 0).any() == ("offsets" in vary)
    assert ((shares - 40 / 52).abs() < 0.04).all() == ("splits" not in vary)


def test_the_same_seed_and_workers_give_the_same_search(scenario):
    options = {"budget": 6, "validate": 0, "workers": 2, "vary": "splits,cycle,offsets"}
    first, second = (so_pyomo.optimize(scenario, **options) for _ in range(2))
    assert first.plan_text == second.plan_text
    assert list(first.runs.objective) == list(second.runs.objective)


def test_the_objectives_match_plain_sumo_after_a_warm_up(scenario):
    def measured(objective):
        return so_pyomo.evaluate(scenario, replications=1, objective=objective, warm_up=60).runs.iloc[0]

    trips = plain_sumo(scenario, measured("delay").seed).values()
    stays = [
        (due := (float(t["depart"]) if t["depart"] != "-1" else 260) - float(t["departDelay"]), due + spent, spent)
        for t in trips
        for spent in [float(t["duration"]) + float(t["departDelay"])]
    ]
    assert measured("travel-time").objective == pytest.approx(fmean(spent for due, _, spent in stays if due >= 60))
    present_s = sum(max(left - max(due, 60), 0) for due, left, _ in stays)
    assert measured("vehicles").objective == pytest.approx(present_s / 200)


def test_an_area_of_every_edge_is_the_whole_network(scenario, searched):
    edges = list(searched[0].links.link.unique())
    whole, everywhere, part = (
        so_pyomo.evaluate(scenario, replications=1, area=area).runs.iloc[0] for area in ((), edges, "nA")
    )
    assert everywhere.objective == pytest.approx(whole.objective)
    assert 0 < part.vehicles < whole.vehicles


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"budgt": 5}, "no option 'budgt'. Did you mean 'budget'"),
        ({"budget": 0}, "--budget cannot be 0"),
        ({"vary": "split"}, "--vary cannot be 'split'"),
        ({"signals": "C"}, "has no signal 'C'"),
        ({"min_green": 30}, "minimum greens"),
        ({"vary": "cycle", "traffic_model": "compact"}, "cannot see cycles"),
        ({"constant": {"grow": 0.5}}, "constant 'grow'"),
        ({"area": "nowhere"}, "no signal or edge 'nowhere'"),
    ],
)
def test_bad_options_are_refused_before_anything_is_written(scenario, tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        so_pyomo.optimize(scenario, out=tmp_path / "out", **options)
    assert not (tmp_path / "out").exists()


def test_a_first_run_that_fails_shows_sumos_own_error(tmp_path):
    broken = write_scenario(tmp_path, demand='<trip id="t" depart="0" from="wA" to="gone"/>')
    with pytest.raises(SimulationError, match="gone"):
        so_pyomo.optimize(broken, out=tmp_path / "out")
    assert not (tmp_path / "out" / "journal.jsonl").exists()


@pytest.mark.parametrize("name", ["cologne1", "ingolstadt1"])
@pytest.mark.parametrize("traffic_model", ["delay", "compact", "full"])
def test_real_scenarios_solve_from_a_cold_start(shared, name, traffic_model):
    scenario = shared / "scenarios" / name / f"{name}.sumocfg"
    runs = so_pyomo.optimize(scenario, budget=2, validate=0, traffic_model=traffic_model).runs
    assert list(runs.solver_status) == ["", "optimal"]


@pytest.mark.parametrize("traffic_model", ["compact", "full"])
def test_the_queueing_models_solve_on_a_real_network_at_twice_its_demand(shared, tmp_path, traffic_model):
    files = shared / "scenarios" / "ingolstadt7" / "ingolstadt7"
    options = {"net-file": f"{files}.net.xml", "route-files": f"{files}.rou.xml", "begin": 57600, "end": 58200}
    jammed = write_scenario(tmp_path, options=options | {"scale": 2})
    assert so_pyomo.solve_model(so_pyomo.build_model(jammed, traffic_model=traffic_model)).ok


@pytest.mark.parametrize("traffic_model", ["delay", "compact"])
def test_an_actuated_signal_stays_actuated_and_its_starved_road_gets_a_longer_maximum(tmp_path, traffic_model):
    tight = logic((6, 3, 6, 3), 'type="actuated"', green='minDur="5" maxDur="7"')
    demand = '<flow id="east" from="wA" to="Be" begin="0" end="260" probability="0.3"/>'
    scenario = write_scenario(tmp_path, additional=tight, demand=demand)
    result = so_pyomo.optimize(scenario, budget=3, validate=3, signals="A", traffic_model=traffic_model)
    program = programs(result.plan_text)["A"]
    assert program.get("type") == "actuated"
    assert 10 < float(program[2].get("maxDur")) <= 90 and float(program[2].get("minDur")) == 5
    assert result.summary["advice"] == "adopt"
