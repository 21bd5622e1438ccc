"""A traffic simulator whose runs are made by a Dask cluster."""

import pickle
import tempfile
import threading
from concurrent.futures import CancelledError
from copy import copy
from functools import cache, partial
from pathlib import Path
from typing import Any

import cloudpickle

from so_pyomo.control.program import Plan
from so_pyomo.errors import InputError, RunKilled, SimulationError
from so_pyomo.simulators.cluster.connection import Cluster
from so_pyomo.simulators.cluster.mirror import mirrored, pack_files, unpack_files
from so_pyomo.simulators.cluster.processes import ProcessDied
from so_pyomo.simulators.interface import TrafficSimulator
from so_pyomo.simulators.sumo.read.inputs import InputReader
from so_pyomo.simulators.sumo.read.scenario import unpack
from so_pyomo.simulators.sumo.simulator import SumoSimulator
from so_pyomo.traffic.demand import AS_GIVEN, Demand
from so_pyomo.traffic.measurement import Detail, Measurement

ONLY_SUMO = (
    "--scheduler runs only SUMO scenarios, since the program of --command cannot be sent to the workers. "
    "Leave it out, and use --workers."
)
_SIMULATOR = "simulator.pickle"


class RemoteSimulator:
    """This simulator sends its runs to a cluster. The local one answers whatever needs no run, such as `programs`."""

    def __init__(self, simulator: TrafficSimulator, address: str) -> None:
        if not isinstance(simulator, SumoSimulator):
            raise InputError(ONLY_SUMO)
        self._local = simulator
        settings = copy(simulator)
        del settings.scenarios
        packed = {name: scenario.pack() for name, scenario in simulator.scenarios.items()}
        self._cluster = Cluster(address, partial(_install, settings, packed))
        self._stopped = threading.Event()
        self.slots = self._cluster.slots

    def __getattr__(self, name: str) -> Any:
        return getattr(self._local, name)

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle as the local simulator, since a copy, such as that in a pickled model, has no connection."""
        return copy, (self._local,)

    def run(self, plan: Plan | Path, seed: int, detail: Detail, demand: Demand = AS_GIVEN) -> Measurement:
        if isinstance(plan, Path):
            job = partial(_run_file, plan.absolute(), self._packed_plan(plan.absolute()), seed, detail, demand)
        else:
            job = partial(_run, plan, seed, detail, demand)
        try:
            return self._cluster.call(job, self._stopped.is_set)
        except (CancelledError, ProcessDied) as error:
            raise RunKilled(f"The run did not finish. {error}".strip()) from None

    def stop(self) -> None:
        stopped, self._stopped = self._stopped, threading.Event()
        stopped.set()

    def _packed_plan(self, plan: Path) -> dict[Path, bytes]:
        scenario = self._local.scenario
        reader = InputReader("plan", scenario.begin_s, open_ended=scenario.end_s is None)
        reader.read(plan)
        return pack_files(reader.files)


def _install(simulator: SumoSimulator, packed: dict[str, bytes], folder: Path) -> None:
    simulator.scenarios = {name: unpack(packed[name], folder / str(place)) for place, name in enumerate(packed)}
    (folder / _SIMULATOR).write_bytes(cloudpickle.dumps(simulator))  # it may hold a user's functions


@cache
def _installed(folder: Path) -> SumoSimulator:
    return pickle.loads((folder / _SIMULATOR).read_bytes())


def _run(plan: Plan | Path, seed: int, detail: Detail, demand: Demand, folder: Path) -> Measurement:
    return _installed(folder).run(plan, seed, detail, demand)


def _run_file(
    plan: Path, packed: dict[Path, bytes], seed: int, detail: Detail, demand: Demand, folder: Path
) -> Measurement:
    with tempfile.TemporaryDirectory(dir=folder, ignore_cleanup_errors=True) as root:
        unpack_files(packed, Path(root))
        try:
            return _run(mirrored(plan, Path(root)), seed, detail, demand, folder)
        except SimulationError as error:
            raise type(error)(str(error).replace(root, "")) from None
