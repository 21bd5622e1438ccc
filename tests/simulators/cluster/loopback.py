"""A real `dask scheduler` and real `dask worker` processes, which listen on loopback alone."""

import json
import subprocess
import sys
import time

import psutil
from distributed import Client

LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


def wait_until(condition, timeout_s=90):
    deadline = time.monotonic() + timeout_s
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return value


def have_ended(processes):
    def has_ended(process):
        try:
            return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    return all(map(has_ended, processes))


class Loopback:
    def __init__(self, folder):
        self.folder, self.processes, self.workers, self.client = folder, [], [], None

    def start(self, workers):
        file = self.folder / "scheduler.json"
        self.scheduler = self._dask("scheduler", "--port", "0", "--scheduler-file", file)
        wait_until(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        self.address = json.loads(file.read_text())["address"]
        self.client = Client(self.address, set_as_default=False)
        self.add_workers(workers)

    def add_workers(self, count):
        options = "--nthreads", "1", "--no-nanny", "--local-directory", self.folder
        self.workers = [worker for worker in self.workers if worker.poll() is None]
        self.workers += [self._dask("worker", self.address, *options) for _ in range(count)]
        wait_until(lambda: len(self.client.nthreads()) == len(self.workers))

    def deliveries(self):
        """The folders that hold a client's files, on all workers."""
        return list(self.folder.glob("dask-*/worker-*/so-pyomo-*"))

    def children(self):
        return [child for worker in self.workers for child in psutil.Process(worker.pid).children(recursive=True)]

    def close(self):
        if self.client:
            self.client.close()
        for process in self.processes:
            process.kill()
            process.wait()

    def _dask(self, *arguments):
        with (self.folder / f"{len(self.processes)}.log").open("w") as log:
            command = [sys.executable, "-m", "dask", *map(str, arguments), *LOOPBACK]
            self.processes.append(subprocess.Popen(command, cwd=self.folder, stdout=log, stderr=log))
        return self.processes[-1]
