"""Lanes that both directions use in turn, as at roadworks or on a narrow bridge."""

import math
from collections.abc import Collection, Mapping
from dataclasses import replace
from itertools import accumulate

from so_pyomo.control.controllers.kinds import controller_of
from so_pyomo.control.controllers.times import Times
from so_pyomo.control.program import GREEN, Program, SharedLane, SignalHead
from so_pyomo.control.safety.audit_gaps import shortest_gap_s

CYCLES = 12  # enough for two signals with unlike cycles to drift into each other


def with_shared_lanes(
    programs: Mapping[str, Program], opposed: Collection[tuple[SignalHead, SignalHead]]
) -> dict[str, Program]:
    """Only links that take turns today count. Where both are green together, drivers settle it among themselves."""
    result = dict(programs)
    for own, other in sorted(opposed):
        if {own.signal, other.signal} <= programs.keys() and (gap_s := _gap_today_s(programs, own, other)) is not None:
            program = result[own.signal]
            lane = SharedLane(own.link, other, gap_s)
            result[own.signal] = replace(program, shared_lanes=(*program.shared_lanes, lane))
    return result


def _gap_today_s(programs: Mapping[str, Program], own: SignalHead, other: SignalHead) -> float | None:
    """Measure from the end of one link's green to the start of the other's, if they take turns."""
    first, second = programs[own.signal], programs[other.signal]
    lights = [
        [phase.state[each.link : each.link + 1] for phase in programs[each.signal].phases] for each in (own, other)
    ]
    if not all(set(letters) & set(GREEN) for letters in lights):
        return None
    if first is second:
        together = any({*letters} <= set(GREEN) for letters in zip(*lights, strict=True))
        return None if together else 0.0  # the signal's own cycle says how long it is
    if not (first.kind.keeps_a_cycle and second.kind.keeps_a_cycle):
        return None
    end_s = CYCLES * max(controller_of(program).cycle_s for program in (first, second))
    ones, others = _planned(first, own.link, end_s), _planned(second, other.link, end_s)
    gap_s = shortest_gap_s(ones, own.link, others, other.link)
    return gap_s if 0 < gap_s < math.inf else None


def _planned(program: Program, link: int, end_s: float) -> list[tuple[float, str]]:
    """Say when each state begins, if every green runs to its planned end."""
    signal = controller_of(program)
    steps = signal.rings[ring := signal.ring_of(link)]
    first_s = program.offset_s + signal.start_s(Times({}, signal.cycle_s, {}), ring, [step.seconds for step in steps])
    steps = steps * math.ceil(end_s / signal.cycle_s + 1)
    starts_s = accumulate((step.seconds for step in steps), initial=first_s % signal.cycle_s - signal.cycle_s)
    return [(start_s, step.state) for start_s, step in zip(starts_s, steps, strict=False)]
