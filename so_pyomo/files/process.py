"""Running a program so that neither it nor anything that it started is left behind."""

import os
import shutil
import subprocess
import sys
import threading
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext, suppress
from functools import cache
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any

from so_pyomo.errors import RunKilled, SimulationError
from so_pyomo.files.text import decode

CREATE_NEW_PROCESS_GROUP = 0x200  # `subprocess` has this name only on Windows
_FROM_OUTSIDE = (1, 2, 9, 15)  # SIGHUP, SIGINT, SIGKILL and SIGTERM; a crash has other signals
_running: set[subprocess.Popen[bytes]] = set()
_thread = threading.local()


def share_places(places: threading.Semaphore) -> None:
    """The threads that call this with one semaphore take turns at `place_to_simulate`."""
    _thread.places = places


def place_to_simulate() -> AbstractContextManager[object]:
    """Hold this while a simulator runs, and not while its outputs are read, so that the next can start meanwhile."""
    return getattr(_thread, "places", None) or nullcontext()


def out_of_reach_of_ctrl_c() -> dict[str, Any]:
    """Return the keywords for Popen that keep a terminal's Ctrl-C from the new process."""
    return {"creationflags": CREATE_NEW_PROCESS_GROUP} if sys.platform == "win32" else {"start_new_session": True}


def run_process(
    arguments: Sequence[str],
    *,
    folder: Path | None = None,
    environment: Mapping[str, str] | None = None,
    timeout_s: float | None = None,
) -> subprocess.CompletedProcess[str]:
    """Run to the end. On a timeout (subprocess.TimeoutExpired) or an interrupt, the process is killed first."""
    # Files, since a pipe stays open for as long as any child of the program lives.
    with TemporaryFile() as output, TemporaryFile() as errors:
        process = subprocess.Popen(
            [*_die_with_parent(), *arguments],
            cwd=folder,
            env={"PYTHONIOENCODING": "utf-8", **(os.environ if environment is None else environment)},
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=errors,
            **out_of_reach_of_ctrl_c(),  # a simulator may answer it by ending early as if all were well
        )
        try:
            _running.add(process)
            process.wait(timeout_s)
        finally:
            _running.discard(process)
            _kill(process)
            process.wait()
        output.seek(0)
        errors.seek(0)
        printed, complained = (decode(file.read()) for file in (output, errors))
    return subprocess.CompletedProcess(arguments, process.returncode, printed, complained)


def how_it_ended(result: subprocess.CompletedProcess[str]) -> str:
    return f"killed by signal {-result.returncode}" if result.returncode < 0 else f"exit status {result.returncode}"


def failure_of(result: subprocess.CompletedProcess[str], text: str) -> SimulationError:
    """Give the error for a program that failed. A script around it reports a signal as 128 plus its number."""
    was_killed = any(result.returncode in (-signal, 128 + signal) for signal in _FROM_OUTSIDE)
    return RunKilled(text) if was_killed else SimulationError(text)


def stop_all_processes() -> None:
    for process in _running.copy():
        _kill(process)


def _kill(process: subprocess.Popen[bytes]) -> None:
    """Kill a process with its children, since the program may be a script around the simulator."""
    if sys.platform == "win32":
        if process.poll() is None:
            subprocess.run(["taskkill", "/F", "/T", "/PID", str(process.pid)], capture_output=True)
        return
    with suppress(ProcessLookupError, PermissionError):  # they have all ended
        os.killpg(process.pid, 9)


@cache
def _die_with_parent() -> tuple[str, ...]:
    """Return a prefix that has Linux kill the program when we are killed. Unlike preexec_fn, it is thread-safe."""
    if setpriv := shutil.which("setpriv"):
        prefix = (setpriv, "--pdeathsig", "KILL")
        if subprocess.run([*prefix, "true"], capture_output=True).returncode == 0:
            return prefix
    return ()
