import errno
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from types import SimpleNamespace
from xml.etree import ElementTree

import pytest

from so_pyomo.control.program import Timing
from so_pyomo.errors import InputError, SimulationError
from so_pyomo.files.process import stop_all_processes
from so_pyomo.simulators.sumo.binary import find_tool, sumo_version
from so_pyomo.simulators.sumo.read.scenario import read_scenario
from so_pyomo.simulators.sumo.run.launch import run_sumo
from tests.simulators.sumo.builders import (
    FLOWS,
    assert_same_delays,
    logic,
    plain_sumo,
    snapshot,
    trips_of,
    write_scenario,
)
from tests.simulators.sumo.odd_scenarios import BLOCKER, DETECTOR, ODD

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs /proc or a shell")


def endless(folder):
    return write_scenario(folder, demand=FLOWS.replace("240", "1e8"), options={"end": 1e8})


def wait_for(condition):
    deadline = time.monotonic() + 30
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return found


def simulating(parent):
    """The children of a process that are well into a run."""
    children = [
        pid for task in Path(f"/proc/{parent}/task").iterdir() for pid in (task / "children").read_text().split()
    ]
    outputs = {int(pid): Path(f"/proc/{pid}/cwd/tripinfo.xml") for pid in children}
    return [pid for pid, output in outputs.items() if output.exists() and output.stat().st_size > 10_000]


def is_alive(pid):
    return Path(f"/proc/{pid}/cwd").exists()


def script(path, text):
    path.parent.mkdir(exist_ok=True)
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)
    return path


def test_trips_tell_when_vehicles_were_due_and_how_far_they_got(tmp_path):
    flow = '<flow id="f" from="wA" to="Be" begin="0.5" end="300" period="1"/>'
    trips = trips_of(read_scenario(write_scenario(tmp_path, demand=flow)), {})
    assert all(trip.due_s == pytest.approx(int(trip.id[2:]) + 0.5) for trip in trips)
    kinds = Counter((trip.finished, len(trip.edges), len(trip.exit_times_s)) for trip in trips)
    assert {(True, 3, 3), (False, 3, 0), (False, 0, 0)} <= kinds.keys()
    for trip in trips:
        if trip.finished:
            assert trip.exit_times_s[-1] == pytest.approx(trip.due_s + trip.depart_delay_s + trip.duration_s)


def test_lane_counts_agree_with_the_routes(tmp_path):
    scenario = read_scenario(write_scenario(tmp_path, options={"end": None}))
    with run_sumo(scenario, {}, 1, lane_counts=True) as run:
        driven = Counter(f"{edge}_0" for trip in run.trips() for edge in trip.edges)
        assert run.lane_counts == {lane: driven[lane] for lane in scenario.roads.lanes}
    with run_sumo(scenario, {}, 1, routes=False) as run:
        assert run.lane_counts == {}
        assert {len(trip.edges) for trip in run.trips()} == {0}


@pytest.mark.parametrize("name", ["teleports", "no_end"])
def test_statistics_are_plain_sumos(name, tmp_path):
    config = ODD[name](tmp_path)
    plain_sumo(config, 1, "--statistic-output", tmp_path / "plain.xml")
    plain = ElementTree.parse(tmp_path / "plain.xml")
    with run_sumo(read_scenario(config), {}, 1) as run:
        assert run.teleports == int(plain.find("teleports").get("total"))
        assert (run.teleports > 0) == (name == "teleports")
        assert run.end_s == float(plain.find("performance").get("end"))


def test_collisions_are_counted(tmp_path):
    reckless = '<vType id="DEFAULT_VEHTYPE" tau="0.1" minGap="0.1" decel="9" apparentDecel="1"/>'
    with run_sumo(read_scenario(write_scenario(tmp_path, demand=reckless + FLOWS, options={"scale": 3})), {}, 1) as run:
        assert run.collisions > 0


def test_gridlock_without_an_end_stops_at_one_cap(tmp_path):
    config = write_scenario(tmp_path, demand=BLOCKER + FLOWS, options={"end": None, "time-to-teleport": -1})
    scenario = read_scenario(config)
    for plan in ({"A": Timing((10, 3, 50, 3), 0)}, {}):
        with run_sumo(scenario, plan, 3) as run:
            assert run.end_s == 240 + 7200
            trips = list(run.trips())
    assert_same_delays(trips, plain_sumo(config, 3, "--end", 7440))


def test_device_settings_hide_no_vehicle(tmp_path):
    rerouting = {"device.rerouting.probability": 0.5, "device.rerouting.period": 5, "vehroutes": "routes.xml"}
    opt_out = '<vType id="DEFAULT_VEHTYPE"><param key="has.tripinfo.device" value="false"/></vType>'

    def config(share, vehicle_type):
        shares = {"device.tripinfo.probability": share, "device.vehroute.probability": share}
        return write_scenario(tmp_path, demand=vehicle_type + FLOWS, options=rerouting | shares)

    trips = trips_of(read_scenario(config(0.2, opt_out)), {})
    assert_same_delays(trips, plain_sumo(config(1, ""), 3))
    assert all(trip.edges for trip in trips if trip.finished)


def test_vehicles_that_wait_long_are_not_thrown_away(tmp_path):
    scenario = read_scenario(write_scenario(tmp_path, options={"scale": 4, "max-depart-delay": 10}))
    assert_same_delays(trips_of(scenario, {}), plain_sumo(scenario.path, 3, "--max-depart-delay", -1))
    assert "max-depart-delay" in scenario.notes[0]


def test_a_users_plan_file_is_loaded_last_and_writes_nothing(tmp_path):
    plan = f"<additional>{logic((9, 3, 50, 3), name='mine')}{DETECTOR}</additional>"
    config = write_scenario(tmp_path, additional=logic(), files={"plans/mine.xml": plan})
    before = snapshot(tmp_path)
    trips = trips_of(read_scenario(config), tmp_path / "plans/mine.xml")
    assert snapshot(tmp_path) == before
    assert_same_delays(trips, plain_sumo(config, 3, plan=tmp_path / "plans/mine.xml"))


def test_a_network_with_routes_from_any_working_directory(tmp_path, monkeypatch):
    config = write_scenario(tmp_path / "plain", options={"end": None})
    monkeypatch.chdir(shutil.copytree(config.parent, tmp_path / "a, b %20 é"))
    scenario = read_scenario(Path("a.net.xml"), [Path("a.rou.xml")])
    monkeypatch.chdir(tmp_path)
    assert_same_delays(trips_of(scenario, {}), plain_sumo(config, 3))


def test_parallel_runs_share_nothing_and_leave_nothing(tmp_path, monkeypatch):
    scenario = read_scenario(ODD["own_seed_and_outputs"](tmp_path / "scenario"))
    (tmp_path / "temp").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "temp"))
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(lambda seed: trips_of(scenario, {}, seed), (1, 2, 1, 2)))
    assert results[0] == results[2] != results[1] == results[3]
    assert not any((tmp_path / "temp").iterdir())


def test_trips_are_read_while_sumo_runs_and_are_the_same_as_afterwards(tmp_path):
    read = []
    with run_sumo(read_scenario(write_scenario(tmp_path)), {}, 1, reader=lambda trips, _: read.extend(trips)) as run:
        assert read == list(run.trips()) != []

    def stop_at_the_first(trips, _):
        read[:] = [next(trips)]
        stop_all_processes()

    never_ends = read_scenario(endless(tmp_path / "endless"))
    with (
        pytest.raises(SimulationError, match="SUMO failed"),
        run_sumo(never_ends, {}, 1, timeout_s=60, reader=stop_at_the_first),
    ):
        pass
    assert len(read) == 1 and read[0].finished


def test_a_failure_has_sumos_own_words(tmp_path):
    scenario = read_scenario(write_scenario(tmp_path, demand='<trip id="t" from="nowhere" to="Be" depart="0"/>'))
    with pytest.raises(SimulationError, match="The edge 'nowhere' within the route for trip 't' is not known"):
        trips_of(scenario, {})


def test_a_full_disk_is_not_blamed_on_the_plan(tmp_path, monkeypatch):
    scenario = read_scenario(write_scenario(tmp_path))
    for free_bytes, expected in ((2**30, SimulationError), (0, OSError)):
        monkeypatch.setattr(shutil, "disk_usage", lambda _, free=free_bytes: SimpleNamespace(free=free))
        with pytest.raises(expected) as raised, run_sumo(scenario, {}, 1) as run:
            os.truncate(run.folder / "tripinfo.xml", 9000)
            list(run.trips())
    assert raised.value.errno == errno.ENOSPC


@on_linux
def test_a_timeout_kills_sumo(tmp_path):
    scenario = read_scenario(endless(tmp_path))
    with pytest.raises(SimulationError, match=r"timeout of 0\.4 s"), run_sumo(scenario, {}, 1, timeout_s=0.4):
        pass
    assert not simulating(os.getpid())


@on_linux
@pytest.mark.parametrize(
    ("stop", "message"),
    [(lambda _: stop_all_processes(), "signal 9"), (lambda pid: os.kill(pid, signal.SIGINT), "interrupted")],
)
def test_a_stopped_run_is_never_taken_for_a_result(stop, message, tmp_path):
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(trips_of, read_scenario(endless(tmp_path)), {})
        (pid,) = wait_for(lambda: simulating(os.getpid()))
        stop(pid)
        with pytest.raises(SimulationError, match=message):
            running.result()
    assert not is_alive(pid)


@on_linux
@pytest.mark.skipif(not shutil.which("setpriv"), reason="needs setpriv")
def test_sumo_dies_with_a_killed_parent(tmp_path):
    code = (
        "import sys; from so_pyomo.simulators.sumo.run.launch import run_sumo\n"
        "from so_pyomo.simulators.sumo.read.scenario import read_scenario\n"
        "with run_sumo(read_scenario(sys.argv[1]), {}, 1): pass"
    )
    environment = {**os.environ, "TMPDIR": str(tmp_path)}
    with subprocess.Popen([sys.executable, "-c", code, endless(tmp_path)], env=environment) as parent:
        try:
            (pid,) = wait_for(lambda: simulating(parent.pid))
        finally:
            parent.kill()
    wait_for(lambda: not is_alive(pid))


@on_linux
def test_sumo_binary_then_sumo_home_override_the_wheel(tmp_path, monkeypatch):
    monkeypatch.delenv("SUMO_BINARY", raising=False)
    monkeypatch.setenv("SUMO_HOME", str(tmp_path))
    assert find_tool("sumo").read_bytes()[:4] == b"\x7fELF"
    script(tmp_path / "bin/sumo", "echo Eclipse SUMO sumo Version 1.15.0")
    assert sumo_version() == "1.15.0"
    monkeypatch.setenv("SUMO_BINARY", str(script(tmp_path / "other", "echo Eclipse SUMO sumo 1.30.1")))
    assert sumo_version() == "1.30.1"
    monkeypatch.setenv("SUMO_BINARY", str(tmp_path / "gone"))
    with pytest.raises(InputError, match=r"SUMO_BINARY is .*gone"):
        find_tool("sumo")


@on_linux
@pytest.mark.parametrize(
    ("said", "message"),
    [
        ("error while loading shared libraries: libGL.so.1: cannot open", r"libGL\.so\.1.*apt-get install .*libgl1"),
        ("no such option", "does not answer as SUMO does"),
    ],
)
def test_a_sumo_that_cannot_start(said, message, tmp_path, monkeypatch):
    config = write_scenario(tmp_path)
    monkeypatch.setenv("SUMO_BINARY", str(script(tmp_path / "sumo", f"echo 'sumo: {said}' >&2; exit 127")))
    with pytest.raises(InputError, match=message):
        read_scenario(config)


@pytest.mark.parametrize("name", ["cologne1", "cologne8", "ingolstadt1"])
def test_real_scenarios_equal_plain_sumo(name, shared):
    config = shared / "scenarios" / name / f"{name}.sumocfg"
    assert_same_delays(trips_of(read_scenario(config), {}), plain_sumo(config, 3))
