import re
import shutil

import pandas as pd
import pytest

import so_pyomo
from scripts.benchmarks.synchro import read_cells, shown_states
from tests.formats.synchro.example import EXAMPLE, ONE_CONTROLLER, THREE_SIDES, edited, imported, rows_of, saved

TIMINGS = {"Cycle Length", "Offset", "MaxGreen", "BRP", "Start", "End", "Yield", "Yield170"}
FIXED = {f"Timeplans, Control Type, {node}": {"DATA": 0} for node in "12"}


def searched(path, folder, **options):
    scenario = imported(path, folder / "scenario", minutes=5).scenario
    options = {"vary": "splits,cycle,offsets", "budget": 4, "validate": 0, "workers": 1} | options
    return so_pyomo.optimize(scenario, out=folder / "results", **options)


@pytest.fixture(scope="module")
def once(tmp_path_factory):
    searched(EXAMPLE, folder := tmp_path_factory.mktemp("once"), validate=2)
    return folder


@pytest.fixture
def folder(once, tmp_path):
    return shutil.copytree(once, tmp_path / "copy")


def export(folder, **options):
    return so_pyomo.export_synchro(folder / "results", folder / "tuned.csv", scenario=folder / "scenario", **options)


def lights_with_every_phase_called(scenario, plan=None):
    """What plain sumo shows once it has settled. A turn on red counts as red."""
    held = scenario.parent.with_name(f"{scenario.parent.name}-held")
    shutil.copytree(scenario.parent, held)
    text = (network := held / "synchro.net.xml").read_text(encoding="utf-8")
    if plan:
        logics = re.compile(r"<tlLogic.*</tlLogic>", re.DOTALL)
        text = logics.sub(lambda _: logics.search(plan.read_text(encoding="utf-8"))[0], text)
    text = re.sub(r'(key="maxRecall" value=")[^"]*', r"\g<1>1,2,3,4,5,6,7,8", text)
    network.write_text(text, encoding="utf-8")
    shown = {}
    for signal, switches in shown_states(held / scenario.name).items():
        by_second = pd.Series(dict(switches)).reindex(range(600, 1000), method="ffill")
        shown[signal] = by_second.str.replace("s", "r").tolist()
    return shown


@pytest.mark.parametrize(
    ("changes", "vary"),
    [
        ({}, "splits,cycle,offsets,order,detectors"),
        (FIXED, "splits,cycle,offsets,order"),
        (THREE_SIDES, "splits,cycle,offsets"),
        (ONE_CONTROLLER, "splits,cycle,offsets"),
    ],
    ids=["NEMA", "fixed-time", "actuated stages", "two nodes on a controller"],
)
def test_importing_the_export_gives_the_lights_that_were_tuned(changes, vary, tmp_path):
    searched(edited(tmp_path, changes), tmp_path, vary=vary)
    exported = export(tmp_path)
    again = imported(exported.file, tmp_path / "again")
    assert "1" in exported.signals
    assert not [note for note in again.notes if note.startswith("Looks wrong")]
    tuned = lights_with_every_phase_called(tmp_path / "scenario/synchro.sumocfg", tmp_path / "results/plan.add.xml")
    assert lights_with_every_phase_called(again.scenario) == tuned


def test_only_timings_change_and_what_derives_from_them_agrees(folder):
    before, after = read_cells(EXAMPLE), read_cells(export(folder).file)
    assert {key[1].removeprefix("Local") for key in before if before[key] != after[key]} == TIMINGS - {"BRP"}
    for node in "123":
        cycle_s, offset_s = (float(after["Timeplans", record, node]["DATA"]) for record in ("Cycle Length", "Offset"))
        phases = pd.DataFrame({key[1]: cells for key, cells in after.items() if key[::2] == ("Phases", node)})
        for phase in phases.dropna(subset="MaxGreen").astype(float).fillna(0).itertuples():
            assert phase.Yield == (phase.Start + phase.MaxGreen) % cycle_s
            assert phase.End == (phase.Yield + phase.Yellow + phase.AllRed) % cycle_s
            assert phase.Yield170 == (phase.Yield - phase.DontWalk) % cycle_s
            assert phase.LocalYield == (phase.Yield - offset_s) % cycle_s
            assert phase.MaxGreen >= max(phase.MinGreen, phase.Walk + phase.DontWalk)


def test_walkers_keep_their_time_where_cars_would_gain_by_less(tmp_path):
    quiet = {"Lanes, Volume, 3": {"NBL": 5, "NBR": 5, "WBT": 1800}, "Phases, DontWalk, 3": {"D8": 28}}
    searched(edited(tmp_path, quiet), tmp_path, vary="splits", signals="3")
    assert read_cells(export(tmp_path).file)["Phases", "MaxGreen", "3"]["D8"] == "33"


def test_a_plan_that_changes_nothing_gives_the_same_bytes(tmp_path):
    path = saved(tmp_path / "excel.csv", [[*row, "", ""] for row in rows_of()], "utf-16", delimiter="\t")
    searched(path, tmp_path, budget=1)
    exported = export(tmp_path)
    assert (exported.signals, exported.file.read_bytes()) == ([], path.read_bytes())


def test_the_export_keeps_the_encoding_and_separator(folder):
    plain = rows_of(export(folder).file)
    saved(folder / "scenario" / "synchro.utdf", rows_of(), "utf-16", delimiter=";")
    written = export(folder, overwrite=True).file.read_bytes()
    assert written == saved(folder / "wanted.csv", plain, "utf-16", delimiter=";").read_bytes()


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('type="static"', 'type="actuated"', "Signal 3: its lights or detectors do not follow"),
        ('state="GGGgsrrsrrrrrr', 'state="GrGgsrrsrrrrrr', "Signal 2: the lanes of 2 EBT show different lights"),
        ('state="GGGsrGGg', 'state="GGGsrGGr', "Signal 3: its lights or detectors do not follow"),
    ],
)
def test_what_the_format_cannot_hold_is_refused_by_name(old, new, words, folder):
    plan = folder / "results" / "plan.add.xml"
    plan.write_text(plan.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")
    with pytest.raises(so_pyomo.InputError, match=words):
        export(folder)
    assert not (folder / "tuned.csv").exists()


def test_no_input_is_replaced(folder):
    original = shutil.copy(EXAMPLE, folder / "mine.csv")
    for target in (original, folder / "scenario" / "synchro.net.xml", folder / "results" / "runs.csv"):
        with pytest.raises(so_pyomo.InputError, match="is an input"):
            so_pyomo.export_synchro(folder / "results", target, scenario=folder / "scenario", overwrite=True)
    export(folder)
    with pytest.raises(so_pyomo.InputError, match="--overwrite"):
        export(folder)


def test_another_import_is_not_taken_for_the_one_searched(folder):
    imported(EXAMPLE, folder / "scenario", nodes="1,2", overwrite=True)
    with pytest.raises(so_pyomo.InputError, match="is not the network that"):
        export(folder)


def test_the_report_holds_the_counts_against_the_flows(once):
    table = pd.read_csv(once / "results" / "count_check.csv")
    gaps, sums = table.simulated_veh_h - table.count_veh_h, table.simulated_veh_h + table.count_veh_h
    assert list(table.geh) == pytest.approx(list((2 * gaps**2 / sums) ** 0.5), abs=0.02)
    assert f"{(table.geh < 5).sum()} of 36 counted movements" in (once / "results" / "report.html").read_text("utf-8")
