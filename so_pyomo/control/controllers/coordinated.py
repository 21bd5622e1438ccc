"""Actuated and delay-based control that keeps a cycle.

One phase, the coordinated one, always ends at the same time in the cycle. The others end when their traffic does, or
at their force-offs, and it gets the time that they leave.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Self

from so_pyomo.control.controllers.detectors import (
    DetectorControl,
    has_range,
    least_green_s,
    longest_green_s,
    with_parameters,
)
from so_pyomo.control.controllers.greens import Span
from so_pyomo.control.controllers.settings import Setting, key_of
from so_pyomo.control.controllers.shown import Range, Shown, in_coordination
from so_pyomo.control.controllers.times import ExpectedGreen, Extension, Times
from so_pyomo.control.program import KINDS, Program, Timing
from so_pyomo.modelling.problem import Value

LEAST_WINDOW_S = 1.0  # SUMO holds a phase across the end of the cycle only if its earliestEnd is before its latestEnd


class Coordinated(DetectorControl):
    """`green` is the time from the force-off before, less the clearance, to the phase's own."""

    @cached_property
    def anchor(self) -> int:
        return _anchor(self.program)

    @property
    def existing_s(self) -> tuple[float, ...]:
        program, cycle_s = self.program, _cycle_s(self.program)
        times_s, clock_s = [phase.duration_s for phase in program.phases], _yield_point_s(program)
        for index in _after(program, self.anchor):
            if has_range(phase := program.phases[index]):
                until_s = phase.duration_s if phase.latest_end_s is None else (phase.latest_end_s - clock_s) % cycle_s
                times_s[index] = min(
                    max(until_s, least_green_s(phase) + self.least_range_s(phase)), longest_green_s(phase)
                )
            clock_s += times_s[index]
        times_s[self.anchor] = round(cycle_s - clock_s + _yield_point_s(program), 3)
        if times_s[self.anchor] <= 0:  # the force-offs leave it nothing, so they cannot be meant as splits
            green_s = sum(phase.duration_s for phase in program.phases if has_range(phase))
            scale = max(cycle_s - program.cycle_s + green_s, 1) / green_s
            return tuple(phase.duration_s * (scale if has_range(phase) else 1) for phase in program.phases)
        return tuple(times_s)

    @property
    def starts_as_it_is(self) -> bool:
        """The start is not today's timing, since the force-offs are written afresh, maybe in another form."""
        return False

    @property
    def coordinated_phases(self) -> Sequence[int]:
        return [index for index, phase in enumerate(self.program.phases) if phase.earliest_end_s is not None]

    def maxed_out(self, index: int, step_s: float, green: Span) -> bool:
        """Say whether a green ran to its maximum or was forced off."""
        if (force_off_s := self.program.phases[index].latest_end_s) is not None:
            late_s = (green[1] - self.program.offset_s - force_off_s + step_s / 2) % _cycle_s(self.program)
            if late_s < 1.5 * step_s:
                return True
        return super().maxed_out(index, step_s, green)

    def with_settings(self) -> Self:
        """The cycle stays, so the longest green pays for those that are raised."""
        signal = super().with_settings()
        longest = max(self.program.order, key=signal.durations_s.__getitem__)
        left_s = signal.durations_s[longest] - (signal.cycle_s - self.cycle_s)
        return replace(signal, stand_ins_s=signal.stand_ins_s | {longest: left_s})

    def caps(self) -> list[Setting]:
        phases = self.program.phases
        return [Setting.cap(index, longest_green_s(phases[index])) for index in self.shortest_s if index != self.anchor]

    def shown(self, times: Times) -> Shown:
        return shown_in_step(
            self, times, self.green_ranges(times), self.anchor, max(_window_s(self.program), LEAST_WINDOW_S)
        )

    def extensions(self, times: Times) -> dict[int, Extension]:
        return {index: each for index, each in super().extensions(times).items() if index != self.anchor}

    def usual_s(self, times: Times, extended: Mapping[int, ExpectedGreen]) -> list[list[Value]]:
        (usual_s,), place = super().usual_s(times, extended), anchor_place(self, self.anchor)
        usual_s[place] = times.cycle_s - sum(usual_s[:place] + usual_s[place + 1 :])
        return [usual_s]

    def start_s(self, times: Times, ring: int, usual_s: Sequence[Value]) -> Value:
        return _yield_point_in(self.program, times.cycle_s) - sum(usual_s[: anchor_place(self, self.anchor) + 1])

    @classmethod
    def retimed(cls, program: Program, timing: Timing) -> Program:
        kind, anchor = KINDS[timing.control], _anchor(program)
        phases = [
            replace(
                phase,
                duration_s=time_s,
                min_duration_s=timing.settings.get(key_of("min_green", index), phase.min_duration_s),
                max_duration_s=timing.settings.get(key_of("max_green", index), phase.max_duration_s),
            )
            if has_range(phase)
            else replace(phase, duration_s=time_s)
            for index, (phase, time_s) in enumerate(zip(program.phases, timing.durations_s, strict=True))
        ]
        new = replace(program, phases=tuple(phases), offset_s=timing.offset_s, kind=kind)
        yield_point_s = _yield_point_in(program, new.cycle_s)
        ranged = [index for index, phase in enumerate(program.phases) if has_range(phase)]
        new = replace(new, parameters=with_parameters(program, kind.logic, timing))
        return with_force_offs(new, ranged, anchor, yield_point_s or new.cycle_s, _window_s(program))


def with_force_offs(
    program: Program,
    ranged: Sequence[int],
    anchor: int,
    yield_point_s: float,
    window_s: float,
    least_window_s: float = LEAST_WINDOW_S,
) -> Program:
    """Give force-offs to a program of splits. The coordinated phase may end `window_s` before its yield point.

    SUMO cuts a phase to its minimum if it starts before the cycle's end and has its force-off after that. Such a
    phase gets no latestEnd, and its split is its maximum.
    """
    phases, cycle_s = list(program.phases), program.cycle_s
    yield_point_s = min(max(yield_point_s, LEAST_WINDOW_S), cycle_s)
    window_s = max(
        min(window_s, yield_point_s, phases[anchor].duration_s - least_green_s(phases[anchor])), least_window_s
    )
    earliest_s, latest_s = round(yield_point_s - window_s, 3), yield_point_s
    phases[anchor] = replace(phases[anchor], max_duration_s=cycle_s, earliest_end_s=earliest_s, latest_end_s=latest_s)
    for index in _after(program, anchor):
        phase = phases[index]
        latest_s += phase.duration_s
        if index in ranged:
            straddles = earliest_s < cycle_s <= latest_s
            max_s = phase.duration_s if straddles else max(phase.duration_s, min(longest_green_s(phase), cycle_s))
            force_off_s = None if straddles else round(latest_s % cycle_s, 3)
            phases[index] = replace(phase, max_duration_s=max_s, earliest_end_s=None, latest_end_s=force_off_s)
        earliest_s += least_green_s(phase) if index in ranged else phase.duration_s
    parameters = program.parameters | {"coordinated": "true", "cycleTime": f"{cycle_s:g}"}
    return replace(program, phases=tuple(phases), parameters=parameters)


def shown_in_step(
    signal: DetectorControl, times: Times, greens: Mapping[int, Range], anchor: int, window_s: float
) -> Shown:
    """SUMO's delay-based control may hold any green past its force-off, and then loses the cycle."""
    is_bounded = anchor in greens and all(each.longest_s is not None for each in greens.values())
    if signal.kind.logic == "actuated" and is_bounded and not signal.program.branches:
        in_order = {index: greens[index] for index in (*_after(signal.program, anchor), anchor) if index in greens}
        splits_s = {index: times.greens_s.get(index, signal.durations_s[index]) for index in greens}
        return in_coordination(in_order, splits_s, times.cycle_s, window_s)
    endless = Range(0.0, None)
    greens = {n: Range(each.shortest_s, None) if n == anchor else each for n, each in greens.items()}
    return Shown(greens, dict.fromkeys(greens, endless), endless, keeps_its_offset=False)


def anchor_place(signal: DetectorControl, anchor: int) -> int:
    return [step.phase for step in signal.rings[0]].index(anchor)


def _anchor(program: Program) -> int:
    def rank(index: int) -> tuple[bool, bool, bool, float]:
        phase = program.phases[index]
        return has_range(phase), phase.earliest_end_s is not None, phase.latest_end_s is not None, phase.duration_s

    return max(program.order, key=rank)


def _after(program: Program, anchor: int) -> list[int]:
    order = list(dict.fromkeys(program.order))
    return order[order.index(anchor) + 1 :] + order[: order.index(anchor)]


def _cycle_s(program: Program) -> float:
    return float(program.parameters.get("cycleTime") or sum(phase.duration_s for phase in program.phases))


def _yield_point_in(program: Program, cycle_s: Value) -> Value:
    """Scale the yield point to a cycle. It keeps its share, in whole seconds if the cycle changes."""
    if not isinstance(cycle_s, int | float):
        return _yield_point_s(program) / _cycle_s(program) * cycle_s
    is_kept = abs(cycle_s - _cycle_s(program)) < 1e-6
    return _yield_point_s(program) if is_kept else round(_yield_point_s(program) * cycle_s / _cycle_s(program))


def _window_s(program: Program) -> float:
    """Say how long before its yield point the coordinated phase may end."""
    earliest_s = program.phases[_anchor(program)].earliest_end_s
    return (_yield_point_s(program) - (earliest_s or _yield_point_s(program))) % _cycle_s(program)


def _yield_point_s(program: Program) -> float:
    anchor = program.phases[_anchor(program)]
    return (anchor.earliest_end_s or 0.0) if anchor.latest_end_s is None else anchor.latest_end_s
