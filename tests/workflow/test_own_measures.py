"""Users' own objectives and limits on SUMO scenarios, checked against plain `sumo`."""

import re
import shlex
from statistics import mean
from xml.etree import ElementTree

import pyomo.environ as pyo
import pytest
from typer.testing import CliRunner

import so_pyomo
from so_pyomo import InputError, Limit, Measure
from so_pyomo.cli.main import app
from so_pyomo.results.comparison import Comparison
from so_pyomo.results.evidence import Gain
from so_pyomo.results.incidents import rises
from so_pyomo.results.limits import limits_table
from so_pyomo.results.verdict import verdict
from so_pyomo.simulators.runner import Record
from so_pyomo.traffic.measurement import Measurement
from so_pyomo.traffic.objectives import Delay, Stops
from tests.simulators.command import toy
from tests.simulators.sumo.builders import FLOWS, logic, plain_sumo, write_scenario
from tests.workflow.test_safe_for_everyone import with_crossings

BUSES = '<vType id="big" vClass="bus"/><flow id="line" type="big" from="nA" to="As" begin="0" end="600" period="23"/>'
OBJECTIVE = "def objective(run):\n    return run.trips.delay_s.quantile(0.9)\n"
LIMITS = "import so_pyomo\nlimits = [so_pyomo.Limit(lambda run: run.links.delay_s['nA'], at_most=40, name='=<b>')]\n"


@pytest.fixture(scope="module")
def config(tmp_path_factory):
    demand, folder = FLOWS.replace('end="240"', 'end="600"') + BUSES, tmp_path_factory.mktemp("a")
    return write_scenario(folder, demand=demand, additional=logic((34, 3, 20, 3)), options={"end": 600})


def bus_delay_s(run):
    return run.trips[run.trips.vclass == "bus"].delay_s.mean()


def delay_of(trip):
    return float(trip["timeLoss"]) + float(trip["departDelay"])


def one_run(config, emissions=False, **options):
    """The run's seed and tables, and what `evaluate` made of it. The run with more traffic may end first."""
    seen = []
    look = Limit(
        lambda run: seen.append([run.seed, run.trips, run.persons, run.links]) or 0, at_most=1, emissions=emissions
    )
    evaluation = so_pyomo.evaluate(config, replications=1, limits=look, **options)
    return *min(seen, key=lambda run: len(run[1]) + len(run[2])), evaluation.plans["mean"][0]


def test_the_trips_are_plain_sumos_with_those_that_never_got_in(tmp_path):
    flood = '<flow id="flood" from="nA" to="As" begin="0" end="240" period="1.5"/>'
    config = write_scenario(tmp_path, demand=FLOWS + flood + BUSES.replace("600", "240"), options={"end": 240})
    seed, trips, _, _, stops = one_run(config, objective="stops")
    plain = plain_sumo(config, seed)
    trips = trips.set_index("id").loc[list(plain)]
    assert len(trips) == len(plain) and trips.depart_s.isna().any() and not trips.finished.all()
    assert list(trips.delay_s) == pytest.approx([delay_of(trip) for trip in plain.values()])
    assert list(trips.stops) == [int(trip["waitingCount"]) for trip in plain.values()]
    assert list(trips.arrival_s.fillna(-1)) == pytest.approx([float(trip["arrival"]) for trip in plain.values()])
    assert set(trips.vclass[trips.index.str.startswith("line")]) == {"bus"} and stops == trips.stops.mean()


def test_emissions_and_queues_are_plain_sumos(config, tmp_path):
    seed, trips, _, links, co2_g = one_run(config, emissions=True, objective="co2")
    outputs = ["--queue-output", tmp_path / "q.xml", "--emission-output", tmp_path / "e.xml"]
    assert trips.delay_s.mean() == pytest.approx(mean(map(delay_of, plain_sumo(config, seed, *outputs).values())))
    steps_mg = [float(step.get("CO2")) for step in ElementTree.parse(tmp_path / "e.xml").iter("vehicle")]
    assert co2_g == pytest.approx(trips.co2_g.mean()) == pytest.approx(sum(steps_mg) / 1000 / len(trips), rel=0.03)
    lanes = ElementTree.parse(tmp_path / "q.xml").iter("lane")
    queues_m = [float(lane.get("queueing_length")) for lane in lanes if lane.get("id") == "wA_0"]
    assert links.queue_max_m["wA"] == pytest.approx(max(queues_m), abs=8)
    assert links.queue_mean_m["wA"] == pytest.approx(sum(queues_m) / 600, rel=0.1)
    assert links.vehicles.min() == 0


@pytest.mark.parametrize("options", [{"warm_up": 200}, {"area": "B"}], ids=str)
def test_the_trips_are_those_that_the_delay_counts(config, options):
    seed, trips, _, _, delay_s = one_run(config, **options)
    assert trips.delay_s.mean() == pytest.approx(delay_s, rel=0.01) and len(trips) < len(plain_sumo(config, seed))


def test_the_persons_are_those_of_the_walkers_delay(tmp_path):
    config = with_crossings(tmp_path)
    _, trips, persons, _, per_person_s = one_run(config)
    total_s = persons.delay_s.sum() + (trips.delay_s * trips.people).sum()
    assert persons.walks.all() and total_s / (len(persons) + trips.people.sum()) == pytest.approx(per_person_s)


def test_the_search_minimises_the_users_number_and_not_the_delay(config, tmp_path):
    objective = Measure(bus_delay_s, name="bus <delay>", unit="s")
    options = {"budget": 10, "validate": 3, "signals": "A", "max_delay": "none"}
    result = so_pyomo.optimize(config, objective=objective, out=tmp_path, **options)
    assert result.verdict.startswith("bus <delay> goes from") and result.after < 0.8 * result.before
    assert result.timings.duration_after_s[0] > 34  # for the least delay, the side road would lose time
    check = result.validation.iloc[-1]
    trips = plain_sumo(config, check.seed, plan=tmp_path / "plan.add.xml")
    assert check.objective == pytest.approx(mean(delay_of(t) for name, t in trips.items() if name.startswith("line")))
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "bus &lt;delay&gt; (s)" in page and "<delay>" not in page and "this command lacks them" in page


def test_the_users_estimate_is_the_models(config):
    objective = Measure(bus_delay_s, estimate=lambda model: 2 * model.delay["nA", "As"])
    model = so_pyomo.build_model(config, objective=objective)
    assert pyo.value(model.estimate) == pytest.approx(2 * model.delay["nA", "As"]())
    assert so_pyomo.solve_model(model).ok and model.green["A", 2].value == 5


def test_a_built_in_objective_may_take_another_name(config):
    renamed, plain = (
        so_pyomo.build_model(config, objective=each) for each in (Measure("stops", name="halts"), "stops")
    )
    assert pyo.value(renamed.estimate) == pyo.value(plain.estimate) != 1


@pytest.mark.parametrize("traffic_model", ["delay", "compact"])
def test_our_estimate_starts_at_the_first_runs_value_and_a_limit_binds_the_subproblem(config, traffic_model):
    options = {"signals": "A", "traffic_model": traffic_model}
    model = so_pyomo.build_model(config, objective=lambda run: -7, limits=Limit(lambda run: 9, at_most=0), **options)
    assert (pyo.value(model.estimate), model.limit_metamodel["1"]()) == pytest.approx((-7, 9))
    assert so_pyomo.solve_model(model).status == "no plan meets the limits in the model"
    model = so_pyomo.build_model(
        config, limits=Limit("delay", at_least=24.5, estimate=lambda m: m.green["A", 0]), **options
    )
    assert so_pyomo.solve_model(model).ok and model.green["A", 0].value in (24, 25)


def test_a_limit_that_the_best_plan_would_break_is_kept(config):
    options = {"budget": 13, "validate": 4, "signals": "A"}
    free = so_pyomo.optimize(config, limits=Limit(bus_delay_s, at_most=1000), **options | {"budget": 4}).limits["mean"]
    bound_s = (free[0] + free[1]) / 2
    held = so_pyomo.optimize(config, limits=Limit(bus_delay_s, at_most=bound_s), **options)
    assert held.limits["mean"][1] < bound_s < free[1] - 3 and held.after < held.before


def test_files_work_on_the_command_line_resume_and_evaluate(config, tmp_path):
    (objective := tmp_path / "p90.py").write_text(OBJECTIVE)
    (limits := tmp_path / "limits.py").write_text(LIMITS)
    out, own = tmp_path / "out", ["--objective", str(objective), "--limits", str(limits)]
    printed = CliRunner().invoke(
        app, ["optimize", str(config), *own, "--budget", "2", "--validate", "2", "--out", str(out)]
    )
    assert re.search("p90 (goes from|stays at)", printed.output) and "at most 40" in printed.output
    assert "'=<b>" in (out / "limits.csv").read_text() and "=&lt;b&gt;" in (out / "report.html").read_text("utf-8")
    options = {"objective": objective, "limits": limits, "budget": 4, "validate": 2}
    objective.write_text(f"# a comment\n{OBJECTIVE}")
    resumed = so_pyomo.optimize(config, out=out, resume=True, report=False, **options)
    assert resumed.plan_text == so_pyomo.optimize(config, **options | {"validate": 0}).plan_text
    assert set(own) <= set(shlex.split(resumed.summary["command_line"]))
    again = so_pyomo.evaluate(config, out / "plan.add.xml", objective=objective, limits=limits, replications=2)
    assert list(again.plans["mean"]) == pytest.approx([resumed.before, resumed.after])
    assert list(again.limits["mean"]) == pytest.approx(list(resumed.limits["mean"]))
    limits.write_text(LIMITS.replace("40", "41"))
    objective.write_text(OBJECTIVE.replace("0.9", "0.8"))
    with pytest.raises(InputError, match=r"--objective was p90 .*--limits was"):
        so_pyomo.optimize(config, out=out, resume=True, **options)


def test_a_study_takes_files_beside_it_and_keeps_its_cells(config, tmp_path):
    (tmp_path / "p90.py").write_text(OBJECTIVE)
    (tmp_path / "limits.py").write_text(LIMITS.replace("40", "0"))
    options = '[options]\nbudget = 2\nvalidate = 2\nlimits = "limits.py"\n[grid]\nobjective = ["p90.py", "stops"]'
    (study := tmp_path / "study.toml").write_text(f"scenarios = ['{config}']\n{options}")
    results = so_pyomo.run_study(study, out=tmp_path / "out", workers=1)
    assert list(results.objective) == ["p90", "stops"] and list(results.meets_limits) == [False, False]
    assert "not shown to meet the limits" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert list(so_pyomo.run_study(study, out=tmp_path / "out").search_s) == list(results.search_s)


def test_a_function_that_fails_later_costs_only_that_run(config):
    calls = []
    result = so_pyomo.optimize(
        config, objective=lambda run: calls.append(0) or 1 / (len(calls) - 2), budget=3, validate=0
    )
    assert list(result.runs.status == "ok") == [True, False, True]
    assert any("ZeroDivisionError" in warning for warning in result.summary["warnings"])


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("def objective(run):\n    return run.trips.delay.mean()", r"own.py, line 2: .*Did you mean 'delay_s'"),
        ("objective = lambda run: run.links.delay_s['wa']", r"own.py, line 1: KeyError: wa. "),
        ("objective = lambda run: run.trip", "Did you mean 'trips'"),
        ("objective = lambda run: run.trips.co2_g.sum()", "emissions=True"),
        ("objective = lambda run: run.trips.delay_s", "'own' returned a Series. Return one number"),
        ("objective = lambda run: run.persons.delay_s.mean()", "'own' is nan on seed"),
        ("def value(run): return 1", "has no function 'objective'"),
        ("def objective(run:", "own.py, line 1"),
        ("import so_pyomo\nobjective = so_pyomo.Measure('delay', estimate=lambda m: m.dely)", "line 2.*mean 'delay'"),
        (
            "import so_pyomo\nobjective = so_pyomo.Measure('delay', estimate=lambda m: m.green)",
            "single Pyomo expression",
        ),
        ("import so_pyomo\nobjective = so_pyomo.Measure('dely')", "no objective 'dely'. Did you mean 'delay'"),
    ],
)
def test_a_bad_objective_is_refused_by_its_line_and_leaves_nothing(source, message, config, tmp_path):
    (file := tmp_path / "own.py").write_text(source)
    with pytest.raises(InputError, match=message):
        so_pyomo.optimize(config, objective=file, out=tmp_path / "out")
    assert not list(tmp_path.glob("out/*.*l"))


def test_tables_have_no_run_to_measure():
    with pytest.raises(InputError, match="An objective of your own is for SUMO"):
        so_pyomo.build_model(toy.FOLDER, objective=bus_delay_s)


def records(values, **more):
    return [Record({}, n, measurement=Measurement({"limit bus": v}, 0.0, **more)) for n, v in enumerate(values)]


@pytest.mark.parametrize(
    ("before", "after", "gain_s", "advice", "words"),
    [
        ([20, 21, 22], [27, 28, 29], 5, "unproven", "may break the limit 'bus' (28.0 s, 95% interval 25.5 to 30.5;"),
        ([20, 21, 22], [26, 27, 28], 5, "adopt", "meets the limits"),
        ([20, 21, 22], [29, 31, 33], 5, "keep", "breaks the limit 'bus' (31.0 s"),
        ([40, 41, 42], [26, 27, 28], -5, "adopt", "The old plan breaks the limit 'bus'"),
        ([20, 21, 22], [26, 27, 28], -5, "keep", "is worse on average"),
    ],
)
def test_the_advice_follows_the_limits_interval(before, after, gain_s, advice, words):
    limit = Limit("delay", at_most=30, name="bus")
    table = limits_table({limit: Delay()}, {"before": records(before), "after": records(after)})
    gain = Gain(3, 50, 50 - gain_s, gain_s - 1, gain_s + 1)
    found, sentence = verdict(Delay(), True, Comparison(gain, limits=table))
    assert found == advice and words in sentence


def test_keeping_traffic_out_counts_against_an_objective_that_cannot_see_it():
    before, after = records([0], vehicles=1000, kept_out=2), records([0], vehicles=1000, kept_out=20)
    assert rises(Stops(), before, after, False) and not rises(Delay(), before, after, False)
    assert not rises(Stops(), before, records([0], vehicles=1000, kept_out=9), False)


@pytest.mark.parametrize(
    ("kind", "was", "now", "has_new_phases", "is_grave"),
    [
        ("collisions", [0] * 4, [1, 0, 0, 0], False, True),
        ("teleports", [4, 0, 5, 0], [4, 0, 6, 1], False, False),
        ("teleports", [4, 0, 5, 0], [4, 4, 6, 1], False, True),
        ("emergency_stops", [0], [2], False, False),
        ("emergency_stops", [0], [2], True, True),
    ],
)
def test_a_rise_in_incidents_is_weighed_against_the_existing_plans(kind, was, now, has_new_phases, is_grave):
    at = {kind.replace("_", " "): {"A": 1}}
    before, after = ([records([0], incidents_at=at, **{kind: n})[0] for n in counts] for counts in (was, now))
    (rise,) = rises(Delay(), before, after, has_new_phases)
    assert rise.is_grave == is_grave and rise.text.endswith("most at signal 'A'")
