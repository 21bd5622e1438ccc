"""No movement is starved by default."""

import shlex
from statistics import fmean

import pytest

import so_pyomo
from so_pyomo.errors import InputError
from tests.report.pages import Page
from tests.report.test_measures import ONE_SIGNAL
from tests.simulators.command import toy
from tests.simulators.sumo.builders import logic, network, plain_sumo, write_scenario


def crossing(folder, side_veh_h=90, side_s=35):
    """A busy main road, which gains from every second that the side road loses."""
    demand = (
        '<flow id="main" from="wA" to="AB" end="900" vehsPerHour="1100" departSpeed="max"/>'
        f'<flow id="side" from="nA" to="As" end="900" vehsPerHour="{side_veh_h}" departSpeed="max"/>'
    )
    net, program = network(node_attributes=ONE_SIGNAL), logic((side_s, 3, 84 - side_s, 3))
    return write_scenario(folder, net=net, demand=demand, additional=program, options={"end": None})


def plan(folder, side_s):
    path = folder / f"side-{side_s}.add.xml"
    path.write_text(f"<additional>{logic((side_s, 3, 84 - side_s, 3), name='new')}</additional>")
    return path


def side_delay_s(config, out, seeds):
    trips = [trip for seed in seeds for trip in plain_sumo(config, seed, plan=out / "plan.add.xml").values()]
    return fmean(float(trip["timeLoss"]) for trip in trips if trip["id"].startswith("side"))


def test_the_search_keeps_the_limit_and_none_lifts_it(tmp_path):
    config, delays_s = crossing(tmp_path), {}
    for limit in (32, "none"):
        result = so_pyomo.optimize(config, budget=7, validate=3, max_delay=limit, out=(out := tmp_path / str(limit)))
        assert result.summary["advice"] == "adopt" and not result.movements.starved.any()
        assert shlex.split(result.summary["command_line"])[-2:] == ["--max-delay", str(limit)]
        delays_s[limit] = side_delay_s(config, out, result.summary["validation_seeds"])
    assert delays_s[32] < 32 + 2 < delays_s["none"]  # a trip also loses time after the stop line


def test_a_gain_that_the_limit_rules_out_is_named(tmp_path):
    result = so_pyomo.optimize(crossing(tmp_path), start=plan(tmp_path, 12), budget=2, validate=0, max_delay=25)
    assert result.runs.objective[1] < 0.8 * result.runs.objective[0] and result.summary["advice"] == "keep"
    assert f"ruled out a plan that gave {result.runs.objective[1]:.1f} s" in " ".join(result.summary["warnings"])


def test_a_plan_that_starves_a_movement_is_not_advised_though_it_gains(tmp_path):
    config, starving = crossing(tmp_path, side_veh_h=130, side_s=50), plan(tmp_path, 5)
    result = so_pyomo.evaluate(config, starving, replications=3, out=tmp_path / "out")
    row, side = result.plans.iloc[1], result.movements.iloc[-2:].set_index("movement").loc["SBT"]
    assert row.gain_low > 0 and side.delay_before_s < 80 < side.delay_after_s and side.starved
    assert row.advice == "keep" and "SBT at signal 'A'" in row.verdict and "--max-delay" in Page(tmp_path / "out").text
    assert so_pyomo.evaluate(config, starving, replications=3, max_delay="none").plans.advice[1] == "adopt"


@pytest.mark.parametrize(
    ("side_veh_h", "today_s", "new_s", "is_starved"),
    [(90, 35, 25, True), (90, 20, 22, False), (90, 20, 6, True), (30, 35, 8, False)],
)
def test_a_movement_past_the_limit_may_get_no_worse_and_a_quiet_one_is_free(
    side_veh_h, today_s, new_s, is_starved, tmp_path
):
    config = crossing(tmp_path, side_veh_h, today_s)
    verdict = so_pyomo.evaluate(config, plan(tmp_path, new_s), replications=2, max_delay=22).plans.verdict[1]
    assert ("SBT at signal 'A'" in verdict) == is_starved


@pytest.mark.parametrize("given", [0, -5, "soon", float("nan"), True])
def test_a_limit_that_is_no_time_is_refused(given, tmp_path):
    with pytest.raises(InputError, match="--max-delay"):
        so_pyomo.optimize(crossing(tmp_path), max_delay=given)


def test_tables_have_no_such_limit():
    with pytest.raises(InputError, match="--max-delay is for SUMO"):
        toy.optimize(max_delay=60)
