import json
import re
import shlex
import subprocess
import sys
from xml.etree import ElementTree

import matplotlib
import pandas as pd
import pytest
from typer.testing import CliRunner

import so_pyomo
from so_pyomo.cli.main import app
from so_pyomo.workflow.choices.options import parse_options
from so_pyomo.workflow.choices.repeat import command_line
from tests.report.pages import ODD_ROAD, ODD_SIGNAL, Page
from tests.simulators.sumo.builders import plain_sumo, write_scenario
from tests.simulators.sumo.odd_scenarios import ODD


def summary_of(folder):
    return json.loads((folder / "summary.json").read_text(encoding="utf-8"))


def page_of(config, out, **options):
    so_pyomo.optimize(config, out=out, **{"budget": 3, "validate": 2, **options})
    return Page(out)


def test_the_verdict_gives_the_hours_that_plain_sumo_saves(searched):
    summary, page = summary_of(searched), Page(searched)
    config, seeds = searched.parent / "my scenario" / "a.sumocfg", summary["validation_seeds"]

    def hours(plan):
        trips = [trip for seed in seeds for trip in plain_sumo(config, seed, plan=plan).values()]
        return sum(float(trip["timeLoss"]) + float(trip["departDelay"]) for trip in trips) / 3600 / len(seeds)

    saved = hours(None) - hours(searched / "plan.add.xml")
    assert summary["vehicle_hours_saved"] == pytest.approx(saved)
    assert f"Adopt the new plan {summary['verdict']} The new plan saves {saved:.1f} vehicle-hours" in page.text


def test_every_figure_is_there(searched):
    assert Page(searched).plots() == [
        *("Map: Change in delay", "Map: Spillback", "Map: Change in SD of travel time"),
        *("Time-space diagram, before", "Time-space diagram, after") * 2,
        "Empirical cdfs of the validation runs",
        "The objective of each run of the search",
        "The model's predictions against the simulator",
    ]


def test_the_timing_sheets_are_the_plan_file(searched):
    page, logics = Page(searched), list(ElementTree.parse(searched / "plan.add.xml").iter("tlLogic"))
    for title, first in (("Green (s)", 0), ("Yellow (s)", 1)):
        shown_s = [[float(cell.split()[-1]) for cell in row[1:]] for row in page.rows_of(title)]
        assert shown_s == [[float(phase.get("duration")) for phase in logic[first:4:2]] for logic in logics]
    offsets = re.findall(r"Offset \(s\)(?:\d+ → )?(\d+)", page.text)
    assert list(map(float, offsets)) == [float(logic.get("offset")) for logic in logics]


def test_movements_that_got_worse_come_first_and_are_marked(copied):
    table = pd.read_csv(copied / "movements.csv").set_index("approach")
    table[["delay_change_s", "delay_change_ci_s", "volume_after_veh_h"]] = [-2.0, 1.0, 100.0]
    table.loc["wA", ["delay_change_s", "delay_change_ci_s", "volume_after_veh_h"]] = [3.0, 4.0, 900.0]
    table.loc["NB", "delay_change_s"] = 9.0
    table.to_csv(copied / "movements.csv")
    so_pyomo.write_report(copied)
    rows = [row for row in Page(copied).rows if len(row) > 9 and row[5][0] in "▲△"]
    marked = [(row[0][-3:], row[5]) for row in rows if re.search("B[LTR]$", row[0])]
    assert marked[:2] == [("EBT", "△ +3.0 ± 4.0"), ("SBR", "▲ +9.0 ± 1.0")]
    assert sorted(marked[2:]) == sorted(marked[:2])


def test_ids_stay_text_in_tables_plots_and_spreadsheets(copied):
    page = Page(copied)
    assert page.rows_of(f"SB {ODD_ROAD}") and ODD_SIGNAL in page.plot_texts
    assert f",'{ODD_ROAD}," in (copied / "approaches.csv").read_text(encoding="utf-8")
    for path in [*copied.glob("*.csv"), *copied.glob("*.json")]:  # SUMO allows no such id, but tables do
        text = path.read_text(encoding="utf-8").replace(ODD_SIGNAL, "<q>").replace("a.sumocfg", "<q>&amp;")
        path.write_text(text, encoding="utf-8")
    so_pyomo.write_report(copied)
    page = Page(copied)
    assert "q" not in {tag for tag, _ in page.tags}
    assert "Signal <q>" in page.text and "<q>&amp;" in page.text and "<q>" in page.plot_texts


def test_the_command_needs_only_the_tables_and_makes_the_same_page(searched, tmp_path):
    (folder := tmp_path / searched.name).mkdir()
    for path in [*searched.glob("*.csv"), *searched.glob("*.json")]:
        (folder / path.name).write_bytes(path.read_bytes())
    code = "import sys; from so_pyomo.cli.main import app; app(standalone_mode=False); print(*sys.modules)"
    said = subprocess.run([sys.executable, "-c", code, "report", folder], capture_output=True, text=True, check=True)
    assert f"Report: {folder / 'report.html'}" in said.stdout
    assert not {"so_pyomo.simulators", "pyomo", "matplotlib.pyplot"} & set(said.stdout.split())
    assert (folder / "report.html").read_bytes() == (searched / "report.html").read_bytes()


def test_the_users_plot_settings_neither_matter_nor_change(searched, copied):
    with matplotlib.rc_context({"text.usetex": True, "font.size": 30}):
        so_pyomo.write_report(copied)
        assert matplotlib.rcParams["font.size"] == 30
    assert Page(copied).plot_texts == Page(searched).plot_texts


def test_tables_that_a_spreadsheet_saved_again_give_the_same_page(searched, copied):
    for path in copied.glob("*.csv"):
        pd.read_csv(path).to_csv(path, sep=";", decimal=",", index=False, encoding="utf-8-sig", lineterminator="\r\n")
    so_pyomo.write_report(copied)
    assert Page(copied).rows == Page(searched).rows


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("summary.json", None, "holds no summary.json"),
        ("summary.json", '{"format": 1, "kind": "signals"}', "summary.json: has no '"),
        ("summary.json", '{"format": 1, "kind": "boats"}', "'boats', which has no report"),
        ("drawings.json", "{", "drawings.json: cannot be read"),
        ("runs.csv", None, "runs.csv: cannot be read"),
        ("links.csv", "plan,link\n", "links.csv: has no column 'vehicles'"),
    ],
)
def test_a_damaged_folder_is_named_and_keeps_its_page(name, text, message, searched, copied):
    (copied / name).unlink() if text is None else (copied / name).write_text(text)
    with pytest.raises(so_pyomo.InputError, match=message):
        so_pyomo.write_report(copied)
    assert Page(copied).text == Page(searched).text


def test_the_command_on_the_page_repeats_the_search(searched, tmp_path, monkeypatch):
    command = Page(searched).text.split("input files: ")[1].split(" Objective")[0]
    assert "--min-green 6" in command and "--seed" not in command
    monkeypatch.chdir(tmp_path)
    assert CliRunner().invoke(app, shlex.split(command)[1:]).exit_code == 0
    for name in ("plan.add.xml", "approaches.csv", "drawings.json"):
        assert (tmp_path / "out-again" / name).read_bytes() == (searched / name).read_bytes()


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"preset": "paper", "objective": "delay", "start": "random", "sample_share": 0.0},
        {
            "routes": ["a,b.xml", "it's.xml"],
            "signals": "-1#2,$HOME",
            "group": ["a,b", "c,d"],
            "ignore_turn_guideline": True,
        },
        {"edit_model": "my edit.py", "warm_up": 0.5, "validate": 0},
        {"solver_option": {"tol": 1e-6, "mu_strategy": "adaptive"}, "constant": {"initial_radius": 0.25}},
    ],
)
def test_the_command_line_gives_back_its_options(options, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "my edit.py").write_text("def edit(model): pass")
    (tmp_path / "a,b.xml").touch()
    given = {}

    def record(scenario, **flags):
        given.update(flags)
        raise so_pyomo.InputError("far enough")

    monkeypatch.setattr(so_pyomo, "optimize", record, raising=False)
    CliRunner().invoke(app, shlex.split(command_line("-city.sumocfg", parse_options(options)))[1:])
    assert given.pop("out") and given.pop("progress")
    assert parse_options(given).to_json() == parse_options(options).to_json()


def test_without_validation_nothing_is_claimed(tmp_path):
    page = page_of(write_scenario(tmp_path), tmp_path / "out", validate=0, edit_model=lambda model: None)
    assert "Not proven" in page.text and "There are no figures for the movements" in page.text
    assert "vehicle-hours" not in page.text.lower() and "Checked by" not in page.text
    assert page.plots()[:2] == ["Map: Delay", "Map: SD of travel time"]
    assert "edited by a Python function" in page.text


def test_with_no_gain_only_the_existing_plan_is_shown(tmp_path):
    page = page_of(write_scenario(tmp_path), tmp_path / "out", budget=1)
    assert "Keep the existing plan" in page.text and "No timing changes" in page.text
    assert len(page.rows_of("EB wA")[0]) == 8
    assert "Time-space diagram, before" in page.plots() and "Time-space diagram, after" not in page.plots()


def test_with_no_plan_none_is_named(tmp_path):
    def edit(model):
        model.green["A", 0].setub(20)

    page = page_of(write_scenario(tmp_path), tmp_path / "out", budget=1, edit_model=edit)
    assert "No plan that meets the constraints" in page.text and "plan.add.xml" not in page.text


def test_an_interrupted_search_leaves_no_stale_page_and_can_be_reported(tmp_path):
    config, out = write_scenario(tmp_path), tmp_path / "out"
    page_of(config, out, budget=2, validate=0)

    def interrupt(progress):
        if progress.done == 3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        so_pyomo.optimize(config, out=out, budget=9, resume=True, progress=interrupt)
    assert not (out / "report.html").exists()
    so_pyomo.write_report(out)
    assert "interrupted after 3 of 9 runs" in Page(out).text


def test_actuated_signals_and_another_objective(tmp_path):
    config = ODD["actuated_network"](tmp_path)
    page = page_of(config, tmp_path / "out", objective="vehicles")
    assert "A green's time is its maximum" in page.text and "Offset to the" not in page.text
    assert "Mean number of vehicles (veh)" in page.plot_texts
    assert "actuated → fixed-time" in page_of(config, tmp_path / "fixed", control="fixed").text


def test_ignored_settings_stand_beside_the_verdict(tmp_path):
    page = page_of(write_scenario(tmp_path, options={"max-depart-delay": 5}), tmp_path / "out", budget=1, validate=0)
    assert "Warning: a.sumocfg sets max-depart-delay, which is ignored" in page.text.split("Network")[0]


def test_a_command_simulator_has_timings_and_evidence_but_no_map(tmp_path):
    so_pyomo.write_example("tables", tmp_path)
    command = shlex.join([sys.executable, str(tmp_path / "simulate.py")]) + " {plan} {seed}"
    page = page_of(tmp_path, tmp_path / "out", command=command)
    assert "this simulator does not say where its roads are" in page.text and page.rows_of("Split (s)")
    assert page.plots()[0] == "Empirical cdfs of the validation runs"


def test_a_page_that_no_search_wrote_is_not_replaced(tmp_path):
    (tmp_path / "report.html").write_text("mine")
    with pytest.raises(so_pyomo.InputError, match=r"already holds report\.html"):
        so_pyomo.optimize(write_scenario(tmp_path), out=tmp_path, budget=1)
    assert (tmp_path / "report.html").read_text() == "mine"
