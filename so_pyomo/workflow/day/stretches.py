"""The bins of a day, and the short stretches of it that plans are tuned on."""

import math
import os
from collections.abc import Collection, Sequence
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import quote
from xml.etree.ElementTree import Element

from so_pyomo.errors import InputError
from so_pyomo.formulation.division import LEAST_RUN_S
from so_pyomo.scenarios.counted.periods import read_time
from so_pyomo.scenarios.folder import configuration
from so_pyomo.simulators.sumo.read.scenario import Scenario, scenario_config
from so_pyomo.simulators.sumo.read.xml_stream import time_text
from so_pyomo.traffic.counts import DAY_MIN, time_of_day
from so_pyomo.workflow.choices.lists import listed

BIN_S, STRETCH_S, SHORTEST_STRETCH_S, MOST_STRETCHES = 900, 3600, 600, 24
DAY_S = 60 * DAY_MIN


class Span(NamedTuple):
    begin_s: float
    end_s: float

    def __str__(self) -> str:
        return f"{time_of_day(self.begin_s / 60)}-{time_of_day(self.end_s / 60)}"


def day_of(scenario: Scenario) -> Span:
    span = Span(scenario.begin_s, scenario.end_s or BIN_S * math.ceil(scenario.last_due_s / BIN_S))
    if not 2 * LEAST_RUN_S <= span.end_s - span.begin_s <= DAY_S:
        cure = (
            "Set <end> a day after <begin>." if span.end_s - span.begin_s > DAY_S else "For one plan, use `optimize`."
        )
        hours = (span.end_s - span.begin_s) / 3600
        raise InputError(f"{scenario.path}: lasts {hours:.3g} hours, and a schedule is for 1 to 24. {cure}")
    return span


def read_times(given: Any, day: Span) -> list[float]:
    """Read --at. A time before the day's begin is on the next morning."""
    if not isinstance(texts := listed(given), list):
        raise InputError(f"--at cannot be {given!r}. Give times with commas, such as 06:30,09:30.")
    times_s = {(60 * read_time(text, "--at") - day.begin_s) % DAY_S + day.begin_s for text in texts} - {day.begin_s}
    if late := [time_s for time_s in times_s if time_s >= day.end_s]:
        raise InputError(f"--at {time_of_day(late[0] / 60)} is outside the scenario's {day}. Leave it out.")
    for span in map(Span._make, pairwise([day.begin_s, *sorted(times_s), day.end_s])):
        if span.end_s - span.begin_s < LEAST_RUN_S:
            raise InputError(f"--at leaves only {span} for a plan, which must run for 30 minutes. Move or drop a time.")
    return sorted(times_s)


def bins_of(day: Span, times_s: Collection[float]) -> list[Span]:
    """Cut the day at the quarters of the hour, and at these times in place of those near them."""
    fixed_s = {day.begin_s, day.end_s, *times_s}
    quarters_s = range(BIN_S * math.ceil(day.begin_s / BIN_S), math.ceil(day.end_s), BIN_S)
    kept_s = (each for each in quarters_s if all(abs(each - time_s) > BIN_S / 2 for time_s in fixed_s))
    return list(map(Span._make, pairwise(sorted({*fixed_s, *kept_s}))))


def stretches_of(scenario: Scenario, day: Span) -> list[Span]:
    """List stretches from all over the day. None spans a switch of a WAUT, so each has one plan "before"."""
    length_s = STRETCH_S if day.end_s - day.begin_s >= 4 * STRETCH_S else LEAST_RUN_S
    step_s = BIN_S * math.ceil((day.end_s - day.begin_s) / MOST_STRETCHES / BIN_S)
    cuts_s = sorted({*day, *(each.time_s for own in scenario.switches.values() for each in own)})
    found = []
    for number in range(math.floor((day.end_s - length_s - day.begin_s) / step_s) + 1):
        begin_s = day.begin_s + number * step_s
        first_s, last_s = next(pair for pair in pairwise(cuts_s) if pair[1] > begin_s + length_s / 2)
        begin_s = max(min(begin_s, last_s - length_s), first_s)
        found.append(Span(begin_s, min(begin_s + length_s, last_s)))
    if not (found := [span for span in dict.fromkeys(found) if span.end_s - span.begin_s >= SHORTEST_STRETCH_S]):
        raise InputError(
            f"{scenario.path}: its WAUTs switch more often than every ten minutes. Give it a plain schedule."
        )
    return found


def stretch_config(scenario: Path, routes: Sequence[Path], traffic: Path | None, span: Span, folder: Path) -> Element:
    """Make the configuration of a stretch, for a file in `folder`. `traffic` takes the place of the scenario's own."""
    config = scenario_config(scenario.absolute(), routes)
    inputs = config.inputs | ({"route-files": [traffic.absolute()]} if traffic else {})
    files = {option: ",".join(_reached(path, folder) for path in own) for option, own in inputs.items() if own}
    return configuration({**files, **config.options, "begin": time_text(span.begin_s), "end": time_text(span.end_s)})


def _reached(path: Path, folder: Path) -> str:
    with suppress(ValueError):  # Windows has no way from one drive to another
        path = Path(os.path.relpath(path.resolve(), folder.resolve()))
    return quote(path.as_posix(), safe="/:")
