"""Extra outputs: signal changes for the safety check, and queues and positions for the report. None changes traffic."""

import gzip
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import groupby, pairwise
from pathlib import Path

from so_pyomo.control.controllers.nema.cabinet import Cabinet
from so_pyomo.control.program import GREEN, Program
from so_pyomo.simulators.sumo.read.config import is_on
from so_pyomo.simulators.sumo.read.inputs import InputFile
from so_pyomo.simulators.sumo.read.scenario import Scenario
from so_pyomo.traffic.measurement import Switch

SAMPLE_S = 2
_QUEUES, _SWITCHES, _POSITIONS = "queues.xml", "switches.xml", "positions.xml"
_PROBES, _CORRIDOR = "probes.add.xml.gz", "corridor.txt"
# SUMO does not escape a phase's name in this output, so it is not always XML.
_SWITCH = re.compile(r'<tlsState time="([^"]*)" id="([^"]*)".*? phase="(-?\d+)".*? state="([^"]*)"')
_PROGRAM = re.compile(r'<tlsState time="([^"]*)" id="([^"]*)" programID="([^"]*)"')
_QUEUE = re.compile(r'<data timestep="([^"]*)"|<lane id="([^"]*)".*? queueing_length="([^"]*)"')
_POSITION = re.compile(r'<timestep time="([^"]*)"|<vehicle id="([^"]*)".*? pos="([^"]*)".*? lane="([^"]*)"')

Period = tuple[float, float]
Switches = dict[str, list[Switch]]  # by signal


def with_switches(scenario: Scenario) -> Scenario:
    events = f'<additional><timedEvent type="SaveTLSSwitchStates" dest="{_SWITCHES}"/></additional>'
    file = InputFile(Path(_PROBES), _PROBES, gzip.compress(events.encode()))
    options = {"additional-files": f"{scenario.options.get('additional-files', '')},{_PROBES}".lstrip(",")}
    return replace(scenario, options=scenario.options | options, inputs=(*scenario.inputs, file))


def read_switches(folder: Path) -> Switches:
    switches: Switches = {}
    if (folder / _SWITCHES).exists():  # not in a network without signals
        for time_s, signal, phase, state in _SWITCH.findall((folder / _SWITCHES).read_text("utf-8", errors="replace")):
            switches.setdefault(signal, []).append(Switch(float(time_s), state, int(phase)))
    return switches


def read_program_changes(folder: Path) -> dict[str, list[float]]:
    """List the times at which each signal got another program."""
    changes_s, running = dict[str, list[float]](), dict[str, str]()
    text = (folder / _SWITCHES).read_text("utf-8", errors="replace") if (folder / _SWITCHES).exists() else ""
    for time_s, signal, program_id in _PROGRAM.findall(text):
        if running.setdefault(signal, program_id) != program_id:
            running[signal] = program_id
            changes_s.setdefault(signal, []).append(float(time_s))
    return changes_s


def green_periods(changes: Sequence[Switch], link_index: int) -> list[Period]:
    """List a link's greens. One that outlasts the run has no end."""
    lit = [(each.time_s, each.state[link_index] in GREEN) for each in changes]
    starts = [next(same) for _, same in groupby(lit, key=lambda change: change[1])]
    return [(start_s, end_s) for (start_s, is_green), (end_s, _) in pairwise([*starts, (math.inf, False)]) if is_green]


def on_the_street(switches: Switches, programs: Mapping[str, Program]) -> Switches:
    """Drop the links of each imported controller's cabinet, and the switches that change only those."""
    seen = dict(switches)
    for signal in switches.keys() & programs.keys():
        if cabinet := Cabinet.of(programs[signal]):
            cut = (switch._replace(state=switch.state[: cabinet.street_links]) for switch in switches[signal])
            seen[signal] = [next(same) for _, same in groupby(cut, key=lambda switch: switch.state)]
    return seen


def with_emissions(scenario: Scenario) -> Scenario:
    """Fit the emissions device by quota, since a draw would change which vehicles get the scenario's other devices."""
    options = {"device.emissions.probability": "1", "device.emissions.deterministic": "true"}
    return replace(scenario, options=scenario.options | options | {"emissions.volumetric-fuel": "false"})


def with_probes(scenario: Scenario, corridors: Sequence[Sequence[str]]) -> Scenario:
    files, options = [], dict[str, str]()
    if not is_on(scenario.options, "mesosim"):  # that model has no positions or queue lengths
        options |= {"queue-output": _QUEUES, "queue-output.period": str(SAMPLE_S)}
        if corridors:
            selection = "".join(f"edge:{road}\n" for roads in corridors for road in roads)
            files.append(InputFile(Path(_CORRIDOR), _CORRIDOR, selection.encode()))
            options |= {"fcd-output": _POSITIONS, "fcd-output.attributes": "pos,lane"}
            options |= {"fcd-output.filter-edges.input-file": _CORRIDOR, "device.fcd.period": str(SAMPLE_S)}
    return replace(scenario, options=scenario.options | options, inputs=(*scenario.inputs, *files))


class Probed:
    """This reads the probes' outputs in a run's folder. `period_s` is when the counted vehicles were due."""

    def __init__(self, folder: Path, period_s: Period, switches: Switches) -> None:
        self._folder, self.period_s, self.switches = folder, period_s, switches

    def queues(self) -> Iterator[tuple[float, dict[str, float]]]:
        """Yield at each sample the metres from the end of each lane to the back of its last standing vehicle."""
        for time_s, rows in _samples(self._folder / _QUEUES, _QUEUE, self.period_s):
            yield time_s, {lane: float(length) for lane, length in rows}

    def positions(self, window_s: Period) -> Iterator[tuple[float, str, str, float]]:
        """Yield each sampled position: the time, the vehicle, its lane, and its metres along that."""
        for time_s, rows in _samples(self._folder / _POSITIONS, _POSITION, window_s):
            for vehicle, position, lane in rows:
                yield time_s, vehicle, lane, float(position)


def _samples(path: Path, pattern: re.Pattern[str], period_s: Period) -> Iterator[tuple[float, list[list[str]]]]:
    """Yield the period's samples. The pattern's first group is a sample's time, and the others make a row of it."""
    if not path.exists():
        return
    time_s, rows = -1.0, list[list[str]]()
    with path.open(encoding="utf-8", errors="replace") as file:
        while time_s <= period_s[1] and (lines := file.readlines(2**18)):
            for next_time, *row in pattern.findall("".join(lines)):
                if not next_time:
                    rows.append(row)
                    continue
                if period_s[0] <= time_s <= period_s[1]:
                    yield time_s, rows
                time_s, rows = float(next_time), []
    if period_s[0] <= time_s <= period_s[1]:
        yield time_s, rows
