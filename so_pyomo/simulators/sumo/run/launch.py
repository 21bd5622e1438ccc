"""One run of SUMO, in a folder of its own."""

import errno
import math
import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, tostring

from so_pyomo.control.program import Plan
from so_pyomo.errors import RunKilled, SimulationError
from so_pyomo.files.process import failure_of, place_to_simulate
from so_pyomo.simulators.sumo.binary import error_text, find_tool, run_tool
from so_pyomo.simulators.sumo.build.plan_file import plan_xml
from so_pyomo.simulators.sumo.read.config import is_on
from so_pyomo.simulators.sumo.read.inputs import InputFile, InputReader, lay_out
from so_pyomo.simulators.sumo.read.scenario import Scenario
from so_pyomo.simulators.sumo.read.xml_stream import time_text
from so_pyomo.simulators.sumo.run.corrections import last_busy_s, with_time_stuck, without_untriggered
from so_pyomo.simulators.sumo.run.growing import RunEnd, ended
from so_pyomo.simulators.sumo.run.outputs import (
    Trip,
    last_arrival_s,
    read_emissions,
    read_lane_counts,
    read_statistics,
    read_trips,
)
from so_pyomo.simulators.sumo.run.persons import Person, read_persons, waiting_until

_TRIPS, _ROUTES, _LANES, _STATISTICS = "tripinfo.xml", "vehroute.xml", "lanedata.xml", "statistics.xml"
_PERSONS, _PERSON_ROUTES = "personinfo.xml", "personroute.xml"
WARNINGS = "warnings.txt"
_FULL_DISK_BYTES = 2**20
_ALWAYS = {
    "tripinfo-output": _TRIPS,
    "tripinfo-output.write-unfinished": "true",
    "tripinfo-output.write-undeparted": "true",
    "statistic-output": _STATISTICS,
    "no-step-log": "true",
    "no-warnings": "true",  # on the console
    "error-log": WARNINGS,
    "xml-validation": "never",
    "xml-validation.net": "never",
    "xml-validation.routes": "never",
}
_FOR_ROUTES = {
    "vehroute-output": _ROUTES,
    "vehroute-output.exit-times": "true",
    "vehroute-output.last-route": "true",
    "vehroute-output.write-unfinished": "true",
}
# Only their routes tell when persons were due, and SUMO writes those by the options for vehicles' routes.
_FOR_PERSONS = {
    **_FOR_ROUTES,
    "vehroute-output": "NUL",
    "personinfo-output": _PERSONS,
    "personroute-output": _PERSON_ROUTES,
}


@dataclass(frozen=True)
class SumoOutput:
    teleports: int
    collisions: int
    emergency_stops: int
    end_s: float  # the scenario's end; without one, when the last traveller arrived, or else the cap
    seconds: float  # SUMO's wall time
    lane_counts: dict[str, float]  # vehicles that left each lane at its end or arrived on it; empty unless asked for
    folder: Path  # holds the outputs until `run_sumo` is left
    persons: list[Person]
    _scenario: Scenario
    _stopped_s: float
    _last_due_s: float  # plain `sumo` would have stopped before any later vehicle

    def trips(self) -> Iterator[Trip]:
        """Yield every vehicle that was due, unfinished and undeparted too. Read them before leaving `run_sumo`."""
        ending, routes = ended(self._stopped_s, self.end_s), (self.folder / _ROUTES).exists()
        trips = _trips(self._scenario, self.folder, routes, self.persons, ending)
        return (trip for trip in trips if trip.due_s <= self._last_due_s)

    def emissions(self) -> dict[str, tuple[float, ...]]:
        """Read each vehicle's emissions, which are empty unless the vehicles had the device for them."""
        return read_emissions(self.folder / _TRIPS)


TripReader = Callable[[Iterator[Trip], Sequence[Person]], None]


@contextmanager
def run_sumo(
    scenario: Scenario,
    plan: Plan | Path,
    seed: int,
    *,
    timeout_s: float | None = None,
    routes: bool = True,
    lane_counts: bool = False,
    reader: TripReader = lambda trips, persons: None,
) -> Iterator[SumoOutput]:
    """Run SUMO once, loading a `plan` that is a path last. A crash, a timeout or an error raises SimulationError.

    `reader` has had the trips by the time that the run is given. Where it can, it reads them as SUMO writes them.
    """
    options = {**scenario.options, **_ALWAYS, "seed": str(seed), "end": time_text(scenario.cap_s)}
    if scenario.travellers.has_persons:
        options |= _FOR_PERSONS
    if routes:
        options |= _FOR_ROUTES
    if lane_counts:
        options["lanedata-output"] = _LANES
    at_fault = None if plan else scenario.path
    with tempfile.TemporaryDirectory(prefix="so-pyomo-", ignore_cleanup_errors=True) as name:
        folder = Path(name)
        plan_files = _plan_files(scenario, plan, folder)
        if plan_files:
            options["additional-files"] = f"{options.get('additional-files', '')},{plan_files[-1].alias}".lstrip(",")

        def simulate() -> SumoOutput:
            with place_to_simulate():
                seconds = _simulate(options, [*scenario.inputs, *plan_files], folder, timeout_s, at_fault)
            return _read_run(scenario, folder, seconds, lane_counts)

        try:
            # Which trips count then depends on how the run ends.
            if scenario.travellers.has_persons or (scenario.end_s is None and scenario.travellers.calibrators):
                run = simulate()
                reader(run.trips(), run.persons)
            else:
                run = _side_by_side(simulate, lambda ending: reader(_trips(scenario, folder, routes, [], ending), []))
            yield run
        except SimulationError:
            if shutil.disk_usage(folder).free < _FULL_DISK_BYTES:  # no fault of the plan, so not a failed run
                raise OSError(errno.ENOSPC, "No space left for SUMO's outputs", str(folder.parent)) from None
            raise


def _side_by_side(simulate: Callable[[], SumoOutput], read: Callable[[Future[RunEnd]], None]) -> SumoOutput:
    ending: Future[RunEnd] = Future()
    with ThreadPoolExecutor(1) as thread:
        reading = thread.submit(read, ending)
        try:
            run = simulate()
        except BaseException as error:
            ending.set_exception(error)
            raise
        ending.set_result(RunEnd(run._stopped_s, run.end_s))
        reading.result()
    return run


def _trips(
    scenario: Scenario, folder: Path, routes: bool, persons: Sequence[Person], ending: Future[RunEnd]
) -> Iterator[Trip]:
    trips = read_trips(folder / _TRIPS, folder / _ROUTES if routes else None, ending)
    trips = without_untriggered(trips, scenario.travellers, persons)
    return with_time_stuck(trips) if is_on(scenario.options, "mesosim") else trips


def _plan_files(scenario: Scenario, plan: Plan | Path, folder: Path) -> list[InputFile]:
    """List a plan's files, with itself last. It is read as any input is, since it may declare outputs."""
    if not plan:
        return []
    if isinstance(plan, dict):
        text, plan = plan_xml(scenario, plan), folder / "plan.add.xml"
        plan.write_text(text, encoding="utf-8")
    reader = InputReader("plan", scenario.begin_s, open_ended=scenario.end_s is None)
    reader.read(plan.absolute())
    return list(reader.files.values())


def _simulate(
    options: dict[str, str], files: Sequence[InputFile], folder: Path, timeout_s: float | None, at_fault: Path | None
) -> float:
    """Run SUMO, and return its wall time. `at_fault` is the scenario's file if it runs as given, with no plan."""
    config = Element("configuration")
    for name, value in options.items():
        SubElement(config, name, value=value)
    (folder / "run.sumocfg").write_bytes(tostring(config, encoding="utf-8"))
    lay_out(files, folder)
    started = time.perf_counter()
    try:
        result = run_tool(find_tool("sumo"), ["-c", "run.sumocfg"], folder, timeout_s)
    except subprocess.TimeoutExpired:
        raise SimulationError(f"SUMO was stopped at the timeout of {timeout_s:g} s.") from None
    # After some errors SUMO carries on without the part that it could not load, and still reports success.
    if result.returncode == 0 and not any(line.startswith("Error:") for line in result.stderr.splitlines()):
        return time.perf_counter() - started
    said = error_text(result)
    for file in files:
        said = said.replace(file.alias, str(file.path))
    if "std::bad_alloc" in result.stderr:
        raise RunKilled(f"SUMO ran out of memory: {said}")
    if result.returncode != 0:
        raise failure_of(result, f"SUMO failed: {said}")
    if at_fault is None:
        raise SimulationError(f"SUMO printed errors: {said}")
    raise SimulationError(
        f"{at_fault}: SUMO printed errors under the existing plan, so it does not run the scenario as written. "
        f"Correct what it names. It said: {said}"
    )


def _read_run(scenario: Scenario, folder: Path, seconds: float, lane_counts: bool) -> SumoOutput:
    statistics = read_statistics(folder / _STATISTICS)
    end_s = stopped_s = float(statistics["performance"]["end"])
    if stopped_s < scenario.cap_s - scenario.step_s:  # when told to stop, SUMO still reports success
        raise RunKilled(f"SUMO was interrupted at {time_text(stopped_s)} s of {time_text(scenario.cap_s)} s.")
    travellers, vehicles, last_due_s = scenario.travellers, statistics["vehicles"], math.inf
    persons = read_persons(folder / _PERSONS, folder / _PERSON_ROUTES, stopped_s) if travellers.has_persons else []
    persons_until_s = max((person.active_until_s for person in persons), default=scenario.begin_s)
    if scenario.end_s is None and travellers.calibrators:
        trips = without_untriggered(read_trips(folder / _TRIPS, None, ended(stopped_s, stopped_s)), travellers, persons)
        last_due_s = last_busy_s(scenario, trips, persons_until_s)
        end_s = min(last_due_s + scenario.step_s, stopped_s)
    elif scenario.end_s is None and vehicles["running"] == vehicles["waiting"] == "0":
        end_s = min(max(last_arrival_s(folder / _TRIPS) or 0.0, persons_until_s) + scenario.step_s, stopped_s)
    counts = read_lane_counts(folder / _LANES) if lane_counts else None
    return SumoOutput(
        teleports=int(statistics["teleports"]["total"]),
        collisions=int(statistics["safety"]["collisions"]),
        emergency_stops=int(statistics["safety"]["emergencyStops"]),
        end_s=end_s,
        seconds=seconds,
        lane_counts={} if counts is None else {lane: counts.get(lane, 0.0) for lane in scenario.roads.lanes},
        folder=folder,
        persons=[waiting_until(person, end_s, stopped_s) for person in persons] if end_s < stopped_s else persons,
        _scenario=scenario,
        _stopped_s=stopped_s,
        _last_due_s=last_due_s,
    )
