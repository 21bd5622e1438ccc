"""This module runs calls in child processes.

Unlike `multiprocessing`, this needs no `__main__` guard, works inside a Dask worker, and loses only one call when a
process crashes.
"""

# loky 3.7 does that too, but its workers run on after their parent is killed, and it cancels a call by killing it, so
# the call cannot tidy up. Ours is interrupted in both cases, which stops its simulator and removes its files.

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import CancelledError, Future, wait
from contextlib import suppress
from typing import Any, TypeVar

import cloudpickle

from so_pyomo.files.process import out_of_reach_of_ctrl_c
from so_pyomo.simulators.cluster.child import GRACE_S

T = TypeVar("T")
_START = "import sys; sys.path[:] = sys.argv[1:]; from so_pyomo.simulators.cluster.child import serve; serve()"
_ONE_THREAD = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1")  # a core for each
_ANY_TEXT = {"PYTHONIOENCODING": "utf-8"}  # printing what the code page lacks must not fail a call


class ProcessDied(RuntimeError):
    pass


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Processes:
    """This keeps a process for each call under way, and reuses it, since imports take longer than a short run."""

    def __init__(self) -> None:
        self._idle: list[subprocess.Popen[bytes]] = []
        self._lock = threading.Lock()

    def call(self, function: Callable[[], T], cancelled: Callable[[], bool]) -> T:
        """Run the function, from any thread. Once `cancelled()`, it gets a KeyboardInterrupt and its process ends."""
        request, process = cloudpickle.dumps(function), self._take()
        reply: Future[Any] = Future()
        threading.Thread(target=_exchange, args=(process, request, reply), daemon=True).start()
        try:
            while not wait([reply], timeout=0.1).done:
                if cancelled():
                    raise CancelledError
            value, error = reply.result()
        except BaseException:
            _end(process)
            raise
        with self._lock:
            self._idle.append(process)
        if error is not None:
            raise error
        return value

    def close(self) -> None:
        """End the idle processes."""
        with self._lock:
            idle, self._idle = self._idle, []
        for process in idle:
            process.kill()
            _end(process)

    def _take(self) -> subprocess.Popen[bytes]:
        with self._lock:
            while self._idle:
                if (process := self._idle.pop()).poll() is None:
                    return process
        return subprocess.Popen(
            [sys.executable, "-c", _START, *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=_ONE_THREAD | _ANY_TEXT | dict(os.environ),
            **out_of_reach_of_ctrl_c(),  # so that it is interrupted once, by us, and not also by the terminal
        )


def _exchange(process: subprocess.Popen[bytes], request: bytes, reply: Future[Any]) -> None:
    assert process.stdin and process.stdout
    try:
        pickle.dump(request, process.stdin)
        process.stdin.flush()
        reply.set_result(pickle.load(process.stdout))
    except (EOFError, OSError, ValueError, pickle.UnpicklingError):
        status = process.wait()
        ending = f"was killed by signal {-status}" if status < 0 else f"ended with exit status {status}"
        reply.set_exception(ProcessDied(f"Its process {ending}."))
    except Exception as error:
        reply.set_exception(error)


def _end(process: subprocess.Popen[bytes]) -> None:
    assert process.stdin and process.stdout
    with suppress(OSError):
        process.stdin.close()
    with suppress(subprocess.TimeoutExpired):
        process.wait(GRACE_S)
    process.kill()
    process.wait()
    process.stdout.close()
