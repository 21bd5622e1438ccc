"""Actuated and delay-based control that runs free, with force-offs.

Without `coordinated`, SUMO counts earliestEnd and latestEnd from the last start of phase 0.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from so_pyomo.control.controllers.actuated import FreeRunning
from so_pyomo.control.controllers.detectors import has_range, least_green_s, longest_green_s
from so_pyomo.control.controllers.settings import Setting, key_of
from so_pyomo.control.controllers.shown import Range, Shown
from so_pyomo.control.controllers.times import Extension, Times, softly_larger
from so_pyomo.control.program import Program, Timing


class ForcedOff(FreeRunning):
    """`green` is the time up to a phase's force-off, if those before it run to theirs."""

    @property
    def existing_s(self) -> tuple[float, ...]:
        return _greens_s(self.program)

    @property
    def starts_as_it_is(self) -> bool:
        """The start is not today's timing, since force-offs that cannot be reached are written afresh."""
        return False

    def caps(self) -> list[Setting]:
        forced = [index for index in self.shortest_s if self.program.phases[index].latest_end_s is not None]
        return [Setting.cap(index, longest_green_s(self.program.phases[index])) for index in forced]

    def extensions(self, times: Times) -> dict[int, Extension]:
        extensions = super().extensions(times)
        for index, window_s in _windows_s(self.program).items():
            if each := extensions.get(index):
                extensions[index] = each._replace(min_s=softly_larger(each.min_s, each.max_s - window_s))
        return extensions

    def shown(self, times: Times) -> Shown:
        """The force-offs limit the cycle, however long each green may be."""
        free = super().shown(times)
        return free if free.cycle.longest_s is None else free._replace(cycle=Range(free.cycle[0], times.cycle_s))

    def timing(self, greens: Sequence[float], offset_s: float, settings: Mapping[str, float] | None = None) -> Timing:
        return replace(super().timing(greens, offset_s, settings), control=self.kind.name)

    @classmethod
    def retimed(cls, program: Program, timing: Timing) -> Program:
        new, windows_s, clock_s = super().retimed(program, timing), _windows_s(program), 0.0
        phases = list(new.phases)
        for index in dict.fromkeys(program.order):
            old, green_s = program.phases[index], timing.durations_s[index]
            clock_s = round(clock_s + (green_s if has_range(old) else phases[index].duration_s), 3)
            if has_range(old) and old.latest_end_s is not None:
                cap_s = timing.settings.get(key_of("max_green", index), longest_green_s(old))
                phases[index] = replace(phases[index], latest_end_s=clock_s, max_duration_s=max(green_s, cap_s))
            if index in windows_s:
                phases[index] = replace(phases[index], earliest_end_s=max(round(clock_s - windows_s[index], 3), 0.0))
        return replace(new, phases=tuple(phases), parameters=new.parameters | {"cycleTime": f"{clock_s:g}"})


def _greens_s(program: Program) -> tuple[float, ...]:
    times_s, clock_s = list(map(longest_green_s, program.phases)), 0.0
    for index in dict.fromkeys(program.order):
        if has_range(phase := program.phases[index]) and phase.latest_end_s is not None:
            times_s[index] = min(times_s[index], max(round(phase.latest_end_s - clock_s, 3), least_green_s(phase) + 1))
        clock_s += times_s[index]
    return tuple(times_s)


def _windows_s(program: Program) -> dict[int, float]:
    """Say, for each phase with an earliestEnd, how long before its planned end that lies."""
    windows_s, greens_s, clock_s = {}, _greens_s(program), 0.0
    for index in dict.fromkeys(program.order):
        clock_s += greens_s[index]
        if has_range(phase := program.phases[index]) and phase.earliest_end_s is not None:
            windows_s[index] = max(round(clock_s - phase.earliest_end_s, 3), 0.0)
    return windows_s
