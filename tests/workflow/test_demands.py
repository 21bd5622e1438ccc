"""One plan for several demands, and the check with more traffic."""

import shlex
from statistics import fmean

import pandas as pd
import pytest

import so_pyomo
from so_pyomo import Limit
from so_pyomo.errors import InputError
from tests.simulators.command import toy
from tests.simulators.sumo.builders import logic, plain_sumo, write_scenario


def flows(main, side):
    return (
        f'<flow id="main" from="wA" to="AB" end="240" probability="{main}"/>'
        f'<flow id="side" from="nA" to="As" end="240" probability="{side}"/>'
    )


def delay_s(config, seed, *more, plan=None):
    return fmean(
        float(t["timeLoss"]) + float(t["departDelay"]) for t in plain_sumo(config, seed, *more, plan=plan).values()
    )


@pytest.fixture
def days(tmp_path):
    """The main road is busy on one day, and the side road on the other."""
    files = {f"{name}/day.rou.xml": f"<routes>{flows(*own)}</routes>" for name, own in DAYS.items()}
    config = write_scenario(tmp_path, demand=flows(0.1, 0.1), additional=logic((40, 3, 40, 3)), files=files)
    return config, [tmp_path / name for name in files]


DAYS = {"mon": (0.25, 0.02), "sat": (0.02, 0.25)}


def test_each_scale_is_what_plain_sumo_runs_and_the_budget_counts_every_run(tmp_path):
    config, out = write_scenario(tmp_path, demand=flows(0.2, 0.05), additional=logic((40, 3, 20, 3))), tmp_path / "out"
    result = so_pyomo.optimize(config, scale="1,1.3", signals="A", budget=7, validate=2, out=out)
    assert list(result.runs.demand) == ["scale 1", "scale 1.3"] * 3
    rows, seeds = result.demands.set_index("demand"), result.summary["validation_seeds"]
    assert list(rows.growth.items()) == [
        ("scale 1", False),
        ("scale 1.3", False),
        ("scale 1.15", True),
        ("scale 1.495", True),
    ]
    for row in rows.itertuples():
        plain = fmean(delay_s(config, seed, "--scale", row.scale, plan=out / "plan.add.xml") for seed in seeds)
        assert row.after == pytest.approx(plain)
    assert result.after == pytest.approx(rows.after[:2].mean()) and result.after < result.before
    assert result.summary["after_with_growth"] == pytest.approx(rows.after[2:].mean())
    assert len(result.validation) == 8 and "15% more traffic" in result.verdict
    assert all(name in (out / "report.html").read_text("utf-8") for name in rows.index)
    pd.testing.assert_frame_equal(so_pyomo.load_result(out).demands, result.demands, check_dtype=False)
    evaluated = so_pyomo.evaluate(config, out / "plan.add.xml", scale=[1, 1.3], replications=2)
    assert evaluated.plans["mean"][1] == pytest.approx(result.after)


def test_a_plan_for_two_days_serves_both_where_a_plan_for_one_starves_the_other(days, tmp_path):
    config, files = days
    options = {"signals": "A", "validate": 0, "report": False}
    one = so_pyomo.optimize(config, demands=files[:1], budget=4, out=tmp_path / "one", **options)
    both = so_pyomo.optimize(config, demands=files, budget=8, out=tmp_path / "both", vary="splits,cycle", **options)
    assert both.summary["demands"] == ["mon/day.rou.xml", "sat/day.rou.xml"]
    saturday = [delay_s(config, 1, "-r", files[1], plan=tmp_path / name / "plan.add.xml") for name in ("one", "both")]
    assert saturday[1] < saturday[0] / 2
    assert one.timings.duration_after_s[2] > 2 * one.timings.duration_after_s[0]
    judged = so_pyomo.evaluate(config, tmp_path / "one/plan.add.xml", demands=files, replications=3)
    assert judged.plans.advice[1] == "keep"
    flows_veh_h = [both.model.component(f"demand {n}").flow["nA", "As"] for n in (1, 2)]
    assert flows_veh_h[0] == both.model.flow["nA", "As"] < flows_veh_h[1] / 4


def test_a_search_of_several_demands_resumes_and_repeats(days, tmp_path):
    config, files = days
    options = {"demands": files, "vary": "all", "control": "best", "validate": 0, "report": False, "workers": 2}
    whole = so_pyomo.optimize(config, budget=12, **options)
    for budget in (5, 12):
        resumed = so_pyomo.optimize(config, budget=budget, out=tmp_path / "out", resume=True, **options)
    assert resumed.plan_text == whole.plan_text and list(resumed.runs.objective) == list(whole.runs.objective)
    assert [str(file) for file in files] == [w for w in shlex.split(whole.summary["command_line"]) if "day.rou" in w]
    with pytest.raises(InputError, match=r"--demands was mon/day.rou.xml,sat/day.rou.xml and is now sat"):
        so_pyomo.optimize(config, budget=12, out=tmp_path / "out", resume=True, **options | {"demands": files[::-1]})


def test_a_limit_holds_on_each_demand(days):
    config, files = days
    result = so_pyomo.optimize(
        config, demands=files, signals="A", limits=Limit("delay", at_most=500), budget=4, validate=2
    )
    assert list(result.limits.limit.unique()) == ["delay, mon/day.rou.xml", "delay, sat/day.rou.xml"]
    after = result.limits[result.limits.plan == "after"]
    assert list(after["mean"]) == pytest.approx(list(result.demands.after[:2]))


def test_a_plan_that_clearly_loses_with_more_traffic_is_not_advised(tmp_path):
    demand = '<vType id="DEFAULT_VEHTYPE" sigma="0.1" speedDev="0.01"/>' + "".join(
        f'<flow id="{start}" from="{start}" to="{end}" end="1500" period="5.2"/>'
        for start, end in (("wA", "AB"), ("nA", "As"))
    )
    config = write_scenario(tmp_path, demand=demand, additional=logic((50, 3, 50, 3)), options={"end": 1500})
    (plan := tmp_path / "tight.add.xml").write_text(f"<additional>{logic((7, 3, 7, 3), name='tight')}</additional>")
    judged = so_pyomo.evaluate(config, plan, replications=3)
    given, grown = judged.demands[judged.demands.plan == str(plan)].itertuples()
    assert given.gain_low > 0 > grown.gain_high
    assert judged.plans.advice[1] == "keep" and "--scale 1,1.15" in judged.plans.verdict[1]


def test_a_study_compares_the_means_over_the_demands(days, tmp_path):
    config, files = days
    options = {"demands": [str(file) for file in files], "budget": 4, "validate": 2, "signals": "A"}
    results = so_pyomo.run_study({"scenarios": [str(config)], "options": options}, out=tmp_path / "study", workers=1)
    replications = pd.read_csv(tmp_path / "study/replications.csv")
    assert len(replications) == 4 and replications.value[replications.plan == "after"].mean() == pytest.approx(
        results.after[0]
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"scale": "1,1,3"}, "has a factor twice. Write decimals with a point"),
        ({"scale": "130"}, "from 0.01 to 10"),
        ({"scale": "1;1.3"}, "--scale cannot be '1;1.3'"),
        ({"scale": [1, 2], "budget": 3}, "Give 4 or more"),
        ({"demands": "missing.rou.xml"}, "missing.rou.xml: is not a file"),
        ({"scale": [1, 2], "simulators": "both", "area": "A"}, "runs one demand"),
    ],
)
def test_what_cannot_work_is_refused(tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        so_pyomo.optimize(write_scenario(tmp_path), **options)


def test_a_command_has_one_demand_and_no_check_with_more_traffic():
    with pytest.raises(InputError, match="--scale is for SUMO scenarios"):
        toy.optimize(scale=1.3)
    assert not toy.optimize(budget=2, validate=2).demands.growth.any()
