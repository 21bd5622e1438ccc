"""What lives on Dask's workers and scheduler for as long as one client is connected."""

import pickle
import shutil
import threading
from collections.abc import Callable
from concurrent.futures import CancelledError
from functools import partial
from pathlib import Path
from typing import Any

from distributed import Reschedule, SchedulerPlugin, WorkerPlugin, get_worker

from so_pyomo.simulators.cluster.processes import Processes


class Workshop(WorkerPlugin):
    """This plugin keeps a folder and child processes on each worker. Dask sends it to each once, to latecomers too."""

    def __init__(self, name: str, install: bytes) -> None:
        self.name, self.install = name, install

    def setup(self, worker: Any) -> None:
        self._folder = Path(worker.local_directory).resolve() / self.name
        self._processes, self._installing = Processes(), threading.Lock()
        self._closed = False

    def teardown(self, worker: Any) -> None:
        self._closed = True
        self._processes.close()
        shutil.rmtree(self._folder, ignore_errors=True)

    def call(self, function: bytes, abandoned: Callable[[], bool]) -> Any:
        with self._installing:
            if self.install:
                self._folder.mkdir(exist_ok=True)
                self._processes.call(partial(_call_pickled, self.install, self._folder), lambda: self._closed)
                self.install = b""
        return self._processes.call(partial(_call_pickled, function, self._folder), lambda: self._closed or abandoned())


class Sweeper(SchedulerPlugin):
    """This plugin removes a workshop when its client leaves, even a client that was killed."""

    def __init__(self, name: str, client_id: str) -> None:
        self.name, self.client_id = name, client_id

    def remove_client(self, scheduler: Any, client: str) -> None:
        if client == self.client_id:
            scheduler.remove_plugin(self.name)
            scheduler.loop.add_callback(scheduler.unregister_worker_plugin, None, self.name)


def work(name: str, function: bytes) -> Any:
    """Run a pickled function in this worker's workshop. This is the task that Dask gets."""
    worker = get_worker()
    task = worker.state.tasks[worker.get_current_task()]
    try:
        workshop: Any = worker.plugins[name]
        return workshop.call(function, lambda: task.state == "cancelled")
    except CancelledError:  # if the worker is closing, another must do it; if the client has left, nobody will
        raise Reschedule from None


def _call_pickled(function: bytes, folder: Path) -> Any:
    return pickle.loads(function)(folder)
