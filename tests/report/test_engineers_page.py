"""The report of an imported street, and the comparison of alternatives, as a city's reviewer reads them."""

import re
import shutil

import pandas as pd
import pytest

import so_pyomo
from so_pyomo.errors import InputError
from tests.formats.synchro.example import EXAMPLE, edited, imported
from tests.report.pages import Page
from tests.simulators.sumo.builders import logic, network, snapshot, write_scenario

FOOT_M = 0.3048


@pytest.fixture(scope="module")
def street(tmp_path_factory):
    folder = tmp_path_factory.mktemp("street")
    file = edited(folder, {"Network, PHF": {"DATA": 0.9}, "Phases, PedCalls, 1": {"D4": 20}})
    scenario = imported(file, folder / "scenario", minutes=10).scenario
    return scenario, so_pyomo.optimize(scenario, budget=4, validate=2, out=folder / "out"), folder / "out"


def test_the_page_speaks_of_streets_and_movements_in_the_files_units(street):
    _, result, out = street
    page = Page(out)
    assert page.text.startswith("Signal timing report: Main St") and "Main St & First Ave" in page.text
    assert {"Main St", "Quarry Rd", "Distance (ft)"} <= set(page.plot_texts) and "Speed (mph)" in page.text
    assert not re.search(r"\b[GgrRy]{6,}\b|\bG\d|\blinks? \d", page.text)
    left = result.movements.set_index(["signal", "movement"]).loc["1", "EBL"]
    assert page.rows_of("EBL")[0][2:4] == ["200", f"{left.delay_before_s:.1f}"]
    assert (left.street, left.storage_m) == ("Main St", pytest.approx(200 * FOOT_M, abs=0.2))
    assert "The peak-hour factor is 0.90" in page.text and "Pedestrian calls come at random, 20 an hour" in page.text
    assert "GEH is under 5 for" in page.text
    pd.testing.assert_frame_equal(so_pyomo.load_result(out).movements, result.movements, check_dtype=False)


def test_other_units_change_the_page_and_no_table(street, tmp_path):
    out = shutil.copytree(street[2], tmp_path / "out")
    before = (out / "movements.csv").read_bytes()
    so_pyomo.write_report(out, units="metric")
    page = Page(out)
    assert page.rows_of("EBL")[0][2] == "61" and "km/h" in page.text and not re.search(r"\b(ft|mph)\b", page.text)
    assert (out / "movements.csv").read_bytes() == before
    with pytest.raises(InputError, match="--units cannot be 'cubits'"):
        so_pyomo.write_report(out, units="cubits")


@pytest.mark.parametrize("vary", ["splits", "splits,cycle"])
def test_the_cycles_table_follows_the_delay_of_a_quiet_junction(vary, tmp_path):
    """With little traffic, a vehicle's wait grows with the red, so nearly in step with the cycle."""
    net = network(node_attributes=(("B", 'type="priority"'),))
    demand = "".join(
        f'<flow id="{a}" from="{a}" to="{b}" end="900" period="19"/>' for a, b in (("wA", "AB"), ("nA", "As"))
    )
    config = write_scenario(tmp_path, net=net, demand=demand, additional=logic((32, 3, 32, 3)), options={"end": 900})
    result = so_pyomo.optimize(config, vary=vary, budget=3, validate=2, out=tmp_path / "out")
    cycles = result.cycles.set_index("cycle_s")
    assert cycles.estimate.is_monotonic_increasing and cycles.estimate[120] > 1.8 * cycles.estimate[40]
    assert list(cycles.index[cycles.is_plan]) == [result.timings.cycle_after_s[0]]
    assert cycles.estimate[cycles.is_plan].item() == pytest.approx(result.after, rel=0.2)
    assert "Other cycle lengths Estimate" in Page(tmp_path / "out").text


def test_a_scenario_that_misses_its_counts_proves_nothing(tmp_path):
    demand = '<flow id="f" from="wA" to="AB" end="900" period="8"/>'
    config = write_scenario(tmp_path, demand=demand, additional=logic((60, 3, 24, 3)), options={"end": 900})
    advice = {}
    for count in (450, 900):
        (tmp_path / "a.counts.csv").write_text(f"node,movement,road,next_road,count_veh_h\nA,EBT,wA,AB,{count}\n")
        result = so_pyomo.optimize(config, signals="A", budget=3, validate=3)
        advice[count] = result.summary["advice"], "fails the GEH test" in result.verdict
    assert advice == {450: ("adopt", False), 900: ("unproven", True)}


def test_plans_of_each_kind_get_a_column_each(street, tmp_path):
    scenario, result, out = street
    utdf = so_pyomo.export_synchro(out, tmp_path / "tuned.csv").file
    plans, inputs = [out / "plan.add.xml", out / "timing_sheet.csv", utdf], snapshot(scenario.parent)
    compared = so_pyomo.evaluate(scenario, plans, replications=2, out=tmp_path / "compared")
    assert list(compared.plans["mean"]) == pytest.approx([result.before, *[result.after] * 3])
    assert result.before != result.after and snapshot(scenario.parent) == inputs
    for plan in plans:
        own = compared.movements[compared.movements.plan == str(plan)].drop(columns="plan").reset_index(drop=True)
        pd.testing.assert_frame_equal(own, result.movements)
    page = Page(tmp_path / "compared")
    assert page.rows_of("Mean delay (s)") == [["Mean delay (s)", *(f"{mean:.1f}" for mean in compared.plans["mean"])]]
    assert ["", "Existing", "A", "B", "C"] in page.rows and "Main St & First Ave" in page.text
    text = (tmp_path / "compared" / "report.html").read_bytes()
    assert so_pyomo.write_report(tmp_path / "compared").read_bytes() == text


def test_a_comparison_replaces_only_a_comparison_and_only_when_told(street, tmp_path):
    scenario, _, out = street
    before = snapshot(out)
    with pytest.raises(InputError):
        so_pyomo.evaluate(scenario, replications=1, out=out, overwrite=True)
    assert snapshot(out) == before
    config = write_scenario(tmp_path / "small")
    so_pyomo.evaluate(config, replications=1, out=tmp_path / "out")
    with pytest.raises(InputError, match="--overwrite"):
        so_pyomo.evaluate(config, replications=1, out=tmp_path / "out")
    assert len(so_pyomo.evaluate(config, replications=2, out=tmp_path / "out", overwrite=True).runs) == 2


def test_a_utdf_file_of_other_streets_is_refused(street, tmp_path):
    with pytest.raises(InputError, match="other lanes at signal '1'"):
        so_pyomo.evaluate(street[0], edited(tmp_path, {"Lanes, Lanes, 1": {"NBL": 2}}), replications=1)
    with pytest.raises(InputError, match="only for a scenario that `so-pyomo import synchro` wrote"):
        so_pyomo.evaluate(write_scenario(tmp_path), EXAMPLE, replications=1)
