"""What the export refuses: a rejected plan, an unsafe file, and another import."""

import json
import shutil
from xml.etree import ElementTree

import pytest

import so_pyomo
from tests.formats.synchro.example import THREE_SIDES, edited, imported

# With its side street on recall, signal 2 never goes back to its left turn, and so has no yellow trap today.
STREET = THREE_SIDES | {"Phases, Recall, 2": {"D4": 1, "D8": 1}}
NEW_KEYS = (
    "sheet_fingerprint",
    "rejected_because",
    "rejected_file",
    "plan_fingerprint",
    "files",
    "utdf_fingerprint",
    "killed_runs",
)


@pytest.fixture(scope="module")
def once(tmp_path_factory):
    """Signal 1 runs actuated stages, signal 2 is NEMA, and signal 3 is fixed-time."""
    folder = tmp_path_factory.mktemp("once")
    scenario = imported(edited(folder, STREET), folder / "scenario", minutes=5).scenario
    options = {"vary": "splits,cycle,offsets", "budget": 4, "validate": 2, "workers": 1, "report": False}
    so_pyomo.optimize(scenario, out=folder / "results", **options)
    return folder


@pytest.fixture
def folder(once, tmp_path):
    return shutil.copytree(once, tmp_path / "copy")


def export(folder):
    return so_pyomo.export_synchro(folder / "results", folder / "tuned.csv", scenario=folder / "scenario")


def assert_refused(folder, words):
    with pytest.raises(so_pyomo.InputError, match=words):
        export(folder)
    assert not (folder / "tuned.csv").exists()


def change_summary(folder, without=(), **values):
    summary = json.loads((path := folder / "results" / "summary.json").read_text(encoding="utf-8"))
    values |= {"format": 1} if without else {}
    path.write_text(json.dumps({key: value for key, value in summary.items() if key not in without} | values))


def edit_plan(folder, signal, changes):
    """Make the plan the imported program of one signal, with other attributes for some of its elements."""
    logic = ElementTree.parse(folder / "scenario" / "synchro.net.xml").find(f"tlLogic[@id='{signal}']")
    logic.set("programID", "mine")
    for path, attributes in changes.items():
        logic.find(path).attrib.update({name: str(value) for name, value in attributes.items()})
    text = ElementTree.tostring(logic, encoding="unicode")
    (folder / "results" / "plan.add.xml").write_text(f"<additional>{text}</additional>", encoding="utf-8")


def phase(name):
    return f"phase[@name='{name}']"


def test_a_rejected_plan_is_refused(tmp_path):
    def too_short(model):
        model.minimum_green.deactivate()
        model.green["3", 2].fix(2)

    scenario = imported(edited(tmp_path, {}), tmp_path / "scenario", nodes="3", minutes=5).scenario
    so_pyomo.optimize(scenario, out=tmp_path / "results", budget=2, validate=0, edit_model=too_short, report=False)
    assert_refused(tmp_path, "fails the safety check, so it is rejected")


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"passes_safety_check": False}, "fails the safety check"),
        ({"meets_limits": False}, "breaks a limit"),
        ({"gain": -0.5}, "is worse on average"),
    ],
)
def test_so_is_one_in_older_results(values, words, folder):
    change_summary(folder, NEW_KEYS, advice="adopt", **values)
    assert_refused(folder, words)
    page = so_pyomo.write_report(folder / "results").read_text(encoding="utf-8")
    assert "Do not use <code>plan.add.xml" in page and "Adopt the new plan" not in page


@pytest.mark.parametrize(
    ("signal", "changes", "words"),
    [
        (3, {phase("2+6"): {"duration": 8, "minDur": 1}}, "green of phase 2 is 8 s, under its MinGreen of 10 s"),
        (3, {phase("8"): {"duration": 9}}, "green of phase 8 is 9 s, under its Walk and DontWalk"),
        (3, {phase("8y"): {"duration": 3}}, "yellow of phase 8 is 3 s, under its Yellow of 4 s"),
        (3, {phase("8r"): {"duration": 1}}, "all-red of phase 8 is 1 s, under its AllRed of 2 s"),
        (1, {phase("4y"): {"duration": 3}, phase("4r"): {"duration": 3}}, "yellow of phase 4 is 3 s"),
        (2, {phase("5"): {"minDur": 2}}, "minimum green of phase 5 is 2 s, under its MinGreen of 5 s"),
        (2, {phase("5"): {"maxDur": 2}, phase("6"): {"maxDur": 36}}, "green of phase 5 is 2 s, under its MinGreen"),
        (2, {phase("5"): {"yellow": 2, "red": 2}}, "yellow of phase 5 is 2 s, under its Yellow of 3 s"),
        (2, {phase("5"): {"yellow": 4, "red": 0}}, "all-red of phase 5 is 0 s, under its AllRed of 1 s"),
        (2, {"param[@key='ring2']": {"value": "6,5,0,8"}}, "trap"),
    ],
)
def test_the_file_itself_is_checked(signal, changes, words, folder):
    edit_plan(folder, signal, changes)
    assert_refused(folder, rf"(?s)fails the safety check.*Signal {signal}: .*{words}")


@pytest.mark.parametrize("without", [(), NEW_KEYS], ids=["new results", "older results"])
def test_the_verdict_is_only_for_the_plan_that_was_judged(without, folder):
    change_summary(folder, without, advice="adopt", verdict="It gains.")
    exported = export(folder)
    assert exported.signals and (exported.advice, exported.verdict) == ("adopt", "It gains.")
    exported.file.unlink()
    edit_plan(folder, 3, {phase("2+6"): {"duration": 70}})
    exported = export(folder)
    assert (exported.signals, exported.advice) == (["3"], "unproven") and "It gains." not in exported.verdict


@pytest.mark.parametrize(
    ("changes", "without", "name"),
    [
        ({"Lanes, Volume, 3": {"NBL": 77}}, (), "synchro.rou.xml"),
        ({"Lanes, Volume, 3": {"NBL": 77}}, NEW_KEYS, "synchro.rou.xml"),
        ({"Phases, MinGap, 3": {"D8": 1.7}}, (), "synchro.utdf"),
    ],
)
def test_another_import_is_refused(changes, without, name, folder):
    change_summary(folder, without)
    imported(edited(folder, STREET | changes), folder / "scenario", minutes=5, overwrite=True)
    assert_refused(folder, f"{name}: is not the file that")


def test_the_same_import_again_is_not(folder):
    imported(edited(folder, STREET), folder / "scenario", minutes=5, overwrite=True)
    (folder / "results" / "journal.jsonl").unlink()
    assert export(folder).signals
