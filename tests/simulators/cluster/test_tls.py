"""The docs' SLURM script, run on loopback with stand-ins for SLURM."""

import os
import re
import shutil
import signal
import socket
import subprocess
import sys
from pathlib import Path

import dask
import psutil
import pytest

import so_pyomo
from so_pyomo import InputError
from so_pyomo.simulators.cluster import connection
from so_pyomo.simulators.cluster.connection import Cluster
from tests.simulators.cluster.loopback import wait_until
from tests.simulators.sumo.builders import write_scenario

pytestmark = pytest.mark.skipif(sys.platform == "win32" or not shutil.which("openssl"), reason="needs bash and openssl")
STAND_INS = """
hostname() { echo 127.0.0.1; }
srun() { shift 2; "$@" --host 127.0.0.1; }
sleep() { :; }
so-pyomo() { wait; }
"""


@pytest.fixture(scope="module")
def job(tmp_path_factory):
    """The scheduler's address, the folder of keys, and the shell, which waits in place of the last command."""
    home, page = tmp_path_factory.mktemp("home"), Path(__file__).parents[3] / "docs" / "studies.md"
    script = re.search(r'title="study.sbatch"\n(.*?)```', page.read_text(encoding="utf-8"), re.DOTALL)[1]
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    (home / "venv/bin").mkdir(parents=True)
    (home / "venv/bin/activate").write_text(f'PATH="{Path(sys.executable).parent}:$PATH"')
    environment = os.environ | {"HOME": str(home), "TMPDIR": str(home), "SLURM_CPUS_PER_TASK": "1"}
    with (log := home / "log").open("w") as output:
        command = ["bash", "-c", STAND_INS + script.replace("8786", str(port))]
        shell = subprocess.Popen(command, cwd=home, env=environment, stderr=output, start_new_session=True)
    try:
        wait_until(lambda: "Registered to" in log.read_text() or shell.poll() is not None)
        assert shell.poll() is None, log.read_text()
        yield f"tls://127.0.0.1:{port}", next(home.glob(".dask-keys.*")), psutil.Process(shell.pid)
    finally:
        os.killpg(shell.pid, signal.SIGTERM)
        shell.wait()
    assert not list(home.glob(".dask-keys.*"))


def holding(keys, authority=None):
    files = {
        "ca-file": (authority or keys) / "cert.pem",
        "client.cert": keys / "cert.pem",
        "client.key": keys / "key.pem",
    }
    return dask.config.set({f"distributed.comm.tls.{name}": str(file) for name, file in files.items()})


def test_each_command_works_with_the_jobs_key(job, tmp_path):
    address, keys, _ = job
    write_scenario(tmp_path)
    scenario, options = tmp_path / "a.sumocfg", {"budget": 2, "validate": 0}
    with holding(keys):
        evaluated = so_pyomo.evaluate(scenario, replications=2, scheduler=address)
        searched = so_pyomo.optimize(scenario, scheduler=address, **options)
        study = {"scenarios": [scenario], "seeds": [1], "options": options}
        studied = so_pyomo.run_study(study, out=tmp_path / "study", scheduler=address)
    assert evaluated.runs.objective.tolist() == so_pyomo.evaluate(scenario, replications=2).runs.objective.tolist()
    assert (searched.runs.status.tolist(), studied.status.tolist()) == (["ok", "ok"], ["ok"])


def test_nobody_gets_in_without_the_jobs_key(job, tmp_path, monkeypatch):
    address, keys, _ = job
    assert keys.stat().st_mode & 0o077 == 0
    monkeypatch.setattr(connection, "CONNECT_TIMEOUT_S", 1)
    with pytest.raises(InputError, match="no Dask scheduler answered"):
        Cluster(address.replace("tls", "tcp"), print)
    with pytest.raises(InputError, match=r"no certificate for the client\. Set DASK_DISTRIBUTED__COMM__TLS__CA_FILE"):
        Cluster(address, print)
    with holding(tmp_path), pytest.raises(InputError, match="certificate cannot be loaded"):
        Cluster(address, print)
    command = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=dask -keyout key.pem -out cert.pem"
    subprocess.run(command.split(), cwd=tmp_path, check=True, capture_output=True)
    for authority in (tmp_path, keys):
        with holding(tmp_path, authority), pytest.raises(InputError, match="accept each other's certificate"):
            Cluster(address, print)


def test_the_status_pages_stay_off_the_network(job):
    sockets = [each for child in job[2].children(recursive=True) for each in child.net_connections()]
    assert {each.laddr.ip for each in sockets if each.status == psutil.CONN_LISTEN} == {"127.0.0.1"}
