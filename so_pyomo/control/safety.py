"""Which phases may change, and how short they may get."""

import math
from collections.abc import Iterator
from dataclasses import replace

from so_pyomo.control.controller import Controller
from so_pyomo.control.program import Phase, Program

TRANSITION_S = 5.0  # a judgement: a shorter phase that only overlaps its neighbours' greens is part of a change
WALKING_SPEED_M_S = 1.2  # the usual design speed for crossings


def with_safety_rules(signal: Controller, min_green_s: float) -> Controller:
    phases, durations = signal.program.phases, signal.durations_s
    shortest: dict[int, int] = {}
    held = {index: why for index in range(len(phases)) if (why := _held_because(signal, index))}
    for stage in _stages(phases):
        stage_s = sum(durations[index] for index in stage)
        if stage_s < TRANSITION_S and _only_overlaps(phases, stage):
            held = {index: "a short transition" for index in stage} | held
        free = sorted((index for index in stage if index not in held), key=lambda index: -durations[index])
        for index in free[1:]:
            if durations[index] < TRANSITION_S and phases[index].min_duration_s is None:
                held[index] = f"repeats the state of phase {free[0]}"
            else:
                shortest[index] = _shortest_s(signal, index, min(min_green_s, durations[index]))
        if free:  # the stage as a whole must last the minimum green
            rest_s = sum(shortest.get(index, durations[index]) for index in stage if index != free[0])
            own_s = max(min_green_s - rest_s, min(min_green_s, durations[free[0]]))
            shortest[free[0]] = _shortest_s(signal, free[0], own_s)
    return replace(signal, shortest_s=dict(sorted(shortest.items())), held_because=held)


def _held_because(signal: Controller, index: int) -> str | None:
    phase = signal.program.phases[index]
    if set(phase.state) & set("yYu"):
        return "yellow"
    if not set(phase.state) & set("Gg"):
        return "all-red" if "r" in phase.state else "no green"
    if isinstance(limit := signal.own_limit(phase), str):
        return limit
    return "pedestrian clearance" if _clears_a_crossing(signal.program, index) else None


def _clears_a_crossing(program: Program, index: int) -> bool:
    """Whether walkers have just been stopped, while the traffic beside them goes on."""
    state, before = program.phases[index].state, program.phases[index - 1].state
    if state == before and index > 0:
        return _clears_a_crossing(program, index - 1)
    changed = {
        link for link, (old, new) in enumerate(zip(before, state, strict=False)) if (old in "Gg") != (new in "Gg")
    }
    return bool(changed) and all(link in program.crossing_lengths_m and before[link] in "Gg" for link in changed)


def _shortest_s(signal: Controller, index: int, min_green_s: float) -> int:
    phase, crossings = signal.program.phases[index], signal.program.crossing_lengths_m
    walked_m = [length for link, length in crossings.items() if phase.state[link : link + 1] in ("G", "g")]
    crossing_s = min(max(walked_m, default=0.0) / WALKING_SPEED_M_S, signal.durations_s[index])
    return math.ceil(max(1.0, min_green_s, float(signal.own_limit(phase)), crossing_s) - 1e-9)


def _stages(phases: tuple[Phase, ...]) -> Iterator[list[int]]:
    """Runs of phases with one state, also across the end of the cycle."""
    count = len(phases)
    starts = [index for index in range(count) if phases[index].state != phases[index - 1].state] or [0]
    for start, end in zip(starts, [*starts[1:], starts[0] + count], strict=True):
        yield [index % count for index in range(start, end)]


def _only_overlaps(phases: tuple[Phase, ...], stage: list[int]) -> bool:
    before, state, after = (phases[index % len(phases)].state for index in (stage[0] - 1, stage[0], stage[-1] + 1))
    return all(old in "Gg" or new in "Gg" for old, now, new in zip(before, state, after, strict=False) if now in "Gg")
