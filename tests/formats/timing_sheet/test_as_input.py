"""A timing sheet that an engineer has edited, as a plan."""

import numpy as np
import pandas as pd
import pytest

import so_pyomo
from so_pyomo.control.controllers.kinds import retimed
from so_pyomo.files.output import write_csv
from so_pyomo.formats.timing_sheet.reading import read_timing_sheet
from so_pyomo.formats.timing_sheet.table import same_timings, timing_sheet_table
from so_pyomo.simulators.sumo.read.scenario import read_scenario
from so_pyomo.simulators.sumo.simulator import SumoSimulator
from tests.control.phasing.junctions import alternatives
from tests.formats.synchro.example import EXAMPLE, imported
from tests.simulators.sumo.builders import STATES, logic, plain_states, write_scenario
from tests.workflow.test_phases import idle_stage


def todays_sheet(config):
    simulator = SumoSimulator(read_scenario(config))
    return timing_sheet_table(simulator.programs, {}, simulator.geometry(), {}).astype(object)


def plan_text(config, path):
    simulator = SumoSimulator(read_scenario(config))
    return simulator.programs_text(read_timing_sheet(path, simulator.programs, simulator.geometry()).programs)


@pytest.fixture(scope="module")
def stages(tmp_path_factory):
    return write_scenario(
        tmp_path_factory.mktemp("stages"), additional=logic((20, 3, 30, 3), 'type="static" offset="7"')
    )


@pytest.fixture(scope="module")
def rings(tmp_path_factory):
    return imported(EXAMPLE, tmp_path_factory.mktemp("rings"), nodes=[1], minutes=3).scenario


def test_a_stage_is_a_green_with_its_change(stages):
    sheet = todays_sheet(stages).query("signal == 'A'")
    assert list(sheet.movements) == ["NBR NBT SBR SBT (NBL) (SBL)", "EBR EBT WBR WBT (EBL) (WBL)"]
    assert (list(sheet.phase), list(sheet.split_after_s), list(sheet.mean_green_before_s)) == (
        [1, 2],
        [23, 33],
        [20, 30],
    )
    assert {*sheet.offset_after_s, *sheet.offset_reference} == {7, "start of green of stage 1"}


def test_plain_sumo_shows_the_edited_times(stages, tmp_path):
    sheet = todays_sheet(stages).query("signal == 'A'")
    edits = {"split_after_s": [30, 20], "yellow_after_s": [4, 3], "red_clearance_after_s": [2, 0]}
    sheet.assign(**edits, cycle_after_s=50, offset_after_s=[11, None]).to_csv(tmp_path / "sheet.csv")
    steps = dict(plain_states(stages, plan_text(stages, tmp_path / "sheet.csv"))["A"])
    cycle = [STATES[0]] * 24 + [STATES[1]] * 4 + ["r" * 12] * 2 + [STATES[2]] * 17 + [STATES[3]] * 3
    assert [steps[time_s] for time_s in range(61, 161)] == cycle * 2


@pytest.mark.parametrize("control", ["keep", "actuated", "delay-based"])
def test_every_choice_of_phases_comes_back_from_its_sheet(control, tmp_path):
    scenario, found = alternatives(idle_stage(tmp_path), control=control, vary=("splits", "cycle", "order", "phases"))
    geometry, rng = SumoSimulator(scenario).geometry(), np.random.default_rng(0)
    assert len(found.safe) > 3
    for signal in found.safe.values():
        signal = signal.given_flows(dict.fromkeys(signal.program.links, 300))
        greens = signal.rounded(signal.draw(100, rng)[0], np.array(list(signal.shortest_s.values())), 100)
        plan = {"C": retimed(scenario.programs["C"], signal.timing(greens, 13, {"coordinated": rng.integers(2)}))}
        write_csv(tmp_path / "sheet.csv", timing_sheet_table(scenario.programs, plan, geometry, {}))
        back, warnings = read_timing_sheet(tmp_path / "sheet.csv", scenario.programs, geometry)
        assert same_timings(scenario.programs, plan, back, geometry) and not warnings


def test_the_sheet_of_a_search_runs_as_its_plan_does(rings, tmp_path):
    so_pyomo.optimize(rings, out=tmp_path, vary="splits,cycle,detectors", budget=3, validate=0, report=False)
    found = so_pyomo.evaluate(rings, [tmp_path / "timing_sheet.csv", tmp_path / "plan.add.xml"], replications=2).plans
    assert found["mean"][0] != found["mean"][1] == found["mean"][2]


SAVED = {
    "a workbook": lambda sheet, path: sheet.to_excel(path := path.with_suffix(".xlsx"), index=False) or path,
    "decimal commas": lambda sheet, path: sheet.infer_objects().to_csv(path, sep=";", decimal=",") or path,
    "UTF-16": lambda sheet, path: sheet.to_csv(path, sep="\t", encoding="utf-16", index=False) or path,
    "ids as numbers": lambda sheet, path: sheet.astype({"signal": float, "phase": float}).to_csv(path) or path,
    "sorted anew": lambda sheet, path: sheet.iloc[::-1, ::-1].to_csv(path) or path,
    "three columns": lambda sheet, path: sheet[["signal", "phase", "split_after_s"]].to_csv(path) or path,
}


@pytest.mark.parametrize("save", SAVED.values(), ids=SAVED)
def test_a_sheet_as_spreadsheets_save_it(save, rings, tmp_path):
    sheet = todays_sheet(rings)
    sheet.loc[[0, 1], "split_after_s"] = 13.5, 32.5
    text = plan_text(rings, save(sheet, tmp_path / "sheet.csv"))
    assert 'maxDur="9.5"' in text and 'maxDur="26.5"' in text


@pytest.mark.parametrize(
    ("row", "column", "value", "words"),
    [
        (
            2,
            "split_after_s",
            20,
            r"row 4, column 'split_after_s': .*3 and 4: 50 s; 7 and 8: 44 s.*Make their sums equal",
        ),
        (2, "split_after_s", "soon", r"row 4, column 'split_after_s': 'soon' is not a number"),
        (2, "split_after_s", None, r"row 4, column 'split_after_s': is empty"),
        (2, "split_after_s", 3, r"row 4, column 'split_after_s': leaves no green"),
        (2, "split_after_s", "#REF!", r"row 4, column 'split_after_s': .*spreadsheet's error"),
        (2, "yellow_after_s", -1, r"row 4, column 'yellow_after_s': cannot be -1"),
        (2, "min_green_after_s", 11, r"row 4, column 'min_green_after_s': is above the 10 s.*raise the split to 15 s"),
        (2, "offset_after_s", 5, r"row 4, column 'offset_after_s': is 5, but 0.0 in row 2"),
        (slice(None), "cycle_after_s", 100, r"column 'cycle_after_s': is 100 s, but the splits add up to 90 s"),
        (2, "signal", 11, r"row 4, column 'signal': the scenario has no signal '11'. Did you mean '1'"),
        (2, "phase", 1, r"row 4, column 'phase': phase 1 of this signal is also in row 2"),
        (2, "phase", 9, r"has no row for phase 3. Add it"),
        (2, "movements", "NBX", r"row 4, column 'movements': this signal has no movement 'NBX'"),
        (2, "recall_after", "often", r"row 4, column 'recall_after': cannot be 'often'. Give one of: none, minimum"),
        (3, "walk_after_s", 2, r"row 5, column 'walk_after_s': cannot be changed"),
        (2, "position_after", 2, r"row 5, column 'position_after': the phase in row 4 has the same place"),
        (slice(None), "offset_reference", "start of yellow", r"column 'offset_reference': cannot be changed"),
        (0, "yelow_after_s", 4, r"has a column 'yelow_after_s', and lacks 'yellow_after_s'"),
    ],
)
def test_bad_input_gets_the_row_the_column_and_the_cure(row, column, value, words, rings, tmp_path):
    sheet = todays_sheet(rings).rename(columns={"yellow_after_s": column} if column.startswith("yelow") else {})
    sheet.loc[row, column] = value
    sheet.to_csv(tmp_path / "sheet.csv", index=False)
    with pytest.raises(so_pyomo.InputError, match=words):
        so_pyomo.evaluate(rings, tmp_path / "sheet.csv")


@pytest.mark.parametrize(
    ("scenario", "edits", "words"),
    [
        ("stages", {"split_after_s": {0: 5, 1: 51}}, "is green for 2 s, under 5 s"),
        ("stages", {"yellow_after_s": {0: 1}}, "has 1 s of yellow"),
        ("stages", {"movements": {0: "NBT SBT EBT"}}, "conflict, and both have priority"),
        ("rings", {"split_after_s": {0: 8, 1: 38}}, "green of phase 1 is 4 s"),
        ("rings", {"red_clearance_after_s": {3: 0}}, "all-red of phase 4 is 0 s, under its AllRed of 2 s"),
    ],
)
def test_an_edited_sheet_gets_the_safety_check(scenario, edits, words, request, tmp_path):
    sheet = todays_sheet(config := request.getfixturevalue(scenario))
    sheet.update(pd.DataFrame(edits))
    sheet.to_csv(tmp_path / "sheet.csv", index=False)
    found = so_pyomo.evaluate(config, tmp_path / "sheet.csv", replications=1)
    assert found.plans.rejected_because[1] == "unsafe" and words in " ".join(found.warnings)
