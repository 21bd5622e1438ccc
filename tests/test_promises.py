"""What a release offered, and what it stored, must work in every later one. `stored/` has a folder for each."""

import inspect
import json
import shutil
from pathlib import Path

import pandas as pd
import pytest
import typer

import so_pyomo
import so_pyomo.fleet
from so_pyomo.cli.main import app
from tests.simulators.command import toy
from tests.stored_files import runs_in

RELEASES = sorted((Path(__file__).parent / "stored").iterdir())
SEARCHES = [(release, path.parent.name) for release in RELEASES for path in sorted(release.glob("*/results"))]
# These were removed on purpose. The changelog gives the upgrade step for each.
REMOVED = {"so-pyomo optimize --fixed-time", "so-pyomo inspect --fixed-time"}  # in 0.5, for --control fixed


def public_surface():
    """Each name with each of its arguments, and each command with each of its flags."""
    for module in (so_pyomo, so_pyomo.fleet):
        for name in module.__all__:
            yield f"{module.__name__}.{name}"
            if not name.endswith("Error"):
                yield from (
                    f"{module.__name__}.{name}({p})" for p in inspect.signature(getattr(module, name)).parameters
                )
    commands = [("so-pyomo", typer.main.get_command(app))]
    for name, command in commands:
        yield from (f"{name} {flag}" for parameter in command.params for flag in parameter.opts if flag[0] == "-")
        commands += [(f"{name} {word}", each) for word, each in getattr(command, "commands", {}).items()]


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def stored(request, tmp_path):
    return shutil.copytree(request.param, tmp_path / "stored")


def search_in(stored):
    return next((stored / "study" / "cells").iterdir())


def resumed(stored, budget):
    options = {"vary": "splits,cycle,offsets", "budget": budget, "validate": 0}
    return so_pyomo.optimize(stored / "scenario" / "a.sumocfg", out=search_in(stored), resume=True, **options)


def test_every_name_and_flag_is_still_there(stored):
    released = set((stored / "public.txt").read_text().splitlines())
    assert released - set(public_surface()) == released & REMOVED


def test_a_journal_resumes_with_all_its_runs(stored):
    before = list(pd.read_csv(search_in(stored) / "runs.csv").objective)
    assert list(resumed(stored, len(before) + 1).runs.objective)[:-1] == pytest.approx(before)


def test_a_journal_is_followed_where_this_version_would_have_chosen_another_plan(stored):
    journal = search_in(stored) / "journal.jsonl"
    entries = [json.loads(line) for line in journal.read_text().splitlines()]
    second = next(entry for entry in entries if entry.get("key") == "run 2")
    second["plan"]["A"]["durations_s"].reverse()
    second["plan"]["A"]["durations_s"].append(second["plan"]["A"]["durations_s"].pop(0))  # the greens have swapped
    journal.write_text("".join(json.dumps(entry) + "\n" for entry in entries))
    result = resumed(stored, 3)
    assert (result.runs.step[1], result.runs.objective[1]) == ("sample", second["measurement"]["values"]["delay"])


@pytest.mark.parametrize(
    ("stored", "name"), SEARCHES, indirect=["stored"], ids=lambda each: getattr(each, "name", each)
)
def test_a_finished_search_resumes_to_the_same_plan_and_repeats_no_run(stored, name):
    folder = stored / name / "results"
    kept = {file: (folder / file).read_text() for file in ("plan.add.xml", "validation.csv")}
    runs = runs_in(folder)
    summary = json.loads((folder / "summary.json").read_text())
    options, was_worse = summary["options"], summary["gain"] < 0
    given = {key: options[key] for key in ("vary", "control", "budget", "validate") if key in options}
    if (own := stored / name / "own.py").exists():
        given |= {"objective": own, "limits": own}
    assert "<svg" in so_pyomo.write_report(folder).read_text(encoding="utf-8")
    so_pyomo.optimize(stored / name / "a.sumocfg", out=folder, resume=True, **given)
    now = {file: (folder / file).read_text() for file in kept}
    if was_worse:
        assert "tlLogic" not in now["plan.add.xml"]
        now["plan.add.xml"] = (folder / "rejected.add.xml").read_text()
    assert now == kept
    assert runs_in(folder) == runs


@pytest.mark.parametrize("stored", [each for each in RELEASES if (each / "synchro").is_dir()], indirect=True)
def test_an_import_of_synchro_resumes_and_exports_the_same_file(stored):
    folder = stored / "synchro"
    options = {"vary": "splits,cycle,offsets", "budget": 3, "validate": 2, "out": folder / "search", "resume": True}
    assert so_pyomo.optimize(folder / "scenario" / "synchro.sumocfg", **options).count_check.geh.notna().all()
    exported = so_pyomo.export_synchro(folder / "search", folder / "again.csv")
    assert exported.signals
    assert exported.file.read_bytes() == (folder / "tuned.csv").read_bytes()


@pytest.mark.parametrize("stored", [each for each in RELEASES if (each / "phases").is_dir()], indirect=True)
def test_more_validation_measures_every_seed_as_this_release_does(stored):
    options = {"vary": "cycle,order,phases,splits", "validate": 3}
    options["budget"] = json.loads((stored / "phases" / "results" / "summary.json").read_text())["runs"]
    result = so_pyomo.optimize(
        stored / "phases" / "a.sumocfg", out=stored / "phases" / "results", resume=True, **options
    )
    assert len(result.movements) and result.movements.delay_change_ci_s.notna().all()


@pytest.mark.parametrize("stored", [each for each in RELEASES if (each / "synchro/compared").is_dir()], indirect=True)
def test_a_comparison_of_plans_makes_its_report(stored):
    assert "tuned.csv" in so_pyomo.write_report(stored / "synchro" / "compared").read_text(encoding="utf-8")


def test_every_component_of_the_model_is_still_there(stored):
    for options, names in json.loads((stored / "components.json").read_text()):
        model = so_pyomo.build_model(toy.FOLDER, **options)
        assert set(names) <= {f"{each.ctype.__name__} {each.name}" for each in model.component_objects()}


def test_results_make_their_reports(stored):
    for folder in (search_in(stored), stored / "study", stored / "tuned"):
        assert "<svg" in so_pyomo.write_report(folder).read_text(encoding="utf-8")


@pytest.mark.parametrize("stored", [each for each in RELEASES if (each / "solvers").is_dir()], indirect=True)
def test_a_solver_study_makes_its_report(stored):
    assert "uno-embedded" in so_pyomo.write_report(stored / "solvers").read_text(encoding="utf-8")


def test_a_study_keeps_its_finished_cells(stored):
    before = pd.read_csv(stored / "study" / "results.csv")
    after = so_pyomo.run_study(stored / "study.toml", out=stored / "study")
    assert (list(after.folder), list(after.search_s)) == (list(before.folder), list(before.search_s))


@pytest.mark.parametrize("stored", [each for each in RELEASES if (each / "records").is_dir()], indirect=True)
def test_a_fleet_from_records_replays_to_the_same_losses(stored):
    folder = stored / "records"
    fleet = so_pyomo.fleet.Fleet.load(folder / "fleet.toml")
    rule = so_pyomo.fleet.Rule.load(folder / "replayed" / "rule.json")
    assert fleet.variation and fleet.cycle_hours == 168
    again = so_pyomo.fleet.replay(fleet, fleet.records.files, rule=rule)
    assert list(again.by_day.lost) == list(pd.read_csv(folder / "replayed" / "by_day.csv").lost)
    assert "Day by day" in so_pyomo.write_report(folder / "replayed").read_text(encoding="utf-8")


def test_a_fleet_and_its_rule_load(stored):
    fleet = so_pyomo.fleet.Fleet.load(stored / "fleet.toml")
    rule = so_pyomo.fleet.Rule.load(stored / "tuned" / "rule.json")
    assert so_pyomo.fleet.bound(fleet).cost == pytest.approx(0.04375)
    assert so_pyomo.fleet.dispatch(fleet, rule, [0, 4])[0][:2] == ("south", "north")


@pytest.mark.parametrize("stored", [each for each in RELEASES if (each / "restricted").is_dir()], indirect=True)
def test_a_rule_keeps_its_restrictions(stored):
    fleet, rule = so_pyomo.fleet.Fleet.load(stored / "fleet.toml"), so_pyomo.fleet.Rule.load(stored / "restricted")
    assert so_pyomo.fleet.dispatch(fleet, rule, [0, 4]) == [("south", "north", 1)]
    assert "The edit costs" in so_pyomo.write_report(stored / "restricted").read_text(encoding="utf-8")


@pytest.mark.parametrize("stored", [each for each in RELEASES if (each / "day").is_dir()], indirect=True)
def test_a_schedule_from_counts_resumes_to_the_same_file(stored):
    folder = stored / "day" / "plans"
    kept = {name: (folder / name).read_text() for name in ("plan.add.xml", "journal.jsonl", "schedule.csv")}
    assert "<svg" in so_pyomo.write_report(folder).read_text(encoding="utf-8")
    options = {"at": "08:00", "budget": 5, "validate": 2, "out": folder, "resume": True}
    so_pyomo.schedule(stored / "day" / "scenario" / "scenario.sumocfg", **options)
    assert kept == {name: (folder / name).read_text() for name in kept}
