"""Which phases may change, and how short they may get."""

import math
from collections.abc import Iterator
from dataclasses import replace

from so_pyomo.control.clearances import WALKING_SPEED_M_S, Clearance, find_clearances
from so_pyomo.control.controller import Controller
from so_pyomo.control.program import Phase

TRANSITION_S = 5.0  # a judgement: a shorter phase that only overlaps its neighbours' greens is part of a change


def with_safety_rules(signal: Controller, min_green_s: float) -> Controller:
    durations, clearances = signal.durations_s, find_clearances(signal.program, signal.durations_s)
    held = _held_phases(signal, clearances)
    least: dict[int, int] = {}
    for stage in _stages(signal.program.phases):
        free = sorted((index for index in stage if index not in held), key=lambda index: -durations[index])
        for index in free[1:]:
            if durations[index] < TRANSITION_S and signal.program.phases[index].min_duration_s is None:
                held[index] = f"repeats the state of phase {free[0]}"
            else:
                least[index] = _least_green_s(signal, index, min(min_green_s, durations[index]))
        if free:  # the stage as a whole must last the minimum green
            rest_s = sum(least.get(index, durations[index]) for index in stage if index != free[0])
            own_s = max(min_green_s - rest_s, min(min_green_s, durations[free[0]]))
            least[free[0]] = _least_green_s(signal, free[0], own_s)
    varying = [part for part in (_varying_part(each, signal, least) for each in clearances) if part.phases]
    shortest = dict(sorted(least.items()))
    for each in varying:
        if len(each.phases) == 1:
            shortest[each.phases[0]] = max(shortest[each.phases[0]], math.ceil(each.least_s - 1e-9))
    return replace(
        signal, shortest_s=shortest, least_green_s=least, held_because=held, clearances=varying, min_green_s=min_green_s
    )


def _held_phases(signal: Controller, clearances: list[Clearance]) -> dict[int, str]:
    phases, durations, held = signal.program.phases, signal.durations_s, {}
    for index, phase in enumerate(phases):
        if not phase.duration_s:
            held[index] = "part of the phase before"
        elif not phase.serves_traffic:
            held[index] = "yellow" if set(phase.state) & set("yYu") else "all-red" if "r" in phase.state else "no green"
    for stage in _stages(phases):
        if sum(durations[index] for index in stage) < TRANSITION_S and _only_overlaps(phases, stage):
            held = dict.fromkeys(stage, "a short transition") | held
    for rule, name in (("walk_time", "pedestrian clearance"), ("clearance", "clearance")):
        held = {index: name for each in clearances if each.rule == rule for index in each.idle} | held
    limits = {index: signal.own_limit(phase) for index, phase in enumerate(phases)}
    return {index: limit for index, limit in limits.items() if isinstance(limit, str)} | held


def _varying_part(clearance: Clearance, signal: Controller, varying: dict[int, int]) -> Clearance:
    """What the phases that vary must provide, beside those that are held."""
    fixed_s = sum(signal.durations_s[index] for index in clearance.phases if index not in varying)
    phases = tuple(index for index in clearance.phases if index in varying)
    return clearance._replace(phases=phases if clearance.least_s > fixed_s else (), least_s=clearance.least_s - fixed_s)


def _least_green_s(signal: Controller, index: int, min_green_s: float) -> int:
    phase, crossings = signal.program.phases[index], signal.program.crossing_lengths_m
    walked_m = [length for link, length in crossings.items() if phase.state[link : link + 1] in ("G", "g")]
    crossing_s = min(max(walked_m, default=0.0) / WALKING_SPEED_M_S, signal.durations_s[index])
    return math.ceil(max(1.0, float(signal.own_limit(phase, min_green_s)), crossing_s) - 1e-9)


def _stages(phases: tuple[Phase, ...]) -> Iterator[list[int]]:
    """Runs of phases with one state, also across the end of the cycle."""
    count = len(phases)
    starts = [index for index in range(count) if phases[index].state != phases[index - 1].state] or [0]
    for start, end in zip(starts, [*starts[1:], starts[0] + count], strict=True):
        yield [index % count for index in range(start, end)]


def _only_overlaps(phases: tuple[Phase, ...], stage: list[int]) -> bool:
    before, state, after = (phases[index % len(phases)].state for index in (stage[0] - 1, stage[0], stage[-1] + 1))
    return all(old in "Gg" or new in "Gg" for old, now, new in zip(before, state, after, strict=False) if now in "Gg")
