import json
import shutil
import sys
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest

from so_pyomo.cli.fleet import progress
from so_pyomo.cli.main import main
from tests.fleet.systems import EXAMPLES, TWO_REGIONS


@pytest.fixture
def fleet(tmp_path, monkeypatch, capsys):
    """Runs `so-pyomo fleet ...` in a folder that holds two.toml and the example's trips, and returns what it prints."""
    monkeypatch.chdir(tmp_path)
    Path("two.toml").write_text(TWO_REGIONS.replace("north", "[red]north").replace("south", "=south"))
    for name in ("trips.csv", "zones.csv"):
        shutil.copy(EXAMPLES / name, name)

    def run(arguments, status=0):
        monkeypatch.setattr(sys, "argv", ["so-pyomo", "fleet", *arguments.split()])
        with pytest.raises(SystemExit) as stop:
            main()
        printed = capsys.readouterr()
        assert stop.value.code == status, printed.err
        return printed.err if status == 2 else printed.out

    return run


def test_exact_commands(fleet):
    assert json.loads(fleet("bound two.toml --json"))["cost"] == pytest.approx(0.04375)
    assert json.loads(fleet("optimal two.toml --vehicles 1 --json"))["cost"] == pytest.approx(0.549673, abs=1e-6)
    assert "[red]north" in fleet("bound two.toml")
    assert "0.128381" in fleet("optimal two.toml --method lp --out exact")
    assert pd.read_csv("exact/policy.csv")["send: =south > [red]north"].max() >= 1
    assert "fleet tune" in fleet("optimal two.toml --vehicles 500", 2)


def test_a_tuned_rule_is_saved_and_simulates_to_the_same_cost(fleet):
    assert "even spread every 30 minutes" in fleet("tune two.toml --effort 0.01")
    saved = json.loads(Path("two-tuned/summary.json").read_text())
    assert (saved["kind"], saved["format"], saved["command"]) == ("fleet", 1, "tune")
    assert json.loads(fleet("simulate two.toml --rule two-tuned/rule.json --json"))["cost"] == saved["cost"]
    assert pd.read_csv("two-tuned/by_region.csv").region.tolist() == ["[red]north", "'=south"]


def test_parameters_from_flags(fleet):
    result = json.loads(fleet("simulate two.toml --controller time --levels 3,0 --every-minutes 5 --hours 99 --json"))
    assert (result["rule"]["levels"], result["rule"]["every_minutes"]) == ([[3, 0]], [5])
    assert result["cost"] == pytest.approx(0.7 * result["lost_share"] + 0.3 * result["empty_share"])
    assert "needs --controller" in fleet("simulate two.toml --levels 3,0", 2)
    assert "takes no threshold" in fleet("simulate two.toml --controller time --threshold 1", 2)
    assert "commas" in fleet("simulate two.toml --controller time --levels a", 2)


def test_results_are_replaced_only_when_asked_and_inputs_never(fleet):
    fleet("simulate two.toml --hours 50 --out run")
    first = Path("run/summary.json").read_text()
    assert "--overwrite" in fleet("simulate two.toml --hours 60 --out run", 2)
    assert "holds the input" in fleet("simulate run/fleet.toml --out run --overwrite", 2)
    assert "holds the input" in fleet("simulate two.toml --rule run --threshold 1 --out run --overwrite", 2)
    assert "no fleet results" in fleet("simulate two.toml --out . --overwrite", 2)
    assert Path("run/summary.json").read_text() == first
    fleet("simulate two.toml --hours 60 --out run --overwrite")
    assert json.loads(Path("run/summary.json").read_text())["hours"] == 60


def test_overwriting_replaces_all_the_earlier_results_or_none(fleet, monkeypatch):
    def disk_full(*_):
        raise OSError(28, "No space left on device")

    fleet("simulate two.toml --hours 50 --out run")
    before = {file.name: file.read_bytes() for file in Path("run").iterdir()}
    with monkeypatch.context() as patch:
        patch.setattr("so_pyomo.fleet.results.write_json", disk_full)
        assert "No space left" in fleet("optimal two.toml --out run --overwrite", 2)
    assert {file.name: file.read_bytes() for file in Path("run").iterdir()} == before
    fleet("optimal two.toml --out run --overwrite")
    assert {file.name for file in Path("run").glob("[!.]*")} == {
        "fleet.toml",
        "policy.csv",
        "report.html",
        "summary.json",
    }


def test_from_trips_to_a_simulation(fleet):
    assert "unknown zone" in fleet("from-trips trips.csv --zones zones.csv --start-hours 0,6,10 --scale 10")
    assert "6-10 h" in fleet("simulate fleet.toml --controller event --hours 24")
    assert "--overwrite" in fleet("from-trips trips.csv", 2)
    assert "one of the inputs" in fleet("from-trips trips.csv --out trips.csv --overwrite", 2)
    assert len(json.loads(fleet("from-trips trips.csv --overwrite --json"))["regions"]) == 19


def test_size(fleet):
    result = json.loads(fleet("size two.toml --target-share 0.8 --effort 0.1 --out sized --json"))
    curve = pd.read_csv("sized/curve.csv")
    assert result["vehicles"] == curve.vehicles[curve.served_share >= 0.8].min()
    assert f"vehicles = {result['vehicles']}\n" in Path("sized/fleet.toml").read_text()
    assert "No size tried" in fleet("size two.toml --controller none --effort 0.1", 1)


@pytest.mark.usefixtures("short_runs")
def test_size_and_replay_agree_on_the_records(fleet):
    assert "Fit: " in fleet("from-trips trips.csv --zones zones.csv")
    sized = fleet("size fleet.toml --controller static --target-share 0.7 --effort 0.01 --out sized")
    result = json.loads(fleet("replay sized/fleet.toml trips.csv --rule sized --json"))
    assert f"In a replay of the records, they serve {result['served_share']:.2%}" in sized
    assert "Promised and replayed service" in Path("sized/report.html").read_text(encoding="utf-8")
    assert [day["weekday"] for day in result["by_day"]] == ["Mon", "Tue", "Wed", "Thu", "Fri"]
    assert (result["requests"], result["cost_ci"]) == (1463, None)
    assert "loses clearly more" not in fleet("replay fleet.toml trips.csv --scale 5")
    assert "longer than 20 min" in fleet("replay fleet.toml trips.csv --max-minutes 20")
    assert "holds the input" in fleet("replay fleet.toml sized/curve.csv --out sized --overwrite", 2)


def test_a_log_gets_lines_of_progress_only_when_the_work_is_long(capsys, monkeypatch):
    now = [0.0]
    monkeypatch.setattr(progress, "time", SimpleNamespace(monotonic=lambda: now[0]))
    with progress.share_done("Simulating") as show:
        for now[0] in (1, 20, 21):
            show(now[0] / 200)
    assert capsys.readouterr().err == "Simulating: 10%, about 3 minutes left\n"
