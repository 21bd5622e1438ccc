"""What an import of counts doubts or took for granted, in sentences."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from so_pyomo.control.program import GUESSED, LEFT_ALONE
from so_pyomo.scenarios.counted.days import listed
from so_pyomo.scenarios.counted.periods import Period
from so_pyomo.scenarios.counted.source import Source
from so_pyomo.scenarios.counted.traffic import Column, Day
from so_pyomo.scenarios.streets.graph import RoadGraph
from so_pyomo.simulators.sumo.read.scenario import Scenario
from so_pyomo.simulators.sumo.read.xml_stream import read_elements
from so_pyomo.traffic.counts import UNDATED, day_name
from so_pyomo.workflow.counts.signals import UNCOUNTED

NIGHT = range(1, 6)  # the hours in which nearly every street is quietest


def days_text(day: Day) -> str:
    used = day.days.used
    return "the counts" if used == [UNDATED] else f"the {'mean of the ' * (len(used) > 1)}counts of {listed(used)}"


def assumptions(day: Day, period: Period, source: Source) -> list[str]:
    found = [f"Traffic is {days_text(day)}, for {period}. It arrives at random, at the rate of each bin."]
    if day.days.left_out:
        found.append(f"Days left out: {left_out_text(day.days.left_out)}.")
    found.append("Routes were built to match the turning counts. Where neighbours differ, trips start or end between.")
    if source.map_nodes is not None:
        found.append(
            "Lanes and speeds are from OpenStreetMap (© its contributors), with netconvert's defaults for gaps."
        )
    if types := ", ".join(each.attrib["id"] for each in source.drivers.types.values()):
        return [*found, f"Drivers keep the scenario's vehicle types ({types}). Other classes have SUMO's defaults."]
    return [*found, "Drivers behave as SUMO's do by default. They are not calibrated to local saturation flows."]


def left_out_text(left_out: dict) -> str:
    return ", ".join(f"{day_name(day)} ({reason})" for day, reason in left_out.items())


def day_notes(day: Day, period: Period, barred: Sequence[Column]) -> list[str]:
    notes, by_class = day.doubts(period), defaultdict[str, list[str]](list)
    for junction, kind, movement in barred:
        by_class[kind].append(f"{junction} {movement}")
    notes += [
        f"Left out, since the network bars the class {kind} there: {', '.join(own)}." for kind, own in by_class.items()
    ]
    hours = day.totals.reshape(24, -1).sum(axis=1)
    if np.isfinite(hours).all() and 3 * hours.min() < hours[NIGHT].min():
        notes.append(
            f"Looks wrong: {hours.argmin():02}:00 is the quietest hour. For UTC times, give --utc and --time-zone."
        )
    return notes


def signal_notes(scenario: Scenario, graph: RoadGraph, routes: Path) -> list[str]:
    roads = {road for route in read_elements(routes, ["route"]) for road in route.attrib["edges"].split()[:-1]}
    passed = {graph.signal_at.get(graph.roads[road].end) for road in roads if road in graph.roads}
    programs, notes = scenario.programs, []
    if idle := [
        n for n, program in programs.items() if program.parameters.get(LEFT_ALONE) == UNCOUNTED and n in passed
    ]:
        notes.append(
            f"No counts, so traffic only goes straight through, and no search retimes them: {', '.join(idle)}."
        )
    if guessed := [name for name, program in programs.items() if program.is_on(GUESSED)]:
        notes.append(
            f"These timings are netconvert's guesses, not the street's: {', '.join(guessed)}. "
            "Correct a copy of guessed_timings.csv, and give it with --timings."
        )
    return notes
