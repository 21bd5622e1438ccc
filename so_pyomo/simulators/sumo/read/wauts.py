"""SUMO's schedules, which it calls WAUTs: the program that each signal starts with, and when it gets another."""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from so_pyomo.simulators.sumo.read.xml_stream import Attributes, seconds

_MOST_REPEATS = 1000


class ProgramSwitch(NamedTuple):
    time_s: float
    program_id: str
    waits: bool  # for a point in the running program, and so comes at no known time


@dataclass
class _Waut:
    reference_s: float
    start: str
    period_s: float
    switches: list[tuple[float, str]] = field(default_factory=list)


class WautsReader:
    def __init__(self, begin_s: float) -> None:
        self._begin_s, self._wauts = begin_s, dict[str, _Waut]()
        self._of_signal: dict[str, list[tuple[_Waut, bool]]] = defaultdict(list)
        self._last = _Waut(0.0, "", 0.0)

    def add_waut(self, waut: Attributes) -> None:
        times_s = (seconds(waut.get(name, "0")) for name in ("refTime", "period"))
        self._last = self._wauts[waut["id"]] = _Waut(next(times_s), waut["startProg"], next(times_s))

    def add_switch(self, switch: Attributes) -> None:
        waut, time_s = self._last, self._last.reference_s + seconds(switch["time"])
        waut.switches.append((time_s % waut.period_s if waut.period_s > 0 else time_s, switch["to"]))

    def add_junction(self, junction: Attributes) -> str:
        """Put a signal under a WAUT, and name the program that it gets at once."""
        if (waut := self._wauts.get(junction["wautID"])) is None:
            raise ValueError(f"no <WAUT> before it has the id '{junction['wautID']}'")
        self._of_signal[junction["junctionID"]].append((waut, junction.get("procedure") in ("GSP", "Stretch")))
        return next((to for time_s, to in reversed(waut.switches) if time_s <= self._begin_s), waut.start)

    def switches(self, end_s: float) -> dict[str, list[ProgramSwitch]]:
        """List each signal's switches from the begin on. A WAUT repeats only if its first round is not over by then.

        A switch at the very begin counts, since it comes after every file has been loaded.
        """
        found: dict[str, list[ProgramSwitch]] = defaultdict(list)
        for signal, wauts in self._of_signal.items():
            for waut, waits in wauts:
                repeats = waut.period_s > 0 and any(time_s >= self._begin_s for time_s, _ in waut.switches)
                for round_ in range(min(math.ceil(end_s / waut.period_s), _MOST_REPEATS) if repeats else 1):
                    own = (ProgramSwitch(time_s + round_ * waut.period_s, to, waits) for time_s, to in waut.switches)
                    found[signal] += [each for each in own if self._begin_s <= each.time_s < end_s]
        return {signal: sorted(own) for signal, own in found.items() if own}
