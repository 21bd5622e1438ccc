"""The runner makes each run in a worker thread, records it at once, and never makes it twice."""

import json
import threading
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

from pydantic import TypeAdapter

from so_pyomo.control.program import Plan
from so_pyomo.errors import RunKilled, SimulationError
from so_pyomo.files.output import text_fingerprint
from so_pyomo.files.process import share_places
from so_pyomo.search.history import FULL
from so_pyomo.search.journal import Journal
from so_pyomo.simulators.interface import TrafficSimulator
from so_pyomo.traffic.demand import AS_GIVEN, Demand
from so_pyomo.traffic.measurement import DayProbe, Detail, Measurement


@dataclass(frozen=True)
class Record:
    """A run, as the journal keeps it. Once it has finished, it has a measurement or an error."""

    plan: Plan | Path
    seed: int
    demand: Demand = AS_GIVEN
    simulator: str = FULL
    measurement: Measurement | None = None
    error: str | None = None
    killed: bool = False  # by the machine, so the journal leaves it out


RECORD = TypeAdapter(Record)
CHECK = "check"  # starts the key of a run on a fresh seed


def search_key(number: int) -> str:
    return f"run {number}"


def check_key(run: Record) -> str:
    """Name a run on a fresh seed by its seed, its demand, and its plan as the journal stores that."""
    # The plan is read back first, so that a time of 30 and one of 30.0 give the same key.
    read_back = RECORD.validate_json(RECORD.dump_json(Record(run.plan, run.seed), warnings=False))
    stored = RECORD.dump_python(read_back, mode="json", exclude_defaults=True)
    demand = "" if run.demand == AS_GIVEN else f" {run.demand.name}"
    return f"{CHECK} {text_fingerprint(json.dumps(stored['plan'], sort_keys=True))} {run.seed}{demand}"


def recorded_checks(journal: Journal | None) -> list[Record]:
    """Give the journal's runs on fresh seeds, in the order in which they ended."""
    entries = journal.entries if journal else {}
    return [RECORD.validate_python(entry) for key, entry in entries.items() if key.startswith(f"{CHECK} ")]


class Runner:
    def __init__(self, simulator: TrafficSimulator, workers: int, journal: Journal | None = None) -> None:
        self.simulator = simulator
        self.journal = journal
        places = max(workers, getattr(simulator, "slots", 1))  # a cluster has slots
        threads = places + getattr(type(simulator), "reads_long_outputs", False)
        self._pool = ThreadPoolExecutor(threads, initializer=share_places, initargs=(threading.Semaphore(places),))
        self._started: dict[str, Future[Record]] = {}
        self._running: dict[str, TrafficSimulator] = {}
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
                for simulator in list(self._running.values()):
                    simulator.stop()
                wait([future], timeout=0.05)

    def recorded(self, key: str) -> Record | None:
        entry = self.journal.entries.get(key) if self.journal else None
        return None if entry is None else RECORD.validate_python(entry)

    def start(self, key: str, run: Record, detail: Detail, on: TrafficSimulator | None = None) -> Future[Record]:
        """Give the finished run. `on` is the simulator that it names, if that is not the runner's own."""
        if key not in self._started:
            if record := self.recorded(key):
                self._started[key] = Future()
                self._started[key].set_result(record)
            else:
                self._started[key] = self._pool.submit(self._run, on or self.simulator, key, run, detail)
        return self._started[key]

    def _run(self, simulator: TrafficSimulator, key: str, run: Record, detail: Detail) -> Record:
        self._running[key] = simulator
        try:
            record = replace(run, measurement=simulator.run(run.plan, run.seed, detail, run.demand))
        except SimulationError as error:
            is_survey = detail == "survey" or (isinstance(detail, DayProbe) and detail.surveyed_s)
            if self._stopping or is_survey:  # not the plan's fault, so a resumed search tries again
                raise
            record = replace(run, error=str(error), killed=isinstance(error, RunKilled))
        finally:
            del self._running[key]
        if self.journal and not record.killed:
            self.journal.record(key, RECORD.dump_python(record, mode="json", exclude_defaults=True))
        return record
