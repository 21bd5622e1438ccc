"""One sheet, and all that comes from it: SUMO's lights, the UTDF file and the report."""

import re
from itertools import pairwise

import pandas as pd
import pyomo.environ as pyo
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import so_pyomo
from tests.formats.synchro.example import THREE_SIDES, edited, imported, network_of, only_phases, rows_of, same_for
from tests.report.pages import Page
from tests.simulators.sumo.builders import plain_states

KEYED_IN = ["split", "min_green", "max_green", "yellow", "red_clearance", "walk", "cycle", "offset"]
TITLES = {"split": "Split", "min_green": "Min green", "yellow": "Yellow", "red_clearance": "Red clearance"}
SETTLED_S = 300


def controller(control_type, referenced_to, turns_s, throughs_s, lags, clearances_s, offset_s, third_barrier):
    """Node 1 with eight phases on maximum recall, so that each runs to its force-off."""
    splits_s, codes, clearance_s = {}, {}, dict.fromkeys((1, 3, 5, 7), (3, 1))
    for place, turn in enumerate((1, 5, 3, 7)):
        barrier, ring = divmod(place, 2)
        splits_s |= {turn: turns_s[place], turn + 1: throughs_s[barrier] - turns_s[place]}
        order = (turn + 1, turn) if lags[place] else (turn, turn + 1)
        codes |= {number: 100 * barrier + 10 * ring + 110 + position for position, number in enumerate(order, 1)}
        clearance_s |= {turn + 1: clearances_s[barrier], **({turn: clearances_s[barrier]} if lags[place] else {})}
    if third_barrier:
        splits_s |= {7: splits_s[3], 8: splits_s[4]}
        codes |= {3: 211, 7: 221, 4: 311, 8: 321}
        clearance_s |= {7: clearance_s[3]}
    records = same_for(splits_s, MinGreen=5, VehExt=2, Recall=3) | {"BRP": codes}
    records["MaxGreen"] = {number: split_s - sum(clearance_s[number]) for number, split_s in splits_s.items()}
    records |= {name: {n: each[k] for n, each in clearance_s.items()} for k, name in enumerate(("Yellow", "AllRed"))}
    records |= same_for((2, 6), Walk=4, DontWalk=8)
    plan = {"Control Type": control_type, "Referenced To": referenced_to, "Offset": offset_s}
    plan["Cycle Length"] = sum(throughs_s)
    return only_phases(1, **records) | {f"Timeplans, {name}, 1": {"DATA": value} for name, value in plan.items()}


def greens_by_sheet(sheet, referenced_to):
    """Each phase's start and end of green on the clock, from the sheet's numbers alone."""
    spans_s, barrier_s = {}, 0.0
    for _, group in sheet.groupby("barrier_after"):
        for _, ring in group.groupby("ring_after"):
            clock_s = barrier_s
            for row in ring.sort_values("position_after").itertuples():
                yellow_at_s = clock_s + row.split_after_s - row.yellow_after_s - row.red_clearance_after_s
                spans_s[row.phase] = clock_s, yellow_at_s, clock_s + row.split_after_s, yellow_at_s - 8
                clock_s += row.split_after_s
        barrier_s = clock_s
    moments_s = [spans_s[number][[0, 1, 2, 0, 3][referenced_to]] for number in (2, 6)]
    shift_s = sheet.offset_after_s.iloc[0] - (max if referenced_to == 0 else min)(moments_s)
    return {number: (start_s + shift_s, end_s + shift_s) for number, (start_s, end_s, *_) in spans_s.items()}


def link_of(network, movement):
    up, dest = (next(row for row in rows_of() if row[:2] == [record, "1"]) for record in ("Up Node", "Dest Node"))
    column = next(row for row in rows_of() if "NBL" in row).index(movement)
    connections = network.getTLS("1").getConnections()
    ways = {(a.getEdge().getID(), b.getEdge().getID().split(".")[0]): link for a, b, link in connections}
    return ways[f"{up[column]}_1", f"1_{dest[column]}"]


def searched(path, folder, **options):
    scenario = imported(path, folder / "scenario", nodes=[1], minutes=10)
    return scenario, so_pyomo.optimize(scenario.scenario, out=folder / "out", validate=0, workers=1, **options)


@settings(max_examples=5, derandomize=True, deadline=None)
@given(
    control_type=st.sampled_from([0, 3]),
    referenced_to=st.integers(0, 4),
    turns_s=st.tuples(*[st.integers(12, 20)] * 4),
    throughs_s=st.tuples(st.integers(42, 55), st.integers(42, 55)),
    lags=st.tuples(*[st.booleans()] * 4),
    clearances_s=st.tuples(*[st.tuples(st.sampled_from([4, 4.5]), st.sampled_from([1, 1.5, 2]))] * 2),
    offset_s=st.integers(0, 83),
    third_barrier=st.booleans(),
)
@example(3, 1, (12, 15, 13, 13), (45, 45), (False,) * 4, ((4, 2), (4, 1)), 31, True)
@example(0, 4, (12, 18, 14, 16), (50, 44), (True, False, False, True), ((4.5, 1), (4, 2)), 70, False)
@example(3, 2, (17, 12, 14, 16), (50, 44), (False, True, False, False), ((4, 2), (4, 1.5)), 9, False)
def test_the_lights_the_export_and_the_report_are_the_sheet(
    tmp_path_factory, control_type, referenced_to, turns_s, throughs_s, lags, clearances_s, offset_s, third_barrier
):
    drawn = control_type, referenced_to, turns_s, throughs_s, lags, clearances_s, offset_s, third_barrier
    path = edited(folder := tmp_path_factory.mktemp("agree"), controller(*drawn))

    def another_cycle(model):
        model.new_cycle = pyo.Constraint(expr=model.keyed_in.cycle["1"] == 100)

    scenario, result = searched(path, folder, vary="splits,cycle", budget=2, start="random", edit_model=another_cycle)
    sheet = pd.read_csv(folder / "out" / "timing_sheet.csv")
    assert list(sheet.phase) == list(range(1, 9)) and set(sheet.cycle_after_s) == {100}
    assert set(sheet.offset_before_s) == set(sheet.offset_after_s) == {offset_s}

    steps, network = plain_states(scenario.scenario, result.plan_text)["1"], network_of(scenario)
    for number, wanted_s in greens_by_sheet(sheet, referenced_to).items():
        link = link_of(network, sheet.movements[number - 1].split()[-1])
        changes = [
            (t, now[link] != "G") for (_, was), (t, now) in pairwise(steps) if (was[link] + now[link]).count("G") == 1
        ]
        late_s = [(time_s - wanted_s[ends] + 50) % 100 - 50 for time_s, ends in changes if time_s > SETTLED_S]
        assert len(late_s) >= 5 and max(map(abs, late_s)) <= 1, (number, late_s)

    exported = so_pyomo.export_synchro(folder / "out", folder / "tuned.csv")
    again = searched(exported.file, folder / "again", budget=1, report=False)[1].timing_sheet
    for name in KEYED_IN:
        assert list(again[f"{name}_before_s"]) == pytest.approx(list(sheet[f"{name}_after_s"]), nan_ok=True)

    page = Page(folder / "out")
    for name, title in TITLES.items():
        ((_, *cells),) = page.rows_of(f"{title} (s)")
        shown_s = [(float(cell.split()[0]), float(cell.split()[-1])) for cell in cells]
        assert shown_s == list(zip(sheet[f"{name}_before_s"], sheet[f"{name}_after_s"], strict=True))
    assert re.search(rf"Cycle \(s\)(\d+ → )?100 ?Offset \(s\){offset_s}\b", page.text)


def cells_of(path, record):
    rows = rows_of(path)
    return next(row[2:] for row in rows if row[:2] == [record, "1"])


def by_movement(path, record, node):
    rows = rows_of(path)
    header, row = next(row for row in rows if "NBL" in row), next(row for row in rows if row[:2] == [record, node])
    return dict(zip(header, row, strict=False))


def with_sheet(folder, changes, node):
    """A search that changes nothing, and its sheet for editing."""
    scenario = imported(edited(folder, changes), folder / "scenario", nodes=[node], minutes=2).scenario
    so_pyomo.optimize(scenario, out=folder / "out", budget=1, validate=0, report=False)
    return pd.read_csv(folder / "out" / "timing_sheet.csv", dtype=str).set_index("phase")


def export(folder, sheet):
    sheet.to_csv(folder / "mine.csv")
    return so_pyomo.export_synchro(folder / "out", folder / "tuned.csv", sheet=folder / "mine.csv")


@pytest.mark.parametrize("control_type", [0, 3], ids=["pretimed", "NEMA"])
def test_changes_of_protection_are_exported(control_type, tmp_path):
    recalled = {"Timeplans, Control Type, 2": {"DATA": control_type}, "Phases, Recall, 2": {"D4": 1, "D8": 1}}
    sheet = with_sheet(tmp_path, recalled, 2)
    sheet.loc["1"] = sheet.loc["5"]  # a new leading phase, for the other left turn
    sheet.loc["1", ["movements", "ring_after"]] = "WBL", "1"
    sheet.loc["2", ["split_after_s", "movements"]] = "34", "EBT EBR (EBL)"
    sheet.loc["6", ["split_after_s", "movements"]] = "48", "WBT WBR"
    sheet.loc["5", "split_after_s"] = "0"
    tuned = export(tmp_path, sheet).file
    protected, permitted = by_movement(tuned, "Phase1", "2"), by_movement(tuned, "PermPhase1", "2")
    assert [each.get(turn, "") for turn in ("EBL", "WBL") for each in (protected, permitted)] == ["", "2", "1", ""]
    scenario = imported(tuned, tmp_path / "again", nodes=[2], minutes=2)
    assert not [note for note in scenario.notes if note.startswith("Looks wrong")]
    again = so_pyomo.optimize(scenario.scenario, budget=1, validate=0).timing_sheet.set_index("phase")
    assert again.split_before_s.to_dict() == {1: 14, 2: 34, 4: 42, 6: 48, 8: 42}
    assert list(again.movements[[1, 2, 6]]) == ["WBL", "EBR EBT (EBL)", "WBR WBT"]


def test_gaps_and_minimum_greens_of_actuated_stages_are_exported(tmp_path):
    scenario = imported(edited(tmp_path, THREE_SIDES), tmp_path / "scenario", nodes=[1], minutes=3).scenario

    def edit(model):
        model.max_gap["1"].fix(3.4)
        model.min_green["1", 2].fix(9)

    so_pyomo.optimize(scenario, out=tmp_path / "out", vary="detectors", budget=2, validate=0, edit_model=edit)
    tuned = so_pyomo.export_synchro(tmp_path / "out", tmp_path / "tuned.csv").file
    assert set(cells_of(tuned, "VehExt")) - {""} == {"3.4"} and cells_of(tuned, "MinGreen")[3] == "9"


def test_the_export_takes_the_edited_sheet_and_lends_it_no_verdict(tmp_path):
    sheet = with_sheet(tmp_path, {}, 1)
    sheet.to_csv(tmp_path / "out" / "timing_sheet.csv", sep=";")
    assert so_pyomo.export_synchro(tmp_path / "out", tmp_path / "same.csv").advice == "keep"
    sheet.loc[["1", "2"], "split_after_s"] = "13", "33"
    sheet.to_csv(tmp_path / "out" / "timing_sheet.csv")
    exported = so_pyomo.export_synchro(tmp_path / "out", tmp_path / "tuned.csv")
    assert (exported.advice, cells_of(exported.file, "MaxGreen")[:2]) == ("unproven", ["9", "27"])
    assert "row 2, column 'max_green_after_s'" in exported.warnings[0]


def test_the_export_checks_the_sheet(tmp_path):
    sheet = with_sheet(tmp_path, {}, 1)
    sheet.loc[["3", "4"], "split_after_s"] = "24", "20"
    with pytest.raises(so_pyomo.InputError, match="green of phase 4 is 14 s, under its Walk and DontWalk"):
        export(tmp_path, sheet)


def test_the_report_shows_no_edited_sheet_under_the_searchs_verdict(tmp_path):
    sheet = with_sheet(tmp_path, {}, 1)
    sheet.iloc[::-1].to_csv(tmp_path / "out" / "timing_sheet.csv", sep=";")
    so_pyomo.write_report(tmp_path / "out")
    sheet.assign(offset_after_s="5").to_csv(tmp_path / "out" / "timing_sheet.csv")
    with pytest.raises(so_pyomo.InputError, match="was edited"):
        so_pyomo.write_report(tmp_path / "out")
