"""The one way to run a simulation: in a worker thread, recorded at once, and never twice."""

import threading
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from pydantic import TypeAdapter

from so_pyomo.control.program import Plan
from so_pyomo.errors import RunKilled, SimulationError
from so_pyomo.files.process import share_places
from so_pyomo.search.journal import Journal
from so_pyomo.simulators.interface import TrafficSimulator
from so_pyomo.traffic.measurement import Detail, Measurement


@dataclass(frozen=True)
class Record:
    """A finished run, as the journal keeps it. It has a measurement or an error."""

    plan: Plan | Path
    seed: int
    cheap: bool = False
    measurement: Measurement | None = None
    error: str | None = None
    killed: bool = False  # by the machine, so the journal leaves it out


_RECORD = TypeAdapter(Record)
CHECK = "check"  # starts the key of a run on a fresh seed


def recorded_checks(journal: Journal | None) -> list[Record]:
    """Give the journal's runs on fresh seeds, in the order in which they ended."""
    entries = journal.entries if journal else {}
    return [_RECORD.validate_python(entry) for key, entry in entries.items() if key.startswith(f"{CHECK} ")]


class Runner:
    def __init__(self, simulator: TrafficSimulator, workers: int, journal: Journal | None = None) -> None:
        self.simulator = simulator
        self.cheap_simulator = simulator  # until a search has cut one out; it may change from run to run
        self.journal = journal
        places = max(workers, getattr(simulator, "slots", 1))  # a cluster has slots
        threads = places + getattr(type(simulator), "reads_long_outputs", False)
        self._pool = ThreadPoolExecutor(threads, initializer=share_places, initargs=(threading.Semaphore(places),))
        self._started: dict[str, Future[Record]] = {}
        self._stopping = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: Any) -> None:
        self.stop()

    def stop(self) -> None:
        """End the runs that are under way, and record none of them."""
        self._stopping = True
        self._pool.shutdown(wait=False, cancel_futures=True)
        for future in self._started.values():
            while not future.done():  # again and again, since a worker may be just about to start its process
                self.simulator.stop()
                self.cheap_simulator.stop()
                wait([future], timeout=0.05)

    def recorded(self, key: str) -> Record | None:
        entry = self.journal.entries.get(key) if self.journal else None
        return None if entry is None else _RECORD.validate_python(entry)

    def start(self, key: str, plan: Plan | Path, seed: int, detail: Detail, cheap: bool = False) -> Future[Record]:
        if key not in self._started:
            if record := self.recorded(key):
                self._started[key] = Future()
                self._started[key].set_result(record)
            else:
                simulator = self.cheap_simulator if cheap else self.simulator
                self._started[key] = self._pool.submit(self._run, simulator, key, plan, seed, detail, cheap)
        return self._started[key]

    def _run(
        self, simulator: TrafficSimulator, key: str, plan: Plan | Path, seed: int, detail: Detail, cheap: bool
    ) -> Record:
        try:
            record = Record(plan, seed, cheap, simulator.run(plan, seed, detail))
        except SimulationError as error:
            if self._stopping or detail == "survey":  # not the plan's fault, so a resumed search tries again
                raise
            record = Record(plan, seed, cheap, error=str(error), killed=isinstance(error, RunKilled))
        if self.journal and not record.killed:
            self.journal.record(key, _RECORD.dump_python(record, mode="json", exclude_defaults=True))
        return record
